"""The best plan that can be made of given routes, whatever the split rule."""

from collections.abc import Callable, Sequence
from functools import partial
from math import inf

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost
from matheur.core.features import RICH, features_of
from matheur.core.results import is_feasible
from matheur.core.run import Outcome, Run, SolverFailure
from matheur.core.tours import Tour
from matheur.inputs.errors import counted, named
from matheur.inputs.fields import Feature
from matheur.partitioning.columns import Columns
from matheur.partitioning.neighbourhoods import improved_locally
from matheur.partitioning.program import Effort
from matheur.partitioning.set_covering import cover
from matheur.partitioning.set_partitioning import Selection, partition, promising

Chooser = Callable[[ProblemArrays, Columns, int, Effort], Selection]  # solves the integer program

MOST_ROUTES = 20_000  # beside a whole plan; the linear program picks columns from these
MOST_COLUMNS, MOST_COLUMNS_WITH_SPLITS = 4_000, 200
SECONDS_TO_CHECK = 2e-4  # per customer: here, and again for the result
LARGE = 300  # customers; with more, small programs for neighbouring routes come before the one for all


def choose_directly(arrays: ProblemArrays, columns: Columns, known: int, effort: Effort) -> Selection:
    if arrays.problem.split == "none":
        return partition(arrays, columns, known, len(columns), effort)
    return cover(arrays, columns, known, effort)


def recombined(
    arrays: ProblemArrays,
    columns: Columns,
    known: int,
    effort: Effort,
    most: float = inf,
    choose: Chooser = choose_directly,
) -> Selection:
    """The first `known` columns are a plan to improve on. Only `most` of the others enter the integer program."""
    if arrays.problem.split == "none" and len(columns) > known + most:
        columns = columns[promising(arrays, columns, known, int(known + most), effort)]
    return choose(arrays, columns.first(known + most), known, effort)


def with_repeats(arrays: ProblemArrays, tours: Sequence[Tour]) -> list[Tour]:
    """With `by_product`, the same route may be needed twice, with other products."""
    if arrays.problem.split == "by_product":
        return list(tours) * 2
    return list({tour[:3]: tour for tour in tours}.values())


def best_plan_from(
    arrays: ProblemArrays, run: Run, tours: Sequence[Tour], known: Sequence[Tour], choose: Chooser = choose_directly
) -> Outcome:
    """`tours` keep their own limits; `known` is a whole plan, or empty."""
    pool = with_repeats(arrays, tours)
    if missed := sorted(
        set(np.flatnonzero(arrays.required).tolist()).difference(*(tour.stops for tour in (*known, *pool)))
    ):
        names = named("customer", (arrays.ids[customer] for customer in missed))
        return Outcome(None, [f"None of the routes given keeps the limits and serves {names}."])
    if not pool and not known:
        return Outcome([])
    others = _as_columns(arrays, pool, MOST_ROUTES if known else None)
    most = MOST_COLUMNS if arrays.problem.split == "none" else MOST_COLUMNS_WITH_SPLITS
    checking = SECONDS_TO_CHECK * len(arrays.customers) if known else 0
    effort = Effort(lambda: max(0, run.seconds_left - checking), run.iterations or Effort().nodes)
    choice, best = Selection(None, False, 0), known or None
    try:
        if known and choose is choose_directly and arrays.problem.split == "none" and len(arrays.customers) > LARGE:
            best = known = improved_locally(arrays, known, others, effort)
        if not known or effort.seconds_left() > 0:
            columns = Columns.joined([Columns.costed(arrays, known), others.first(MOST_ROUTES if known else inf)])
            choice = recombined(arrays, columns, len(known), effort, most if known else inf, choose)
    except SolverFailure as failure:
        run.remark(failure)
        return Outcome(None)
    for plan in sorted((choice.tours, best), key=partial(total_cost, arrays)):
        if plan is not None and is_feasible(arrays, plan):
            return Outcome(plan)
    cause = "make no plan" if choice.complete else "gave no plan in time"
    return Outcome(None, [f"The {counted(len(tours), 'route')} given {cause}; other routes may."])


def _as_columns(arrays: ProblemArrays, tours: Sequence[Tour], most_timed: int | None) -> Columns:
    """Where a route's length tells its cost, any number of them takes only a moment."""
    if features_of(arrays) & (RICH | Feature.PENALTIES):
        return Columns.costed(arrays, tours[:most_timed])
    routes = Columns.of(tours, [0] * len(tours))
    lengths = routes.along(arrays.travel(*routes.arcs)[0])
    return routes.with_costs(arrays.fixed_cost[routes.vehicle] + arrays.distance_cost[routes.vehicle] * lengths)
