"""What a route uses up, as the relaxed labelling sees it: a main resource in whole levels, and a second one."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.ascent.route_classes import RouteClass
from matheur.bounds.load_limits import STOPS, load_limits
from matheur.bounds.rows import all_customers
from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.features import has_timetable

LOAD_LEVELS = 200  # where a load must be rounded
MOST_LOAD_LEVELS = 320
MOST_TIME_LEVELS = 1_200
LEVELS_PER_STOP = 4  # of time, where the shortest stop would allow fewer


class Resource(NamedTuple):
    """It is at `start` when a route leaves and at most at `end` when it ends. A visit begins within a window."""

    amounts: np.ndarray  # by place
    end: float
    start: float = 0
    earliest: np.ndarray | float = -inf
    latest: np.ndarray | float = inf
    gap: tuple[np.ndarray | float, np.ndarray | float] = inf, inf  # no visit begins between the two
    per_distance: float = 0
    per_time: float = 0
    penalty: float = inf  # for each unit by which a window is missed, after which the resource is set back to it
    is_load: bool = False  # a reload sets it back

    @property
    def share(self) -> float:
        """Of all customers' amounts, that one route can take."""
        return min(1.0, float(self.end / self.amounts.sum()))

    @property
    def mirror(self) -> float:
        """From where the backward labels count."""
        return self.end if self.end < inf else 0

    def in_units_of(self, unit: float) -> "Resource":
        """And counted from the start."""

        def counted(value: np.ndarray | float) -> np.ndarray | float:
            return (value - self.start) / unit

        windows = counted(self.earliest), counted(self.latest), (counted(self.gap[0]), counted(self.gap[1]))
        return Resource(self.amounts / unit, (self.end - self.start) / unit, 0, *windows, 0, self.per_time / unit)


def loads_of(arrays: ProblemArrays, vehicle: int) -> list[Resource]:
    """The tightest comes first."""
    return [
        Resource(sizes, loosened(min(room, sizes.sum())), is_load=name != STOPS)
        for name, sizes, room in load_limits(arrays, vehicle)
    ]


def standing_times(arrays: ProblemArrays) -> np.ndarray:
    """By place: its service, or at a depot a reload."""
    return np.append(arrays.reload_time, arrays.service[arrays.customers])


def clock_of(arrays: ProblemArrays, routes: RouteClass, soft: bool) -> Resource:
    """It stands still during the break. With soft windows it may be turned back, at the least of their penalties.

    Each stretch of turning back is made up of earliness at one stop and lateness at another, so no timing is cheaper.
    """
    course, rest, penalty = routes.course, routes.rest, _least_penalty(arrays) if soft else inf
    earliest = np.where(arrays.early_penalty >= penalty, arrays.earliest, 0)
    latest = loosened(np.where(arrays.late_penalty >= penalty, arrays.latest, inf))
    earliest[arrays.depots], latest[arrays.depots] = 0, inf
    end = loosened(course.last_finish) - rest.duration
    clock = Resource(standing_times(arrays), end, course.first_departure, per_time=1 / course.speed_factor)
    if not has_timetable(arrays):
        return clock
    if arrays.closed_from.size:
        closing, reopening = loosened(arrays.closed_from[:, 0]), arrays.closed_until[:, 0]
        clock = clock._replace(gap=(rest.deadline(closing), rest.opening(reopening)))
    direct = arrays.travel(course.depot, np.arange(len(earliest)))[1] if arrays.is_metric else 0
    earliest = np.maximum(earliest, np.where(arrays.release > 0, arrays.release + direct / course.speed_factor, 0))
    return clock._replace(earliest=rest.opening(earliest), latest=rest.deadline(latest), penalty=penalty)


def _least_penalty(arrays: ProblemArrays) -> float:
    """Infinite where most windows are hard, which are then worth more than the soft ones."""
    sides = np.append(arrays.early_penalty[arrays.earliest > 0], arrays.late_penalty[arrays.latest < inf])
    soft = sides[(sides > 0) & (sides < inf)]
    return float(soft.min()) if 3 * len(soft) > len(sides) else inf


def distance_of(arrays: ProblemArrays, vehicle: int) -> Resource:
    return Resource(np.zeros(len(arrays.ids)), loosened(arrays.max_distance[vehicle]), per_distance=1)


def load_in_levels(load: Resource, served: np.ndarray) -> Resource | None:
    """Each visit takes one level at least, and a vehicle gets as many as any set of orders that it holds could take.

    None if that makes too many.
    """
    sizes, amounts = load.amounts[served], np.zeros(len(served))
    is_whole = (sizes == np.floor(sizes)).all() and sizes.max() < 2**53
    common = np.gcd.reduce(sizes.astype(int)) if is_whole else 0
    first = common if common * MOST_LOAD_LEVELS >= load.end else load.end / LOAD_LEVELS
    for unit in first * 1.3 ** np.arange(20):
        levels = np.maximum(1, np.floor(np.minimum(sizes / unit, 2 * MOST_LOAD_LEVELS)))
        order = np.argsort(sizes / levels, kind="stable")  # a fractional knapsack
        end = np.interp(load.end, np.append(0, np.cumsum(sizes[order])), np.append(0, np.cumsum(levels[order])))
        if end <= MOST_LOAD_LEVELS:
            amounts[served] = levels
            return Resource(amounts, np.floor(end + 1e-6))
    return None


def backhauls_in_levels(arrays: ProblemArrays, loads: Sequence[Resource]) -> Resource | None:
    """The deliveries have the first levels and the pickups the others, so one resource keeps both limits."""
    halves, collecting = [], arrays.has_pickup
    for served in all_customers(arrays) & ~collecting, collecting:
        load = next((load for load in loads if load.is_load and load.amounts[served].any()), None)
        if load is None or (levels := load_in_levels(load, served)) is None:
            return None
        halves.append(levels)
    out, back = halves
    windows = np.where(collecting, out.end, 0), np.where(collecting, inf, out.end - out.amounts)
    return Resource(out.amounts + back.amounts, out.end + back.end, 0, *windows)


def clock_in_levels(arrays: ProblemArrays, clock: Resource, shortest_legs: np.ndarray) -> Resource | None:
    """A level is no longer than any visit with the way there. None if that makes too many."""
    lags = (clock.amounts + clock.per_time * shortest_legs)[arrays.customers]
    span = max(0, clock.end - clock.start)
    unit = min(lags.min() * (1 - 1e-9), max(np.median(lags) / LEVELS_PER_STOP, span / MOST_TIME_LEVELS))
    return clock.in_units_of(unit) if 0 < unit < inf and span <= unit * (MOST_TIME_LEVELS + 1) else None
