"""The pool of routes from all workers, and the best plan that can be made of them."""

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.tours import Tour
from matheur.kernels.problem import KernelProblem
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort
from matheur.partitioning.recombining import recombined
from matheur.search.annealer import CostedPlan

MOST_POOLED = 40_000
FIRST_COLUMNS = 1_000
FIRST_COLUMNS_WITH_SPLITS = 60  # each brings a variable per stop and product
CANDIDATES_PER_COLUMN = 5  # the LP picks the MIP's columns from so many times more
LITTLE_WORK = 1_500  # simplex iterations


class Recombiner:
    """Sizes each MIP, and the share of a round that it may take, by how the last one went."""

    def __init__(self, arrays: ProblemArrays) -> None:
        self.arrays = arrays
        self.columns = Columns.of([], [])  # those from the cheapest plans first
        self.keys = np.zeros(0, np.int64)
        self.plan_costs = np.zeros(0)
        self.arrivals: list[tuple[Columns, np.ndarray, np.ndarray]] = []
        self.most_columns = FIRST_COLUMNS if arrays.problem.split == "none" else FIRST_COLUMNS_WITH_SPLITS
        self.time_share = 0.6 if arrays.problem.split == "none" else 0.3

    def collect(self, pool: tuple[np.ndarray, np.ndarray]) -> None:
        found, stops = pool
        routes = Columns(found["cost"], found["depot"], found["vehicle"], found["size"], stops)
        self.arrivals.append((routes, found["key"], found["plan_cost"]))

    def recombine(self, best: CostedPlan, effort: Effort) -> list[Tour] | None:
        """A plan at least as good as `best`, unless the solver gives none."""
        self._merge_arrivals()
        if not best.tours or not len(self.columns):
            return None
        columns = Columns.joined(
            [Columns.of(best.tours, best.costs), self.columns.first(CANDIDATES_PER_COLUMN * self.most_columns)]
        )
        choice = recombined(self.arrays, columns, len(best.tours), effort, self.most_columns)
        if not choice.complete:
            self.most_columns, self.time_share = max(20, self.most_columns * 2 // 3), self.time_share * 0.75
        elif choice.work < LITTLE_WORK:
            self.most_columns = self.most_columns * 5 // 4
        return choice.tours

    def add(self, routes: Columns, kernel_problem: KernelProblem, plan_cost: float) -> None:
        """Routes from elsewhere, ranked as if they had been in a plan of this cost."""
        keys = routes.total(kernel_problem.places["key"]) + kernel_problem.vehicles["key"][routes.vehicle]
        keys += kernel_problem.places["key"][routes.depot] * kernel_problem.limited_supply
        self.arrivals.append((routes, keys, np.full(len(routes), plan_cost)))

    def best_routes(self, count: int) -> Columns:
        self._merge_arrivals()
        return self.columns.first(count)

    def _merge_arrivals(self) -> None:
        """Of the routes with one key the cheapest stays, ranked by the cheapest plan that any of them was in."""
        arrivals, self.arrivals = self.arrivals, []
        known = [(self.columns, self.keys, self.plan_costs), *arrivals]
        columns = Columns.joined([routes for routes, _, _ in known])
        keys, plan_costs = (np.concatenate([part[field] for part in known]) for field in (1, 2))
        if not len(keys):
            return
        order = np.lexsort((columns.cost, keys))
        firsts = np.flatnonzero(np.append(True, np.diff(keys[order]) != 0))
        plan_costs = np.minimum.reduceat(plan_costs[order], firsts)
        ranked = np.argsort(plan_costs, kind="stable")[:MOST_POOLED]
        kept = order[firsts[ranked]]
        self.columns, self.keys, self.plan_costs = columns[kept], keys[kept], plan_costs[ranked]
