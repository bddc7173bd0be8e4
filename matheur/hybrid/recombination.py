"""The pool of routes from all workers, and the best plan that can be made of them."""

import numpy as np

from matheur.heuristics.annealer.worker import Annealer, Solution
from matheur.models.columns import Columns
from matheur.models.covering import cover
from matheur.models.partition import partition
from matheur.models.program import Effort
from matheur.tables import Tables, Tour

MOST_POOLED = 40_000
FIRST_COLUMNS = 1_000
FIRST_COLUMNS_WITH_SPLITS = 60  # each brings a variable per stop and product
CANDIDATES_PER_COLUMN = 5  # the LP picks the MIP's columns from so many times more
LITTLE_WORK = 1_500  # simplex iterations


class Recombiner:
    """Sizes each MIP, and the share of a round that it may take, by how the last one went."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.columns = Columns.of([], [])  # those from the cheapest plans first
        self.keys = np.zeros(0, np.int64)
        self.plan_costs = np.zeros(0)
        self.arrivals: list[tuple[np.ndarray, np.ndarray]] = []
        self.most_columns = FIRST_COLUMNS if tables.problem.split == "none" else FIRST_COLUMNS_WITH_SPLITS
        self.time_share = 0.6 if tables.problem.split == "none" else 0.3

    def collect(self, annealer: Annealer) -> None:
        self.arrivals.append(annealer.harvest())

    def recombine(self, best: Solution, effort: Effort) -> list[Tour] | None:
        """A plan at least as good as `best`, unless the solver gives none."""
        self._merge_arrivals()
        if not best.tours or not len(self.columns):
            return None
        known = len(best.tours)
        if self.tables.problem.split == "none":
            columns = self._columns(best, CANDIDATES_PER_COLUMN * self.most_columns)
            choice = partition(self.tables, columns, known, known + self.most_columns, effort)
        else:
            choice = cover(self.tables, self._columns(best, self.most_columns), known, effort)
        if not choice.complete:
            self.most_columns, self.time_share = max(20, self.most_columns * 2 // 3), self.time_share * 0.75
        elif choice.work < LITTLE_WORK:
            self.most_columns = self.most_columns * 5 // 4
        return choice.tours

    def _columns(self, best: Solution, most: int) -> Columns:
        return Columns.joined([Columns.of(*best), self.columns[np.arange(min(most, len(self.columns)))]])

    def _merge_arrivals(self) -> None:
        """Of the routes with one key the cheapest stays, ranked by the cheapest plan that any of them was in."""
        arrivals, self.arrivals = self.arrivals, []
        fresh = [
            Columns(routes["cost"], routes["depot"], routes["vehicle"], routes["size"], stops)
            for routes, stops in arrivals
        ]
        columns = Columns.joined([self.columns, *fresh])
        keys = np.concatenate([self.keys, *(routes["key"] for routes, _ in arrivals)])
        plan_costs = np.concatenate([self.plan_costs, *(routes["plan_cost"] for routes, _ in arrivals)])
        if not len(keys):
            return
        order = np.lexsort((columns.cost, keys))
        firsts = np.flatnonzero(np.append(True, np.diff(keys[order]) != 0))
        plan_costs = np.minimum.reduceat(plan_costs[order], firsts)
        ranked = np.argsort(plan_costs, kind="stable")[:MOST_POOLED]
        kept = order[firsts[ranked]]
        self.columns, self.keys, self.plan_costs = columns[kept], keys[kept], plan_costs[ranked]
