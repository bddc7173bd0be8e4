"""Dividing a node in two, on a count that is whole in every plan.

That is the number of routes of some bases, a customer's base, or the use of an edge.
Strong branching picks one in two phases: with the routes at hand, and then for the best few with quick pricing.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, floor, inf

import numpy as np

from matheur.bounds.column_generation import ColumnGeneration, Node
from matheur.bounds.cuts import arc_flow
from matheur.bounds.master import MasterSolution
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.rows import ArcRow, all_customers, base_numbers, coefficients, entering
from matheur.core.arrays import ProblemArrays
from matheur.partitioning.columns import Columns

TRIED = 5, 3, 2, 6  # candidates: of the fleet, the parent's runners-up, customers' bases and edges
RUNNERS_UP = 6
PRICED = 3  # so many candidates get new routes
STRIKING = 0.03  # a score with which branching on the fleet beats cuts

Pair = list[ArcRow]


def divide(generation: ColumnGeneration, relaxed: MasterSolution, before_cuts: bool) -> Steps[list[Node]]:
    """No nodes if every count is whole. Before cuts, only a count of routes is tried, and only a striking one taken."""
    node, master, gap = generation.node, generation.master, generation.state.cutoff - generation.value
    pairs = _fractional(master.arrays, node, *master.support(relaxed), TRIED[: 1 if before_cuts else None])
    scored = []
    for pair in pairs:
        costs = [(yield from master.cost_with(pair[0])), (yield from master.cost_with(pair[1]))]
        scored.append((_score(costs, relaxed, gap), pair))
    scored.sort(key=lambda entry: -entry[0])
    parent = replace(
        node,
        routes=master.routes[np.argsort(relaxed.reduced, kind="stable")[: 5 * master.customers + 200]],
        runners_up=[pair[0]._replace(most=inf) for _, pair in scored[:RUNNERS_UP]],
        depth=node.depth + 1,
    )
    best, chosen = STRIKING * before_cuts, []
    for score, pair in scored[:PRICED]:
        if score <= best:  # new routes only lower it
            break
        children = [replace(parent, rows=[*master.rows, row]) for row in pair]
        if node.pool is not None:  # its nodes are too quick to be worth a second phase
            return children
        costs = [(yield from _rough_cost(generation, children[0])), (yield from _rough_cost(generation, children[1]))]
        if (priced_score := _score(costs, relaxed, gap)) > best:
            best, chosen = priced_score, children
    return chosen


def _rough_cost(generation: ColumnGeneration, child: Node) -> Steps[float]:
    """The child keeps the routes that are found for it."""
    trial = ColumnGeneration(generation.state, generation.pricer, child)
    rough = yield from trial.converge(roughly=True)
    child.routes = trial.master.routes
    return -inf if rough is None else rough.cost


def _score(costs: list[float], relaxed: MasterSolution, gap: float) -> float:
    """The product of the shares of the gap that the two branches close."""
    return float(np.clip((np.array(costs) - relaxed.cost) / max(gap, 1e-12), 1e-3, 1).prod())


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
    flow = arc_flow(arrays, routes, values)
    ends = [np.isin(places, edge) * 1.0 for edge in np.argwhere(np.triu((flow + flow.T + 1e-5) % 1 > 2e-5))]
    yield [ArcRow(groups[0] * 1.0, end, end) for end in ends]
