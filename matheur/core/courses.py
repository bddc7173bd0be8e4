"""A route's course: all that its depot and its vehicle type settle about where and when it drives."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Limits, ProblemArrays, tolerance


class Course(NamedTuple):
    depot: int
    end: int | None  # None if it ends with its last service
    speed_factor: float
    first_departure: float
    last_departure: float
    first_finish: float
    last_finish: float


def course_of(arrays: ProblemArrays, depot: int, vehicle: int, limits: ProblemArrays | Limits | None = None) -> Course:
    """`limits` may be `arrays.loose`."""
    limits, end = limits or arrays, end_of(arrays, depot, vehicle)
    shift_end = limits.shift_end[vehicle]
    return Course(
        depot=depot,
        end=end,
        speed_factor=arrays.speed_factor[vehicle],
        first_departure=max(arrays.earliest[depot], arrays.shift_start[vehicle]),
        last_departure=min(limits.latest[depot], shift_end),
        first_finish=0.0 if end is None else arrays.earliest[end],
        last_finish=min(inf if end is None else limits.latest[end], shift_end),
    )


def widest_course(courses: Sequence[Course]) -> Course:
    """Whatever can be done on any of these courses from one depot, can be done on this one."""
    depots, ends, speeds, first_departures, last_departures, first_finishes, last_finishes = zip(*courses, strict=True)
    departures, finishes = (min(first_departures), max(last_departures)), (min(first_finishes), max(last_finishes))
    return Course(depots[0], ends[0] if len(set(ends)) == 1 else None, max(speeds), *departures, *finishes)


def end_of(arrays: ProblemArrays, depot: int, vehicle: int) -> int | None:
    if not arrays.returns[vehicle]:
        return None
    return depot if arrays.end[vehicle] < 0 else int(arrays.end[vehicle])


def ends_from(arrays: ProblemArrays, depot: int) -> list[int | None]:
    """Of all routes that may leave from the depot."""
    drives = arrays.may_drive[depot]
    ends = np.unique(np.where(arrays.end < 0, depot, arrays.end)[drives & arrays.returns]).tolist()
    return ends if arrays.returns[drives].all() else [*ends, None]


def legs_of(arrays: ProblemArrays, course: Course, stops: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """Distances and times. The last leg leads to the end, and has no length if the route does not return."""
    path = np.array([course.depot, *stops, course.end or 0])
    distance, time = arrays.travel(path[:-1], path[1:])
    if course.end is None:
        distance[-1] = time[-1] = 0
    return distance, time / course.speed_factor


def ways_to(arrays: ProblemArrays, end: int | None) -> tuple[np.ndarray, np.ndarray]:
    """Distance and time from each place to where a route ends, at the usual speed."""
    everyone = np.arange(len(arrays.ids))
    return (np.zeros(len(everyone)), np.zeros(len(everyone))) if end is None else arrays.travel(everyone, end)


def next_opening(arrays: ProblemArrays, moments: np.ndarray) -> np.ndarray:
    """By place: the moment, or if that lies between two of its windows, the start of the later one."""
    closed = moments[:, None] > arrays.closed_from + tolerance(arrays.closed_from)
    return np.maximum(moments, arrays.closed_until.max(axis=1, where=closed, initial=0))
