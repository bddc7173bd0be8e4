"""The cheapest slot for an order on a route: on one of its trips, or with a reload of its own."""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import end_of
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import uniform
from matheur.search.day.loads import added_to_trip, overload_of_trips
from matheur.search.day.shipments import cheapest_apart
from matheur.search.day.slots import Order, cost_in_slot, is_hopeless
from matheur.search.day.trips import detour_of, has_spare_trip, is_on_noted_trip, note_trips_to, source_of
from matheur.search.positions import ANYWHERE, BLINK_RATE, NOWHERE, Slot, slot_of
from matheur.search.rich.drafts import only_gets_dearer, paid_for_limits
from matheur.search.state import Search

NEITHER, RELOAD_BEFORE, RELOAD_AFTER, BOTH = range(4)  # the ways to put an order between two visits, as bits


@kernel
def cheapest_slot(
    search: Search, index: int, carrier: int, customer: int, load: float, ceiling: float
) -> tuple[float, Slot]:
    """The added cost, less the overload that any slot would bring."""
    route, paid = search.plan.routes[index], paid_for_limits(search, index)
    unavoidable = overload_of_trips(search, index, carrier, ANYWHERE, customer, load)
    unavoidable -= overload_of_trips(search, index, carrier, ANYWHERE, NONE, 0.0)
    end = end_of(search.problem.vehicles[route.vehicle], route.depot)
    relief = 0.0 if only_gets_dearer(search, index) else paid
    order = Order(source_of(search, customer), customer, load, index, carrier, end, paid, relief, unavoidable)
    if search.problem.splits:
        note_trips_to(search, customer)
    least, best = _cheapest_in_a_row(search, order, ceiling)
    if order.source != NONE:
        cost, slot = cheapest_apart(search, order, min(least, ceiling))
        if cost < least:
            return cost, slot
    return least, best


@inlined
def _cheapest_in_a_row(search: Search, order: Order, ceiling: float) -> tuple[float, Slot]:
    problem, visits, marks = search.problem, search.plan.visits, search.plan.marks
    head, entry = search.first_head + order.route, order.customer if order.source == NONE else order.source
    route, trip, strain, may_cut = search.plan.routes[order.route], NONE, 0.0, False
    rate, may_add = problem.vehicles[route.vehicle].distance_cost, has_spare_trip(search, order.route, order.carrier)
    least, best, visit = ceiling, NOWHERE, head
    for _ in range(route.size + 1):
        after, visit = visit, visits[visit].next
        if is_hopeless(search, order, after, entry, least):
            continue
        if marks[visit].reloads:
            first_way, last_way = RELOAD_BEFORE, BOTH if may_add else RELOAD_AFTER
        elif after == head or visit == head:
            first_way, last_way = NEITHER, RELOAD_AFTER if may_add else NEITHER
        else:
            if marks[after].first != trip:
                trip = marks[after].first
                strain = added_to_trip(search, trip, order.carrier, order.customer, order.load)
                may_cut = may_add and (strain > 0 or _may_gain_from_a_cut(search, order, trip))
            is_too_full = search.penalties.load * (strain - order.unavoidable) >= least and order.relief == 0
            first_way = RELOAD_BEFORE if is_too_full else NEITHER
            last_way = RELOAD_AFTER if may_cut and not marks[after].aboard else NEITHER
        for way in range(first_way, last_way + 1):
            slot = slot_of(after, after, way & RELOAD_BEFORE > 0, way & RELOAD_AFTER > 0)
            if (slot.reload_before and after == head) or (slot.reload_after and visit == head):
                continue
            detour = detour_of(search, slot, order.source, order.customer, order.end)
            if rate * detour - order.relief >= least or (problem.splits and _meets_twice(search, slot)):
                continue
            cost = cost_in_slot(search, order, slot, detour, least)
            if cost < least and uniform(search) >= BLINK_RATE:
                least, best = cost, slot
    return inf if best.after == NONE else least, best


@inlined
def _may_gain_from_a_cut(search: Search, order: Order, trip: int) -> bool:
    """Although the trip that begins with this visit has room for the order."""
    problem = search.problem
    is_held_up = problem.origins[order.customer].release > search.plan.marks[trip].later_release
    return is_held_up or search.roaming or not only_gets_dearer(search, order.route)


@inlined
def _meets_twice(search: Search, slot: Slot) -> bool:
    if not slot.reload_before and is_on_noted_trip(search, slot.after):
        return True
    return not slot.reload_after and is_on_noted_trip(search, search.plan.visits[slot.after].next)
