"""The best plan of given routes: straight on HiGHS, or by the Pyomo model where the user names a solver."""

from collections.abc import Callable, Sequence
from functools import partial

from matheur.core.arrays import ProblemArrays
from matheur.core.run import Outcome, Run
from matheur.core.tours import Tour
from matheur.partitioning.recombining import best_plan_from


def best_combination(
    arrays: ProblemArrays,
    run: Run,
    tours: Sequence[Tour],
    known: Sequence[Tour],
    meanwhile: Callable[[], None] = lambda: None,
) -> Outcome:
    """`tours` keep their own limits; `known` is a whole plan, or empty."""
    if (solver := run.options.get("solver")) is None:
        return run.aside(partial(best_plan_from, arrays, run, tours, known), meanwhile)
    from matheur.methods.subproblems import choose_by_model

    return best_plan_from(arrays, run, tours, known, partial(choose_by_model, run, solver))
