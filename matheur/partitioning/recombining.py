"""The best plan that can be made of given routes, whatever the split rule."""

from collections.abc import Callable, Sequence
from math import inf

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.results import is_feasible
from matheur.core.run import Outcome, Run, SolverFailure
from matheur.core.tours import Tour
from matheur.inputs.errors import counted, named
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort
from matheur.partitioning.set_covering import cover
from matheur.partitioning.set_partitioning import Selection, partition, promising

Chooser = Callable[[ProblemArrays, Columns, int, Effort], Selection]  # solves the integer program

MOST_ROUTES = 20_000  # beside a whole plan; the linear program picks columns from these
MOST_COLUMNS, MOST_COLUMNS_WITH_SPLITS = 4_000, 200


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
    columns = Columns.costed(arrays, [*known, *pool[: MOST_ROUTES if known else None]])
    most = MOST_COLUMNS if arrays.problem.split == "none" else MOST_COLUMNS_WITH_SPLITS
    effort = Effort(lambda: run.seconds_left, run.iterations or Effort().nodes)
    try:
        choice = recombined(arrays, columns, len(known), effort, most if known else inf, choose)
    except SolverFailure as failure:
        run.remark(failure)
        return Outcome(None)
    if choice.tours is not None and is_feasible(arrays, choice.tours):
        return Outcome(choice.tours)
    cause = "make no plan" if choice.complete else "gave no plan in time"
    return Outcome(None, [f"The {counted(len(tours), 'route')} given {cause}; other routes may."])
