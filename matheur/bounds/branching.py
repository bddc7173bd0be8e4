"""Dividing a node in two, on a count that is whole in every plan: routes, a customer's base, or the use of an edge."""

from math import ceil, floor

import numpy as np

from matheur.bounds.cuts import arc_flow
from matheur.bounds.master import Master, MasterSolution
from matheur.bounds.pricing.pricer import Steps
from matheur.bounds.rows import ArcRow, all_customers, coefficients, entering
from matheur.core.arrays import ProblemArrays
from matheur.partitioning.columns import Columns

TRIED = 5, 4, 8  # how many candidates of each kind are tried on the master


def branches(master: Master, relaxed: MasterSolution, absolute_gap: float) -> Steps[list[ArcRow]]:
    """The two rows that raise the master's cost most, by their product; none if every count is whole."""
    arrays, (routes, values) = master.arrays, master.support(relaxed)
    best, chosen = -1.0, []
    for most, rows in zip(TRIED, _candidates(arrays, routes, values), strict=True):
        counts = values @ coefficients(arrays, rows, routes)
        unevenness = np.abs(counts - np.round(counts))
        for i in np.argsort(-unevenness.round(2), kind="stable")[:most]:
            if unevenness[i] < 1e-4:
                continue
            pair = [rows[i]._replace(most=floor(counts[i])), rows[i]._replace(least=ceil(counts[i]))]
            score = 1.0
            for row in pair:
                score *= min(absolute_gap, max(1e-3 * absolute_gap, (yield from master.cost_with(row)) - relaxed.cost))
            if score > best:
                best, chosen = score, pair
    return [row._replace(lasting=True) for row in chosen]


def _candidates(arrays: ProblemArrays, routes: Columns, values: np.ndarray) -> tuple[list[ArcRow], ...]:
    depots, kinds = np.transpose(arrays.bases)
    places = np.arange(len(arrays.ids))
    groups = [
        depots >= 0,
        *(depots == depot for depot in set(routes.depot)),
        *(kinds == k for k in set(routes.vehicle)),
    ]
    groups += [arrays.capacity[kinds] >= arrays.capacity[kind] for kind in set(routes.vehicle)]
    groups = list({group.tobytes(): group for group in groups}.values())
    fleets = [entering(all_customers(arrays), group) for group in groups]
    assignments = [entering(places == customer, group) for group in groups[1:] for customer in arrays.customers]
    flow = arc_flow(arrays, routes, values)
    ends = [np.isin(places, edge) * 1.0 for edge in np.argwhere(np.triu((flow + flow.T + 1e-5) % 1 > 2e-5))]
    return fleets, assignments, [ArcRow(groups[0] * 1.0, end, end) for end in ends]
