"""Prins's Split where orders may be divided and have windows, for one depot and one vehicle type.

A full vehicle may leave part of an order to the next route, which then begins at that customer. So each position keeps
several labels: what it cost to get there, and how much of that order is still owed.
"""

from math import inf
from typing import Any

import numpy as np

from matheur.core.evaluation import cost_of
from matheur.core.tours import Tour
from matheur.heuristics.toolkit.dense_problem import STRICT, DenseProblem
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.distances import distance, travel_time
from matheur.kernels.problem import NONE, KernelProblem
from matheur.kernels.segments import (
    NO_SUMS,
    join_sums,
    join_times,
    sums_at,
    times_at,
)
from matheur.kernels.structs import Struct, rows
from matheur.kernels.vehicles import (
    drives_without_penalty,
    overlength,
    overload,
)

LABELS = 8  # per position; the first is for an order that is still whole


class SplitLabels(Struct):
    problem: KernelProblem
    tour: np.ndarray
    orders: np.ndarray  # by place: what is left of its order after the full loads
    labels: np.ndarray
    routes: np.ndarray  # from the last to the first
    penalty_cost: float  # for a trip to one customer that breaks a limit
    route_count: int = 0
    broken: bool = False


class SplitWithDeliveries:
    """An order larger than a vehicle first gets full loads on trips of their own."""

    def __init__(self, dense: DenseProblem) -> None:
        arrays = self.arrays = dense.arrays
        self.room, count = arrays.capacity[0], len(dense.customers)
        self.full_loads = np.zeros(len(arrays.ids), int)
        if arrays.problem.split == "any" and 0 < self.room < inf:
            self.full_loads = np.maximum(0, np.ceil(arrays.quantity / arrays.loose.capacity[0]) - 1).astype(int)
        self.labelling = SplitLabels(
            problem=dense.kernel_problem,
            tour=np.zeros(count, np.int64),
            orders=arrays.quantity - self.full_loads * min(self.room, arrays.quantity.max()),
            labels=rows((count + 1) * LABELS, cost=float, owed=float, parent=int, broken=bool).reshape(-1, LABELS),
            routes=rows(2 * count, start=int, end=int, first_amount=float, left_over=float),
            penalty_cost=STRICT * dense.arc_cost,
        )
        self.fixed = sum(self.full_loads[i] * cost_of(arrays, 0, 0, [int(i)]) for i in np.flatnonzero(self.full_loads))

    def __call__(self, tour: np.ndarray) -> float:
        """The cost, with a penalty for each limit that cannot be kept."""
        self.labelling.tour[:] = tour
        cost = _split(self.labelling)
        surplus = max(0, self.labelling.route_count + self.full_loads.sum() - self.arrays.count[0])
        self.labelling.broken = self.labelling.broken or surplus > 0 or self.fixed == inf
        return (
            cost
            + (self.fixed if self.fixed < inf else self.labelling.penalty_cost)
            + surplus * self.labelling.penalty_cost
        )

    def starts(self) -> np.ndarray:
        """Where each route of the last tour begins."""
        return self.labelling.routes["start"][: self.labelling.route_count][::-1].copy()

    def tours(self) -> list[Tour]:
        labelling, demand = self.labelling, self.arrays.demand
        tours = [
            Tour(0, 0, (i,), np.array([[self.room]])) for i, loads in enumerate(self.full_loads) for _ in range(loads)
        ]
        for start, end, first_amount, left_over in labelling.routes[: labelling.route_count].tolist():
            stops = labelling.tour[start:end]
            amounts = np.append(first_amount, labelling.orders[stops[1:]])
            amounts[-1] -= left_over
            tours.append(Tour(0, 0, tuple(stops.tolist()), amounts[:, None] if demand.shape[1] == 1 else demand[stops]))
        return tours


@entry
def _split(labelling: SplitLabels) -> float:
    labels, count = labelling.labels, len(labelling.tour)
    for position in range(count + 1):
        for slot in range(LABELS):
            labels[position, slot].cost = inf
            labels[position, slot].owed = labelling.orders[labelling.tour[position]] if position < count else 0.0
    labels[0, 0].cost, labels[0, 0].parent = 0.0, NONE
    for position in range(count):
        for slot in range(LABELS):
            if labels[position, slot].cost < inf:
                _extend(labelling, position, slot)
    labelling.route_count, labelling.broken, position, slot = 0, False, count, 0
    while position:
        label, route = labels[position, slot], labelling.routes[labelling.route_count]
        route.end, route.left_over = position + (slot > 0), label.owed if slot else 0.0
        position, slot = label.parent // LABELS, label.parent % LABELS
        route.start, route.first_amount = position, labels[position, slot].owed
        labelling.route_count, labelling.broken = labelling.route_count + 1, labelling.broken or label.broken
    return labels[count, 0].cost


@kernel
def _extend(labelling: SplitLabels, start: int, slot: int) -> None:
    """Offers a label at the end of each route that can follow this one."""
    problem, vehicle, label = labelling.problem, labelling.problem.vehicles[0], labelling.labels[start, slot]
    here, sums, times, parent = 0, NO_SUMS, times_at(problem, 0), start * LABELS + slot
    for position in range(start, len(labelling.tour)):
        customer, load_before = labelling.tour[position], sums.load
        leg, home = distance(problem, here, customer), distance(problem, customer, 0)
        load = label.owed if position == start else labelling.orders[customer]
        sums = join_sums(sums, leg, sums_at(problem, customer, load))
        times = join_times(times, travel_time(problem, here, customer, leg), times_at(problem, customer))
        closed, here = join_times(times, travel_time(problem, customer, 0, home), times_at(problem, 0)), customer
        cost = label.cost + vehicle.fixed_cost + vehicle.distance_cost * (sums.length + home)
        drivable = drives_without_penalty(vehicle, sums.length + home, closed.duration, closed.time_warp)
        fits = drivable and overload(vehicle, sums.load) == 0
        if fits or position == start:
            whole = labelling.labels[position + 1, 0]
            _offer(whole, cost + (0.0 if fits else labelling.penalty_cost), whole.owed, parent, not fits)
        elif drivable and problem.divisible and load_before < vehicle.capacity:
            _offer_part(labelling, position, cost, sums.load - vehicle.capacity, parent)
        if overload(vehicle, sums.load) > 0 or times.time_warp > 0 or overlength(vehicle, sums.length) > 0:
            break


@inlined
def _offer(label: Any, cost: float, owed: float, parent: int, broken: bool) -> None:
    if cost < label.cost:
        label.cost, label.owed, label.parent, label.broken = cost, owed, parent, broken


@inlined
def _offer_part(labelling: SplitLabels, position: int, cost: float, owed: float, parent: int) -> None:
    """Takes the place of a label that it dominates, or else of the dearest."""
    labels, dearest = labelling.labels, 1
    for slot in range(LABELS):
        if labels[position, slot].cost <= cost and labels[position, slot].owed <= owed:
            return
        if slot and labels[position, slot].cost >= cost and labels[position, slot].owed >= owed:
            dearest = slot
            labels[position, slot].cost = inf
        elif slot and labels[position, slot].cost > labels[position, dearest].cost:
            dearest = slot
    _offer(labels[position, dearest], cost, owed, parent, False)
