"""From a Pyomo model to routes: cuts at the root, then the solver, until its answer is a plan."""

from collections.abc import Callable, Sequence
from math import inf
from typing import Any

from matheur.arguments import require_names
from matheur.check import check
from matheur.conclusion import conclude, is_plan, require_valid_start
from matheur.errors import InputError, figure, named
from matheur.itinerary import route_of, tours_of
from matheur.models.solvers import Highs, PyomoSolver, require_solver
from matheur.run import Bound, Outcome, Run, new_run
from matheur.solution import Progress, Result
from matheur.tables import Tables, Tour

MOST_CUT_ROUNDS = 50
CUTTING_SHARE = 0.25  # of the time


def solve(
    model: Any,
    *,
    time_limit: float | None = None,
    solver: str = "highs",
    start: Result | None = None,
    gap: float = 0,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Solve a model from `build`, with whatever was added to it. The status and the bound are those of that model.

    `start` is a plan to begin from; the solver drops it if it breaks an added constraint.
    """
    if not hasattr(model, "reading"):
        raise InputError(f"a model from matheur.models is needed, not {type(model).__name__}")
    require_names(solver=solver)
    if solver == "cpsat":
        raise InputError("'cpsat' cannot see a Pyomo model; use matheur.solve(problem, method='milp', solver='cpsat')")
    tables, run = model.reading.tables, new_run(time_limit, workers=1, gap=gap, on_progress=on_progress)
    if start is not None:
        require_valid_start(tables.problem, start)
    with run.catching_ctrl_c():
        outcome = optimise(model, run, solver, [] if start is None else tours_of(tables, start.routes))
        if outcome.tours and model.reading.is_extended(model) and (times := model.reading.times(model)):
            # Added constraints may be about times, so the model's own are kept.
            routes = [route_of(tables, tour, starts) for tour, starts in zip(outcome.tours, times, strict=True)]
            if not check(tables.problem, Result(routes=routes)).violations:
                return conclude(tables, run, "milp", outcome._replace(tours=None), [routes], retime=False)
        return conclude(tables, run, "milp", outcome)


def optimise(model: Any, run: Run, solver_name: str, start: Sequence[Tour]) -> Outcome:
    reading, bound, tours, nodes = model.reading, -inf, None, 0
    honest = reading.prices_plans(model)
    solver: Highs | PyomoSolver
    if solver_name == "highs":
        solver = Highs(model, run, reports=honest and reading.beyond == inf)
        bound = _cut_at_the_root(model, run, solver)
    else:
        require_solver(solver_name)
        solver = PyomoSolver(model, run, solver_name)
    while tours is None and run.seconds_left > 0:
        attempt = solver.solve(reading.start_values(model, start) if start else [])
        bound, nodes = max(bound, attempt.bound), nodes + attempt.nodes
        if not attempt.found:
            break
        if is_plan(reading.tables, found := reading.tours(model)):
            tours = found
        elif model.rejected_plans.active and len(model.rejected_plans) < MOST_CUT_ROUNDS:
            solver.add(reading.cut(model) or [reading.reject(model)])
        else:
            return Outcome(None, ["The model's solutions break the problem's rules; was a constraint taken out?"])
    if not honest and bound < inf:
        bound = -inf
    if tours and reading.is_extended(model):
        bound = _without_forced_waste(model, tours, bound)
    return outcome_of(reading.tables, tours, Bound(bound, f"{model.name} with {solver_name}"), reading.beyond, nodes)


def outcome_of(tables: Tables, tours: Sequence[Tour] | None, bound: Bound, beyond: float, nodes: int) -> Outcome:
    """`beyond` is the least cost of the plans that the model leaves out."""
    reasons = []
    if -inf < beyond < bound.value:
        reasons.append(f"The cap on vehicles may cut off cheaper plans, down to a cost of {figure(round(beyond, 2))}.")
    if tours is None and bound.value == inf:
        customers = named("customer", tables.ids[len(tables.depots) :])
        fleet = named("vehicle type", tables.vehicle_ids)
        reasons.append(f"The model ({bound.source}) has no solution that serves {customers} with {fleet}.")
    elif tours is None:
        reasons.append(f"The solver ({bound.source}) found no plan in time; the method 'hybrid' may.")
    bound = bound._replace(value=min(bound.value, beyond))
    return Outcome(tours, reasons, tours is None and bound.value == inf, nodes, bound)


def _cut_at_the_root(model: Any, run: Run, solver: Highs) -> float:
    """Returns the value of the last relaxation."""
    values, deadline = [-inf] * 3, run.seconds + CUTTING_SHARE * run.seconds_left
    while len(values) < MOST_CUT_ROUNDS and (attempt := solver.relax()).found:
        values.append(attempt.bound)
        stalled = values[-1] - values[-4] <= 1e-4 * abs(values[-1]) and len(values) > 10
        if stalled or run.seconds > deadline or not (rows := model.reading.cut(model)):
            break
        solver.add(rows)
    return values[-1]


def _without_forced_waste(model: Any, tours: Sequence[Tour], bound: float) -> float:
    """An added constraint can inflate the objective but not the plan's cost; the bound is then of no use."""
    tables, times = model.reading.tables, model.reading.times(model) or [None] * len(tours)
    cost = sum(route_of(tables, tour, starts).cost or 0 for tour, starts in zip(tours, times, strict=True))
    return bound if bound <= cost * (1 + 1e-6) else -inf
