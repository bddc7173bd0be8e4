"""The exact evaluator: whether a route keeps its limits, when it does what, and what it costs."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.timing import cheapest_times, least_durations
from matheur.core.tours import Tour


class Schedule(NamedTuple):
    """By leg of a route. The last leg leads back to the depot."""

    departures: np.ndarray
    loads: np.ndarray
    distances: np.ndarray
    arrivals: np.ndarray
    waits: np.ndarray
    starts: np.ndarray  # of service at the leg's end
    costs: np.ndarray  # with the penalty for the window there
    cost: float  # of the whole route


def schedule_of(arrays: ProblemArrays, tour: Tour, starts: Sequence[float] | None = None) -> Schedule:
    """With the cheapest timing, or else with these times for the departure and each start of service.

    A tour that breaks a rule is timed all the same, for `check` to judge.
    """
    path = np.array([tour.depot, *tour.stops, tour.depot])
    distance, time = map(_finite_or_zero, arrays.legs(tour.depot, tour.stops))
    lags = arrays.service[path[:-1]] + time
    if starts is None:
        times = cheapest_times(arrays, path, tour.vehicle, lags)
    else:
        times = np.append(starts, starts[-1] + lags[-1])
    departures = (times + arrays.service[path])[:-1]
    arrivals = departures + time
    costs = arrays.distance_cost[tour.vehicle] * distance + _window_costs(arrays, path, times)[1:]
    overtime = _overtime_cost(arrays, tour.vehicle, arrivals[-1] - times[0])
    return Schedule(
        departures=departures,
        loads=np.append(np.cumsum(tour.amounts.sum(axis=1)[::-1])[::-1], 0),
        distances=distance,
        arrivals=arrivals,
        waits=np.maximum(0, times[1:] - arrivals),
        starts=times[1:],
        costs=costs,
        cost=arrays.fixed_cost[tour.vehicle] + costs.sum() + overtime,
    )


def cost_of(arrays: ProblemArrays, depot: int, vehicle: int, stops: Sequence[int]) -> float:
    """With the cheapest timing; infinite if the route cannot be driven. Loads are not looked at."""
    path, (distance, time) = np.array([depot, *stops, depot]), arrays.legs(depot, stops)
    if not _keeps_hard_limits(arrays, vehicle, path[:-1], distance, time):
        return np.inf
    cost = arrays.fixed_cost[vehicle] + arrays.distance_cost[vehicle] * distance.sum()
    if arrays.soft_times:
        times = cheapest_times(arrays, path, vehicle, arrays.service[path[:-1]] + time)
        cost += _window_costs(arrays, path, times).sum() + _overtime_cost(arrays, vehicle, times[-1] - times[0])
    return float(cost)


def total_cost(arrays: ProblemArrays, tours: Sequence[Tour] | None) -> float:
    """Infinite without a plan."""
    if tours is None:
        return np.inf
    return sum(times * cost_of(arrays, *route) for route, times in Counter(tour[:3] for tour in tours).items())


def has_room(arrays: ProblemArrays, stops: Sequence[int]) -> np.ndarray:
    """By vehicle type: whether it holds the whole orders of these customers."""
    return arrays.quantity[list(stops)].sum() <= arrays.loose.capacity


def is_drivable(arrays: ProblemArrays, depot: int, vehicle: int, stops: Sequence[int]) -> bool:
    """Whether the roads exist and the hard limits on length and time can be kept."""
    return _keeps_hard_limits(arrays, vehicle, np.array([depot, *stops]), *arrays.legs(depot, stops))


def _keeps_hard_limits(
    arrays: ProblemArrays, vehicle: int, origins: np.ndarray, distance: np.ndarray, time: np.ndarray
) -> bool:
    """The arrays are by leg."""
    if np.isinf(distance).any() or distance.sum() > arrays.loose.max_distance[vehicle]:
        return False
    work = np.append(0, np.cumsum(arrays.service[origins] + time)[:-1])
    duration = least_durations(arrays, origins[0], origins, work, time[-1])[-1]
    return bool(duration < np.inf and duration <= arrays.loose.hard_duration[vehicle])


def _finite_or_zero(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, 0)


def _window_costs(arrays: ProblemArrays, path: np.ndarray, times: np.ndarray) -> np.ndarray:
    early = _finite_or_zero(arrays.early_penalty[path]) * np.maximum(0, arrays.earliest[path] - times)
    return early + _finite_or_zero(arrays.late_penalty[path]) * np.maximum(0, times - arrays.latest[path])


def _overtime_cost(arrays: ProblemArrays, vehicle: int, duration: float) -> float:
    penalty = arrays.overtime_penalty[vehicle]
    return 0.0 if np.isinf(penalty) else float(penalty * max(0, duration - arrays.max_duration[vehicle]))
