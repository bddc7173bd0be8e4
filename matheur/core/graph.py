"""The problem as a dense graph: which arcs a vehicle could drive at all, and when it could be where."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.run import Run
from matheur.core.shortest_paths import shortest_paths
from matheur.inputs.fields import Kind


class DepotPaths(NamedTuple):
    """By place, for one depot: the least distance and time out and home, and the span in which service can start."""

    out: np.ndarray
    home: np.ndarray
    time_out: np.ndarray
    time_home: np.ndarray  # from the end of service
    soonest: np.ndarray
    last: np.ndarray


class Graph:
    def __init__(self, arrays: ProblemArrays, run: Run | None = None) -> None:
        self.arrays, self.run = arrays, run or Run()
        self.distance, self.time = arrays.matrices()
        self.lag = arrays.service[:, None] + self.time  # from one start of service to the next
        # Once all windows are open, waiting gains nothing; so some cheapest timing of any route ends by then.
        longest = np.max(self.lag, axis=1, where=np.isfinite(self.lag), initial=0)
        self.set_horizon(arrays.values_of(Kind.OPENING).max() + longest.sum())

    def set_horizon(self, horizon: float) -> None:
        self.horizon = float(horizon)
        self._paths: dict[int, DepotPaths] = {}

    def paths(self, depot: int) -> DepotPaths:
        if depot not in self._paths:
            arrays, nothing = self.arrays, np.zeros(len(self.distance))
            out, home, time_out, time_home = (
                shortest_paths(arrays, self.run, depot, backwards, measure, toll, nothing)
                for measure, toll in ((0, nothing), (1, arrays.service))
                for backwards in (False, True)
            )
            soonest = np.maximum(arrays.hard_earliest, arrays.earliest[depot] + time_out)
            closing = min(arrays.latest[depot], self.horizon)
            last = np.minimum(arrays.hard_latest, closing - time_home - arrays.service)
            self._paths[depot] = DepotPaths(out, home, time_out, time_home, soonest, last)
        return self._paths[depot]

    def usable(self, depot: int, vehicle: int) -> np.ndarray:
        """By origin and target. An arc is ruled out only if every route through it breaks a hard limit."""
        arrays, paths = self.arrays, self.paths(depot)
        length = paths.out[:, None] + self.distance + paths.home
        work = paths.time_out[:, None] + self.lag + arrays.service + paths.time_home
        usable = np.isfinite(length) & (length <= loosened(arrays.max_distance[vehicle]))
        usable &= work <= loosened(arrays.hard_duration[vehicle])
        last = loosened(np.maximum(paths.last, -1))
        usable &= paths.soonest[:, None] + self.lag <= last
        if arrays.problem.split == "none":
            usable &= arrays.quantity[:, None] + arrays.quantity <= loosened(arrays.capacity[vehicle])
        closed = paths.soonest > last
        closed[arrays.depots] = np.array(arrays.depots) != depot
        usable[closed], usable[:, closed] = False, False
        np.fill_diagonal(usable, False)
        return usable
