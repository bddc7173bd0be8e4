"""Routes as sets of customers, and the one kind of row that is put on them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import numpy as np

from matheur.bounds.pricing.steps import Steps
from matheur.bounds.subsets.held_karp import shortest_routes
from matheur.core.graph import Graph

CELLS_PER_PART = 30_000  # routes times rows; so many stay in the processor's cache
PARTS_PER_STEP = 200


def members_of(sets: np.ndarray, customers: int) -> np.ndarray:
    """By set and customer: 1 or 0."""
    octets = sets.astype("<u4").view(np.uint8).reshape(-1, 4)
    return np.unpackbits(octets, axis=1, count=customers, bitorder="little").astype(float)


class Routes(NamedTuple):
    cost: np.ndarray
    base: np.ndarray
    members: np.ndarray  # a bit for each customer

    def select(self, chosen: Any) -> "Routes":
        return Routes(*(part[chosen] for part in self))


def all_routes(graph: Graph) -> Steps[Routes | None]:
    """Base after base. None if that takes too much memory."""
    arrays, parts = graph.arrays, []
    for base, (depot, vehicle) in enumerate(arrays.bases):
        if (lengths := (yield from shortest_routes(graph, (depot, vehicle)))) is None:
            return None
        sets = np.flatnonzero(lengths < inf)
        if arrays.max_stops[vehicle] < len(arrays.customers):
            sets = sets[sum(sets >> bit & 1 for bit in range(len(arrays.customers))) <= arrays.max_stops[vehicle]]
        costs = arrays.fixed_cost[vehicle] + arrays.distance_cost[vehicle] * lengths[sets]
        parts.append(Routes(costs, np.full(len(sets), base, np.int16), sets.astype(np.int32)))
    return Routes(*map(np.concatenate, zip(*parts, strict=True)))


class SetRow(NamedTuple):
    """A route counts the weights of its customers less the threshold, but at least 0 and at most its base's top."""

    weights: np.ndarray  # by base and customer
    tops: np.ndarray
    least: float = -inf
    most: float = inf
    threshold: float = 0
    lasting: bool = False  # it is kept even while it does not bind


def coefficients(rows: Sequence[SetRow], routes: Routes) -> np.ndarray:
    """By route and row."""
    table = np.zeros((len(routes.cost), len(rows)))
    for some, part in _in_parts(rows, routes):
        table[some] = part
    return table


def reduced_costs(rows: Sequence[SetRow], duals: np.ndarray, routes: Routes) -> Steps[np.ndarray]:
    reduced, binding = routes.cost.copy(), np.flatnonzero(duals).tolist()
    for number, (some, part) in enumerate(_in_parts([rows[i] for i in binding], routes), 1):
        reduced[some] -= part @ duals[binding]
        if number % PARTS_PER_STEP == 0:
            yield
    return reduced


def _in_parts(rows: Sequence[SetRow], routes: Routes) -> Iterator[tuple[slice, np.ndarray]]:
    """The coefficients of a few routes at a time. The routes must be in the order of their bases."""
    if not rows:
        return
    weights, tops = np.stack([row.weights for row in rows], axis=2), np.column_stack([row.tops for row in rows])
    thresholds, at_once = np.array([row.threshold for row in rows]), 1 + CELLS_PER_PART // len(rows)
    for base, (first, end) in enumerate(pairwise(np.searchsorted(routes.base, np.arange(len(tops) + 1)))):
        for start in range(first, end, at_once):
            some = slice(start, min(end, start + at_once))
            sums = members_of(routes.members[some], weights.shape[1]) @ weights[base]
            sums -= thresholds
            yield some, np.minimum(np.maximum(sums, 0, out=sums), tops[base], out=sums)
