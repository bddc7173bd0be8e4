"""What an order adds to a route's cost in one slot."""

from math import inf
from typing import NamedTuple

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.courses import least_duration
from matheur.kernels.soft_windows import Timing
from matheur.kernels.vehicles import overlength
from matheur.search.costs import cost_of_time
from matheur.search.day.loads import overload_added
from matheur.search.day.times import times_in_slot
from matheur.search.day.timetable import timing_of_day
from matheur.search.day.trips import service_in
from matheur.search.positions import Slot
from matheur.search.rich.drafts import is_far_too_late, only_gets_dearer
from matheur.search.state import Search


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


@inlined
def is_hopeless(search: Search, order: Order, after: int, place: int, ceiling: float) -> bool:
    problem, route = search.problem, search.plan.routes[order.route]
    if not problem.windowed or problem.soft_windows or not only_gets_dearer(search, order.route):
        return False
    return is_far_too_late(search, after, problem.places[place], route.time_warp + ceiling / search.penalties.time)


@kernel
def cost_in_slot(search: Search, order: Order, slot: Slot, detour: float, ceiling: float) -> float:
    """The cheapest parts to work out come first, since it may give up at the ceiling."""
    problem, route = search.problem, search.plan.routes[order.route]
    cost = problem.vehicles[route.vehicle].distance_cost * detour
    added = overload_added(search, order.carrier, slot, order.customer, order.load)
    cost += search.penalties.load * (added - order.unavoidable)
    if cost - order.relief >= ceiling:
        return inf
    least = cost - order.paid + least_cost_of_times(search, order, slot, order.source, order.customer, detour)
    if least >= ceiling or not _needs_timetable(search, route.vehicle):
        return least
    cost += search.penalties.length * overlength(problem.vehicles[route.vehicle], route.length + detour)
    timing = timing_of_day(search, order.route, route.vehicle, slot, order.customer, ceiling - cost + order.paid)
    return cost - order.paid + cost_of_time(search, route.vehicle, timing)


@kernel
def least_cost_of_times(search: Search, order: Order, slot: Slot, source: int, customer: int, detour: float) -> float:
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
