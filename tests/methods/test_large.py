"""What only large problems use: no matrix, the savings start, and long routes that are not scanned whole."""

from types import SimpleNamespace

import pytest

import matheur
from matheur.core.arrays import ProblemArrays
from matheur.core.results import is_feasible
from matheur.core.routes import tours_of
from matheur.generator import KINDS
from matheur.kernels.problem import kernel_problem_of
from matheur.methods.hybrid import regions
from matheur.methods.hybrid.renumbering import Renumbering
from matheur.search.savings import savings_plan
from tests.builders import problem, solve

SHORT_OF_SOME_TYPE = "mixed-fleet", "measures", "open-routes", "working-day"


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("roads", "stock")])
def test_every_kind_without_a_matrix(kind):
    instance = matheur.generate(kind, customers=1600, depots=1 if "windows" in kind else 3)
    arrays = ProblemArrays(instance)
    assert not len((kernel_problem := kernel_problem_of(arrays)).distances)
    assert is_feasible(arrays, savings_plan(arrays, kernel_problem)) or kind in SHORT_OF_SOME_TYPE
    result = solve(instance, 1500, workers=2)
    assert 0 < result.lower_bound < result.cost < result.history[0][1] + 1e-6


def test_long_routes_improve():
    instance = matheur.generate("cvrp", customers=1600, capacity=3000)
    assert solve(instance, 6000, bound=False).cost < 0.99 * solve(instance, 1, bound=False).cost


def test_savings_keep_direction_fleet_and_stock():
    one_way = [[0, 5, 5, 5], [5, 0, 9, 9], [5, 1, 0, 9], [5, 9, 1, 0]]
    arrays = ProblemArrays(problem([{}] * 3, distances=one_way))
    assert [tour.stops for tour in savings_plan(arrays, kernel_problem_of(arrays))] == [(3, 2, 1)]
    orders = [{"x": 5, "demand": size} for size in (3, 4, 5)]
    for scarce in problem(orders, [{"capacity": 5, "count": 2}]), problem(orders, [{"capacity": 5}], [{"stock": 9}]):
        arrays = ProblemArrays(scarce)
        assert [tour.stops for tour in savings_plan(arrays, kernel_problem_of(arrays))] == [(3,), (2,)]


def test_renumbering_keeps_the_start_and_the_products():
    orders = [{"id": f"c{i}", "x": -i, "demand": {"b": 2, "a": 1} if i else {"a": 3}} for i in range(450)]
    instance = problem(orders, [{"capacity": 40}], split="any")
    order = Renumbering(ProblemArrays(instance))
    assert order.arrays.ids != ProblemArrays(instance).ids
    start = solve(instance, 300)
    tours = tours_of(ProblemArrays(instance), start.routes)
    assert is_feasible(order.arrays, order.inward(tours))
    assert [tour.stops for tour in order.outward(order.inward(tours))] == [tour.stops for tour in tours]
    assert solve(instance, 1, start=start).cost <= start.cost


@pytest.mark.parametrize(("seconds_per_route", "end"), [(1e-4, 1), (1e-2, 0.753), (1, 0.5)])
def test_time_is_kept_for_writing_out_many_routes(seconds_per_route, end, monkeypatch):
    run = SimpleNamespace(iterations=None, budget=100, seconds=0, seconds_left=100)
    monkeypatch.setattr(regions, "route_of", lambda *_: setattr(run, "seconds", run.seconds + seconds_per_route))
    team = SimpleNamespace(run=run, arrays=None, leading_tours=[None] * 1000)
    assert regions._end_of_search(team) == pytest.approx(end)
