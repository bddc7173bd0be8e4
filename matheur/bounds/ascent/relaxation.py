"""One relaxation of the routes: what it finds for given duals, and the bound that follows."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.ascent.choices import Choice
from matheur.bounds.ascent.directions import direction_of, set_prices
from matheur.bounds.ascent.pool import Duals
from matheur.bounds.ascent.pricer import RelaxedPricer
from matheur.bounds.ascent.resources import standing_times
from matheur.bounds.ascent.route_classes import driven_as, trips_as
from matheur.bounds.ascent.side_rows import side_rows
from matheur.bounds.ascent.state import Network
from matheur.bounds.combinatorial import round_trips
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.single_trips import in_single_trips
from matheur.core.arrays import ProblemArrays
from matheur.core.features import has_timetable, is_whole_day
from matheur.partitioning.columns import Columns

REVIEW = 3  # once in so many rounds, a class is priced at the places where it was not worth it


class Round(NamedTuple):
    routes: Columns  # with their costs in the relaxation
    coefficients: np.ndarray  # in the side rows
    bound: float  # minus infinity, unless all arcs were tried


class Relaxation:
    def __init__(self, arrays: ProblemArrays, choices: Sequence[Choice], network: Network, arcs: np.ndarray) -> None:
        self.arrays, self.classes = arrays, [routes for choice in choices for routes in choice.classes]
        # By choice, the numbers of its classes.
        self.groups = np.split(np.arange(len(self.classes)), np.cumsum([len(c.classes) for c in choices[:-1]]))
        self.directions = [
            (direction_of(arrays, own[0], main, second, False), direction_of(arrays, own[0], main, second, True))
            for own, main, second in choices
        ]
        self.rows, self.in_trips = side_rows(arrays, self.classes), self.classes[0].is_trip and is_whole_day(arrays)
        self.admitted = np.array([forward.stations["is_open"] for forward, _ in self.directions])
        self.promising, self.rounds = self.admitted.copy(), 0
        self.trips, shaved = round_trips(in_single_trips(arrays) if self.in_trips else arrays)
        self.shaved = shaved / len(arrays.customers)
        customers, places = np.array(arrays.customers), len(arrays.ids)
        for depot in np.flatnonzero(self.admitted[:, arrays.depots].any(axis=0)):
            arcs = np.concatenate([arcs, depot * places + customers, customers * places + depot])
        roads, levels = network.roads, 1 + max(int(choice.main.end + 1e-6) for choice in choices)
        symmetric = roads.distances_back is roads.distances and np.array_equal(roads.durations, roads.durations.T)
        symmetric &= not arrays.ends_elsewhere.any() and not has_timetable(arrays)
        self.pricer = RelaxedPricer(network, arcs, levels, symmetric)

    def columns_of(self, plan: Columns) -> tuple[Columns, np.ndarray]:
        """With their coefficients. A trip is offered to each class of its base, and a route to the first."""
        parts, seen = [], set[tuple[int, int]]()
        for routes in self.classes:
            is_own = (plan.depot == routes.course.depot) & (plan.vehicle == routes.vehicle)
            own = plan[np.flatnonzero(is_own & (self.in_trips or routes.base not in seen))]
            parts.append(trips_as(routes, self.arrays, own) if self.in_trips else own)
            seen.add(routes.base)
        return Columns.joined(parts), self._coefficients(parts)

    def _coefficients(self, by_class: Sequence[Columns]) -> np.ndarray:
        """By route and side row."""
        tables = []
        for number, (routes, found) in enumerate(zip(self.classes, by_class, strict=True)):
            driving = driven_as(routes, self.arrays, found)[1] if self.rows.per_time.any() else np.zeros(len(found))
            tables.append(self.rows.coefficients(number, found, driving))
        return np.vstack(tables)

    def price(self, duals: Duals, margin: float, all_arcs: bool, all_places: bool = False) -> Steps[Round]:
        """Finds each class's best route through each customer, as far as its reduced cost is below the margin."""
        arrays, rows, found = self.arrays, self.rows, []
        prices, driving_costs = self._by_choice(duals)
        by_class = np.array([routes.fixed_cost for routes in self.classes]) - duals.rows @ rows.per_route
        fixed, least = np.array([by_class[group].min() for group in self.groups]), np.zeros(prices.shape)
        for number, (group, directions) in enumerate(zip(self.groups, self.directions, strict=True)):
            everywhere = all_arcs or all_places or (self.rounds + number) % REVIEW == 0
            for direction in directions:
                set_prices(arrays, direction, prices[number], driving_costs[number])
                direction.stations["is_open"] = (self.admitted if everywhere else self.promising)[number]
            base = self.classes[group[0]].base
            priced = yield from self.pricer.price(base, directions, margin - fixed[number], all_arcs)
            least[number] = priced.least + fixed[number]
            if everywhere and self.rounds:
                self.promising[number, arrays.customers] = priced.least[arrays.customers] < inf
            found += [priced.routes.with_costs(priced.routes.cost + cost) for cost in by_class[group]]
        self.rounds += 1
        coefficients, new = self._coefficients(found), Columns.joined(found)
        new = new.with_costs(new.cost + new.total(duals.customers) + coefficients @ duals.rows)
        if not all_arcs:
            return Round(new, coefficients, -inf)
        noise = 1e-9 * (np.abs(duals.customers).sum() + duals.rows @ np.abs(rows.least))
        lost = self._losses(prices, fixed, least).sum() + noise
        return Round(new, coefficients, duals.value(rows.least) - float(lost))

    def _by_choice(self, duals: Duals) -> tuple[np.ndarray, np.ndarray]:
        """What a visit to each place earns, and what a unit of driving time costs."""
        arrays, rows, firsts = self.arrays, self.rows, [group[0] for group in self.groups]
        kinds, weighted = [self.classes[first].vehicle for first in firsts], duals.rows * rows.weights.T[firsts]
        prices = duals.customers + weighted @ rows.per_stop - np.outer(arrays.time_cost[kinds], standing_times(arrays))
        return prices, (arrays.time_cost / arrays.speed_factor)[kinds] - weighted @ rows.per_time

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
