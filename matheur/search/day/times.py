"""The time segments of a route with reloads and releases. They leave out its breaks."""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import end_of, finish_times, released_departure, reload_times, time_to
from matheur.kernels.problem import NONE
from matheur.kernels.segments import TimeSegment, join_times, read_times, times_at, times_in_window, write_times
from matheur.search.positions import Slot
from matheur.search.state import Search
from matheur.search.times import time_of_leg, times_of_visit

NO_RELOAD = -inf  # in place of the release that a reload waits for


@kernel
def retime_trips(search: Search, index: int) -> None:
    problem, plan, head = search.problem, search.plan, search.first_head + index
    visits, marks, route = plan.visits, plan.marks, plan.routes[index]
    vehicle, visit = problem.vehicles[route.vehicle], visits[head].next
    times = released_departure(problem, vehicle, route.depot, marks[visit].later_release)
    write_times(plan.prefixes[head], times)
    while visit != head:
        times = _across_leg(search, times, visits[visit].previous, times_of_visit(search, visit))
        write_times(plan.prefixes[visit], times)
        visit = visits[visit].next
    finish, visit = finish_times(problem, vehicle, end_of(vehicle, route.depot)), visits[head].previous
    times = _across_leg(search, times, visit, finish)
    route.duration, route.time_warp, times = times.duration, times.time_warp, finish
    write_times(plan.suffixes[head], finish)
    while visit != head:
        times = _across_leg(search, times_of_visit(search, visit), visit, times)
        write_times(plan.suffixes[visit], times)
        visit = visits[visit].previous


@inlined
def _across_leg(search: Search, ahead: TimeSegment, visit: int, beyond: TimeSegment) -> TimeSegment:
    """Joins what ends with this visit to what begins with the next."""
    stop = search.plan.visits[visit]
    mark = search.plan.marks[stop.next]
    if mark.reloads:
        target = search.plan.visits[stop.next].place
        return joined(search, stop.route, ahead, stop.place, mark.later_release, target, beyond)
    return join_times(ahead, time_of_leg(search, visit), beyond)


@kernel
def joined(
    search: Search, index: int, ahead: TimeSegment, origin: int, release: float, target: int, beyond: TimeSegment
) -> TimeSegment:
    """Two segments, with the route's vehicle driving from one to the other."""
    problem, route = search.problem, search.plan.routes[index]
    vehicle = problem.vehicles[route.vehicle]
    if release != NO_RELOAD:
        ahead = join_times(
            ahead, time_to(problem, vehicle, origin, route.depot), reload_times(problem, route.depot, release)
        )
        return join_times(ahead, time_to(problem, vehicle, route.depot, target), beyond)
    return join_times(ahead, time_to(problem, vehicle, origin, target), beyond)


@kernel
def times_in_slot(search: Search, slot: Slot, source: int, customer: int) -> TimeSegment:
    """Of the whole route with the order, in the best of its windows. The others stay in the windows that they have."""
    problem, visits, marks = search.problem, search.plan.visits, search.plan.marks
    index, following = visits[slot.first].route, visits[slot.after].next
    release = max(problem.origins[customer].release, 0.0 if slot.reload_after else marks[following].later_release)
    release = max(release, 0.0 if slot.reload_before and slot.first == slot.after else marks[slot.after].release)
    release = max(release, 0.0 if source == NONE else problem.origins[source].release)
    times = (
        read_times(search.plan.prefixes[slot.first]) if slot.reload_before else _released(search, slot.first, release)
    )
    here, release = int(visits[slot.first].place), release if slot.reload_before else NO_RELOAD
    if source != NONE:
        for window in range(_window_count(search, source)):
            there = joined(search, index, times, here, release, source, _times_of_stop(search, source, window))
            if there.time_warp <= times.time_warp:
                break
        times, here, release = there, source, NO_RELOAD
    if slot.first != slot.after:
        visit = visits[slot.first].next
        times = joined(search, index, times, source, NO_RELOAD, visits[visit].place, times_of_visit(search, visit))
        times, here = _through(search, times, visit, slot.after), visits[slot.after].place
    route, beyond = search.plan.routes[index], read_times(search.plan.suffixes[following])
    target = (
        visits[following].place
        if following < search.first_head
        else end_of(problem.vehicles[route.vehicle], route.depot)
    )
    later_release, best = (
        marks[following].later_release if slot.reload_after else NO_RELOAD,
        TimeSegment(inf, inf, 0.0, 0.0),
    )
    for window in range(_window_count(search, customer)):
        there = joined(search, index, times, here, release, customer, _times_of_stop(search, customer, window))
        whole = joined(search, index, there, customer, later_release, target, beyond)
        if whole.time_warp < best.time_warp or (whole.time_warp == best.time_warp and whole.duration < best.duration):
            best = whole
    return best


@inlined
def _released(search: Search, last: int, release: float) -> TimeSegment:
    """Of the route up to this visit, if its trip had that release."""
    problem, plan, index = search.problem, search.plan, search.plan.visits[last].route
    first = plan.marks[last].first if last < search.first_head else plan.visits[last].next
    if release == plan.marks[first].later_release:
        return read_times(plan.prefixes[last])
    before, route = plan.visits[first].previous, plan.routes[index]
    if before < search.first_head:
        times = read_times(plan.prefixes[before])
    else:
        times, release = released_departure(problem, problem.vehicles[route.vehicle], route.depot, release), NO_RELOAD
    if last == before:
        return times
    origin, target = plan.visits[before].place, plan.visits[first].place
    return _through(
        search, joined(search, index, times, origin, release, target, times_of_visit(search, first)), first, last
    )


@kernel
def _through(search: Search, times: TimeSegment, visit: int, last: int) -> TimeSegment:
    """Extends a segment that ends with one visit to a later one on its trip."""
    while visit != last:
        travel, visit = time_of_leg(search, visit), search.plan.visits[visit].next
        times = join_times(times, travel, times_of_visit(search, visit))
    return times


@inlined
def _window_count(search: Search, place: int) -> int:
    return 1 if search.problem.soft_windows else search.problem.orders[place].windows


@inlined
def _times_of_stop(search: Search, place: int, window: int) -> TimeSegment:
    problem = search.problem
    return times_in_window(problem, place, window) if _window_count(search, place) > 1 else times_at(problem, place)
