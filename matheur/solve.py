"""The table of methods, and the one `solve` that runs them and checks what they return."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from importlib import import_module
from typing import Any, NamedTuple

from matheur.bounds.reasons import reasons_against
from matheur.check import check
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of_skipping, total_cost
from matheur.core.features import EVERYTHING, FLEET_MIX, SPLITS, require_ability
from matheur.core.pipeline import on_ordinary_roads_first, solve_scaled
from matheur.core.presolve import presolved
from matheur.core.results import require_problem, require_valid_start, result_of
from matheur.core.routes import tours_of
from matheur.core.run import Bound, Outcome, Run, new_run
from matheur.core.scaling import scaled_tours
from matheur.core.tours import Tour
from matheur.inputs.arguments import require_choice, require_flags, require_names
from matheur.inputs.errors import InputError, named
from matheur.inputs.fields import Feature
from matheur.methods.partial import as_many_as_possible
from matheur.problem import Problem
from matheur.solution import Progress, Result


class Method(NamedTuple):
    """The module is imported on first use, since numba and the solvers load slowly."""

    module: str
    function: str
    abilities: Feature = EVERYTHING
    options: tuple[str, ...] = ()
    admits: bool = False  # the module has `admit(arrays, run)`, which refuses bad options before any work is done
    bounds_unasked: bool = True

    def run(self, arrays: ProblemArrays, run: Run, start: Sequence[Tour] | None) -> Outcome:
        if start is None and (reasons := reasons_against(arrays, run)):
            return Outcome(None, reasons, infeasible=True)
        if not arrays.customers or not arrays.active_vehicles:
            return Outcome([], bound=Bound(cost_of_skipping(arrays, []), "there being no route to drive"))
        try:
            return on_ordinary_roads_first(getattr(import_module(self.module), self.function), arrays, run, start or ())
        except KeyboardInterrupt:
            run.interrupted = True
            return Outcome(None, ["The run was interrupted before it had a plan."])


def _paper(abilities: Feature) -> Method:
    options = "parameters", "recombine", "solver", "bound"
    return Method("matheur.methods.papers", "published", abilities, options, admits=True, bounds_unasked=False)


_STOCK = Feature.DEPOTS | Feature.ROUTE_LIMITS | Feature.SUPPLY | SPLITS
_ONE_DEPOT = Feature.CAPACITY | Feature.COUNT | Feature.ROUTE_LIMITS | Feature.DURATIONS
_CLUSTER = "scheduler", "client"
METHODS = {
    "hybrid": Method("matheur.methods.hybrid.method", "hybrid", options=("gap", "bound", "partial", *_CLUSTER)),
    "exact": Method("matheur.methods.exact", "exact", options=("gap", "partial", *_CLUSTER)),
    "milp": Method("matheur.methods.milp", "milp", options=("gap", "partial", "formulation", "solver"), admits=True),
    "chu-beasley": _paper(FLEET_MIX),
    "implicit-ils": _paper(FLEET_MIX),
    "implicit-hgs": _paper(FLEET_MIX),
    "ivns": _paper(FLEET_MIX | Feature.FLEET | Feature.WINDOWS | Feature.PENALTIES | Feature.SUPPLY),
    "modified-ga": _paper(_ONE_DEPOT | Feature.WINDOWS | Feature.WHOLE_ORDERS | Feature.SPLIT_ORDERS),
    "iterated-tabu": _paper(_STOCK),
    "stock-hgs": _paper(_STOCK),
    "stock-vns": _paper(_STOCK),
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
    gap: float | None = None,
    bound: bool | None = None,
    partial: bool = False,
    formulation: str | None = None,
    solver: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    recombine: bool = False,
    scheduler: str | None = None,
    client: Any = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Plan routes for `problem`, and say how far from optimal the plan can be.

    Args:
        method: "hybrid" searches, with a bound beside it. "exact" spends its time on a proof. "milp" solves a model.
            The papers' heuristics are "chu-beasley", "implicit-ils", "implicit-hgs", "ivns", "modified-ga",
            "iterated-tabu", "stock-hgs" and "stock-vns".
        time_limit: In seconds; 10 unless `iterations` is given. Compiling on first use is not counted.
        iterations: Passes of the method's main loop, per worker. The same seed and workers then give the same plan.
        seed: For the random numbers.
        workers: How many threads to use; by default, one per core.
        start: A valid plan to improve on. The result is never worse.
        gap: Stop once the plan is this near to the bound. It is a percentage, while `Result.gap` is a fraction.
        bound: Whether to find a lower bound. By default every method does, but for the papers' heuristics. True gives
            those a bound too, in up to half of the time. False gives all of the time of "hybrid" to the search.
        partial: Whether to leave out those who cannot be served: as few as possible, and then for the least cost.
            If any are left out, the status is "partial". The start may then be partial too.
        formulation, solver: For "milp". The solver is "highs", "cpsat" or one that Pyomo knows. A paper's heuristic
            takes any but "cpsat", for the Pyomo models of `recombine` and of the parameter split="model".
        parameters: {name: value}, for a paper's heuristic. Its page in the manual lists them.
        recombine: Whether a paper's heuristic ends with set partitioning over the routes that it met.
        scheduler, client: The address of a Dask scheduler, or a distributed.Client, whose workers join in.
        on_progress: Is called with a Progress. It may raise KeyboardInterrupt to stop with the best plan so far.

    Returns a Result, whose plan has passed `check`. After Ctrl-C it holds the best plan so far.
    A problem without a plan is no error: the status is then "infeasible" or "unknown".
    Raises InputError for a bad start or option, and for a field or an option that the method cannot honour.
    """
    require_flags(bound=bound, partial=partial, recombine=recombine)
    require_names(formulation=formulation, solver=solver)
    waived = bound is not None and not bound  # any method can give a bound, but not each can do without
    special: dict[str, Any] = {
        "gap": gap,
        "bound": False if waived else None,
        "formulation": formulation,
        "solver": solver,
    }
    special |= {"parameters": parameters, "recombine": recombine or None, "partial": partial or None}
    special |= {"scheduler": scheduler, "client": client}
    if gap is not None and waived:
        raise InputError("a gap can only be reached with a bound")
    options = {name: value for name, value in special.items() if value is not None}
    run = new_run(
        time_limit,
        iterations,
        seed,
        workers,
        0 if gap is None else gap,
        method=require_method(method),
        bound=METHODS[method].bounds_unasked if bound is None else bool(bound),
        partial=bool(partial),
        options=options,
        on_progress=on_progress,
    )
    with run.catching_ctrl_c(), ExitStack() as stack:
        arrays = ProblemArrays(require_problem(problem))
        admit(method, arrays, run)
        if start is not None:
            require_valid_start(problem, start, partial=partial)
        if options.keys() & set(_CLUSTER):
            from matheur.methods.hybrid.cluster import connected

            options["client"] = stack.enter_context(connected(scheduler, client))
        chosen, tours = METHODS[method].run, None if start is None else tours_of(arrays, start.routes)
        outcome = as_many_as_possible(chosen, arrays, run, tours) if partial else chosen(arrays, run, tours)
        return result_of(arrays, run, method, outcome, [] if start is None else [start.routes])


