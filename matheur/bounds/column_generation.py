"""Column generation at one node of the tree.

The master's value is no bound. The bound is Lagrangian: the value of any duals, less what routes of negative reduced
cost could gain, and only exact pricing tells that.
"""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from matheur.bounds.cuts import capacity_cuts
from matheur.bounds.master import Master, MasterSolution
from matheur.bounds.pricing.pricer import Pricer, PricingLevel, Steps
from matheur.bounds.pricing.resources import Base
from matheur.bounds.proof_state import ProofState
from matheur.bounds.rows import ArcRow, Row, SubsetRow, base_numbers
from matheur.partitioning.columns import Columns

SMOOTHING = 0.7  # Wentges's dual smoothing: the weight of the earlier duals
BOX = 0.1  # its first half-width, relative to a customer's mean dual
MOST_NEW_ROUTES = 300  # per round
ROUTES_PER_ROW = 6  # past this, the master forgets half of them
DOMINANCE_SLACKS = {
    PricingLevel.HEURISTIC: 0.1,
    PricingLevel.SPARSE: 0.3,
    PricingLevel.EXACT: 0,
}  # of dominance, in typical arcs
WORTHWHILE = 0.03  # in mean duals: unless quick pricing gains so much, a dearer kind is tried
STALLED = 5e-4  # relative progress in a round
CUT_EARLY = 1.5e7  # work of one exact pricing
CLOSE_ENOUGH = 0.02  # the share of the gap that further rounds could still close


@dataclass(order=True)
class Node:
    bound: float
    rows: list[Row] = field(compare=False)
    routes: Columns = field(compare=False)
    arcs: dict[Base, np.ndarray] = field(compare=False)  # those that a better plan may still use
    duals: np.ndarray = field(compare=False)  # an estimate, by customer
    complete: bool = field(default=False, compare=False)  # `routes` holds every route that a better plan may use
    depth: int = field(default=0, compare=False)


