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


class Windows(NamedTuple):
    """By position on a route, from its departure to its end, as shifts. A hard side has an infinite penalty."""

    earliest: np.ndarray
    latest: np.ndarray
    early_penalty: np.ndarray
    late_penalty: np.ndarray

    @property
    def are_soft(self) -> bool:
        return bool((self.early_penalty < inf).any() or (self.late_penalty < inf).any())

    @property
    def kinks(self) -> np.ndarray:
        return np.concatenate([self.earliest, self.latest])

    def slopes(self, shifts: np.ndarray) -> np.ndarray:
        return self.late_penalty * (shifts > self.latest) - self.early_penalty * (shifts < self.earliest)


class Waiting(NamedTuple):
    """What a route's waiting costs: so much per unit, and the penalty besides for what is more than allowed."""

    time_cost: float
    allowed: float
    overtime_penalty: float


def cheapest_shifts(windows: Windows, waiting: Waiting) -> np.ndarray:
    """They keep the hard limits wherever that can be done."""
    shifts = _shortest_shifts(windows.earliest, windows.latest)
    penalties = windows.early_penalty, windows.late_penalty, np.array([waiting.overtime_penalty])
    wait = shifts[-1] - shifts[0]
    is_free = not (shifts > windows.latest).any() and wait <= waiting.allowed and not wait * waiting.time_cost
    if is_free or not len(soft := np.concatenate([penalty[penalty < inf] for penalty in penalties])):
        return shifts
    hard_penalty = 2 * (soft.sum() + waiting.time_cost) or 1  # more than all else together
    early, late, [overtime] = (np.minimum(penalty, hard_penalty) for penalty in penalties)
    windows, allowed = windows._replace(early_penalty=early, late_penalty=late), max(0, waiting.allowed)
    unhurried = _isotonic(windows)
    shifts = _squeezed(windows, unhurried, 0, waiting.time_cost)
    if shifts[-1] - shifts[0] > allowed:
        shifts = _squeezed(windows, unhurried, allowed, waiting.time_cost + overtime)
    # Neither end of the route is a place to wait.
    shifts[0], shifts[-1] = max(shifts[0], min(shifts[1], windows.latest[0])), max(shifts[-2], windows.earliest[-1])
    return shifts


def cost_of_shifts(windows: Windows, waiting: Waiting, shifts: np.ndarray) -> float:
    """Of the soft windows and the waiting, with all overtime. Hard limits are not looked at."""
    wait = shifts[-1] - shifts[0]
    overtime = max(0, wait - waiting.allowed) * waiting.overtime_penalty if waiting.overtime_penalty < inf else 0
    return float(window_costs(windows, shifts).sum() + waiting.time_cost * wait + overtime)


def window_costs(windows: Windows, shifts: np.ndarray) -> np.ndarray:
    early, late = (np.where(penalty < inf, penalty, 0) for penalty in (windows.early_penalty, windows.late_penalty))
    return early * np.maximum(0, windows.earliest - shifts) + late * np.maximum(0, shifts - windows.latest)


def least_wait(lowest: np.ndarray, highest: np.ndarray) -> float:
    """With shifts between these hard limits; infinite if there are none."""
    soonest = np.maximum.accumulate(lowest)
    return inf if (soonest > highest).any() else max(0.0, soonest[-1] - highest.min())


def _shortest_shifts(lowest: np.ndarray, highest: np.ndarray) -> np.ndarray:
    """Serve everyone as soon as possible, but leave late enough to spare what waiting can be spared."""
    soonest = np.maximum.accumulate(lowest)
    reachable = np.maximum(highest, soonest)  # leaving early does not help a stop that is late anyway
    return np.maximum(soonest, min(reachable.min(), soonest[-1]))


def _squeezed(windows: Windows, shifts: np.ndarray, allowed_wait: float, overtime_penalty: float) -> np.ndarray:
    """A limit on duration squeezes the first and the last shift together, for as long as that costs less than it."""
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


def _first_shift(windows: Windows, shifts: np.ndarray, reward: float) -> float:
    """Leaving later pays while it costs less per unit than the reward."""

    def slope(first: float) -> float:
        return windows.slopes(np.full_like(shifts, first))[shifts < first].sum() - reward

    return _lowest_point(windows.kinks, slope)


def _last_shift(windows: Windows, shifts: np.ndarray, reward: float) -> float:
    def slope(last: float) -> float:
        return windows.slopes(np.full_like(shifts, last))[shifts > last].sum() + reward

    return _lowest_point(windows.kinks, slope)


def _lowest_point(kinks: np.ndarray, slope: Callable[[float], float]) -> float:
    """Of a convex function that is linear between these kinks."""
    kinks = np.unique(kinks[kinks < inf])
    return kinks[bisect_left(((kinks[:-1] + kinks[1:]) / 2).tolist(), 0.0, key=slope)]


def _isotonic(windows: Windows) -> np.ndarray:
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
