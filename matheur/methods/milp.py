"""The method `milp`: a short search for a start, then a compact model."""

import sys
from collections.abc import Sequence
from importlib.util import find_spec
from math import inf

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost
from matheur.core.features import CLASSIC, features_of, require_ability
from matheur.core.results import is_refuted
from matheur.core.run import Outcome, Run, SolverFailure
from matheur.core.tours import Tour
from matheur.inputs.errors import InputError
from matheur.methods.hybrid.method import hybrid
from matheur.models.catalogue import (
    FORMULATIONS,
    MOST_VARIABLES,
    PROVABLE,
    ModelSpec,
    least_variables,
    model_of,
    require_formulation,
    require_room,
    require_small,
    spec_for,
)
from matheur.models.vehicles import fleet_for

START_ITERATIONS = 600  # per customer
START_SHARE = 0.2  # of the time, at most
VARIABLES_PER_SECOND = 20_000  # as Pyomo builds and compiles them
SECONDS_TO_IMPORT = 0.5


def admit(arrays: ProblemArrays, run: Run) -> None:
    formulation, solver = run.options.get("formulation"), run.options.get("solver", "highs")
    if solver == "cpsat" and formulation not in (None, "general"):
        raise InputError(f"'cpsat' has a circuit model of its own for every problem, so it cannot use '{formulation}'")
    if solver == "cpsat" and not find_spec("ortools"):
        raise InputError("the solver 'cpsat' needs the package ortools, which is not installed; use 'highs'")
    if solver not in ("highs", "cpsat"):
        from matheur.models.solvers import require_solver

        require_solver(solver)
    if solver == "cpsat":
        require_ability(arrays, "solver", solver, {"cpsat": CLASSIC, "highs": FORMULATIONS["general"]})
    if run.partial and (solver == "cpsat" or formulation not in (None, "general")):
        raise InputError("a partial plan needs the formulation 'general', and a solver other than 'cpsat'")
    require_formulation(arrays, formulation)
    require_small(spec_for(arrays, formulation, ceiling=0))  # a known plan will say how many vehicles to add


def milp(arrays: ProblemArrays, run: Run, start: Sequence[Tour]) -> Outcome:
    iterations = START_ITERATIONS * len(arrays.customers)
    with run.changed(time_limit=run.seconds + START_SHARE * run.seconds_left, iterations=iterations, bound=False):
        found = hybrid(arrays, run, start)
    return found if found.infeasible else improve(arrays, run, found)


def improve(arrays: ProblemArrays, run: Run, found: Outcome, insist: bool = True) -> Outcome:
    """What was found, with the solver's bound, and with its plan unless that is dearer."""
    cost, solver = total_cost(arrays, found.tours), run.options.get("solver", "highs")
    if not insist and (least_variables(arrays) > MOST_VARIABLES or features_of(arrays) not in PROVABLE):
        return found
    spec = spec_for(arrays, run.options.get("formulation"), ceiling=cost)
    if solver == "cpsat":
        fleet = fleet_for(spec.graph, cost)
        arcs = sum(number * int(spec.graph.usable(*base).sum()) for base, number in fleet.numbers.items())
        spec = spec._replace(fleet=fleet, variables=arcs)
    importing = 0 if ("ortools" if solver == "cpsat" else "pyomo.environ") in sys.modules else SECONDS_TO_IMPORT
    in_time = VARIABLES_PER_SECOND * (run.seconds_left - importing)
    if not insist and spec.variables > min(MOST_VARIABLES, in_time):
        return found
    require_room(spec.variables)
    if spec.variables >= in_time:
        late = "There was no time to build the model; this is what the search for a start found."
        return found._replace(reasons=[*found.reasons, late])
    solved = _solved(spec, run, solver, found.tours or ())
    if solved is None:
        return found
    if is_refuted(solved.bound.value, cost):
        run.remark(SolverFailure(f"'{solver}'", "its bound is above the cost of a checked plan"))
        return found
    solved = solved._replace(bound=max(solved.bound, found.bound))
    if cost < total_cost(arrays, solved.tours):
        return solved._replace(tours=found.tours, reasons=(), infeasible=False)
    return (
        solved
        if cost < inf or solved.infeasible or solved.tours is not None
        else solved._replace(reasons=found.reasons)
    )


def _solved(spec: ModelSpec, run: Run, solver: str, start: Sequence[Tour]) -> Outcome | None:
    """None if the solver failed."""
    with run.surviving_failure():
        if solver == "cpsat":
            from matheur.models.circuits import solve_circuits

            return solve_circuits(spec.graph, spec.fleet, run, start)
        from matheur.models.solving import optimise

        return optimise(model_of(spec), run, solver, start)
    return None
