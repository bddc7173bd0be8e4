"""The problem with the full matrices that the toolkit indexes."""

from functools import cached_property

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.inputs.errors import InputError
from matheur.kernels.magnitudes import magnitudes_of
from matheur.kernels.problem import MOST_PLACES_IN_A_MATRIX, kernel_problem_of

STRICT = 1e6  # times the usual penalty, where a limit may only be broken if there is no other way


def require_dense(arrays: ProblemArrays) -> None:
    if len(arrays.ids) > MOST_PLACES_IN_A_MATRIX:
        raise InputError(
            f"the papers' heuristics take up to {MOST_PLACES_IN_A_MATRIX:,} places, not {len(arrays.ids):,}; "
            "use the method 'hybrid'"
        )


class DenseProblem:
    """A missing road is longer here than any vehicle may drive."""

    def __init__(self, arrays: ProblemArrays) -> None:
        require_dense(arrays)
        self.arrays, self.kernel_problem = arrays, kernel_problem_of(arrays)
        self.distances, self.customers = self.kernel_problem.distances, np.array(arrays.customers)
        self.arc_cost, _, self.penalties = magnitudes_of(arrays, self.kernel_problem)
        self.max_length = self.kernel_problem.vehicles["max_distance"]  # by vehicle type

    @cached_property
    def times(self) -> np.ndarray:
        problem = self.kernel_problem
        return problem.durations if len(problem.durations) else problem.distances * problem.pace

    @cached_property
    def through_depot(self) -> np.ndarray:
        """h(i, j) of Vidal and others: the shortest way from i to j by way of a depot."""
        through = np.full_like(self.distances, np.inf)
        for depot in self.arrays.depots:
            np.minimum(through, self.distances[:, depot, None] + self.distances[depot], out=through)
        return through

    @cached_property
    def depot_distances(self) -> np.ndarray:
        """By depot and place, the mean of both directions. A depot without vehicles is infinitely far."""
        first = len(self.arrays.depots)
        apart = (self.distances[:first] + self.distances[:, :first].T) / 2
        return np.where(self.kernel_problem.places["fleet_size"][:first, None] > 0, apart, np.inf)
