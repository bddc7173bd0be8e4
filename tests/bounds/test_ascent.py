"""The dual ascent never passes the optimum, whatever its duals, and comes close to it."""

from collections import Counter
from itertools import islice
from math import inf
from random import Random

import numpy as np
import pytest

import matheur
from matheur.bounds.ascent import ascent, climb, network, resources
from matheur.bounds.ascent.ascent import DualAscent
from matheur.bounds.ascent.choices import by_load, by_time
from matheur.bounds.ascent.pool import Duals
from matheur.bounds.ascent.relaxation import Relaxation
from matheur.bounds.ascent.route_classes import driven_as
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of, has_room
from matheur.core.pipeline import on_ordinary_roads_first
from matheur.core.routes import tours_of
from matheur.core.run import Outcome, Run
from matheur.core.tours import trips_in
from matheur.kernels import problem as kernel_problems
from matheur.kernels.problem import kernel_problem_of
from matheur.partitioning.columns import Columns
from tests.bounds.test_pricing import finished
from tests.brute_force import optimum
from tests.builders import problem, seeds, solve
from tests.core.test_units import rewritten
from tests.tiny import day_problem, tiny_problem, with_backhauls, with_fractions


def bound_of(instance, start=None):
    """In the problem's own units, as a method would work it out."""

    def engine(arrays, _, tours):
        search = DualAscent(arrays, kernel_problem_of(arrays), inf)
        search.tours = tours
        finished(search.search(lambda: 1))
        return Outcome(None, bound=search.bound)

    arrays = ProblemArrays(instance)
    return on_ordinary_roads_first(engine, arrays, Run(), tours_of(arrays, start.routes) if start else ()).bound.value


def with_services(instance):
    """Time can be the main resource only where every visit takes some, and the day has an end."""
    return instance.replace(
        customers=[dict(customer) | {"service": max(1, customer.service)} for customer in instance.customers],
        depots=[dict(depot) | {"close": depot.close or 70} for depot in instance.depots],
        vehicle_types=[dict(kind) | {"shift_end": kind.shift_end or 70} for kind in instance.vehicle_types],
    )


