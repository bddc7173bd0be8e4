"""The compiled Split and local search of the methods on giant tours."""

from itertools import combinations, permutations, product
from math import inf

import numpy as np
import pytest

import matheur
from matheur.heuristics.toolkit.implicit import educator as educating
from matheur.heuristics.toolkit.implicit import implicit_moves as moves
from matheur.heuristics.toolkit.implicit.implicit_split import split_by_bellman, split_linearly
from tests.builders import problem, seeds, solve
from tests.heuristics.giant_tours import educator_for, only_way_from, routes_of, spy

# The first four are the examples of Bolaños and others.
EXAMPLES = {
    "Shift(2,0)": (moves.SHIFT, [[1, 2], [3, 6, 4, 5], [7, 8]], [[1, 2], [3, 6, 7, 8], [4, 5]]),
    "Shift(3,0)": (moves.SHIFT, [[1, 2], [4, 5], [3, 6, 7, 8]], [[1, 2], [4, 5, 3, 6, 7], [8]]),
    "Swap(2,1)": (moves.SWAP, [[1, 2], [3, 6, 4], [5, 7, 8]], [[1, 2], [3, 6, 7, 8], [5, 4]]),
    "Swap(2,2)": (moves.SWAP, [[1], [2, 5, 7, 8], [3, 6, 4]], [[1], [2, 5, 4], [3, 6, 7, 8]]),
    "Shift(1,0)": (moves.SHIFT, [[1, 2, 3], [4, 5]], [[1, 3], [4, 2, 5]]),
    "Swap(1,1)": (moves.SWAP, [[1, 2, 3], [4, 5, 6]], [[1, 5, 3], [4, 2, 6]]),
    "2-opt": (moves.TWO_OPT, [[1, 2, 3, 4, 5, 6]], [[1, 5, 4, 3, 2, 6]]),
    "2-opt*": (moves.TAILS, [[1, 2, 3, 4, 5], [6, 7, 8, 9]], [[1, 8, 9], [6, 7, 2, 3, 4, 5]]),
    "Or-opt": (moves.REORDER, [[1, 2, 3, 4, 5, 6]], [[1, 4, 5, 2, 3, 6]]),
    "backwards": (moves.SHIFT | moves.BACKWARDS, [[1, 2, 3, 4], [5, 6]], [[1, 4], [5, 3, 2, 6]]),
    "new route": (moves.SHIFT | moves.NEW_ROUTE, [[1, 2, 3, 4, 5, 6]], [[1, 2, 5, 6], [3, 4]]),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_move_on_an_example(name):
    kinds, before, after = EXAMPLES[name]
    instance = only_way_from(before, after)
    if name == "new route":  # which has one arc more
        instance = instance.replace(distances=np.where(instance.distances == 2, 5, instance.distances))
    without_its_last_kind = kinds ^ (1 << kinds.bit_length() - 1)
    for allowed, expected in (kinds, after), (without_its_last_kind, before):
        educator = educator_for(instance, before)
        educator.improve(allowed)
        assert routes_of(educator) == sorted(expected)


def random_fleet(seed, count, **limits):
    """Two depots and two vehicle types, on one-way roads that keep the triangle inequality."""
    random = np.random.default_rng(seed)
    roads = random.uniform(10, 20, (count + 2, count + 2))
    vehicles = [{"capacity": 9, "fixed_cost": 3}, {"capacity": 30, "fixed_cost": 20, "distance_cost": 1.2}]
    customers = [{"demand": demand} for demand in random.integers(0, 9, count).tolist()]
    return problem(customers, [vehicle | limits for vehicle in vehicles], [{}, {}], distances=roads)


def cheapest(instance, stops, rotations, penalty=inf):
    """Of one route, by trying each depot, vehicle and first stop."""
    load, costs = sum(instance.customers[stop - 2].demand for stop in stops), []
    for depot, vehicle, turn in product((0, 1), instance.vehicle_types, range(len(stops) if rotations else 1)):
        way = [depot, *stops[turn:], *stops[:turn], depot]
        length, overload = instance.distances[way[:-1], way[1:]].sum(), max(0, load - vehicle.capacity)
        if length <= (vehicle.max_distance or inf):
            costs.append(vehicle.fixed_cost + vehicle.distance_cost * length + (overload and overload * penalty))
    return min(costs, default=inf) if stops else 0


def best_cuts(instance, tour, *options):
    best = [0]
    for end in range(1, len(tour) + 1):
        best.append(min(best[start] + cheapest(instance, tour[start:end], *options) for start in range(end)))
    return best[-1]


@pytest.mark.parametrize("penalty", [0.3, 3, 1e9])
def test_the_linear_split_finds_the_best_cuts(penalty):
    for seed in seeds(0, 10):
        educator = educator_for(instance := random_fleet(seed, 16))
        educator.plan.load_penalty, educator.plan.tour[:] = penalty, (tour := list(range(2, 18)))
        assert split_linearly(educator.cuts) == pytest.approx(best_cuts(instance, tour, False, penalty), abs=0.05)
        educator.split(np.array(tour))
        assert educator.individual().cost == pytest.approx(educator.cuts.labels["cost"][0])


def test_bellman_finds_the_best_cuts_and_rotations_within_a_limit_on_length():
    for seed in seeds(0, 5):
        educator = educator_for(instance := random_fleet(seed, 14, max_distance=70), rotations=True)
        educator.plan.tour[:] = tour = list(range(2, 16))
        assert split_by_bellman(educator.cuts) == pytest.approx(best_cuts(instance, tour, True))


@pytest.mark.parametrize(
    ("limits", "rotations", "is_linear"), [({}, False, True), ({}, True, False), ({"max_distance": 70}, False, False)]
)
def test_split_is_linear_where_it_can_be(limits, rotations, is_linear, monkeypatch):
    calls = spy(monkeypatch, educating, "split_linearly")
    educator_for(random_fleet(0, 5, **limits), rotations=rotations).split(np.arange(2, 7))
    assert len(calls) == is_linear


@pytest.mark.parametrize("rotations", [False, True])
def test_no_reversal_shift_or_swap_gains_after_the_local_search(rotations):
    for seed in seeds(0, 4):
        educator = educator_for(instance := random_fleet(seed, 14), rotations=rotations)
        educator.split(np.arange(2, 16))
        educator.improve()
        routes = routes_of(educator)

        def cost(*some, instance=instance):
            return sum(cheapest(instance, stops, rotations) for stops in some)

        assert educator.individual().cost == pytest.approx(cost(*routes))
        for route in routes:
            for a, b in combinations(range(len(route) + 1), 2):
                assert cost(route[:a] + route[a:b][::-1] + route[b:]) > cost(route) - 1e-4
        for one, other in permutations(routes, 2):
            for a, b, back in product(range(len(one)), range(len(other)), (0, 1)):
                changed = one[:a] + other[b : b + back] + one[a + 1 :], [*other[:b], one[a], *other[b + back :]]
                assert cost(*changed) > cost(one, other) - 1e-4


@pytest.mark.parametrize("seconds", [inf, 0])
def test_a_repair_makes_the_limits_hold_even_without_time(seconds):
    educator = educator_for(problem([{"x": 50, "demand": 6}, {"x": 51, "demand": 6}], [{"capacity": 10}]))
    educator.run.time_limit = seconds
    educator.set_penalties(1e-3, 1e-3)
    educator.split(np.array([1, 2]))
    assert educator.individual().excess_load == pytest.approx(2, abs=1e-3) and educator.individual().true_cost == inf
    assert educator.repaired().true_cost == 202


def test_more_neighbours_than_the_usual_lists_hold():
    assert educator_for(matheur.generate("cvrp", customers=100), neighbours=80).plan.neighbours.shape == (101, 81)


@pytest.fixture(scope="module")
def large():
    return matheur.generate("multi-depot", customers=1_600)


def test_a_large_problem_needs_no_matrix(large):
    educator = educator_for(large, rotations=True, neighbours=12)
    structs = educator.instance, educator.instance.kernel_problem, educator.plan, educator.cuts
    assert max(np.size(field) for struct in structs for field in vars(struct).values()) < 100 * 1_600


@pytest.mark.parametrize(
    ("method", "parameters"),
    [("chu-beasley", {"population": 2}), ("implicit-hgs", {"population": 2}), ("implicit-ils", {"children": 2})],
)
def test_a_large_problem_gets_a_fair_plan(large, method, parameters):
    ours = solve(large, 4, method=method, parameters=parameters)
    assert ours.cost < 1.1 * solve(large, 1_000, bound=False).cost


def test_what_needs_a_matrix_refuses_a_large_problem(large):
    ids = [customer.id for customer in large.customers]
    for call in (
        lambda: solve(large, method="ivns"),
        lambda: matheur.heuristics.split(large, ids),
        lambda: matheur.heuristics.split_costs(large, [ids]),
    ):
        with pytest.raises(matheur.InputError, match="up to 1,500 places, not 1,60"):
            call()


def test_the_nearest_neighbour_is_the_same_without_a_matrix(large):
    places = {customer.id: complex(customer.x, customer.y) for customer in large.customers}
    tour = np.array([places[name] for name in matheur.heuristics.nearest_neighbour(large)])
    steps = np.abs(np.diff(tour))
    assert all(step <= np.abs(tour[i + 1 :] - tour[i]).min() + 1e-9 for i, step in enumerate(steps))
