"""What a plan with split deliveries needs once every order is back in it."""

from math import inf

from matheur.kernels.compiler import kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange, uniform
from matheur.search.insertion import add_visit, insertion_cost
from matheur.search.positions import slot_of
from matheur.search.quantity_shifts import change_amount, make_room, room_in
from matheur.search.rich.loads import room_at, slot_at
from matheur.search.routes import unlink, update_route, visit_count, visit_on
from matheur.search.state import Search, clear, include

FORCED_PASS_RATE = 0.05  # a way may lead through two customers, of whom neither helps alone


@kernel
def list_shared(search: Search) -> None:
    """Drops from the list the customers that no longer have several visits in the current plan."""
    shared, count = search.shared, search.shared.count
    clear(shared)
    for i in range(count):
        if visit_count(search, shared.items[i]) > 1:
            include(shared, shared.items[i])


@kernel
def repair_splits(search: Search) -> None:
    problem, plan, touched = search.problem, search.plan, search.touched
    for depot in range(problem.depots if problem.limited_supply else 0):
        for product in range(problem.products):
            if plan.spare[depot, product] < 0 or plan.spare[depot, problem.products] < 0:
                _draw_elsewhere(search, depot, product)
    for i in range(touched.count):
        if problem.rich and problem.measures:
            _relieve(search, touched.items[i])
        elif plan.routes[touched.items[i]].broken:
            make_room(search, touched.items[i], 0.0, True)
    for i in range(touched.count):
        index = touched.items[i]
        _drop_idle_visits(search, index)
        if problem.pass_through and plan.routes[index].size:
            _try_passing_through(search, index)


@kernel
def _relieve(search: Search, index: int) -> None:
    """Passes what overloads a route on to the same customers' other visits, as far as they have room."""
    problem, plan = search.problem, search.plan
    giver = plan.visits[search.first_head + index].next
    while problem.divisible and giver < search.first_head and plan.routes[index].overload > 0:
        place = problem.places[plan.visits[giver].place]
        for taker in range(place.first_visit, place.end_visit):
            if room_at(search, giver) >= 0:
                break
            for product in range(problem.products if taker != giver and plan.visits[taker].route != NONE else 0):
                amount = min(plan.amounts[giver, product], min(-room_at(search, giver), room_at(search, taker)))
                if amount > problem.load_tolerance:
                    change_amount(search, giver, product, -amount)
                    change_amount(search, taker, product, amount)
        giver = plan.visits[giver].next


@kernel
def _draw_elsewhere(search: Search, depot: int, product: int) -> None:
    """Relieves an overdrawn depot of a product, by way of the customers whom other depots visit too."""
    problem, plan, shared = search.problem, search.plan, search.shared
    start = randrange(search, shared.count)
    for i in range(shared.count):
        place = problem.places[shared.items[(start + i) % shared.count]]
        for giver in range(place.first_visit, place.end_visit):
            index = plan.visits[giver].route
            if index != NONE and plan.routes[index].depot == depot and plan.amounts[giver, product] > 0:
                for taker in range(place.first_visit, place.end_visit):
                    if plan.visits[taker].route != NONE:
                        _hand_over(search, giver, taker, product)
                if plan.spare[depot, product] >= 0 and plan.spare[depot, problem.products] >= 0:
                    return


@kernel
def _hand_over(search: Search, giver: int, taker: int, product: int) -> None:
    """Moves what the giver's depot has overdrawn, or the whole product if it cannot be divided, if that pays."""
    problem, plan, total = search.problem, search.plan, search.problem.products
    source, target = plan.routes[plan.visits[giver].route].depot, plan.routes[plan.visits[taker].route].depot
    amount = plan.amounts[giver, product]
    room = room_at(search, taker) if problem.rich else room_in(search, plan.visits[taker].route)
    if problem.divisible:
        amount = min(min(amount, room), -min(plan.spare[source, product], plan.spare[source, total]))
    if source == target or amount <= problem.load_tolerance or amount > room:
        return
    gain = 0.0
    for column in product, total:
        gain += search.penalties.supply[source, column] * min(amount, max(0.0, -plan.spare[source, column]))
        gain -= search.penalties.supply[target, column] * max(0.0, amount - max(0.0, plan.spare[target, column]))
    if gain > 0:
        change_amount(search, giver, product, -amount)
        change_amount(search, taker, product, amount)


@kernel
def _drop_idle_visits(search: Search, index: int) -> None:
    """Removes visits that deliver nothing, unless the route is better with them."""
    plan = search.plan
    visit = plan.visits[search.first_head + index].next
    while visit < search.first_head:
        stop, cost = plan.visits[visit], plan.routes[index].cost
        if stop.load <= search.problem.load_tolerance and visit_count(search, stop.place) > 1:
            reloads_next = search.problem.whole_day and plan.marks[stop.next].reloads
            slot = slot_of(stop.previous, stop.previous, slot_at(search, visit).reload_before, reloads_next)
            unlink(search, visit)
            update_route(search, index)
            if search.problem.pass_through and plan.routes[index].cost > cost:
                add_visit(search, visit, slot)
        visit = stop.next


@kernel
def _try_passing_through(search: Search, index: int) -> None:
    problem, plan = search.problem, search.plan
    near = search.first_head + index
    for _ in range(1 + randrange(search, plan.routes[index].size)):
        near = plan.visits[near].next
    customer = problem.neighbours[plan.visits[near].place, randrange(search, min(16, problem.neighbour_count))]
    visit = visit_on(search, customer, NONE)
    is_met = not problem.whole_day and visit_on(search, customer, index) != NONE  # a whole day asks trip by trip
    if visit == NONE or is_met or visit_count(search, customer) == 0:
        return
    ceiling = inf if plan.routes[index].broken and uniform(search) < FORCED_PASS_RATE else -1e-9
    cost, slot = insertion_cost(search, index, customer, 0.0, ceiling)
    if cost < ceiling:
        plan.visits[visit].load = 0.0
        for product in range(problem.products):
            plan.amounts[visit, product] = 0.0
        add_visit(search, visit, slot)
        include(search.shared, customer)
