"""The exact evaluator: whether a route keeps its limits, when it does what, and what it costs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Limits, ProblemArrays
from matheur.core.breaks import Breaks, Timeline, break_starts, cheapest_placement, quickest_placement
from matheur.core.courses import course_of, legs_of
from matheur.core.timing import Waiting, Windows, cheapest_shifts, cost_of_shifts, least_wait, window_costs
from matheur.core.tours import Tour, trips_in
from matheur.core.window_choice import Choices, cheapest_choice, quickest_choice

NOISE = 1e-9


class Schedule(NamedTuple):
    """By leg of a route. The last leg leads to its end, and others may lead to a reload."""

    departures: np.ndarray
    distances: np.ndarray
    arrivals: np.ndarray
    waits: np.ndarray
    starts: np.ndarray  # of service at the leg's end; the last is when the route ends
    costs: np.ndarray  # with the time until the next leg, and the penalty for the window
    cost: float  # of the whole route
    breaks: list[float | None]  # when each of the vehicle's starts


class StatedTimes(NamedTuple):
    starts: Sequence[float]  # the departure, then each service and reload
    breaks: Sequence[float | None] = ()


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
        self.stops, self.trips = stops, trips_in(depot, stops)
        self.reloads = [trip.start for trip in self.trips[1:]]  # their positions
        self.service = arrays.service[self.path]
        self.service[self.reloads] = arrays.reload_time[depot]
        self.work = np.append(0, np.cumsum(self.service[:-1] + self.time))  # before each position
        self.breaks = np.flatnonzero(arrays.break_earliest[vehicle] > self.course.first_departure)  # it may need these
        self.has_choices = bool(arrays.closed_from.size and (arrays.closed_from[self.path] < inf).any())

    def keeps_hard_limits(self) -> bool:
        """All but those on the load."""
        arrays, vehicle = self.arrays, self.vehicle
        if not self.has_roads or self.distance.sum() > arrays.loose.max_distance[vehicle]:
            return False
        if len(self.stops) - len(self.reloads) > arrays.max_stops[vehicle] or not self._has_sound_trips():
            return False
        if not arrays.qualified(self.path, vehicle).all():
            return False
        if len(self.breaks):
            return quickest_placement(self.timeline()) is not None
        limits = self._openings(arrays.hard_earliest), self._closings(arrays.loose.hard_latest, arrays.loose)
        if self.has_choices:
            chosen = quickest_choice(choices := self._choices())
            limits = choices.hard_limits(chosen, chosen)
        wait = least_wait(*limits)
        return bool(wait < inf and self.work[-1] + wait <= arrays.loose.hard_duration[vehicle])

    def _has_sound_trips(self) -> bool:
        """Not too many, none empty or with a customer twice, and each shipment whole and in order on one of them."""
        arrays, trips = self.arrays, [self.stops[trip] for trip in self.trips]
        if len(trips) > arrays.max_trips[self.vehicle] or (self.reloads and not all(map(len, trips))):
            return False
        if any(len(set(trip)) < len(trip) for trip in trips):
            return False
        for trip in trips if arrays.has_shipments else ():
            positions = {stop: position for position, stop in enumerate(trip)}
            for stop, position in positions.items():
                partner = arrays.partner[stop]
                if partner >= 0 and (
                    partner not in positions or (position < positions[partner]) != arrays.is_source[stop]
                ):
                    return False
        return True

    def timeline(self) -> Timeline:
        arrays, own = self.arrays, (self.vehicle, self.breaks)
        moments = arrays.break_earliest[own], arrays.break_latest[own], arrays.loose.break_latest[own]
        drives = self.time[:-1] if self.course.end is None else self.time
        breaks = Breaks(*moments, arrays.break_duration[own])
        return Timeline(self._choices(), self.windows(), self.waiting(), self._most_wait(), self.work, drives, breaks)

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
        return cheapest_choice(self._choices(), windows, self.waiting(), self._most_wait())

    def cheapest_times(self) -> tuple[np.ndarray, list[float | None]]:
        """By position, and when each of the vehicle's breaks starts."""
        starts: list[float | None] = [None] * len(self.arrays.problem.vehicle_types[self.vehicle].breaks)
        if not len(self.breaks):
            return self.cheapest_shifts(self.windows())[0] + self.work, starts
        timed = cheapest_placement(line := self.timeline())
        for number, start in zip(self.breaks, break_starts(line, timed), strict=False):
            starts[number] = start
        return timed.shifts + self.work, starts

    def _most_wait(self) -> float:
        return float(self.arrays.loose.hard_duration[self.vehicle] - self.work[-1])

    def cost_without_waiting(self) -> float:
        arrays, vehicle = self.arrays, self.vehicle
        driving = arrays.fixed_cost[vehicle] + arrays.distance_cost[vehicle] * self.distance.sum()
        return float(driving + arrays.time_cost[vehicle] * self.work[-1])

    def _openings(self, by_place: np.ndarray) -> np.ndarray:
        moments = by_place[self.path]
        moments[0], moments[-1] = self.course.first_departure, self.course.first_finish
        for trip in self.trips if self.reloads or self.arrays.has_releases else ():
            release = self.arrays.release[self.path[1:][trip]].max(initial=0)
            moments[trip.start] = max(release, self.course.first_departure) - self.service[trip.start]
        return moments - self.work

    def _closings(self, by_place: np.ndarray, limits: ProblemArrays | Limits) -> np.ndarray:
        moments, course = by_place[self.path], course_of(self.arrays, self.course.depot, self.vehicle, limits)
        moments[0], moments[-1] = course.last_departure, course.last_finish
        moments[self.reloads] -= self.service[self.reloads]
        return moments - self.work

    def _choices(self) -> Choices:
        arrays, path, work = self.arrays, self.path, self.work[:, None]
        reopens = arrays.closed_until[path]
        opens = np.column_stack([self._openings(arrays.hard_earliest), np.where(reopens > 0, reopens - work, -inf)])
        closes = []
        for limits in arrays, arrays.loose:
            last = self._closings(limits.hard_latest, limits)[:, None]
            closes.append(np.minimum(np.hstack([limits.closed_from[path] - work, last]), last))
        return Choices(np.maximum.accumulate(opens, axis=1), *closes)


