"""A plan with explicit depots, vehicles and amounts, whose changes can be undone. Limits may be broken, at a price.

A depot visits a customer at most once, so a visit is a depot and a customer. Goods that no depot has been given yet
belong to one more depot, `plan.nowhere`. Route 0 is for trying things out.
"""

from math import inf

import numpy as np

from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.distances import travel_time
from matheur.kernels.problem import NONE, Network
from matheur.kernels.structs import Struct

TRIAL = 0


class Plan(Struct):
    network: Network
    stops: np.ndarray  # by route and position
    routes: np.ndarray
    visits: np.ndarray  # by depot and customer
    given: np.ndarray  # by depot and customer in one index, and by product
    spare: np.ndarray  # by depot: what is left of each stock, then of its capacity
    free: np.ndarray  # by vehicle type
    saved_stops: np.ndarray
    saved_routes: np.ndarray
    touched: np.ndarray
    transfers: np.ndarray
    depot_notes: np.ndarray
    quotes: np.ndarray  # by depot and customer: what a visit would add, or saves by going
    queue: np.ndarray  # customers that Python hands to a kernel
    nowhere: int
    timed: bool
    noise: float
    random_state: int
    load_penalty: float
    length_penalty: float
    time_penalty: float
    supply_penalty: float
    fleet_penalty: float
    touched_count: int = 0
    transfer_count: int = 0
    route_end: int = 1


@inlined
def leg(plan: Plan, route: int, one: int, other: int) -> float:
    """Between the stops at two positions. Those before the first and after the last are the depot."""
    return plan.network.distances[place_at(plan, route, one), place_at(plan, route, other)]


@inlined
def place_at(plan: Plan, route: int, position: int) -> int:
    return int(plan.stops[route, position] if 0 <= position < plan.routes[route].size else plan.routes[route].depot)


@inlined
def given(plan: Plan, depot: int, customer: int, product: int) -> float:
    return plan.given[depot * len(plan.network.places) + customer, product]


@kernel
def measure(plan: Plan, route: int) -> None:
    """Prices the route with the cheapest vehicle that is its own or free, but books nothing."""
    network, record = plan.network, plan.routes[route]
    load, length, service = 0.0, leg(plan, route, -1, 0), 0.0
    for position in range(record.size):
        customer = plan.stops[route, position]
        load, service = load + plan.visits[record.depot, customer].load, service + network.places[customer].service
        length += leg(plan, route, position, position + 1)
    own, record.length, record.service, record.load = record.vehicle, length, service, load
    record.cost, record.fine, record.time_cost, record.vehicle = inf if record.size else 0.0, 0.0, 0.0, NONE
    for eager in range((1 + network.soft_windows) * (record.size > 0)):
        duration, warp, window_cost = length * network.pace + service, 0.0, 0.0
        if plan.timed:
            duration, warp, window_cost = _timing(plan, route, eager > 0)
        for i in range(network.places[record.depot].fleet_size):
            kind = network.fleets[record.depot, i]
            vehicle = network.vehicles[kind]
            overtime, soft = max(0.0, duration - vehicle.max_duration), vehicle.overtime_price < inf
            time_fine = plan.time_penalty * (warp + (0.0 if soft else overtime))
            time_cost = time_fine + window_cost + (vehicle.overtime_price * overtime if soft else 0.0)
            fine = plan.load_penalty * max(0.0, load - vehicle.max_load)
            fine += plan.length_penalty * max(0.0, length - vehicle.max_distance)
            fine += plan.fleet_penalty * (plan.free[kind] + (kind == own) <= 0)
            cost = vehicle.fixed_cost + vehicle.distance_cost * length + fine + time_cost
            if cost < record.cost:
                record.cost, record.fine, record.time_cost, record.vehicle = cost, fine + time_fine, time_cost, kind


@kernel
def _timing(plan: Plan, route: int, eager: bool) -> tuple[float, float, float]:
    """Duration, time past hard windows and the cost of soft ones. An `eager` driver waits only at a hard window."""
    network, here = plan.network, plan.routes[route].depot
    departure = now = network.places[here].earliest
    waited, slack, warp, cost = 0.0, inf, 0.0, 0.0
    for position in range(plan.routes[route].size + 1):
        there = place_at(plan, route, position)
        place = network.places[there]
        now += network.places[here].service + travel_time(network, here, there, network.distances[here, there])
        if now < place.earliest and eager and position and place.early_price < inf:
            cost += place.early_price * (place.earliest - now)
        elif now < place.earliest:
            waited, now = waited + place.earliest - now, place.earliest
        slack, here = min(slack, waited + max(0.0, place.latest - now)), there
        if now > place.latest and place.late_price < inf:
            cost += place.late_price * (now - place.latest)
        elif now > place.latest:
            warp, now = warp + now - place.latest, place.latest
    return now + warp - departure - min(waited, slack), warp, cost


