"""The cheapest slot for an order on a route: on one of its trips, or with a reload of its own."""

from math import inf
from typing import NamedTuple

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import end_of, least_duration
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import uniform
from matheur.kernels.soft_windows import Timing
from matheur.kernels.vehicles import overlength
from matheur.search.day.loads import added_to_trip, overload_added, overload_of_trips
from matheur.search.day.times import times_in_slot
from matheur.search.day.timetable import timing_of_day
from matheur.search.day.trips import detour_of, has_spare_trip, is_on_noted_trip, note_trips_to, service_in, source_of
from matheur.search.positions import ANYWHERE, BLINK_RATE, NOWHERE, Slot, list_positions, slot_of
from matheur.search.rich.drafts import cost_of_time, is_far_too_late, only_gets_dearer, paid_for_limits
from matheur.search.state import MOST_CANDIDATES, Search

NEITHER, RELOAD_BEFORE, RELOAD_AFTER, BOTH = range(4)  # the ways to put an order between two visits, as bits


class Order(NamedTuple):
    """What is being inserted, and what all slots on the route have in common."""

    source: int
    customer: int
    load: float
    route: int
    carrier: int  # the vehicle type that loads and trips are judged by
    end: int
    paid: float  # for its times and its length
    relief: float  # how much of that another stop may save
    unavoidable: float  # the overload that any slot adds


@kernel
def cheapest_slot(
    search: Search, index: int, carrier: int, customer: int, load: float, ceiling: float
) -> tuple[float, Slot]:
    """The added cost, less the overload that any slot would bring."""
    route, paid = search.plan.routes[index], paid_for_limits(search, index)
    unavoidable = overload_of_trips(search, index, carrier, ANYWHERE, customer, load)
    unavoidable -= overload_of_trips(search, index, carrier, ANYWHERE, NONE, 0.0)
    end, relief = (
        end_of(search.problem.vehicles[route.vehicle], route.depot),
        0.0 if only_gets_dearer(search, index) else paid,
    )
    order = Order(source_of(search, customer), customer, load, index, carrier, end, paid, relief, unavoidable)
    if search.problem.splits:
        note_trips_to(search, customer)
    least, best = _cheapest_in_a_row(search, order, ceiling)
    if order.source != NONE:
        cost, slot = _cheapest_apart(search, order, min(least, ceiling))
        if cost < least:
            return cost, slot
    return least, best


@inlined
def _cheapest_in_a_row(search: Search, order: Order, ceiling: float) -> tuple[float, Slot]:
    problem, visits, marks = search.problem, search.plan.visits, search.plan.marks
    head, entry = search.first_head + order.route, order.customer if order.source == NONE else order.source
    route, trip, strain, may_cut = search.plan.routes[order.route], NONE, 0.0, False
    rate, may_add = problem.vehicles[route.vehicle].distance_cost, has_spare_trip(search, order.route, order.carrier)
    least, best, visit, is_long = ceiling, NOWHERE, head, route.size > problem.long_route
    for i in range(list_positions(search, order.route, entry) if is_long else route.size + 1):
        after = search.positions[i] if is_long else visit
        visit = visits[after].next
        if _is_hopeless(search, order, after, entry, least):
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
            cost = _cost_in(search, order, slot, detour, least)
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
def _cheapest_apart(search: Search, order: Order, ceiling: float) -> tuple[float, Slot]:
    """Only the few positions that suit the source best on its own are paired with those that suit the customer."""
    visits, marks, candidates = search.plan.visits, search.plan.marks, search.candidates
    least, best = ceiling, NOWHERE
    leeway = 0.0 if only_gets_dearer(search, order.route) else inf  # the two may cost less together than alone
    firsts = _rank_positions(search, order, 0, ceiling + leeway)
    lasts = _rank_positions(search, order, 1, ceiling + leeway - candidates[0, 0].cost) if firsts else 0
    for i in range(firsts):
        first = candidates[0, i].after
        second = marks[visits[first].next]
        for j in range(lasts):
            if candidates[0, i].cost + candidates[1, j].cost >= least + leeway:
                break
            after = candidates[1, j].after
            if marks[after].first == second.first and marks[after].position >= second.position:
                slot = slot_of(after, first, second.reloads, marks[visits[after].next].reloads)
                detour = detour_of(search, slot, order.source, order.customer, order.end)
                cost = _cost_in(search, order, slot, detour, least)
                if cost < least and uniform(search) >= BLINK_RATE:
                    least, best = cost, slot
    return inf if best.after == NONE else least, best


