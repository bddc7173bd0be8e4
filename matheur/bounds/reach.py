"""Which depots and vehicles could serve each customer at all, if nobody else needed serving."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from matheur.bounds.trips import Trips
from matheur.core.arrays import ProblemArrays, tolerance
from matheur.core.courses import Course, course_of, widest_course
from matheur.core.loads import shares
from matheur.inputs.errors import figure, named

MOST_TRIALS = 3e6  # places times bases; past this, the vehicles of a depot are tried as one with the best of each
MOST_COURSES = 20  # likewise, where each takes its own shortest paths

LimitOf = Callable[[np.ndarray], Any]  # picks those of some vehicle types from limits by type


def exceeds(value: Any, limit: Any) -> np.ndarray:
    """A proof must hold against every plan that `check` would pass."""
    return np.asarray(value > limit + tolerance(limit))


class Obstacle(NamedTuple):
    """What is needed, and the limit that may be too low for it. Both broadcast over vehicles and places."""

    needed: Any
    limit: Any
    wording: str

    def explain(self) -> str:
        needed = float(self.needed)
        return self.wording.format(needed=figure(round(needed, 4) if needed > 1 else needed), limit=figure(self.limit))


class Reach:
    """Whoever is marked may be able to deliver something. Whoever is not certainly cannot."""

    def __init__(
        self,
        arrays: ProblemArrays,
        trips_on: Callable[[ProblemArrays, Course], Trips],
        has_time: Callable[[], bool] = lambda: True,
    ) -> None:
        self.arrays, self.trips_on, self.has_time, places = arrays, trips_on, has_time, len(arrays.ids)
        self.largest_indivisible, smallest_indivisible = _indivisible_parts(arrays)
        unit = np.minimum(arrays.quantity, arrays.whole_units)
        self._least_share = shares(np.maximum(smallest_indivisible, unit), arrays.quantity)  # that a visit can bring
        self._explained_trips = cache(partial(trips_on, arrays))  # those of all depots would not fit in memory
        self.vast = places * arrays.may_drive.sum() > MOST_TRIALS
        self.room = np.full((len(arrays.depots), places), -np.inf).T  # of the largest vehicle that can get there
        self.by_vehicle = np.zeros((places, len(arrays.vehicles)), bool)
        traits = arrays.end, arrays.returns, arrays.speed_factor, arrays.shift_start, arrays.shift_end
        self._course_number = np.unique(np.column_stack(traits), axis=0, return_inverse=True)[1].ravel()
        for depot in arrays.active_depots:
            for course, kinds in self._courses(depot):
                self._try_course(course, kinds)
        self.by_depot = self.holds(smallest_indivisible)
        if self.vast:
            self.by_vehicle[:] = np.outer(self.by_depot.any(axis=1), arrays.count > 0)
        self.by_vehicle &= ~exceeds(smallest_indivisible[:, None], arrays.capacity)

    def holds(self, amounts: np.ndarray) -> np.ndarray:
        """By place and depot: whether a vehicle that can get there has room for this amount in one piece."""
        return (amounts - tolerance(amounts))[:, None] <= self.room

    @property
    def lost(self) -> list[int]:
        """The required customers whom no plan can serve."""
        return np.flatnonzero(self.arrays.required & ~self.holds(self.largest_indivisible).any(axis=1)).tolist()

    def _courses(self, depot: int) -> list[tuple[Course, np.ndarray]]:
        """Each with the vehicle types that drive it."""
        kinds = np.flatnonzero(self.arrays.may_drive[depot])
        groups = [kinds[self._course_number[kinds] == number] for number in np.unique(self._course_number[kinds])]
        courses = [course_of(self.arrays, depot, group[0]) for group in groups]
        if self.vast or (len(courses) > MOST_COURSES and not self.arrays.is_metric):
            return [(widest_course(courses), kinds)]
        return list(zip(courses, groups, strict=True))

    def _try_course(self, course: Course, kinds: np.ndarray) -> None:
        arrays, depot, trips = self.arrays, course.depot, self.trips_on(self.arrays, course)

        def limit(by_vehicle: np.ndarray) -> np.ndarray:
            return by_vehicle[kinds].max(axis=0, keepdims=True) if self.vast else by_vehicle[kinds]

        able = np.isfinite(trips.length) & limit(arrays.meets_needs.T)[:, arrays.need_set]
        for obstacle in chain(
            _in_the_vehicle(arrays, self._least_share, lambda limits: limit(limits)[:, None], slice(None)),
            _on_the_way(arrays, course, trips, lambda limits: limit(limits)[:, None], slice(None)),
        ):
            able &= ~exceeds(obstacle.needed, obstacle.limit)
        if arrays.limited_supply:
            lacking = exceeds(arrays.demand, arrays.stock[depot]).any(axis=1)
            able &= ~(arrays.one_visit & (lacking | exceeds(arrays.quantity, arrays.depot_capacity[depot])))
        capacity = limit(arrays.loads.capacity)
        capacity[:, 1:] += tolerance(capacity[:, 1:])
        room = arrays.loads._replace(capacity=capacity).room(slice(None), np.arange(len(capacity))[:, None])
        self.room[:, depot] = np.maximum(self.room[:, depot], np.where(able, room, -np.inf).max(axis=0))
        if not self.vast:
            self.by_vehicle[:, kinds] |= able.T

    def why_not(self, depot: int, vehicle: int, customer: int) -> str:
        arrays, course = self.arrays, course_of(self.arrays, depot, vehicle)
        if not arrays.qualified(customer, vehicle):
            ends = (end - len(arrays.depots) for end in (customer, arrays.partner[customer]) if end >= 0)
            needs = dict.fromkeys(need for end in ends for need in arrays.problem.customers[end].needs)
            lacking = (need for need in needs if need not in arrays.problem.vehicle_types[vehicle].skills)
            return f"the vehicle lacks the {named('skill', lacking)}"
        trips = self._explained_trips(course)
        if np.isinf(trips.length[customer]):
            return "no roads lead there" + (
                "" if course.end is None else " and back" if course.end == depot else " and on"
            )
        obstacles = self._obstacles(course, vehicle, customer, trips)
        return next(obstacle.explain() for obstacle in obstacles if exceeds(obstacle.needed, obstacle.limit))

    def _obstacles(self, course: Course, vehicle: int, customer: int, trips: Trips) -> Iterator[Obstacle]:
        """Those of the vehicle, then those of the times, then those of the depot's supply."""
        arrays, own = self.arrays, itemgetter(vehicle)
        what = "its order" if arrays.one_visit[customer] else "a product in its order"
        too_large = what + " is {needed}, above the capacity of {limit}, and may not be split"
        yield Obstacle(self.largest_indivisible[customer], arrays.capacity[vehicle], too_large)
        share = np.maximum(self._least_share, shares(self.largest_indivisible, arrays.quantity))
        yield from _in_the_vehicle(arrays, share, own, customer)
        yield from _on_the_way(arrays, course, trips, own, customer)
        too_much = "its order is {needed}, above the depot's capacity of {limit}"
        yield Obstacle(arrays.quantity[customer], arrays.depot_capacity[course.depot], too_much)
        for product, stock in enumerate(arrays.stock[course.depot]):
            wording = (
                "it needs {needed}" + _literal(of_product(arrays, product)) + " on one visit, but the stock is {limit}"
            )
            yield Obstacle(arrays.demand[customer, product], stock, wording)


