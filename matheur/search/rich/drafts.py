"""What a route would cost with another vehicle, or with one more stop. Nothing in the plan is changed."""

from math import inf
from typing import NamedTuple

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import departure_times, drive_time, end_of, finish_times, least_duration, way_to
from matheur.kernels.distances import distance
from matheur.kernels.problem import NONE
from matheur.kernels.segments import TimeSegment
from matheur.kernels.soft_windows import Timing, cheapest_timing, enter_stop
from matheur.kernels.window_choice import cheapest_choice, quickest_timing
from matheur.search.costs import overtime_cost, vehicle_cost
from matheur.search.rich.loads import overload_with
from matheur.search.state import Search


class Draft(NamedTuple):
    """A route, with a visit to `customer` behind the visit `after`.

    The customer may be NONE. If only `after` is, the position is still open, and costs are lower bounds.
    """

    route: int
    after: int
    customer: int
    load: float
    last: int  # the place of its last stop
    length: float  # up to there
    service: float


@inlined
def draft_of(search: Search, index: int, after: int, customer: int, load: float) -> Draft:
    problem, visits, route = search.problem, search.plan.visits, search.plan.routes[index]
    tail = visits[search.first_head + index].previous
    last = customer if after == tail else visits[tail].place
    length, service = route.length - visits[tail].leg, route.service
    if customer != NONE:
        service += problem.places[customer].service
        length += (
            problem.places[customer].shortcut if after == NONE else distance(problem, visits[after].place, customer)
        )
        if after != NONE and after != tail:
            length += distance(problem, customer, visits[visits[after].next].place) - visits[after].leg
    return Draft(index, after, customer, load, last, length, service)


@kernel
def cost_with(search: Search, draft: Draft, vehicle: int, ceiling: float) -> float:
    """With all penalties. The cheapest parts to work out come first, since it may give up at the ceiling."""
    problem, limits = search.problem, search.problem.vehicles[vehicle]
    length = draft.length + way_to(problem, draft.last, end_of(limits, search.plan.routes[draft.route].depot))
    work = least_duration(problem, limits, length, draft.service)
    cost = vehicle_cost(search, vehicle, 0.0, length, work)
    if cost >= ceiling:
        return inf
    cost += search.penalties.load * overload_with(search, draft.route, vehicle, draft.after, draft.customer, draft.load)
    if cost >= ceiling:
        return inf
    cost += search.penalties.stops * (
        misfits_of(search, draft.route, vehicle) + misfits_added(search, draft.route, vehicle, draft.customer)
    )
    if cost < ceiling and problem.windowed and (draft.after != NONE or draft.customer == NONE):
        timing = timing_with(search, draft.route, vehicle, draft.after, draft.customer)
        cost += cost_of_time(search, vehicle, timing) - cost_of_time(search, vehicle, Timing(work, 0.0, 0.0))
    return cost if cost < ceiling else inf


@inlined
def cost_of_time(search: Search, vehicle: int, timing: Timing) -> float:
    cost = search.problem.vehicles[vehicle].time_cost * timing.duration + overtime_cost(
        search, vehicle, timing.duration
    )
    return cost + search.penalties.time * timing.time_warp + timing.window_cost


@inlined
def misfits_of(search: Search, index: int, vehicle: int) -> int:
    """The route's stops beyond the vehicle's limit, and those that it lacks a skill for."""
    problem, visits = search.problem, search.plan.visits
    misfits = int(max(0.0, search.plan.routes[index].size - problem.vehicles[vehicle].max_stops))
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
    return int(is_full) + int(not problem.meets_needs[problem.orders[customer].need_set, vehicle])


@kernel
def timing_with(search: Search, index: int, vehicle: int, after: int, customer: int) -> Timing:
    """The best timing of a route, with `customer` put behind the visit `after` unless those are NONE."""
    problem, visits, timetable = search.problem, search.plan.visits, search.timetable
    limits, depot = problem.vehicles[vehicle], search.plan.routes[index].depot
    _enter_end(search, 0, depot, departure_times(problem, limits, depot), 0.0)
    visit, here, count, work = search.first_head + index, depot, 1, 0.0
    while True:
        if visit == after and here != customer:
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
    _enter_end(search, count, depot, finish_times(problem, limits, end), work)
    if not problem.soft_windows:
        return quickest_timing(problem, timetable, count + 1, work, vehicle)
    if problem.several_windows:
        return cheapest_choice(problem, timetable, count + 1, work, vehicle)
    return cheapest_timing(problem, timetable, count + 1, work, vehicle)


@inlined
def _enter_end(search: Search, position: int, depot: int, hours: TimeSegment, work: float) -> None:
    stop = search.timetable.stops[position]
    stop.earliest, stop.latest = hours.earliest - work, hours.latest - hours.time_warp - work
    stop.early_penalty = stop.late_penalty = search.problem.hard_penalty
    stop.place, stop.work = depot, work
