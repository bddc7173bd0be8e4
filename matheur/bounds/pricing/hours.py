"""When each place may be served, as `timing.py` needs to know it. Times are those of the middle of a service."""

from math import inf

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.courses import course_of
from matheur.core.features import has_timetable
from matheur.core.graph import Graph
from matheur.kernels.structs import rows


def needs_timing(arrays: ProblemArrays) -> bool:
    """Whether it takes more than the earliest arrival to tell what a route's times cost, and if it can keep them."""
    duration_counts = np.isfinite(arrays.max_duration).any() or arrays.time_cost.any()
    return bool(arrays.soft_times or arrays.closed_from.size or (duration_counts and has_timetable(arrays)))


def new_hours(count: int) -> np.ndarray:
    return rows(count, earliest=float, latest=float, early_penalty=float, late_penalty=float)


def window_counts(arrays: ProblemArrays) -> np.ndarray:
    return 1 + np.isfinite(arrays.closed_from).sum(axis=1)


def hours_of(graph: Graph, depot: int, vehicle: int) -> np.ndarray:
    """By place and window. The depot has two: that of the route's end, then that of its departure."""
    arrays, course = graph.arrays, course_of(graph.arrays, depot, vehicle)
    places, gaps = arrays.closed_from.shape
    hours = new_hours(places * (gaps + 2)).reshape(places, -1)
    hours["early_penalty"], hours["late_penalty"] = arrays.early_penalty[:, None], arrays.late_penalty[:, None]
    hours["earliest"], hours["latest"] = arrays.earliest[:, None], arrays.latest[:, None]
    hours["earliest"][:, 1:-1] = np.maximum(arrays.earliest[:, None], arrays.closed_until)
    hours["latest"][:, :gaps] = np.minimum(arrays.latest[:, None], arrays.closed_from)
    closing = min(course.last_finish, graph.horizon)
    hours[depot, 0] = course.first_finish, closing, inf, inf
    hours[depot, 1] = course.first_departure, min(course.last_departure, closing), inf, inf
    is_hard = hours["late_penalty"] == inf
    hours["latest"][is_hard] = loosened(loosened(hours["latest"][is_hard]))
    for end in "earliest", "latest":
        hours[end] += arrays.service[:, None] / 2
    return hours


def mirrored(hours: np.ndarray, depot: int) -> np.ndarray:
    """As the backward side sees them."""
    mirror = hours.copy()
    mirror["earliest"], mirror["latest"] = -hours["latest"], -hours["earliest"]
    mirror["early_penalty"], mirror["late_penalty"] = hours["late_penalty"], hours["early_penalty"]
    mirror[depot, :2] = mirror[depot, [1, 0]]
    return mirror
