"""Where and when a vehicle type's routes begin and end, and how fast it drives. The end NONE is the last stop."""

from matheur.kernels.compiler import inlined
from matheur.kernels.distances import distance, travel_time
from matheur.kernels.problem import NONE, OWN_DEPOT, KernelProblem
from matheur.kernels.segments import TimeSegment, window_segment, work_time
from matheur.kernels.vehicles import Vehicle


@inlined
def end_of(vehicle: Vehicle, depot: int) -> int:
    return depot if vehicle.end == OWN_DEPOT else vehicle.end


@inlined
def way_to(problem: KernelProblem, origin: int, target: int) -> float:
    return 0.0 if target == NONE else distance(problem, origin, target)


@inlined
def drive_time(problem: KernelProblem, vehicle: Vehicle, origin: int, target: int, length: float) -> float:
    return 0.0 if target == NONE else travel_time(problem, origin, target, length) * vehicle.pace_factor


@inlined
def least_duration(problem: KernelProblem, vehicle: Vehicle, length: float, service: float) -> float:
    """Exact unless the problem is windowed."""
    return service if len(problem.durations) else work_time(problem, length * vehicle.pace_factor, service)


@inlined
def departure_times(problem: KernelProblem, vehicle: Vehicle, depot: int) -> TimeSegment:
    hours = problem.places[depot]
    return window_segment(0.0, max(hours.earliest, vehicle.shift_start), min(hours.latest, vehicle.shift_end))


@inlined
def finish_times(problem: KernelProblem, vehicle: Vehicle, end: int) -> TimeSegment:
    if end == NONE:
        return window_segment(0.0, 0.0, vehicle.shift_end)
    return window_segment(0.0, problem.places[end].earliest, min(problem.places[end].latest, vehicle.shift_end))


@inlined
def may_serve(problem: KernelProblem, vehicle: int, customer: int) -> bool:
    """A quick look at its skills and its shift."""
    limits, place = problem.vehicles[vehicle], problem.places[customer]
    in_shift = problem.soft_windows or (limits.shift_start <= place.latest and place.earliest <= limits.shift_end)
    return in_shift and problem.meets_needs[problem.orders[customer].need_set, vehicle]


@inlined
def released_departure(problem: KernelProblem, vehicle: Vehicle, depot: int, release: float) -> TimeSegment:
    hours = departure_times(problem, vehicle, depot)
    return window_segment(0.0, max(hours.earliest, release), hours.latest - hours.time_warp)


@inlined
def reload_times(problem: KernelProblem, depot: int, release: float) -> TimeSegment:
    """The next trip leaves when the reload ends: once its goods are released, and before the depot closes."""
    duration = problem.origins[depot].reload_time
    return window_segment(duration, release - duration, problem.places[depot].latest - duration)


@inlined
def way_via(problem: KernelProblem, origin: int, depot: int, target: int, reloading: bool) -> float:
    if reloading:
        return distance(problem, origin, depot) + way_to(problem, depot, target)
    return way_to(problem, origin, target)


@inlined
def time_to(problem: KernelProblem, vehicle: Vehicle, origin: int, target: int) -> float:
    return drive_time(problem, vehicle, origin, target, way_to(problem, origin, target))
