"""Prins's Split where orders may be divided and have windows, for one depot and one vehicle type.

A full vehicle may leave part of an order to the next route, which then begins at that customer. So each position keeps
several labels: what it cost to get there, and how much of that order is still owed.
"""

from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from matheur.core.evaluation import cost_of
from matheur.core.tours import Tour
from matheur.heuristics.toolkit.toolkit_problem import STRICT, ToolkitProblem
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


def visit_rows(count: int) -> np.ndarray:
    """A giant tour with amounts, in which a customer may come several times. Each run of one `route` is a route."""
    return rows(count, amount=float, customer=int, route=int)


class SplitLabels(Struct):
    problem: KernelProblem
    tour: np.ndarray  # of visits
    labels: np.ndarray
    last_seen: np.ndarray  # by place: its last position in the tour so far
    seen_before: np.ndarray  # by position: that of the customer's previous visit, or NONE
    backwards: np.ndarray  # the visits of the routes, from the last to the first
    penalty_cost: float  # for a trip to one customer that breaks a limit
    visit_count: int = 0
    route_count: int = 0
    broken: bool = False


class SplitWithDeliveries:
    """An order larger than a vehicle first gets full loads on trips of their own. `orders` has what is left."""

    def __init__(self, instance: ToolkitProblem, most_parts: int = 1) -> None:
        """A tour may have `most_parts` visits to each customer."""
        arrays = self.arrays = instance.arrays
        self.room, count = arrays.capacity[0], most_parts * len(instance.customers)
        self.full_loads = np.zeros(len(arrays.ids), int)
        if arrays.problem.split == "any" and 0 < self.room < inf:
            self.full_loads = np.maximum(0, np.ceil(arrays.quantity / arrays.loose.capacity[0]) - 1).astype(int)
        self.orders = arrays.quantity - self.full_loads * min(self.room, arrays.quantity.max())
        self.labelling = SplitLabels(
            problem=instance.kernel_problem,
            tour=visit_rows(count),
            labels=rows((count + 1) * LABELS, cost=float, owed=float, parent=int, broken=bool).reshape(-1, LABELS),
            last_seen=np.zeros(len(arrays.ids), np.int64),
            seen_before=np.zeros(count, np.int64),
            backwards=visit_rows(2 * count),
            penalty_cost=STRICT * instance.arc_cost,
        )
        self.fixed = sum(self.full_loads[i] * cost_of(arrays, 0, 0, [int(i)]) for i in np.flatnonzero(self.full_loads))
        self.vehicles_left = float(arrays.count[0] - self.full_loads.sum())

    def __call__(self, tour: np.ndarray) -> float:
        """Cuts a giant tour that has each customer once."""
        return self.cut(self.whole_orders(tour))

    def whole_orders(self, tour: np.ndarray) -> np.ndarray:
        """One visit to each of these customers."""
        visits = visit_rows(len(tour))
        visits["customer"], visits["amount"] = tour, self.orders[tour]
        return visits

    def cut(self, visits: np.ndarray) -> float:
        """The cost, with a penalty for each limit that cannot be kept. The visits' own routes play no part."""
        labelling = self.labelling
        labelling.tour[: len(visits)] = visits
        cost, surplus = _split(labelling, len(visits)), max(0, labelling.route_count - self.vehicles_left)
        labelling.broken = labelling.broken or surplus > 0 or self.fixed == inf
        return cost + (self.fixed if self.fixed < inf else labelling.penalty_cost) + surplus * labelling.penalty_cost

    def visits(self) -> np.ndarray:
        """Those of the last cut, without the full loads."""
        return self.labelling.backwards[: self.labelling.visit_count][::-1].copy()

    def tours(self) -> list[Tour]:
        visits, demand = self.visits(), self.arrays.demand
        tours = [
            Tour(0, 0, (i,), np.array([[self.room]])) for i, loads in enumerate(self.full_loads) for _ in range(loads)
        ]
        stops = visits["customer"].tolist()
        amounts = visits["amount"][:, None].copy() if demand.shape[1] == 1 else demand[stops]
        starts = np.flatnonzero(np.diff(visits["route"], prepend=NONE)).tolist()
        return tours + [Tour(0, 0, tuple(stops[a:b]), amounts[a:b]) for a, b in pairwise([*starts, len(stops)])]


@entry
def _split(labelling: SplitLabels, count: int) -> float:
    labels, tour = labelling.labels, labelling.tour
    for position in range(count + 1):
        for slot in range(LABELS):
            labels[position, slot].cost = inf
            labels[position, slot].owed = tour[position].amount if position < count else 0.0
    for place in range(len(labelling.last_seen)):
        labelling.last_seen[place] = NONE
    for position in range(count):
        labelling.seen_before[position] = labelling.last_seen[tour[position].customer]
        labelling.last_seen[tour[position].customer] = position
    labels[0, 0].cost, labels[0, 0].parent = 0.0, NONE
    for position in range(count):
        for slot in range(LABELS):
            if labels[position, slot].cost < inf:
                _extend(labelling, position, slot, count)
    _trace_back(labelling, count)
    return labels[count, 0].cost


@inlined
def _trace_back(labelling: SplitLabels, count: int) -> None:
    labelling.visit_count, labelling.route_count, labelling.broken, start, slot = 0, 0, False, count, 0
    while start:
        label = labelling.labels[start, slot]
        last, left_over = start - (slot == 0), label.owed if slot else 0.0
        start, slot = label.parent // LABELS, label.parent % LABELS
        for position in range(last, start - 1, -1):
            visit = labelling.backwards[labelling.visit_count]
            visit.customer, visit.route = labelling.tour[position].customer, labelling.route_count
            visit.amount = labelling.labels[position, slot if position == start else 0].owed - left_over
            labelling.visit_count, left_over = labelling.visit_count + 1, 0.0
        labelling.route_count, labelling.broken = labelling.route_count + 1, labelling.broken or label.broken


@kernel
def _extend(labelling: SplitLabels, start: int, slot: int, count: int) -> None:
    """Offers a label at the end of each route that can follow this one."""
    problem, vehicle, label = labelling.problem, labelling.problem.vehicles[0], labelling.labels[start, slot]
    here, sums, times, parent = 0, NO_SUMS, times_at(problem, 0), start * LABELS + slot
    for position in range(start, count):
        if labelling.seen_before[position] >= start:  # a route visits a customer only once
            break
        customer, load_before = labelling.tour[position].customer, sums.load
        leg, home = distance(problem, here, customer), distance(problem, customer, 0)
        load = label.owed if position == start else labelling.tour[position].amount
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
