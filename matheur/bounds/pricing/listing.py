"""Python's part in route enumeration: setting it up, giving it up in good time, and reading off its routes."""

from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from matheur.bounds.pricing.state import Enumeration
from matheur.bounds.pricing.steps import Steps

TELLING_SHARE = 1 / 12  # of the room; fewer paths say too little about how many more there are


class Listed(NamedTuple):
    paths: np.ndarray  # by route, filled up with the depot
    costs: np.ndarray
    exact: np.ndarray  # otherwise the cost is a lower bound, and the route may not be drivable


def set_costs(enumeration: Enumeration, costs: np.ndarray) -> None:
    """Ties between paths must break the same way in every branch, or each could discard what the other needs."""
    noise = np.random.default_rng(0).random(costs.shape)
    enumeration.plain_costs[:] = costs
    enumeration.tie_breaks[:] = 1e-11 * (noise + noise.T) * (costs + np.min(costs, where=costs > 0, initial=1))


def is_hopeless(enumeration: Enumeration) -> bool:
    """Whether the paths are bound to outgrow their room, by how their number has grown with their length so far."""
    parents, ends = enumeration.labels["parent"][: enumeration.count], [0, 1]
    while ends[-1] <= enumeration.cursor < enumeration.count:
        ends.append(bisect_left(parents, ends[-1]))
    if enumeration.count < TELLING_SHARE * enumeration.most_labels or len(ends) < 5:
        return False
    earlier, last, size = (end - start for start, end in pairwise(ends[-4:]))
    growth, total = size / last, float(ends[-1])
    slowing = min(0.9, (growth * earlier / last) ** 0.6)  # on the hopeful side of what was measured
    expected = float(size)
    while expected >= 1:
        growth *= slowing
        expected *= growth
        total += expected
    return total > enumeration.most_labels


def listed_routes(enumeration: Enumeration, depot: int, fixed_cost: float) -> Steps[Listed]:
    labels, notes = enumeration.labels[: enumeration.count], enumeration.notes[: enumeration.count]
    ends = 1 + np.flatnonzero((labels["place"] == depot)[1:] & ~notes["dominated"][1:])
    at, layers = ends, []
    while at.any():
        at = np.maximum(0, labels["parent"][at])
        layers.append(labels["place"][at].astype(np.int16))
        yield
    backwards = np.array(layers, np.int16).reshape(len(layers), len(ends)).T
    sizes = (backwards != depot).sum(axis=1, dtype=np.int16)
    positions = sizes[:, None] - 1 - np.arange(len(layers), dtype=np.int16)  # negative ones wrap round to the depot
    paths = np.ascontiguousarray(np.take_along_axis(backwards, positions, axis=1))
    return Listed(paths, fixed_cost + notes["cost"][ends], notes["exact"][ends])
