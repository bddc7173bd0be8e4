"""One route before its times are chosen: whether it can be driven, and what its timing must keep to."""

from collections.abc import Sequence
from math import inf

import numpy as np

from matheur.core.arrays import Limits, ProblemArrays
from matheur.core.breaks import Breaks, Timeline, break_starts, cheapest_placement, quickest_placement
from matheur.core.courses import course_of, legs_of
from matheur.core.timing import Waiting, Windows, cheapest_shifts, least_wait
from matheur.core.tours import trips_in
from matheur.core.window_choice import Choices, cheapest_choice, quickest_choice


class Drive:
    """Arrays by position run from its departure to its end."""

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
        for position in self.reloads:
            self.service[position] = arrays.reload_time[depot]
        self.work = np.append(0, np.cumsum(self.service[:-1] + self.time))  # before each position
        self.breaks = (arrays.break_earliest[vehicle] > self.course.first_departure).nonzero()[0]  # it may need these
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
            for stop in (stop for stop in trip if arrays.partner[stop] >= 0):
                other = positions.get(arrays.partner[stop])
                if other is None or (positions[stop] < other) != arrays.is_source[stop]:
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
        for position in self.reloads:
            moments[position] -= self.service[position]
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
