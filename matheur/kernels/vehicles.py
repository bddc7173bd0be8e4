"""What a vehicle type costs on a route, and by how much the route passes its limits."""

from math import inf
from typing import Any

from matheur.kernels.compiler import inlined

Vehicle = Any  # a record of `KernelProblem.vehicles`


@inlined
def driving_cost(vehicle: Vehicle, length: float) -> float:
    return vehicle.fixed_cost + vehicle.distance_cost * length


@inlined
def overload(vehicle: Vehicle, load: float) -> float:
    return max(0.0, load - vehicle.max_load)


@inlined
def overlength(vehicle: Vehicle, length: float) -> float:
    return max(0.0, length - vehicle.max_distance)


@inlined
def overtime(vehicle: Vehicle, duration: float) -> float:
    return max(0.0, duration - vehicle.max_duration)


@inlined
def allows_overtime(vehicle: Vehicle) -> bool:
    return vehicle.overtime_penalty < inf


@inlined
def is_too_slow(vehicle: Vehicle, duration: float, time_warp: float) -> bool:
    """Whether a hard limit on time is broken."""
    return time_warp > 0 or (overtime(vehicle, duration) > 0 and not allows_overtime(vehicle))


@inlined
def drives_without_penalty(vehicle: Vehicle, length: float, duration: float, time_warp: float) -> bool:
    """Whether the soft limits are kept as well as the hard ones. The load is not looked at."""
    return time_warp <= 0 and overtime(vehicle, duration) == 0 and overlength(vehicle, length) == 0
