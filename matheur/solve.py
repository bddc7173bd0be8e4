"""The table of methods, and the one `solve` that runs them and checks what they return."""

import math
import numbers
import os
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from matheur.bounds.reasons import reasons_against
from matheur.check import check
from matheur.errors import InputError, suggestion
from matheur.itinerary import route_of, tours_of
from matheur.problem import Problem
from matheur.run import Outcome, Run
from matheur.solution import Progress, Result
from matheur.tables import Tables, Tour
from matheur.validation import whole_option
from matheur.version import __version__

DEFAULT_TIME_LIMIT = 10.0
MOST_WORKERS = 256

# Each method's module and function. They are imported on first use, since numba and the solvers load slowly.
METHODS = {"hybrid": ("matheur.hybrid.method", "hybrid")}


def solve(
    problem: Problem,
    *,
    method: str = "hybrid",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: Result | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Plan routes for `problem`. Any plan returned has passed `check`, and is no worse than `start`.

    The time limit is 10 seconds unless `iterations` is given, with which the same seed and workers give the same plan.
    Ctrl-C ends the search, and the result says `interrupted`. Bad options and a broken start raise InputError.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve needs a Problem, not {type(problem).__name__}; matheur.read makes one from a file")
    require_method(method)
    run = Run(
        time_limit=seconds_allowed(time_limit, iterations),
        iterations=None if iterations is None else whole_option("iterations", iterations, 1),
        seed=whole_option("seed", seed, 0),
        workers=_cores() if workers is None else whole_option("workers", workers, 1, MOST_WORKERS),
        on_progress=on_progress,
    )
    with run.catching_ctrl_c():
        tables = Tables(problem)
        if start is not None:
            require_valid_start(problem, start)
        start_tours = None if start is None else tours_of(tables, start.routes)
        outcome = _run_method(method, tables, run, start_tours)
        plans = [_checked(tables, outcome.tours)] if outcome.tours is not None else []
        if start is not None:
            plans.append(_retimed(tables, start, start_tours or []))
        fields: dict[str, Any] = {"method": method, "seed": run.seed, "workers": run.workers, "version": __version__}
        fields |= _verdict(outcome, plans) | {"iterations": outcome.iterations, "problem": problem}
        return Result(**fields, interrupted=run.interrupted, seconds=round(run.seconds, 3))


def require_method(method: str) -> str:
    if method not in METHODS:
        raise InputError(f"unknown method '{method}'; {suggestion(str(method), METHODS)}")
    return method


def require_valid_start(problem: Problem, start: Result, label: str = "the start") -> None:
    """Only the routes count: the cost that a start states may be that of yesterday's problem."""
    if not isinstance(start, Result):
        raise InputError(f"{label} must be a Result, not {type(start).__name__}; matheur.read_solution reads one")
    if violations := check(problem, Result(routes=start.routes)).violations:
        more = f"; and {len(violations) - 3} more" if len(violations) > 3 else ""
        raise InputError(f"{label} is not a valid plan: {'; '.join(violations[:3])}{more}")


def seconds_allowed(time_limit: float | None, iterations: int | None) -> float:
    if time_limit is None:
        return DEFAULT_TIME_LIMIT if iterations is None else math.inf
    if isinstance(time_limit, bool) or not isinstance(time_limit, numbers.Real) or not 0 <= time_limit < math.inf:
        raise InputError(f"the time limit must be a finite number of seconds, at least 0, not {time_limit!r}")
    return float(time_limit)


def _cores() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(available or 1, MOST_WORKERS)


def _run_method(method: str, tables: Tables, run: Run, start: Sequence[Tour] | None) -> Outcome:
    if not tables.customers:
        return Outcome([])
    if start is None and (reasons := reasons_against(tables, run)):
        return Outcome(None, reasons, proven=True)
    module, function = METHODS[method]
    try:
        return getattr(import_module(module), function)(tables, run, start or ())
    except KeyboardInterrupt:
        run.interrupted = True
        return Outcome(None, ["The run was interrupted before it had a plan."])


def _checked(tables: Tables, tours: Sequence[Tour]) -> Result:
    routes = [route_of(tables, tour) for tour in sorted(tours, key=lambda tour: tour[:3])]
    cost, violations = check(tables.problem, Result(routes=routes))
    if violations:
        raise RuntimeError(f"matheur made a plan that fails its own check, which is a bug: {violations[0]}")
    return Result(routes=routes, cost=cost)


def _retimed(tables: Tables, start: Result, tours: Sequence[Tour]) -> Result:
    """The start with its cheapest timing, or as it came if it holds only by the tolerance of `check`."""
    try:
        return _checked(tables, tours)
    except RuntimeError:
        return Result(routes=start.routes, cost=check(tables.problem, Result(routes=start.routes)).cost)


def _verdict(outcome: Outcome, plans: Sequence[Result]) -> dict[str, Any]:
    if not plans:
        return {"status": "infeasible" if outcome.proven else "unknown", "reasons": list(outcome.reasons), "routes": []}
    best = min(plans, key=lambda plan: plan.cost or 0)
    if best.cost == 0:  # no cost is negative
        return {"status": "optimal", "routes": best.routes, "cost": 0, "lower_bound": 0, "gap": 0}
    return {"status": "feasible", "routes": best.routes, "cost": best.cost}
