"""Pricing for split deliveries with q-routes: the best route for each whole load, by dynamic programming.

Each stop takes at least one unit. A route may come back to a customer, but has no 2-cycle.
"""

from math import inf
from typing import Any

import numpy as np

from matheur.bounds.pricing.state import NONE
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.structs import Struct, rows


class QRoutes(Struct):
    costs: np.ndarray  # reduced, by target and origin
    unit_duals: np.ndarray  # by place: what a unit earns
    orders: np.ndarray
    arriving: np.ndarray  # by place and the load delivered so far: the best two ways, from different places
    leaving: np.ndarray  # the same by load and place
    homeward: np.ndarray  # by load and last customer: the reduced cost of the best route
    stops: np.ndarray  # by last customer: the best route, backwards, with what each stop takes
    sizes: np.ndarray
    first_customer: int
    depot: int = 0
    capacity: int = 0


def new_q_routes(orders: np.ndarray, first_customer: int, capacity: int) -> QRoutes:
    places, fields = len(orders), dict[str, type](best=float, second=float)
    fields |= dict.fromkeys(["best_from", "second_from", "best_amount", "second_amount"], int)
    return QRoutes(
        costs=np.zeros((places, places)),
        unit_duals=np.zeros(places),
        orders=orders.astype(np.int64),
        arriving=rows(places * (capacity + 1), **fields).reshape(places, -1),
        leaving=rows(places * (capacity + 1), **fields).reshape(-1, places),
        homeward=np.zeros((capacity + 1, places)),
        stops=rows(places * capacity, place=int, amount=int).reshape(places, -1),
        sizes=np.zeros(places, np.int64),
        first_customer=first_customer,
    )


@entry
def find_routes(q_routes: QRoutes) -> None:
    first, places = q_routes.first_customer, len(q_routes.orders)
    for load in range(q_routes.capacity + 1):
        for place in range(first, places):
            ways = q_routes.leaving[load, place]
            ways.best = ways.second = inf
            for amount in range(1, min(load, q_routes.orders[place]) + 1):
                earlier, earned = q_routes.arriving[place, load - amount], amount * q_routes.unit_duals[place]
                if earlier.best - earned < ways.second:
                    _offer(ways, earlier.best - earned, earlier.best_from, amount)
                    _offer(ways, earlier.second - earned, earlier.second_from, amount)
            q_routes.homeward[load, place] = ways.best + q_routes.costs[q_routes.depot, place]
        for place in range(first, places):
            ways = q_routes.arriving[place, load]
            ways.best = q_routes.costs[place, q_routes.depot] if load == 0 else inf
            ways.second, ways.best_from = inf, NONE
            for origin in range(first, places):
                before = q_routes.leaving[load, origin]
                cost = (before.second if before.best_from == place else before.best) + q_routes.costs[place, origin]
                _offer(ways, cost, origin, 0)
    for place in range(first, places):
        _trace(q_routes, place)


@inlined
def _offer(ways: Any, cost: float, origin: int, amount: int) -> None:
    if cost >= ways.second:
        return
    if cost < ways.best:
        if origin != ways.best_from:
            ways.second, ways.second_from, ways.second_amount = ways.best, ways.best_from, ways.best_amount
        ways.best, ways.best_from, ways.best_amount = cost, origin, amount
    elif origin != ways.best_from:
        ways.second, ways.second_from, ways.second_amount = cost, origin, amount


@kernel
def _trace(q_routes: QRoutes, last: int) -> None:
    load = 0
    for other in range(q_routes.capacity + 1):
        if q_routes.homeward[other, last] < q_routes.homeward[load, last]:
            load = other
    place, following, size = last, -2, 0
    while load > 0:
        ways, stop = q_routes.leaving[load, place], q_routes.stops[last, size]
        detour = ways.best_from == following
        stop.place, stop.amount = place, ways.second_amount if detour else ways.best_amount
        place, following = ways.second_from if detour else ways.best_from, place
        load, size = load - stop.amount, size + 1
    q_routes.sizes[last] = size
