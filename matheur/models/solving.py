"""From a Pyomo model to routes: cuts at the root, then the solver, until its answer is a plan."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from math import inf
from typing import Any

from matheur.check import check
from matheur.core.evaluation import StatedTimes, cost_of_skipping, total_cost
from matheur.core.results import require_valid_start, result_of
from matheur.core.routes import route_of, tours_of
from matheur.core.run import Bound, Outcome, Run, new_run
from matheur.core.scaling import units_for
from matheur.core.tours import Tour
from matheur.inputs.arguments import require_names
from matheur.inputs.errors import InputError
from matheur.models.outcomes import as_plan, outcome_of
from matheur.models.solvers import Highs, PyomoSolver, require_solver_for_models
from matheur.solution import Progress, Result

MOST_CUT_ROUNDS = 50
CUTTING_SHARE = 0.25  # of the time
USUAL_COSTS = 10, 1e8  # of a plan at the working scale


def solve(
    model: Any,
    *,
    time_limit: float | None = None,
    solver: str = "highs",
    start: Result | None = None,
    gap: float = 0,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Solve a `model` from this package, with whatever was added to it.

    Args:
        time_limit: In seconds, 10 by default.
        solver: "highs", or any installed solver that Pyomo knows.
        start: A plan to begin from. The solver drops it if it breaks an added constraint.
        gap: Stop once the plan is this near to the bound. It is a percentage, while `Result.gap` is a fraction.
        on_progress: Is called with a Progress.

    Returns a Result whose status and bound are those of the model. With another objective it has no bound.
    """
    if not hasattr(model, "decoder"):
        raise InputError(f"a model from matheur.models is needed, not {type(model).__name__}")
    require_names(solver=solver)
    require_solver_for_models(solver)
    arrays, run = model.decoder.arrays.original, new_run(time_limit, workers=1, gap=gap, on_progress=on_progress)
    if start is not None:
        require_valid_start(arrays.problem, start)
    with run.catching_ctrl_c():
        outcome, tours = Outcome(None), [] if start is None else tours_of(arrays, start.routes)
        with run.surviving_failure():
            outcome = optimise(model, run, solver, tours, cost_unit=units_for(model.decoder.arrays).cost)
        if outcome.tours and model.decoder.is_extended(model) and (times := model.decoder.times(model)):
            # Added constraints may be about times, so the model's own are kept.
            routes = [
                route_of(arrays, tour, StatedTimes(starts)) for tour, starts in zip(outcome.tours, times, strict=True)
            ]
            if not check(arrays.problem, Result(routes=routes)).violations:
                return result_of(arrays, run, "milp", outcome._replace(tours=None), [routes], retime=False)
        return result_of(arrays, run, "milp", outcome)


def optimise(model: Any, run: Run, solver_name: str, start: Sequence[Tour], cost_unit: float = 1) -> Outcome:
    """`cost_unit` brings the model's costs to the working scale. It may raise SolverFailure."""
    if not model.decoder.minimises_cost(model):
        return _optimise(model, run, solver_name, start, 1)
    arrays, (least, most) = model.decoder.arrays, USUAL_COSTS
    found = _optimise(model, run, solver_name, start, cost_unit)
    cost = total_cost(arrays, found.tours)
    if run.is_settled(cost, found.bound.value) or cost in (0, inf) or least < cost / cost_unit < most:
        return found
    # Costs lie so far apart that only the plan could tell which of them matter.
    again = _optimise(model, run, solver_name, found.tours or (), cost / 1_000) if run.seconds_left > 0 else found
    best = again if total_cost(arrays, again.tours) <= cost * (1 + 1e-9) else found
    return best._replace(bound=max(found.bound, again.bound))


def _optimise(model: Any, run: Run, solver_name: str, start: Sequence[Tour], cost_unit: float) -> Outcome:
    decoder = model.decoder
    try:
        if solver_name == "highs":
            highs = Highs(model, run, cost_unit)
            tours, bound, nodes = _until_a_plan(model, run, highs, start, _cut_at_the_root(model, run, highs))
        else:
            tours, bound, nodes = _until_a_plan(model, run, PyomoSolver(model, run, solver_name, cost_unit), start)
    except _NoPlans:
        return Outcome(None, ["The model's solutions break the problem's rules; was a constraint taken out?"])
    if bound == inf and solver_name != "highs":
        return _second_opinion(model, run, solver_name, start, cost_unit)
    if not decoder.minimises_cost(model) and bound < inf:
        bound = -inf
    if tours is not None and decoder.is_extended(model):
        bound = _without_forced_waste(model, tours, bound)
    return outcome_of(
        decoder.arrays, tours, Bound(bound, f"{model.name} with {solver_name}"), decoder.excluded_bound, nodes
    )


class _NoPlans(Exception):
    pass


def _until_a_plan(
    model: Any, run: Run, solver: Highs | PyomoSolver, start: Sequence[Tour], bound: float = -inf
) -> tuple[Sequence[Tour] | None, float, int]:
    """The plan if any, a bound, and the nodes that it took. A solution that is no plan is cut off."""
    decoder, nodes, whole = model.decoder, 0, True  # the model still has every plan
    while run.seconds_left > 0:
        attempt = solver.solve(decoder.start_values(model, start) if start else [])
        bound, nodes = max(bound, attempt.bound) if whole else bound, nodes + attempt.nodes
        if not attempt.found:
            break
        # Added constraints may be about quantities, so the model's own are kept.
        choice = as_plan(decoder.arrays, decoder.tours(model), repacking=not decoder.is_extended(model))
        if choice.tours is not None:
            return choice.tours, bound, nodes
        if not model.rejected_plans.active or len(model.rejected_plans) >= MOST_CUT_ROUNDS:
            raise _NoPlans
        cuts = decoder.cut(model)
        whole = whole and (bool(cuts) or choice.complete)
        solver.add(cuts or [decoder.reject(model)])
    return None, bound, nodes


def _second_opinion(model: Any, run: Run, solver_name: str, start: Sequence[Tour], cost_unit: float) -> Outcome:
    """We do not know another solver's tolerances and presolve, so its "infeasible" proves nothing."""
    outcome = Outcome(None)
    with suppress(InputError):  # the model may not be linear
        outcome = _optimise(model, run, "highs", start, cost_unit)
    if not outcome.infeasible:
        run.remark(f"The solver '{solver_name}' called the model infeasible, which HiGHS could not confirm.")
    return outcome


def _cut_at_the_root(model: Any, run: Run, solver: Highs) -> float:
    """Returns the value of the last relaxation."""
    values, deadline = [-inf] * 3, run.seconds + CUTTING_SHARE * run.seconds_left
    while len(values) < MOST_CUT_ROUNDS and (attempt := solver.relax()).found:
        values.append(attempt.bound)
        stalled = values[-1] - values[-4] <= 1e-4 * abs(values[-1]) and len(values) > 10
        if stalled or run.seconds > deadline or not (rows := model.decoder.cut(model)):
            break
        solver.add(rows)
    return values[-1]


def _without_forced_waste(model: Any, tours: Sequence[Tour], bound: float) -> float:
    """An added constraint can inflate the objective but not the plan's cost; the bound is then of no use."""
    arrays, times = model.decoder.arrays.original, map(StatedTimes, model.decoder.times(model) or ())
    cost = sum(route_of(arrays, tour, next(times, None)).cost or 0 for tour in tours)
    cost += cost_of_skipping(arrays, tours)
    return bound if bound <= cost * (1 + 1e-6) else -inf
