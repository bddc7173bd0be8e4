from itertools import pairwise, permutations, product
from math import inf

import numpy as np
import pytest

import matheur
from matheur import heuristics
from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from matheur.heuristics.toolkit.implicit.educator import Educator
from matheur.heuristics.toolkit.toolkit_problem import ToolkitProblem
from tests.brute_force import route_cost
from tests.builders import problem
from tests.tiny import tiny_problem, without_fields

EIGHT, SHUFFLED = [1, 2, 3, 4, 5, 6, 7, 8], [3, 7, 5, 1, 6, 8, 2, 4]


def ids(instance):
    return [customer.id for customer in instance.customers]


def test_the_split_example_of_prins():
    roads = np.full((6, 6), 99.0)
    roads[0, 1:] = roads[1:, 0] = [20, 25, 30, 40, 35]
    roads[range(1, 5), range(2, 6)] = [10, 30, 25, 15]
    example = problem([{"demand": size} for size in (5, 4, 4, 2, 7)], [{"capacity": 10}], distances=roads)
    result = heuristics.split(example, "abcde")
    assert result.cost == 205 and [len(route.stops) for route in result.routes] == [2, 1, 2]
    assert heuristics.arc_costs(example, "abcde")[1].tolist() == [inf, inf, 50, 85, 120, inf]


def cheapest_cuts(instance, order, rotations=False):
    """Tries every set of cuts, and every depot, vehicle and rotation for each route."""
    arrays, best = ProblemArrays(instance), inf
    for cuts in product([False, True], repeat=len(order) - 1):
        routes = [order[a:b] for a, b in pairwise([0, *(i + 1 for i, cut in enumerate(cuts) if cut), len(order)])]
        options = [
            [
                (min(route_cost(instance, depot, kind, turned) for turned in turns), kind)
                for depot, kind in arrays.bases
                if sum(instance.customers[i].demand for i in route) <= arrays.capacity[kind]
            ]
            for route in routes
            for turns in [[route[i:] + route[:i] for i in range(len(route) if rotations else 1)]]
        ]
        for choice in product(*options):
            if (np.bincount([kind for _, kind in choice], minlength=len(arrays.count)) <= arrays.count).all():
                best = min(best, sum(cost for cost, _ in choice))
    return best


@pytest.mark.parametrize("soft", [False, True], ids=["hard", "soft"])
def test_split_is_the_best_of_all_cuts(soft):
    for seed in range(15):
        instance = tiny_problem(seed, soft=soft)
        assert (heuristics.split(instance, ids(instance)).cost or inf) == pytest.approx(
            cheapest_cuts(instance, [0, 1, 2, 3, 4])
        ), seed


@pytest.mark.parametrize("rotations", [False, True])
def test_the_constant_time_price_is_the_best_depot_rotation_and_vehicle(rotations):
    dropped = "earliest", "latest", "finish_by", "close", "count", "depot"
    for seed in range(25):
        instance = without_fields(tiny_problem(seed), *dropped).replace(durations=None)
        order = np.random.default_rng(seed).permutation(5)
        best, tour = cheapest_cuts(instance, order.tolist(), rotations), [f"c{i}" for i in order]
        assert heuristics.split_costs(instance, [tour, tour], rotations=rotations).tolist() == pytest.approx([best] * 2)
        assert (heuristics.split(instance, tour, rotations=rotations).cost or inf) == pytest.approx(best)
        educator = Educator(ToolkitProblem(ProblemArrays(instance)), Run(), np.random.default_rng(0), 5, rotations)
        educator.split(order + len(instance.depots))
        assert educator.individual().true_cost == pytest.approx(best), seed


def test_a_penalty_buys_an_overload():
    two = problem([{"x": 5, "demand": 6}] * 2, [{"capacity": 10}])
    assert [heuristics.split_costs(two, ["ab"], penalty=price)[0] for price in (None, 6, 2)] == pytest.approx(
        [20, 20, 14]
    )


def test_split_divides_orders_within_windows():
    three = [{"x": 5, "demand": 2, "service": 1, "latest": 6}] * 3
    assert heuristics.split(problem(three, [{"capacity": 3}], split="any"), "abc").cost == 20
    hurried = [customer | {"latest": 5} for customer in three]
    assert heuristics.split(problem(hurried, [{"capacity": 3}], split="any"), "abc").cost == 30
    assert heuristics.split(problem([{"x": 5, "demand": 7}], [{"capacity": 3}], split="any"), "a").cost == 30


def test_a_giant_tour_must_hold_each_customer_once():
    with pytest.raises(matheur.InputError, match="lacks customer 'b'"):
        heuristics.split(problem([{}, {}]), "aa")


def test_crossovers_on_worked_examples():
    assert heuristics.pmx(EIGHT, SHUFFLED, cuts=(3, 6)).tolist() == [3, 7, 8, 4, 5, 6, 2, 1]
    assert heuristics.ox(EIGHT, SHUFFLED, cuts=(3, 6)).tolist() == [7, 1, 8, 4, 5, 6, 2, 3]
    assert heuristics.obx(EIGHT, SHUFFLED, positions=[1, 2, 6]).tolist() == [1, 7, 3, 4, 5, 6, 2, 8]


@pytest.mark.parametrize("crossover", [heuristics.pmx, heuristics.ox, heuristics.obx])
def test_a_child_is_a_permutation(crossover):
    assert all(sorted(crossover(SHUFFLED, EIGHT[::-1], seed=seed)) == EIGHT for seed in range(50))
    with pytest.raises(matheur.InputError, match="same items"):
        crossover([1, 2], [1, 3])


def test_starts():
    cross = problem([{"x": 1}, {"y": -3}, {"y": 2}, {"x": 9}, {"x": 5}], depots=[{}, {"x": 10}])
    assert heuristics.nearest_neighbour(cross, first="d") == list("deacb")
    assert heuristics.sweep(cross) == {"hub": list("aecb"), "hub2": ["d"]}
    assert heuristics.borderline(cross) == {"a": "hub", "b": "hub", "c": "hub", "d": "hub2", "e": None}


def test_lin_kernighan_finds_the_shortest_small_tours():
    for seed in range(10):
        instance = matheur.generate("cvrp", customers=8, seed=seed)
        distance = ProblemArrays(instance).matrices()[0]
        tours = np.array([(1, *rest) for rest in permutations(range(2, 9))])
        found = np.array([int(name[1:]) for name in heuristics.lin_kernighan(instance, ids(instance))])
        assert distance[found, np.roll(found, 1)].sum() == pytest.approx(
            distance[tours, np.roll(tours, 1, 1)].sum(1).min()
        )


def test_improve_keeps_its_books_on_one_way_roads():
    instance = matheur.generate("roads", customers=40, depots=2)
    educator = Educator(ToolkitProblem(ProblemArrays(instance)), Run(), np.random.default_rng(0), 20, True)
    educator.split(np.arange(2, 42))
    educator.improve()
    result = heuristics.improve(instance, ids(instance))
    assert educator.individual().cost == pytest.approx(result.cost)
    assert result.cost < 0.7 * heuristics.split(instance, ids(instance)).cost
