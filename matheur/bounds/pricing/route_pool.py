"""All routes that a better plan may use. They are too many for the master, and so are priced by inspection."""

from collections.abc import Callable, Sequence
from math import ceil, inf

import numpy as np

from matheur.bounds.pricing.resources import Base
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.rows import RankOneRow
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of, has_room
from matheur.kernels.compiler import entry, trailing_zeros
from matheur.kernels.structs import Struct
from matheur.partitioning.columns import Columns

ROUTES_PER_BLOCK = 30_000  # some milliseconds of inspection
CHECKS_PER_STEP = 30
COUNTERS = 15  # in a word, without its sign
TOP_BITS = 0x888_8888_8888_8888


class Block(Struct):
    paths: np.ndarray  # filled up with the depot, at least once
    costs: np.ndarray  # a lower bound, until the route is checked
    checked: np.ndarray
    reduced: np.ndarray  # at the last inspection
    depot: int
    vehicle: int


class Earnings(Struct):
    """Each step of a rank-1 row is a counter of four bits, whose top bit is set once a route's weights reach it."""

    by_arc: np.ndarray
    weights: np.ndarray  # by place and word of counters; at the depots, what they start from
    penalties: np.ndarray  # by counter


def _earnings(places: int, depots: int, rows: Sequence[RankOneRow], penalties: np.ndarray) -> Earnings:
    steps = [(i, step) for i, row in enumerate(rows) for step in range(1, int(row.most) + 1)]
    counters = np.zeros((places, COUNTERS * ceil(len(steps) / COUNTERS)), np.int64)
    for counter, (i, step) in enumerate(steps):
        counters[:, counter], counters[:depots, counter] = rows[i].weights, 8 - step * rows[i].denominator
    weights = counters.reshape(places, -1, COUNTERS) @ 16 ** np.arange(COUNTERS)
    return Earnings(by_arc=np.zeros((places, places)), weights=weights, penalties=penalties[[i for i, _ in steps]])


@entry
def _inspect(block: Block, earnings: Earnings, ceiling: float) -> None:
    """A reduced cost above the ceiling may lack some of its penalties."""
    for route in range(len(block.costs)):
        cost, size = block.costs[route] - earnings.by_arc[block.depot, block.paths[route, 0]], 0
        while block.paths[route, size] != block.depot:
            cost -= earnings.by_arc[block.paths[route, size], block.paths[route, size + 1]]
            size += 1
        word = 0
        while COUNTERS * word < len(earnings.penalties) and cost <= ceiling:
            counters = earnings.weights[block.depot, word]
            for position in range(size):
                counters += earnings.weights[block.paths[route, position], word]
            reached = counters & TOP_BITS
            while reached:
                cost += earnings.penalties[COUNTERS * word + (trailing_zeros(reached) >> 2)]
                reached &= reached - 1
            word += 1
        block.reduced[route] = cost


def compile_inspection() -> None:
    [block] = blocks_of((0, 0), np.zeros((1, 1), np.int16), np.zeros(1), np.ones(1, bool))
    _inspect(block, _earnings(1, 1, [], np.zeros(0)), 0)


def blocks_of(base: Base, paths: np.ndarray, costs: np.ndarray, checked: np.ndarray) -> list[Block]:
    spans = (slice(first, first + ROUTES_PER_BLOCK) for first in range(0, len(costs), ROUTES_PER_BLOCK))
    return [
        Block(
            paths=paths[s],
            costs=costs[s],
            checked=checked[s],
            reduced=np.zeros(len(costs[s])),
            depot=base[0],
            vehicle=base[1],
        )
        for s in spans
    ]


class RoutePool:
    def __init__(self, arrays: ProblemArrays, blocks: list[Block]) -> None:
        self.arrays, self.blocks = arrays, blocks

    def __len__(self) -> int:
        return sum(len(block.costs) for block in self.blocks)

    @property
    def nbytes(self) -> int:
        return sum(block.paths.nbytes + 2 * block.costs.nbytes for block in self.blocks)

    def inspect(
        self, earned: Callable[[Base], np.ndarray], rows: Sequence[RankOneRow], penalties: np.ndarray, ceiling: float
    ) -> Steps[float]:
        """Returns the least reduced cost, or 0."""
        earnings = _earnings(len(self.arrays.ids), len(self.arrays.depots), rows, penalties)
        base, least, unpaused = None, 0.0, 0
        for block in self.blocks:
            if base != (block.depot, block.vehicle):
                base = block.depot, block.vehicle
                earnings.by_arc[:] = earned(base)
            _inspect(block, earnings, ceiling)
            least, unpaused = min(least, block.reduced.min()), unpaused + len(block.costs)
            if unpaused >= ROUTES_PER_BLOCK:
                unpaused = 0
                yield
        return least

    def within(self, ceiling: float) -> Steps["RoutePool"]:
        """Right after an inspection with that ceiling."""
        blocks = []
        for block in self.blocks:
            kept = block.reduced <= ceiling
            base = block.depot, block.vehicle
            blocks += blocks_of(base, block.paths[kept], block.costs[kept], block.checked[kept])
            if kept.any():
                blocks[-1].reduced[:] = block.reduced[kept]
            if len(kept) > ROUTES_PER_BLOCK / 2:
                yield
        return RoutePool(self.arrays, blocks)

    def cheapest(self, count: int, ceiling: float = inf) -> Steps[Columns]:
        """By the last inspection, with their true costs, and without those that turn out to be undrivable."""
        reduced = np.concatenate([[ceiling], *(block.reduced[block.reduced < ceiling] for block in self.blocks)])
        ceiling = np.partition(reduced, count)[count] if count < len(reduced) else ceiling
        parts = [Columns.of([], [])]
        for block in self.blocks:
            chosen = np.flatnonzero((block.reduced <= ceiling) & (block.costs < inf))[:count]
            paths = block.paths[chosen].astype(int)
            is_stop = paths != block.depot
            routes = Columns.from_base((block.depot, block.vehicle), is_stop.sum(axis=1), paths[is_stop])
            yield from self._check(block, chosen, routes)
            parts.append(routes.with_costs(block.costs[chosen]))
        routes = Columns.joined(parts)
        return routes[np.flatnonzero(routes.cost < inf)]

    def _check(self, block: Block, chosen: np.ndarray, routes: Columns) -> Steps[None]:
        arrays, unchecked = self.arrays, np.flatnonzero(~block.checked[chosen])
        for done, (route, stops) in enumerate(zip(chosen[unchecked], routes[unchecked].paths(), strict=True), 1):
            fits = has_room(arrays, stops)[block.vehicle]
            block.costs[route] = cost_of(arrays, block.depot, block.vehicle, stops, proving=True) if fits else inf
            block.checked[route] = True
            if done % CHECKS_PER_STEP == 0:
                yield
