"""Trips, releases, breaks and shipments: worked out by hand, or too large for brute force."""

import pytest

import matheur
from matheur.core.arrays import ProblemArrays
from matheur.core.results import is_feasible
from matheur.kernels.problem import kernel_problem_of
from matheur.search.savings import savings_plan
from tests.builders import problem, solve

LUNCH = {"earliest": 20, "latest": 30, "duration": 15}


def with_van(instance, **fields):
    return instance.replace(vehicle_types=[dict(instance.vehicle_types[0]) | fields])


def in_pairs(instance, **fields):
    customers = [dict(customer) for customer in instance.customers]
    for source, customer in zip(customers[::2], customers[1::2], strict=True):
        source["demand"] = 0
        customer |= {"source": source["id"]} | fields
    return instance.replace(customers=customers)


@pytest.mark.parametrize(("demand", "count", "max_trips", "routes"), [(95, 1, 10, 1), (2_995, None, 100, 3)])
def test_one_truck_brings_a_large_order_in_several_trips(demand, count, max_trips, routes):
    truck = {"capacity": 10, "count": count, "max_trips": max_trips, "fixed_cost": 100}
    result = solve(problem([{"x": 5, "demand": demand}], [truck], [{"reload_time": 3}], split="any"), 200, bound=False)
    assert result.cost == 100 * routes + 10 * max_trips * routes
    assert [stop.trip for stop in result.routes[0].stops] == list(range(1, max_trips + 1))
    assert result.routes[0].reloads[:2] == [10, 23]


def test_a_later_trip_waits_for_its_goods():
    customers = [{"x": 5, "latest": 5}, {"x": 6, "release": 40}]
    [route] = solve(problem(customers, [{"count": 1, "max_trips": 2}], [{"reload_time": 4}])).routes
    assert (route.reloads, [stop.start for stop in route.stops]) == ([36], [5, 46])


def test_a_break_is_taken_while_waiting_anyway():
    customers = [{"x": 5, "latest": 5}, {"x": 22, "earliest": 40}]
    result = solve(problem(customers, [{"time_cost": 1, "breaks": [LUNCH], "count": 1}]))
    [route] = result.routes
    assert (result.cost, route.breaks, route.stops[1].arrival, route.stops[1].wait) == (44 + 62, [22], 22, 3)


def test_a_break_may_interrupt_a_drive_and_is_left_out_where_it_is_not_needed():
    far, near = (solve(problem([{"x": x, "latest": x + 15}], [{"breaks": [LUNCH]}])).routes[0] for x in (50, 5))
    assert (far.departure, far.breaks, far.stops[0].arrival, near.breaks) == (0, [20], 65, [None])


def test_a_break_that_costs_nothing_does_not_make_the_next_one_due():
    rests = [{"earliest": e, "latest": e + 6, "duration": d} for e, d in ((4, 1), (16, 2), (23, 3))]
    [route] = solve(problem([{"x": 7, "latest": 4, "late_penalty": 1}], [{"breaks": rests}])).routes
    assert (route.breaks, route.arrival) == ([7, None, None], 15)


def test_a_shipment_draws_no_stock_and_its_source_delivers_0():
    customers = [{"x": 9}, {"x": 3, "demand": {"oil": 4}, "source": "a"}]
    [route] = solve(problem(customers, depots=[{"stock": {"oil": 0}, "capacity": 0}])).routes
    assert [(stop.customer, stop.delivered, stop.load) for stop in route.stops] == [("a", 0, 4), ("b", {"oil": 4}, 0)]


def test_a_shipment_out_of_reach_is_left_out_whole():
    customers = [{"x": 9, "latest": 2}, {"x": 3, "source": "a"}, {"x": 1}]
    result = solve(problem(customers), partial=True)
    assert (result.status, result.unserved, result.cost) == ("partial", ["a", "b"], 2)
    assert "'a' cannot be served" in result.reasons[0] and "the same goes for customer 'b'" in result.reasons[1]


def test_the_fleet_is_short_only_if_all_its_trips_are():
    customers = [{"x": 1, "demand": 10}] * 3
    short, enough = (solve(problem(customers, [{"capacity": 10, "count": 1, "max_trips": n}])) for n in (2, 3))
    assert "carries only 20 (1 x 'van' of 10 on 2 trips)" in short.reasons[0] and enough.cost == 6


def test_a_day_can_be_a_start_and_be_recombined():
    day = matheur.generate("working-day", customers=40, seed=1)
    plans = [solve(day, 400, seed=seed, bound=False) for seed in range(2)]
    assert any(route.reloads for route in plans[0].routes)
    assert solve(day, 1, start=plans[0]).cost <= plans[0].cost
    assert matheur.recombine(day, [plan.routes for plan in plans]).cost <= min(plan.cost for plan in plans) + 1e-6


def test_trips_cost_no_more_than_as_many_vehicles():
    instance = matheur.generate("cvrp", customers=60, seed=1)
    apart = solve(instance, 20_000, bound=False)
    together = solve(with_van(instance, count=2, max_trips=len(apart.routes) // 2 + 1), 20_000, bound=False)
    assert together.cost < 1.01 * apart.cost and len(together.routes) == 2


def test_savings_hand_their_trips_to_few_vehicles():
    instance = with_van(matheur.generate("cvrp", customers=300), count=14, max_trips=5, max_duration=700)
    arrays = ProblemArrays(instance)
    assert is_feasible(arrays, savings_plan(arrays, kernel_problem_of(arrays)))


@pytest.mark.parametrize("fields", [{}, {"skip_penalty": 25}])
def test_shipments_share_long_routes(fields):
    instance = with_van(in_pairs(matheur.generate("cvrp", customers=500), **fields), max_duration=300)
    arrays = ProblemArrays(instance)
    one_by_one = arrays.travel(arrays.source[2::2], range(2, 501, 2))[0].sum()
    assert solve(instance, 4_000, workers=2, bound=False).cost < 0.5 * one_by_one


def test_an_unknown_status_names_the_order_that_stayed_unserved():
    customers = [{"x": 3}, {"x": 4, "source": "a", "latest": 4}, {"x": -4, "latest": 4}, *[{"x": 1}] * 11]
    result = solve(problem(customers, [{"count": 1, "max_trips": 2}]), 50, bound=False)
    assert result.status == "unknown" and result.reasons[1].endswith(("customer 'b'.", "customer 'c'."))


@pytest.mark.parametrize(("customers", "split"), [(8, "none"), (4, "any")])
def test_exact_proves_a_generated_day(customers, split):
    day = matheur.generate("working-day", customers=customers, seed=3, capacity=30).replace(split=split)
    result = solve(day, method="exact")
    assert (result.status, result.cost) == ("optimal", pytest.approx(solve(day, 20_000, bound=False).cost))
