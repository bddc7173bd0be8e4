"""Where one more customer fits best on a route, with the route's own vehicle or another."""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import drive_time, end_of, least_duration, way_to
from matheur.kernels.distances import distance, distance_back
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import uniform
from matheur.kernels.segments import join_times, read_times, times_at, times_in_window
from matheur.kernels.soft_windows import Timing
from matheur.kernels.vehicles import overlength, overtime
from matheur.search.costs import cost_of_time
from matheur.search.day.insertion import cheapest_slot
from matheur.search.positions import ANYWHERE, BLINK_RATE, NOWHERE, Slot, behind, list_positions
from matheur.search.rich.drafts import (
    draft_of,
    is_far_too_late,
    misfits_added,
    only_gets_dearer,
    paid_for_limits,
    timing_with,
)
from matheur.search.rich.loads import overload_with
from matheur.search.rich.vehicle_choice import cheapest_other
from matheur.search.state import Search


@inlined
def rich_insertion_cost(search: Search, index: int, customer: int, load: float, ceiling: float) -> tuple[float, Slot]:
    """The added cost of a visit with this load, and its slot. It may give up above the ceiling."""
    problem, route, penalties = search.problem, search.plan.routes[index], search.penalties
    if route.size == 0:
        return _on_a_new_route(search, index, customer, load, ceiling)
    strain = penalties.load * (overload_with(search, index, route.vehicle, ANYWHERE, customer, load) - route.overload)
    strain += penalties.stops * misfits_added(search, index, route.vehicle, customer)
    cost, slot = inf, NOWHERE
    least_driving = problem.vehicles[route.vehicle].distance_cost * problem.places[customer].shortcut
    if not only_gets_dearer(search, index) or strain + least_driving < ceiling:
        cost, slot = _cheapest_slot(search, index, route.vehicle, customer, load, ceiling - strain)
        cost += strain
    if problem.mixed_fleet and not search.pinned and (strain > 0 or search.roaming):
        other_cost, other_slot = _with_another_vehicle(search, index, customer, load, min(cost, ceiling))
        if other_cost < cost:
            return other_cost, other_slot
    return cost, slot


@inlined
def _on_a_new_route(search: Search, index: int, customer: int, load: float, ceiling: float) -> tuple[float, Slot]:
    problem, depot, head = search.problem, search.plan.routes[index].depot, search.first_head + index
    length = distance_back(problem, customer, depot)
    length += 0.0 if problem.ends_elsewhere else distance(problem, customer, depot)
    if problem.whole_day and problem.origins[customer].source != NONE:
        length = distance(problem, problem.origins[customer].source, customer)
    if length >= ceiling * problem.most_distance_per_cost:  # spares trying every vehicle of a far depot
        return inf, NOWHERE
    cost, vehicle = cheapest_other(search, draft_of(search, index, behind(head), customer, load), ceiling)
    return cost, NOWHERE if vehicle == NONE else behind(head)


@kernel
def _with_another_vehicle(search: Search, index: int, customer: int, load: float, ceiling: float) -> tuple[float, Slot]:
    """The position is chosen by the times of the route's own vehicle."""
    paid, leniency = search.plan.routes[index].cost, search.leniency
    floor, vehicle = cheapest_other(
        search, draft_of(search, index, ANYWHERE, customer, load), paid + max(ceiling, ceiling / (1 - leniency))
    )
    if vehicle == NONE:
        return inf, NOWHERE
    if leniency and overload_with(search, index, vehicle, ANYWHERE, customer, load) == 0:
        paid += leniency * max(0.0, floor - paid)
    slot = _cheapest_slot(search, index, vehicle, customer, load, inf)[1] if floor < paid + ceiling else NOWHERE
    if slot.after == NONE:
        return inf, NOWHERE
    return cheapest_other(search, draft_of(search, index, slot, customer, load), paid + ceiling)[0] - paid, slot


