"""2-opt*: two routes exchange what follows a hole in each."""

from math import inf

from matheur.kernels.compiler import kernel
from matheur.kernels.distances import distance
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import uniform
from matheur.search.costs import assign, cheapest_vehicle
from matheur.search.removal import hand_over
from matheur.search.routes import link, open_route, unlink, visit_on
from matheur.search.state import Search, include


@kernel
def cut_route(search: Search, hole: int) -> None:
    """Makes a new route of what follows the hole, if a vehicle is free."""
    problem, plan, index = search.problem, search.plan, search.plan.visits[hole].route
    if index == NONE or hole >= search.first_head or plan.visits[hole].next >= search.first_head:
        return
    depot = problem.places[plan.visits[plan.visits[hole].next].place].nearest_depot
    vehicle = cheapest_vehicle(search, depot, NONE, 0.0, 0.0, 0.0)[1]
    if vehicle != NONE:
        head = open_route(search, depot)
        include(search.touched, plan.visits[head].route)
        assign(search, plan.visits[head].route, vehicle)
        swap_tails(search, hole, head)


@kernel
def swap_tails(search: Search, hole: int, other_hole: int) -> None:
    """Exchanges what follows two holes. Without windows, the other route is as often read backwards."""
    visits, moving = search.plan.visits, search.moving
    index, other = visits[hole].route, visits[other_hole].route
    if min(index, other) == NONE or index == other:
        return
    backwards = not search.problem.windowed and uniform(search) < 0.5
    if search.problem.whole_day:
        backwards = False  # reloads and shipments have a direction
    if search.problem.rich and search.problem.closed_road < inf:
        backwards = False  # roads may be one-way
        if not (_has_road(search, hole, visits[other_hole].next) and _has_road(search, other_hole, visits[hole].next)):
            return
    count, visit = 0, visits[hole].next
    while visit < search.first_head:
        moving[count], count, visit = visit, count + 1, visits[visit].next
    own, visit = count, other_hole if backwards else visits[other_hole].next
    while visit < search.first_head:
        moving[count], count, visit = visit, count + 1, visits[visit].previous if backwards else visits[visit].next
    if search.problem.splits and not search.problem.whole_day:
        for i in range(count):
            if visit_on(search, visits[moving[i]].place, other if i < own else index) != NONE:
                return
    for i in range(count - 1, -1, -1):  # from the end, so that no reload is handed on
        unlink(search, moving[i])
    for i in range(count):
        if i >= own:
            after = visits[search.first_head + index].previous
        else:
            after = search.first_head + other if backwards else visits[search.first_head + other].previous
        link(search, moving[i], after)
    if search.problem.rich and search.problem.skills:
        hand_over(search, index, search.plan.routes[index].vehicle)
        hand_over(search, other, search.plan.routes[other].vehicle)


@kernel
def _has_road(search: Search, origin: int, target: int) -> bool:
    visits = search.plan.visits
    return distance(search.problem, visits[origin].place, visits[target].place) < search.problem.closed_road
