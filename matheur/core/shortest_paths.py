"""Shortest paths to and from a depot. Without the triangle inequality they may pass other customers."""

from math import inf

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.courses import Course
from matheur.core.run import OutOfTime, Run


def shortest_paths(
    arrays: ProblemArrays, run: Run, depot: int, backwards: bool, measure: int, toll: np.ndarray, floor: np.ndarray
) -> np.ndarray:
    """The least distance (measure 0) or time (1) to each place, by way of customers, and of depots only to reload.

    Passing a place costs its `toll`, and no place is reached before its `floor`.
    """
    everyone = np.arange(len(arrays.ids))
    least, unsettled = np.full(len(everyone), inf), (everyone >= len(arrays.depots)) | arrays.may_reload
    unsettled[depot] = False
    here, spent = depot, 0.0
    for step in range(1 if arrays.is_metric else int(unsettled.sum()) + arrays.may_reload):
        if step % 256 == 255 and run.seconds_left <= 0:
            raise OutOfTime
        legs = (arrays.travel(everyone, here) if backwards else arrays.travel(here, everyone))[measure]
        least = np.minimum(least, np.maximum(spent + legs, floor))
        here = int(np.argmin(np.where(unsettled, least, inf)))
        if not unsettled[here]:
            break
        unsettled[here], spent = False, least[here] + toll[here]
    least[depot] = 0
    return least


def shortest_ways(arrays: ProblemArrays, run: Run, course: Course, timed: bool) -> tuple[np.ndarray, np.ndarray]:
    """By place: the least distance or time from the course's depot, and to its end. Both are 0 for the depot."""
    nothing, speed = np.zeros(len(arrays.ids)), course.speed_factor if timed else 1
    toll = arrays.service * speed if timed else nothing
    out = shortest_paths(arrays, run, course.depot, False, int(timed), toll, nothing)
    home = nothing if course.end is None else shortest_paths(arrays, run, course.end, True, int(timed), toll, nothing)
    home[course.depot] = 0
    return out / speed, home / speed


def all_shortest_paths(arrays: ProblemArrays, distances: np.ndarray) -> np.ndarray:
    """Between all places, in cubic time."""
    shortest = distances.copy()
    for via in () if arrays.is_metric else arrays.customers:
        np.minimum(shortest, shortest[:, via, None] + shortest[via], out=shortest)
    return shortest
