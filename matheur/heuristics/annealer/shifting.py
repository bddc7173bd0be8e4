"""Making room by shifting quantities between a customer's visits, along augmenting paths.

A limit is a route's capacity, numbered as the route, or an entry of the supply table, numbered after the routes.
A shift relieves one limit and burdens others. The path goes on from the tightest of those.
"""

from matheur.heuristics.annealer.network import NONE
from matheur.heuristics.annealer.pricing import assign
from matheur.heuristics.annealer.state import Search, clear, include
from matheur.heuristics.compiler import inlined, kernel

MOST_LIMITS_REACHED = 24


@inlined
def supply_limit(search: Search, depot: int, column: int) -> int:
    return len(search.plan.routes) + depot * (search.network.products + 1) + column


@inlined
def _room_in_route(search: Search, index: int) -> float:
    route = search.plan.routes[index]
    return search.network.vehicles[route.vehicle].capacity - route.load


@kernel
def make_room(search: Search, limit: int, wanted: float, really: bool) -> float:
    """How much can be spare under a limit without changing any stops, as far as `wanted`. With `really`, makes it so.

    Breadth first: `shifts[i]` is the shift that burdens the i-th limit reached, and `shifts[0]` holds what is lacking.
    """
    network, plan, reached, lacking = search.network, search.plan, search.reached, search.shifts[0]
    routes, width = len(plan.routes), network.products + 1
    if limit < routes:
        room = _room_in_route(search, limit)
    else:
        room = plan.spare[(limit - routes) // width, (limit - routes) % width]
    if room >= wanted or not network.divisible:
        return room
    clear(reached)
    include(reached, limit)
    lacking.amount, step = wanted - room, 0
    while step < min(reached.count, MOST_LIMITS_REACHED) and lacking.amount > network.crumb:
        limit = reached.items[step]
        if limit < routes:
            visit = plan.visits[search.first_head + limit].next
            while visit < search.first_head:
                if search.shared.holds[plan.visits[visit].place]:
                    _shift_from(search, step, visit, network.products, really)
                visit = plan.visits[visit].next
        else:
            depot, column = (limit - routes) // width, (limit - routes) % width
            for i in range(search.shared.count):
                place = network.places[search.shared.items[i]]
                for visit in range(place.first_visit, place.end_visit):
                    index = plan.visits[visit].route
                    if index != NONE and plan.routes[index].depot == depot:
                        _shift_from(search, step, visit, column, really)
        step += 1
    return wanted - lacking.amount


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


@inlined
def _shift_from(search: Search, step: int, giver: int, column: int, really: bool) -> None:
    """Extends the path by shifts away from a visit: of one product, or with the last column of any."""
    network, plan, reached = search.network, search.plan, search.reached
    place, home = network.places[plan.visits[giver].place], plan.routes[plan.visits[giver].route].depot
    for taker in range(place.first_visit, place.end_visit):
        index = plan.visits[taker].route
        if index == NONE or reached.holds[index] or taker == giver:
            continue
        depot = plan.routes[index].depot
        if depot == home and reached.items[step] >= len(plan.routes):
            continue
        first = 0 if column == network.products else column
        for product in range(first, min(column + 1, network.products)):
            amount, tightest, room = plan.amounts[giver, product], index, _room_in_route(search, index)
            for drawn in range(2 if network.limited_supply and depot != home else 0):
                entry = network.products if drawn else product
                spare = plan.spare[depot, entry]
                amount = min(amount, max(room, spare))
                if spare < room:
                    tightest, room = supply_limit(search, depot, entry), spare
            if amount > network.crumb and not reached.holds[tightest]:
                shift = search.shifts[reached.count]
                shift.amount, shift.parent = amount, step
                shift.giver, shift.taker, shift.product = giver, taker, product
                include(reached, tightest)
                if room > network.crumb:
                    _augment(search, reached.count - 1, room, really)


@kernel
def _augment(search: Search, last: int, room: float, really: bool) -> None:
    shifts = search.shifts
    amount, step = min(room, shifts[0].amount), last
    while step:
        shift = shifts[step]
        amount, step = min(amount, min(shift.amount, search.plan.amounts[shift.giver, shift.product])), shift.parent
    if amount <= search.network.crumb:
        return
    shifts[0].amount -= amount
    step = last
    while step:
        shift = shifts[step]
        shift.amount -= amount
        if really:
            change_amount(search, shift.giver, shift.product, -amount)
            change_amount(search, shift.taker, shift.product, amount)
        step = shift.parent
