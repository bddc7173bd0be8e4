"""Split with windows and split deliveries, for one depot and one vehicle type.

A full vehicle may leave part of an order to the next route, which then begins at that customer. So each position keeps
several labels: what it cost to get there, and how much of that order is still owed.
"""

from math import inf
from typing import Any

import numpy as np

from matheur.core.evaluation import cost_of
from matheur.core.tours import Tour
from matheur.heuristics.toolkit.dense_problem import STRICT, Ground
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.distances import distance, travel_time
from matheur.kernels.problem import NONE, Network
from matheur.kernels.structs import Struct, rows
from matheur.search.times import joined, stop_at

LABELS = 8  # per position; the first is for an order that is still whole


class Sharing(Struct):
    network: Network
    tour: np.ndarray
    orders: np.ndarray  # by place: what is left of its order after the full loads
    labels: np.ndarray
    routes: np.ndarray  # from the last to the first
    fine: float  # for a trip to one customer that breaks a limit
    route_count: int = 0
    broken: bool = False


class SplitWithDeliveries:
    """An order larger than a vehicle first gets full loads on trips of their own."""

    def __init__(self, ground: Ground) -> None:
        tables = self.tables = ground.tables
        self.room, count = tables.capacity[0], len(ground.customers)
        self.full_loads = np.zeros(len(tables.ids), int)
        if tables.problem.split == "any" and 0 < self.room < inf:
            self.full_loads = np.maximum(0, np.ceil(tables.size / tables.loose.capacity[0]) - 1).astype(int)
        self.sharing = Sharing(
            network=ground.network,
            tour=np.zeros(count, np.int64),
            orders=tables.size - self.full_loads * min(self.room, tables.size.max()),
            labels=rows((count + 1) * LABELS, cost=float, owed=float, parent=int, broken=bool).reshape(-1, LABELS),
            routes=rows(2 * count, start=int, end=int, first_amount=float, left_over=float),
            fine=STRICT * ground.arc_cost,
        )
        self.fixed = sum(self.full_loads[i] * cost_of(tables, 0, 0, [int(i)]) for i in np.flatnonzero(self.full_loads))

    def __call__(self, tour: np.ndarray) -> float:
        """The cost, with a fine for each limit that cannot be kept."""
        self.sharing.tour[:] = tour
        cost = _split(self.sharing)
        surplus = max(0, self.sharing.route_count + self.full_loads.sum() - self.tables.count[0])
        self.sharing.broken = self.sharing.broken or surplus > 0 or self.fixed == inf
        return cost + (self.fixed if self.fixed < inf else self.sharing.fine) + surplus * self.sharing.fine

    def starts(self) -> np.ndarray:
        """Where each route of the last tour begins."""
        return self.sharing.routes["start"][: self.sharing.route_count][::-1].copy()

    def tours(self) -> list[Tour]:
        sharing, demand = self.sharing, self.tables.demand
        tours = [
            Tour(0, 0, (i,), np.array([[self.room]])) for i, loads in enumerate(self.full_loads) for _ in range(loads)
        ]
        for start, end, first_amount, left_over in sharing.routes[: sharing.route_count].tolist():
            stops = sharing.tour[start:end]
            amounts = np.append(first_amount, sharing.orders[stops[1:]])
            amounts[-1] -= left_over
            tours.append(Tour(0, 0, tuple(stops.tolist()), amounts[:, None] if demand.shape[1] == 1 else demand[stops]))
        return tours


@entry
def _split(sharing: Sharing) -> float:
    labels, count = sharing.labels, len(sharing.tour)
    for position in range(count + 1):
        for slot in range(LABELS):
            labels[position, slot].cost = inf
            labels[position, slot].owed = sharing.orders[sharing.tour[position]] if position < count else 0.0
    labels[0, 0].cost, labels[0, 0].parent = 0.0, NONE
    for position in range(count):
        for slot in range(LABELS):
            if labels[position, slot].cost < inf:
                _extend(sharing, position, slot)
    sharing.route_count, sharing.broken, position, slot = 0, False, count, 0
    while position:
        label, route = labels[position, slot], sharing.routes[sharing.route_count]
        route.end, route.left_over = position + (slot > 0), label.owed if slot else 0.0
        position, slot = label.parent // LABELS, label.parent % LABELS
        route.start, route.first_amount = position, labels[position, slot].owed
        sharing.route_count, sharing.broken = sharing.route_count + 1, sharing.broken or label.broken
    return labels[count, 0].cost


@kernel
def _extend(sharing: Sharing, start: int, slot: int) -> None:
    network, vehicle, label = sharing.network, sharing.network.vehicles[0], sharing.labels[start, slot]
    here, load, length, times = 0, 0.0, 0.0, stop_at(network, 0)
    for position in range(start, len(sharing.tour)):
        customer = sharing.tour[position]
        leg, home = distance(network, here, customer), distance(network, customer, 0)
        times = joined(times, travel_time(network, here, customer, leg), stop_at(network, customer))
        duration, warp, _, _ = joined(times, travel_time(network, customer, 0, home), stop_at(network, 0))
        before, here, length = load, customer, length + leg
        load += label.owed if position == start else sharing.orders[customer]
        cost = label.cost + vehicle.fixed_cost + vehicle.distance_cost * (length + home)
        drivable = warp <= 0 and duration <= vehicle.max_duration and length + home <= vehicle.max_distance
        fits = drivable and load <= vehicle.max_load
        if fits or position == start:
            whole = sharing.labels[position + 1, 0]
            _offer(whole, cost + (0.0 if fits else sharing.fine), whole.owed, start * LABELS + slot, not fits)
        elif drivable and network.divisible and before < vehicle.capacity:
            _offer_part(sharing, position, cost, load - vehicle.capacity, start * LABELS + slot)
        if load > vehicle.max_load or times[1] > 0 or length > vehicle.max_distance:
            break


@inlined
def _offer(label: Any, cost: float, owed: float, parent: int, broken: bool) -> None:
    if cost < label.cost:
        label.cost, label.owed, label.parent, label.broken = cost, owed, parent, broken


@inlined
def _offer_part(sharing: Sharing, position: int, cost: float, owed: float, parent: int) -> None:
    """Takes the place of a label that it dominates, or else of the dearest."""
    labels, dearest = sharing.labels, 1
    for slot in range(LABELS):
        if labels[position, slot].cost <= cost and labels[position, slot].owed <= owed:
            return
        if slot and labels[position, slot].cost >= cost and labels[position, slot].owed >= owed:
            dearest = slot
            labels[position, slot].cost = inf
        elif slot and labels[position, slot].cost > labels[position, dearest].cost:
            dearest = slot
    _offer(labels[position, dearest], cost, owed, parent, False)
