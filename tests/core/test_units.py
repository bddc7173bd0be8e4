"""The numbers in which a problem is written change neither its status nor its cost."""

import random
from math import inf

import numpy as np
import pyomo.environ as pyo
import pytest

import matheur
from matheur import models
from tests.brute_force import optimum
from tests.builders import plan, problem, seeds, solve
from tests.methods.test_papers import SUITED, tiny_problem_for
from tests.rescaling import (
    closed_roads_as,
    costs_times,
    later_by,
    loads_times,
    measures_times,
    no_limit_as,
    times_times,
)
from tests.tiny import day_problem, rich_problem, tiny_problem, without_fields

EPOCH = 1.7e9
PROVERS = {
    "exact": lambda instance: solve(instance, method="exact"),
    "highs": lambda instance: matheur.solve(instance, method="milp", workers=1, time_limit=60),
    "cpsat": lambda instance: matheur.solve(instance, method="milp", solver="cpsat", workers=1, time_limit=60),
    "model": lambda instance: models.solve(models.build(instance), time_limit=60),
}


def rewritten(instance, seed, has_plan, no_limits=False):
    """Twice, with the factor on the cost: other units for costs, loads and times; and timestamps and huge numbers."""
    draw = random.Random(seed)
    scaled, factor = costs_times(instance, 10.0 ** draw.choice([-12, -8, -7, 4, 9]))
    scaled = times_times(loads_times(scaled, 10 ** draw.choice([1, 6, 9])), 10.0 ** draw.choice([-3, 2, 6]))
    yield scaled, factor
    shifted = later_by(closed_roads_as(instance, 1e12) if has_plan else instance, EPOCH)
    yield no_limit_as(shifted, 1e15) if no_limits else shifted, 1


@pytest.mark.parametrize("split", ["none", "by_product", "any"])
@pytest.mark.parametrize("method", PROVERS)
def test_proofs_hold_in_any_units(method, split):
    for seed in seeds(200, 4):
        instance = tiny_problem(seed, split, stock=seed % 2 == 0, soft=seed % 4 < 2)
        best = optimum(instance)
        for other, factor in rewritten(instance, seed, best < inf, no_limits=seed % 3 == 0):
            result = PROVERS[method](other)
            expected = (
                ("infeasible", None) if best == inf else ("optimal", pytest.approx(best * factor, rel=1e-6, abs=0))
            )
            assert (result.status, result.cost) == expected, seed


@pytest.mark.parametrize(("method", "draw"), [("exact", rich_problem), ("exact", day_problem), ("model", rich_problem)])
def test_proofs_for_a_real_fleet_hold_in_any_units(method, draw):
    for seed in seeds(0, 12):
        instance = draw(seed) if method == "exact" else without_fields(draw(seed), "windows")
        if instance.split == "any":  # with more units to an order, more ways to divide it would fit
            instance = without_fields(instance, "capacities", "pickup")
        best = optimum(instance)
        for other, factor in rewritten(
            measures_times(instance, 10.0 ** (seed % 3 * 4 - 2)), seed, best < inf, seed % 2
        ):
            result = PROVERS[method](other)
            expected = (
                ("infeasible", None) if best == inf else ("optimal", pytest.approx(best * factor, rel=1e-6, abs=0))
            )
            assert (result.status, result.cost) == expected, seed


@pytest.mark.parametrize("method", ["hybrid", *SUITED])
def test_searches_end_alike_in_any_units(method):
    """They get too few passes for the optimum, so they must take the same path."""
    for seed in seeds(0, 3):
        if method == "hybrid":
            instance = matheur.generate(["soft-windows", "roads", "stock"][seed % 3], customers=15, seed=seed)
        else:
            instance = tiny_problem_for(method, seed) if seed % 3 else matheur.generate(SUITED[method][0], customers=9)
        usual = solve(instance, 2, method=method)
        for other, factor in rewritten(instance, seed, usual.cost is not None):
            result = solve(other, 2, method=method)
            assert (result.status, result.cost) == (
                usual.status,
                usual.cost and pytest.approx(usual.cost * factor, rel=1e-8, abs=0),
            )


def test_a_huge_entry_does_not_blur_the_proof():
    instance = matheur.generate("roads", customers=14, capacity=60, seed=2)
    instance = instance.replace(distances=instance.distances / 10)
    best = solve(instance, 40_000, method="exact")
    result = solve(closed_roads_as(instance, 1e12), 40_000, method="exact")
    assert (best.status, result.status, result.cost) == ("optimal", "optimal", pytest.approx(best.cost))


