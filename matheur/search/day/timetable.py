"""The best timing of a whole day, with its reloads and breaks."""

from math import inf

from matheur.kernels.breaks import timing_with_breaks
from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import end_of, finish_times, released_departure, reload_times, time_to
from matheur.kernels.problem import NONE
from matheur.kernels.soft_windows import Timing, cheapest_timing, enter_call, enter_stop
from matheur.kernels.window_choice import best_timing
from matheur.search.costs import cost_of_time
from matheur.search.day.trips import source_of
from matheur.search.positions import Slot
from matheur.search.state import Search


@kernel
def timing_of_day(search: Search, index: int, vehicle: int, slot: Slot, customer: int, ceiling: float) -> Timing:
    """As `timing_with`. If even a rough timing costs the ceiling or more, that is the one returned."""
    problem, timetable, stops = search.problem, search.timetable, search.timetable.stops
    limits, depot = problem.vehicles[vehicle], search.plan.routes[index].depot
    last, end, work = _list_places(search, index, slot, customer), end_of(limits, depot), 0.0
    for i in range(last):
        stop, place = stops[i], stops[i].place
        if place != depot:
            enter_stop(problem, timetable, i, place, work)
            stop.work, stop.leaving = work, work + problem.places[place].service
        else:
            release = _release_of_trip(search, i + 1, depot)
            hours = reload_times(problem, depot, release) if i else released_departure(problem, limits, depot, release)
            enter_call(problem, stop, depot, hours, work)
            stop.leaving = work + hours.duration
        work = stop.leaving + time_to(problem, limits, place, stops[i + 1].place if i + 1 < last else end)
    enter_call(problem, stops[last], depot, finish_times(problem, limits, end), work)
    timetable.rest = 0.0
    if ceiling < inf and problem.soft_windows and (problem.several_windows or problem.duties[vehicle].breaks):
        duration, time_warp, window_cost = cheapest_timing(problem, timetable, last + 1, work, vehicle)
        rest = (
            search.plan.marks[search.first_head + index].rest if vehicle == search.plan.routes[index].vehicle else 0.0
        )
        rough = Timing(max(duration, work + rest), time_warp, window_cost)
        if cost_of_time(search, vehicle, rough) >= ceiling:
            return rough
    if problem.duties[vehicle].breaks:
        return timing_with_breaks(problem, timetable, last + 1, vehicle, last - 1 if end == NONE else last)
    return best_timing(problem, timetable, last + 1, work, vehicle)


@inlined
def _list_places(search: Search, index: int, slot: Slot, customer: int) -> int:
    """Enters the places of the route, with the depot at both ends. Returns the last position."""
    plan, source, depot = search.plan, source_of(search, customer), search.plan.routes[index].depot
    visit, count, reloading = search.first_head + index, 0, False
    while count == 0 or visit < search.first_head:
        count = _append(search, count, plan.visits[visit].place, depot, reloading)
        reloading = plan.marks[plan.visits[visit].next].reloads
        if visit == slot.first and source != NONE:
            count, reloading = _append(search, count, source, depot, slot.reload_before), False
        if visit == slot.after:
            count = _append(search, count, customer, depot, slot.reload_before and source == NONE)
            reloading = slot.reload_after
        visit = plan.visits[visit].next
    search.timetable.stops[count].place = depot
    return count


@inlined
def _append(search: Search, count: int, place: int, depot: int, reloading: bool) -> int:
    stops = search.timetable.stops
    stops[count].place = depot
    stops[count + reloading].place = place
    return count + reloading + 1


@inlined
def _release_of_trip(search: Search, position: int, depot: int) -> float:
    stops, release = search.timetable.stops, 0.0
    while stops[position].place != depot:
        release, position = max(release, search.problem.origins[stops[position].place].release), position + 1
    return release
