"""Building, extending, solving and exporting models, and the method `milp`."""

import runpy
import sys
from math import inf

import highspy
import networkx as nx
import pyomo.environ as pyo
import pytest

import matheur
from matheur import models
from tests.builders import INSTANCES, ROOT, problem, solve

LINE = problem([{"x": 1, "demand": 1}, {"x": 2, "demand": 1}, {"x": 3, "demand": 1}], [{"capacity": 3}])


@pytest.mark.parametrize("script", sorted((ROOT / "models").glob("*.py")), ids=lambda path: path.stem)
def test_the_scripts_reach_an_optimum(script, capsys):
    runpy.run_path(script, run_name="__main__")
    assert "optimal" in capsys.readouterr().out


@pytest.mark.parametrize("solver", ["highs", "cpsat", "appsi_highs"])
def test_milp_proves_with_each_solver(solver):
    if solver == "cpsat":
        pytest.importorskip("ortools")
    result = matheur.solve(LINE, method="milp", solver=solver)
    assert (result.status, result.cost, result.gap) == ("optimal", 6, pytest.approx(0, abs=1e-6))
    assert solver in result.bound_source


def test_cpsat_without_ortools_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools", None)
    with pytest.raises(matheur.InputError, match="'cpsat' needs the package ortools"):
        matheur.solve(LINE, method="milp", solver="cpsat")


@pytest.mark.parametrize(
    ("kind", "smallest"), [("mixed-fleet", "salhi"), ("soft-windows", "general"), ("stock", "witteveen-te-wierik")]
)
def test_the_smallest_formulation_is_the_default(kind, smallest):
    assert models.build(matheur.generate(kind, customers=8)).name == smallest


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"formulation": "salhi"}, "'salhi' cannot honour time windows.*'xu-jiang'"),
        ({"formulation": "sahli"}, "did you mean 'salhi'"),
        ({"solver": "nobody"}, "does not know"),
        ({"solver": "cpsat", "formulation": "xu-jiang"}, "circuit model of its own"),
        ({"method": "hybrid", "solver": "highs"}, "belongs to the methods 'milp'"),
    ],
)
def test_refusals(options, phrase):
    with pytest.raises(matheur.InputError, match=phrase):
        matheur.solve(problem([{"latest": 5}]), **{"method": "milp"} | options)


def test_a_model_too_large_is_refused():
    with pytest.raises(matheur.InputError, match=r"variables.*'hybrid'"):
        matheur.solve(matheur.generate("cvrp", customers=5000), method="milp")


def test_an_added_constraint_on_times_is_kept():
    model = models.build(problem([{"x": 1, "latest": 90}, {"x": 2}]), "general")
    model.not_too_soon = pyo.Constraint(expr=model.start["a", 0] >= 50)
    result = models.solve(model)
    assert result.status == "optimal" and result.cost == 4
    assert next(stop.start for stop in result.routes[0].stops if stop.customer == "a") >= 50 - 1e-6


def test_an_added_constraint_can_make_the_model_infeasible():
    model = models.build(LINE, "salhi")
    model.cheap = pyo.Constraint(expr=model.cost.expr <= 5)
    assert models.solve(model).status == "infeasible"


def test_another_objective_gives_a_plan_but_no_bound():
    model = models.build(LINE, "salhi")
    model.cost.deactivate()
    model.most_routes = pyo.Objective(expr=model.routes[0], sense=pyo.maximize)
    result = models.solve(model)
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 12, None)


def test_subtours_are_cut_on_demand():
    model = models.build(problem([{"x": 50}, {"x": 51}, {"x": 52}, {"x": -9}, {"x": -10}]), "vidal")
    model.no_subtour.deactivate()
    assert models.solve(model).cost == 124 and len(model.subtour_cuts)


def test_a_cap_on_vehicles_is_never_silent():
    star = [[0, 1, 1], [1, 0, 50], [1, 50, 0]]
    capped = models.solve(models.build(problem([{}] * 2, distances=star), "vidal", vehicles=1))
    assert (capped.status, capped.cost, capped.lower_bound) == ("feasible", 52, 4) and "cap" in capped.reasons[0]
    too_few = problem([{"x": 1, "demand": 2}] * 2, [{"capacity": 3}])
    assert models.solve(models.build(too_few, "vidal", vehicles=1)).status == "unknown"


def test_an_interrupt_keeps_the_plan_and_the_bound():
    def on_progress(progress):
        if progress.lower_bound:
            raise KeyboardInterrupt

    instance = matheur.generate("mixed-fleet", customers=18)
    result = matheur.solve(instance, method="milp", time_limit=600, on_progress=on_progress)
    assert result.interrupted and 0 < result.lower_bound < result.cost


@pytest.mark.parametrize("extension", [".lp", ".mps"])
def test_an_exported_model_is_whole(extension, tmp_path):
    odd = problem([{"id": "a b", "x": 50}, {"id": "a_b", "x": 51}, {"id": "é:\n", "x": 52}])
    models.write(models.build(odd, "vidal"), tmp_path / f"model{extension}")
    highs = highspy.Highs()
    highs.setOptionValue("threads", 1)
    highs.readModel(str(tmp_path / f"model{extension}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(104)


def test_set_partitioning_agrees_with_recombine():
    instance = matheur.read(INSTANCES / "mixed-fleet.json")
    plans = [solve(instance, 30, seed=seed) for seed in range(6)]
    result = models.solve(models.set_partitioning(instance, plans))
    assert result.cost == pytest.approx(matheur.recombine(instance, plans).cost)
    assert result.cost <= min(plan.cost for plan in plans) + 1e-9 and result.lower_bound is None


def test_the_shortest_path_agrees_with_split_and_networkx():
    instance = matheur.generate("mixed-fleet", customers=14, seed=3)
    instance = instance.replace(vehicle_types=[dict(vehicle) | {"count": None} for vehicle in instance.vehicle_types])
    tour = [customer.id for customer in instance.customers]
    model, graph = models.shortest_path(instance, tour), nx.DiGraph()
    graph.add_weighted_edges_from((i, j, model.route_cost[i, j]) for i, j in model.routes)
    shortest = nx.shortest_path_length(graph, 0, 14, "weight")
    assert shortest < inf
    assert models.solve(model).cost == pytest.approx(shortest) == matheur.heuristics.split(instance, tour).cost
