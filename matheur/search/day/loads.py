"""What a route's trips carry, and how one more order would change that."""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.segments import NO_LOADS, LoadSegment, join_loads, loads_at, read_loads
from matheur.search.day.trips import has_spare_trip, source_of
from matheur.search.positions import Slot
from matheur.search.state import Search


@kernel
def overload_of_trips(search: Search, index: int, vehicle: int, slot: Slot, customer: int, load: float) -> float:
    """As `overload_with`."""
    plan, head, overload, least_added = search.plan, search.first_head + index, 0.0, inf
    is_open, first = customer != NONE and slot.after == NONE, plan.visits[head].next
    if is_open and has_spare_trip(search, index, vehicle):  # a reload may even cure the overload that there is
        first, least_added = head, added_to_trip(search, head, vehicle, customer, load)
    while first != head:
        for measure in range(search.problem.measures):
            overload += _excess(search, vehicle, measure, plan.load_suffixes[first, measure].peak)
        if is_open:
            least_added = min(least_added, added_to_trip(search, first, vehicle, customer, load))
        first = plan.marks[first].next_first
    if customer == NONE:
        return overload
    return overload + (least_added if is_open else overload_added(search, vehicle, slot, customer, load))


@inlined
def added_to_trip(search: Search, first: int, vehicle: int, customer: int, load: float) -> float:
    """The least at any position. The head stands for a trip of its own."""
    added, source = 0.0, source_of(search, customer)
    for measure in range(search.problem.measures):
        trip, order = (
            read_loads(search.plan.load_suffixes[first, measure]),
            loads_at(search.problem, customer, load, measure),
        )
        if source != NONE:
            order = join_loads(loads_at(search.problem, source, 0.0, measure), order)
        peak = max(max(trip.peak, order.peak), max(trip.delivered + order.delivered, trip.collected + order.collected))
        added += _excess(search, vehicle, measure, peak) - _excess(search, vehicle, measure, trip.peak)
    return added


@kernel
def overload_added(search: Search, vehicle: int, slot: Slot, customer: int, load: float) -> float:
    problem, plan, source, added = search.problem, search.plan, source_of(search, customer), 0.0
    second, following = plan.visits[slot.first].next, plan.visits[slot.after].next
    for measure in range(problem.measures):
        ahead, beyond = (
            read_loads(plan.load_prefixes[slot.first, measure]),
            read_loads(plan.load_suffixes[following, measure]),
        )
        trip = NO_LOADS if slot.reload_before else ahead
        if source != NONE:
            trip = join_loads(trip, loads_at(problem, source, 0.0, measure))
        visit = slot.first
        while visit != slot.after:
            visit = plan.visits[visit].next
            trip = join_loads(trip, loads_at(problem, plan.visits[visit].place, plan.visits[visit].load, measure))
        trip = join_loads(trip, loads_at(problem, customer, load, measure))
        added += _excess_around(search, vehicle, measure, trip, beyond, slot.reload_after)
        added += _excess(search, vehicle, measure, ahead.peak) if slot.reload_before else 0.0
        was_beyond = read_loads(plan.load_suffixes[second, measure])
        added -= _excess_around(search, vehicle, measure, ahead, was_beyond, plan.marks[second].reloads)
        if slot.first != slot.after and slot.reload_after:  # the next trip is as it was
            added -= _excess(search, vehicle, measure, beyond.peak)
    return added


@inlined
def overload_on_leg(search: Search, vehicle: int, visit: int, source: int) -> float:
    """What a trip's overload grows by at least, if the source's goods are aboard when it leaves this visit."""
    plan, following, added = search.plan, search.plan.visits[visit].next, 0.0
    for measure in range(search.problem.measures):
        aboard = plan.load_prefixes[visit, measure].collected + search.problem.sizes[source, measure].collected
        aboard += 0.0 if plan.marks[following].reloads else plan.load_suffixes[following, measure].delivered
        peak = plan.load_suffixes[plan.marks[visit].first, measure].peak
        added += _excess(search, vehicle, measure, max(aboard, peak)) - _excess(search, vehicle, measure, peak)
    return added


@inlined
def fits_without_reload(search: Search, visit: int) -> bool:
    """Whether the vehicle would hold the trip that begins with this visit together with the one before."""
    plan = search.plan
    vehicle = plan.routes[plan.visits[visit].route].vehicle
    for measure in range(search.problem.measures):
        ahead = read_loads(plan.load_prefixes[plan.visits[visit].previous, measure])
        if _excess_around(search, vehicle, measure, ahead, read_loads(plan.load_suffixes[visit, measure]), False) > 0:
            return False
    return True


@inlined
def _excess_around(
    search: Search, vehicle: int, measure: int, ahead: LoadSegment, beyond: LoadSegment, reloading: bool
) -> float:
    if reloading:
        return _excess(search, vehicle, measure, ahead.peak) + _excess(search, vehicle, measure, beyond.peak)
    return _excess(search, vehicle, measure, join_loads(ahead, beyond).peak)


@inlined
def _excess(search: Search, vehicle: int, measure: int, peak: float) -> float:
    return max(0.0, peak - search.problem.capacities[vehicle, measure].max_load)
