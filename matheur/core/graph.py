"""The problem as a dense graph: which arcs a vehicle could drive at all, and when it could be where."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.courses import Course, course_of, end_of, ends_from, next_opening, ways_to
from matheur.core.run import Run
from matheur.core.shortest_paths import shortest_ways
from matheur.inputs.fields import Kind


class DepotPaths(NamedTuple):
    """By place, on one course: the least distance and time out and to the end, and when service can start."""

    out: np.ndarray
    home: np.ndarray
    time_out: np.ndarray
    time_home: np.ndarray  # from the end of service
    soonest: np.ndarray
    last: np.ndarray


class Legs(NamedTuple):
    """By origin and target. The arc back to a route's own depot stands for the way to wherever it ends."""

    distance: np.ndarray
    lag: np.ndarray  # from one start of service to the next


class Graph:
    """`distance`, `time` and `lag` are the least for any vehicle, laid out like `Legs`."""

    def __init__(self, arrays: ProblemArrays, run: Run | None = None) -> None:
        self.arrays, self.run = arrays, run or Run()
        self.distance, self.time = self._roads = arrays.matrices()
        self.longest_road = np.max(self.distance, where=self.distance < np.inf, initial=0)
        # Once all windows are open, waiting gains nothing; so some cheapest timing of any route ends by then.
        slowest = arrays.service[:, None] + self.time / arrays.speed_factor.min()
        longest = np.max(slowest, axis=1, where=np.isfinite(slowest), initial=0)
        self.set_horizon(arrays.values_of(Kind.OPENING).max() + longest.sum())
        self.is_uniform = not arrays.ends_elsewhere.any() and np.ptp(arrays.speed_factor) == 0  # all have these legs
        if arrays.ends_elsewhere.any():
            self.distance, self.time = self.distance.copy(), self.time.copy()
            for depot in arrays.active_depots:
                ways = [ways_to(arrays, end) for end in ends_from(arrays, depot)]
                self.distance[:, depot], self.time[:, depot] = np.min(ways, axis=0)
        self.time = self.time / arrays.speed_factor.max()
        self.lag = arrays.service[:, None] + self.time

    def set_horizon(self, horizon: float) -> None:
        self.horizon = float(horizon)
        self._paths: dict[Course, DepotPaths] = {}

    def legs(self, depot: int, vehicle: int) -> Legs:
        if self.is_uniform:
            return Legs(self.distance, self.lag)
        arrays, (distance, time) = self.arrays, (matrix.copy() for matrix in self._roads)
        distance[:, depot], time[:, depot] = ways_to(arrays, end_of(arrays, depot, vehicle))
        return Legs(distance, arrays.service[:, None] + time / arrays.speed_factor[vehicle])

    def costs(self, depot: int, vehicle: int) -> np.ndarray:
        """By arc, as if nobody waited. A closed road costs nothing here."""
        distance, lag = self.legs(depot, vehicle)
        costs = self.arrays.distance_cost[vehicle] * np.where(distance < np.inf, distance, 0)
        if time_cost := self.arrays.time_cost[vehicle]:
            costs += time_cost * np.where(distance < np.inf, lag, 0)
        return costs

    def paths(self, depot: int, vehicle: int) -> DepotPaths:
        arrays, course = self.arrays, course_of(self.arrays, depot, vehicle)
        if course not in self._paths:
            out, home = shortest_ways(arrays, self.run, course, timed=False)
            time_out, time_home = shortest_ways(arrays, self.run, course, timed=True)
            soonest = next_opening(arrays, np.maximum(arrays.hard_earliest, course.first_departure + time_out))
            closing = min(course.last_finish, self.horizon)
            last = np.minimum(arrays.hard_latest, closing - time_home - arrays.service)
            last[depot] = closing
            self._paths[course] = DepotPaths(out, home, time_out, time_home, soonest, last)
        return self._paths[course]

    def usable(self, depot: int, vehicle: int) -> np.ndarray:
        """By origin and target. An arc is ruled out only if every route through it breaks a hard limit."""
        arrays, paths, (distance, lag) = self.arrays, self.paths(depot, vehicle), self.legs(depot, vehicle)
        length = paths.out[:, None] + distance + paths.home
        work = paths.time_out[:, None] + lag + arrays.service + paths.time_home
        usable = np.isfinite(length) & (length <= loosened(arrays.max_distance[vehicle]))
        usable &= work <= loosened(arrays.hard_duration[vehicle])
        last = loosened(np.maximum(paths.last, -1))
        usable &= paths.soonest[:, None] + lag <= last
        usable &= self._fit_in_a_row(vehicle)
        closed = (paths.soonest > last) | ~arrays.meets_needs[arrays.need_set, vehicle]
        closed[arrays.depots] = np.array(arrays.depots) != depot
        course = course_of(arrays, depot, vehicle)
        closed |= course.first_departure > loosened(course.last_departure)
        closed |= course.first_finish > loosened(course.last_finish)
        usable[closed], usable[:, closed] = False, False
        np.fill_diagonal(usable, False)
        return usable

    def _fit_in_a_row(self, vehicle: int) -> np.ndarray:
        """By origin and target: whether the vehicle can take what must come whole of both."""
        arrays, loads = self.arrays, self.arrays.loads
        is_stop = np.arange(len(arrays.ids)) >= len(arrays.depots)
        fit = is_stop[:, None] * 1 + is_stop <= arrays.max_stops[vehicle]
        for measure in np.flatnonzero(loads.capacity[vehicle] < np.inf) if arrays.one_visit.any() else ():
            delivered, collected = loads.delivered[:, measure] * arrays.one_visit, loads.collected[:, measure]
            peak = np.maximum(np.maximum(delivered, collected)[:, None] + delivered, collected[:, None] + collected)
            fit &= peak <= loosened(loads.capacity[vehicle, measure])
        return fit
