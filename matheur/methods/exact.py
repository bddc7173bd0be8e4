"""The method `exact`: the search with a proof that has all the time, then a MILP for what routes do not settle."""

from collections.abc import Sequence

from matheur.bounds.subsets.tree import has_few_sets, is_exact
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost
from matheur.core.features import is_whole_day
from matheur.core.run import Outcome, Run
from matheur.core.tours import Tour
from matheur.methods.hybrid.method import search_and_bound

MOST_CUSTOMERS_FOR_A_MILP = 25
FEW_CUSTOMERS = 10  # the search needs only a moment for these
SEARCH_SHARE = 0.3


def exact(arrays: ProblemArrays, run: Run, start: Sequence[Tour]) -> Outcome:
    if len(arrays.customers) > MOST_CUSTOMERS_FOR_A_MILP or is_whole_day(arrays):
        return search_and_bound(arrays, run, start, eager=True)
    share = _share_before_the_milp(arrays)
    with run.changed(time_limit=run.seconds + share * run.seconds_left, finished=False):
        found = search_and_bound(arrays, run, start, eager=True, only_while_proving=share == 1)
    if found.infeasible or run.seconds_left <= 0 or run.is_settled(total_cost(arrays, found.tours), found.bound.value):
        return found
    from matheur.methods.milp import improve

    return improve(arrays, run, found, insist=False)


def _share_before_the_milp(arrays: ProblemArrays) -> float:
    if arrays.problem.split == "none":
        return 1
    if len(arrays.customers) <= FEW_CUSTOMERS:
        return SEARCH_SHARE / 3
    return 1 if has_few_sets(arrays) and is_exact(arrays) else SEARCH_SHARE
