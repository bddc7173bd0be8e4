"""Column generation at one node of the tree.

The master's value is no bound. The bound is Lagrangian: the value of any duals, less what routes of negative reduced
cost could gain, and only exact pricing tells that.
"""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from matheur.bounds.cuts import capacity_cuts
from matheur.bounds.master import Master, Relaxed
from matheur.bounds.pricing.pricer import Pricer, Rigour, Steps
from matheur.bounds.pricing.resources import Base
from matheur.bounds.proof_state import Ledger
from matheur.bounds.rows import ArcRow, Row, SubsetRow, base_numbers
from matheur.partitioning.columns import Columns

SMOOTHING = 0.7  # the weight of the earlier duals
BOX = 0.1  # its first half-width, relative to a customer's mean dual
MOST_NEW_ROUTES = 300  # per round
ROUTES_PER_ROW = 6  # past this, the master forgets half of them
TOLERANCES = {Rigour.ROUGH: 0.1, Rigour.SPARSE: 0.3, Rigour.EXACT: 0}  # of dominance, in typical arcs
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


class Generation:
    def __init__(self, ledger: Ledger, pricer: Pricer, node: Node) -> None:
        self.ledger, self.pricer, self.node, self.tables = ledger, pricer, node, ledger.tables
        self.mean_dual = max(np.abs(node.duals).mean(), 1e-9)
        self.master = Master(self.tables, self.mean_dual / 10, node.rows, node.routes)
        self.typical_arc = self.tables.distance_cost.mean() * pricer.typical_arc
        self.noise = 1e-7 * self.mean_dual
        self.width = BOX * self.mean_dual * (1 if node.depth == 0 else 10)
        self.last_price = 3 * self.mean_dual * len(node.duals)
        self.master.set_box(node.duals, self.width, self.last_price)
        self.most_routes = min(len(self.tables.customers), self.tables.count.sum())
        self.duals, self.value = node.duals, -inf  # the best since the rows last changed, and their bound
        self.idle: set[Base] = set()  # where quick pricing found nothing the last time
        self.exact_work, self.exact_at = 0, pricer.work  # what exact pricing takes, and when it last ran

    def converge(self) -> Steps[Relaxed | None]:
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
            if self.node.bound >= self.ledger.cutoff or (added is False and relaxed.slack < 1e-7):
                return relaxed
            if added is None and self.pricer.loosen():
                self.master.keep_rows(np.array([isinstance(row, ArcRow) for row in self.master.rows], bool))
                smoothed, self.value = None, -inf
                continue
            if added is None or self.width > 1e7 * self.mean_dual:
                return None
            hemmed_in = self.duals is relaxed.duals and relaxed.cost - self.value < 2 * relaxed.slack * self.width
            if hemmed_in or not added:
                growth = 1.3 if added else 3
                self.width, self.last_price = growth * self.width, growth * self.last_price
                self.master.set_box(self.node.duals, self.width, self.last_price)
            if added and self.duals is relaxed.duals and self.exact_work > CUT_EARLY:
                # Converging is slow here, and would be in vain once the cuts come.
                cuts = capacity_cuts(self.tables, *solution)
                self.master.add_rows(cuts)
                smoothed, self.value = np.append(smoothed, np.zeros(len(cuts))), -inf if cuts else self.value
        return None

    def _add_routes(self, relaxed: Relaxed, smoothed: np.ndarray, stalled: bool) -> Steps[bool | None]:
        """Whether there were routes worth adding. Each attempt is dearer than the one before."""
        attempts = [(Rigour.ROUGH, smoothed), (Rigour.SPARSE, smoothed), (Rigour.EXACT, relaxed.duals)]
        quick_work = self.pricer.work - self.exact_at
        for rigour, duals in attempts[
            (quick_work > self.exact_work / 3) + (quick_work > self.exact_work) if stalled else 0 :
        ]:
            routes = yield from self._price(duals, rigour)
            if routes is None:
                return None
            remaining = min(self.ledger.cutoff - relaxed.cost, 0.02 * relaxed.cost)
            if rigour == Rigour.EXACT and relaxed.cost - self.value <= CLOSE_ENOUGH * remaining:
                return False
            matrix = self.master.matrix(routes)
            costs = routes.cost + matrix @ duals if self.tables.soft_times else self.plain_costs(routes)
            gains = matrix @ relaxed.duals - costs
            enough = self.noise if rigour == Rigour.EXACT else max(self.noise, WORTHWHILE * self.mean_dual)
            if gains.max(initial=0) > enough:
                useful = np.flatnonzero(gains > self.noise)
                self._forget_routes(relaxed)
                self.master.add_routes(routes[useful].costing(costs[useful]), matrix[useful])
                return True
        return False

    def _price(self, duals: np.ndarray, rigour: Rigour) -> Steps[Columns | None]:
        found, least, steepest, began = [Columns.of([], [])], 0.0, 0.0, self.pricer.work
        self.set_subset_rows(duals)
        shared = self._shared_prices(duals)
        for base in self.node.arcs:
            if rigour == Rigour.ROUGH and base in self.idle:
                continue
            priced = yield from self.pricer.price(
                base, self.reduced_costs(base, duals, shared), rigour, TOLERANCES[rigour] * self.typical_arc
            )
            if priced.least == -inf:
                return None
            (self.idle.discard if len(priced.routes) else self.idle.add)(base)
            found.append(priced.routes)
            least, steepest = min(least, priced.least), min(steepest, priced.steepest)
            yield
        if rigour == Rigour.EXACT:
            gain, resources = self.most_routes * least, self.pricer.resources
            if resources.main_is_load:
                gain = max(gain, steepest * np.trace(resources.main.steps))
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

    def _forget_routes(self, relaxed: Relaxed) -> None:
        most = ROUTES_PER_ROW * (self.master.customers + len(self.master.rows)) + 200
        if len(relaxed.reduced) > most:
            self.master.keep_routes(relaxed.reduced <= max(self.noise, np.sort(relaxed.reduced)[most // 2]))

    def set_subset_rows(self, duals: np.ndarray) -> None:
        priced = zip(self.master.rows, duals[self.master.customers :], strict=True)
        subsets = [(row, -dual) for row, dual in priced if isinstance(row, SubsetRow) and dual < 0]
        penalties = np.array([penalty for _, penalty in subsets])
        self.pricer.set_subset_rows([row.members for row, _ in subsets], [row.kept for row, _ in subsets], penalties)

    def _shared_prices(self, duals: np.ndarray) -> tuple[np.ndarray, list[tuple[ArcRow, float]]]:
        """By arc, what it earns whichever base drives it; and the rows that tell bases apart, with their duals."""
        priced = zip(self.master.rows, duals[self.master.customers :], strict=True)
        on_arcs = [(row, dual) for row, dual in priced if isinstance(row, ArcRow) and dual]
        by_place = np.append(np.zeros(len(self.tables.depots)), duals[: self.master.customers]) / 2
        alike = earnings([(row, dual) for row, dual in on_arcs if (row.bases == 1).all()])
        return by_place[:, None] + by_place + alike, [(row, dual) for row, dual in on_arcs if (row.bases != 1).any()]

    def reduced_costs(
        self, base: Base, duals: np.ndarray, shared: tuple[np.ndarray, list[tuple[ArcRow, float]]] | None = None
    ) -> np.ndarray:
        (depot, vehicle), tables, (earned, others) = base, self.tables, shared or self._shared_prices(duals)
        number, usable = tables.bases.index(base), self.node.arcs[base]
        costs = tables.distance_cost[vehicle] * np.where(usable, self.pricer.roads.distance, 0) - earned
        costs -= earnings([(row, dual * row.bases[number]) for row, dual in others if row.bases[number]])
        costs[depot] += tables.fixed_cost[vehicle] / 2
        costs[:, depot] += tables.fixed_cost[vehicle] / 2
        return np.where(usable, costs, inf)

    def plain_costs(self, routes: Columns) -> np.ndarray:
        lengths = routes.along(self.pricer.roads.distance[routes.arcs])
        return self.tables.fixed_cost[routes.vehicle] + self.tables.distance_cost[routes.vehicle] * lengths

    def within_arcs(self, routes: Columns) -> np.ndarray:
        """Which routes use only the node's arcs."""
        (origins, targets), usable = routes.arcs, np.zeros(len(routes) + len(routes.stops), bool)
        bases = np.repeat(base_numbers(self.tables, routes), routes.size + 1)
        for base, arcs in self.node.arcs.items():
            own = bases == self.tables.bases.index(base)
            usable[own] = arcs[origins[own], targets[own]]
        return routes.along(~usable * 1) == 0


def earnings(priced: list[tuple[ArcRow, float]]) -> np.ndarray | float:
    """Half for an arc and half for its reverse, which keeps a symmetric problem symmetric."""
    if not priced:
        return 0.0
    earned = np.transpose([dual * row.origins for row, dual in priced]) @ np.array([row.targets for row, _ in priced])
    return (earned + earned.T) / 2
