"""Where one more customer fits best."""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.distances import distance, distance_back
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange, uniform
from matheur.kernels.segments import (
    join_sums,
    read_sums,
    sums_at,
    work_time,
    write_sums,
)
from matheur.kernels.vehicles import (
    overlength,
    overtime,
)
from matheur.search.costs import cheapest_vehicle, overtime_cost, vehicle_cost, window_cost_of
from matheur.search.positions import BLINK_RATE, NOWHERE, Slot, behind, list_positions
from matheur.search.rich.insertion import rich_insertion_cost
from matheur.search.rich.shortlist import renew_shortlists
from matheur.search.routes import link, open_route, random_route, update_times_and_cost
from matheur.search.state import Search, clear, include
from matheur.search.times import soft_timing, times_with_stop

NEIGHBOURS = 10  # whose routes are tried
SUITABLE_NEIGHBOURS = 12
FEW_ROUTES = 8  # so few that trying all is quicker than choosing


@kernel
def insert_whole(search: Search, customer: int, alone: bool, ceiling: float) -> None:
    """Adds one visit with the whole order, unless that costs the ceiling or more.

    With `alone`, it goes on a new route if a vehicle is free.
    """
    problem, nearby = search.problem, search.nearby
    size, least, best = problem.places[customer].quantity, ceiling, NOWHERE
    attempt = 0 if alone else 1
    while best.after == NONE:
        if problem.rich and attempt > 1 and ceiling < inf:
            return
        gather_routes(search, customer, attempt)
        for i in range(nearby.count):
            index, overdraft_cost = nearby.items[i], 0.0
            if problem.limited_supply:
                overdraft_cost = _overdraft_cost(search, search.plan.routes[index].depot, customer)
            cost, slot = insertion_cost(search, index, customer, size, least - overdraft_cost)
            if cost + overdraft_cost < least:
                least, best = cost + overdraft_cost, slot
        attempt += 1
    add_visit(search, problem.places[customer].first_visit, best)


@kernel
def gather_routes(search: Search, customer: int, attempt: int) -> None:
    """Lists routes to try: in attempt 0 a new one, in attempt 1 those nearby, and after that all."""
    problem, plan, nearby = search.problem, search.plan, search.nearby
    clear(nearby)
    if problem.rich and problem.many_vehicles:
        renew_shortlists(search, customer, attempt > 1)
    if attempt == 0:
        at_home = uniform(search) < 0.5 or search.hurried
        include(nearby, problem.places[customer].nearest_depot if at_home else randrange(search, problem.depots))
        return
    for i in range(search.touched.count):
        if plan.routes[search.touched.items[i]].size:
            include(nearby, search.touched.items[i])
    if attempt > 1 or search.route_end - problem.depots <= FEW_ROUTES:
        for index in range(problem.depots, search.route_end):
            if plan.routes[index].size:
                include(nearby, index)
    else:
        _gather_near(search, customer)
        if problem.whole_day and problem.origins[customer].source != NONE:
            _gather_near(search, problem.origins[customer].source)
        index = random_route(search)
        if plan.routes[index].size:
            include(nearby, index)
    for depot in range(problem.depots):
        include(nearby, depot)


@inlined
def _gather_near(search: Search, customer: int) -> None:
    problem, visits, ranks = search.problem, search.plan.visits, min(NEIGHBOURS, search.problem.neighbour_count)
    if problem.rich and (problem.skills or problem.optional):
        _gather_suitable_routes(search, customer)
        ranks = ranks if problem.splits else 0
    for rank in range(ranks):
        place = problem.places[problem.neighbours[customer, rank]]
        for visit in range(place.first_visit, place.end_visit):
            if visits[visit].route != NONE:
                include(search.nearby, visits[visit].route)


@inlined
def _gather_suitable_routes(search: Search, customer: int) -> None:
    """A neighbour who is skipped, or whose vehicle lacks a skill for the customer, does not count."""
    problem, plan, found = search.problem, search.plan, 0
    need_set = problem.orders[customer].need_set
    for rank in range(1, problem.neighbour_count):
        index = plan.visits[problem.places[problem.neighbours[customer, rank]].first_visit].route
        if index != NONE and problem.meets_needs[need_set, plan.routes[index].vehicle]:
            include(search.nearby, index)
            found += 1
            if found == SUITABLE_NEIGHBOURS:
                break


@inlined
def insertion_cost(search: Search, index: int, customer: int, load: float, ceiling: float) -> tuple[float, Slot]:
    """The added cost of a visit with this load, and its slot. It may give up above the ceiling."""
    if search.problem.rich:
        return rich_insertion_cost(search, index, customer, load, ceiling)
    cost, after = _classic_insertion_cost(search, index, customer, load, ceiling)
    return cost, behind(after)


