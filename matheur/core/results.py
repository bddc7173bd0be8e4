"""From what a method found to the result. No plan leaves here unchecked."""

from collections.abc import Collection, Sequence
from math import inf
from typing import Any

from matheur.check import check
from matheur.core.arrays import ProblemArrays
from matheur.core.routes import routes_of, tours_of
from matheur.core.run import NO_BOUND, Bound, Outcome, Run, finite
from matheur.core.scaling import unscaled_tours
from matheur.core.tours import Tour
from matheur.core.version import __version__
from matheur.inputs.errors import InputError
from matheur.problem import Problem
from matheur.solution import OPTIMALITY_GAP, Result, Route, Status


def require_problem(problem: Problem) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"a Problem is needed, not {type(problem).__name__}; matheur.read makes one from a file")
    return problem


def require_valid_start(problem: Problem, start: Result, label: str = "the start", partial: bool = False) -> None:
    """Only the routes count: the cost that a start states may be that of yesterday's problem."""
    if not isinstance(start, Result):
        raise InputError(f"{label} must be a Result, not {type(start).__name__}; matheur.read_solution reads one")
    if violations := check(problem, Result(routes=start.routes), partial=partial).violations:
        more = f"; and {len(violations) - 3} more" if len(violations) > 3 else ""
        raise InputError(f"{label} is not a valid plan: {'; '.join(violations[:3])}{more}")


def is_feasible(arrays: ProblemArrays, tours: Sequence[Tour]) -> bool:
    """Judged by the problem as given, whatever the scale of the arrays."""
    routes = routes_of(arrays.original, unscaled_tours(arrays, tours))
    return not check(arrays.original.problem, Result(routes=routes)).violations


def is_refuted(bound: float, cost: float) -> bool:
    """By a plan of this cost. Only rounding noise may put a bound above one, at any scale."""
    return bound > cost * (1 + OPTIMALITY_GAP)


def result_of(
    arrays: ProblemArrays,
    run: Run,
    method: str,
    outcome: Outcome,
    rivals: Sequence[list[Route]] = (),
    retime: bool = True,
) -> Result:
    """The outcome's plan, or one of the valid `rivals` if that is cheaper. All are in the problem's own units."""
    plans = [] if outcome.tours is None else [_checked(arrays, outcome.tours, run.partial)]
    plans += [(_retimed if retime else costed)(arrays, routes, run.partial) for routes in rivals]
    fields: dict[str, Any] = {"routes": [], "unserved": [], "status": "infeasible" if outcome.infeasible else "unknown"}
    cost, bound = inf, outcome.bound
    if plans:
        best = min(plans, key=lambda plan: (len(missed_by(arrays.problem, plan.unserved)), plan.cost or 0))
        cost, fields = best.cost or 0, {name: getattr(best, name) for name in ("routes", "unserved", "status", "cost")}
        bound = NO_BOUND if best.status == "partial" else _below(cost, bound, run)
        if bound.value > -inf:
            gap = (cost - bound.value) / cost if cost else 0
            fields |= {"gap": gap, "status": "optimal" if gap <= OPTIMALITY_GAP else "feasible"}
    if finite(bound.value) is not None and fields["status"] != "infeasible":
        fields |= {"lower_bound": bound.value, "bound_source": bound.source}
    reasons = outcome.reasons if outcome.tours is not None or not plans or not retime else []
    last_bound = fields.get("lower_bound", -inf)
    history = [(seconds, above, min(below, last_bound)) for seconds, above, below in run.history]
    history.append((run.seconds, cost, last_bound))
    return Result(
        **fields,
        reasons=[*reasons, *run.remarks],
        method=method,
        seed=run.seed,
        workers=run.workers,
        iterations=outcome.iterations,
        seconds=round(run.seconds, 3),
        interrupted=run.interrupted,
        version=__version__,
        history=[(round(seconds, 3), finite(above), finite(below)) for seconds, above, below in _thinned(history)],
        problem=arrays.problem,
    )


def _below(cost: float, bound: Bound, run: Run) -> Bound:
    """A bound that a plan refutes is never cut down to fit."""
    if cost == 0:
        return Bound(0, "no cost is negative")
    if is_refuted(bound.value, cost):
        run.remark(
            f"The bound from {bound.source} is left out, since this plan costs less. "
            "The plan may keep a limit only within the tolerance of the check."
        )
        return NO_BOUND
    return bound._replace(value=min(bound.value, cost))


def _thinned(history: list[Any], most: int = 60) -> list[Any]:
    return history[: -1 : len(history) // most + 1] + history[-1:]


def costed(arrays: ProblemArrays, routes: list[Route], partial: bool) -> Result:
    """Valid routes, with their cost and with whom they leave out."""
    return _plan(arrays, routes, check(arrays.problem, Result(routes=routes), partial=partial).cost)


def missed_by(problem: Problem, unserved: Collection[str] | None) -> list[str]:
    """Those of the unserved who have no skip_penalty. A source counts as one with its customer, and is not listed."""
    names = set(unserved).difference(customer.source for customer in problem.customers) if unserved else ()
    return [c.id for c in problem.customers if c.id in names and c.skip_penalty is None] if names else []


def _plan(arrays: ProblemArrays, routes: list[Route], cost: float) -> Result:
    visited = {stop.customer for route in routes for stop in route.stops}
    unserved = [customer.id for customer in arrays.problem.customers if customer.id not in visited]
    status: Status = "partial" if missed_by(arrays.problem, unserved) else "feasible"
    return Result(routes=routes, cost=cost, status=status, unserved=unserved)


def _checked(arrays: ProblemArrays, tours: Sequence[Tour], partial: bool) -> Result:
    routes = routes_of(arrays, sorted(tours, key=lambda tour: tour[:3]))
    cost, violations = check(arrays.problem, Result(routes=routes), partial=partial)
    if violations:
        raise RuntimeError(f"matheur made a plan that fails its own check, which is a bug: {violations[0]}")
    return _plan(arrays, routes, cost)


def _retimed(arrays: ProblemArrays, routes: list[Route], partial: bool) -> Result:
    """With the cheapest timing, or as they came if they hold only by the tolerance of `check`."""
    try:
        return _checked(arrays, tours_of(arrays, routes), partial)
    except RuntimeError:
        return costed(arrays, routes, partial)
