"""`partial=True`: a plan for as many customers as can be served, and then for the least cost."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from matheur.bounds.reasons import out_of_reach
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost, visited_by
from matheur.core.presolve import longest_legs
from matheur.core.run import Outcome, Run
from matheur.core.tours import Tour, renumbered
from matheur.inputs.fields import Kind
from matheur.inputs.records import LARGEST_NUMBER
from matheur.methods.unserved import why_left_out
from matheur.solution import Progress

Method = Callable[[ProblemArrays, Run, Sequence[Tour] | None], Outcome]

PATIENCE = 0.3  # the share of the time in which a plan for everyone must turn up
MOST_STOPS = 50  # that a route is reckoned to have


def as_many_as_possible(method: Method, arrays: ProblemArrays, run: Run, start: Sequence[Tour] | None) -> Outcome:
    """Whoever cannot be served even alone is dropped. If the rest has no plan, anyone may be skipped at a huge cost."""
    lost, reasons = out_of_reach(arrays, run)
    kept = np.delete(np.arange(len(arrays.ids)), lost)
    rest = arrays.reordered(kept) if lost else arrays
    if start is not None:
        numbers = np.searchsorted(kept, np.arange(len(arrays.ids)))
        start = None if visited_by(arrays, start)[lost].any() else renumbered(start, numbers)
    with run.changed(give_up_at=run.seconds + PATIENCE * run.seconds_left):
        found = method(rest, run, None if start is None or _count_missed(rest, start) else start)
    tours = found.tours
    if tours is None:
        fewer = _with_skipping(method, rest, run, start)
        plans = (plan for plan in (fewer.tours, start, []) if plan is not None)
        tours = min(plans, key=lambda plan: (_count_missed(rest, plan), total_cost(rest, plan)))
        reasons += [*(found.reasons if found.infeasible else ()), *why_left_out(rest, tours)]
        found = found._replace(reasons=(), infeasible=False, iterations=found.iterations + fewer.iterations)
    return found._replace(tours=renumbered(tours, kept) if lost else tours, reasons=[*reasons, *found.reasons])


def _count_missed(arrays: ProblemArrays, tours: Sequence[Tour]) -> int:
    return int((arrays.required & ~arrays.is_source & ~visited_by(arrays, tours)).sum())


def _with_skipping(method: Method, arrays: ProblemArrays, run: Run, start: Sequence[Tour] | None) -> Outcome:
    penalty, on_progress = _dearer_than_any_plan(arrays), run.on_progress

    def report(progress: Progress) -> None:
        if on_progress:
            on_progress(replace(progress, cost=progress.cost and progress.cost % penalty, lower_bound=None))

    missable = arrays.required & ~arrays.is_source  # a source goes with its customer
    customers = tuple(
        customer.model_copy(update={"skip_penalty": penalty}) if is_missable else customer
        for customer, is_missable in zip(arrays.problem.customers, missable[arrays.customers], strict=True)
    )
    lenient = arrays.changed(
        problem=arrays.problem.model_copy(update={"customers": customers}),
        skip_penalty=np.where(arrays.required, penalty * missable, arrays.skip_penalty),
        _original=None,
    )
    with run.changed(gap=0, history=[], on_progress=report):
        return method(lenient, run, start)


def _dearer_than_any_plan(arrays: ProblemArrays) -> float:
    """A trip on the longest road for each load, and the highest rates for as long as a route may take."""
    length, time = longest_legs(arrays)
    stop = time / arrays.speed_factor.min() + arrays.service.max() + arrays.reload_time.max()
    day = arrays.values_of(Kind.OPENING).max() - arrays.first_opening + min(len(arrays.ids), MOST_STOPS) * stop
    day += arrays.break_duration.sum(axis=1).max()
    rates = arrays.time_cost.max() + 2 * arrays.soft_penalties.max(initial=0)
    trip = arrays.fixed_cost.max() + 2 * length * arrays.distance_cost.max() + rates * day
    loads = arrays.loads
    smallest = loads.capacity.min(axis=0, where=loads.capacity > 0, initial=np.inf)
    trips = (
        len(arrays.customers) + (arrays.problem.split != "none") * (2 * loads.delivered / smallest).max(axis=1).sum()
    )
    return float(min(LARGEST_NUMBER, 2 * (trips * trip + arrays.skip_penalty[arrays.optional].sum()) or 1))
