"""Every argument of every public function and record, with values that it has to refuse by name."""

import inspect
import math
import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import matheur
from matheur import heuristics, models
from tests.builders import plan, problem

PROBLEM = problem([{"x": 1}, {"y": 1}])
PLAN = plan(("hub", "van", 0, [("a", 1, 0), ("b", 3, 0)]))
MODEL = models.build(PROBLEM)

ODD = [object(), math.nan, 1j, [[1], [1, 2], None], {"a": []}]
NAME = [*ODD, True, np.array([1, 2])]
NUMBER = [*NAME, "many", math.inf]
AMOUNT = [*NUMBER, -1]
WHOLE = [*NUMBER, 1.5]
COUNT = [*WHOLE, -1]
THING = [*NAME, "nonsense", 7]
FLAG = [*ODD, "nonsense", 7, np.array([1, 2])]
LIST = [*ODD, True, "nonsense", 7, np.array(7)]

BAD_VALUES = {  # by the names of the arguments
    "id name customer depot end vehicle_type method bound_source version source": NAME,
    "x y lat lon start departure arrival wait load distance cost lower_bound gap seconds delivered": NUMBER,
    "open close stock capacity demand service earliest latest finish_by early_penalty late_penalty": AMOUNT,
    "fixed_cost distance_cost max_distance max_duration overtime_penalty speed": AMOUNT,
    "time_limit margin penalty ratio": AMOUNT,
    "pickup skip_penalty time_cost shift_start shift_end release reload_time": AMOUNT,
    "speed_factor": [*AMOUNT, 0],
    "sizes pickup_sizes capacities loads": [*THING, {"kg": "many"}],
    "needs skills unserved": [*ODD, True, "nonsense", 7, [""]],
    "windows": [*LIST, [1, 2], [[2, 1]], [[1, None]], [[3, 4], [1, 2]], [[1, 3], [2, 4]]],
    "breaks reloads": [*LIST, ["soon"], [{"earliest": 2, "latest": 1, "duration": 1}], [{"duration": 1}]],
    "seed workers iterations trip": WHOLE,
    "max_trips": [*COUNT, 0],
    "count products vehicles neighbours max_stops": COUNT,
    "clock interrupted bound recombine rotations partial returns": FLAG,
    "format split rounding status stage kind formulation solver extra vehicle_extra parameters": THING,
    "problem result model path ax on_progress client date units columns": THING,
    "scheduler": [*NAME, 7, ""],
    "depots vehicle_types customers stops routes plans reasons history giant_tour giant_tours first second": LIST,
    "distances durations": [*LIST, [np.array(7)], SimpleNamespace(columns=[])],
    "cuts": [*LIST, (1,), (0, 1, 2), (0.5, 1), (2, 1), (0, 3), (False, True), (None, 1)],
    "positions": [*LIST, [2], [-3], [0.5], [True, False]],
}
BAD = {name: values for names, values in BAD_VALUES.items() for name in names.split()}

ON_PROBLEM = {"problem": PROBLEM}
ON_TOUR = ON_PROBLEM | {"giant_tour": ["a", "b"]}
PARENTS = {"first": ["a", "b"], "second": ["b", "a"]}
CALLS = [  # each with the arguments that it cannot do without
    (matheur.Customer, {"id": "a"}),
    (matheur.Depot, {"id": "hub"}),
    (matheur.VehicleType, {"id": "van"}),
    (matheur.Problem, {name: getattr(PROBLEM, name) for name in ("depots", "vehicle_types", "customers")}),
    (matheur.Stop, {"customer": "a", "start": 0, "delivered": 0}),
    (matheur.Route, {"depot": "hub", "vehicle_type": "van", "departure": 0, "stops": []}),
    (matheur.Result, {"routes": []}),
    (matheur.Progress, {"stage": "searching", "seconds": 0, "iterations": 0, "cost": None}),
    (matheur.check, ON_PROBLEM | {"result": PLAN}),
    (matheur.generate, {"kind": "stock"}),
    (matheur.lower_bound, ON_PROBLEM),
    (matheur.plot, ON_PROBLEM),
    (matheur.recombine, ON_PROBLEM | {"plans": [PLAN]}),
    (matheur.solve, ON_PROBLEM),
    (models.build, ON_PROBLEM),
    (models.set_partitioning, ON_PROBLEM | {"routes": [PLAN]}),
    (models.shortest_path, ON_TOUR),
    (models.solve, {"model": MODEL}),
    (models.write, {"model": MODEL, "path": "model.lp"}),
    (heuristics.arc_costs, ON_TOUR),
    (heuristics.borderline, ON_PROBLEM),
    (heuristics.improve, ON_TOUR),
    (heuristics.lin_kernighan, ON_TOUR),
    (heuristics.nearest_neighbour, ON_PROBLEM),
    (heuristics.obx, PARENTS),
    (heuristics.ox, PARENTS),
    (heuristics.pmx, PARENTS),
    (heuristics.split, ON_TOUR),
    (heuristics.split_costs, ON_PROBLEM | {"giant_tours": [["a", "b"]]}),
    (heuristics.sweep, ON_PROBLEM),
]
EXCEPTIONS = {  # where an argument differs from its namesakes
    (matheur.generate, "customers"): COUNT,
    (matheur.generate, "depots"): COUNT,
    (heuristics.ox, "seed"): [value for value in COUNT if not isinstance(value, np.ndarray)],
    (models.write, "path"): [*NAME, 7, b"model.lp", "mo\0del.lp"],
}
EXCEPTIONS |= {(crossover, "seed"): EXCEPTIONS[heuristics.ox, "seed"] for crossover in (heuristics.obx, heuristics.pmx)}


