"""The times of the routes in a plan: each visit has the time segments of its route up to it and from it on."""

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import departure_times, drive_time, end_of, finish_times
from matheur.kernels.distances import distance, travel_time
from matheur.kernels.segments import (
    TimeSegment,
    join_times,
    read_times,
    times_at,
    times_in_window,
    write_times,
)
from matheur.kernels.soft_windows import Timing, cheapest_timing, enter_stop
from matheur.search.state import Search


@inlined
def times_with_stop(search: Search, after: int, customer: int, inward: float, outward: float) -> TimeSegment:
    """Of a whole route, with the customer behind the visit `after`. The last two are the lengths of the new legs."""
    problem, plan, before = search.problem, search.plan, search.plan.visits[after]
    travel_in = travel_time(problem, before.place, customer, inward)
    there = join_times(read_times(plan.prefixes[after]), travel_in, times_at(problem, customer))
    travel_out = travel_time(problem, customer, plan.visits[before.next].place, outward)
    return join_times(there, travel_out, read_times(plan.suffixes[before.next]))


@kernel
def retime(search: Search, index: int, changed: int) -> None:
    """Renews the segments that hold the visit `changed`; the route's head stands for all of them."""
    problem, plan, head = search.problem, search.plan, search.first_head + index
    visits, route = plan.visits, plan.routes[index]
    departure = finish = times_at(problem, route.depot)
    if problem.rich:
        vehicle = problem.vehicles[route.vehicle]
        departure = departure_times(problem, vehicle, route.depot)
        finish = finish_times(problem, vehicle, end_of(vehicle, route.depot))
    write_times(plan.prefixes[head], departure)
    write_times(plan.suffixes[head], finish)

    visit = head if changed == head else visits[changed].previous
    times = read_times(plan.prefixes[visit])
    while True:
        travel, visit = time_of_leg(search, visit), visits[visit].next
        times = join_times(times, travel, finish if visit == head else times_of_visit(search, visit))
        if visit == head:
            break
        write_times(plan.prefixes[visit], times)
    route.duration, route.time_warp = times.duration, times.time_warp

    visit = visits[head].previous if changed == head else changed
    times = read_times(plan.suffixes[visits[visit].next])
    while visit != head:
        times = join_times(times_of_visit(search, visit), time_of_leg(search, visit), times)
        write_times(plan.suffixes[visit], times)
        visit = visits[visit].previous


@inlined
def time_of_leg(search: Search, visit: int) -> float:
    problem, origin = search.problem, search.plan.visits[visit]
    target = search.plan.visits[origin.next].place
    if problem.rich:
        vehicle = problem.vehicles[search.plan.routes[origin.route].vehicle]
        end = end_of(vehicle, target) if origin.next >= search.first_head else target
        return drive_time(problem, vehicle, origin.place, end, origin.leg)
    return travel_time(problem, origin.place, target, origin.leg)


@inlined
def times_of_visit(search: Search, visit: int) -> TimeSegment:
    """Beside soft windows, the segments only give a bound, and span all of a customer's windows."""
    problem, place = search.problem, search.plan.visits[visit].place
    if problem.rich and problem.several_windows and not problem.soft_windows:
        return times_in_window(problem, place, search.plan.windows[visit])
    return times_at(problem, place)


@kernel
def soft_timing(search: Search, index: int, vehicle: int, after: int, customer: int) -> Timing:
    """The cheapest timing of a route, with `customer` put behind the visit `after` unless those are NONE."""
    problem, visits = search.problem, search.plan.visits
    visit, here, count, work = search.first_head + index, search.plan.routes[index].depot, 0, 0.0
    while True:
        enter_stop(problem, search.timetable, count, here, work)
        count += 1
        if count > 1 and here < problem.depots:
            return cheapest_timing(problem, search.timetable, count, work, vehicle)
        if visit == after and here != customer:
            following = customer
        else:
            visit = visits[visit].next
            following = visits[visit].place
        work += problem.places[here].service + travel_time(problem, here, following, distance(problem, here, following))
        here = following
