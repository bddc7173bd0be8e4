"""How many vehicles a model with a set of variables per vehicle needs, and what a smaller number might miss."""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Tables
from matheur.core.graph import Roads

MOST_TRIPS = 10_000  # to one customer; any model with as many vehicles is refused for its size


class Fleet(NamedTuple):
    """By (depot, vehicle type): how many vehicles the model has."""

    numbers: dict[tuple[int, int], int]
    beyond: float  # no plan that needs more vehicles than these costs less


def fleet_for(roads: Roads, ceiling: float = inf, most: float = inf) -> Fleet:
    """Enough for an optimal plan, given that one costs at most `ceiling`; but no more than `most` of a kind."""
    numbers, beyond = {}, inf
    for base in roads.tables.bases:
        floors = _floors(roads, *base)
        if ceiling < inf:  # otherwise a user may yet add constraints that forbid merging
            floors = floors[: _unmergeable(roads.tables, *base)]
        numbers[base] = int(np.minimum(most, np.count_nonzero(floors <= ceiling * (1 + 1e-6))))
        beyond = min(beyond, floors[numbers[base] :].min(initial=inf))
    return Fleet(numbers, beyond)


def _floors(roads: Roads, depot: int, vehicle: int) -> np.ndarray:
    """The least cost of one route of this kind, of two, and so on, as far as an optimal plan may need them.

    In some optimal plan each route can be charged to a customer on it, with none charged more than `_charges` times.
    """
    tables, ways = roads.tables, roads.ways(depot)
    reached = [i for i in np.flatnonzero(roads.usable(depot, vehicle).any(axis=0)) if i != depot]
    trips = tables.fixed_cost[vehicle] + tables.distance_cost[vehicle] * (ways.out + ways.home)[reached]
    floors = np.cumsum(np.sort(np.repeat(trips, _charges(tables, vehicle)[reached])))
    return floors[: int(min(tables.count[vehicle], len(floors)))]


def _unmergeable(tables: Tables, depot: int, vehicle: int) -> int | None:
    """Where only capacity keeps two routes apart, any two together carry more than one vehicle holds."""
    limits = [tables.max_distance[vehicle], tables.max_duration[vehicle], *tables.latest]
    if not tables.is_metric or np.isfinite(limits).any() or tables.soft_times or not tables.capacity[vehicle]:
        return None
    shipped = min(np.minimum(tables.stock[depot], tables.demand.sum(axis=0)).sum(), tables.depot_capacity[depot])
    return max(1, int(2 * shipped / tables.capacity[vehicle]))


def _charges(tables: Tables, vehicle: int) -> np.ndarray:
    """models/README.md has the argument."""
    capacity, charges = tables.capacity[vehicle], np.ones(len(tables.ids))
    if 0 < capacity < tables.size.sum() and tables.problem.split == "any":
        charges = np.ceil(tables.size / capacity)
    elif capacity < tables.size.sum() and tables.problem.split == "by_product":
        charges = (tables.demand > 0).sum(axis=1)
    return np.clip(charges, 1, MOST_TRIPS).astype(int)
