"""Split (Prins): the cheapest way to cut giant tours into routes, for a whole population at once.

Arrays are by tour, by the position of a route's first stop, and by its number of stops less one.
"""

from collections.abc import Sequence
from math import inf

import numpy as np

from matheur.core.arrays import Tables
from matheur.core.evaluation import cost_of
from matheur.core.features import Feature, features_of
from matheur.core.tours import Tour
from matheur.heuristics.toolkit.dense_problem import Ground

Base = tuple[int, int]
MOST_OVERLOAD = 1.5  # where it has a price
MOST_LABELS = 300  # per position, where vehicles or stock are scarce


class Stretches:
    """Every run of consecutive customers that a vehicle might hold."""

    def __init__(self, ground: Ground, tours: np.ndarray, penalty: float = inf) -> None:
        """With a `penalty` per unit, a route may be too heavy, too long or too slow."""
        self.ground, self.tables, self.penalty, count = ground, ground.tables, penalty, tours.shape[1]
        room = self.tables.loose.capacity.max() * (1 if penalty == inf else MOST_OVERLOAD)
        width = max(1, int(np.searchsorted(np.cumsum(np.sort(self.tables.size[tours[0]])), room, side="right")))
        positions = np.arange(count)[:, None] + np.arange(width)
        self.beyond = positions >= count
        self.stops = tours[:, np.minimum(positions, count - 1)]
        self.first, self.legs = self.stops[..., :1], (self.stops[..., :-1], self.stops[..., 1:])
        self.load = self.tables.size[self.stops].cumsum(axis=-1)
        self.length = _running(np.add, ground.distances[self.legs], 0)

    def costs_from(self, depot: int, vehicle: int) -> np.ndarray:
        tables, distances = self.tables, self.ground.distances
        length = distances[depot, self.first] + self.length + distances[self.stops, depot]
        costs = self._priced(vehicle, length, self._durations(depot))
        for tour, start, last in np.argwhere(costs < inf) if tables.soft_times else ():
            costs[tour, start, last] += cost_of(tables, depot, vehicle, self.stops[tour, start, : last + 1].tolist())
            costs[tour, start, last] -= (
                tables.fixed_cost[vehicle] + tables.distance_cost[vehicle] * length[tour, start, last]
            )
        return costs

    def costs(self, rotations: bool = False) -> np.ndarray:
        """With the best depot and vehicle. With `rotations`, the depot may also lie between two of the stops."""
        ground, tables = self.ground, self.tables
        if features_of(tables) & (Feature.WINDOWS | Feature.PENALTIES | Feature.HOMES | Feature.DURATIONS):
            return np.min([self.costs_from(*base) for base in tables.bases], axis=0)
        length = self.length + ground.through_depot[self.stops, self.first]
        if rotations:
            detour = _running(np.minimum, ground.through_depot[self.legs] - ground.distances[self.legs], inf)
            length = np.minimum(length, self.length + detour + ground.distances[self.stops, self.first])
        duration = length * ground.network.pace + tables.service[self.stops].cumsum(axis=-1)
        return np.min([self._priced(kind, length, duration) for kind in tables.active_vehicles], axis=0)

    def _priced(self, vehicle: int, length: np.ndarray, duration: np.ndarray) -> np.ndarray:
        limits = self.ground.network.vehicles[vehicle]
        excess = np.maximum(0, self.load - limits["max_load"]) + np.maximum(0, length - limits["max_distance"])
        timely = duration < inf
        excess += np.maximum(0, np.where(timely, duration, 0) - self.tables.loose.hard_duration[vehicle])
        fine = np.where(excess > 0, inf, 0) if self.penalty == inf else self.penalty * excess
        return np.where(self.beyond | ~timely, inf, limits["fixed_cost"] + limits["distance_cost"] * length + fine)

    def _durations(self, depot: int) -> np.ndarray:
        """The least duration of each route; infinite if it misses a hard window."""
        tables, network, stops = self.tables, self.ground.network, self.stops
        time = network.durations if len(network.durations) else network.distances * network.pace
        work = time[depot, self.first] + _running(np.add, time[self.legs] + tables.service[self.legs[0]], 0)
        soonest = np.maximum(tables.earliest[depot], np.maximum.accumulate(tables.hard_earliest[stops] - work, axis=-1))
        latest = tables.loose.hard_latest[stops] - work
        work = work + tables.service[stops] + time[stops, depot]
        closing = tables.loose.latest[depot] - work
        timely = np.logical_and.accumulate(soonest <= latest, axis=-1) & (soonest <= closing)
        return np.where(timely, work + np.maximum(0, soonest - np.minimum.accumulate(latest, axis=-1)), inf)


