"""The sizes in which searches measure their temperatures and penalties."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.kernels.problem import KernelProblem


class Magnitudes(NamedTuple):
    """The sizes that temperatures and penalties are measured in."""

    arc_cost: float
    route_cost: float  # a generous one, for a trip to one customer
    penalties: dict[str, float]


def magnitudes_of(arrays: ProblemArrays, kernel_problem: KernelProblem) -> Magnitudes:
    customers = np.array(arrays.customers)
    near = kernel_problem.neighbours[customers, 1:6]
    arcs, times = (legs[np.isfinite(legs)] for legs in arrays.travel(customers[:, None], near))
    trips, rate = kernel_problem.places["remoteness"][customers], arrays.distance_cost.mean()
    arc = _first_positive(arcs.sum() / max(1, arcs.size), trips.mean() / 10, 1)
    time = _first_positive(times.sum() / max(1, times.size), arrays.service.mean(), 1)
    skipping = float(np.median(arrays.skip_penalty[arrays.optional])) if arrays.optional.any() else 0
    driving = rate * arc + arrays.time_cost.mean() * time
    arc_cost = _first_positive(driving, arrays.fixed_cost.mean() / 10, arrays.soft_penalties.sum(), skipping / 10, 1)
    if kernel_problem.rich and near.size:  # the nearest customer who can take another's place is further off
        one_way = np.isinf(arrays.travel(customers[:, None], near)[0] + arrays.travel(near, customers[:, None])[0])
        arc_cost *= 1 + barred_share(arrays) + 1.5 * one_way.mean()
    if arrays.may_reload:  # a move must often shift a reload too, which is a longer way round
        arc_cost *= 1.5
    breach = max(10 * arc_cost, 5 * skipping)  # by the size of one customer; a small one must not beat skipping
    order = _first_positive(arrays.loads.bulk(customers)[:, 0].mean(), 1)
    if arrays.has_shipments:  # they need not end a route, and a long one pays only for the worst of its overloads
        order /= max(1, len(customers) / 100)
    route_cost = arrays.fixed_cost.max() + arc_cost * (10 + trips.max() / arc)
    return Magnitudes(
        arc_cost, route_cost, {"load": breach / order, "length": breach / arc, "time": breach / time, "stops": breach}
    )


def barred_share(arrays: ProblemArrays) -> float:
    """Of all pairs of a customer and a vehicle type, those in which a skill is lacking."""
    by_needs = (~arrays.meets_needs[:, arrays.active_vehicles]).sum(axis=1) / max(1, len(arrays.active_vehicles))
    return float(by_needs[arrays.need_set[len(arrays.depots) :]].mean())


def _first_positive(*values: float) -> float:
    return float(next(value for value in values if value > 0))