@pytest.mark.parametrize("method", PROVERS)
def test_a_huge_road_is_taken_where_it_must_be(method):
    roads = [[0, 1, 1], [1, 0, 1e9], [1, 1e12, 0]]
    result = PROVERS[method](problem([{}, {}], [{"count": 1}], distances=roads))
    assert (result.status, result.cost) == ("optimal", 1e9 + 2)


def test_a_slow_road_is_taken_where_only_distance_counts():
    slow = problem(
        [{}, {}], distances=[[0, 5, 5], [5, 0, 1], [5, 9, 0]], durations=[[0, 1, 1], [1, 0, 1e12], [1, 1, 0]]
    )
    assert solve(slow, method="exact").cost == 11
    assert solve(slow.replace(depots=[{"id": "hub", "close": 100}]), method="exact").cost == 19


def test_tiny_prices_are_weighed_against_long_times():
    late, early = {"x": 10, "latest": 0, "late_penalty": 2e-8}, {"x": 20, "earliest": 1e8, "early_penalty": 1e-8}
    result = solve(problem([late, early], [{"count": 1}], speed=1e-5), method="exact")
    assert (result.status, result.cost) == ("optimal", pytest.approx(40 + 2e-8 * 1e6))


@pytest.mark.parametrize("method", PROVERS)
@pytest.mark.parametrize("opening", [None, EPOCH + 0.1])
def test_timestamps_are_kept_to_the_second(method, opening):
    """Either customer can be second if it has one second more. The depot need not say when it opens."""
    window = {"earliest": EPOCH + 1000.1, "latest": EPOCH + 1000.1}
    for spare, cost in (1199, 4000), (1200, 3200):
        second = {"x": -600, "y": 800} | window | {"latest": EPOCH + 1000.1 + spare}
        result = PROVERS[method](problem([{"x": 600, "y": 800} | window, second], depots=[{"open": opening}]))
        assert (result.status, result.cost) == ("optimal", cost)


@pytest.mark.parametrize("formulation", ["general", "xu-jiang"])
def test_constraints_are_added_in_timestamps(formulation):
    model = models.build(later_by(problem([{"x": 1, "latest": 90}, {"x": 2}], [{"count": 1}]), EPOCH), formulation)
    model.not_too_soon = pyo.Constraint(expr=model.start["a", 0] >= EPOCH + 50)
    result = models.solve(model)
    assert (result.status, result.cost) == ("optimal", 4)
    assert 50 - 1e-3 <= next(stop.start for stop in result.routes[0].stops if stop.customer == "a") - EPOCH <= 90


@pytest.mark.parametrize("split", ["none", "any"])
def test_one_unit_too_many_in_ten_billion(split):
    orders = [{"x": 5, "demand": 5e9}, {"x": 5, "demand": 5e9 + 1}]
    assert solve(problem(orders, [{"capacity": 1e10}], split=split)).cost == 20
    assert solve(problem(orders, [{}], [{"stock": 1e10}, {"x": 15}], split=split)).cost >= 20


def test_a_papers_parameter_is_in_the_problems_units():
    instance = matheur.generate("soft-windows", customers=15)
    cold, hot = (solve(instance, 2, method="ivns", parameters={"temperature": heat}) for heat in (1e-3, 1e4))
    same = solve(costs_times(instance, 1e7)[0], 2, method="ivns", parameters={"temperature": 1e4})
    assert hot.cost != pytest.approx(cold.cost) == same.cost / 1e7


def test_progress_and_recombination_are_in_the_problems_units():
    instance, seen = costs_times(matheur.generate("cvrp", customers=25), 1e-9)[0], []
    plans = [solve(instance, 30, seed=seed, on_progress=seen.append) for seed in range(4)]
    assert all(1e-7 < progress.cost < 1e-5 for progress in seen if progress.cost) and any(p.cost for p in seen)
    usual = matheur.recombine(matheur.generate("cvrp", customers=25), [result.routes for result in plans])
    assert matheur.recombine(instance, [result.routes for result in plans]).cost * 1e9 == pytest.approx(usual.cost)


@pytest.mark.parametrize("rate", [1, 1e-8])
@pytest.mark.parametrize("method", ["hybrid", "exact", "milp"])
def test_a_start_that_holds_only_by_the_tolerance_refutes_the_bound(method, rate):
    tight = problem(
        [{"x": 5, "demand": 5}, {"x": 5, "demand": 5.000005}],
        [{"capacity": 10, "distance_cost": rate, "fixed_cost": rate}],
    )
    result = solve(tight, method=method, start=plan(("hub", "van", 0, [("a", 5, 5), ("b", 5, 5.000005)])))
    assert (result.status, result.cost, result.lower_bound) == ("feasible", pytest.approx(11 * rate), None)
    assert "tolerance" in result.reasons[-1] and not np.any([bound for *_, bound in result.history])