@inlined
def _classic_insertion_cost(
    search: Search, index: int, customer: int, load: float, ceiling: float
) -> tuple[float, int]:
    problem, route, place = search.problem, search.plan.routes[index], search.problem.places[customer]
    least_detour = place.shortcut
    if route.size == 0:
        least_detour = distance_back(problem, customer, route.depot) + distance(problem, customer, route.depot)
        if least_detour >= ceiling * problem.most_distance_per_cost:  # spares trying every vehicle of a far depot
            return inf, NONE
    load += route.load
    # Without the triangle inequality, another stop can also cure a route's lateness.
    duration = route.duration if problem.metric else 0.0
    window_cost = window_cost_of(search, index) if problem.metric else 0.0
    floor, vehicle, largest = cheapest_vehicle(
        search, route.depot, route.vehicle, load, route.length + least_detour, duration
    )
    if vehicle == NONE:
        return inf, NONE
    paid = route.cost
    if search.leniency and load <= largest:
        step = floor + window_cost - route.cost - problem.vehicles[vehicle].distance_cost * least_detour
        paid += search.leniency * max(0.0, step) if problem.metric else 0.0
    if floor + window_cost - paid >= ceiling:
        return inf, NONE
    worthwhile = inf  # the detour past which no vehicle stays under the ceiling
    if problem.metric:
        worthwhile = least_detour + (ceiling + paid - floor - window_cost) * problem.most_distance_per_cost
    return _cheapest_position(search, index, customer, load, vehicle, paid, ceiling, worthwhile)


@kernel
def _cheapest_position(
    search: Search, index: int, customer: int, load: float, vehicle: int, paid: float, ceiling: float, worthwhile: float
) -> tuple[float, int]:
    problem, visits, route = search.problem, search.plan.visits, search.plan.routes[index]
    head = search.first_head + index
    # Positions compete on `score`: the detour at this vehicle's rate, plus all that the route pays for its times.
    rate = max(problem.vehicles[vehicle].distance_cost, 1e-9)
    least_time_cost = 0.0
    if problem.windowed and problem.metric:
        least_time_cost = window_cost_of(search, index)
        least_time_cost += overtime_cost(search, vehicle, route.duration)
    least = inf
    if problem.metric and not problem.mixed_fleet:
        least = ceiling + paid - vehicle_cost(search, vehicle, load, route.length, 0.0)
    best, best_detour, best_duration, best_window_cost = NONE, 0.0, 0.0, 0.0
    visit, is_long = head, route.size > problem.long_route
    for i in range(list_positions(search, index, customer) if is_long else route.size + 1):
        after = search.positions[i] if is_long else visit
        stop = visits[after]
        visit = stop.next
        inward = distance_back(problem, customer, stop.place)
        outward = distance(problem, customer, visits[visit].place)
        detour = inward + outward - stop.leg
        if detour >= worthwhile:
            continue
        score = rate * detour
        if not problem.metric:
            score += search.penalties.length * overlength(problem.vehicles[vehicle], route.length + detour)
        if score + least_time_cost >= least:
            continue
        duration = window_cost = 0.0
        if problem.windowed:
            times = times_with_stop(search, after, customer, inward, outward)
            duration, time_warp = times.duration, times.time_warp
            if problem.soft_windows and (time_warp > 0 or overtime(problem.vehicles[vehicle], duration) > 0):
                if score + time_warp * min(problem.softest_penalty, search.penalties.time) >= least:
                    continue
                duration, time_warp, window_cost = soft_timing(search, index, vehicle, after, customer)
            window_cost += search.penalties.time * time_warp
            score += window_cost + overtime_cost(search, vehicle, duration)
        if score < least and (route.size == 0 or uniform(search) >= BLINK_RATE):
            least, best, best_detour, best_duration, best_window_cost = score, after, detour, duration, window_cost
    if best == NONE:
        return inf, NONE
    length = route.length + best_detour
    if not problem.windowed:
        best_duration = work_time(problem, length, route.service) + problem.places[customer].service
    cost = cheapest_vehicle(search, route.depot, route.vehicle, load, length, best_duration)[0]
    return cost + best_window_cost - paid, best


@kernel
def add_visit(search: Search, visit: int, slot: Slot) -> None:
    """Puts a loaded visit into a slot, with its source. In a depot's empty route, it opens a route there."""
    problem, visits, after, first = search.problem, search.plan.visits, slot.after, slot.first
    if visits[after].route < problem.depots:
        after = first = open_route(search, visits[after].route)
    index, replaced = visits[after].route, visits[after].leg
    route = search.plan.routes[index]
    include(search.touched, index)
    link(search, visit, after)
    if problem.whole_day:
        _complete_order(search, visit, first, slot)
    detour, stop = visits[after].leg + visits[visit].leg - replaced, visits[visit]
    write_sums(route, join_sums(read_sums(route), detour, sums_at(problem, stop.place, stop.load)))
    update_times_and_cost(search, index, visit)


@inlined
def _complete_order(search: Search, visit: int, first: int, slot: Slot) -> None:
    """Adds the source of a visit that was just linked, and the reloads around them."""
    marks, source = search.plan.marks, search.problem.origins[search.plan.visits[visit].place].source
    marks[visit].reloads = slot.reload_before and source == NONE
    marks[search.plan.visits[visit].next].reloads = slot.reload_after
    if source != NONE:
        loading = search.problem.places[source].first_visit
        link(search, loading, first)
        marks[loading].reloads, marks[search.plan.visits[loading].next].reloads = slot.reload_before, False


@kernel
def _overdraft_cost(search: Search, depot: int, customer: int) -> float:
    """The added penalty for shortage if the depot served the customer."""
    problem, penalty = search.problem, 0.0
    for column in range(problem.products + 1):
        drawn = problem.demand[customer, column] if column < problem.products else problem.places[customer].quantity
        lack = drawn - max(0.0, search.plan.spare[depot, column]) - problem.load_tolerance
        penalty += search.penalties.supply[depot, column] * max(0.0, lack)
    return penalty
