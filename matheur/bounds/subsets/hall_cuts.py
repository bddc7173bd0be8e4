"""Routes can carry the orders only if, for each group of customers, those that visit it hold what it needs (Hall).

Depots outside a team bring at most their stock, so the team's routes must hold the rest. The rows are rounded up.
"""

from collections.abc import Iterator

import numpy as np

from matheur.bounds.min_cuts import bottlenecks
from matheur.bounds.shortages import Shortages, shortages_of
from matheur.bounds.subsets.columns import Routes, SetRow, members_of
from matheur.core.arrays import ProblemArrays

SEARCHES = 200  # for a group, in one round
MOST_CUTS = 15  # likewise
LEAST_VIOLATION = 0.02
MOST_NEEDED = 1e6  # routes; more are needed only where they hold next to nothing
LENIENCY = 1e-8  # taken off the orders, since a loosened room of 0 would disturb the solver
NOISE = 1e-6


class HallCuts:
    def __init__(self, arrays: ProblemArrays) -> None:
        self.arrays, self.random = arrays, np.random.default_rng(0)
        self.depots, kinds = np.transpose(arrays.bases)
        teams, orders, others_supply, product = shortages_of(arrays)
        self.capacity = np.minimum(arrays.capacity[kinds], arrays.quantity.sum())
        self.shortages = Shortages(
            np.vstack([teams, np.ones(len(kinds))]),
            np.vstack([orders, arrays.quantity])[:, arrays.customers],
            np.append(others_supply, 0),
            np.append(product, arrays.demand.shape[1]),
        )
        supply = arrays.supply[self.depots][:, self.shortages.product].T
        self.rooms = self.shortages.team * np.minimum(self.capacity, supply)  # by shortage and base

    def violated(self, routes: Routes, values: np.ndarray) -> list[SetRow]:
        members = members_of(routes.members, len(self.arrays.customers))
        drawn = self.random.integers(len(self.rooms), size=SEARCHES)
        groups = self._grown(drawn, members, values * self.shortages.team[drawn][:, routes.base])
        cuts = self._worst(drawn, groups, routes, values, rounded=True, least=LEAST_VIOLATION)
        if stuck := list(self._stuck(routes, members, values)):
            everyone, groups = np.arange(len(self.rooms)), np.tile(stuck, (len(self.rooms), 1, 1))
            cuts += self._worst(everyone, groups, routes, values, rounded=True, least=NOISE)
            cuts = cuts or self._worst(everyone, groups, routes, values, rounded=False, least=NOISE)
        return cuts

    def _grown(self, drawn: np.ndarray, members: np.ndarray, values: np.ndarray) -> np.ndarray:
        """By search, size and customer. A group grows by whoever brings the fewest new routes for its order."""
        orders, searches, count = self.shortages.orders[drawn], np.arange(len(drawn)), members.shape[1]
        typical = np.minimum(self.rooms[drawn].max(axis=1), self.shortages.others_supply[drawn] + orders.mean(axis=1))
        leans = self.random.uniform(0, 2, len(drawn)) / np.maximum(typical, NOISE)
        bias = self.random.uniform(0, 0.1, orders.shape) - leans[:, None] * orders
        chosen, ranks, untouched = self.random.integers(count, size=len(drawn)), np.zeros(orders.shape), values
        for rank in range(count):
            ranks[searches, chosen], bias[searches, chosen] = rank, np.inf
            untouched = untouched * (1 - members.T[chosen])
            chosen = (untouched @ members + bias).argmin(axis=1)
        return ranks[:, None] <= np.arange(count)[:, None]

    def _stuck(self, routes: Routes, members: np.ndarray, values: np.ndarray) -> Iterator[np.ndarray]:
        """For each product, the group whose orders cannot all flow through the routes to the stock, if there is one."""
        arrays, (route, customer), count = self.arrays, members.nonzero(), members.shape[1]
        route_nodes, depot_nodes = count + np.arange(len(values)), count + len(values) + np.array(arrays.depots)
        sink = depot_nodes[-1] + 1
        origins = np.concatenate([customer, route_nodes, depot_nodes])
        targets = np.concatenate([route_nodes[route], depot_nodes[self.depots[routes.base]], 0 * depot_nodes + sink])
        for product, shortage in zip(*np.unique(self.shortages.product, return_index=True), strict=True):
            orders = self.shortages.orders[shortage]
            limits = values[route] * orders[customer], values * self.capacity[routes.base], arrays.supply[:, product]
            rooms, supply = np.concatenate(limits), np.append(orders, np.zeros(sink + 1 - count))
            ends, is_sink = np.column_stack([origins, targets]), np.arange(sink + 1) == sink
            _, sets = bottlenecks(ends, np.column_stack([rooms, np.zeros(len(rooms))]), supply, is_sink, apart=False)
            if sets.any():
                yield sets[:, :count].max(axis=0)

    def _worst(
        self, drawn: np.ndarray, groups: np.ndarray, routes: Routes, values: np.ndarray, rounded: bool, least: float
    ) -> list[SetRow]:
        """`groups` has several for each shortage that is drawn."""
        orders, rooms = groups * self.shortages.orders[drawn, None], self.rooms[drawn]
        lacks = orders.sum(axis=2) * (1 - LENIENCY) - self.shortages.others_supply[drawn, None]
        largest = np.maximum(rooms.max(axis=1, keepdims=True), 1e-9)
        needed = np.where(rounded & (lacks < MOST_NEEDED * largest), np.ceil(lacks / largest), 1) * (lacks > 0)
        rests = np.maximum(lacks - (needed - 1) * largest, 1e-9)  # what is left for the last route
        held = np.minimum(orders @ members_of(routes.members, orders.shape[2]).T, rooms[:, None, routes.base])
        violations = needed - np.minimum(1, held / rests[:, :, None]) @ values
        best, cuts = violations.argmax(axis=1), dict[tuple[bytes, bytes], SetRow]()
        for k in np.argsort(-violations.max(axis=1), kind="stable"):
            if violations[cell := (k, best[k])] < least or len(cuts) == MOST_CUTS:
                break
            weights, tops = np.minimum(1, orders[cell] / rests[cell]), np.minimum(1, rooms[k] / rests[cell])
            cuts[weights.tobytes(), tops.tobytes()] = SetRow(np.tile(weights, (len(tops), 1)), tops, needed[cell])
        return list(cuts.values())