def schedule_of(arrays: ProblemArrays, tour: Tour, stated: StatedTimes | None = None) -> Schedule:
    """With the cheapest timing, or else with the stated one.

    A tour that breaks a rule is timed all the same, for `check` to judge.
    """
    drive = _Drive(arrays, *tour[:3])
    if stated is None:
        times, breaks = drive.cheapest_times()
    else:
        times, breaks = np.append(stated.starts, inf), list(stated.breaks)
    taken = [
        (start, span)
        for start, span in zip(breaks, arrays.break_duration[tour.vehicle], strict=False)
        if start is not None
    ]
    arrivals = times[:-1] + drive.service[:-1] + drive.time
    unrested = arrivals.copy()
    rest, ready = np.zeros(len(arrivals)), arrivals.copy()
    for start, duration in sorted(taken):
        leg = int(np.argmax(start + duration / 2 <= times[1:]))
        arrivals[leg] += duration * (start < arrivals[leg] - NOISE)
        rest[leg], ready[leg] = rest[leg] + duration, max(ready[leg], start) + duration
    if stated is not None or len(drive.breaks):
        times[-1] = max(ready[-1], drive.course.first_finish)
    shifts, departures = times - drive.work, times + drive.service
    costs = arrays.distance_cost[tour.vehicle] * drive.distance
    cost = drive.cost_without_waiting()
    if arrays.soft_times or arrays.time_cost[tour.vehicle]:
        windows = drive.windows()
        costs += window_costs(windows, shifts)[1:] + arrays.time_cost[tour.vehicle] * np.diff(departures)
        cost += cost_of_shifts(windows, drive.waiting(), shifts)
    return Schedule(
        departures=departures[:-1],
        distances=drive.distance,
        arrivals=arrivals,
        waits=np.maximum(0, times[1:] - unrested - rest),
        starts=times[1:],
        costs=costs,
        cost=cost,
        breaks=breaks,
    )


def cost_of(arrays: ProblemArrays, depot: int, vehicle: int, stops: Sequence[int], *, proving: bool = False) -> float:
    """With the cheapest timing; infinite if the route cannot be driven. Loads are not looked at.

    Where that timing is too hard to find, it is the cost of a good one, or with `proving` a lower bound.
    """
    drive = _Drive(arrays, depot, vehicle, stops)
    if not drive.keeps_hard_limits():
        return inf
    cost = drive.cost_without_waiting()
    if not arrays.soft_times and not arrays.time_cost[vehicle]:
        return cost
    if len(drive.breaks):
        timed = cheapest_placement(drive.timeline())
        return cost + (timed.least_cost if proving else timed.cost)
    shifts, doubt = drive.cheapest_shifts(windows := drive.windows())
    return cost + cost_of_shifts(windows, drive.waiting(), shifts) - proving * doubt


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
    visited[[stop for tour in tours for stop in tour.customers]] = True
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
