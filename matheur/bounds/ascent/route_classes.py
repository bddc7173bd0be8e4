"""A route class is the routes of one base that keep to certain hours. Every route is in one at least.

A route can also be seen as its trips. The last one then stands for the vehicle, and side rows tie the others to it.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.courses import Course, course_of, ways_to
from matheur.core.features import has_timetable
from matheur.partitioning.columns import Columns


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
    working_time: float = inf  # the most that its vehicle can spend on driving, serving and reloading
    vehicles: int = 1  # that a route takes
    is_trip: bool = False

    @property
    def base(self) -> tuple[int, int]:
        return self.course.depot, self.vehicle


def route_classes(arrays: ProblemArrays) -> list[RouteClass]:
    return [routes for base in arrays.bases for routes in _by_breaks(arrays, _whole_class(arrays, *base))]


def trip_classes(arrays: ProblemArrays) -> list[list[RouteClass]]:
    """In groups that drive alike, and differ only in what they cost and take. The clock knows no break."""
    groups: dict[tuple[int, Course], list[RouteClass]] = {}
    for depot, vehicle in arrays.bases:
        whole = _whole_class(arrays, depot, vehicle)
        by_cost = {r.fixed_cost: r for r in sorted(_by_breaks(arrays, whole), key=lambda r: r.working_time)}
        trips = [last._replace(course=whole.course, rest=Break()) for last in by_cost.values()]
        if trips and arrays.max_trips[vehicle] > 1:
            reload, back = arrays.reload_time[depot], whole.course._replace(end=depot)
            trips.append(RouteClass(vehicle, back, arrays.time_cost[vehicle] * reload, Break(), -reload, vehicles=0))
        for routes in trips:
            groups.setdefault((vehicle, routes.course), []).append(routes._replace(is_trip=True))
    return list(groups.values())


def _whole_class(arrays: ProblemArrays, depot: int, vehicle: int) -> RouteClass:
    course = _in_useful_hours(arrays, course_of(arrays, depot, vehicle), arrays.break_duration[vehicle].sum())
    if not has_timetable(arrays):  # any route might as well leave at once
        course = course._replace(last_finish=course.first_departure + arrays.hard_duration[vehicle])
    return RouteClass(vehicle, course, arrays.fixed_cost[vehicle])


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
    classes = [whole]
    if needed:
        rest = max(needed, key=lambda rest: rest.duration)
        classes = [
            whole._replace(fixed_cost=whole.fixed_cost + arrays.time_cost[vehicle] * rest.duration, rest=rest),
            whole._replace(course=course._replace(last_finish=rest.latest)),
            whole._replace(course=course._replace(first_departure=rest.earliest)),
        ]
    classes = [routes._replace(working_time=_working_time(arrays, routes)) for routes in classes]
    return [routes for routes in classes if routes.working_time >= 0]


def _working_time(arrays: ProblemArrays, routes: RouteClass) -> float:
    hours = loosened(routes.course.last_finish) - routes.course.first_departure
    return float(min(hours, loosened(arrays.hard_duration[routes.vehicle])) - routes.rest.duration)


def driven_as(routes: RouteClass, arrays: ProblemArrays, found: Columns) -> tuple[np.ndarray, np.ndarray]:
    """By route: its distance on the class's course, and its driving time at the usual speed."""
    legs, last_stops = np.array(arrays.travel(*found.arcs)), found.start + found.size - 1
    last_legs = last_stops + 1 + np.arange(len(found))
    legs[:, last_legs] = np.array(ways_to(arrays, routes.course.end))[:, found.stops[last_stops]]
    return found.along(legs[0]), found.along(legs[1])


def trips_as(routes: RouteClass, arrays: ProblemArrays, plan: Columns) -> Columns:
    """The plan's trips, with what they cost in a class of trips."""
    is_stop, vehicle = plan.stops >= len(arrays.depots), routes.vehicle
    trips = Columns.from_base(routes.base, np.bincount(plan.trips()[0][is_stop]), plan.stops[is_stop])
    distance, time = driven_as(routes, arrays, trips)
    on_roads = np.flatnonzero(distance < inf)
    trips, distance, time = trips[on_roads], distance[on_roads], time[on_roads]
    pay = arrays.time_cost[vehicle] * (time / routes.course.speed_factor + trips.total(arrays.service))
    return trips.with_costs(routes.fixed_cost + arrays.distance_cost[vehicle] * distance + pay)
