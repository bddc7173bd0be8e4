"""Dividing a node in two, on a count that is whole in every plan.

That is the number of routes of some bases, a customer's base, the entries into a cluster, or the use of an edge.
Strong branching picks one in two phases: with the routes at hand, and then for the best few with quick pricing.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, floor, inf

import numpy as np

from matheur.bounds.column_generation import ColumnGeneration, Node
from matheur.bounds.cuts import arc_flow
from matheur.bounds.master import MasterSolution
from matheur.bounds.pricing.pricer import Steps
from matheur.bounds.rows import ArcRow, all_customers, base_numbers, coefficients, entering
from matheur.core.arrays import ProblemArrays
from matheur.partitioning.columns import Columns

TRIED = 5, 3, 2, 3, 5  # how many candidates of each kind are tried on the master
PRICED = 3  # and how many of all get new routes
STRIKING = 0.03  # a score with which branching on the fleet beats cuts

Pair = list[ArcRow]


def divide(generation: ColumnGeneration, relaxed: MasterSolution, before_cuts: bool) -> Steps[list[Node]]:
    """No nodes if every count is whole. Before cuts, only a count of routes is tried, and only a striking one taken."""
    node, master, gap = generation.node, generation.master, generation.state.cutoff - generation.value
    routes = master.routes[np.argsort(relaxed.reduced, kind="stable")[: 5 * master.customers + 200]]
    best, chosen, scored = STRIKING * before_cuts, [], []
    for pair in _fractional(master.arrays, node, *master.support(relaxed), TRIED[: 1 if before_cuts else None]):
        gains = []
        for row in pair:
            gains.append((yield from master.cost_with(row)) - relaxed.cost)
        scored.append((_score(gains, gap), pair))
    scored.sort(key=lambda entry: -entry[0])
    runners_up = [pair[0]._replace(most=inf) for _, pair in scored[: 2 * TRIED[1]]]
    parent = replace(node, routes=routes, runners_up=runners_up, depth=node.depth + 1)
    for score, pair in scored[:PRICED]:
        if score <= best:  # new routes only lower it
            break
        children = [replace(parent, rows=[*master.rows, row]) for row in pair]
        if node.pool is not None:
            return children
        gains = []
        for child in children:
            trial = ColumnGeneration(generation.state, generation.pricer, child)
            rough = yield from trial.converge(roughly=True)
            child.routes = trial.master.routes
            gains.append(0 if rough is None else rough.cost - relaxed.cost)
        if _score(gains, gap) > best:
            best, chosen = _score(gains, gap), children
    return chosen


def _score(gains: list[float], gap: float) -> float:
    """The product of the shares of the gap that the two branches close."""
    return float(np.clip(np.array(gains) / gap, 1e-3, 1).prod())


def _fractional(
    arrays: ProblemArrays, node: Node, routes: Columns, values: np.ndarray, most: tuple[int, ...]
) -> Iterator[Pair]:
    """Of each kind, so many counts that are furthest from whole. One that the same routes make up is left out."""
    seen = set[bytes]()
    for room, rows in zip(most, _candidates(arrays, node, routes, values), strict=False):
        table = coefficients(arrays, rows, routes)
        counts = values @ table
        unevenness = np.abs(counts - np.round(counts))
        for i in np.argsort(-unevenness.round(2), kind="stable"):
            if room and unevenness[i] > 1e-4 and table[:, i].tobytes() not in seen:
                seen.add(table[:, i].tobytes())
                room, row = room - 1, rows[i]._replace(lasting=True)
                yield [row._replace(most=floor(counts[i])), row._replace(least=ceil(counts[i]))]


def _candidates(arrays: ProblemArrays, node: Node, routes: Columns, values: np.ndarray) -> Iterator[list[ArcRow]]:
    depots, kinds = np.transpose(arrays.bases)
    places = np.arange(len(arrays.ids))
    groups = [
        depots >= 0,
        *(depots == depot for depot in set(routes.depot)),
        *(kinds == k for k in set(routes.vehicle)),
    ]
    groups += [arrays.capacity[kinds] >= arrays.capacity[kind] for kind in set(routes.vehicle)]
    groups = list({group.tobytes(): group for group in groups}.values())
    singles = [np.arange(len(kinds)) == base for base in set(base_numbers(arrays, routes))]
    yield [entering(all_customers(arrays), group) for group in groups + singles]
    yield node.runners_up
    yield [entering(places == customer, group) for group in groups[1:] for customer in arrays.customers]
    yield [entering(cluster, groups[0]) for cluster in (_clusters(arrays) if TRIED[3] else [])]
    flow = arc_flow(arrays, routes, values)
    ends = [np.isin(places, edge) * 1.0 for edge in np.argwhere(np.triu((flow + flow.T + 1e-5) % 1 > 2e-5))]
    yield [ArcRow(groups[0] * 1.0, end, end) for end in ends]


def _clusters(arrays: ProblemArrays) -> list[np.ndarray]:
    """Masks of the groups that form as the nearest customers are merged, those that stand most apart first."""
    from scipy.cluster.hierarchy import linkage

    first, count = len(arrays.depots), len(arrays.customers)
    if count < 3:
        return []
    distance = arrays.matrices()[0][first:, first:]
    apart = np.minimum(distance, distance.T)[np.triu_indices(count, 1)]
    merges = linkage(np.minimum(apart, apart.max(where=apart < np.inf, initial=0)), "average")
    clusters = list(np.eye(first + count, dtype=bool)[first:])
    for one, other in merges[:, :2].astype(int):
        clusters.append(clusters[one] | clusters[other])
    by_height = merges[::-1, :2].astype(int).ravel()
    return [clusters[number] for number in by_height if number >= count]
