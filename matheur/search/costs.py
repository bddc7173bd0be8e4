"""What a route costs. Its vehicle is no decision: it takes the cheapest that is free."""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.soft_windows import cheapest_timing
from matheur.search.state import Search


@inlined
def overtime_cost(search: Search, vehicle: int, duration: float) -> float:
    limits = search.network.vehicles[vehicle]
    if duration <= limits.max_duration:
        return 0.0
    price = limits.overtime_price if limits.overtime_price < inf else search.penalties.time
    return price * (duration - limits.max_duration)


@inlined
def vehicle_cost(search: Search, vehicle: int, load: float, length: float, duration: float) -> float:
    limits = search.network.vehicles[vehicle]
    cost = limits.fixed_cost + limits.distance_cost * length + overtime_cost(search, vehicle, duration)
    cost += search.penalties.load * max(0.0, load - limits.max_load)
    return cost + search.penalties.distance * max(0.0, length - limits.max_distance)


@inlined
def cheapest_vehicle(
    search: Search, depot: int, own: int, load: float, length: float, duration: float
) -> tuple[float, int, float]:
    """The least cost, the vehicle type that has it, and the largest capacity on hand."""
    network = search.network
    least, cheapest, largest = inf, NONE, 0.0
    for i in range(network.places[depot].fleet_size):
        vehicle = network.fleets[depot, i]
        if vehicle == own or search.plan.free[vehicle] > 0:
            cost = vehicle_cost(search, vehicle, load, length, duration)
            largest = max(largest, network.vehicles[vehicle].capacity)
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
        limits = search.network.vehicles[vehicle]
        cost = vehicle_cost(search, vehicle, route.load, route.distance, route.duration)
        cost += search.penalties.time * route.warp + route.window_cost
        too_slow = route.warp > 0 or (route.duration > limits.max_duration and limits.overtime_price == inf)
        broken = too_slow or route.load > limits.max_load or route.distance > limits.max_distance
    plan.cost += cost - route.cost
    plan.broken += int(broken) - int(route.broken)
    route.vehicle, route.cost, route.broken = vehicle, cost, broken


@kernel
def reprice(search: Search, index: int) -> None:
    route, vehicle = search.plan.routes[index], NONE
    if route.size and search.network.soft_windows:
        vehicle = _time_for_cheapest_vehicle(search, index)
    elif route.size:
        vehicle = cheapest_vehicle(search, route.depot, route.vehicle, route.load, route.distance, route.duration)[1]
    assign(search, index, vehicle)


@kernel
def _time_for_cheapest_vehicle(search: Search, index: int) -> int:
    """With soft windows the best timing depends on the vehicle's limit on duration."""
    network, route = search.network, search.plan.routes[index]
    least, cheapest = inf, NONE
    for i in range(network.places[route.depot].fleet_size):
        vehicle = network.fleets[route.depot, i]
        on_hand = vehicle == route.vehicle or search.plan.free[vehicle] > 0
        if on_hand and vehicle_cost(search, vehicle, route.load, route.distance, 0.0) < least:
            duration, warp, window_cost = cheapest_timing(search, index, vehicle, NONE, NONE)
            cost = vehicle_cost(search, vehicle, route.load, route.distance, duration)
            cost += search.penalties.time * warp + window_cost
            if cost < least:
                least, cheapest = cost, vehicle
                route.duration, route.warp, route.window_cost = duration, warp, window_cost
    return cheapest


@inlined
def overdraft(search: Search, depot: int, column: int) -> float:
    lack = -search.plan.spare[depot, column]
    return lack if lack > search.network.supply_noise[depot, column] else 0.0


@kernel
def shortage(search: Search) -> float:
    """The penalty for what the depots ship beyond their stock and capacity."""
    network, total = search.network, 0.0
    for depot in range(network.depots if network.limited_supply else 0):
        for column in range(network.products + 1):
            total += search.penalties.supply[depot, column] * overdraft(search, depot, column)
    return total
