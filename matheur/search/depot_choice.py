"""The best depot, rotation and vehicle for routes that have changed."""

from math import inf

from matheur.kernels.compiler import kernel
from matheur.kernels.distances import distance, distance_back
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange, uniform
from matheur.search.costs import assign, cheapest_vehicle, shortage_cost, vehicle_cost
from matheur.search.rich.vehicle_choice import gain_of_trade
from matheur.search.routes import connect, ship, update_route
from matheur.search.state import Search, clear, include

MOST_TRADING_PARTNERS = 64
MOST_RICH_TRADING_PARTNERS = 8  # each takes a walk along both routes


@kernel
def rechoose_depots(search: Search) -> None:
    problem, visits, depots = search.problem, search.plan.visits, search.nearby
    for i in range(search.touched.count):
        index = search.touched.items[i]
        if search.plan.routes[index].size == 0:
            continue
        clear(depots)
        include(depots, randrange(search, problem.depots))
        visit = visits[search.first_head + index].next
        while visit < search.first_head:
            include(depots, problem.places[visits[visit].place].nearest_depot)
            visit = visits[visit].next
        for j in range(depots.count):
            _try_depot(search, index, depots.items[j])
        if problem.scarce_fleet:
            _trade_vehicle(search, index)


@kernel
def _try_depot(search: Search, index: int, depot: int) -> None:
    """Closes the route's customers into a ring, and opens it again where the depot is nearest."""
    problem, plan, head = search.problem, search.plan, search.first_head + index
    visits, route = plan.visits, plan.routes[index]
    first, last, old_depot = visits[head].next, visits[head].previous, route.depot
    closing = distance(problem, visits[last].place, visits[first].place)
    least, after, visit = inf, last, last
    for _ in range(1 if problem.whole_day or (problem.windowed and uniform(search) < 0.9) else route.size):
        following = first if visit == last else visits[visit].next
        detour = distance_back(problem, depot, visits[visit].place) + distance(problem, depot, visits[following].place)
        detour -= closing if visit == last else visits[visit].leg
        if detour < least:
            least, after = detour, visit
        visit = following
    if depot == old_depot and after == last:
        return
    length = route.length - visits[head].leg - visits[last].leg + closing + least
    load = route.load / route.trips if problem.whole_day else route.load
    floor, vehicle, _ = cheapest_vehicle(search, depot, route.vehicle, load, length, 0.0)
    before, own = route.cost + shortage_cost(search), route.vehicle
    if problem.rich:
        if depot == old_depot or problem.vehicles[own].depot == NONE:
            floor, vehicle = min(floor, vehicle_cost(search, own, load, length, 0.0)), own
        if problem.ends_elsewhere or (problem.whole_day and route.trips > 1):  # the length is that of one round trip
            floor = 0.0
    if vehicle != NONE and floor < before:
        _move_head(search, index, depot, after, vehicle)
        if route.cost + shortage_cost(search) > before:
            _move_head(search, index, old_depot, last, own)


@kernel
def _move_head(search: Search, index: int, depot: int, after: int, vehicle: int) -> None:
    visits, route, head = search.plan.visits, search.plan.routes[index], search.first_head + index
    visit = visits[head].next
    while search.problem.limited_supply and visit != head:
        ship(search, visit, route.depot, -1.0)
        ship(search, visit, depot, 1.0)
        visit = visits[visit].next
    connect(search, visits[head].previous, visits[head].next)
    route.depot = visits[head].place = depot
    connect(search, head, visits[after].next)
    connect(search, after, head)
    if search.problem.rich:  # its own may belong to the old depot
        assign(search, index, vehicle)
    update_route(search, index)


@kernel
def _trade_vehicle(search: Search, index: int) -> None:
    """Swaps vehicles with the route that gains most, since none of the wanted type may be free."""
    problem, routes = search.problem, search.plan.routes
    route, count = routes[index], search.route_end - problem.depots
    most, partner, start = 1e-9, NONE, randrange(search, count)
    for i in range(min(count, MOST_RICH_TRADING_PARTNERS if problem.rich else MOST_TRADING_PARTNERS)):
        candidate = problem.depots + (start + i) % count
        other = routes[candidate]
        if other.size == 0 or other.vehicle == route.vehicle:
            continue
        mine, theirs = problem.vehicles[route.vehicle].depot, problem.vehicles[other.vehicle].depot
        if route.depot != other.depot and (mine != NONE or theirs != NONE):
            continue
        if problem.rich:
            gain = gain_of_trade(search, index, candidate)
        else:
            gain = 0.0
            for giver, taker in (route, other), (other, route):
                gain += giver.cost - search.penalties.time * giver.time_warp - giver.window_cost
                gain -= vehicle_cost(search, taker.vehicle, giver.load, giver.length, giver.duration)
        if gain > most:
            most, partner = gain, candidate
    if partner != NONE:
        include(search.touched, partner)
        vehicle = route.vehicle
        assign(search, index, routes[partner].vehicle)
        assign(search, partner, vehicle)
        update_route(search, index)
        update_route(search, partner)
