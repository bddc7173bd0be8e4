"""The problem as the toolkit reads it."""

from functools import cached_property

import numpy as np

from matheur.core.arrays import Tables
from matheur.inputs.errors import InputError
from matheur.kernels.magnitudes import scale_of
from matheur.kernels.problem import MOST_PLACES_IN_A_MATRIX, network_of

STRICT = 1e6  # times the usual penalty, where a limit may only be broken if there is no other way


def require_dense(tables: Tables) -> None:
    if len(tables.ids) > MOST_PLACES_IN_A_MATRIX:
        raise InputError(
            f"the papers' heuristics take up to {MOST_PLACES_IN_A_MATRIX:,} places, not {len(tables.ids):,}; "
            "use the method 'hybrid'"
        )


class Ground:
    """A missing road is longer here than any vehicle may drive."""

    def __init__(self, tables: Tables) -> None:
        require_dense(tables)
        self.tables, self.network = tables, network_of(tables)
        self.distances, self.customers = self.network.distances, np.array(tables.customers)
        self.arc_cost, self.penalties = scale_of(tables, self.network)

    @cached_property
    def through_depot(self) -> np.ndarray:
        """h(i, j) of Vidal and others: the shortest way from i to j by way of a depot."""
        through = np.full_like(self.distances, np.inf)
        for depot in self.tables.depots:
            np.minimum(through, self.distances[:, depot, None] + self.distances[depot], out=through)
        return through

    @cached_property
    def depot_distances(self) -> np.ndarray:
        """By depot and place, the mean of both directions. A depot without vehicles is infinitely far."""
        first = len(self.tables.depots)
        apart = (self.distances[:first] + self.distances[:, :first].T) / 2
        return np.where(self.network.places["fleet_size"][:first, None] > 0, apart, np.inf)
