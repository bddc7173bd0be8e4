"""How a route's visits fall into trips, and what a slot would add to its way."""

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import way_to, way_via
from matheur.kernels.distances import distance
from matheur.kernels.problem import NONE
from matheur.kernels.segments import NO_SUMS, SumSegment, join_sums, sums_at, write_sums
from matheur.search.positions import Slot
from matheur.search.state import Search, clear, include


@kernel
def survey(search: Search, index: int) -> None:
    """Works out the route's marks, legs and sums from the order of its visits and from where it reloads."""
    problem, visits, marks, route = search.problem, search.plan.visits, search.plan.marks, search.plan.routes[index]
    previous = first = head = search.first_head + index
    sums, release, aboard, visit = NO_SUMS, 0.0, 0, visits[head].next
    route.trips, marks[visit].reloads = 0, False
    while visit != head:
        mark, place = marks[visit], visits[visit].place
        if mark.reloads or previous == head:
            marks[first].next_first, first, release, aboard = visit, visit, 0.0, 0
            route.trips += 1
        origin = problem.origins[place]
        release = max(release, origin.release)
        aboard += 0 if origin.partner == NONE else 1 if origin.source == NONE else -1
        mark.first, mark.release, mark.aboard = first, release, aboard
        leg = visits[previous].leg = way_via(problem, visits[previous].place, route.depot, place, mark.reloads)
        sums = join_sums(sums, leg, sums_at(problem, place, visits[visit].load))
        previous, visit = visit, visits[visit].next
    marks[first].next_first = head
    reloading = SumSegment(0.0, 0.0, max(0, route.trips - 1) * problem.origins[route.depot].reload_time)
    write_sums(route, join_sums(sums, visits[previous].leg, reloading))
    visit, release = previous, 0.0
    while visit != head:
        release = marks[visit].later_release = max(release, problem.origins[visits[visit].place].release)
        visit, release = visits[visit].previous, 0.0 if marks[visit].reloads else release


@inlined
def source_of(search: Search, customer: int) -> int:
    return NONE if customer == NONE else search.problem.origins[customer].source


@inlined
def order_of(search: Search, place: int) -> int:
    """A shipment goes by its customer's number."""
    origin = search.problem.origins[place]
    return origin.partner if origin.partner != NONE and origin.source == NONE else place


@inlined
def adds_trip(search: Search, slot: Slot) -> bool:
    if slot.after == NONE or slot.first != slot.after:
        return False
    reloads = search.plan.marks[search.plan.visits[slot.after].next].reloads
    return int(slot.reload_before) + int(slot.reload_after) > int(reloads)


@inlined
def has_spare_trip(search: Search, index: int, vehicle: int) -> bool:
    return search.plan.routes[index].trips < search.problem.duties[vehicle].max_trips


@kernel
def note_trips_to(search: Search, customer: int) -> None:
    """Lists in `search.trips` those that visit the customer."""
    clear(search.trips)
    place = search.problem.places[customer]
    for visit in range(place.first_visit, place.end_visit):
        if search.plan.visits[visit].route != NONE:
            include(search.trips, search.plan.marks[visit].first)


@inlined
def is_on_noted_trip(search: Search, visit: int) -> bool:
    return visit < search.first_head and search.trips.holds[search.plan.marks[visit].first]


@inlined
def detour_of(search: Search, slot: Slot, source: int, customer: int, end: int) -> float:
    """On a route that leads to `end`."""
    problem, visits = search.problem, search.plan.visits
    first, before = visits[slot.first], visits[slot.after]
    depot = search.plan.routes[first.route].depot
    detour = way_via(problem, first.place, depot, customer if source == NONE else source, slot.reload_before)
    if slot.first != slot.after:
        detour += (
            distance(problem, source, visits[first.next].place) - first.leg + way_to(problem, before.place, customer)
        )
    elif source != NONE:
        detour += distance(problem, source, customer)
    following = visits[before.next].place if before.next < search.first_head else end
    return detour + way_via(problem, customer, depot, following, slot.reload_after) - before.leg


@inlined
def service_in(search: Search, slot: Slot, source: int, customer: int) -> float:
    """What the order adds, with its reload."""
    problem, service = search.problem, search.problem.places[customer].service
    if adds_trip(search, slot):
        service += problem.origins[search.plan.routes[search.plan.visits[slot.after].route].depot].reload_time
    return service if source == NONE else service + problem.places[source].service
