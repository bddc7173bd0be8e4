"""What is known of a problem so far: the incumbent and the best lower bound. Proofs read and write it."""

from collections.abc import Callable, Sequence
from math import ceil, inf

import numpy as np

from matheur.bounds.single_trips import in_single_trips, single_trips_of
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost
from matheur.core.graph import Graph
from matheur.core.results import is_feasible
from matheur.core.run import NO_BOUND, Bound
from matheur.core.tours import Tour
from matheur.partitioning.columns import Columns
from matheur.solution import OPTIMALITY_GAP

MOST_PLACES = 1_600
MOST_ARCS = 3e7  # over all depots and vehicle types
POOLED_PER_CUSTOMER = 3
_DECIMAL_UNITS = 100, 10, 1, 0.1, 0.01, 0.001


class ProofState:
    def __init__(self, arrays: ProblemArrays, gap: float = 0) -> None:
        """For a whole day, the arrays and the tours are those of `single_trips.py`. Only the bound is then of use."""
        self.arrays = arrays = in_single_trips(whole := arrays)
        self.is_relaxed = arrays is not whole
        self.gap = max(0.999 * gap * (not self.is_relaxed), 0.4 * OPTIMALITY_GAP)
        self.tours: Sequence[Tour] = ()
        self.cost, self.bound = inf, NO_BOUND
        self.cost_granularity = _cost_granularity(arrays)
        self.cost_ceiling = inf  # if there is a plan, an optimal one costs less than this
        self.pooled = Columns.of([], [])  # from the search, for the proof to start with
        self.loaded: Sequence[Tour] = ()  # likewise with split orders, where their quantities count too
        self.routes = Columns.of([], [])  # promising ones, from the proof for the search
        self.seconds_left: Callable[[], float] = lambda: inf  # for a step that cannot be paused
        self.whole_edges = True  # whether edge flows go on to their integer program, whose steps can take a minute

    @property
    def is_within_reach(self) -> bool:
        """Whether the problem is small enough for a proof."""
        places = len(self.arrays.ids)
        return bool(places <= MOST_PLACES and self.arrays.may_drive.sum() * places**2 <= MOST_ARCS)

    @property
    def most_pooled(self) -> int:
        """How many of a search's routes a proof should start with."""
        return POOLED_PER_CUSTOMER * len(self.arrays.customers)

    @property
    def cutoff(self) -> float:
        """A proof may overlook every plan that costs more."""
        if self.cost == inf:
            return self.cost_ceiling
        return min(self.cost * (1 - self.gap), self.cost - 0.99 * self.cost_granularity if self.gap < 1e-6 else inf)

    def update_incumbent(self, tours: Sequence[Tour]) -> None:
        """A plan that is none would only end the proof too soon, so that of a relaxation needs no check."""
        tours = single_trips_of(tours) if self.is_relaxed else tours
        cost = total_cost(self.arrays, tours)
        if cost < self.cost and (self.is_relaxed or is_feasible(self.arrays, tours)):
            self.tours, self.cost = tours, cost

    def raise_bound(self, value: float, source: str) -> None:
        if value >= self.cost_ceiling:
            value = inf
        elif self.cost_granularity and value > -inf:
            value = self.cost_granularity * ceil(value * (1 - 1e-9) / self.cost_granularity - 1e-4)
        if value > self.bound.value:
            self.bound = Bound(value, source)

    def limit_cost(self, graph: Graph) -> None:
        """Without splits, a route per customer on the longest road, with every penalty for as long as can be."""
        arrays, longest = self.arrays, graph.longest_road
        penalties = arrays.soft_penalties.sum() * (graph.horizon - arrays.latest.min(initial=0))
        route = arrays.fixed_cost.max() + 2 * longest * arrays.distance_cost.max() + penalties
        route += arrays.time_cost.max() * graph.horizon
        self.cost_ceiling = 1 + 1.01 * (route * len(arrays.customers) + arrays.skip_penalty[arrays.optional].sum())


def _cost_granularity(arrays: ProblemArrays) -> float:
    """An amount of which every plan's cost is a whole multiple, or 0."""

    def unit(values: np.ndarray) -> float:
        values = values[np.isfinite(values)]
        return next((u for u in _DECIMAL_UNITS if np.allclose(values / u, np.round(values / u), 1e-14, 0)), 0)

    if arrays.soft_times or arrays.time_cost.any() or (arrays.distances is not None and len(arrays.ids) > 1_500):
        return 0
    rounding = {"none": 0, "nearest": 1, "truncate1": 0.1}[arrays.problem.rounding] / arrays.units.length
    length = rounding if arrays.distances is None else unit(arrays.distances)
    return min(length * unit(arrays.distance_cost), unit(arrays.fixed_cost), unit(arrays.skip_penalty))