def lower_bound(
    problem: Problem,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find a cost that no plan for `problem` can beat.

    It is `solve` with the method "exact", and takes `time_limit`, `seed`, `workers` and `on_progress` in the same way.
    Returns a Result with the bound as `lower_bound`, and with the best plan that it met.
    """
    return solve(problem, method="exact", time_limit=time_limit, seed=seed, workers=workers, on_progress=on_progress)


def recombine(
    problem: Problem, plans: Iterable[Any], *, time_limit: float | None = None, solver: str | None = None
) -> Result:
    """Combine known routes into a cheap plan for `problem`, by set partitioning.

    Args:
        plans: Each is a Result or a list of routes. A route is a Route, or a list of customer ids for which every depot
            and vehicle type is tried. A route that breaks a limit is passed over.
        time_limit: In seconds, 10 by default.
        solver: "highs" or any that Pyomo knows. It gets the model of `matheur.models.set_partitioning`, which refuses
            rich problems. By default HiGHS gets the routes without Pyomo, which is quicker and takes every field.

    Returns a Result that is no worse than any valid Result among the plans. It has no bound.
    """
    from matheur.core.user_routes import feasible_tours, plans_in
    from matheur.methods.recombination import best_combination

    require_names(solver=solver)
    run, arrays = new_run(time_limit, workers=1, options={"solver": solver}), ProblemArrays(require_problem(problem))
    plans = plans_in(plans, "plans")
    with run.catching_ctrl_c():
        if solver is not None:
            from matheur.methods.subproblems import admit_recombination

            admit_recombination(arrays, solver)
        tours = feasible_tours(arrays, plans, "plans")
        whole = [plan.routes for plan in plans if isinstance(plan, Result)]
        valid = [routes for routes in whole if not check(problem, Result(routes=routes)).violations]
        known = min(
            (tours_of(arrays, routes) for routes in valid), key=lambda plan: total_cost(arrays, plan), default=[]
        )

        def choose(working: ProblemArrays, run: Run, known: Sequence[Tour]) -> Outcome:
            return best_combination(working, run, scaled_tours(working, tours), known)

        outcome = solve_scaled(choose, presolved(arrays, closing_roads=False).arrays, run, known)
        return result_of(arrays, run, "recombine", outcome, valid)


def require_method(method: str) -> str:
    require_choice("method", method, METHODS)
    return method


def admit(method: str, arrays: ProblemArrays, run: Run) -> None:
    """Refuses a problem or an option that the method would have to ignore."""
    for option in run.options:
        if option not in METHODS[method].options:
            takers = named("the method", (name for name, other in METHODS.items() if option in other.options))
            raise InputError(f"the method '{method}' has no use for '{option}', which belongs to {takers}")
    require_ability(arrays, "method", method, {name: other.abilities for name, other in METHODS.items()})
    if METHODS[method].admits:
        import_module(METHODS[method].module).admit(arrays, run)
