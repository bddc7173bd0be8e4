"""What is known of a problem so far: the best plan and the best bound. Proofs read and write it."""

from collections.abc import Callable, Sequence
from math import ceil, inf

import numpy as np

from matheur.core.arrays import Tables
from matheur.core.evaluation import total_cost
from matheur.core.graph import Roads
from matheur.core.results import is_plan
from matheur.core.run import NO_BOUND, Bound
from matheur.core.tours import Tour
from matheur.partitioning.columns import Columns
from matheur.solution import OPTIMALITY_GAP

_DECIMAL_UNITS = 100, 10, 1, 0.1, 0.01, 0.001


class Ledger:
    def __init__(self, tables: Tables, gap: float = 0) -> None:
        self.tables, self.gap = tables, max(0.999 * gap, 0.4 * OPTIMALITY_GAP)
        self.tours: Sequence[Tour] = ()
        self.cost, self.bound = inf, NO_BOUND
        self.granule = _granule(tables)
        self.dearest = inf  # if there is a plan, an optimal one costs less than this
        self.pooled = Columns.of([], [])  # from the search, for the proof to start with
        self.routes = Columns.of([], [])  # promising ones, from the proof for the search
        self.seconds_left: Callable[[], float] = lambda: inf  # for a step that cannot be paused

    @property
    def cutoff(self) -> float:
        """A proof may overlook every plan that costs more."""
        if self.cost == inf:
            return self.dearest
        return min(self.cost * (1 - self.gap), self.cost - 0.99 * self.granule if self.gap < 1e-6 else inf)

    def consider(self, tours: Sequence[Tour]) -> None:
        if (cost := total_cost(self.tables, tours)) < self.cost and is_plan(self.tables, tours):
            self.tours, self.cost = tours, cost

    def raise_bound(self, value: float, source: str) -> None:
        if value >= self.dearest:
            value = inf
        elif self.granule and value > -inf:
            value = self.granule * ceil(value * (1 - 1e-9) / self.granule - 1e-4)
        if value > self.bound.value:
            self.bound = Bound(value, source)

    def limit_cost(self, roads: Roads) -> None:
        """Without splits, a route per customer on the longest road, with every penalty for as long as can be."""
        tables, longest = self.tables, np.max(roads.distance, where=roads.distance < inf, initial=0)
        penalties = tables.prices.sum() * (roads.horizon - tables.latest.min(initial=0))
        route = tables.fixed_cost.max() + 2 * longest * tables.distance_cost.max() + penalties
        self.dearest = 1 + 1.01 * route * len(tables.customers)


def _granule(tables: Tables) -> float:
    """An amount of which every plan's cost is a whole multiple, or 0."""

    def unit(values: np.ndarray) -> float:
        values = values[np.isfinite(values)]
        return next((u for u in _DECIMAL_UNITS if np.allclose(values / u, np.round(values / u), 1e-14, 0)), 0)

    if tables.soft_times or (tables.distances is not None and len(tables.ids) > 1_500):
        return 0
    rounding = {"none": 0, "nearest": 1, "truncate1": 0.1}[tables.problem.rounding] / tables.units.length
    length = rounding if tables.distances is None else unit(tables.distances)
    return min(length * unit(tables.distance_cost), unit(tables.fixed_cost))
