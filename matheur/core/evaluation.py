"""The exact evaluator: whether a route keeps its limits, when it does what, and what it costs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Limits, ProblemArrays
from matheur.core.courses import course_of, legs_of
from matheur.core.timing import Waiting, Windows, cheapest_shifts, cost_of_shifts, least_wait, window_costs
from matheur.core.tours import Tour
from matheur.core.window_choice import Choices, cheapest_choice, quickest_choice


class Schedule(NamedTuple):
    """By leg of a route. The last leg leads to its end."""

    departures: np.ndarray
    distances: np.ndarray
    arrivals: np.ndarray
    waits: np.ndarray
    starts: np.ndarray  # of service at the leg's end; the last is when the route ends
    costs: np.ndarray  # with the time until the next leg, and the penalty for the window
    cost: float  # of the whole route


class _Drive:
    """A route before its times are chosen. Arrays by position run from its departure to its end."""

    def __init__(self, arrays: ProblemArrays, depot: int, vehicle: int, stops: Sequence[int]) -> None:
        self.arrays, self.vehicle, self.course = arrays, vehicle, course_of(arrays, depot, vehicle)
        self.path = np.array([depot, *stops, depot])
        distance, time = legs_of(arrays, self.course, stops)
        self.has_roads = bool(distance.sum() < inf)
        self.distance, self.time = (
            legs if self.has_roads else np.nan_to_num(legs, posinf=0) for legs in (distance, time)
        )
        self.work = np.append(0, np.cumsum(arrays.service[self.path[:-1]] + self.time))  # before each position
        self.has_choices = bool(arrays.closed_from.size and (arrays.closed_from[self.path] < inf).any())

    def keeps_hard_limits(self) -> bool:
        """All but those on the load."""
        arrays, vehicle = self.arrays, self.vehicle
        if not self.has_roads or self.distance.sum() > arrays.loose.max_distance[vehicle]:
            return False
        if len(self.path) - 2 > arrays.max_stops[vehicle] or not arrays.qualified(self.path, vehicle).all():
            return False
        limits = self._openings(arrays.hard_earliest), self._closings(arrays.loose.hard_latest, arrays.loose)
        if self.has_choices:
            chosen = quickest_choice(choices := self._choices())
            limits = choices.hard_limits(chosen, chosen)
        wait = least_wait(*limits)
        return bool(wait < inf and self.work[-1] + wait <= arrays.loose.hard_duration[vehicle])

    def windows(self) -> Windows:
        arrays = self.arrays
        penalties = arrays.early_penalty[self.path], arrays.late_penalty[self.path]
        return Windows(self._openings(arrays.earliest), self._closings(arrays.latest, arrays), *penalties)

    def waiting(self) -> Waiting:
        arrays, vehicle = self.arrays, self.vehicle
        allowed = arrays.max_duration[vehicle] - self.work[-1]
        return Waiting(arrays.time_cost[vehicle], allowed, arrays.overtime_penalty[vehicle])

    def cheapest_shifts(self, windows: Windows) -> tuple[np.ndarray, float]:
        """And by how much they may miss the least cost."""
        if not self.has_choices:
            return cheapest_shifts(windows, self.waiting()), 0.0
        most_wait = self.arrays.loose.hard_duration[self.vehicle] - self.work[-1]
        return cheapest_choice(self._choices(), windows, self.waiting(), most_wait)

    def cost_without_waiting(self) -> float:
        arrays, vehicle = self.arrays, self.vehicle
        driving = arrays.fixed_cost[vehicle] + arrays.distance_cost[vehicle] * self.distance.sum()
        return float(driving + arrays.time_cost[vehicle] * self.work[-1])

    def _openings(self, by_place: np.ndarray) -> np.ndarray:
        moments = by_place[self.path]
        moments[0], moments[-1] = self.course.first_departure, self.course.first_finish
        return moments - self.work

    def _closings(self, by_place: np.ndarray, limits: ProblemArrays | Limits) -> np.ndarray:
        moments, course = by_place[self.path], course_of(self.arrays, self.course.depot, self.vehicle, limits)
        moments[0], moments[-1] = course.last_departure, course.last_finish
        return moments - self.work

    def _choices(self) -> Choices:
        arrays, path, work = self.arrays, self.path, self.work[:, None]
        opens = np.column_stack([self._openings(arrays.hard_earliest), arrays.closed_until[path] - work])
        closes = []
        for limits in arrays, arrays.loose:
            last = self._closings(limits.hard_latest, limits)[:, None]
            closes.append(np.minimum(np.hstack([limits.closed_from[path] - work, last]), last))
        return Choices(np.maximum.accumulate(opens, axis=1), *closes)


def schedule_of(arrays: ProblemArrays, tour: Tour, starts: Sequence[float] | None = None) -> Schedule:
    """With the cheapest timing, or else with these times for the departure and each start of service.

    A tour that breaks a rule is timed all the same, for `check` to judge.
    """
    drive = _Drive(arrays, *tour[:3])
    windows, service = drive.windows(), arrays.service[drive.path]
    if starts is None:
        times = drive.cheapest_shifts(windows)[0] + drive.work
    else:
        times = np.append(starts, max(starts[-1] + service[-2] + drive.time[-1], drive.course.first_finish))
    shifts, departures = times - drive.work, times + service
    arrivals = departures[:-1] + drive.time
    costs = arrays.distance_cost[tour.vehicle] * drive.distance
    cost = drive.cost_without_waiting()
    if arrays.soft_times or arrays.time_cost[tour.vehicle]:
        costs += window_costs(windows, shifts)[1:] + arrays.time_cost[tour.vehicle] * np.diff(departures)
        cost += cost_of_shifts(windows, drive.waiting(), shifts)
    return Schedule(
        departures=departures[:-1],
        distances=drive.distance,
        arrivals=arrivals,
        waits=np.maximum(0, times[1:] - arrivals),
        starts=times[1:],
        costs=costs,
        cost=cost,
    )


def cost_of(arrays: ProblemArrays, depot: int, vehicle: int, stops: Sequence[int], *, proving: bool = False) -> float:
    """With the cheapest timing; infinite if the route cannot be driven. Loads are not looked at.

    Where that timing is too hard to find, it is the cost of a good one, or with `proving` a lower bound.
    """
    drive = _Drive(arrays, depot, vehicle, stops)
    if not drive.keeps_hard_limits():
        return inf
    cost = drive.cost_without_waiting()
    if arrays.soft_times or arrays.time_cost[vehicle]:
        shifts, doubt = drive.cheapest_shifts(windows := drive.windows())
        cost += cost_of_shifts(windows, drive.waiting(), shifts) - proving * doubt
    return cost


def cost_of_routes(arrays: ProblemArrays, tours: Iterable[Tour]) -> float:
    return sum(times * cost_of(arrays, *route) for route, times in Counter(tour[:3] for tour in tours).items())


def cost_of_skipping(arrays: ProblemArrays, tours: Iterable[Tour]) -> float:
    """The penalties of the optional customers whom the tours do not visit."""
    if not arrays.optional.any():
        return 0.0
    return float(arrays.skip_penalty[arrays.optional & ~visited_by(arrays, tours)].sum())


def total_cost(arrays: ProblemArrays, tours: Sequence[Tour] | None) -> float:
    """Infinite without a plan."""
    return inf if tours is None else cost_of_routes(arrays, tours) + cost_of_skipping(arrays, tours)


def visited_by(arrays: ProblemArrays, tours: Iterable[Tour]) -> np.ndarray:
    """By place."""
    visited = np.zeros(len(arrays.ids), bool)
    visited[[stop for tour in tours for stop in tour.stops]] = True
    return visited


def has_room(arrays: ProblemArrays, stops: Sequence[int], quantities: np.ndarray | None = None) -> np.ndarray:
    """By vehicle type: whether it holds the load on every leg, with these quantities or else with whole orders."""
    return np.asarray((arrays.loads.peak(stops, quantities) <= arrays.loads.max_load).all(axis=1))


def has_room_for_some(arrays: ProblemArrays, stops: Sequence[int]) -> np.ndarray:
    """As `has_room`, with nothing of the orders that may be split."""
    return has_room(arrays, stops, (arrays.quantity[list(stops)] * arrays.one_visit[list(stops)]))


def is_drivable(arrays: ProblemArrays, depot: int, vehicle: int, stops: Sequence[int]) -> bool:
    """Whether the roads exist, and all hard limits but those on the load can be kept."""
    return _Drive(arrays, depot, vehicle, stops).keeps_hard_limits()
