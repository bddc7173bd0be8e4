"""Time windows in constant time, after Vidal and others (2013).

A segment sums up a run of stops: its least duration, its time warp (how far the clock must be turned back to keep
the windows), and the earliest and latest start that achieve both.
"""

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.distances import travel_time
from matheur.kernels.problem import Network
from matheur.search.state import Plan, Search

Segment = tuple[float, float, float, float]


@inlined
def stop_at(network: Network, place: int) -> Segment:
    stop = network.places[place]
    if stop.latest < stop.earliest:  # a soft window that is shorter than the service
        return stop.service, stop.earliest - stop.latest, stop.latest, stop.latest
    return stop.service, 0.0, stop.earliest, stop.latest


@inlined
def joined(first: Segment, travel: float, second: Segment) -> Segment:
    duration, warp, earliest, latest = first
    next_duration, next_warp, next_earliest, next_latest = second
    gap = duration - warp + travel
    wait = max(next_earliest - gap - latest, 0.0)
    late = max(earliest + gap - next_latest, 0.0)
    return (
        duration + travel + wait + next_duration,
        warp + late + next_warp,
        max(next_earliest - gap, earliest) - wait,
        min(next_latest - gap, latest) + late,
    )


@inlined
def up_to(plan: Plan, visit: int) -> Segment:
    times = plan.times[visit]
    return times.head_duration, times.head_warp, times.head_earliest, times.head_latest


@inlined
def onward_from(plan: Plan, visit: int) -> Segment:
    times = plan.times[visit]
    return times.tail_duration, times.tail_warp, times.tail_earliest, times.tail_latest


@kernel
def retime(search: Search, index: int, changed: int) -> None:
    """Renews the segments that hold the visit `changed`; the route's head stands for all of them."""
    network, plan, head = search.network, search.plan, search.first_head + index
    visits, route = plan.visits, plan.routes[index]
    depot = stop_at(network, route.depot)
    times = plan.times[head]
    times.head_duration, times.head_warp, times.head_earliest, times.head_latest = depot
    times.tail_duration, times.tail_warp, times.tail_earliest, times.tail_latest = depot

    visit = head if changed == head else visits[changed].previous
    segment = up_to(plan, visit)
    while True:
        origin, visit = visits[visit], visits[visit].next
        place = visits[visit].place
        segment = joined(segment, travel_time(network, origin.place, place, origin.leg), stop_at(network, place))
        if visit == head:
            break
        times = plan.times[visit]
        times.head_duration, times.head_warp, times.head_earliest, times.head_latest = segment
    route.duration, route.warp = segment[0], segment[1]

    visit = visits[head].previous if changed == head else changed
    segment = onward_from(plan, visits[visit].next)
    while visit != head:
        origin, times = visits[visit], plan.times[visit]
        travel = travel_time(network, origin.place, visits[origin.next].place, origin.leg)
        segment = joined(stop_at(network, origin.place), travel, segment)
        times.tail_duration, times.tail_warp, times.tail_earliest, times.tail_latest = segment
        visit = origin.previous
