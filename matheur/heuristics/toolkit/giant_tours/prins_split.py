"""Split (Prins): the cheapest way to cut giant tours into routes, for a whole population at once.

Arrays are by tour, by the position of a route's first stop, and by its number of stops less one.
"""

from collections.abc import Sequence
from math import inf

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.batches import RouteBatch, running
from matheur.core.evaluation import cost_of, has_room
from matheur.core.features import features_of
from matheur.core.tours import Tour
from matheur.heuristics.toolkit.toolkit_problem import ToolkitProblem
from matheur.inputs.fields import Feature

Base = tuple[int, int]
MOST_OVERLOAD = 1.5  # where it has a penalty
MOST_LABELS = 300  # per position, where vehicles or stock are scarce


class SplitGraph:
    """Prins's auxiliary graph: an arc for every run of consecutive customers that a vehicle might hold."""

    def __init__(self, instance: ToolkitProblem, tours: np.ndarray, penalty: float = inf) -> None:
        """With a `penalty` per unit, a route may be too heavy, too long or too slow."""
        self.instance, self.arrays, self.penalty, count = instance, instance.arrays, penalty, tours.shape[1]
        room = self.arrays.loose.capacity.max() * (1 if penalty == inf else MOST_OVERLOAD)
        width = max(1, int(np.searchsorted(np.cumsum(np.sort(self.arrays.quantity[tours[0]])), room, side="right")))
        positions = np.arange(count)[:, None] + np.arange(width)
        self.beyond = positions >= count
        self.routes = RouteBatch(self.arrays, instance.distances, tours[:, np.minimum(positions, count - 1)])

    def costs_from(self, depot: int, vehicle: int) -> np.ndarray:
        arrays, lengths = self.arrays, self.routes.lengths(depot)
        costs = self._costs_with(vehicle, lengths, self.routes.durations(depot, self.instance.times))
        for tour, start, last in np.argwhere(costs < inf) if arrays.soft_times else ():
            driving = arrays.fixed_cost[vehicle] + arrays.distance_cost[vehicle] * lengths[tour, start, last]
            timed = cost_of(arrays, depot, vehicle, self.routes.stops[tour, start, : last + 1].tolist())
            costs[tour, start, last] = costs[tour, start, last] + timed - driving
        return costs

    def costs(self, rotations: bool = False) -> np.ndarray:
        """With the best depot and vehicle. With `rotations`, the depot may also lie between two of the stops."""
        instance, arrays, routes = self.instance, self.arrays, self.routes
        if features_of(arrays) & (Feature.WINDOWS | Feature.PENALTIES | Feature.HOMES | Feature.DURATIONS):
            return np.min([self.costs_from(*base) for base in arrays.bases], axis=0)
        lengths = routes.inner_lengths + instance.through_depot[routes.stops, routes.first]
        if rotations:
            detours = running(np.minimum, instance.through_depot[routes.legs] - instance.distances[routes.legs], inf)
            rotated = routes.inner_lengths + detours + instance.distances[routes.stops, routes.first]
            lengths = np.minimum(lengths, rotated)
        durations = routes.work_times(lengths)
        return np.min([self._costs_with(kind, lengths, durations) for kind in arrays.active_vehicles], axis=0)

    def _costs_with(self, vehicle: int, lengths: np.ndarray, durations: np.ndarray) -> np.ndarray:
        excess = self.routes.excess(vehicle, lengths, self.instance.max_length[vehicle], durations)
        costs = self.arrays.fixed_cost[vehicle] + self.arrays.distance_cost[vehicle] * lengths
        costs += np.where(excess > 0, inf, 0) if self.penalty == inf else self.penalty * excess
        return np.where(self.beyond | (durations == inf), inf, costs)


def bellman(costs: np.ndarray) -> np.ndarray:
    """By tour and position: the least cost of serving everyone from there on (Bellman)."""
    tours, count, width = costs.shape
    onward = np.full((tours, count + width), inf)
    onward[:, count] = 0
    for start in range(count - 1, -1, -1):
        onward[:, start] = (costs[:, start] + onward[:, start + 1 : start + 1 + width]).min(axis=1)
    return onward


def cheapest_routes(tour: np.ndarray, costs: np.ndarray) -> list[np.ndarray] | None:
    """`costs` are those of this one tour."""
    onward, start, routes = bellman(costs)[0], 0, []
    while start < len(tour) and onward[0] < inf:
        end = start + 1 + int((costs[0, start] + onward[start + 1 : start + 1 + costs.shape[2]]).argmin())
        routes.append(tour[start:end])
        start = end
    return routes or None


def best_tour(arrays: ProblemArrays, stops: Sequence[int], rotations: bool) -> Tour:
    """With the depot, vehicle and first stop that make it cheapest, by trying them all."""
    fits = has_room(arrays, stops)
    orders = [(*stops[i:], *stops[:i]) for i in range(len(stops) if rotations else 1)]
    options = [(*base, order) for base in arrays.bases if fits[base[1]] for order in orders]
    depot, vehicle, order = min(options, key=lambda option: cost_of(arrays, *option))
    return Tour(depot, vehicle, order, arrays.demand[list(order)])


def split_within_limits(graph: SplitGraph, tour: np.ndarray) -> list[Tour] | None:
    """For a count of vehicles or a supply: labels carry what they have used, and the most promising go on."""
    arrays = graph.arrays
    costs = np.array([graph.costs_from(*base)[0] for base in arrays.bases])
    onward = bellman(costs.min(axis=0)[None])[0]
    limits = np.append(arrays.count, arrays.loose.supply)
    drawn = np.pad(np.column_stack([arrays.demand, arrays.quantity])[tour].cumsum(axis=0), ((1, 0), (0, 0)))
    labels: list[dict[bytes, tuple[float, np.ndarray, list[Tour]]]] = [{} for _ in range(len(tour) + 1)]
    labels[0][b""] = 0.0, np.zeros(len(limits)), []
    for start in range(len(tour)):
        arrived = sorted(labels[start].values(), key=lambda label: label[0])[:MOST_LABELS]
        for number, last in np.argwhere(
            costs[:, start] + onward[start + 1 : start + 1 + costs.shape[2]] < inf
        ).tolist():
            (depot, vehicle), end = arrays.bases[number], start + last + 1
            shipped = np.zeros(arrays.supply.shape)
            shipped[depot] = drawn[end] - drawn[start]
            uses = np.append(np.arange(len(arrays.count)) == vehicle, shipped) * (limits < inf)
            route = Tour(depot, vehicle, tuple(tour[start:end].tolist()), arrays.demand[tour[start:end]])
            for cost, used, routes in arrived:
                total, cost = used + uses, cost + costs[number, start, last]
                if cost < labels[end].get(total.tobytes(), (inf,))[0] and (total <= limits).all():
                    labels[end][total.tobytes()] = cost, total, [*routes, route]
    return min(labels[-1].values(), key=lambda label: label[0], default=(inf, limits, None))[2]
