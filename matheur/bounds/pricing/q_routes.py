"""Pricing for split deliveries: the best route for each whole load, by dynamic programming.

Each stop takes at least one unit. A route may come back to a customer, but not straight after the next stop.
"""

from math import inf
from typing import Any

import numpy as np

from matheur.bounds.pricing.state import NONE
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.structs import Struct, rows


class Loading(Struct):
    costs: np.ndarray  # reduced, by target and origin
    prices: np.ndarray  # by place: what a unit earns
    orders: np.ndarray
    arriving: np.ndarray  # by place and the load delivered so far: the best two ways, from different places
    leaving: np.ndarray  # the same by load and place
    homeward: np.ndarray  # by load and last customer: the reduced cost of the best route
    stops: np.ndarray  # by last customer: the best route, backwards, with what each stop takes
    sizes: np.ndarray
    first_customer: int
    depot: int = 0
    capacity: int = 0


def new_loading(orders: np.ndarray, first_customer: int, capacity: int) -> Loading:
    places, fields = len(orders), dict[str, type](best=float, second=float)
    fields |= dict.fromkeys(["best_from", "second_from", "best_amount", "second_amount"], int)
    return Loading(
        costs=np.zeros((places, places)),
        prices=np.zeros(places),
        orders=orders.astype(np.int64),
        arriving=rows(places * (capacity + 1), **fields).reshape(places, -1),
        leaving=rows(places * (capacity + 1), **fields).reshape(-1, places),
        homeward=np.zeros((capacity + 1, places)),
        stops=rows(places * capacity, place=int, amount=int).reshape(places, -1),
        sizes=np.zeros(places, np.int64),
        first_customer=first_customer,
    )


@entry
def find_routes(loading: Loading) -> None:
    first, places = loading.first_customer, len(loading.orders)
    for load in range(loading.capacity + 1):
        for place in range(first, places):
            ways = loading.leaving[load, place]
            ways.best = ways.second = inf
            for amount in range(1, min(load, loading.orders[place]) + 1):
                earlier, earned = loading.arriving[place, load - amount], amount * loading.prices[place]
                if earlier.best - earned < ways.second:
                    _offer(ways, earlier.best - earned, earlier.best_from, amount)
                    _offer(ways, earlier.second - earned, earlier.second_from, amount)
            loading.homeward[load, place] = ways.best + loading.costs[loading.depot, place]
        for place in range(first, places):
            ways = loading.arriving[place, load]
            ways.best = loading.costs[place, loading.depot] if load == 0 else inf
            ways.second, ways.best_from = inf, NONE
            for origin in range(first, places):
                before = loading.leaving[load, origin]
                cost = (before.second if before.best_from == place else before.best) + loading.costs[place, origin]
                _offer(ways, cost, origin, 0)
    for place in range(first, places):
        _trace(loading, place)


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
def _trace(loading: Loading, last: int) -> None:
    load = 0
    for other in range(loading.capacity + 1):
        if loading.homeward[other, last] < loading.homeward[load, last]:
            load = other
    place, following, size = last, -2, 0
    while load > 0:
        ways, stop = loading.leaving[load, place], loading.stops[last, size]
        detour = ways.best_from == following
        stop.place, stop.amount = place, ways.second_amount if detour else ways.best_amount
        place, following = ways.second_from if detour else ways.best_from, place
        load, size = load - stop.amount, size + 1
    loading.sizes[last] = size
