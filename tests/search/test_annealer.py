"""The kernels' running totals, held against `check` and against a timing found by linear programming."""

import random

import numpy as np
import pytest

import matheur
from matheur.core.arrays import ProblemArrays
from matheur.core.routes import route_of
from matheur.core.run import Run
from matheur.generator import KINDS
from matheur.kernels.magnitudes import magnitudes_of
from matheur.kernels.problem import kernel_problem_of
from matheur.search.annealer import Annealer, whole_problem
from tests.builders import seeds
from tests.tiny import day_problem, enriched, rich_problem, tiny_problem, with_backhauls

TEA = {"earliest": 840, "latest": 900, "duration": 15}


def annealer_for(arrays):
    kernel_problem = kernel_problem_of(arrays)
    annealer = Annealer(kernel_problem, magnitudes_of(arrays, kernel_problem), np.random.SeedSequence(1), Run())
    annealer.construct([], whole_problem(arrays))
    annealer.load(annealer.current(), whole_problem(arrays))
    return annealer


def count_feasible_plans(problem, looks, leeway=0):
    """Asserts at each look that the kernel and `check` agree on whether the plan is sound, and on its cost."""
    arrays = ProblemArrays(problem)
    annealer, feasible = annealer_for(arrays), 0
    for _ in range(looks):
        annealer.run(70, 1.0, 0.2, 0.0)
        current = annealer.search.current
        verdict = matheur.check(problem, matheur.Result(routes=[route_of(arrays, t) for t in annealer.current()]))
        assert bool(verdict.violations) == bool(current.broken or current.shortage_cost)
        if not verdict.violations:
            feasible += 1
            noise = max(1e-5, 1e-7 * verdict.cost)
            assert -noise <= current.cost - verdict.cost <= noise + leeway * verdict.cost
    return feasible


@pytest.mark.parametrize("kind", KINDS)
def test_running_cost_equals_checked_cost(kind):
    assert count_feasible_plans(matheur.generate(kind, customers=40, seed=2), looks=25) > 0


@pytest.mark.parametrize("split", ["none", "by_product", "any"])
def test_running_cost_equals_checked_cost_with_features_mixed(split):
    assert sum(count_feasible_plans(tiny_problem(seed, split, seed % 2, True), looks=5) for seed in range(40)) > 40


@pytest.mark.parametrize("draw", [rich_problem, day_problem])
def test_running_cost_equals_checked_cost_with_a_real_fleet(draw):
    assert sum(count_feasible_plans(draw(seed), looks=5) for seed in seeds(0, 300)) > 500


def test_an_exchange_of_days_may_leave_no_string_to_remove():
    assert count_feasible_plans(day_problem(3198), looks=5) == 0


@pytest.mark.parametrize("seed", seeds(0, 6))
def test_running_cost_equals_checked_cost_on_longer_days(seed):
    draw, day = random.Random(seed), matheur.generate("working-day", customers=30, seed=seed, capacity=50)
    fleet = [dict(vehicle) for vehicle in day.vehicle_types]
    fleet[0] |= {"max_trips": 6, "shift_end": 1_000, "returns": seed % 2 > 0, "breaks": [*fleet[0]["breaks"], TEA]}
    soft = {"late_penalty": 0.5, "early_penalty": 0.1} if seed % 3 == 0 else {}
    customers = [dict(customer) | ({} if customer.windows else soft) for customer in day.customers]
    day = day.replace(vehicle_types=fleet, customers=customers, split=draw.choice(["none", "any"]))
    if seed % 4 == 1:
        distances, durations = ProblemArrays(day).matrices()
        noise = np.random.default_rng(seed).uniform(0.7, 1, (2, *distances.shape))
        day = day.replace(distances=distances * noise[0], durations=durations * noise[1])
    # Beside soft windows, the kernels try only the likely legs for a break.
    assert count_feasible_plans(day, looks=12, leeway=0.05 if soft else 0)


@pytest.mark.parametrize("has_road_back", [False, True])
def test_backhauls_spare_the_loads_on_each_leg_only_if_no_road_leads_back_to_a_delivery(has_road_back):
    problem = with_backhauls(
        matheur.generate("cvrp", customers=80, seed=1).replace(vehicle_types=[{"id": "van", "capacity": 300}])
    )
    distances = problem.distances.copy()
    distances[2, 1] = 1 if has_road_back else distances[2, 1]
    problem = problem.replace(distances=distances)
    assert kernel_problem_of(ProblemArrays(problem)).pickups == has_road_back
    assert count_feasible_plans(problem, looks=25) > 0


@pytest.mark.parametrize("seed", seeds(0, 12))
def test_running_cost_equals_checked_cost_on_longer_routes_with_many_vehicle_types(seed):
    draw, classic = random.Random(seed), matheur.generate("soft-windows", customers=25, depots=2, seed=seed)
    kinds = [{"id": f"type {i}", "capacity": 90 + i, "fixed_cost": i, "count": 1 + i % 2} for i in range(30)]
    problem = enriched(classic.replace(vehicle_types=kinds, split=draw.choice(["none", "any"])), draw)
    roomy = [
        dict(v) | {"id": "any", "count": None, "fixed_cost": 200, "skills": ["lift", "cold"]}
        for v in classic.vehicle_types
    ]
    customers = [
        dict(c) | {"windows": [[12 * a, 200 + 9 * b] for a, b in c.windows[:1]] + [[620, 700]] * bool(c.windows)}
        for c in problem.customers
    ]
    assert count_feasible_plans(
        problem.replace(customers=customers, vehicle_types=[*problem.vehicle_types, *roomy]), 30
    )


@pytest.mark.parametrize("rounding", ["none", "nearest", "truncate1"])
@pytest.mark.parametrize("on_globe", [False, True])
def test_distances_on_demand_equal_those_of_check(monkeypatch, rounding, on_globe):
    monkeypatch.setattr("matheur.kernels.problem.MOST_PLACES_IN_A_MATRIX", 0)
    problem = matheur.generate("cvrp", customers=30).replace(rounding=rounding)
    if on_globe:
        problem = problem.replace(
            **{
                section: [
                    dict(p) | {"x": None, "y": None, "lat": p.y / 2, "lon": p.x} for p in getattr(problem, section)
                ]
                for section in ("depots", "customers")
            }
        )
    assert count_feasible_plans(problem, looks=15) > 0


def test_a_plan_with_more_visits_than_there_is_room_for_is_taken_in():
    problem = matheur.generate("split", customers=1, capacity=100)
    arrays = ProblemArrays(problem)
    annealer = annealer_for(arrays)
    [tour] = annealer.current()
    annealer.load([tour._replace(amounts=np.ones((1, 1)))] * int(arrays.quantity[1]), whole_problem(arrays))
    assert [tour.amounts.sum() for tour in annealer.best().tours] == [arrays.quantity[1]]
