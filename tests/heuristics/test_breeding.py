"""Broods, populations, the pool of routes, and a researcher's own operators."""

from math import inf

import numpy as np
import pytest

import matheur
from matheur.core.tours import Tour
from matheur.heuristics.toolkit import context
from matheur.heuristics.toolkit.giant_tours import broods
from matheur.heuristics.toolkit.implicit.educator import Educator
from matheur.heuristics.toolkit.population import Population, adapted, tournaments, winners
from tests.builders import problem, solve
from tests.heuristics.contexts import context_for
from tests.heuristics.giant_tours import member, spy, tours_split


def plain_ox(first, second, cuts):
    a, b = cuts
    rest = [item for item in second[b:] + second[:b] if item not in first[a:b]]
    return rest[len(first) - b :] + first[a:b] + rest[: len(first) - b]


def plain_pmx(first, second, cuts):
    child = list(second)
    for position in range(*cuts):
        child[child.index(first[position])], child[position] = child[position], first[position]
    return child


def plain_obx(first, second, chosen):
    items = [item for item, is_chosen in zip(second, chosen, strict=True) if is_chosen]
    in_order = iter(items)
    return [next(in_order) if item in items else item for item in first]


@pytest.mark.parametrize(
    ("batch", "draw", "plain"),
    [
        (broods.ox, broods.draw_cuts, plain_ox),
        (broods.pmx, broods.draw_cuts, plain_pmx),
        (broods.obx, broods.draw_positions, plain_obx),
    ],
)
def test_a_brood_is_its_children_one_by_one(batch, draw, plain):
    random = np.random.default_rng(0)
    first, second = random.permuted(np.tile(np.arange(3, 12), (2, 200, 1)), axis=2)
    drawn = draw(random, 200, 9)
    assert batch(first, second, drawn).tolist() == list(map(plain, first.tolist(), second.tolist(), drawn.tolist()))


def test_the_usual_mutation_swaps_two_customers():
    random, tour = np.random.default_rng(0), np.arange(1, 7)
    children = [broods.swapped(random, tour) for _ in range(20)]
    assert all((child != tour).sum() == 2 and sorted(child) == list(range(1, 7)) for child in children)


def test_the_fitter_of_two_wins_a_tournament():
    wins = np.bincount(winners(np.random.default_rng(0), 9_000, np.array([20.0, 10, 30])))
    assert wins == pytest.approx([3_000, 5_000, 1_000], rel=0.1)  # of the nine pairs, three, five and one


def test_fitness_counts_diversity_beside_cost():
    population = Population(size=4, offspring=2, elite=1)
    for cost, route in enumerate([[1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 6, 5], [2, 1, 3, 4, 5, 6], [6, 5, 4, 3, 2, 1]]):
        population.add(member(10 + cost, route))
    population.add(stranger := member(20, [2, 4, 6, 1, 3, 5]))
    assert population.fitness()[-1] == 1 + (1 - 1 / 5) * 0  # the last by cost, the first by diversity
    assert population.fitness()[3] > population.fitness()[-1]
    population.add(member(10, [1, 2, 3, 4, 5, 6]))
    assert sorted(survivor.cost for survivor in population.members) == [10, 11, 12, 20]
    assert any(winner is stranger for winner in tournaments(np.random.default_rng(0), 50, population))


def test_a_penalty_follows_the_share_of_feasible_children():
    assert [adapted(10, share, target=0.4) for share in (0.3, 0.42, 0.5)] == [12, 10, 8.5]


def test_the_pool_keeps_the_routes_of_the_cheapest_plans(monkeypatch):
    monkeypatch.setattr(context, "MOST_POOLED", 4)
    search = context_for(problem([{}]))
    search.pooling = True
    for stop, cost in enumerate([100, 102, 200, inf, 101, 102.5, 102.9, 99.9]):
        search.offer(cost, lambda stop=stop: [Tour(0, 0, (stop,), np.zeros((1, 1)))])
    assert {stops[0] for _, _, stops in search.pool} == {0, 4, 7}


INSTANCE = matheur.generate("multi-depot", customers=12)


@pytest.mark.parametrize(
    ("method", "operator"),
    [
        ("chu-beasley", "crossover"),
        ("chu-beasley", "mutation"),
        ("implicit-hgs", "crossover"),
        ("implicit-hgs", "mutation"),
        ("implicit-ils", "mutation"),
    ],
)
def test_an_operator_of_ones_own_makes_every_child(method, operator, monkeypatch):
    calls, made = spy(monkeypatch, Educator, "split"), []

    def own(*arguments):
        *parents, random = arguments
        assert len(parents) == (2 if operator == "crossover" else 1)
        assert all(sorted(parent) == list(range(12)) for parent in parents)
        random.shuffle(parents[0])  # in place, which must not reach the population
        made.append((parents[0] + len(INSTANCE.depots)).tolist())
        return parents[0].tolist()

    alone = {"mutation_rate": 0} if (method, operator) == ("chu-beasley", "crossover") else {}
    solve(INSTANCE, 8, method=method, parameters={operator: own} | alone)
    assert all(tour in made for tour in tours_split(calls)[-8:])


@pytest.mark.parametrize(
    ("mutation", "phrase"),
    [
        ("swap", r"mutation: must be a Python function of \(tour, random\), not 'swap'"),
        (lambda tour: tour, r"must be a Python function of \(tour, random\)"),
        (lambda tour, random: None, "numbers from 0 to 11 once, but it returned None"),
        (lambda tour, random: [tour, 1], r"but it returned \[array"),
        (lambda tour, random: tour[1:], "but it returned 11 of them"),
        (lambda tour, random: tour + 1, "but it left out 0"),
        (lambda tour, random: tour % 11, "but it left out 11"),
    ],
)
def test_a_faulty_operator_is_named(mutation, phrase):
    with pytest.raises(matheur.InputError, match=phrase):
        solve(INSTANCE, 2, method="implicit-ils", parameters={"mutation": mutation})


def test_a_parameter_of_the_replaced_mutation_is_refused():
    with pytest.raises(matheur.InputError, match="'most_shuffled' steers the method's own mutation"):
        solve(INSTANCE, method="implicit-ils", parameters={"mutation": lambda tour, random: tour, "most_shuffled": 3})


def test_an_error_in_an_operator_stops_every_worker():
    divisors = iter([0])

    def fails_once(tour, random):
        return tour * (1 // next(divisors, 1))

    with pytest.raises(ZeroDivisionError):
        matheur.solve(INSTANCE, method="implicit-ils", parameters={"mutation": fails_once}, workers=2, time_limit=600)
