"""What a plan with split deliveries needs once every order is back in it."""

from math import inf

from matheur.heuristics.annealer.insertion import add_visit, quote
from matheur.heuristics.annealer.network import NONE
from matheur.heuristics.annealer.routes import measure, unlink, visit_count, visit_on
from matheur.heuristics.annealer.shifting import make_room, supply_limit
from matheur.heuristics.annealer.state import Search, below, clear, include, uniform
from matheur.heuristics.compiler import kernel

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
def tidy(search: Search) -> None:
    network, plan, touched = search.network, search.plan, search.touched
    if network.limited_supply:
        for depot in range(network.depots):
            for column in range(network.products + 1):
                if plan.spare[depot, column] < 0:
                    make_room(search, supply_limit(search, depot, column), 0.0, True)
    for i in range(touched.count):
        if plan.routes[touched.items[i]].broken:
            make_room(search, touched.items[i], 0.0, True)
    for i in range(touched.count):
        index = touched.items[i]
        _drop_idle_visits(search, index)
        if network.pass_through and plan.routes[index].size:
            _try_passing_through(search, index)


@kernel
def _drop_idle_visits(search: Search, index: int) -> None:
    """Removes visits that deliver nothing, unless the route is better with them."""
    plan = search.plan
    visit = plan.visits[search.first_head + index].next
    while visit < search.first_head:
        stop, cost = plan.visits[visit], plan.routes[index].cost
        if stop.load <= search.network.crumb and visit_count(search, stop.place) > 1:
            unlink(search, visit)
            measure(search, index)
            if search.network.pass_through and plan.routes[index].cost > cost:
                add_visit(search, visit, stop.previous)
        visit = stop.next


@kernel
def _try_passing_through(search: Search, index: int) -> None:
    network, plan = search.network, search.plan
    near = search.first_head + index
    for _ in range(1 + below(search, plan.routes[index].size)):
        near = plan.visits[near].next
    customer = network.neighbours[plan.visits[near].place, below(search, min(16, network.neighbour_count))]
    visit = visit_on(search, customer, NONE)
    if visit == NONE or visit_on(search, customer, index) != NONE or visit_count(search, customer) == 0:
        return
    ceiling = inf if plan.routes[index].broken and uniform(search) < FORCED_PASS_RATE else -1e-9
    cost, after = quote(search, index, customer, 0.0, ceiling)
    if cost < ceiling:
        plan.visits[visit].load = 0.0
        for product in range(network.products):
            plan.amounts[visit, product] = 0.0
        add_visit(search, visit, after)
        include(search.shared, customer)
