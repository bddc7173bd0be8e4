"""A route's cost with its best depot, rotation and vehicle in constant time, after Vidal and others (2014).

A sequence of customers is summed up by its ends, its load, its service, its length L, and its least length H with one
depot visit inside. Routes are kept without depots, and any stretch of one is summed up from running totals.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE, KernelProblem
from matheur.kernels.segments import (
    NO_SUMS,
    SumSegment,
    join_sums,
    sums_at,
    work_time,
    write_sums,
)
from matheur.kernels.structs import Struct
from matheur.kernels.vehicles import (
    driving_cost,
    overlength,
    overload,
    overtime,
)


class Subsequence(NamedTuple):
    first: int  # NONE if it is empty
    last: int
    sums: SumSegment  # its length is L
    with_depot: float  # H


class ImplicitPlan(Struct):
    problem: KernelProblem
    through_depot: np.ndarray
    stops: np.ndarray  # by route and position
    routes: np.ndarray
    customers: np.ndarray  # by place: where it is, and the totals of its route up to it
    detours: np.ndarray  # by the ends of a stretch: the least that a depot visit inside it adds
    tour: np.ndarray  # a giant tour, and room to build routes in
    labels: np.ndarray  # of Split
    removal_costs: np.ndarray
    neighbour_count: int
    random_state: int
    tolerance: float
    load_penalty: float = 0
    length_penalty: float = 0
    rotations: bool = True
    moves: int = 0
    route_end: int = 0
    clock: int = 0  # counts the changes


@inlined
def single(plan: ImplicitPlan, customer: int) -> Subsequence:
    return _sequence(customer, customer, sums_at(plan.problem, customer, plan.problem.places[customer].quantity), inf)


@inlined
def _sequence(first: int, last: int, sums: SumSegment, with_depot: float) -> Subsequence:
    """Gives the ends one width of integer, wherever they come from."""
    return Subsequence(first, last, sums, with_depot)


@inlined
def stretch(plan: ImplicitPlan, route: int, start: int, end: int, backwards: bool) -> Subsequence:
    if start >= end:
        return _sequence(NONE, NONE, NO_SUMS, inf)
    first, last = int(plan.stops[route, start]), int(plan.stops[route, end - 1])
    one, other = plan.customers[first], plan.customers[last]
    length = other.length_back - one.length_back if backwards else other.length - one.length
    if backwards:
        first, last = last, first
    sums = SumSegment(other.load - one.load_before, length, other.service - one.service_before)
    return _sequence(first, last, sums, length + plan.detours[first, last])


@inlined
def joined(plan: ImplicitPlan, one: Subsequence, other: Subsequence) -> Subsequence:
    if one.first == NONE:
        return other
    if other.first == NONE:
        return one
    leg, by_depot = plan.problem.distances[one.last, other.first], plan.through_depot[one.last, other.first]
    with_depot = min(
        one.with_depot + leg + other.sums.length,
        one.sums.length + by_depot + other.sums.length,
        one.sums.length + leg + other.with_depot,
    )
    return Subsequence(one.first, other.last, join_sums(one.sums, leg, other.sums), with_depot)


@inlined
def closed_length(plan: ImplicitPlan, sequence: Subsequence) -> float:
    length = sequence.sums.length + plan.through_depot[sequence.last, sequence.first]
    if plan.rotations:
        return min(length, sequence.with_depot + plan.problem.distances[sequence.last, sequence.first])
    return length


@inlined
def excess(plan: ImplicitPlan, kind: int, sums: SumSegment, length: float) -> tuple[float, float]:
    """Of load, and of the closed length. Overtime counts as the distance that it takes."""
    problem, vehicle = plan.problem, plan.problem.vehicles[kind]
    too_slow = overtime(vehicle, work_time(problem, length, sums.service))
    return overload(vehicle, sums.load), max(overlength(vehicle, length), too_slow * problem.speed)


@inlined
def sequence_cost(plan: ImplicitPlan, sequence: Subsequence) -> float:
    if sequence.first == NONE:
        return 0.0
    length, least = closed_length(plan, sequence), inf
    for kind in range(len(plan.problem.vehicles)):
        vehicle = plan.problem.vehicles[kind]
        too_heavy, too_long = excess(plan, kind, sequence.sums, length)
        penalty_cost = plan.load_penalty * too_heavy + plan.length_penalty * too_long
        least = min(least, driving_cost(vehicle, length) + penalty_cost)
    return least


@kernel
def rewrite(plan: ImplicitPlan, route: int, start: int, end: int) -> None:
    """Makes `tour[start:end]` the route, turned so that the depot lies before its first stop, and sums it up."""
    distances, size, turn, least = plan.problem.distances, end - start, 0, inf
    for position in range(size if plan.rotations else 0):
        before, customer = plan.tour[start + (position - 1) % size], plan.tour[start + position]
        if plan.through_depot[before, customer] - distances[before, customer] < least - plan.tolerance:
            turn, least = position, plan.through_depot[before, customer] - distances[before, customer]
    sums, length_back = NO_SUMS, 0.0
    for position in range(size):
        customer = plan.stops[route, position] = plan.tour[start + (position + turn) % size]
        entry, leg = plan.customers[customer], 0.0
        if position:
            before = plan.stops[route, position - 1]
            leg, length_back = distances[before, customer], length_back + distances[customer, before]
            _note_detours(plan, route, position)
        entry.route, entry.position, entry.length_back = route, position, length_back
        entry.load_before, entry.service_before = sums.load, sums.service
        sums = join_sums(sums, leg, single(plan, customer).sums)
        write_sums(entry, sums)
    plan.clock += 1
    record = plan.routes[route]
    record.size, record.changed, record.cost = (
        size,
        plan.clock,
        sequence_cost(plan, stretch(plan, route, 0, size, False)),
    )
    plan.route_end = max(plan.route_end, route + 1)


@inlined
def _note_detours(plan: ImplicitPlan, route: int, position: int) -> None:
    """For the stretches that end at this position, in both directions."""
    before, customer = plan.stops[route, position - 1], plan.stops[route, position]
    ahead = plan.through_depot[before, customer] - plan.problem.distances[before, customer]
    back = plan.through_depot[customer, before] - plan.problem.distances[customer, before]
    for earlier in range(position):
        other = plan.stops[route, earlier]
        plan.detours[other, customer] = min(plan.detours[other, before], ahead)
        plan.detours[customer, other] = min(plan.detours[before, other], back)