def refusal(function, *arguments, **options):
    with pytest.raises(matheur.InputError) as raised:
        function(*arguments, **options)
    return str(raised.value)


def names(message, argument):
    return re.search(argument.removesuffix("s").replace("_", "[ _]"), message, re.IGNORECASE)


@pytest.mark.parametrize(("function", "needed"), CALLS, ids=[f"{f.__module__}.{f.__name__}" for f, _ in CALLS])
def test_bad_values_are_refused_by_name(function, needed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for argument in inspect.signature(function).parameters:
        nothing = [] if needed.get(argument) is None else [None]
        for value in EXCEPTIONS.get((function, argument), BAD[argument]) + nothing:
            assert names(refusal(function, **needed | {argument: value}), argument), value


def test_the_table_has_every_public_name():
    public = {getattr(package, name) for package in (matheur, models, heuristics) for name in package.__all__}
    about_files = {matheur.read, matheur.read_solution, matheur.write}
    only_given_out = {matheur.InputError, matheur.Verdict, matheur.__version__}
    assert public - about_files - only_given_out == {function for function, _ in CALLS}


STOP = {"customer": "a", "start": "soon", "delivered": 0}
FRAME = pd.DataFrame({"id": ["a"], "x": [0], "y": [0]})
MESSAGES = {
    "Customer 'mill', demand: must not be negative, but is -1": lambda: matheur.Customer(id="mill", demand=-1),
    "Depot 'hub': unknown field 'stok'; did you mean 'stock'?": lambda: matheur.Depot(id="hub", stok=1),
    "id: is missing": matheur.VehicleType,
    "customers[1] ('b'), demand: must be a number, not True": lambda: problem([{}, {"demand": True}]),
    "routes[0], stops[0], start: must be a number, not 'soon'": lambda: plan(("hub", "van", 0, [STOP.values()])),
    "unknown field 'spilt'; did you mean 'split'?": lambda: PROBLEM.replace(spilt="any"),
    "clock: must be true or false, not 'x'": lambda: PROBLEM.replace(clock="x"),
    "depots: must be a list, not 7": lambda: PROBLEM.replace(customers=FRAME, depots=7),
    "name: cannot be changed; make a new record": lambda: setattr(PROBLEM, "name", "other"),
    "cost: cannot be changed; make a new record": lambda: delattr(PLAN, "cost"),
    "start: must be a number, not 'soon'": lambda: matheur.Stop.model_validate(STOP),
    "routes: is missing": lambda: matheur.Result.model_validate_json("{}"),
}


@pytest.mark.parametrize("message", MESSAGES)
def test_a_record_tells_the_place_and_the_cause_once(message):
    assert refusal(MESSAGES[message]) == message


def test_options_are_refused_by_the_methods_that_take_them():
    for method, argument in ("milp", "formulation"), ("milp", "solver"), ("ivns", "parameters"), ("ivns", "recombine"):
        for value in BAD[argument]:
            assert names(refusal(matheur.solve, PROBLEM, method=method, **{argument: value}), argument), value


def test_a_model_that_the_format_cannot_hold(tmp_path):
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.cost = pyo.Objective(expr=model.x**3)
    assert "the model cannot be written as '.lp'" in refusal(models.write, model, tmp_path / "cubic.lp")


def test_loose_but_clear_values_are_accepted():
    assert matheur.Stop(customer=7, start="1.5", delivered=np.int64(2), colour="red").start == 1.5
    assert heuristics.split(PROBLEM, "ab", rotations=np.True_).cost == heuristics.split(PROBLEM, iter("ab")).cost
    assert heuristics.obx([1, 2, 3], [3, 2, 1], positions=[0.0, -1]).tolist() == [3, 2, 1]