FAMILIES = {
    "classic": lambda seed: tiny_problem(seed, "none", seed % 3 == 0, seed % 4 == 0),
    "fractions": lambda seed: with_fractions(tiny_problem(seed, "none", seed % 3 == 0)),
    "rich": lambda seed: tiny_problem(seed, "none", seed % 3 == 0, seed % 4 == 0, rich=True),
    "day": lambda seed: day_problem(3 * seed),
    "backhauls": lambda seed: with_backhauls(day_problem(3 * seed) if seed % 3 == 0 else tiny_problem(seed)),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_it_stays_below_brute_force_in_any_units(family, monkeypatch):
    """With so few arcs and labels, most routes are found through the blocks, and many labels are merged."""
    monkeypatch.setattr(climb, "MOST_ROUNDS", 7)
    monkeypatch.setattr(network, "FIRST_ARCS", 1)
    shares = []
    for seed in seeds(0, 12):
        monkeypatch.setattr(ascent, "WIDTHS", (8,) if seed % 5 else (1,))
        instance = with_services(FAMILIES[family](seed)) if seed % 2 else FAMILIES[family](seed)
        if 0 < (best := optimum(instance)) < inf:
            other, factor = [(instance, 1), *rewritten(instance, seed, True, seed % 4 == 0)][seed % 3]
            shares.append(bound_of(other) / factor / best)
    assert max(shares) <= 1 + 1e-9 and np.median(shares) > (0.4 if family == "day" else 0.7)


@pytest.mark.parametrize(
    ("x", "opens", "rest", "other"),
    [(25, 40, (20, 22), {}), (12, 20, (25, 29), {}), (12, 20, (60, 70), {"latest": 80})],
    ids=["before all windows", "after them", "not needed"],
)
def test_a_break_leaves_the_only_route_in(x, opens, rest, other):
    shop = {"x": x, "service": 1, "earliest": opens, "latest": opens + 4}
    van = {"breaks": [{"earliest": rest[0], "latest": rest[1], "duration": 15}], "time_cost": 1, "fixed_cost": 100}
    instance = problem([shop, shop | {"skip_penalty": 0} | other], [van], [{"close": 99}])
    assert 100 + 2 * x < cheapest_with(instance, by_time, [1]) <= optimum(instance)


def cheapest_with(instance, choose, customers):
    """The cost of the best route for them all, which pricing must find through each."""
    relaxation, seen = relaxation_of(instance, choose), []
    relaxation.pricer.prepare(8)
    prices = 1000.0 * np.isin(range(len(instance.places)), customers)
    relaxation._losses = lambda _, __, least: seen.append(least.min(axis=0)) or np.zeros(1)
    finished(relaxation.price(Duals(prices, 0 * relaxation.rows.least), 1, True))
    return seen[0][customers].max() + prices.sum()


def test_a_route_may_wait_for_a_second_window():
    early, twice = {"x": 1, "service": 1, "latest": 2}, {"x": 3, "service": 1, "windows": [[0, 1], [20, 22]]}
    assert cheapest_with(problem([early, twice], depots=[{"close": 99}]), by_time, [1, 2]) == pytest.approx(6)


def test_customers_of_one_colour_are_told_apart():
    corners = [{"x": 10}, {"x": 10, "y": 10}, *[{"x": 5000}] * 62, {"y": 10}]
    square = problem([corner | {"id": f"c{i}"} for i, corner in enumerate(corners)], [{"max_stops": 3}])
    assert cheapest_with(square, by_load, [1, 2, 65]) == pytest.approx(40)


@pytest.mark.parametrize("kind", ["shifts", "soft-windows", "working-day"])
def test_a_real_plan_keeps_the_side_rows_and_pricing_finds_its_routes(kind):
    """Only one route's customers have a price, so no other route can hide it."""
    instance = matheur.generate(kind, customers=40)
    arrays = ProblemArrays(instance)
    plan = Columns.costed(arrays, tours_of(arrays, solve(instance, 300, bound=False).routes))
    relaxation = relaxation_of(instance, by_time if kind in ("shifts", "working-day") else by_load)
    assert (relaxation.columns_of(plan)[1].sum(axis=0) >= relaxation.rows.least - 1e-9).all()
    relaxation.pricer.prepare(30)
    for cost, stops in zip(plan.cost[:8], plan.paths(), strict=False):
        duals = Duals(1000.0 * np.isin(range(len(arrays.ids)), stops) * arrays.required, 0 * relaxation.rows.least)
        found = finished(relaxation.price(duals, cost - duals.value(relaxation.rows.least) + 1e-6, True)).routes
        assert len(found), stops


def relaxation_of(instance, choose, arcs=None):
    arrays = ProblemArrays(instance)
    compiled = kernel_problem_of(arrays)
    roads, first_arcs = network.new_network(arrays, compiled)
    choices = by_load(arrays) if choose is by_load else by_time(arrays, compiled)
    return Relaxation(arrays, choices, roads, first_arcs if arcs is None else arcs)


def drivable_routes(arrays, draw):
    """Random ones, with their costs."""
    for _ in range(60):
        depot, vehicle = draw.choice(arrays.bases)
        stops = draw.sample(arrays.customers, draw.randint(1, min(4, len(arrays.customers))))
        if arrays.max_trips[vehicle] > 1 and len(stops) > 1 and draw.random() < 0.7:
            stops.insert(draw.randrange(1, len(stops)), depot)
        if has_room(arrays, stops)[vehicle] and (cost := cost_of(arrays, depot, vehicle, stops)) < inf:
            yield (depot, vehicle), stops, cost


def readings(relaxation, base, stops):
    """Each way to see the route in the relaxation, as pairs of a class's number and its stops."""
    own = [number for number, routes in enumerate(relaxation.classes) if routes.base == base]
    *earlier, last = [stops[trip] for trip in trips_in(base[0], stops)] if relaxation.in_trips else [stops]
    return [
        [*((own[-1], trip) for trip in earlier), (number, last)]
        for number in own
        if relaxation.classes[number].vehicles
    ]


def counted(relaxation, number, stops):
    """In the side rows."""
    routes = relaxation.classes[number]
    column = Columns.from_base(routes.base, np.array([len(stops)]), np.array(stops))
    return relaxation.rows.coefficients(number, column, driven_as(routes, relaxation.arrays, column)[1])[0]


@pytest.mark.parametrize("family", FAMILIES)
def test_no_route_is_cheaper_than_pricing_says(family, monkeypatch):
    """It also keeps the limits that hold on average, and the reduced costs are shared out so that none is negative."""
    seen, usual, tried = [], Relaxation._losses, Counter()
    monkeypatch.setattr(Relaxation, "_losses", lambda *given: seen.append((given[3], usual(*given))) or seen[-1][1])
    monkeypatch.setattr(network, "FIRST_ARCS", 1)

    def holds(reading, cost):
        rows, parts = sum(counted(relaxation, *part) for part in reading), [stops for _, stops in reading]
        served = [[stop for stop in stops if stop in arrays.customers] for stops in parts]
        reduced = cost - prices[np.concatenate(served)].sum() - rows @ duals.rows
        choices = [next(i for i, group in enumerate(relaxation.groups) if number in group) for number, _ in reading]
        said = sum(min(5, least[choice, stops].max()) for choice, stops in zip(choices, served, strict=True))
        tried[by_the_clock] += reduced < 0
        is_covered = reduced + losses[np.concatenate(served)].sum() >= -1e-6
        return said <= reduced + 1e-6 and is_covered and (rows[on_average] >= -1e-9).all()

    for seed in seeds(0, 36):
        monkeypatch.setattr(resources, "MOST_LOAD_LEVELS", 6 if seed % 5 == 0 else 320)
        instance, draw = with_services(FAMILIES[family](seed)) if seed % 2 else FAMILIES[family](seed), Random(seed)
        arrays = ProblemArrays(instance)
        routes, compiled = list(drivable_routes(arrays, draw)), kernel_problem_of(arrays)
        for choices in DualAscent(arrays, compiled, inf).options:
            relaxation = Relaxation(arrays, choices, *network.new_network(arrays, compiled))
            relaxation.pricer.prepare(draw.choice([1, 3, 20]))
            prices = np.array([draw.uniform(0, 25) * (place in arrays.customers) for place in range(len(arrays.ids))])
            duals = Duals(prices, np.array([draw.choice([0, 0, 3]) for _ in relaxation.rows.least]))
            finished(relaxation.price(duals, 5, True))
            (least, losses), by_the_clock = seen[-1], choices[0].main.per_time > 0
            on_average = (relaxation.rows.least == 0) & (relaxation.rows.per_route > 0).any(axis=1)
            for base, stops, cost in routes:
                assert any(holds(reading, cost) for reading in readings(relaxation, base, stops)), (seed, base, stops)
    assert tried[False] > 10 and (tried[True] > 10 or family == "backhauls")


@pytest.mark.parametrize(("count", "pause"), [(None, 0), (2, 0), (2, 10)])
def test_trips_pay_for_their_vehicle_by_the_time_that_they_take(count, pause):
    """Each takes 20 and a reload 5, so two of the five that a van may drive fill its day."""
    van = {"capacity": 1, "fixed_cost": 100, "max_trips": 5, "shift_end": 45 + pause, "time_cost": 1, "count": count}
    van |= {"breaks": [{"earliest": 26, "latest": 30, "duration": pause}] if pause else []}
    instance = problem([{"x": 10, "demand": 1}] * 4, [van], [{"reload_time": 5}])
    plan = solve(instance, 50, bound=False)
    assert 0.97 * plan.cost < bound_of(instance, plan) <= plan.cost == 370 + 2 * pause


def test_only_the_last_trip_leads_to_the_end():
    van = {"capacity": 1, "fixed_cost": 100, "max_trips": 2, "depot": "west", "end": "east"}
    instance = problem([{"x": 10, "demand": 1}] * 4, [van], [{"id": "west"}, {"id": "east", "x": 50}])
    assert 0.97 * optimum(instance) < bound_of(instance, solve(instance, 50, bound=False)) <= optimum(instance) == 340
    relaxation = relaxation_of(instance, by_load)
    relaxation.pricer.prepare(8)
    too_high = Duals(np.array([0, 0, 100, 100, 100, 100.0]), 0 * relaxation.rows.least)
    assert finished(relaxation.price(too_high, 1, True)).bound <= 4 * 20  # all that earlier trips would cost


@pytest.mark.parametrize("shortcut", [False, True])
def test_a_release_counts_the_way_out_only_if_there_is_no_quicker_one(shortcut):
    near, far = {"x": 1, "service": 1}, {"x": 20, "service": 1, "release": 30, "latest": 36 if shortcut else 56}
    roads = {"distances": [[0, 1, 20], [1, 0, 1], [1, 1, 0]]} if shortcut else {}
    instance = problem([near, far], [{"speed_factor": 1 if shortcut else 0.8}], [{"close": 99}], **roads)
    assert cheapest_with(instance, by_load, [1, 2]) == pytest.approx(optimum(instance))
    if not shortcut:
        assert cheapest_with(problem([near, far | {"latest": 45}], depots=[{"close": 99}]), by_load, [2]) == inf


def test_backhauls_keep_both_limits():
    instance = with_backhauls(matheur.generate("cvrp", customers=60, capacity=60))
    plan = solve(instance, 5_000, bound=False)
    assert 0.95 * plan.cost < bound_of(instance, plan) < plan.cost


@pytest.mark.parametrize(
    ("kind", "choose", "rounding"),
    [
        ("cvrp", by_load, "nearest"),
        ("roads", by_load, "none"),
        ("windows", by_load, "truncate1"),
        ("shifts", by_time, "none"),
    ],
)
@pytest.mark.parametrize("large", [False, True], ids=["matrix", "on demand"])
def test_the_blocks_hide_no_arc(kind, choose, rounding, large, monkeypatch):
    """Where no labels are merged, one listed arc gives the same bound as all of them."""
    if large:
        monkeypatch.setattr(network, "_CELLS_AT_ONCE", 100)
        monkeypatch.setattr(kernel_problems, "MOST_PLACES_IN_A_MATRIX", 0)
    monkeypatch.setattr(network, "NG_SIZE", 2)
    instance = matheur.generate(kind, customers=50, capacity=60).replace(rounding=rounding)
    if kind == "roads":  # eastward is downhill
        east = np.array([place.x for place in instance.places])
        instance = instance.replace(
            distances=instance.distances + 0.9 * (east[:, None] - east).clip(-instance.distances)
        )
    everyone, found = np.arange(1, 51), []
    for arcs in np.array([51 + 2]), (everyone[:, None] * 51 + everyone).ravel():
        relaxation = relaxation_of(instance, choose, arcs)
        relaxation.pricer.prepare(60)
        prices = np.append(0, np.random.default_rng(0).uniform(10, 60, 50))
        found.append(finished(relaxation.price(Duals(prices, 0 * relaxation.rows.least), 1, True)).bound)
    assert found[0] == pytest.approx(found[1], rel=1e-9) and found[0] < prices.sum() - 100


@pytest.mark.parametrize("kind", ["cvrp", "mixed-fleet", "windows", "roads", "open-routes", "prizes", "pickups"])
def test_it_comes_close_to_a_good_plan(kind):
    instance = matheur.generate(kind, customers=40, seed=2)
    plan = solve(instance, 5_000, bound=False)
    assert 0.9 * plan.cost < bound_of(instance, plan) < plan.cost


def test_any_moment_has_a_valid_bound_and_a_short_allowance_ends_with_one():
    instance = matheur.generate("cvrp", customers=80)
    arrays, plan = ProblemArrays(instance), solve(instance, 5_000, bound=False)
    search, bounds = DualAscent(arrays, kernel_problem_of(arrays), inf), []
    search.tours = tours_of(arrays, plan.routes)
    bounds.extend(search.bound.value for _ in islice(search.search(lambda: 16 - len(bounds)), 20))
    assert len(bounds) <= 17 and 0.85 * plan.cost < bounds[-1] == max(bounds) < plan.cost


@pytest.mark.parametrize("workers", [1, 2])
def test_a_large_problem_gets_it_beside_the_search_and_repeats(workers):
    instance = matheur.generate("cvrp", customers=300, capacity=20)
    first, second = (solve(instance, 20_000, workers=workers) for _ in range(2))
    assert first.bound_source == "dual ascent" and first.gap < 0.08
    assert (first.lower_bound, first.routes) == (second.lower_bound, second.routes)


def test_a_papers_method_gets_it_beyond_proofs(monkeypatch):
    monkeypatch.setattr("matheur.bounds.proof_state.MOST_PLACES", 16)
    result = solve(matheur.generate("cvrp", customers=40), 2, method="implicit-ils", bound=True)
    assert result.bound_source == "dual ascent" and 0 < result.gap < 0.15
