"""The master's duals as pricing needs them: what each arc earns, and what each subset row charges."""

from collections.abc import Sequence

import numpy as np

from matheur.bounds.pricing.resources import Base
from matheur.bounds.pricing.route_pool import RoutePool
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.rows import ArcRow, RankOneRow, Row, SubsetRow
from matheur.core.arrays import ProblemArrays
from matheur.core.graph import Graph


class PricingDuals:
    def __init__(self, arrays: ProblemArrays, rows: Sequence[Row], values: np.ndarray) -> None:
        self.bases, customers = arrays.bases, len(arrays.customers)
        binding = [(row, dual) for row, dual in zip(rows, values[customers:], strict=True) if dual]
        self.subset_rows = [row for row, _ in binding if isinstance(row, SubsetRow)]
        self.rank_one_rows = [row for row, _ in binding if isinstance(row, RankOneRow)]
        self.penalties = np.array([-dual for row, dual in binding if not isinstance(row, ArcRow)], float)
        on_arcs = [(row, dual) for row, dual in binding if isinstance(row, ArcRow)]
        self.by_base = [(row, dual) for row, dual in on_arcs if (row.bases != 1).any()]
        by_place = np.append(np.zeros(len(arrays.depots)), values[:customers]) / 2
        alike = arc_duals([(row, dual) for row, dual in on_arcs if (row.bases == 1).all()])
        self.shared = by_place[:, None] + by_place + alike

    def earned(self, base: Base) -> np.ndarray:
        """By arc."""
        number = self.bases.index(base)
        own = [(row, dual * row.bases[number]) for row, dual in self.by_base if row.bases[number]]
        return self.shared + arc_duals(own)

    def reduced_costs(self, graph: Graph, base: Base, usable: np.ndarray) -> np.ndarray:
        """By arc. Those of the depot share the fixed cost."""
        costs, (depot, vehicle) = graph.costs(*base) - self.earned(base), base
        costs[depot] += graph.arrays.fixed_cost[vehicle] / 2
        costs[:, depot] += graph.arrays.fixed_cost[vehicle] / 2
        return np.where(usable, costs, np.inf)

    def inspect(self, pool: RoutePool, ceiling: float) -> Steps[float]:
        return pool.inspect(self.earned, self.rank_one_rows, self.penalties, ceiling)


def arc_duals(with_duals: list[tuple[ArcRow, float]]) -> np.ndarray | float:
    """Half for an arc and half for its reverse, which keeps a symmetric problem symmetric."""
    if not with_duals:
        return 0.0
    origins = np.array([dual * row.origins for row, dual in with_duals])
    earned = origins.T @ np.array([row.targets for row, _ in with_duals])
    return (earned + earned.T) / 2
