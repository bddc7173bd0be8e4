"""Where one more customer fits best."""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.distances import distance, distance_back, travel_time
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import below, uniform
from matheur.kernels.soft_windows import cheapest_timing
from matheur.search.costs import cheapest_vehicle, overtime_cost, vehicle_cost
from matheur.search.routes import link, open_route, random_route, settle
from matheur.search.state import Search, clear, include
from matheur.search.times import joined, onward_from, stop_at, up_to

BLINK_RATE = 0.01  # how often a position is overlooked, for variety
NEIGHBOURS = 10  # whose routes are tried
FEW_ROUTES = 8  # so few that trying all is quicker than choosing


@kernel
def insert_whole(search: Search, customer: int, alone: bool) -> None:
    """Adds one visit with the whole order; with `alone`, on a new route if a vehicle is free."""
    network, nearby = search.network, search.nearby
    size, least, best = network.places[customer].size, inf, NONE
    attempt = 0 if alone else 1
    while best == NONE:
        gather_routes(search, customer, attempt)
        for i in range(nearby.count):
            index, overdraft = nearby.items[i], 0.0
            if network.limited_supply:
                overdraft = _overdraft(search, search.plan.routes[index].depot, customer)
            cost, after = quote(search, index, customer, size, least - overdraft)
            if cost + overdraft < least:
                least, best = cost + overdraft, after
        attempt += 1
    add_visit(search, network.places[customer].first_visit, best)


@kernel
def gather_routes(search: Search, customer: int, attempt: int) -> None:
    """Lists routes to try: in attempt 0 a new one, in attempt 1 those nearby, and after that all."""
    network, plan, nearby = search.network, search.plan, search.nearby
    clear(nearby)
    if attempt == 0:
        at_home = uniform(search) < 0.5 or search.hurried
        include(nearby, network.places[customer].home if at_home else below(search, network.depots))
        return
    for i in range(search.touched.count):
        if plan.routes[search.touched.items[i]].size:
            include(nearby, search.touched.items[i])
    if attempt > 1 or search.route_end - network.depots <= FEW_ROUTES:
        for index in range(network.depots, search.route_end):
            if plan.routes[index].size:
                include(nearby, index)
    else:
        for rank in range(min(NEIGHBOURS, network.neighbour_count)):
            place = network.places[network.neighbours[customer, rank]]
            for visit in range(place.first_visit, place.end_visit):
                if plan.visits[visit].route != NONE:
                    include(nearby, plan.visits[visit].route)
        index = random_route(search)
        if plan.routes[index].size:
            include(nearby, index)
    for depot in range(network.depots):
        include(nearby, depot)


@inlined
def quote(search: Search, index: int, customer: int, load: float, ceiling: float) -> tuple[float, int]:
    """The added cost of a visit with this load, and the visit to put it after. It may give up above the ceiling."""
    network, route, place = search.network, search.plan.routes[index], search.network.places[customer]
    least_detour = place.shortcut
    if route.size == 0:
        least_detour = distance_back(network, customer, route.depot) + distance(network, customer, route.depot)
        if least_detour >= ceiling * network.most_distance_per_cost:  # spares trying every vehicle of a far depot
            return inf, NONE
    load += route.load
    # Without the triangle inequality, another stop can also cure a route's lateness.
    duration = route.duration if network.metric else 0.0
    window_cost = search.penalties.time * route.warp + route.window_cost if network.metric else 0.0
    floor, vehicle, largest = cheapest_vehicle(
        search, route.depot, route.vehicle, load, route.distance + least_detour, duration
    )
    if vehicle == NONE:
        return inf, NONE
    paid = route.cost
    if search.leniency and load <= largest:
        step = floor + window_cost - route.cost - network.vehicles[vehicle].distance_cost * least_detour
        paid += search.leniency * max(0.0, step) if network.metric else 0.0
    if floor + window_cost - paid >= ceiling:
        return inf, NONE
    worthwhile = inf  # the detour past which no vehicle stays under the ceiling
    if network.metric:
        worthwhile = least_detour + (ceiling + paid - floor - window_cost) * network.most_distance_per_cost
    return _quote_positions(search, index, customer, load, vehicle, paid, ceiling, worthwhile)