def _running(operation: np.ufunc, by_leg: np.ndarray, initial: float) -> np.ndarray:
    return operation.accumulate(np.concatenate([np.full((*by_leg.shape[:-1], 1), initial), by_leg], axis=-1), axis=-1)


def shortest_paths(costs: np.ndarray) -> np.ndarray:
    """By tour and position: the least cost of serving everyone from there on (Bellman)."""
    tours, count, width = costs.shape
    onward = np.full((tours, count + width), inf)
    onward[:, count] = 0
    for start in range(count - 1, -1, -1):
        onward[:, start] = (costs[:, start] + onward[:, start + 1 : start + 1 + width]).min(axis=1)
    return onward


def cheapest_routes(tour: np.ndarray, costs: np.ndarray) -> list[np.ndarray] | None:
    """`costs` are those of this one tour."""
    onward, start, routes = shortest_paths(costs)[0], 0, []
    while start < len(tour) and onward[0] < inf:
        end = start + 1 + int((costs[0, start] + onward[start + 1 : start + 1 + costs.shape[2]]).argmin())
        routes.append(tour[start:end])
        start = end
    return routes or None


def best_tour(tables: Tables, stops: Sequence[int], rotations: bool) -> Tour:
    """With the depot, vehicle and first stop that make it cheapest, by trying them all."""
    load = tables.size[list(stops)].sum()
    orders = [(*stops[i:], *stops[:i]) for i in range(len(stops) if rotations else 1)]
    options = [(*base, order) for base in tables.bases if load <= tables.loose.capacity[base[1]] for order in orders]
    depot, vehicle, order = min(options, key=lambda option: cost_of(tables, *option))
    return Tour(depot, vehicle, order, tables.demand[list(order)])


def split_within_limits(stretches: Stretches, tour: np.ndarray) -> list[Tour] | None:
    """For a count of vehicles or a supply: labels carry what they have used, and the most promising go on."""
    tables = stretches.tables
    costs = np.array([stretches.costs_from(*base)[0] for base in tables.bases])
    onward = shortest_paths(costs.min(axis=0)[None])[0]
    limits = np.append(tables.count, tables.loose.supply)
    drawn = np.pad(np.column_stack([tables.demand, tables.size])[tour].cumsum(axis=0), ((1, 0), (0, 0)))
    labels: list[dict[bytes, tuple[float, np.ndarray, list[Tour]]]] = [{} for _ in range(len(tour) + 1)]
    labels[0][b""] = 0.0, np.zeros(len(limits)), []
    for start in range(len(tour)):
        arrived = sorted(labels[start].values(), key=lambda label: label[0])[:MOST_LABELS]
        for number, last in np.argwhere(
            costs[:, start] + onward[start + 1 : start + 1 + costs.shape[2]] < inf
        ).tolist():
            (depot, vehicle), end = tables.bases[number], start + last + 1
            shipped = np.zeros(tables.supply.shape)
            shipped[depot] = drawn[end] - drawn[start]
            uses = np.append(np.arange(len(tables.count)) == vehicle, shipped) * (limits < inf)
            route = Tour(depot, vehicle, tuple(tour[start:end].tolist()), tables.demand[tour[start:end]])
            for cost, used, routes in arrived:
                total, cost = used + uses, cost + costs[number, start, last]
                if cost < labels[end].get(total.tobytes(), (inf,))[0] and (total <= limits).all():
                    labels[end][total.tobytes()] = cost, total, [*routes, route]
    return min(labels[-1].values(), key=lambda label: label[0], default=(inf, limits, None))[2]
