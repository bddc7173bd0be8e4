"""The exact evaluator: whether a route keeps its limits, when it does what, and what it costs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.breaks import cheapest_placement
from matheur.core.drive import Drive
from matheur.core.timing import cost_of_shifts, window_costs
from matheur.core.tours import Tour

NOISE = 1e-9


class Schedule(NamedTuple):
    """By leg of a route. The last leg leads to its end, and others may lead to a reload."""

    departures: np.ndarray
    distances: np.ndarray
    arrivals: np.ndarray
    waits: np.ndarray
    starts: np.ndarray  # of service at the leg's end; the last is when the route ends
    costs: np.ndarray  # with the time until the next leg, and the penalty for the window
    cost: float  # of the whole route
    breaks: list[float | None]  # when each of the vehicle's starts


class StatedTimes(NamedTuple):
    starts: Sequence[float]  # the departure, then each service and reload
    breaks: Sequence[float | None] = ()


def schedule_of(arrays: ProblemArrays, tour: Tour, stated: StatedTimes | None = None) -> Schedule:
    """With the cheapest timing, or else with the stated one.

    A tour that breaks a rule is timed all the same, for `check` to judge.
    """
    drive = Drive(arrays, *tour[:3])
    if stated is None:
        times, breaks = drive.cheapest_times()
    else:
        times, breaks = np.append(stated.starts, inf), list(stated.breaks)
    driven = times[:-1] + drive.service[:-1] + drive.time
    arrivals, ready, rest = _with_breaks(driven, times[1:], breaks, arrays.break_duration[tour.vehicle])
    if stated is not None or len(drive.breaks):
        times[-1] = max(ready[-1], drive.course.first_finish)
    shifts, departures = times - drive.work, times + drive.service
    costs = arrays.distance_cost[tour.vehicle] * drive.distance
    cost = drive.cost_without_waiting()
    if arrays.soft_times or arrays.time_cost[tour.vehicle]:
        windows = drive.windows()
        costs += window_costs(windows, shifts)[1:] + arrays.time_cost[tour.vehicle] * np.diff(departures)
        cost += cost_of_shifts(windows, drive.waiting(), shifts)
    return Schedule(
        departures=departures[:-1],
        distances=drive.distance,
        arrivals=arrivals,
        waits=np.maximum(0, times[1:] - driven - rest),
        starts=times[1:],
        costs=costs,
        cost=cost,
        breaks=breaks,
    )


def _with_breaks(
    driven: np.ndarray, starts: np.ndarray, breaks: list[float | None], durations: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By leg, from when it would end without them: the arrival, when its last break is over too, and their time."""
    arrivals, ready, rest = driven.copy(), driven.copy(), np.zeros(len(driven))
    for start, duration in zip(breaks, durations, strict=False):
        if start is not None:
            leg = int(np.argmax(start + duration / 2 <= starts))
            arrivals[leg] += duration * (start < arrivals[leg] - NOISE)
            rest[leg], ready[leg] = rest[leg] + duration, max(ready[leg], start) + duration
    return arrivals, ready, rest


def cost_of(arrays: ProblemArrays, depot: int, vehicle: int, stops: Sequence[int], *, proving: bool = False) -> float:
    """With the cheapest timing; infinite if the route cannot be driven. Loads are not looked at.

    Where that timing is too hard to find, it is the cost of a good one, or with `proving` a lower bound.
    """
    drive = Drive(arrays, depot, vehicle, stops)
    if not drive.keeps_hard_limits():
        return inf
    cost = drive.cost_without_waiting()
    if not arrays.soft_times and not arrays.time_cost[vehicle]:
        return cost
    if len(drive.breaks):
        timed = cheapest_placement(drive.timeline())
        return cost + (timed.least_cost if proving else timed.cost)
    shifts, doubt = drive.cheapest_shifts(windows := drive.windows())
    return cost + cost_of_shifts(windows, drive.waiting(), shifts) - proving * doubt


def cost_of_routes(arrays: ProblemArrays, tours: Iterable[Tour]) -> float:
    return sum(times * cost_of(arrays, *route) for route, times in Counter(tour[:3] for tour in tours).items())


def cost_of_skipping(arrays: ProblemArrays, tours: Iterable[Tour]) -> float:
    """The penalties of the optional customers whom the tours do not visit."""
    if not arrays.optional.any():
        return 0.0
    return float(arrays.skip_penalty[arrays.optional & ~visited_by(arrays, tours)].sum())


def total_cost(arrays: ProblemArrays, tours: Sequence[Tour] | None) -> float:
    """Infinite without a plan."""
    return inf if tours is None else cost_of_routes(arrays, tours) + cost_of_skipping(arrays, tours)


def visited_by(arrays: ProblemArrays, tours: Iterable[Tour]) -> np.ndarray:
    """By place."""
    visited = np.zeros(len(arrays.ids), bool)
    visited[[stop for tour in tours for stop in tour.customers]] = True
    return visited


def has_room(arrays: ProblemArrays, stops: Sequence[int], quantities: np.ndarray | None = None) -> np.ndarray:
    """By vehicle type: whether it holds the load on every leg, with these quantities or else with whole orders."""
    return np.asarray((arrays.loads.peak(stops, quantities) <= arrays.loads.max_load).all(axis=1))


def has_room_for_some(arrays: ProblemArrays, stops: Sequence[int]) -> np.ndarray:
    """As `has_room`, with nothing of the orders that may be split."""
    return has_room(arrays, stops, (arrays.quantity[list(stops)] * arrays.one_visit[list(stops)]))


def is_drivable(arrays: ProblemArrays, depot: int, vehicle: int, stops: Sequence[int]) -> bool:
    """Whether the roads exist, and all hard limits but those on the load can be kept."""
    return Drive(arrays, depot, vehicle, stops).keeps_hard_limits()
