"""Column generation at one node of the tree.

The master's value is no bound. The bound is Lagrangian: the value of any duals, less what routes of negative reduced
cost could gain, and only exact pricing tells that.
"""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from matheur.bounds.ledger import Ledger
from matheur.bounds.master import Master, Relaxed
from matheur.bounds.pricing.pricer import Pricer, Rigour, Steps
from matheur.bounds.pricing.resources import Base
from matheur.bounds.rows import ArcRow, Row, SubsetRow, base_numbers
from matheur.models.columns import Columns

import os
P = eval(os.environ.get("X", "{}"))
SMOOTHING = P.get("a", 0.7)  # the weight of the earlier duals
BOX = P.get("b", 0.1)  # its first half-width, relative to a customer's mean dual
ROUTES_PER_ROUND = P.get("r", 1.0)  # per customer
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
        self.noise = 1e-7 * self.mean_dual
        self.width = BOX * self.mean_dual * (1 if node.depth == 0 else 10)
        self.last_price = 3 * self.mean_dual * len(node.duals)
        self.master.set_box(node.duals, self.width, self.last_price)
        self.most_routes = min(len(self.tables.customers), self.tables.count.sum())
        self.duals, self.value = node.duals, -inf  # the best since the rows last changed, and their bound
        self.idle: set[Base] = set()  # where quick pricing found nothing the last time
        self.exact_work = 0

    def converge(self) -> Steps[Relaxed | None]:
        """None if the pricing or the solver is overwhelmed."""
        smoothed, self.value, rounds = None, -inf, 0
        while (relaxed := (yield from self.master.solve())) is not None:
            rounds += 1
            self.node.duals = relaxed.duals[: self.master.customers]
            if self.node.complete:
                self._record(relaxed.duals, self.most_routes * relaxed.reduced.min(initial=0))
                added = False
            else:
                smoothed = relaxed.duals if smoothed is None else SMOOTHING * smoothed + (1 - SMOOTHING) * relaxed.duals
                added = yield from self._add_routes(relaxed, smoothed)
            if "v" in P and P["v"] > 1: print("  ", rounds, round(relaxed.cost,2), round(self.value,2), round(relaxed.slack,2), len(self.master.routes), self.pricer.work // 10**6, round(__import__("time").process_time(),2), getattr(self, "last", 0))
            if self.node.bound >= self.ledger.cutoff:
                return relaxed
            if added is None:
                return None
            if not added and relaxed.slack < 1e-7:
                return relaxed
            if not added:
                if self.width > 1e7 * self.mean_dual:
                    return None
                self.width, self.last_price = 3 * self.width, 3 * self.last_price
                self.master.set_box(self.node.duals, self.width, self.last_price)
        return None

    def _add_routes(self, relaxed: Relaxed, smoothed: np.ndarray) -> Steps[bool | None]:
        """Whether there were routes worth adding. Each attempt is dearer than the one before."""
        attempts = [(Rigour.ROUGH, smoothed), (Rigour.SPARSE, smoothed), (Rigour.EXACT, relaxed.duals)]
        for rigour, duals in attempts:
            self.last = int(rigour)
            routes = yield from self._price(duals, rigour)
            if routes is None:
                return None
            remaining = min(self.ledger.cutoff - relaxed.cost, 0.02 * relaxed.cost)
            if rigour == Rigour.EXACT and relaxed.cost - self.value <= CLOSE_ENOUGH * remaining:
                return False
            matrix = self.master.matrix(routes)
            costs = routes.cost + matrix @ duals if self.tables.soft_times else self.plain_costs(routes)
            gains = matrix @ relaxed.duals - costs
            enough = self.noise if rigour == Rigour.EXACT else max(self.noise, P.get("e", 0.03) * self.mean_dual)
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
            priced = yield from self.pricer.price(base, self.reduced_costs(base, duals, shared), rigour)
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
            self.exact_work = self.pricer.work - began
        routes = Columns.joined(found)
        return routes[np.argsort(routes.cost, kind="stable")[: max(30, int(ROUTES_PER_ROUND * self.master.customers))]]

    def _record(self, duals: np.ndarray, gain: float) -> None:
        value = self.master.dual_value(duals) + gain - 1e-12 * np.abs(duals).sum()
        if value > self.value:
            self.duals, self.value = duals, value
            self.node.bound = max(self.node.bound, value)

    def _forget_routes(self, relaxed: Relaxed) -> None:
        most = P.get("m", 6) * (self.master.customers + len(self.master.rows)) + 200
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
        alike = _earnings([(row, dual) for row, dual in on_arcs if (row.bases == 1).all()])
        return by_place[:, None] + by_place + alike, [(row, dual) for row, dual in on_arcs if (row.bases != 1).any()]

    def reduced_costs(
        self, base: Base, duals: np.ndarray, shared: tuple[np.ndarray, list[tuple[ArcRow, float]]] | None = None
    ) -> np.ndarray:
        (depot, vehicle), tables, (earned, others) = base, self.tables, shared or self._shared_prices(duals)
        number, usable = tables.bases.index(base), self.node.arcs[base]
        costs = tables.distance_cost[vehicle] * np.where(usable, self.pricer.roads.distance, 0) - earned
        costs -= _earnings([(row, dual * row.bases[number]) for row, dual in others if row.bases[number]])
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


def _earnings(priced: list[tuple[ArcRow, float]]) -> np.ndarray | float:
    """Half for an arc and half for its reverse, which keeps a symmetric problem symmetric."""
    if not priced:
        return 0.0
    earned = np.transpose([dual * row.origins for row, dual in priced]) @ np.array([row.targets for row, _ in priced])
    return (earned + earned.T) / 2
