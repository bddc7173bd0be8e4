"""When a route should leave, and start each service.

The unknowns are shifts: each time less the driving and service before it. Waiting makes them rise along the route,
so with soft windows the best are an isotonic regression.
"""

import heapq
from bisect import bisect_left
from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays


def cheapest_times(arrays: ProblemArrays, path: np.ndarray, vehicle: int, lags: np.ndarray) -> np.ndarray:
    """Departure, each start of service, and return. `lags` is the least time from each to the next."""
    work = np.append(0, np.cumsum(lags))
    earliest, latest = arrays.earliest[path] - work, arrays.latest[path] - work
    shifts, allowed_wait = _shortest_shifts(earliest, latest), arrays.max_duration[vehicle] - work[-1]
    if arrays.soft_times and ((shifts > latest).any() or shifts[-1] - shifts[0] > allowed_wait):
        penalties = arrays.early_penalty[path], arrays.late_penalty[path], arrays.overtime_penalty[[vehicle]]
        # A hard limit costs more than all soft ones together, so it is kept wherever it can be.
        hard_penalty = 2 * sum(penalty[penalty < inf].sum() for penalty in penalties) or 1
        early, late, [overtime] = (np.minimum(penalty, hard_penalty) for penalty in penalties)
        shifts = _cheapest_shifts(_Windows(earliest, latest, early, late), max(0, allowed_wait), overtime)
        shifts[0], shifts[-1] = max(shifts[0], min(shifts[1], latest[0])), shifts[-2]  # the depot is no place to wait
    return shifts + work


def least_durations(
    arrays: ProblemArrays, depot: int, stops: np.ndarray, work: np.ndarray, way_home: np.ndarray
) -> np.ndarray:
    """Of the route that goes home after each stop on the last axis; infinite if it misses a hard window.

    `work` is the driving and service before each stop.
    """
    soonest = np.maximum(arrays.earliest[depot], np.maximum.accumulate(arrays.hard_earliest[stops] - work, axis=-1))
    latest = arrays.loose.hard_latest[stops] - work
    work = work + arrays.service[stops] + way_home
    timely = np.logical_and.accumulate(soonest <= latest, axis=-1) & (soonest <= arrays.loose.latest[depot] - work)
    return np.where(timely, work + np.maximum(0, soonest - np.minimum.accumulate(latest, axis=-1)), inf)


def _shortest_shifts(lowest: np.ndarray, highest: np.ndarray) -> np.ndarray:
    """Serve everyone as soon as possible, but leave late enough to spare what waiting can be spared."""
    soonest = np.maximum.accumulate(lowest)
    return np.maximum(soonest, min(highest.min(), soonest[-1]))


class _Windows(NamedTuple):
    earliest: np.ndarray
    latest: np.ndarray
    early_penalty: np.ndarray
    late_penalty: np.ndarray

    @property
    def kinks(self) -> np.ndarray:
        return np.concatenate([self.earliest, self.latest])

    def slopes(self, shifts: np.ndarray) -> np.ndarray:
        return self.late_penalty * (shifts > self.latest) - self.early_penalty * (shifts < self.earliest)


def _cheapest_shifts(windows: _Windows, allowed_wait: float, overtime_penalty: float) -> np.ndarray:
    """A limit on duration squeezes the first and the last shift together, for as long as that costs less than it."""
    shifts = _isotonic(windows)
    if shifts[-1] - shifts[0] <= allowed_wait or not overtime_penalty:
        return shifts
    first, last = _first_shift(windows, shifts, overtime_penalty), _last_shift(windows, shifts, overtime_penalty)
    if last - first >= allowed_wait:
        return np.clip(shifts, first, last)

    def slope(first: float) -> float:
        squeezed = np.clip(shifts, first, first + allowed_wait)
        return windows.slopes(squeezed)[squeezed != shifts].sum()

    first = _lowest_point(np.append(windows.kinks, windows.kinks - allowed_wait), slope)
    return np.clip(shifts, first, first + allowed_wait)


def _first_shift(windows: _Windows, shifts: np.ndarray, reward: float) -> float:
    """Leaving later pays while it costs less per unit than the reward."""

    def slope(first: float) -> float:
        return windows.slopes(np.full_like(shifts, first))[shifts < first].sum() - reward

    return _lowest_point(windows.kinks, slope)


def _last_shift(windows: _Windows, shifts: np.ndarray, reward: float) -> float:
    def slope(last: float) -> float:
        return windows.slopes(np.full_like(shifts, last))[shifts > last].sum() + reward

    return _lowest_point(windows.kinks, slope)


def _lowest_point(kinks: np.ndarray, slope: Callable[[float], float]) -> float:
    """Of a convex function that is linear between these kinks."""
    kinks = np.unique(kinks[kinks < inf])
    return kinks[bisect_left(((kinks[:-1] + kinks[1:]) / 2).tolist(), 0.0, key=slope)]


def _isotonic(windows: _Windows) -> np.ndarray:
    """Keeps the kinks of the least cost so far, as a falling function of the latest shift, in a heap."""
    kinks: list[list[float]] = []  # the shift, negated, and by how much the slope rises there
    best = []
    for earliest, latest, early_penalty, late_penalty in zip(*(column.tolist() for column in windows), strict=True):
        rising = late_penalty if latest < inf else 0.0
        for shift, slope in (earliest, early_penalty), (latest, rising):
            if slope > 0:
                heapq.heappush(kinks, [-shift, slope])
        while len(kinks) > 1 and kinks[0][1] <= rising:
            rising -= heapq.heappop(kinks)[1]
        kinks[0] = [kinks[0][0], kinks[0][1] - rising]
        best.append(-kinks[0][0])
    return np.minimum.accumulate(best[::-1])[::-1]