@kernel
def _rank_positions(search: Search, order: Order, side: int, ceiling: float) -> int:
    """For the source (side 0) before a visit, or for the customer (1) behind one. Returns how many are listed."""
    problem, visits, candidates = search.problem, search.plan.visits, search.candidates
    head, place = search.first_head + order.route, order.customer if side else order.source
    route, count = search.plan.routes[order.route], 0
    rate, visit, is_long = problem.vehicles[route.vehicle].distance_cost, head, route.size > problem.long_route
    for i in range(list_positions(search, order.route, place) if is_long else route.size + 1):
        after = search.positions[i] if is_long else visit
        visit = visits[after].next
        if (after if side else visit) == head or _is_hopeless(search, order, after, place, ceiling):
            continue
        reloads = search.plan.marks[visit].reloads
        slot = slot_of(after, after, reloads and not side, reloads and side > 0)
        detour = detour_of(search, slot, NONE, place, order.end)
        cost = rate * detour
        if cost < ceiling and only_gets_dearer(search, order.route):
            cost += max(0.0, _least_cost_of_times(search, order, slot, NONE, place, detour) - order.paid)
        if cost < ceiling:
            at = count
            while at and candidates[side, at - 1].cost > cost:
                candidates[side, at] = candidates[side, at - 1]
                at -= 1
            candidates[side, at].cost, candidates[side, at].after = cost, after
            count = min(count + 1, MOST_CANDIDATES)
            ceiling = candidates[side, count - 1].cost if count == MOST_CANDIDATES else ceiling
    return count


@inlined
def _is_hopeless(search: Search, order: Order, after: int, place: int, ceiling: float) -> bool:
    problem, route = search.problem, search.plan.routes[order.route]
    if not problem.windowed or problem.soft_windows or not only_gets_dearer(search, order.route):
        return False
    return is_far_too_late(search, after, problem.places[place], route.time_warp + ceiling / search.penalties.time)


@inlined
def _meets_twice(search: Search, slot: Slot) -> bool:
    if not slot.reload_before and is_on_noted_trip(search, slot.after):
        return True
    return not slot.reload_after and is_on_noted_trip(search, search.plan.visits[slot.after].next)


@kernel
def _cost_in(search: Search, order: Order, slot: Slot, detour: float, ceiling: float) -> float:
    """The cheapest parts to work out come first, since it may give up at the ceiling."""
    problem, route = search.problem, search.plan.routes[order.route]
    cost = problem.vehicles[route.vehicle].distance_cost * detour
    added = overload_added(search, order.carrier, slot, order.customer, order.load)
    cost += search.penalties.load * (added - order.unavoidable)
    if cost - order.relief >= ceiling:
        return inf
    least = cost - order.paid + _least_cost_of_times(search, order, slot, order.source, order.customer, detour)
    if least >= ceiling or not _needs_timetable(search, route.vehicle):
        return least
    timing = timing_of_day(search, order.route, route.vehicle, slot, order.customer)
    cost += search.penalties.length * overlength(problem.vehicles[route.vehicle], route.length + detour)
    return cost - order.paid + cost_of_time(search, route.vehicle, timing)


@kernel
def _least_cost_of_times(search: Search, order: Order, slot: Slot, source: int, customer: int, detour: float) -> float:
    """And of the length, for the whole route. It is exact unless that needs a timetable.

    The breaks that the route takes now are expected to stay.
    """
    problem, route = search.problem, search.plan.routes[order.route]
    vehicle, length = problem.vehicles[route.vehicle], route.length + detour
    duration = time_warp = lateness_cost = 0.0
    if not problem.windowed or _needs_timetable(search, route.vehicle):
        duration = least_duration(problem, vehicle, length, route.service + service_in(search, slot, source, customer))
        duration += search.plan.marks[search.first_head + order.route].rest
    if problem.windowed:
        times = times_in_slot(search, slot, source, customer)
        if problem.soft_windows:
            lateness_cost = times.time_warp * min(problem.softest_penalty, search.penalties.time)
        else:
            duration, time_warp = max(duration, times.duration), times.time_warp
    cost = cost_of_time(search, route.vehicle, Timing(duration, time_warp, lateness_cost))
    return cost + search.penalties.length * overlength(vehicle, length)


@inlined
def _needs_timetable(search: Search, vehicle: int) -> bool:
    problem = search.problem
    return problem.windowed and (problem.soft_windows or problem.duties[vehicle].breaks > 0)
