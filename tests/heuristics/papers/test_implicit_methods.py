"""The two searches of Vidal and others. Their Split and their moves are in test_implicit.py."""

from itertools import pairwise

import numpy as np
import pytest

import matheur
from matheur.heuristics.papers import implicit_hgs, implicit_ils
from matheur.heuristics.toolkit.giant_tours import broods
from matheur.heuristics.toolkit.implicit.educator import Educator
from tests.builders import problem
from tests.heuristics.contexts import context_for
from tests.heuristics.giant_tours import member, only_way_from, searched, spy, tours_split

INSTANCE = matheur.generate("multi-depot", customers=30)
MANY = matheur.generate("cvrp", customers=510)
CRAMMED = problem([{"x": 50, "y": i / 10, "demand": 6} for i in range(6)], [{"capacity": 10}])  # overloading pays


@pytest.mark.parametrize("module", [implicit_hgs, implicit_ils])
@pytest.mark.parametrize("rotations", [True, False])
def test_rotations_reach_the_search(module, rotations, monkeypatch):
    calls = spy(monkeypatch, Educator, "improve")
    context = searched(module, only_way_from([[1, 2, 3, 4]], [[2, 3, 4, 1]]), 2, rotations=rotations)
    assert {educator.plan.rotations for (educator,), _ in calls} == {rotations} and context.cost == 5


@pytest.mark.parametrize(("as_printed", "founders", "brood"), [(True, 8, 1), (False, 4, 8)])
def test_each_child_of_the_genetic_search_comes_from_ox(as_printed, founders, brood, monkeypatch):
    calls, crossed = spy(monkeypatch, Educator, "split"), spy(monkeypatch, broods, "ox")
    searched(implicit_hgs, INSTANCE, 16, as_printed=as_printed, population=2)
    assert [len(children) for _, children in crossed] == [brood] * (16 // brood)
    assert sorted(tours_split(calls)[founders:]) == sorted(np.concatenate([c for _, c in crossed]).tolist())
    assert any((first != second).any() for (first, second, _), _ in crossed)


@pytest.mark.parametrize("as_printed", [True, False])
@pytest.mark.parametrize(("module", "passes"), [(implicit_hgs, 150), (implicit_ils, 8)])
def test_later_passes_gain(module, passes, as_printed):
    instance = matheur.generate("cvrp", customers=60)
    few = {"population": 4} if module is implicit_hgs else {}
    first, last = (searched(module, instance, count, as_printed=as_printed, **few).cost for count in (1, passes))
    assert last < 0.998 * first


def test_infeasible_children_are_kept_apart_and_raise_the_penalty():
    evolution = implicit_hgs._Evolution(context_for(CRAMMED), implicit_hgs.Parameters(population=10, repair_rate=0))
    evolution.populate([])
    assert evolution.penalties == pytest.approx([0.2 * 1.2, 0.2 * 0.85])
    assert len(evolution.infeasible.members) == 20 and len(evolution.feasible.members) == 1  # one repair, for a plan
    evolution.educator.set_penalties(*evolution.penalties)
    evolution.educator.split((kept := evolution.infeasible.members[0]).tour, ends=ends_of(kept))
    assert kept.cost == pytest.approx(evolution.educator.individual().cost)


def ends_of(individual):
    return (np.flatnonzero(individual.following[individual.tour] < 0) + 1).tolist()


def test_infeasible_children_are_repaired_at_their_rate():
    evolution = implicit_hgs._Evolution(context_for(CRAMMED), implicit_hgs.Parameters(population=5, repair_rate=1))
    evolution.populate([])
    assert len(evolution.feasible.members) == len(evolution.infeasible.members) == 10


@pytest.mark.parametrize(("module", "starts"), [(implicit_hgs, 4), (implicit_ils, 1)])
def test_a_search_without_gain_begins_anew(module, starts, monkeypatch):
    calls, few = spy(monkeypatch, module, "fresh_tour"), {"population": 2} if module is implicit_hgs else {}
    searched(module, problem([{"x": 1}, {"x": 2}]), 12, patience=5, **few)
    assert len(calls) >= 3 * starts


def test_a_stretch_takes_the_order_of_the_second_parent(monkeypatch):
    monkeypatch.setattr(implicit_hgs, "STRETCH", (3, 3))
    parents, second = [member(0, [1, 2, 3], [4, 5], [6, 7])] * 30, np.tile([7, 6, 5, 4, 3, 2, 1], (30, 1))
    children = implicit_hgs._ox_on_a_stretch(np.random.default_rng(0), parents, second)
    # OX reads the second parent from the cut on: 3, 2, 1, 7, 6, 5, 4.
    assert set(map(tuple, children)) == {(1, 2, 3, 4, 7, 6, 5), (4, 5, 6, 7, 3, 2, 1), (6, 7, 1, 2, 3, 5, 4)}


def test_with_many_customers_children_differ_from_a_parent_in_a_stretch(monkeypatch):
    calls = spy(monkeypatch, Educator, "split")
    searched(implicit_hgs, MANY, 8, population=2)
    lost_arcs = [len(set(pairwise(tour)) - set(pairwise(parent.tour))) for (_, tour, parent), _ in calls[2:]]
    assert 10 < max(lost_arcs) <= 151


def generations(monkeypatch, instance, passes, **parameters):
    """Of the iterated local search: each parent with its children."""
    calls, descents = spy(monkeypatch, Educator, "split"), spy(monkeypatch, Educator, "repaired")
    searched(implicit_ils, instance, passes, **parameters)
    families = {}
    for ((_, tour, parent), _), (_, child) in zip(calls[1:], descents[1:], strict=True):
        families.setdefault(id(parent), (parent, []))[1].append((tour, child))
    return list(families.values())


def test_the_best_child_that_differs_becomes_the_next_parent(monkeypatch):
    families = generations(monkeypatch, matheur.generate("cvrp", customers=60), 5)
    assert len(families) == 5
    for (parent, children), (successor, _) in pairwise(families):
        assert successor.cost == min(child.cost for _, child in children if child.cost != pytest.approx(parent.cost))


def test_with_many_customers_the_first_better_child_does(monkeypatch):
    families = generations(monkeypatch, MANY, 4)
    for parent, children in families:
        assert [child.cost < parent.cost - 1e-4 for _, child in children] == [False] * (len(children) - 1) + [True]


def test_as_printed_a_child_has_two_swaps(monkeypatch):
    [(parent, children)] = generations(monkeypatch, INSTANCE, 1, as_printed=True)
    moved = [(tour != parent.tour).sum() for tour, _ in children]
    assert max(moved) == np.median(moved) == 4


def test_in_our_form_near_customers_change_places(monkeypatch):
    clusters = problem([{"x": 100 * (i // 4), "y": i % 4, "demand": 1} for i in range(16)], [{"capacity": 4}])
    [(parent, children)] = generations(monkeypatch, clusters, 1, most_shuffled=3)
    moved = [tour[tour != parent.tour] for tour, _ in children]
    assert max(map(len, moved)) >= 3 and all(len(set((some - 1) // 4)) <= 1 for some in moved)
