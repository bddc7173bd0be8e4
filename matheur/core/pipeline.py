"""Every method runs through here: on presolved arrays at the working scale, and its outcome is scaled back."""

from collections.abc import Callable, Sequence
from math import inf

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost
from matheur.core.fleet import pooled
from matheur.core.presolve import presolved
from matheur.core.run import Bound, Outcome, Run
from matheur.core.scaling import at_working_scale, scaled_tours, unscaled_outcome
from matheur.core.tours import Tour

Engine = Callable[[ProblemArrays, Run, Sequence[Tour]], Outcome]


def on_ordinary_roads_first(engine: Engine, arrays: ProblemArrays, run: Run, start: Sequence[Tour]) -> Outcome:
    """Huge roads are closed, and opened only if no plan is found that is cheaper than taking one."""
    ordinary, excluded_bound = presolved(arrays)
    patience = min(run.give_up_at, inf if excluded_bound == inf else run.seconds + run.seconds_left / 2)
    with run.changed(highest_bound=excluded_bound, give_up_at=patience, finished=False):
        first = solve_scaled(engine, ordinary, run, start if total_cost(ordinary, start) < inf else ())
    if run.loading_seconds >= run.time_limit and not first.infeasible:
        run.remark("Loading used up the time limit, so the search had only a moment. More time may give a better plan.")
    if excluded_bound == inf:
        return first
    bound = min(
        first.bound._replace(value=inf) if first.infeasible else first.bound, Bound(excluded_bound, "the huge roads")
    )
    if total_cost(arrays, first.tours) <= excluded_bound or run.interrupted:
        return first._replace(bound=bound, infeasible=False, reasons=() if first.infeasible else first.reasons)
    second = solve_scaled(
        engine, presolved(arrays, closing_roads=False).arrays, run, start if first.tours is None else first.tours
    )
    best = min(second, first, key=lambda outcome: total_cost(arrays, outcome.tours))
    return best._replace(bound=max(bound, second.bound))


def solve_scaled(engine: Engine, arrays: ProblemArrays, run: Run, start: Sequence[Tour]) -> Outcome:
    working = at_working_scale(pooled(arrays))
    with run.changed(cost_unit=working.units.cost):
        return unscaled_outcome(working, engine(working, run, scaled_tours(working, start)))
