import random
from math import inf

import numpy as np
import pytest

import matheur
from matheur.core import window_choice
from matheur.core.arrays import ProblemArrays
from matheur.core.courses import course_of, legs_of
from matheur.core.evaluation import cost_of
from matheur.core.routes import route_of
from matheur.core.tours import Tour, joined
from tests.brute_force import route_cost
from tests.builders import problem, seeds
from tests.tiny import day_problem, random_breaks, tiny_problem, without_fields


@pytest.mark.parametrize("rich", [False, True], ids=["classic", "rich"])
def test_the_cheapest_timing_is_that_of_trying_every_time(rich):
    priced = 0
    for seed in seeds(0, 250 if rich else 150):
        instance, draw = tiny_problem(seed, soft=seed % 3 > 0 or not rich, rich=rich), random.Random(seed)
        arrays, vehicle = ProblemArrays(instance), instance.vehicle_types[0]
        for _ in range(6):
            order = draw.sample(range(5), draw.randint(1, 4))
            stops = [len(instance.depots) + customer for customer in order]
            best = route_cost(instance, 0, 0, order)
            assert cost_of(arrays, 0, 0, stops) == pytest.approx(best), seed
            length = legs_of(arrays, course_of(arrays, 0, 0), stops)[0].sum()
            priced += vehicle.fixed_cost + vehicle.distance_cost * length < best < inf
    assert priced > 80


def random_days(seed):
    """Pairs of a problem without goods and a route of its only vehicle type, as a list of trips."""
    draw = random.Random(seed)
    instance = without_fields(day_problem(seed), "demand", "sizes", "pickup", "pickup_sizes", "needs", "count", "depot")
    breaks = random_breaks(draw, draw.randint(0, 3), spacing=draw.choice([3, 8, 14]))
    vehicle = dict(instance.vehicle_types[0], breaks=breaks, max_trips=draw.choice([2, 3, 3]))
    vehicle |= draw.choice([{}, {}, {"max_duration": draw.randint(5, 40), "overtime_penalty": draw.choice([None, 2])}])
    depots = [dict(depot, reload_time=draw.choice([0, 1, 4])) for depot in instance.depots]
    instance = instance.replace(vehicle_types=[vehicle], depots=depots)
    numbers = {customer.id: i for i, customer in enumerate(instance.customers)}
    orders = [[numbers[c.source], numbers[c.id]] for c in instance.customers if c.source]
    orders += [[i] for i in numbers.values() if not any(i in order for order in orders)]
    for _ in range(6):
        trips = [[]]
        for order in draw.sample(orders, draw.randint(1, len(orders))):
            trips += [[]] * (bool(trips[-1]) and draw.random() < 0.5)
            trips[-1] = trips[-1] + order
        if draw.random() < 0.2:  # which may empty a trip, or part a shipment or turn it round
            draw.choice(trips).insert(0, draw.choice(trips).pop())
        yield instance, trips


def tour_of(arrays, trips):
    stops = joined(0, [[len(arrays.depots) + customer for customer in trip] for trip in trips])
    return Tour(0, 0, stops, np.array([arrays.amounts(0)] * len(stops)))


def test_a_day_with_reloads_and_breaks_costs_what_trying_every_minute_finds():
    drivable = 0
    for seed in seeds(0, 150):
        for instance, trips in random_days(seed):
            arrays, best = ProblemArrays(instance), route_cost(instance, 0, 0, *trips)
            assert cost_of(arrays, *tour_of(arrays, trips)[:3]) == pytest.approx(best), (seed, trips)
            drivable += best < inf
    assert drivable > 300


def test_the_times_of_a_day_pass_the_check_at_its_cost_and_state_no_needless_break():
    rested = reloaded = 0
    for seed in seeds(0, 150):
        for instance, trips in random_days(seed):
            tour = tour_of(arrays := ProblemArrays(instance), trips)
            if (cost := cost_of(arrays, *tour[:3])) == inf:
                continue
            route = route_of(arrays, tour)
            verdict = matheur.check(
                without_fields(instance, "skip_penalty"), matheur.Result(routes=[route]), partial=True
            )
            assert verdict == (pytest.approx(cost), []) and route.cost == pytest.approx(cost), (seed, trips)
            for start, rest in zip(route.breaks, instance.vehicle_types[0].breaks, strict=True):
                assert start is None or (route.departure < rest.earliest and rest.latest < route.arrival), (seed, trips)
            rested += sum(start is not None for start in route.breaks) > 1
            reloaded += bool(route.reloads)
    assert rested > 20 and reloaded > 50


def test_a_choice_of_windows_that_is_given_up_still_bounds_the_cost(monkeypatch):
    customers = [{"x": 1, "earliest": 20, "early_penalty": 1}, {"x": 2, "windows": [[0, 5], [22, 30]]}]
    arrays = ProblemArrays(problem(customers))
    assert cost_of(arrays, 0, 0, [1, 2]) == cost_of(arrays, 0, 0, [1, 2], proving=True) == 4
    monkeypatch.setattr(window_choice, "MOST_TIMINGS", 0)
    assert (cost_of(arrays, 0, 0, [1, 2], proving=True), cost_of(arrays, 0, 0, [1, 2])) == (4, 20)
