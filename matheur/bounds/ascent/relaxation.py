"""One relaxation of the routes: what it finds for given duals, and the bound that follows."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.ascent.choices import Choice
from matheur.bounds.ascent.directions import direction_of
from matheur.bounds.ascent.pool import Duals
from matheur.bounds.ascent.pricer import RelaxedPricer
from matheur.bounds.ascent.side_rows import side_rows
from matheur.bounds.ascent.state import Network
from matheur.bounds.combinatorial import round_trips
from matheur.bounds.pricing.steps import Steps
from matheur.core.arrays import ProblemArrays
from matheur.core.features import has_timetable
from matheur.partitioning.columns import Columns

REVIEW = 3  # once in so many rounds, a class is priced at the places where it was not worth it


class Round(NamedTuple):
    routes: Columns  # with their costs in the relaxation
    coefficients: np.ndarray  # in the side rows
    bound: float  # minus infinity, unless all arcs were tried


class Relaxation:
    def __init__(self, arrays: ProblemArrays, choices: Sequence[Choice], network: Network, arcs: np.ndarray) -> None:
        self.arrays, self.classes = arrays, [choice.routes for choice in choices]
        self.directions = [(direction_of(arrays, *c, False), direction_of(arrays, *c, True)) for c in choices]
        self.rows = side_rows(arrays, self.classes)
        self.admitted = np.array([forward.stations["is_open"] for forward, _ in self.directions])
        self.promising, self.rounds = self.admitted.copy(), 0
        self.trips, shaved = round_trips(arrays)
        self.shaved = shaved / len(arrays.customers)
        customers, places = np.array(arrays.customers), len(arrays.ids)
        for depot in np.flatnonzero(self.admitted[:, arrays.depots].any(axis=0)):
            arcs = np.concatenate([arcs, depot * places + customers, customers * places + depot])
        roads, levels = network.roads, 1 + max(int(choice.main.end + 1e-6) for choice in choices)
        symmetric = roads.distances_back is roads.distances and np.array_equal(roads.durations, roads.durations.T)
        symmetric &= not arrays.ends_elsewhere.any() and not has_timetable(arrays)
        self.pricer = RelaxedPricer(network, arcs, levels, symmetric)

    def coefficients(self, routes: Columns) -> np.ndarray:
        """Of any routes, by route and side row. All classes of a base have the same."""
        table = np.zeros((len(routes), len(self.rows.least)))
        for base, number in {routes.base: number for number, routes in enumerate(self.classes)}.items():
            own = np.flatnonzero((routes.depot == base[0]) & (routes.vehicle == base[1]))
            table[own] = self.rows.coefficients(number, routes[own])
        return table

    def price(self, duals: Duals, margin: float, all_arcs: bool, all_places: bool = False) -> Steps[Round]:
        """Finds each class's best route through each customer, as far as its reduced cost is below the margin."""
        arrays, rows, found = self.arrays, self.rows, []
        prices = duals.customers + (duals.rows * rows.weights.T) @ rows.per_stop  # by class and place
        fixed = np.array([routes.fixed_cost for routes in self.classes]) - duals.rows @ rows.per_route
        least, standing = np.zeros(prices.shape), np.append(arrays.reload_time, arrays.service[arrays.customers])
        for number, (routes, directions) in enumerate(zip(self.classes, self.directions, strict=True)):
            prices[number] -= arrays.time_cost[routes.vehicle] * standing
            everywhere = all_arcs or all_places or (self.rounds + number) % REVIEW == 0
            for direction in directions:
                direction.stations["price"] = prices[number]
                direction.stations["is_open"] = (self.admitted if everywhere else self.promising)[number]
            priced = yield from self.pricer.price(routes.base, directions, margin - fixed[number], all_arcs)
            least[number] = priced.least + fixed[number]
            if everywhere and self.rounds:
                self.promising[number, arrays.customers] = priced.least[arrays.customers] < inf
            found.append(priced.routes.with_costs(priced.routes.cost + fixed[number]))
        self.rounds += 1
        coefficients = self.coefficients(new := Columns.joined(found))
        new = new.with_costs(new.cost + new.total(duals.customers) + coefficients @ duals.rows)
        if not all_arcs:
            return Round(new, coefficients, -inf)
        noise = 1e-9 * (np.abs(duals.customers).sum() + duals.rows @ np.abs(rows.least))
        lost = self._losses(prices, fixed, least).sum() + noise
        return Round(new, coefficients, duals.value(rows.least) - float(lost))

    def _losses(self, prices: np.ndarray, fixed: np.ndarray, least: np.ndarray) -> np.ndarray:
        """By place: how far its dual must fall so that no reduced cost stays negative. This is Farley's bound, locally.

        A route's gain is shared among its customers by their prices. Those add up to the gain plus the route's cost,
        which is at least that of the round trip to any of them.
        """
        first, gains = len(self.arrays.depots), np.maximum(0, -least)
        rates = np.array([[forward.least_rate] for forward, _ in self.directions])
        reloading = np.max(prices[:, :first], axis=1, where=self.admitted[:, :first], initial=0, keepdims=True)
        weights = (np.maximum(0, prices) + reloading + rates * self.shaved).max(axis=0) + 1e-9
        costs = fixed[:, None] + rates * self.trips
        totals = np.maximum(weights, np.where(costs >= 0, costs + gains, 0))
        return (gains * weights / totals).max(axis=0)
