"""The sizes in which searches measure their temperatures and penalties."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Tables
from matheur.kernels.problem import Network


class Scale(NamedTuple):
    """The sizes that temperatures and penalties are measured in."""

    arc_cost: float
    penalties: dict[str, float]


def scale_of(tables: Tables, network: Network) -> Scale:
    customers = np.array(tables.customers)
    near = network.neighbours[customers, 1:6]
    arcs, times = (legs[np.isfinite(legs)] for legs in tables.travel(customers[:, None], near))
    trips, rate = network.places["remoteness"][customers], tables.distance_cost.mean()
    arc = _first_positive(arcs.sum() / max(1, arcs.size), trips.mean() / 10, 1)
    arc_cost = _first_positive(rate * arc, tables.fixed_cost.mean() / 10, tables.prices.sum(), 1)
    per_unit = 10 * arc_cost / _first_positive(tables.size[customers].mean(), 1)
    per_time = 10 * arc_cost / _first_positive(times.sum() / max(1, times.size), tables.service.mean(), 1)
    return Scale(arc_cost, {"load": per_unit, "distance": 10 * arc_cost / arc, "time": per_time})


def _first_positive(*values: float) -> float:
    return float(next(value for value in values if value > 0))
