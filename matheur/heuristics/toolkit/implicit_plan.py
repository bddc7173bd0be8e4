"""A route's price with its best depot, rotation and vehicle in constant time, after Vidal and others (2014).

A sequence of customers is summed up by its ends, its load, its service, its length L, and its least length H with one
depot visit inside. Routes are kept without depots, and any stretch of one is summed up from running totals.
"""

from math import inf

import numpy as np

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE, Network
from matheur.kernels.structs import Struct

Sequence = tuple[int, int, float, float, float, float]


class Routes(Struct):
    network: Network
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
    noise: float
    load_penalty: float = 0
    length_penalty: float = 0
    rotations: bool = True
    moves: int = 0
    route_end: int = 0
    clock: int = 0  # counts the changes


@inlined
def single(routes: Routes, customer: int) -> Sequence:
    place = routes.network.places[customer]
    return customer, customer, place.size, place.service, 0.0, inf


@inlined
def stretch(routes: Routes, route: int, start: int, end: int, backwards: bool) -> Sequence:
    if start >= end:
        return NONE, NONE, 0.0, 0.0, 0.0, inf
    first, last = int(routes.stops[route, start]), int(routes.stops[route, end - 1])
    one, other = routes.customers[first], routes.customers[last]
    length = other.length_back - one.length_back if backwards else other.length - one.length
    if backwards:
        first, last = last, first
    load, service = other.load_after - one.load_before, other.service_after - one.service_before
    return first, last, load, service, length, length + routes.detours[first, last]


@inlined
def joined(routes: Routes, one: Sequence, other: Sequence) -> Sequence:
    if one[0] == NONE:
        return other
    if other[0] == NONE:
        return one
    first, last, load, service, plain, with_depot = one
    next_first, next_last, next_load, next_service, next_plain, next_with_depot = other
    leg, by_depot = routes.network.distances[last, next_first], routes.through_depot[last, next_first]
    with_depot = min(with_depot + leg + next_plain, plain + by_depot + next_plain, plain + leg + next_with_depot)
    return first, next_last, load + next_load, service + next_service, plain + leg + next_plain, with_depot


@inlined
def closed_length(routes: Routes, sequence: Sequence) -> float:
    first, last, _, _, plain, with_depot = sequence
    length = plain + routes.through_depot[last, first]
    return min(length, with_depot + routes.network.distances[last, first]) if routes.rotations else length


@inlined
def excess(routes: Routes, kind: int, load: float, service: float, length: float) -> tuple[float, float]:
    """Of load, and of length. Time beyond the limit counts as the distance that it takes."""
    vehicle = routes.network.vehicles[kind]
    too_slow = length * routes.network.pace + service - vehicle.max_duration
    too_long = max(0.0, length - vehicle.max_distance, too_slow * routes.network.speed)
    return max(0.0, load - vehicle.max_load), too_long


@inlined
def price(routes: Routes, sequence: Sequence) -> float:
    if sequence[0] == NONE:
        return 0.0
    length, least = closed_length(routes, sequence), inf
    for kind in range(len(routes.network.vehicles)):
        vehicle = routes.network.vehicles[kind]
        too_heavy, too_long = excess(routes, kind, sequence[2], sequence[3], length)
        fine = routes.load_penalty * too_heavy + routes.length_penalty * too_long
        least = min(least, vehicle.fixed_cost + vehicle.distance_cost * length + fine)
    return least


@kernel
def rewrite(routes: Routes, route: int, start: int, end: int) -> None:
    """Makes `tour[start:end]` the route, turned so that the depot lies before its first stop, and sums it up."""
    distances, size, turn, least = routes.network.distances, end - start, 0, inf
    for position in range(size if routes.rotations else 0):
        before, customer = routes.tour[start + (position - 1) % size], routes.tour[start + position]
        if routes.through_depot[before, customer] - distances[before, customer] < least - routes.noise:
            turn, least = position, routes.through_depot[before, customer] - distances[before, customer]
    load = service = length = length_back = 0.0
    for position in range(size):
        customer = routes.stops[route, position] = routes.tour[start + (position + turn) % size]
        entry, place = routes.customers[customer], routes.network.places[customer]
        if position:
            before = routes.stops[route, position - 1]
            length, length_back = length + distances[before, customer], length_back + distances[customer, before]
            ahead = routes.through_depot[before, customer] - distances[before, customer]
            back = routes.through_depot[customer, before] - distances[customer, before]
            for earlier in range(position):
                other = routes.stops[route, earlier]
                routes.detours[other, customer] = min(routes.detours[other, before], ahead)
                routes.detours[customer, other] = min(routes.detours[before, other], back)
        entry.route, entry.position, entry.length, entry.length_back = route, position, length, length_back
        entry.load_before, entry.service_before = load, service
        load, service = load + place.size, service + place.service
        entry.load_after, entry.service_after = load, service
    routes.clock += 1
    record = routes.routes[route]
    record.size, record.changed, record.cost = size, routes.clock, price(routes, stretch(routes, route, 0, size, False))
    routes.route_end = max(routes.route_end, route + 1)
