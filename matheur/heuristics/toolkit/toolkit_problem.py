"""The problem as the toolkit indexes it. Only the methods on giant tours can do without its full matrices."""

from functools import cached_property

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.inputs.errors import InputError
from matheur.kernels.magnitudes import magnitudes_of
from matheur.kernels.problem import MOST_PLACES_IN_A_MATRIX, kernel_problem_of

STRICT = 1e6  # times the usual penalty, where a limit may only be broken if there is no other way


def require_matrix(arrays: ProblemArrays, what: str, instead: str) -> None:
    if (places := len(arrays.ids)) > MOST_PLACES_IN_A_MATRIX:
        raise InputError(f"{what} takes up to {MOST_PLACES_IN_A_MATRIX:,} places, not {places:,}; use {instead}")


class ToolkitProblem:
    """A missing road is longer here than any vehicle may drive."""

    def __init__(self, arrays: ProblemArrays) -> None:
        self.arrays, self.kernel_problem = arrays, kernel_problem_of(arrays)
        self.customers, self.is_large = np.array(arrays.customers), len(arrays.ids) > MOST_PLACES_IN_A_MATRIX
        self.distances = self.kernel_problem.distances  # empty for a large problem that has only coordinates
        self.arc_cost, self.route_cost, self.penalties = magnitudes_of(arrays, self.kernel_problem)
        self.max_length = self.kernel_problem.vehicles["max_distance"]  # by vehicle type

    @cached_property
    def times(self) -> np.ndarray:
        problem = self.kernel_problem
        return problem.durations if len(problem.durations) else problem.distances * problem.pace

    @cached_property
    def depot_legs(self) -> tuple[np.ndarray, np.ndarray]:
        """By place and depot: the way out from the depot, and the way home to it."""
        places, depots = np.arange(len(self.arrays.ids))[:, None], np.array(self.arrays.depots)
        if len(self.distances):
            return self.distances[depots, places], self.distances[places, depots]
        return (self.arrays.travel(places, depots)[0],) * 2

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
        out, home = self.depot_legs
        has_vehicles = self.kernel_problem.places["fleet_size"][: out.shape[1], None] > 0
        return np.where(has_vehicles, (out + home).T / 2, np.inf)
