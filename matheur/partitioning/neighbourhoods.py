"""Set partitioning for a large plan: a few neighbouring routes at a time, while all others stay.

One program for thousands of customers gets nowhere in seconds. Most exchanges of routes are local, and small programs
find those.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from math import inf

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost
from matheur.core.tours import Tour, renumbered
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort
from matheur.partitioning.set_partitioning import partition

SIZES = 40, 80, 160  # customers in a neighbourhood, sweep after sweep
MOST_COLUMNS = 600
MOST_NODES = 20


def improved_locally(arrays: ProblemArrays, plan: Sequence[Tour], pool: Columns, effort: Effort) -> list[Tour]:
    """The plan, with routes of the pool wherever they serve the customers of a neighbourhood for less."""
    tours, routes, effort = list(plan), Columns.costed(arrays, plan), effort._replace(nodes=MOST_NODES)
    for size in SIZES:
        for places in _neighbourhoods(len(arrays.ids), routes, pool, size):
            if effort.seconds_left() <= 0:
                return tours
            is_free = routes.total(places) > 0
            free, staying = list(compress(tours, is_free)), routes[np.flatnonzero(~is_free)]
            if (found := _cheaper_routes(arrays, free, staying, pool, effort)) is not None:
                tours = [*compress(tours, ~is_free), *found]
                routes = Columns.joined([staying, Columns.costed(arrays, found)])
    return tours


def _neighbourhoods(places: int, routes: Columns, pool: Columns, size: int) -> Iterator[np.ndarray]:
    """By place: whether it is on a group of routes. A group takes in the route that the pool mixes it with most."""
    from scipy.sparse import csr_array

    route_of = np.full(places, len(routes))  # one more stands for skipped customers and depots
    route_of[routes.stops] = routes.owner
    route_of[routes.depot] = len(routes)
    touches = csr_array((np.ones(len(pool.stops)), (pool.owner, route_of[pool.stops])), (len(pool), len(routes) + 1))
    mixed, covered = (touches.T @ touches).tocsr(), np.zeros(len(routes), bool)
    for route in range(len(routes)):
        if covered[route]:
            continue
        pull, group = np.append(np.zeros(len(routes)), -inf), [route]
        while routes.size[group].sum() < size or len(group) < 2:
            row = slice(*mixed.indptr[group[-1] : group[-1] + 2])
            pull[mixed.indices[row]] += mixed.data[row]
            pull[group[-1]] = -inf
            if pull.max() <= 0:
                break
            group.append(int(pull.argmax()))
        covered[group] = True
        yield np.isin(route_of, group) * 1


def _cheaper_routes(
    arrays: ProblemArrays, free: list[Tour], staying: Columns, pool: Columns, effort: Effort
) -> list[Tour] | None:
    """In place of `free`. The places that are left make a problem of their own, with numbers of their own."""
    taken = np.zeros(len(arrays.ids), int)
    taken[staying.stops], taken[arrays.depots] = 1, 0
    near = pool[np.flatnonzero(taken[pool.stops[pool.start]] == 0)]
    near = near[np.flatnonzero(near.total(taken) == 0)]
    if not len(near):
        return None
    left, numbers = np.flatnonzero(taken == 0), np.cumsum(taken == 0) - 1
    part, former = _beside(arrays, staying).reordered(left), renumbered(free, numbers)
    columns = Columns.joined([Columns.costed(part, former), replace(near, stops=numbers[near.stops])])
    found = partition(part, columns, len(free), len(free) + MOST_COLUMNS, effort).tours
    is_cheaper = found is not None and total_cost(part, found) < total_cost(part, former) * (1 - 1e-9)
    return renumbered(found or (), left) if is_cheaper else None


def _beside(arrays: ProblemArrays, routes: Columns) -> ProblemArrays:
    """With only the vehicles and the supply that these routes leave."""
    supply = arrays.supply.copy()
    np.subtract.at(supply, routes.depot, routes.total(np.column_stack([arrays.demand, arrays.quantity])))
    count = arrays.count - np.bincount(routes.vehicle, minlength=len(arrays.vehicles))
    return arrays.changed(count=count, stock=supply[:, :-1], depot_capacity=supply[:, -1])
