"""A solver that fails is reported as failed, and proves nothing."""

from types import SimpleNamespace

import highspy
import pytest

import matheur
from matheur import models
from matheur.core.arrays import ProblemArrays
from matheur.core.graph import Graph
from matheur.core.run import Run
from matheur.models import circuits, solvers
from matheur.models.vehicles import fleet_for
from tests.builders import problem, solve

LINE = problem([{"x": x, "demand": 2} for x in (1, 2, 3)], [{"capacity": 5}])
TOO_FEW = problem([{"x": 1, "service": 1, "latest": 1}] * 2, [{"count": 1}])


@pytest.fixture(params=["kSolveError", "kInfeasible"])
def broken_highs(request, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: getattr(highspy.HighsModelStatus, request.param))


def says_failed(result):
    return any("failed" in reason for reason in result.reasons)


@pytest.mark.parametrize("method", ["hybrid", "exact", "milp"])
def test_the_search_goes_on_without_highs(method, broken_highs):
    result = solve(LINE, method=method)
    assert (result.status, result.cost) == ("feasible", 8) and says_failed(result)
    result = solve(TOO_FEW, method=method)
    assert result.status == "unknown" and says_failed(result)


def test_a_failure_is_not_a_lack_of_time(broken_highs):
    for result in models.solve(models.build(LINE)), matheur.recombine(LINE, [[["a"], ["b", "c"]]]):
        assert result.status == "unknown" and says_failed(result) and "in time" not in str(result.reasons)


def pretend(monkeypatch, ending, bound=None):
    def answer(*_, **__):
        if isinstance(ending, Exception):
            raise ending
        verdict = SimpleNamespace(termination_condition=ending)
        return SimpleNamespace(solver=verdict, solution=[], problem=SimpleNamespace(lower_bound=bound))

    monkeypatch.setattr(solvers, "require_solver", lambda _: SimpleNamespace(solve=answer))


def test_another_solvers_infeasible_is_no_proof(monkeypatch):
    pretend(monkeypatch, "infeasible")
    for result in models.solve(models.build(LINE), solver="other"), solve(LINE, method="milp", solver="other"):
        assert result.cost == 8 and "could not confirm" in result.reasons[0]
    assert "highs" in models.solve(models.build(TOO_FEW), solver="other").reasons[0]


@pytest.mark.parametrize("ending", ["error", OSError("no licence"), "maxTimeLimit"])
def test_another_solver_fails(ending, monkeypatch):
    pretend(monkeypatch, ending, bound=1e9)
    result = solve(LINE, method="milp", solver="other")
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 8, None) and says_failed(result)


def test_cpsat_keeps_the_routes_when_only_its_packing_fails(monkeypatch):
    """As if its rounding had let both products onto the first of two equal routes."""
    usual = circuits.CircuitModel.tours

    def overloaded(model, solver):
        first, *others = usual(model, solver)
        return [first._replace(amounts=model.arrays.demand[1:]), *(t._replace(amounts=0 * t.amounts) for t in others)]

    monkeypatch.setattr(circuits.CircuitModel, "tours", overloaded)
    orders = [{"x": 1, "demand": {"rice": 2, "salt": 2}}]
    roads = Graph(ProblemArrays(problem(orders, [{"capacity": 3, "count": 2}], split="by_product")))
    found = circuits.solve_circuits(roads, fleet_for(roads), Run(time_limit=60), ())
    assert len(found.tours) == 2 and found.bound.value == pytest.approx(4)