def _indivisible_parts(arrays: ProblemArrays) -> tuple[np.ndarray, np.ndarray]:
    """By place: the largest and the smallest part of its order that must come in one piece."""
    whole = arrays.quantity * arrays.one_visit
    if arrays.problem.split != "by_product":
        return whole, whole
    largest = arrays.demand.max(axis=1)
    smallest = np.minimum(largest, arrays.demand.min(axis=1, where=arrays.demand > 0, initial=np.inf))
    return np.maximum(whole, largest), np.maximum(whole, smallest)


def _in_the_vehicle(arrays: ProblemArrays, share: np.ndarray, limit_of: LimitOf, at: Any) -> Iterator[Obstacle]:
    """For a visit that brings this share of the order. The quantity delivered is judged elsewhere."""
    loads = arrays.loads
    yield Obstacle(1 + (arrays.source[at] >= 0), limit_of(arrays.max_stops), "the max_stops is {limit}")
    for measure, name in enumerate(() if loads.is_plain else loads.names):
        above = "{needed}" + _literal(f" '{name}'" if name else "") + ", above the capacity of {limit}"
        capacity = limit_of(loads.capacity[:, measure])
        if name:
            yield Obstacle(
                (share * loads.delivered[:, measure])[at], capacity, f"what must come in one piece is {above}"
            )
        yield Obstacle(-loads.shipped[at, measure], capacity, f"its shipment is {above}")
        yield Obstacle(loads.collected[at, measure], capacity, f"its pickup is {above}")


def _on_the_way(arrays: ProblemArrays, course: Course, trips: Trips, limit_of: LimitOf, at: Any) -> Iterator[Obstacle]:
    length, start, finish, duration = (needed[at] for needed in trips)
    trip = "a round trip" if course.end == course.depot else "a trip"
    shift = f"the shift starts at {figure(course.first_departure)}"
    so = f"{shift}, so " if course.first_departure > arrays.earliest[course.depot] else ""
    if np.ndim(start) == 0 and arrays.release[at] > course.first_departure:
        so = f"its goods are released at {figure(arrays.release[at])}, so "
    if np.ndim(start) == 0 and arrays.source[at] >= 0:
        so += _literal(f"by way of its source '{arrays.ids[arrays.source[at]]}', ")
    yield Obstacle(
        length, limit_of(arrays.max_distance), trip + " is at least {needed}, above the max_distance of {limit}"
    )
    yield Obstacle(course.first_departure, arrays.latest[course.depot], shift + ", but the depot closes at {limit}")
    too_late = "its goods are released at {needed}, but the depot closes at {limit}"
    yield Obstacle(arrays.release[at], arrays.latest[course.depot], too_late)
    yield Obstacle(
        start, arrays.hard_latest[at], so + "service cannot start before {needed}, but must start by {limit}"
    )
    if course.end is not None:
        end = "the depot" if course.end == course.depot else _literal(f"'{arrays.ids[course.end]}'")
        wording = so + "there is no return before {needed}, but " + end + " closes at {limit}"
        yield Obstacle(finish, arrays.latest[course.end], wording)
    yield Obstacle(finish, limit_of(arrays.shift_end), "no route ends before {needed}, but the shift ends at {limit}")
    too_long = trip + " takes at least {needed}, above the max_duration of {limit}"
    yield Obstacle(duration, limit_of(arrays.hard_duration), too_long)


def of_product(arrays: ProblemArrays, product: int) -> str:
    return f" of '{arrays.products[product]}'" if arrays.products else ""


def _literal(text: str) -> str:
    """Users' text, for the wording of an obstacle."""
    return text.replace("{", "{{").replace("}", "}}")
