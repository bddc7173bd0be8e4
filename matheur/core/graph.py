"""Which arcs a vehicle could drive at all, and when it could be where."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Tables, loosened
from matheur.core.run import Run
from matheur.core.shortest_paths import shortest_ways


class Ways(NamedTuple):
    """By place, for one depot: the least distance and time out and home, and the span in which service can start."""

    out: np.ndarray
    home: np.ndarray
    time_out: np.ndarray
    time_home: np.ndarray  # from the end of service
    soonest: np.ndarray
    last: np.ndarray


class Roads:
    def __init__(self, tables: Tables, run: Run | None = None) -> None:
        self.tables, self.run = tables, run or Run()
        self.distance, self.time = tables.matrices()
        self.gap = tables.service[:, None] + self.time  # from one start of service to the next
        # Once all windows are open, waiting gains nothing; so some cheapest timing of any route ends by then.
        longest = np.max(self.gap, axis=1, where=np.isfinite(self.gap), initial=0)
        self.set_horizon(tables.earliest.max() + longest.sum())

    def set_horizon(self, horizon: float) -> None:
        self.horizon = float(horizon)
        self._ways: dict[int, Ways] = {}

    def ways(self, depot: int) -> Ways:
        if depot not in self._ways:
            tables, nothing = self.tables, np.zeros(len(self.distance))
            out, home, time_out, time_home = (
                shortest_ways(tables, self.run, depot, backwards, measure, toll, nothing)
                for measure, toll in ((0, nothing), (1, tables.service))
                for backwards in (False, True)
            )
            soonest = np.maximum(tables.hard_earliest, tables.earliest[depot] + time_out)
            closing = min(tables.latest[depot], self.horizon)
            last = np.minimum(tables.hard_latest, closing - time_home - tables.service)
            self._ways[depot] = Ways(out, home, time_out, time_home, soonest, last)
        return self._ways[depot]

    def usable(self, depot: int, vehicle: int) -> np.ndarray:
        """By origin and target. An arc is ruled out only if every route through it breaks a hard limit."""
        tables, ways = self.tables, self.ways(depot)
        length = ways.out[:, None] + self.distance + ways.home
        work = ways.time_out[:, None] + self.gap + tables.service + ways.time_home
        usable = np.isfinite(length) & (length <= loosened(tables.max_distance[vehicle]))
        usable &= work <= loosened(tables.hard_duration[vehicle])
        last = loosened(np.maximum(ways.last, -1))
        usable &= ways.soonest[:, None] + self.gap <= last
        if tables.problem.split == "none":
            usable &= tables.size[:, None] + tables.size <= loosened(tables.capacity[vehicle])
        closed = ways.soonest > last
        closed[tables.depots] = np.array(tables.depots) != depot
        usable[closed], usable[:, closed] = False, False
        np.fill_diagonal(usable, False)
        return usable
