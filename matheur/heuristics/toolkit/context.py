"""What a paper's heuristic works with: the problem, random numbers, the budget, and a place to hand in plans."""

from collections.abc import Callable, Iterator, Sequence
from math import inf

import numpy as np

from matheur.core.run import Run
from matheur.core.tours import Tour
from matheur.heuristics.toolkit.toolkit_problem import ToolkitProblem

Tours = Callable[[], Sequence[Tour]]

POOL_MARGIN = 0.03  # plans up to this far above the best give routes
MOST_POOLED = 50_000  # routes; then those of the dearer plans make room


class SearchContext:
    def __init__(
        self,
        instance: ToolkitProblem,
        run: Run,
        start: Sequence[Tour],
        seed: np.random.SeedSequence,
        pooling: bool = False,
    ) -> None:
        self.instance, self.run, self.start, self.pooling = instance, run, start, pooling
        self.random = np.random.default_rng(seed)
        self.cost, self.passes_made = inf, 0
        self.tours: Sequence[Tour] = []
        self.latest: Sequence[Tour] = []  # an attempt that breaks a limit, to say who stayed unserved
        self.pool: dict[tuple[int, int, tuple[int, ...]], tuple[float, Tour]] = {}  # with the best plan's cost
        # Split by the Pyomo model, which only a method may hand to this engine: where each route of a giant tour ends.
        self.shortest_path: Callable[[np.ndarray], list[int] | None] | None = None

    @property
    def spent(self) -> float:
        return self.run.spent(self.passes_made)

    def passes(self) -> Iterator[int]:
        """The main loop: counts from 1 while there is budget left."""
        while self.spent < 1:
            self.passes_made += 1
            yield self.passes_made

    def while_time_lasts(self, count: int) -> Iterator[int]:
        """For building a population: from 0 to `count`, but at least once."""
        for number in range(count):
            if number and self.run.seconds_left <= 0:
                return
            yield number

    def starting_giant_tours(self) -> list[np.ndarray]:
        """The user's start as a giant tour, if there is one."""
        stops = dict.fromkeys(stop for tour in self.start for stop in tour.stops)
        return [np.array(list(stops))] if stops else []

    def offer(self, cost: float, tours: Tours, new_tours: Tours | None = None) -> bool:
        """The cost is infinite for a plan that breaks a limit. True if this is the best so far.

        `new_tours` spares the pool a look at the routes that a large plan shares with its parent.
        """
        if cost == inf:
            self.latest = self.latest or tours()
            return False
        better = cost < self.cost - 1e-9 * cost
        if better:
            self.cost, self.tours = cost, tours()
        if self.pooling and cost <= self.cost * (1 + POOL_MARGIN):
            self._pool(cost, self.tours if better else (new_tours or tours)())
        return better

    def _pool(self, cost: float, tours: Sequence[Tour]) -> None:
        if len(self.pool) > MOST_POOLED:
            self.pool = dict(sorted(self.pool.items(), key=lambda item: item[1][0])[: MOST_POOLED // 2])
        for tour in tours:
            self.pool[tour[:3]] = min(cost, self.pool.get(tour[:3], (inf,))[0]), tour
