"""A route's cost with its best depot, rotation and vehicle in constant time, after Vidal and others (2014).

A sequence of customers is summed up by its ends, its load, its service, its length L, and its least length H with one
depot visit inside. Routes are kept without depots, and any stretch of one is summed up from running totals.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.distances import distance
from matheur.kernels.problem import NONE, KernelProblem
from matheur.kernels.segments import NO_SUMS, SumSegment, join_sums, sums_at, work_time, write_sums
from matheur.kernels.structs import Struct, Switch
from matheur.kernels.vehicles import driving_cost, overlength, overload, overtime


class Subsequence(NamedTuple):
    first: int  # NONE if it is empty
    last: int
    sums: SumSegment  # its length is L
    with_depot: float  # H


class ImplicitPlan(Struct):
    problem: KernelProblem
    is_large: Switch
    through_depot: np.ndarray  # empty for a large problem
    out_of_depot: np.ndarray  # by place and depot
    into_depot: np.ndarray
    neighbours: np.ndarray  # empty where everyone is a neighbour
    stops: np.ndarray  # those of a route lie together, from its `start` on
    routes: np.ndarray
    customers: np.ndarray  # by place: where it is, and the totals of its route up to it
    detours: np.ndarray  # a sparse table, by customer and k: the least that a depot adds in the 2**k legs from there on
    levels: np.ndarray  # by a number of legs: the largest such k that fits in
    tour: np.ndarray  # a giant tour, and room to build routes in
    removal_costs: np.ndarray
    neighbour_count: int
    random_state: int
    tolerance: float
    load_penalty: float = 0
    length_penalty: float = 0
    rotations: bool = True
    nearest_first: bool = True  # in an individual's giant tour; or else the routes keep their order
    moves: int = 0
    route_end: int = 0
    stops_end: int = 0
    spare_route: int = 0  # the last one that was found empty
    clock: int = 0  # counts the changes


@inlined
def stop_at(plan: ImplicitPlan, route: int, position: int) -> int:
    return int(plan.stops[plan.routes[route].start + position])


@inlined
def leg_length(plan: ImplicitPlan, origin: int, target: int) -> float:
    return distance(plan.problem, origin, target) if plan.is_large else plan.problem.distances[origin, target]


@inlined
def by_depot(plan: ImplicitPlan, origin: int, target: int) -> float:
    """h(i, j): the shortest way that passes a depot."""
    if not plan.is_large:
        return plan.through_depot[origin, target]
    least = inf
    for depot in range(plan.problem.depots):
        least = min(least, plan.into_depot[origin, depot] + plan.out_of_depot[target, depot])
    return least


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
    first, last, detour = stop_at(plan, route, start), stop_at(plan, route, end - 1), inf
    one, other = plan.customers[first], plan.customers[last]
    length = other.length_back - one.length_back if backwards else other.length - one.length
    if plan.rotations and first != last:
        level = plan.levels[end - 1 - start]
        early, late = plan.detours[first, level], plan.detours[stop_at(plan, route, end - 1 - (1 << level)), level]
        detour = min(early.back, late.back) if backwards else min(early.ahead, late.ahead)
    if backwards:
        first, last = last, first
    sums = SumSegment(other.load - one.load_before, length, other.service - one.service_before)
    return _sequence(first, last, sums, length + detour)


@inlined
def joined(plan: ImplicitPlan, one: Subsequence, other: Subsequence) -> Subsequence:
    if one.first == NONE:
        return other
    if other.first == NONE:
        return one
    leg = leg_length(plan, one.last, other.first)
    with_depot = min(
        one.with_depot + leg + other.sums.length,
        one.sums.length + by_depot(plan, one.last, other.first) + other.sums.length,
        one.sums.length + leg + other.with_depot,
    )
    return Subsequence(one.first, other.last, join_sums(one.sums, leg, other.sums), with_depot)


@inlined
def closed_length(plan: ImplicitPlan, sequence: Subsequence) -> float:
    length = sequence.sums.length + by_depot(plan, sequence.last, sequence.first)
    if plan.rotations:
        return min(length, sequence.with_depot + leg_length(plan, sequence.last, sequence.first))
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
    record, size, turn = plan.routes[route], end - start, _best_turn(plan, start, end) if plan.rotations else 0
    if size > record.size:
        record.start, plan.stops_end = plan.stops_end, plan.stops_end + size
    sums, length_back = NO_SUMS, 0.0
    for position in range(size):
        at = start + position + turn
        customer = plan.stops[record.start + position] = plan.tour[at if at < end else at - size]
        entry, leg = plan.customers[customer], 0.0
        if position:
            before = stop_at(plan, route, position - 1)
            leg, leg_back = leg_length(plan, before, customer), leg_length(plan, customer, before)
            detour, length_back = plan.detours[before, 0], length_back + leg_back
            detour.ahead = by_depot(plan, before, customer) - leg
            detour.back = by_depot(plan, customer, before) - leg_back
        entry.route, entry.position, entry.length_back = route, position, length_back
        entry.load_before, entry.service_before = sums.load, sums.service
        sums = join_sums(sums, leg, single(plan, customer).sums)
        write_sums(entry, sums)
    plan.clock, plan.route_end = plan.clock + 1, max(plan.route_end, route + 1)
    record.size, record.changed = size, plan.clock
    if plan.rotations:
        _tabulate_detours(plan, route)
    record.cost = sequence_cost(plan, stretch(plan, route, 0, size, False))


@inlined
def _best_turn(plan: ImplicitPlan, start: int, end: int) -> int:
    turn, least = 0, inf
    for at in range(start, end):
        before, customer = plan.tour[at - 1 if at > start else end - 1], plan.tour[at]
        detour = by_depot(plan, before, customer) - leg_length(plan, before, customer)
        if detour < least - plan.tolerance:
            turn, least = at - start, detour
    return turn


@inlined
def _tabulate_detours(plan: ImplicitPlan, route: int) -> None:
    level, half = 0, 1
    while 2 * half < plan.routes[route].size:
        for position in range(plan.routes[route].size - 2 * half):
            customer = stop_at(plan, route, position)
            early, late = plan.detours[customer, level], plan.detours[stop_at(plan, route, position + half), level]
            both = plan.detours[customer, level + 1]
            both.ahead, both.back = min(early.ahead, late.ahead), min(early.back, late.back)
        level, half = level + 1, 2 * half


@kernel
def make_room(plan: ImplicitPlan) -> None:
    """Before routes grow. One that does leaves a gap in `stops`, so now and then they are moved together."""
    if plan.stops_end + len(plan.tour) > len(plan.stops):
        plan.stops_end = 0
        for route in range(plan.route_end):
            plan.routes[route].start, plan.stops_end = plan.stops_end, plan.stops_end + plan.routes[route].size
        for customer in range(plan.problem.depots, len(plan.customers)):
            entry = plan.customers[customer]
            plan.stops[plan.routes[entry.route].start + entry.position] = customer
