"""Changing and copying routes. `link` and `unlink` leave the totals to `update_route`."""

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.distances import distance
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange
from matheur.kernels.segments import (
    NO_SUMS,
    join_sums,
    sums_at,
    work_time,
    write_sums,
)
from matheur.search.costs import update_cost
from matheur.search.rich.vehicle_choice import refit
from matheur.search.state import IndexSet, LinkedPlan, Search, include
from matheur.search.times import retime


@inlined
def connect(search: Search, origin: int, target: int) -> None:
    visits = search.plan.visits
    visits[origin].next, visits[target].previous = target, origin
    visits[origin].leg = distance(search.problem, visits[origin].place, visits[target].place)


@kernel
def ship(search: Search, visit: int, depot: int, sign: float) -> None:
    """Draws a visit's goods from the depot, or with sign -1 returns them."""
    plan, products = search.plan, search.problem.products
    for product in range(products):
        plan.spare[depot, product] -= sign * plan.amounts[visit, product]
    plan.spare[depot, products] -= sign * plan.visits[visit].load


@kernel
def link(search: Search, visit: int, after: int) -> None:
    visits = search.plan.visits
    index = visits[visit].route = visits[after].route
    connect(search, visit, visits[after].next)
    connect(search, after, visit)
    search.plan.routes[index].size += 1
    if search.problem.limited_supply:
        ship(search, visit, search.plan.routes[index].depot, 1.0)


@kernel
def unlink(search: Search, visit: int) -> None:
    leaving = search.plan.visits[visit]
    route = search.plan.routes[leaving.route]
    include(search.touched, leaving.route)
    connect(search, leaving.previous, leaving.next)
    if search.problem.whole_day and search.plan.marks[visit].reloads and leaving.next < search.first_head:
        search.plan.marks[leaving.next].reloads = True
    route.size -= 1
    leaving.route = NONE
    if search.problem.limited_supply:
        ship(search, visit, route.depot, -1.0)


@kernel
def update_route(search: Search, index: int) -> None:
    """Works out the route's sums from its visits, and then its times and its cost."""
    visits, head = search.plan.visits, search.first_head + index
    sums, leg, visit = NO_SUMS, visits[head].leg, visits[head].next
    while visit != head:
        stop = visits[visit]
        sums, leg, visit = join_sums(sums, leg, sums_at(search.problem, stop.place, stop.load)), stop.leg, stop.next
    write_sums(search.plan.routes[index], join_sums(sums, leg, NO_SUMS))
    update_times_and_cost(search, index, head)


@inlined
def update_times_and_cost(search: Search, index: int, changed: int) -> None:
    """Works out the times and the cost of a route whose sums are up to date."""
    if search.problem.rich:
        refit(search, index, changed)
        return
    if search.problem.windowed:
        retime(search, index, changed)
    else:
        route = search.plan.routes[index]
        route.duration = work_time(search.problem, route.length, route.service)
    update_cost(search, index)


@kernel
def open_route(search: Search, depot: int) -> int:
    """The head of an empty route at the depot."""
    plan, index = search.plan, search.problem.depots
    while plan.routes[index].size:
        index += 1
    search.route_end = max(search.route_end, index + 1)
    head = search.first_head + index
    plan.routes[index].depot = plan.visits[head].place = depot
    connect(search, head, head)
    update_route(search, index)
    return head


@inlined
def visit_on(search: Search, customer: int, index: int) -> int:
    """The customer's visit on this route, or with NONE for the route an unused one. NONE if there is no such visit."""
    place = search.problem.places[customer]
    for visit in range(place.first_visit, place.end_visit):
        if search.plan.visits[visit].route == index:
            return visit
    return NONE


@inlined
def visit_count(search: Search, customer: int) -> int:
    place, count = search.problem.places[customer], 0
    for visit in range(place.first_visit, place.end_visit):
        count += search.plan.visits[visit].route != NONE
    return count


@inlined
def random_route(search: Search) -> int:
    """It may be empty."""
    return search.problem.depots + randrange(search, search.route_end - search.problem.depots)


@kernel
def copy_routes(search: Search, source: LinkedPlan, target: LinkedPlan, indices: IndexSet) -> None:
    """Makes `target` equal to `source`, given all the routes in which they differ."""
    problem = search.problem
    if problem.splits or (problem.rich and problem.optional):  # otherwise every visit is in use on both sides
        for i in range(indices.count):
            head = search.first_head + indices.items[i]
            visit = target.visits[head].next
            while visit != head:
                target.visits[visit].route, visit = NONE, target.visits[visit].next
    for i in range(indices.count):
        index = indices.items[i]
        target.routes[index] = source.routes[index]
        visit = search.first_head + index
        if problem.rich:
            _copy_loads(search, source, target, index)
        for _ in range(source.routes[index].size + 1):
            target.visits[visit] = source.visits[visit]
            if problem.whole_day:
                target.marks[visit] = source.marks[visit]
                if problem.several_windows and visit < search.first_head:
                    target.windows[visit] = source.windows[visit]
            if problem.windowed:
                target.prefixes[visit], target.suffixes[visit] = source.prefixes[visit], source.suffixes[visit]
            if problem.splits and visit < search.first_head:
                for product in range(problem.products):
                    target.amounts[visit, product] = source.amounts[visit, product]
            visit = source.visits[visit].next
    for vehicle in range(len(source.free)):
        target.free[vehicle] = source.free[vehicle]
    if problem.limited_supply:
        for depot in range(problem.depots):
            for column in range(problem.products + 1):
                target.spare[depot, column] = source.spare[depot, column]
    target.cost, target.broken, target.shortage_cost = source.cost, source.broken, source.shortage_cost
    if problem.rich:
        target.skip_cost = source.skip_cost


@inlined
def _copy_loads(search: Search, source: LinkedPlan, target: LinkedPlan, index: int) -> None:
    for measure in range(search.problem.measures):
        target.loads[index, measure] = source.loads[index, measure]
        visit = source.visits[search.first_head + index].next
        while search.problem.pickups and visit < search.first_head:
            target.load_prefixes[visit, measure] = source.load_prefixes[visit, measure]
            target.load_suffixes[visit, measure] = source.load_suffixes[visit, measure]
            visit = source.visits[visit].next
