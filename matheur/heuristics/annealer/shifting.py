"""Making room by shifting quantities between a customer's visits, along augmenting paths.

A limit is a route's capacity, numbered as the route, or an entry of the supply table, numbered after the routes.
A shift relieves some limits and burdens others. If it meets one that is exhausted, the path goes on from there.
"""

from math import inf

import numpy as np

from matheur.heuristics.annealer.network import NONE
from matheur.heuristics.annealer.pricing import assign
from matheur.heuristics.annealer.state import Search, clear, include
from matheur.heuristics.compiler import inlined, kernel

MOST_PATHS = 4


@inlined
def supply_limit(search: Search, depot: int, column: int) -> int:
    return len(search.plan.routes) + depot * (search.network.products + 1) + column


@inlined
def room_in(search: Search, limit: int) -> float:
    plan = search.plan
    if limit < len(plan.routes):
        return search.network.vehicles[plan.routes[limit].vehicle].capacity - plan.routes[limit].load
    entry, width = limit - len(plan.routes), search.network.products + 1
    return plan.spare[entry // width, entry % width]


@kernel
def make_room(search: Search, limit: int, wanted: float) -> float:
    """Tries to have `wanted` to spare under a limit, without changing any route's stops. Returns what is spare."""
    room = room_in(search, limit)
    for _ in range(MOST_PATHS if search.network.divisible else 0):
        if wanted - room <= search.network.crumb:
            break
        step = _find_path(search, limit, wanted - room)
        if step == NONE:
            break
        amount = search.shifts[step].amount
        while step:
            shift = search.shifts[step]
            change_amount(search, shift.giver, shift.product, -amount)
            change_amount(search, shift.taker, shift.product, amount)
            step = shift.parent
        room = room_in(search, limit)
    return room


@kernel
def change_amount(search: Search, visit: int, product: int, change: float) -> None:
    plan, index = search.plan, search.plan.visits[visit].route
    route = plan.routes[index]
    include(search.touched, index)
    plan.amounts[visit, product] += change
    plan.visits[visit].load += change
    route.load += change
    if search.network.limited_supply:
        plan.spare[route.depot, product] -= change
        plan.spare[route.depot, search.network.products] -= change
    assign(search, index, route.vehicle)


@kernel
def _find_path(search: Search, start: int, amount: float) -> int:
    """Breadth first. `shifts[i]` is the shift that burdens the i-th limit reached. Returns the last of a path."""
    network, plan, reached = search.network, search.plan, search.reached
    clear(reached)
    include(reached, start)
    search.shifts[0].amount, step = amount, 0
    while step < reached.count:
        limit = reached.items[step]
        if limit < len(plan.routes):
            visit = plan.visits[search.first_head + limit].next
            while visit < search.first_head:
                if _shift_from(search, step, visit, network.products):
                    return reached.count
                visit = plan.visits[visit].next
        else:
            entry, width = limit - len(plan.routes), network.products + 1
            for i in range(search.shared.count):
                place = network.places[search.shared.items[i]]
                for visit in range(place.first_visit, place.end_visit):
                    index = plan.visits[visit].route
                    draws_here = index != NONE and plan.routes[index].depot == entry // width
                    if draws_here and _shift_from(search, step, visit, entry % width):
                        return reached.count
        step += 1
    return NONE


@kernel
def _shift_from(search: Search, step: int, giver: int, column: int) -> bool:
    """Extends the path by shifts of one product, or of any, away from a visit. True if one of them ends the path."""
    network, plan, reached = search.network, search.plan, search.reached
    place = network.places[plan.visits[giver].place]
    for taker in range(place.first_visit, place.end_visit):
        index = np.int64(plan.visits[taker].route)
        if index == NONE or taker == giver:
            continue
        depot = plan.routes[index].depot
        same_depot = depot == plan.routes[plan.visits[giver].route].depot
        if same_depot and reached.items[step] >= len(plan.routes):
            continue
        for product in range(network.products):
            amount = min(search.shifts[step].amount, plan.amounts[giver, product])
            if amount <= network.crumb or (column != product and column != network.products):
                continue
            burdened = index, supply_limit(search, depot, product), supply_limit(search, depot, network.products)
            blocked, obstacles = NONE, 0
            for i in range(1 if same_depot or not network.limited_supply else 3):
                room = -inf if reached.holds[burdened[i]] else room_in(search, burdened[i])
                if room > network.crumb:
                    amount = min(amount, room)
                else:
                    blocked, obstacles = burdened[i], obstacles + 1
            if obstacles == 0 or (obstacles == 1 and not reached.holds[blocked]):
                shift = search.shifts[reached.count]
                shift.amount, shift.giver, shift.taker, shift.product, shift.parent = amount, giver, taker, product, step
                if obstacles == 0:
                    return True
                include(reached, blocked)
    return False
