"""Recombination and Split by way of the Pyomo models."""

import sys
import threading
from math import inf

import numpy as np
import pytest

import matheur
from matheur import models
from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from matheur.methods import papers, subproblems
from matheur.partitioning.program import Program
from tests.builders import problem, solve
from tests.methods.test_solver_failures import pretend, says_failed
from tests.tiny import tiny_problem

BY_MODEL = {"method": "chu-beasley", "parameters": {"split": "model", "population": 2}}


@pytest.fixture
def solved_models(monkeypatch):
    """The name of each model that a solver is given, with the solver's."""
    names, usual = [], subproblems.optimise
    monkeypatch.setattr(
        subproblems,
        "optimise",
        lambda m, run, solver, start: names.append((m.name, solver)) or usual(m, run, solver, start),
    )
    return names


@pytest.mark.parametrize("split", ["none", "by_product", "any"])
def test_the_model_recombines_as_well_as_the_direct_way(split, solved_models):
    compared = 0
    for seed in range(6):
        instance = tiny_problem(seed, split, stock=seed % 2 == 0, soft=seed % 3 == 0)
        names = [customer.id for customer in instance.customers]
        routes = [[[name] for name in names], [names[i : i + 2] for i in range(len(names))]]
        direct, by_model = (matheur.recombine(instance, routes, solver=solver) for solver in (None, "highs"))
        assert (by_model.cost or inf) == pytest.approx(direct.cost or inf) and by_model.reasons == direct.reasons
        compared += direct.cost is not None
    assert compared >= 3 and len(solved_models) >= compared


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
@pytest.mark.parametrize(
    ("demands", "capacity", "split", "routes", "loads"),
    [
        ([2, 2, 2], 3, "any", ["a", "b", "c", "ab", "bc"], [3, 3]),
        ([10], 3, "any", ["a"], [1, 3, 3, 3]),
        ([0.25, 0.75], 0.5, "any", ["ab"], [0.5, 0.5]),
        ([{"rice": 2, "salt": 2}], 3, "by_product", ["a"], [2, 2]),
    ],
)
def test_the_model_chooses_the_quantities(demands, capacity, split, routes, loads, solver, monkeypatch):
    monkeypatch.delattr(Program, "solve")  # which could mend them
    instance = problem([{"x": 1, "demand": demand} for demand in demands], [{"capacity": capacity}], split=split)
    routes = [list(route) for route in routes]
    public = models.solve(models.set_partitioning(instance, routes), solver=solver)
    for result in public, matheur.recombine(instance, routes, solver=solver):
        assert sorted(route.load for route in result.routes) == pytest.approx(loads)


def test_a_papers_method_recombines_by_the_model(solved_models):
    instance = matheur.generate("cvrp", customers=30)
    direct = solve(instance, 20, method="chu-beasley", recombine=True)
    assert not solved_models
    by_model = solve(instance, 20, method="chu-beasley", recombine=True, solver="highs")
    assert solved_models == [("set partitioning", "highs")] and by_model.cost == pytest.approx(direct.cost)


def test_a_failing_solver_leaves_the_plan_of_the_search(monkeypatch):
    pretend(monkeypatch, OSError("no licence"))
    result = solve(problem([{"x": 1}, {"x": 2}]), 1, recombine=True, solver="other", **BY_MODEL)
    assert result.cost == 4 and says_failed(result)


def ends_by_model(instance, tour, solver="highs", run=None):
    return subproblems.ModelSplit(ProblemArrays(instance), run or Run(), solver, threading.Lock())(np.array(tour))


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_the_example_of_prins(solver):
    distances = np.full((6, 6), 99.0) * (1 - np.eye(6))
    distances[0, 1:] = distances[1:, 0] = 20, 25, 30, 40, 35
    distances[range(1, 5), range(2, 6)] = 10, 30, 25, 15
    instance = problem([{"demand": demand} for demand in (5, 4, 4, 2, 7)], [{"capacity": 10}], distances=distances)
    assert ends_by_model(instance, range(1, 6), solver) == [2, 3, 5]
    by_model = models.solve(models.shortest_path(instance, "abcde"), solver=solver)
    assert by_model.cost == matheur.heuristics.split(instance, "abcde").cost == 205


def test_no_path_or_no_time_gives_no_ends():
    far = problem([{"x": 1}, {"x": 9}], [{"max_distance": 5}])
    assert ends_by_model(far, [1, 2]) is None
    assert ends_by_model(problem([{"x": 1}]), [1], run=Run(interrupted=True)) is None


def test_the_model_splits_at_the_cost_of_bellman():
    instance = matheur.generate("multi-depot", customers=15, seed=4)
    lorry = {"id": "lorry", "capacity": 90, "fixed_cost": 30, "distance_cost": 1.1}
    instance = instance.replace(vehicle_types=[{"id": "van", "capacity": 40, "max_distance": 150}, lorry])
    random = np.random.default_rng(0)
    for tour in (random.permutation([customer.id for customer in instance.customers]).tolist() for _ in range(3)):
        by_model = models.solve(models.shortest_path(instance, tour))
        assert by_model.cost == pytest.approx(matheur.heuristics.split(instance, tour).cost)


@pytest.mark.parametrize("solver", [None, "appsi_highs"])
def test_chu_beasley_splits_each_tour_by_the_model(solver, solved_models, monkeypatch):
    def listen(_):
        assert sys.stdout is stdout and threading.current_thread() is threading.main_thread()

    monkeypatch.setattr("matheur.core.run.SECONDS_BETWEEN_REPORTS", 0.002)
    instance, stdout = matheur.generate("multi-depot", customers=10, seed=1), sys.stdout
    by_model = solve(instance, 3, workers=2, solver=solver, on_progress=listen, **BY_MODEL)
    assert len(solved_models) >= 2 * (2 + 3) and set(solved_models) == {("shortest path", solver or "highs")}
    bellman = solve(instance, 3, workers=2, method="chu-beasley", parameters={"population": 2})
    assert by_model.cost == pytest.approx(bellman.cost)


@pytest.mark.parametrize(
    ("customers", "options", "phrase"),
    [
        (101, BY_MODEL, "split=model takes up to 100 customers, not 101"),
        (5, BY_MODEL | {"solver": "cpsat"}, "'cpsat' cannot see a Pyomo model"),
        (5, {"method": "chu-beasley", "solver": "highs"}, "no use for 'solver' without 'recombine' or .* split=model"),
        (5, {"method": "ivns", "solver": "highs"}, "no use for 'solver' without 'recombine'$"),
        (5, {"method": "ivns", "solver": "nobody", "recombine": True}, "Pyomo does not know it"),
    ],
)
def test_refusals_come_before_the_search(customers, options, phrase, monkeypatch):
    monkeypatch.delattr(papers, "published")
    with pytest.raises(matheur.InputError, match=phrase):
        matheur.solve(matheur.generate("cvrp", customers=customers), **options)


def test_a_rich_problem_is_recombined_only_without_a_solver():
    rich = problem([{"x": 1, "skip_penalty": 9}])
    assert matheur.recombine(rich, [["a"]]).cost == 2
    with pytest.raises(matheur.InputError, match=r"only without a solver: .* cannot honour skip_penalty"):
        matheur.recombine(rich, [["a"]], solver="highs")
