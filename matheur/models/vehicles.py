"""How many vehicles a model with a set of variables per vehicle needs, and what a smaller number might miss."""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.features import RICH, features_of
from matheur.core.graph import Graph

MOST_TRIPS = 10_000  # to one customer; any model with as many vehicles is refused for its size


class Fleet(NamedTuple):
    """By (depot, vehicle type): how many vehicles the model has."""

    numbers: dict[tuple[int, int], int]
    excluded_bound: float  # no plan that needs more vehicles than these costs less


def fleet_for(graph: Graph, ceiling: float = inf, most: float = inf) -> Fleet:
    """Enough for an optimal plan, given that one costs at most `ceiling`; but no more than `most` of a kind."""
    numbers, excluded_bound = {}, inf
    for base in graph.arrays.bases:
        floors = _floors(graph, *base)
        if ceiling < inf:  # otherwise a user may yet add constraints that forbid merging
            floors = floors[: _unmergeable(graph.arrays, *base)]
        numbers[base] = int(np.minimum(most, np.count_nonzero(floors <= ceiling * (1 + 1e-6))))
        excluded_bound = min(excluded_bound, floors[numbers[base] :].min(initial=inf))
    return Fleet(numbers, excluded_bound)


def _floors(graph: Graph, depot: int, vehicle: int) -> np.ndarray:
    """The least cost of one route of this kind, of two, and so on, as far as an optimal plan may need them.

    In some optimal plan each route can be charged to a customer on it, with none charged more than `_charges` times.
    """
    arrays, paths = graph.arrays, graph.paths(depot, vehicle)
    reached = [i for i in np.flatnonzero(graph.usable(depot, vehicle).any(axis=0)) if i != depot]
    trips = arrays.fixed_cost[vehicle] + arrays.distance_cost[vehicle] * (paths.out + paths.home)[reached]
    floors = np.cumsum(np.sort(np.repeat(trips, _charges(arrays, vehicle)[reached])))
    return floors[: int(min(arrays.count[vehicle], len(floors)))]


def _unmergeable(arrays: ProblemArrays, depot: int, vehicle: int) -> int | None:
    """Where only capacity keeps two routes apart, any two together carry more than one vehicle holds."""
    limits = [arrays.max_distance[vehicle], arrays.max_duration[vehicle], *arrays.latest]
    if not arrays.is_metric or np.isfinite(limits).any() or arrays.soft_times or not arrays.capacity[vehicle]:
        return None
    if features_of(arrays) & RICH:
        return None
    shipped = min(np.minimum(arrays.stock[depot], arrays.demand.sum(axis=0)).sum(), arrays.depot_capacity[depot])
    return max(1, int(2 * shipped / arrays.capacity[vehicle]))


def _charges(arrays: ProblemArrays, vehicle: int) -> np.ndarray:
    """models/README.md has the argument."""
    charges = np.ones(len(arrays.ids))
    if arrays.problem.split == "any":
        room = arrays.loads.room(slice(None), vehicle)
        room = np.floor(loosened(room)) if arrays.whole_units else room
        charges = np.ceil(np.divide(arrays.quantity, room, out=charges, where=room > 0))
    elif arrays.problem.split == "by_product" and (
        arrays.capacity[vehicle] < arrays.quantity.sum() or not arrays.loads.is_plain
    ):
        charges = (arrays.demand > 0).sum(axis=1)
    return np.clip(np.where(arrays.one_visit, 1, charges), 1, MOST_TRIPS).astype(int)