@kernel
def settle(plan: Plan, route: int) -> None:
    """After a change to the route's stops."""
    record = plan.routes[route]
    _book(plan, route, 1)
    record.vehicle = NONE
    measure(plan, route)
    _book(plan, route, -1)
    _locate(plan, route)


@inlined
def _book(plan: Plan, route: int, change: int) -> None:
    if plan.routes[route].vehicle != NONE:
        plan.free[plan.routes[route].vehicle] += change


@inlined
def _locate(plan: Plan, route: int) -> None:
    for position in range(plan.routes[route].size):
        visit = plan.visits[plan.routes[route].depot, plan.stops[route, position]]
        visit.route, visit.position = route, position


@kernel
def touch(plan: Plan, route: int) -> None:
    """Before a change to the route."""
    if not plan.routes[route].touched:
        plan.saved_routes[route], plan.touched[plan.touched_count] = plan.routes[route], route
        plan.routes[route].touched, plan.touched_count = True, plan.touched_count + 1
        for position in range(plan.routes[route].size):
            plan.saved_stops[route, position] = plan.stops[route, position]


@kernel
def cut(plan: Plan, route: int, position: int) -> None:
    touch(plan, route)
    record = plan.routes[route]
    plan.visits[record.depot, plan.stops[route, position]].route = NONE
    record.size -= 1
    for later in range(position, record.size):
        plan.stops[route, later] = plan.stops[route, later + 1]


@kernel
def paste(plan: Plan, route: int, position: int, customer: int) -> None:
    touch(plan, route)
    for later in range(plan.routes[route].size, position, -1):
        plan.stops[route, later] = plan.stops[route, later - 1]
    plan.stops[route, position] = customer
    plan.routes[route].size += 1


@kernel
def empty_route(plan: Plan, depot: int) -> int:
    route = TRIAL + 1
    while plan.routes[route].size:
        route += 1
    plan.route_end, plan.routes[route].depot = max(plan.route_end, route + 1), depot
    return route


@kernel
def transfer(plan: Plan, customer: int, product: int, giver: int, taker: int, amount: float) -> None:
    """Lets another depot deliver an amount."""
    if plan.transfer_count < len(plan.transfers):  # more are only made where nothing is undone
        note = plan.transfers[plan.transfer_count]
        note.customer, note.product, note.giver, note.taker, note.amount = customer, product, giver, taker, amount
        plan.transfer_count += 1
    for depot, change in (giver, -amount), (taker, amount):
        plan.given[depot * len(plan.network.places) + customer, product] += change
        plan.visits[depot, customer].load += change
        plan.spare[depot, product] -= change
        plan.spare[depot, plan.network.products] -= change


@kernel
def hand_over(plan: Plan, customer: int, giver: int, taker: int) -> None:
    for product in range(plan.network.products if giver != taker else 0):
        if given(plan, giver, customer, product) > 0:
            transfer(plan, customer, product, giver, taker, given(plan, giver, customer, product))


@kernel
def commit(plan: Plan) -> None:
    for i in range(plan.touched_count):
        plan.routes[plan.touched[i]].touched = False
    plan.touched_count = plan.transfer_count = 0


@kernel
def undo(plan: Plan) -> None:
    """Back to the last commit."""
    for i in range(plan.transfer_count - 1, -1, -1):
        note, plan.transfer_count = plan.transfers[i], len(plan.transfers)
        transfer(plan, note.customer, note.product, note.taker, note.giver, note.amount)
    for i in range(plan.touched_count):
        route = plan.touched[i]
        for position in range(plan.routes[route].size):
            plan.visits[plan.routes[route].depot, plan.stops[route, position]].route = NONE
    for i in range(plan.touched_count):
        route = plan.touched[i]
        _book(plan, route, 1)
        plan.routes[route] = plan.saved_routes[route]
        for position in range(plan.routes[route].size):
            plan.stops[route, position] = plan.saved_stops[route, position]
        _book(plan, route, -1)
        _locate(plan, route)
    commit(plan)


@inlined
def lack(plan: Plan, depot: int, column: int) -> float:
    return -plan.spare[depot, column] if plan.spare[depot, column] < -plan.network.crumb else 0.0


@kernel
def shortage(plan: Plan) -> float:
    total = 0.0
    for depot in range(plan.network.depots * plan.network.limited_supply):
        for column in range(plan.network.products + 1):
            total += lack(plan, depot, column)
    return total


@kernel
def totals(plan: Plan) -> tuple[float, float]:
    """The cost with fines, and the fines."""
    cost = fines = plan.supply_penalty * shortage(plan)
    for route in range(TRIAL + 1, plan.route_end):
        cost, fines = cost + plan.routes[route].cost, fines + plan.routes[route].fine
    return cost, fines


@entry
def settle_all(plan: Plan) -> tuple[float, float]:
    """After Python has changed routes or penalties. Returns the totals."""
    return refreshed(plan)


@kernel
def refreshed(plan: Plan) -> tuple[float, float]:
    for route in range(TRIAL + 1, plan.route_end):
        settle(plan, route)
    commit(plan)
    return totals(plan)
