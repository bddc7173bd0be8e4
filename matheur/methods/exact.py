"""The method `exact`: the search with a proof that has all the time, then a MILP for what routes do not settle."""

from collections.abc import Sequence

from matheur.core.arrays import Tables
from matheur.core.evaluation import total_cost
from matheur.core.run import Outcome, Run
from matheur.core.tours import Tour
from matheur.methods.hybrid.method import search_and_bound

MOST_CUSTOMERS_FOR_A_MILP = 25
FEW_CUSTOMERS = 10  # the search needs only a moment for these
SEARCH_SHARE = 0.3


def exact(tables: Tables, run: Run, start: Sequence[Tour]) -> Outcome:
    if len(tables.customers) > MOST_CUSTOMERS_FOR_A_MILP:
        return search_and_bound(tables, run, start, eager=True)
    share = 1 if tables.problem.split == "none" else SEARCH_SHARE / (3 if len(tables.customers) <= FEW_CUSTOMERS else 1)
    with run.changed(time_limit=run.seconds + share * run.seconds_left, finished=False):
        found = search_and_bound(tables, run, start, eager=True, only_while_proving=share == 1)
    if found.proven or run.seconds_left <= 0 or run.is_settled(total_cost(tables, found.tours), found.bound.value):
        return found
    from matheur.methods.milp import improve

    return improve(tables, run, found, insist=False)