class ColumnGeneration:
    def __init__(self, state: ProofState, pricer: Pricer, node: Node) -> None:
        self.state, self.pricer, self.node, self.arrays = state, pricer, node, state.arrays
        self.mean_dual = max(np.abs(node.duals).mean(), 1e-9)
        self.master = Master(self.arrays, self.mean_dual / 10, node.rows, node.routes)
        self.typical_arc = self.arrays.distance_cost.mean() * pricer.typical_arc
        self.tolerance = 1e-7 * self.mean_dual
        self.width = BOX * self.mean_dual * (1 if node.depth == 0 else 10)
        self.row_penalty = 3 * self.mean_dual * len(node.duals)
        self.master.set_box(node.duals, self.width, self.row_penalty)
        self.most_routes = min(len(self.arrays.customers), self.arrays.count.sum())
        self.duals, self.value = node.duals, -inf  # the best since the rows last changed, and their bound
        self.idle: set[Base] = set()  # where quick pricing found nothing the last time
        self.exact_work, self.exact_at = 0, pricer.work  # what exact pricing takes, and when it last ran

    def converge(self) -> Steps[MasterSolution | None]:
        """None if the pricing or the solver is overwhelmed."""
        smoothed, last_cost, self.value = None, inf, -inf
        while (relaxed := (yield from self.master.solve())) is not None:
            solution = self.master.support(relaxed)
            self.node.duals = relaxed.duals[: self.master.customers]
            smoothed = relaxed.duals if smoothed is None else SMOOTHING * smoothed + (1 - SMOOTHING) * relaxed.duals
            if self.node.complete:
                self._record(relaxed.duals, self.most_routes * relaxed.reduced.min(initial=0))
                added: bool | None = False
            else:
                stalled = 0 <= last_cost - relaxed.cost < STALLED * relaxed.cost
                added = yield from self._add_routes(relaxed, smoothed, stalled)
            last_cost = relaxed.cost
            if self.node.bound >= self.state.cutoff or (added is False and relaxed.slack < 1e-7):
                return relaxed
            if added is None and self.pricer.shrink_ng_sets():
                self.master.keep_rows(np.array([isinstance(row, ArcRow) for row in self.master.rows], bool))
                smoothed, self.value = None, -inf
                continue
            if added is None or self.width > 1e7 * self.mean_dual:
                return None
            box_is_binding = self.duals is relaxed.duals and relaxed.cost - self.value < 2 * relaxed.slack * self.width
            if box_is_binding or not added:
                growth = 1.3 if added else 3
                self.width, self.row_penalty = growth * self.width, growth * self.row_penalty
                self.master.set_box(self.node.duals, self.width, self.row_penalty)
            if added and self.duals is relaxed.duals and self.exact_work > CUT_EARLY:
                # Converging is slow here, and would be in vain once the cuts come.
                cuts = capacity_cuts(self.arrays, *solution)
                self.master.add_rows(cuts)
                smoothed, self.value = np.append(smoothed, np.zeros(len(cuts))), -inf if cuts else self.value
        return None

    def _add_routes(self, relaxed: MasterSolution, smoothed: np.ndarray, stalled: bool) -> Steps[bool | None]:
        """Whether there were routes worth adding. Each attempt is dearer than the one before."""
        attempts = [
            (PricingLevel.HEURISTIC, smoothed),
            (PricingLevel.SPARSE, smoothed),
            (PricingLevel.EXACT, relaxed.duals),
        ]
        quick_work = self.pricer.work - self.exact_at
        for level, duals in attempts[
            (quick_work > self.exact_work / 3) + (quick_work > self.exact_work) if stalled else 0 :
        ]:
            routes = yield from self._price(duals, level)
            if routes is None:
                return None
            remaining = min(self.state.cutoff - relaxed.cost, 0.02 * relaxed.cost)
            if level == PricingLevel.EXACT and relaxed.cost - self.value <= CLOSE_ENOUGH * remaining:
                return False
            matrix = self.master.matrix(routes)
            costs = routes.cost + matrix @ duals if self.arrays.soft_times else self.plain_costs(routes)
            gains = matrix @ relaxed.duals - costs
            enough = self.tolerance if level == PricingLevel.EXACT else max(self.tolerance, WORTHWHILE * self.mean_dual)
            if gains.max(initial=0) > enough:
                useful = np.flatnonzero(gains > self.tolerance)
                self._forget_routes(relaxed)
                self.master.add_routes(routes[useful].with_costs(costs[useful]), matrix[useful])
                return True
        return False

    def _price(self, duals: np.ndarray, level: PricingLevel) -> Steps[Columns | None]:
        found, least, least_ratio, began = [Columns.of([], [])], 0.0, 0.0, self.pricer.work
        self.set_subset_rows(duals)
        shared = self._shared_duals(duals)
        for base in self.node.arcs:
            if level == PricingLevel.HEURISTIC and base in self.idle:
                continue
            priced = yield from self.pricer.price(
                base, self.reduced_costs(base, duals, shared), level, DOMINANCE_SLACKS[level] * self.typical_arc
            )
            if priced.least == -inf:
                return None
            (self.idle.discard if len(priced.routes) else self.idle.add)(base)
            found.append(priced.routes)
            least, least_ratio = min(least, priced.least), min(least_ratio, priced.least_ratio)
            yield
        if level == PricingLevel.EXACT:
            gain, resources = self.most_routes * least, self.pricer.resources
            if resources.main_is_load:
                gain = max(gain, least_ratio * np.trace(resources.main.steps))
            self._record(duals, gain)
            self.exact_work, self.exact_at = self.pricer.work - began, self.pricer.work
        elif not self.exact_work:
            self.exact_work = 15 * (self.pricer.work - began)  # a guess
        routes = Columns.joined(found)
        return routes[np.argsort(routes.cost, kind="stable")[: min(max(30, self.master.customers), MOST_NEW_ROUTES)]]

    def _record(self, duals: np.ndarray, gain: float) -> None:
        value = self.master.dual_value(duals) + gain - 1e-12 * np.abs(duals).sum()
        if value > self.value:
            self.duals, self.value = duals, value
            self.node.bound = max(self.node.bound, value)

    def _forget_routes(self, relaxed: MasterSolution) -> None:
        most = ROUTES_PER_ROW * (self.master.customers + len(self.master.rows)) + 200
        if len(relaxed.reduced) > most:
            self.master.keep_routes(relaxed.reduced <= max(self.tolerance, np.sort(relaxed.reduced)[most // 2]))

    def set_subset_rows(self, duals: np.ndarray) -> None:
        with_duals = zip(self.master.rows, duals[self.master.customers :], strict=True)
        subsets = [(row, -dual) for row, dual in with_duals if isinstance(row, SubsetRow) and dual < 0]
        penalties = np.array([penalty for _, penalty in subsets])
        self.pricer.set_subset_rows([row.members for row, _ in subsets], [row.memory for row, _ in subsets], penalties)

    def _shared_duals(self, duals: np.ndarray) -> tuple[np.ndarray, list[tuple[ArcRow, float]]]:
        """By arc, what it earns whichever base drives it; and the rows that tell bases apart, with their duals."""
        with_duals = zip(self.master.rows, duals[self.master.customers :], strict=True)
        on_arcs = [(row, dual) for row, dual in with_duals if isinstance(row, ArcRow) and dual]
        by_place = np.append(np.zeros(len(self.arrays.depots)), duals[: self.master.customers]) / 2
        alike = arc_duals([(row, dual) for row, dual in on_arcs if (row.bases == 1).all()])
        return by_place[:, None] + by_place + alike, [(row, dual) for row, dual in on_arcs if (row.bases != 1).any()]

    def reduced_costs(
        self, base: Base, duals: np.ndarray, shared: tuple[np.ndarray, list[tuple[ArcRow, float]]] | None = None
    ) -> np.ndarray:
        (depot, vehicle), arrays, (earned, others) = base, self.arrays, shared or self._shared_duals(duals)
        number, usable = arrays.bases.index(base), self.node.arcs[base]
        costs = self.pricer.graph.costs(*base) - earned
        costs -= arc_duals([(row, dual * row.bases[number]) for row, dual in others if row.bases[number]])
        costs[depot] += arrays.fixed_cost[vehicle] / 2
        costs[:, depot] += arrays.fixed_cost[vehicle] / 2
        return np.where(usable, costs, inf)

    def plain_costs(self, routes: Columns) -> np.ndarray:
        """Without waiting and without penalties."""
        costs, bases = self.arrays.fixed_cost[routes.vehicle], base_numbers(self.arrays, routes)
        for number in np.unique(bases):
            own = routes[chosen := np.flatnonzero(bases == number)]
            costs[chosen] += own.along(self.pricer.graph.costs(*self.arrays.bases[number])[own.arcs])
        return costs

    def within_arcs(self, routes: Columns) -> np.ndarray:
        """Which routes use only the node's arcs."""
        (origins, targets), usable = routes.arcs, np.zeros(len(routes) + len(routes.stops), bool)
        bases = np.repeat(base_numbers(self.arrays, routes), routes.size + 1)
        for base, arcs in self.node.arcs.items():
            own = bases == self.arrays.bases.index(base)
            usable[own] = arcs[origins[own], targets[own]]
        return routes.along(~usable * 1) == 0


def arc_duals(with_duals: list[tuple[ArcRow, float]]) -> np.ndarray | float:
    """Half for an arc and half for its reverse, which keeps a symmetric problem symmetric."""
    if not with_duals:
        return 0.0
    earned = np.transpose([dual * row.origins for row, dual in with_duals]) @ np.array(
        [row.targets for row, _ in with_duals]
    )
    return (earned + earned.T) / 2
