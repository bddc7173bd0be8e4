"""What a route costs. Its vehicle is no decision: it takes the cheapest that is free."""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.soft_windows import Timing
from matheur.kernels.vehicles import (
    allows_overtime,
    driving_cost,
    is_too_slow,
    overlength,
    overload,
    overtime,
)
from matheur.search.state import Search
from matheur.search.times import soft_timing


@inlined
def overtime_cost(search: Search, vehicle: int, duration: float) -> float:
    limits = search.problem.vehicles[vehicle]
    if overtime(limits, duration) == 0:
        return 0.0
    return (limits.overtime_penalty if allows_overtime(limits) else search.penalties.time) * overtime(limits, duration)


@inlined
def window_cost_of(search: Search, index: int) -> float:
    """What the route pays for the windows that it misses, hard or soft."""
    route = search.plan.routes[index]
    return search.penalties.time * route.time_warp + route.window_cost


@inlined
def vehicle_cost(search: Search, vehicle: int, load: float, length: float, duration: float) -> float:
    """With the penalties for the vehicle's limits."""
    limits = search.problem.vehicles[vehicle]
    cost = driving_cost(limits, length) + overtime_cost(search, vehicle, duration)
    if search.problem.rich:
        cost += limits.time_cost * duration
    return cost + search.penalties.load * overload(limits, load) + search.penalties.length * overlength(limits, length)


@inlined
def cheapest_vehicle(
    search: Search, depot: int, own: int, load: float, length: float, duration: float
) -> tuple[float, int, float]:
    """The least cost, the vehicle type that has it, and the largest capacity on hand."""
    problem = search.problem
    least, cheapest, largest = inf, NONE, 0.0
    for i in range(search.fleet_sizes[depot]):
        vehicle = search.fleets[depot, i]
        if vehicle == own or search.plan.free[vehicle] > 0:
            cost = vehicle_cost(search, vehicle, load, length, duration)
            largest = max(largest, problem.vehicles[vehicle].capacity)
            if cost < least:
                least, cheapest = cost, vehicle
    return least, cheapest, largest


@kernel
def assign(search: Search, index: int, vehicle: int) -> None:
    """Gives the route this vehicle, or none, and books its cost."""
    plan, route = search.plan, search.plan.routes[index]
    if route.vehicle != NONE:
        plan.free[route.vehicle] += 1
    cost, broken = 0.0, False
    if vehicle != NONE:
        plan.free[vehicle] -= 1
        limits = search.problem.vehicles[vehicle]
        load = 0.0 if search.problem.rich else route.load  # a rich route knows its overload
        cost = vehicle_cost(search, vehicle, load, route.length, route.duration) + window_cost_of(search, index)
        too_slow = is_too_slow(limits, route.duration, route.time_warp)
        broken = too_slow or overload(limits, load) > 0 or overlength(limits, route.length) > 0
        if search.problem.rich:
            cost += search.penalties.load * route.overload + search.penalties.stops * route.misfits
            broken = broken or route.overload > 0 or route.misfits > 0
    plan.cost += cost - route.cost
    plan.broken += int(broken) - int(route.broken)
    route.vehicle, route.cost, route.broken = vehicle, cost, broken


@kernel
def update_cost(search: Search, index: int) -> None:
    route, vehicle = search.plan.routes[index], NONE
    if route.size and search.problem.soft_windows:
        vehicle = _time_for_cheapest_vehicle(search, index)
    elif route.size:
        vehicle = cheapest_vehicle(search, route.depot, route.vehicle, route.load, route.length, route.duration)[1]
    assign(search, index, vehicle)


@kernel
def _time_for_cheapest_vehicle(search: Search, index: int) -> int:
    """With soft windows the best timing depends on the vehicle's limit on duration."""
    route = search.plan.routes[index]
    least, cheapest = inf, NONE
    for i in range(search.fleet_sizes[route.depot]):
        vehicle = search.fleets[route.depot, i]
        on_hand = vehicle == route.vehicle or search.plan.free[vehicle] > 0
        if on_hand and vehicle_cost(search, vehicle, route.load, route.length, 0.0) < least:
            duration, time_warp, window_cost = soft_timing(search, index, vehicle, NONE, NONE)
            cost = vehicle_cost(search, vehicle, route.load, route.length, duration)
            cost += search.penalties.time * time_warp + window_cost
            if cost < least:
                least, cheapest = cost, vehicle
                route.duration, route.time_warp, route.window_cost = duration, time_warp, window_cost
    return cheapest


@inlined
def overdraft(search: Search, depot: int, column: int) -> float:
    lack = -search.plan.spare[depot, column]
    return lack if lack > search.problem.supply_tolerance[depot, column] else 0.0


@kernel
def shortage_cost(search: Search) -> float:
    """The penalty for what the depots ship beyond their stock and capacity."""
    problem, total = search.problem, 0.0
    for depot in range(problem.depots if problem.limited_supply else 0):
        for column in range(problem.products + 1):
            total += search.penalties.supply[depot, column] * overdraft(search, depot, column)
    return total


@inlined
def cost_of_time(search: Search, vehicle: int, timing: Timing) -> float:
    cost = search.problem.vehicles[vehicle].time_cost * timing.duration + overtime_cost(
        search, vehicle, timing.duration
    )
    return cost + search.penalties.time * timing.time_warp + timing.window_cost
