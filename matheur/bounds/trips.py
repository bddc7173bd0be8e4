"""The least that a route on a given course needs to visit each place."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.courses import Course, next_opening, ways_to
from matheur.core.run import Run
from matheur.core.shortest_paths import shortest_paths, shortest_ways


class Trips(NamedTuple):
    """By place."""

    length: np.ndarray
    start: np.ndarray  # of service
    finish: np.ndarray  # of the route
    duration: np.ndarray


def direct_trips(arrays: ProblemArrays, course: Course) -> Trips:
    """Straight to any source, the place and the end. That is the best only where the triangle inequality holds."""
    (out, drive_out), (home, drive_home) = arrays.there_and_back(course.depot)
    if course.end != course.depot:
        home, drive_home = ways_to(arrays, course.end)
    drive_out, drive_home = drive_out / course.speed_factor, drive_home / course.speed_factor
    trips = _trips(arrays, course, out + home, drive_out, drive_out, drive_home)
    if not arrays.has_shipments:
        return trips
    targets = np.flatnonzero(arrays.source >= 0)
    sources, out, drive_out, until_arrival = arrays.source[targets], out.copy(), drive_out.copy(), drive_out.copy()
    way, drive = arrays.travel(sources, targets)
    lag = arrays.service[sources] + drive / course.speed_factor
    out[targets], drive_out[targets] = out[sources] + way, drive_out[sources] + lag
    until_arrival[targets] = trips.start[sources] - course.first_departure + lag
    return _trips(arrays, course, out + home, until_arrival, drive_out, drive_home)


def free_trips(arrays: ProblemArrays, course: Course) -> Trips:
    """As if driving took nothing."""
    return _trips(arrays, course, *np.zeros((4, len(arrays.ids))))


def best_trips(run: Run, arrays: ProblemArrays, course: Course) -> Trips:
    """Along shortest paths."""
    speed, length = course.speed_factor, np.add(*shortest_ways(arrays, run, course, timed=False))
    if not arrays.is_timed:
        return free_trips(arrays, course)._replace(length=length)
    toll, floor = speed * arrays.service, speed * (arrays.hard_earliest - course.first_departure)
    with_waiting = shortest_paths(arrays, run, course.depot, False, 1, toll, floor) / speed
    return _trips(arrays, course, length, with_waiting, *shortest_ways(arrays, run, course, timed=True))


def _trips(
    arrays: ProblemArrays,
    course: Course,
    length: np.ndarray,
    until_arrival: np.ndarray,
    out: np.ndarray,
    home: np.ndarray,
) -> Trips:
    arrival = np.maximum(course.first_departure + until_arrival, arrays.release + out)
    start = next_opening(arrays, np.maximum(arrival, arrays.hard_earliest))
    finish = np.maximum(start + arrays.service + home, course.first_finish)
    return Trips(length, start, finish, out + arrays.service + home)
