"""The kernels' running totals, held against `check` and against a timing found by linear programming."""

import numpy as np
import pytest

import matheur
from matheur.core.arrays import Tables
from matheur.core.evaluation import route_of
from matheur.core.run import Run
from matheur.generator import KINDS
from matheur.kernels.magnitudes import scale_of
from matheur.kernels.problem import network_of
from matheur.search.annealer import Annealer, everything
from tests.tiny import tiny_problem


def annealer_for(tables):
    kernel_problem = network_of(tables)
    annealer = Annealer(kernel_problem, scale_of(tables, kernel_problem), np.random.SeedSequence(1), Run())
    annealer.construct([], everything(tables))
    annealer.load(annealer.current(), everything(tables))
    return annealer


def count_sound_plans(problem, looks):
    """Asserts at each look that the kernel and `check` agree on whether the plan is sound, and on its cost."""
    tables = Tables(problem)
    annealer, sound = annealer_for(tables), 0
    for _ in range(looks):
        annealer.run(70, 1.0, 0.2, 0.0)
        current = annealer.search.current
        verdict = matheur.check(problem, matheur.Result(routes=[route_of(tables, t) for t in annealer.current()]))
        assert bool(verdict.violations) == bool(current.broken or current.shortage)
        if not verdict.violations:
            sound += 1
            assert current.cost == pytest.approx(verdict.cost, abs=1e-5)
    return sound


@pytest.mark.parametrize("kind", KINDS)
def test_running_cost_equals_checked_cost(kind):
    assert count_sound_plans(matheur.generate(kind, customers=40, seed=2), looks=25) > 0


@pytest.mark.parametrize("split", ["none", "by_product", "any"])
def test_running_cost_equals_checked_cost_with_features_mixed(split):
    assert sum(count_sound_plans(tiny_problem(seed, split, seed % 2, True), looks=5) for seed in range(40)) > 40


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
    assert count_sound_plans(problem, looks=15) > 0


def test_a_plan_with_more_visits_than_there_is_room_for_is_taken_in():
    problem = matheur.generate("split", customers=1, capacity=100)
    tables = Tables(problem)
    annealer = annealer_for(tables)
    [tour] = annealer.current()
    annealer.load([tour._replace(amounts=np.ones((1, 1)))] * int(tables.size[1]), everything(tables))
    assert [tour.amounts.sum() for tour in annealer.best().tours] == [tables.size[1]]
