"""The rules of Bolaños and others. Their examples of moves are in test_implicit.py."""

import numpy as np
import pytest

import matheur
from matheur.heuristics.papers import chu_beasley
from matheur.heuristics.toolkit.giant_tours import broods
from matheur.heuristics.toolkit.implicit.educator import Educator
from tests.heuristics.giant_tours import educator_for, member, only_way_from, routes_of, searched, spy, tours_split

INSTANCE = matheur.generate("multi-depot", customers=25)
PRINTED, OURS = chu_beasley.Parameters(as_printed=True).with_printed_defaults(), chu_beasley.Parameters()


@pytest.mark.parametrize("parameters", [PRINTED, OURS], ids=["printed", "ours"])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([[1, 2], [4, 5], [3, 6, 7, 8]], [[1, 2], [4, 5, 3, 6, 7], [8]]),
        ([[1, 2, 3], [4, 5, 6]], [[1, 5, 3], [4, 2, 6]]),
        ([[1, 2], [3, 4, 5, 6], [7, 8]], [[1, 2], [4, 5, 6, 3], [7, 8]]),
        ([[1, 2, 3, 4, 5, 6]], [[1, 5, 4, 3, 2, 6]]),
    ],
    ids=["shift", "swap", "rotation", "2-opt"],
)
def test_a_child_gets_each_local_search(before, after, parameters):
    educator = educator_for(only_way_from(before, after), before)
    chu_beasley._educate(educator, parameters)
    assert routes_of(educator) == after


def test_only_our_form_turns_a_string_round():
    before, after = [[1, 2, 3, 4, 5], [6, 7]], [[1, 5], [6, 4, 3, 2, 7]]
    for parameters, expected in (PRINTED, before), (OURS, after):
        educator = educator_for(only_way_from(before, after), before)
        chu_beasley._educate(educator, parameters)
        assert routes_of(educator) == expected


@pytest.mark.parametrize("as_printed", [True, False])
def test_only_our_form_reorders_the_routes_in_a_giant_tour(as_printed, monkeypatch):
    calls, members = spy(monkeypatch, Educator, "split"), spy(monkeypatch, Educator, "individual")
    searched(chu_beasley, INSTANCE, 1, as_printed=as_printed)
    assert (tours_split(calls)[:30] == [one.tour.tolist() for _, one in members[:30]]) == as_printed


@pytest.mark.parametrize(
    ("child", "aspires", "joins_as_printed", "joins_ours"),
    [
        (member(25, [4, 2], [1, 3]), False, True, True),
        (member(35, [4, 2], [1, 3]), False, False, False),
        (member(25, [1, 2], [3, 4]), False, False, False),
        (member(25, [3, 4], [1, 2]), False, True, False),
        (member(5, [1, 2], [3, 4]), True, True, True),
    ],
    ids=["better and new", "worse than the worst", "a member's tour", "a member's routes", "aspiration"],
)
def test_who_joins_the_population(child, aspires, joins_as_printed, joins_ours):
    for parameters, joins in (PRINTED, joins_as_printed), (OURS, joins_ours):
        population = [member(10, [1, 2], [3, 4]), member(30, [2, 1], [4, 3]), member(20, [1, 4], [2, 3])]
        chu_beasley._join(population, child, aspires, parameters)
        assert [one.cost for one in population] == [10, child.cost if joins else 30, 20]


def test_the_first_tours_are_of_three_kinds(monkeypatch):
    calls = spy(monkeypatch, Educator, "split")
    distances = searched(chu_beasley, INSTANCE, 1, population=9).instance.distances
    tours = np.array(tours_split(calls)[:9])
    improved, nearest, random = distances[tours, np.roll(tours, 1, axis=1)].sum(axis=1).reshape(3, 3).T
    assert improved.max() < nearest.min() and nearest.max() < random.min() / 1.5


def test_as_printed_obx_and_pmx_take_turns_and_nothing_mutates(monkeypatch):
    calls, odd, even = spy(monkeypatch, Educator, "split"), *(spy(monkeypatch, broods, n) for n in ("obx", "pmx"))
    searched(chu_beasley, INSTANCE, 20, as_printed=True)
    children = tours_split(calls)[30:]
    assert children[::2] == [brood[0].tolist() for _, brood in odd]
    assert children[1::2] == [brood[0].tolist() for _, brood in even]
    assert any((first != second).any() for (first, second, _), _ in odd)


def test_our_form_breeds_in_broods_and_mutates_some(monkeypatch):
    calls, odd, even = spy(monkeypatch, Educator, "split"), *(spy(monkeypatch, broods, n) for n in ("obx", "pmx"))
    searched(chu_beasley, INSTANCE, 80)
    bred = np.concatenate([brood for pair in zip(odd, even, strict=True) for _, brood in pair])
    changed = (np.array(tours_split(calls)[30:]) != bred).sum(axis=1)
    assert len(odd) == 10 and set(changed) == {0, 2} and 0.15 < (changed > 0).mean() < 0.45


@pytest.mark.parametrize("as_printed", [True, False])
def test_children_are_educated_and_become_parents(as_printed, monkeypatch):
    educated, joins = (spy(monkeypatch, chu_beasley, name) for name in ("_educate", "_join"))
    crossed = spy(monkeypatch, broods, "pmx")
    context = searched(chu_beasley, INSTANCE, 60, as_printed=as_printed, population=6)
    children = [child for (_, child, _, _), _ in joins]
    assert len(educated) == 60 and context.cost == pytest.approx(min(child.cost for child in children))
    assert any(aspires for (_, _, aspires, _), _ in joins)
    assert crossed[-1][0][0][0].tolist() in [child.tour.tolist() for child in children]


def test_as_printed_refuses_what_we_added():
    with pytest.raises(matheur.InputError, match="'least_difference' is not part of the paper's method"):
        matheur.solve(INSTANCE, method="chu-beasley", parameters={"as_printed": "true", "least_difference": 0.1})


def test_the_users_value_stands_beside_the_printed_ones():
    parameters = chu_beasley.Parameters(as_printed=True, neighbours=5).with_printed_defaults()
    assert (parameters.neighbours, parameters.mutation_rate, OURS.with_printed_defaults().mutation_rate) == (5, 0, 0.3)
