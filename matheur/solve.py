"""The table of methods, and the one `solve` that runs them and checks what they return."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import NamedTuple

from matheur.bounds.reasons import reasons_against
from matheur.conclusion import conclude, require_problem, require_valid_start
from matheur.errors import InputError, listing, suggestion
from matheur.features import EVERYTHING, Feature, require_ability
from matheur.itinerary import tours_of
from matheur.problem import Problem
from matheur.run import Outcome, Run, new_run
from matheur.solution import Progress, Result
from matheur.tables import Tables, Tour


class Method(NamedTuple):
    """The module is imported on first use, since numba and the solvers load slowly.

    It may have a function `admit(tables, run)`, which refuses bad options before any work is done.
    """

    module: str
    function: str
    abilities: Feature = EVERYTHING
    options: tuple[str, ...] = ()


METHODS = {
    "hybrid": Method("matheur.hybrid.method", "hybrid"),
    "milp": Method("matheur.hybrid.milp", "milp", options=("formulation", "solver")),
}


def solve(
    problem: Problem,
    *,
    method: str = "hybrid",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: Result | None = None,
    formulation: str | None = None,
    solver: str | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Plan routes for `problem`. Any plan returned has passed `check`, and is no worse than `start`.

    The time limit is 10 seconds unless `iterations` is given, with which the same seed and workers give the same plan.
    Ctrl-C ends the search, and the result says `interrupted`. Bad options and a broken start raise InputError.
    """
    special = {"formulation": formulation, "solver": solver}
    options = {name: value for name, value in special.items() if value is not None}
    run = new_run(time_limit, iterations, seed, workers, options=options, on_progress=on_progress)
    with run.catching_ctrl_c():
        tables = Tables(require_problem(problem))
        admit(require_method(method), tables, run)
        if start is not None:
            require_valid_start(problem, start)
        outcome = _run_method(METHODS[method], tables, run, None if start is None else tours_of(tables, start.routes))
        return conclude(tables, run, method, outcome, [] if start is None else [start.routes])


def require_method(method: str) -> str:
    if method not in METHODS:
        raise InputError(f"unknown method '{method}'; {suggestion(str(method), METHODS)}")
    return method


def admit(method: str, tables: Tables, run: Run) -> None:
    """Refuses a problem or an option that the method would have to ignore."""
    for option in run.options:
        if option not in METHODS[method].options:
            takers = listing(name for name, other in METHODS.items() if option in other.options)
            raise InputError(f"the method '{method}' has no use for '{option}', which belongs to the method {takers}")
    require_ability(tables, "method", method, {name: other.abilities for name, other in METHODS.items()})
    if METHODS[method].options and (own := getattr(import_module(METHODS[method].module), "admit", None)):
        own(tables, run)


def _run_method(method: Method, tables: Tables, run: Run, start: Sequence[Tour] | None) -> Outcome:
    if not tables.customers:
        return Outcome([])
    if start is None and (reasons := reasons_against(tables, run)):
        return Outcome(None, reasons, proven=True)
    try:
        return getattr(import_module(method.module), method.function)(tables, run, start or ())
    except KeyboardInterrupt:
        run.interrupted = True
        return Outcome(None, ["The run was interrupted before it had a plan."])
