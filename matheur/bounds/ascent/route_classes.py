"""A route class is the routes of one base that keep to certain hours. Every route is in one at least."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.courses import Course, course_of, ways_to
from matheur.core.features import has_timetable


class Break(NamedTuple):
    earliest: float = inf
    latest: float = inf
    duration: float = 0

    def opening(self, moment: Any) -> Any:
        """The soonest that a clock which stands still during the break can show at that moment."""
        return np.maximum(moment - self.duration, np.minimum(moment, self.earliest))

    def deadline(self, moment: Any) -> Any:
        """And the latest."""
        return np.maximum(moment - self.duration, np.minimum(moment, self.latest))


class RouteClass(NamedTuple):
    vehicle: int
    course: Course
    fixed_cost: float  # with the pay for the break
    rest: Break = Break()

    @property
    def base(self) -> tuple[int, int]:
        return self.course.depot, self.vehicle


def route_classes(arrays: ProblemArrays) -> list[RouteClass]:
    classes = []
    for depot, vehicle in arrays.bases:
        course = _in_useful_hours(arrays, course_of(arrays, depot, vehicle), arrays.break_duration[vehicle].sum())
        if not has_timetable(arrays):  # any route might as well leave at once
            course = course._replace(last_finish=course.first_departure + arrays.hard_duration[vehicle])
        whole = RouteClass(vehicle, course, arrays.fixed_cost[vehicle])
        classes += _by_breaks(arrays, whole)
    return [routes for routes in classes if routes.course.first_departure <= loosened(routes.course.last_finish)]


def _in_useful_hours(arrays: ProblemArrays, course: Course, resting: float) -> Course:
    """Any route can be moved into them, by leaving out its waiting before the first stop and after the last."""
    customers = arrays.customers
    out, home = arrays.travel(course.depot, np.array(customers))[1], ways_to(arrays, course.end)[1][customers]
    departures = (arrays.hard_earliest[customers] - out / course.speed_factor)[out < inf]
    finishes = ((arrays.hard_latest + arrays.service)[customers] + home / course.speed_factor)[home < inf]
    return course._replace(
        first_departure=max(course.first_departure, departures.min() - resting if len(departures) else 0),
        last_finish=min(course.last_finish, finishes.max(initial=0) + resting),
    )


def _by_breaks(arrays: ProblemArrays, whole: RouteClass) -> list[RouteClass]:
    """A route takes its vehicle's longest break, unless it ends soon enough or begins late enough."""
    vehicle, course = whole.vehicle, whole.course
    fields = arrays.break_earliest[vehicle], arrays.break_latest[vehicle], arrays.break_duration[vehicle]
    breaks = (Break(*values) for values in zip(*fields, strict=True))
    needed = [rest for rest in breaks if course.first_departure < rest.earliest and rest.latest < course.last_finish]
    if not needed:
        return [whole]
    rest = max(needed, key=lambda rest: rest.duration)
    return [
        whole._replace(fixed_cost=whole.fixed_cost + arrays.time_cost[vehicle] * rest.duration, rest=rest),
        whole._replace(course=course._replace(last_finish=rest.latest)),
        whole._replace(course=course._replace(first_departure=rest.earliest)),
    ]