@kernel
def _quote_positions(
    search: Search, index: int, customer: int, load: float, vehicle: int, paid: float, ceiling: float, worthwhile: float
) -> tuple[float, int]:
    network, visits, route = search.network, search.plan.visits, search.plan.routes[index]
    head = search.first_head + index
    # Positions compete on `score`: the detour at this vehicle's rate, plus all that the route pays for its times.
    rate = max(network.vehicles[vehicle].distance_cost, 1e-9)
    least_time_cost = 0.0
    if network.windowed and network.metric:
        least_time_cost = search.penalties.time * route.warp + route.window_cost
        least_time_cost += overtime_cost(search, vehicle, route.duration)
    least = inf
    if network.metric and not network.mixed_fleet:
        least = ceiling + paid - vehicle_cost(search, vehicle, load, route.distance, 0.0)
    best, best_detour, best_duration, best_window_cost = NONE, 0.0, 0.0, 0.0
    visit, is_long = head, route.size > network.long_route
    for i in range(_list_gaps(search, index, customer) if is_long else route.size + 1):
        after = search.gaps[i] if is_long else visit
        stop = visits[after]
        visit = stop.next
        inward = distance_back(network, customer, stop.place)
        outward = distance(network, customer, visits[visit].place)
        detour = inward + outward - stop.leg
        if detour >= worthwhile:
            continue
        score = rate * detour
        if not network.metric:
            score += search.penalties.distance * max(
                0.0, route.distance + detour - network.vehicles[vehicle].max_distance
            )
        if score + least_time_cost >= least:
            continue
        duration = window_cost = 0.0
        if network.windowed:
            there = joined(
                up_to(search.plan, after),
                travel_time(network, stop.place, customer, inward),
                stop_at(network, customer),
            )
            travel = travel_time(network, customer, visits[visit].place, outward)
            duration, warp, _, _ = joined(there, travel, onward_from(search.plan, visit))
            if network.soft_windows and (warp > 0 or duration > network.vehicles[vehicle].max_duration):
                if score + warp * min(network.softest_price, search.penalties.time) >= least:
                    continue
                duration, warp, window_cost = cheapest_timing(search, index, vehicle, after, customer)
            window_cost += search.penalties.time * warp
            score += window_cost + overtime_cost(search, vehicle, duration)
        if score < least and (route.size == 0 or uniform(search) >= BLINK_RATE):
            least, best, best_detour, best_duration, best_window_cost = score, after, detour, duration, window_cost
    if best == NONE:
        return inf, NONE
    length = route.distance + best_detour
    if not network.windowed:
        best_duration = length * network.pace + route.service + network.places[customer].service
    cost = cheapest_vehicle(search, route.depot, route.vehicle, load, length, best_duration)[0]
    return cost + best_window_cost - paid, best


@kernel
def _list_gaps(search: Search, index: int, customer: int) -> int:
    """On a long route only the positions beside the depot and the nearest neighbours are tried."""
    network, visits, gaps, head = search.network, search.plan.visits, search.gaps, search.first_head + index
    gaps[0], gaps[1], count = head, visits[head].previous, 2
    for rank in range(1, network.neighbour_count):
        place = network.places[network.neighbours[customer, rank]]
        for visit in range(place.first_visit, place.end_visit):
            if visits[visit].route == index:
                gaps[count], gaps[count + 1], count = visit, visits[visit].previous, count + 2
        if count == len(gaps) or (rank >= 3 * NEIGHBOURS and count > 2):
            break
    return count


@kernel
def add_visit(search: Search, visit: int, after: int) -> None:
    """Puts a loaded visit behind another. Behind the head of a depot's empty route, it opens a route there."""
    network, visits = search.network, search.plan.visits
    if visits[after].route < network.depots:
        after = open_route(search, visits[after].route)
    index, replaced = visits[after].route, visits[after].leg
    route = search.plan.routes[index]
    include(search.touched, index)
    link(search, visit, after)
    route.load += visits[visit].load
    route.distance += visits[after].leg + visits[visit].leg - replaced
    route.service += network.places[visits[visit].place].service
    settle(search, index, visit)


@kernel
def _overdraft(search: Search, depot: int, customer: int) -> float:
    """The added penalty for shortage if the depot served the customer."""
    network, penalty = search.network, 0.0
    for column in range(network.products + 1):
        drawn = network.demand[customer, column] if column < network.products else network.places[customer].size
        lack = drawn - max(0.0, search.plan.spare[depot, column]) - network.crumb
        penalty += search.penalties.supply[depot, column] * max(0.0, lack)
    return penalty
