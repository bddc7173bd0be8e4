"""First orders of customers, and first assignments to depots."""

import numpy as np

from matheur.core.batches import RouteBatch
from matheur.heuristics.toolkit.toolkit_problem import ToolkitProblem
from matheur.kernels.compiler import entry, inlined
from matheur.kernels.distances import distance
from matheur.kernels.problem import NONE, KernelProblem
from matheur.kernels.structs import Struct

MANY_CUSTOMERS = 500  # beyond this, a descent from a random tour takes long, so methods change plans only locally


class _Walk(Struct):
    problem: KernelProblem
    others: np.ndarray
    waiting: np.ndarray  # by place
    tour: np.ndarray


def nearest_neighbour(instance: ToolkitProblem, first: int, others: np.ndarray) -> np.ndarray:
    """`others` in the order in which one reaches them from the place `first`, always going to the nearest."""
    others, waiting = np.array(others, np.int64), np.zeros(len(instance.arrays.ids), bool)
    waiting[others] = True
    walk = _Walk(problem=instance.kernel_problem, others=others, waiting=waiting, tour=np.zeros_like(others))
    _walk(walk, int(first))
    return walk.tour


@entry
def _walk(walk: _Walk, first: int) -> None:
    for position in range(len(walk.tour)):
        walk.tour[position] = _nearest_waiting(walk, walk.tour[position - 1] if position else first)
        walk.waiting[walk.tour[position]] = False


@inlined
def _nearest_waiting(walk: _Walk, here: int) -> int:
    problem, nearest, least = walk.problem, NONE, np.inf
    if here >= problem.depots and len(problem.distances) == 0:  # a matrix may be one-way, which the lists are not
        for rank in range(problem.neighbour_count):
            if walk.waiting[problem.nearest[here, rank]]:
                return int(problem.nearest[here, rank])
    for i in range(len(walk.others)):
        if walk.waiting[walk.others[i]] and distance(problem, here, walk.others[i]) < least:
            nearest, least = walk.others[i], distance(problem, here, walk.others[i])
    return nearest


def nearest_neighbour_tour(instance: ToolkitProblem, first: int) -> np.ndarray:
    return np.append(first, nearest_neighbour(instance, first, instance.customers[instance.customers != first]))


def fresh_tour(instance: ToolkitProblem, random: np.random.Generator, by_nearness: bool) -> np.ndarray:
    """A random giant tour, or that of the nearest neighbour from a random customer."""
    if by_nearness:
        return nearest_neighbour_tour(instance, random.choice(instance.customers))
    return random.permutation(instance.customers)


def closeness(instance: ToolkitProblem) -> np.ndarray:
    """By place: the distance to the nearest depot over that to the second nearest."""
    nearest, second = np.sort(np.vstack([instance.depot_distances, np.full(len(instance.arrays.ids), np.inf)]), axis=0)[
        :2
    ]
    return np.divide(nearest, second, out=np.ones(len(nearest)), where=second > 0)


def borderline(instance: ToolkitProblem, ratio: float) -> np.ndarray:
    """By place: its nearest depot, or NONE where the second nearest is almost as near."""
    return np.where(closeness(instance) < ratio, instance.depot_distances.argmin(axis=0), NONE)


def sweep(instance: ToolkitProblem) -> list[np.ndarray]:
    """By depot: the customers nearest to it, by their angle from the closest one. Without coordinates, by nearness."""
    homes, tours = instance.depot_distances.argmin(axis=0), []
    plane = np.array([(p.x, p.y) if p.lat is None else (p.lon, p.lat) for p in instance.arrays.problem.places], float)
    for depot in instance.arrays.depots:
        own = instance.customers[homes[instance.customers] == depot]
        angles = np.arctan2(*(plane[own] - plane[depot]).T[::-1])
        if not len(own) or np.isnan(angles).any():
            tours.append(nearest_neighbour(instance, depot, own))
        else:
            turned = (angles - angles[instance.depot_distances[depot, own].argmin()]) % (2 * np.pi)
            tours.append(own[np.argsort(turned, kind="stable")])
    return tours


def cut_greedily(instance: ToolkitProblem, depot: int, tour: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """A route goes home when it could not do so after the next customer. For one vehicle type without a capacity."""
    routes, max_duration = [], instance.arrays.loose.max_duration[0]
    while len(tour):
        batch = RouteBatch(instance.arrays, instance.distances, tour)
        lengths = batch.lengths(depot)
        beyond = np.append((lengths > instance.max_length[0]) | (batch.work_times(lengths) > max_duration), True)
        stops, tour = np.split(tour, [max(1, int(beyond.argmax()))])
        routes.append((depot, stops))
    return routes
