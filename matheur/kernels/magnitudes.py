"""The sizes in which searches measure their temperatures and penalties."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.kernels.problem import KernelProblem


class Magnitudes(NamedTuple):
    """The sizes that temperatures and penalties are measured in."""

    arc_cost: float
    penalties: dict[str, float]


def magnitudes_of(arrays: ProblemArrays, kernel_problem: KernelProblem) -> Magnitudes:
    customers = np.array(arrays.customers)
    near = kernel_problem.neighbours[customers, 1:6]
    arcs, times = (legs[np.isfinite(legs)] for legs in arrays.travel(customers[:, None], near))
    trips, rate = kernel_problem.places["remoteness"][customers], arrays.distance_cost.mean()
    arc = _first_positive(arcs.sum() / max(1, arcs.size), trips.mean() / 10, 1)
    arc_cost = _first_positive(rate * arc, arrays.fixed_cost.mean() / 10, arrays.soft_penalties.sum(), 1)
    per_unit = 10 * arc_cost / _first_positive(arrays.quantity[customers].mean(), 1)
    per_time = 10 * arc_cost / _first_positive(times.sum() / max(1, times.size), arrays.service.mean(), 1)
    return Magnitudes(arc_cost, {"load": per_unit, "length": 10 * arc_cost / arc, "time": per_time})


def _first_positive(*values: float) -> float:
    return float(next(value for value in values if value > 0))
