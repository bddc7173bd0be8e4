"""What a route would cost with another vehicle, or with one more stop. Nothing in the plan is changed."""

from math import inf
from typing import Any, NamedTuple

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import departure_times, drive_time, end_of, finish_times, least_duration, way_to
from matheur.kernels.distances import distance
from matheur.kernels.problem import NONE
from matheur.kernels.soft_windows import Timing, enter_call, enter_stop
from matheur.kernels.vehicles import overlength
from matheur.kernels.window_choice import best_timing
from matheur.search.costs import cost_of_time, vehicle_cost
from matheur.search.day.timetable import timing_of_day
from matheur.search.day.trips import adds_trip, detour_of, has_spare_trip, service_in, source_of
from matheur.search.positions import Slot
from matheur.search.rich.loads import overload_with
from matheur.search.state import Search


class Draft(NamedTuple):
    """A route, with the customer's order in a slot.

    The customer may be NONE. If only the slot is open, costs are lower bounds.
    """

    route: int
    slot: Slot
    customer: int
    load: float
    last: int  # the place of its last stop
    length: float  # up to there
    service: float


@inlined
def draft_of(search: Search, index: int, slot: Slot, customer: int, load: float) -> Draft:
    problem, visits, route = search.problem, search.plan.visits, search.plan.routes[index]
    after, tail = slot.after, visits[search.first_head + index].previous
    last = customer if after == tail else visits[tail].place
    length, service = route.length - visits[tail].leg, route.service
    if problem.whole_day and customer != NONE and after != NONE:
        source = source_of(search, customer)
        service += service_in(search, slot, source, customer)
        length += detour_of(search, slot, source, customer, NONE) + (visits[tail].leg if after == tail else 0.0)
    elif customer != NONE:
        service += problem.places[customer].service
        length += (
            problem.places[customer].shortcut if after == NONE else distance(problem, visits[after].place, customer)
        )
        if after != NONE and after != tail:
            length += distance(problem, customer, visits[visits[after].next].place) - visits[after].leg
    return Draft(index, slot, customer, load, last, length, service)


@kernel
def cost_with(search: Search, draft: Draft, vehicle: int, ceiling: float) -> float:
    """With all penalties. The cheapest parts to work out come first, since it may give up at the ceiling."""
    problem, limits = search.problem, search.problem.vehicles[vehicle]
    length = draft.length + way_to(problem, draft.last, end_of(limits, search.plan.routes[draft.route].depot))
    work = least_duration(problem, limits, length, draft.service)
    cost = vehicle_cost(search, vehicle, 0.0, length, work)
    if cost >= ceiling:
        return inf
    cost += search.penalties.load * overload_with(search, draft.route, vehicle, draft.slot, draft.customer, draft.load)
    if cost >= ceiling:
        return inf
    cost += search.penalties.stops * (
        misfits_of(search, draft.route, vehicle) + misfits_added(search, draft.route, vehicle, draft.customer)
    )
    if problem.whole_day and adds_trip(search, draft.slot) and not has_spare_trip(search, draft.route, vehicle):
        cost += search.penalties.stops
    if cost < ceiling and problem.windowed and (draft.slot.after != NONE or draft.customer == NONE):
        expected = cost_of_time(search, vehicle, Timing(work, 0.0, 0.0))
        if problem.whole_day:
            timing = timing_of_day(search, draft.route, vehicle, draft.slot, draft.customer, ceiling - cost + expected)
        else:
            timing = timing_with(search, draft.route, vehicle, draft.slot, draft.customer)
        cost += cost_of_time(search, vehicle, timing) - expected
    return cost if cost < ceiling else inf


@inlined
def misfits_of(search: Search, index: int, vehicle: int) -> int:
    """The route's stops and trips beyond the vehicle's limits, and the stops that it lacks a skill for."""
    problem, visits = search.problem, search.plan.visits
    misfits = int(max(0.0, search.plan.routes[index].size - problem.vehicles[vehicle].max_stops))
    if problem.whole_day:
        misfits += int(max(0.0, search.plan.routes[index].trips - problem.duties[vehicle].max_trips))
    visit = visits[search.first_head + index].next
    while problem.skills and visit < search.first_head:
        misfits += not problem.meets_needs[problem.orders[visits[visit].place].need_set, vehicle]
        visit = visits[visit].next
    return misfits


@inlined
def misfits_added(search: Search, index: int, vehicle: int, customer: int) -> int:
    if customer == NONE:
        return 0
    problem = search.problem
    is_full = search.plan.routes[index].size >= problem.vehicles[vehicle].max_stops
    lacks_skill = not problem.meets_needs[problem.orders[customer].need_set, vehicle]
    if problem.whole_day and source_of(search, customer) != NONE:
        fills_up = search.plan.routes[index].size + 1 >= problem.vehicles[vehicle].max_stops
        return int(is_full) + int(fills_up) + 2 * int(lacks_skill)
    return int(is_full) + int(lacks_skill)


@kernel
def timing_with(search: Search, index: int, vehicle: int, slot: Slot, customer: int) -> Timing:
    """The best timing of a route, with the customer's order in the slot unless that is NONE."""
    problem, visits, timetable = search.problem, search.plan.visits, search.timetable
    if problem.whole_day:
        return timing_of_day(search, index, vehicle, slot, customer, inf)
    limits, depot = problem.vehicles[vehicle], search.plan.routes[index].depot
    enter_call(problem, timetable.stops[0], depot, departure_times(problem, limits, depot), 0.0)
    visit, here, count, work = search.first_head + index, depot, 1, 0.0
    while True:
        if visit == slot.after and here != customer:
            following = customer
        else:
            visit = visits[visit].next
            following = visits[visit].place
        if following < problem.depots:
            break
        work += drive_time(problem, limits, here, following, distance(problem, here, following))
        enter_stop(problem, timetable, count, following, work)
        timetable.stops[count].place, timetable.stops[count].work = following, work
        here, count, work = following, count + 1, work + problem.places[following].service
    end = end_of(limits, depot)
    work += drive_time(problem, limits, here, end, way_to(problem, here, end))
    enter_call(problem, timetable.stops[count], depot, finish_times(problem, limits, end), work)
    return best_timing(problem, timetable, count + 1, work, vehicle)


@inlined
def only_gets_dearer(search: Search, index: int) -> bool:
    """Otherwise another stop may cure its lateness, or lead around a closed road."""
    return search.problem.metric and search.plan.routes[index].length < search.problem.closed_road


@inlined
def is_far_too_late(search: Search, after: int, place: Any, most_time_warp: float) -> bool:
    """Even if the new stop took no driving. It spares fetching the distances for most positions."""
    prefix, suffix = search.plan.prefixes[after], search.plan.suffixes[search.plan.visits[after].next]
    start = max(prefix.earliest + prefix.duration - prefix.time_warp, place.earliest)
    late = max(0.0, start - place.latest) + max(0.0, min(start, place.latest) + place.service - suffix.latest)
    return prefix.time_warp + late + suffix.time_warp > most_time_warp


@inlined
def paid_for_limits(search: Search, index: int) -> float:
    """What the route costs for its times, and for being too long."""
    route = search.plan.routes[index]
    paid = cost_of_time(search, route.vehicle, Timing(route.duration, route.time_warp, route.window_cost))
    return paid + search.penalties.length * overlength(search.problem.vehicles[route.vehicle], route.length)