@inlined
def _cheapest_slot(
    search: Search, index: int, carrier: int, customer: int, load: float, ceiling: float
) -> tuple[float, Slot]:
    """The added cost, less the overload that any slot would bring. That is judged by the type `carrier`."""
    if search.problem.whole_day:
        return cheapest_slot(search, index, carrier, customer, load, ceiling)
    return _cheapest_position(search, index, carrier, customer, load, ceiling)


@kernel
def _cheapest_position(
    search: Search, index: int, carrier: int, customer: int, load: float, ceiling: float
) -> tuple[float, Slot]:
    problem, visits, route = search.problem, search.plan.visits, search.plan.routes[index]
    vehicle, head, penalties = problem.vehicles[route.vehicle], search.first_head + index, search.penalties
    end, service = end_of(vehicle, route.depot), route.service + problem.places[customer].service
    paid = paid_for_limits(search, index)
    relief = 0.0 if only_gets_dearer(search, index) else paid
    unavoidable = overload_with(search, index, carrier, ANYWHERE, customer, load) if problem.pickups else 0.0
    may_pass_over = problem.windowed and not problem.soft_windows and only_gets_dearer(search, index)
    place, per_cost = problem.places[customer], 1 / penalties.time
    least, best, visit, is_long = ceiling, NONE, head, route.size > problem.long_route
    for i in range(list_positions(search, index, customer) if is_long else route.size + 1):
        after = search.positions[i] if is_long else visit
        stop = visits[after]
        visit = stop.next
        if may_pass_over and is_far_too_late(search, after, place, route.time_warp + least * per_cost):
            continue
        following = end if visit == head else visits[visit].place
        inward, outward = distance_back(problem, customer, stop.place), way_to(problem, customer, following)
        detour = inward + outward - stop.leg
        cost = vehicle.distance_cost * detour
        if cost - relief >= least:
            continue
        if problem.pickups:
            cost += penalties.load * (
                overload_with(search, index, carrier, behind(after), customer, load) - unavoidable
            )
            if cost - relief >= least:
                continue
        cost += penalties.length * overlength(vehicle, route.length + detour) - paid
        if problem.windowed:
            travel_in = drive_time(problem, vehicle, stop.place, customer, inward)
            travel_out = drive_time(problem, vehicle, customer, following, outward)
            cost += _cost_of_times(search, after, customer, travel_in, travel_out, least - cost)
        else:
            duration = least_duration(problem, vehicle, route.length + detour, service)
            cost += cost_of_time(search, route.vehicle, Timing(duration, 0.0, 0.0))
        if cost < least and uniform(search) >= BLINK_RATE:
            least, best = cost, after
    return inf if best == NONE else least, behind(best)


@inlined
def _cost_of_times(
    search: Search, after: int, customer: int, travel_in: float, travel_out: float, ceiling: float
) -> float:
    """Of the whole route with the customer. Without soft windows, the others stay in the windows that they have."""
    problem, plan, index = search.problem, search.plan, search.plan.visits[after].route
    vehicle, least = plan.routes[index].vehicle, inf
    prefix, suffix = read_times(plan.prefixes[after]), read_times(plan.suffixes[plan.visits[after].next])
    choosing = problem.several_windows and not problem.soft_windows
    for window in range(problem.orders[customer].windows if choosing else 1):
        stop = times_in_window(problem, customer, window) if choosing else times_at(problem, customer)
        times = join_times(join_times(prefix, travel_in, stop), travel_out, suffix)
        least = min(least, cost_of_time(search, vehicle, Timing(times.duration, times.time_warp, 0.0)))
    if not problem.soft_windows:
        return least
    limits = problem.vehicles[vehicle]
    is_free = times.time_warp == 0 and overtime(limits, times.duration) == 0 and limits.time_cost == 0
    if is_free and not problem.several_windows:
        return least
    if times.time_warp * min(problem.softest_penalty, search.penalties.time) >= ceiling:
        return inf
    return cost_of_time(search, vehicle, timing_with(search, index, vehicle, behind(after), customer))
