"""The relaxed labelling as Python sees it."""

from typing import NamedTuple

import numpy as np

from matheur.bounds.ascent.joining import join
from matheur.bounds.ascent.labelling import grow
from matheur.bounds.ascent.state import NOWHERE, Direction, Joined, Network, Side, new_side
from matheur.bounds.pricing.steps import Steps
from matheur.partitioning.columns import Columns

WORK_PER_STEP = 1_000_000  # some milliseconds
MOST_LABELS = 40_000_000  # on one side, if every cell were full. About a fifth of them are made
PRUNED_FROM = 0.6  # the share of the levels beyond which every label is part of a route below the ceiling


class Priced(NamedTuple):
    """Reduced costs, without the fixed cost."""

    least: np.ndarray  # by place: of any route through it; infinite if that is not below the ceiling
    routes: Columns


class RelaxedPricer:
    """It prices along listed arcs, or along all. An arc is its origin times the places, plus its target."""

    def __init__(self, network: Network, arcs: np.ndarray, levels: int, symmetric: bool) -> None:
        self.network, self.levels, self.symmetric, self.places = network, levels, symmetric, len(network.ng_bits)
        self.joined = Joined(
            costs=np.full(self.places, np.inf),
            sizes=np.zeros(self.places, np.int32),
            paths=np.zeros((self.places, 2 * levels + 4), np.int32),  # a reload may take no level
        )
        self.arcs = [arcs]

    def has_room(self, width: int) -> bool:
        return self.places * self.levels * width <= MOST_LABELS

    def prepare(self, width: int) -> None:
        """Lists the arcs that have turned out to matter, and makes room for so many labels in each cell."""
        origins, targets = np.divmod(np.concatenate(self.arcs), self.places)
        if self.symmetric:
            origins, targets = np.append(origins, targets), np.append(targets, origins)
        self.arcs = [np.unique(origins * self.places + targets)]
        origins, targets = np.divmod(self.arcs[0], self.places)
        self.forward = new_side(self.network, origins, targets, self.levels, width)
        self.backward = self.forward if self.symmetric else new_side(self.network, targets, origins, self.levels, width)

    def price(
        self, base: tuple[int, int], directions: tuple[Direction, Direction], ceiling: float, all_arcs: bool
    ) -> Steps[Priced]:
        """The first half of each side tells which labels of the other side's second half can be completed."""
        forward, backward = directions
        sides = [(forward, self.forward, self.backward), (backward, self.backward, self.forward)][: 2 - self.symmetric]
        for _, side, _ in sides:
            side.level, side.ceiling, side.all_arcs = 0, ceiling, all_arcs
        levels = int(forward.main_end) + 1
        for until in (levels + 1) // 2, levels:
            for direction, side, other in sides:
                while grow(self.network, direction, side, other, until, WORK_PER_STEP) >= WORK_PER_STEP:
                    yield
        join(forward, self.forward, self.backward, self.joined, self.network.roads.depots)
        routes = self._routes(base)
        if all_arcs:
            self._keep_arcs(*routes.arcs)
            for direction, side, _ in sides:
                self._keep_arcs(*_arcs_of_labels(side, PRUNED_FROM * levels)[:: -1 if direction.backward else 1])
        yield
        return Priced(self.joined.costs.copy(), routes)

    def _routes(self, base: tuple[int, int]) -> Columns:
        joined = self.joined
        found = np.flatnonzero(joined.sizes)
        found = found[np.unique(joined.costs[found].astype(np.float32), return_index=True)[1]]
        sizes = joined.sizes[found].astype(int)
        paths = joined.paths[found, : sizes.max(initial=0)]
        stops = paths[np.arange(paths.shape[1]) < sizes[:, None]].astype(int)
        return Columns.from_base(base, sizes, stops).with_costs(joined.costs[found])

    def _keep_arcs(self, origins: np.ndarray, targets: np.ndarray) -> None:
        between_customers = np.minimum(origins, targets) >= self.network.roads.depots
        self.arcs.append(np.unique((origins.astype(int) * self.places + targets)[between_customers]))


def _arcs_of_labels(side: Side, least_level: float) -> tuple[np.ndarray, np.ndarray]:
    labels = side.labels[: side.label_count]
    late = labels[np.searchsorted(labels["level"], least_level) :]
    late = late[late["parent"] != NOWHERE]
    return labels["place"][late["parent"]], late["place"]
