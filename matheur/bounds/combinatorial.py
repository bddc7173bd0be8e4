"""The spanning tree bound and the radial bound of direct trips. They take a moment at any size."""

import sys
from math import inf

import numpy as np

from matheur.bounds.cuts import least_fleet_cost
from matheur.bounds.single_trips import in_single_trips
from matheur.core.arrays import ProblemArrays
from matheur.core.capacity_cuts import vehicles_needed
from matheur.core.courses import ends_from, ways_to
from matheur.core.run import Bound, Run
from matheur.core.shortest_paths import shortest_paths

MOST_PATH_WORK = 2e6  # places squared, times depots
SECONDS_FOR_A_TREE = 1  # with less, importing SciPy would take much of the time


def has_time_for_a_tree(run: Run) -> bool:
    return run.seconds_left > SECONDS_FOR_A_TREE or "scipy.sparse.csgraph" in sys.modules


def combinatorial_bound(arrays: ProblemArrays, neighbours: np.ndarray | None) -> Bound:
    """`neighbours` has a row per place: a customer, then its nearest others by the shorter direction.

    Without them there is no spanning tree, and no wait for SciPy.
    """
    arrays = in_single_trips(arrays)
    kinds = arrays.active_vehicles
    routes = max(float(vehicles_needed(arrays)(arrays.required_demand.sum(axis=0))), float(arrays.required.any()))
    fleet = max(least_fleet_cost(arrays), routes * arrays.fixed_cost[kinds].min())
    fleet += (arrays.service * arrays.required).sum() * arrays.time_cost[kinds].min()
    rates = arrays.distance_cost + arrays.time_cost / (arrays.speed * arrays.speed_factor) * (arrays.durations is None)
    rate = rates[kinds].min()
    by_tree = fleet + rate * _tree_length(arrays, neighbours, routes, rate) if rate and neighbours is not None else 0
    trips, shaved = round_trips(arrays)
    by_trips = fleet + rate * (trips.max(where=arrays.required, initial=0) - shaved)
    if usable := [kind for kind in kinds if arrays.capacity[kind] > 0]:
        # A route is at least as long as the trip to any customer on it, and so as their mean by load.
        driving = with_vehicle = arrays.skip_penalty
        for kind in usable:
            shares = arrays.quantity / min(arrays.capacity[kind], max(arrays.quantity.sum(), 1e-9))
            driving = np.minimum(driving, shares * rates[kind] * trips)
            with_vehicle = np.minimum(with_vehicle, shares * (rates[kind] * trips + arrays.fixed_cost[kind]))
        apart, together = fleet + driving.sum(), with_vehicle.sum()
        by_trips = max(by_trips, max(apart, together) - shaved * rates[kinds].max())
    bound = max(Bound(by_tree, "spanning tree"), Bound(by_trips, "direct trips"))
    return bound._replace(value=max(0.0, float(bound.value) * (1 - 1e-8)))


def _tree_length(arrays: ProblemArrays, neighbours: np.ndarray, routes: float, rate: float) -> float:
    """With the depots as one root, a plan holds a spanning tree and one more depot arc per route.

    An edge to anyone but a neighbour is at least as long as that to the farthest, and counts as one to the root.
    So does the penalty of a skipped customer, at this rate for each unit of length.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    customers, near = np.array(arrays.customers), neighbours[len(arrays.depots) :, 1:16]
    lengths = np.minimum(arrays.travel(customers[:, None], near)[0], arrays.travel(near, customers[:, None])[0])
    out, home = np.full((2, len(customers)), inf)
    for depot in arrays.active_depots:
        out = np.minimum(out, arrays.travel(depot, customers)[0])
    for end in {end for depot in arrays.active_depots for end in ends_from(arrays, depot)}:
        home = np.minimum(home, ways_to(arrays, end)[0][customers])
    rooted = np.minimum(out, arrays.skip_penalty[customers] / rate)
    if near.shape[1] < len(customers) - 1:
        rooted = np.minimum(
            rooted, lengths.max(axis=1, where=lengths < inf, initial=0) if arrays.problem.durations is None else 0
        )
    weights, ends = np.column_stack([lengths, rooted]), np.column_stack([near, np.zeros(len(near), int)])
    finite = weights < inf
    offset = weights[finite].mean() + 1e-9 if finite.any() else 1  # SciPy takes a zero for a missing edge
    edges = np.array([customers[finite.nonzero()[0]], ends[finite]], np.int32)  # SciPy before 1.17.1 takes no wider
    graph = coo_array((weights[finite] + offset, tuple(edges)), (len(arrays.ids),) * 2)
    tree = minimum_spanning_tree(graph.tocsr()).data
    return float(np.maximum(0, tree - offset).sum() + routes * np.nan_to_num(home.min(), posinf=0))


def round_trips(arrays: ProblemArrays) -> tuple[np.ndarray, float]:
    """By place: the shortest trip there and to an end. And how much shorter rounding may make a whole plan."""
    depots, nothing = arrays.active_depots, np.zeros(len(arrays.ids))
    shaved, problem = 0.0, arrays.problem
    if not arrays.is_metric and len(depots) * len(set(arrays.end)) * len(nothing) ** 2 > MOST_PATH_WORK:
        if problem.distances is not None or problem.durations is not None or problem.split != "none":
            return nothing, 0
        shaved = 2 * len(arrays.customers) * arrays.rounding_error
        arrays = arrays.unrounded()
    trips = np.full(len(nothing), inf)
    for depot in depots:
        out = shortest_paths(arrays, Run(), depot, False, 0, nothing, nothing)
        for end in ends_from(arrays, depot):
            home = nothing if end is None else shortest_paths(arrays, Run(), end, True, 0, nothing, nothing)
            trips = np.minimum(trips, out + home)
    trips[arrays.depots] = 0
    return np.nan_to_num(trips, posinf=0), shaved
