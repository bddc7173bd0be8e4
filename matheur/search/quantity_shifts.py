"""Making room in a route by shifting quantities to customers' other visits, along augmenting paths."""

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.search.costs import assign
from matheur.search.positions import ANYWHERE
from matheur.search.rich.loads import overload_with, weigh
from matheur.search.state import Search, clear, include

MOST_ROUTES_REACHED = 24


@inlined
def room_in(search: Search, index: int) -> float:
    route = search.plan.routes[index]
    return search.problem.vehicles[route.vehicle].capacity - route.load


@kernel
def make_room(search: Search, index: int, wanted: float, really: bool) -> float:
    """How much room the route can have without changing any stops, as far as `wanted`. With `really`, makes it so.

    Breadth first: `shifts[i]` is the shift into the i-th route reached, and `shifts[0]` holds what is lacking.
    """
    visits, reached, lacking = search.plan.visits, search.reached, search.shifts[0]
    room = room_in(search, index)
    if room >= wanted or not search.problem.divisible:
        return room
    clear(reached)
    include(reached, index)
    lacking.amount, step = wanted - room, 0
    while step < min(reached.count, MOST_ROUTES_REACHED) and lacking.amount > search.problem.load_tolerance:
        visit = visits[search.first_head + reached.items[step]].next
        while visit < search.first_head:
            if search.shared.holds[visits[visit].place]:
                _shift_from(search, step, visit, really)
            visit = visits[visit].next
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
    if search.problem.rich:
        weigh(search, index, visit)
        route.overload = overload_with(search, index, route.vehicle, ANYWHERE, NONE, 0.0)
    if search.problem.limited_supply:
        plan.spare[route.depot, product] -= change
        plan.spare[route.depot, search.problem.products] -= change
    assign(search, index, route.vehicle)


@inlined
def _shift_from(search: Search, step: int, giver: int, really: bool) -> None:
    """Extends the path to the other routes that visit the same customer."""
    problem, plan, reached = search.problem, search.plan, search.reached
    place, home = problem.places[plan.visits[giver].place], plan.routes[plan.visits[giver].route].depot
    for taker in range(place.first_visit, place.end_visit):
        index = plan.visits[taker].route
        if index == NONE or reached.holds[index]:
            continue
        depot, shift = plan.routes[index].depot, search.shifts[reached.count]
        shift.amount, shift.giver, shift.taker, shift.parent = 0.0, giver, taker, step
        for product in range(problem.products):
            amount = plan.amounts[giver, product]
            if problem.limited_supply and depot != home:
                amount = min(amount, min(plan.spare[depot, product], plan.spare[depot, problem.products]))
            if amount > shift.amount:
                shift.amount, shift.product = amount, product
        if shift.amount > problem.load_tolerance:
            include(reached, index)
            if room_in(search, index) > problem.load_tolerance:
                _augment(search, reached.count - 1, room_in(search, index), really)


@kernel
def _augment(search: Search, last: int, room: float, really: bool) -> None:
    shifts = search.shifts
    amount, step = min(room, shifts[0].amount), last
    while step:
        shift = shifts[step]
        amount, step = min(amount, min(shift.amount, search.plan.amounts[shift.giver, shift.product])), shift.parent
    if amount <= search.problem.load_tolerance:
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
