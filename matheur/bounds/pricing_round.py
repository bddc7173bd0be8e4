"""Pricing the routes of all of a node's bases with one set of duals."""

from collections.abc import Hashable
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.duals import PricingDuals
from matheur.bounds.pricing.pricer import Priced, Pricer, PricingLevel
from matheur.bounds.pricing.resources import Base
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.pricing.subset_bits import set_subset_rows
from matheur.partitioning.columns import Columns

HEURISTIC_SLACK = 0.1  # of dominance, in typical arcs
SPARSE_SLACKS = 0.05, 0.25  # likewise, while exact pricing is quick and once it is slow
SLOW_PRICING = 4e6  # work; a tenth of a second
FEW_ARCS = 5  # of each sort, into and out of each customer, where not all are tried
EXACT_PER_HEURISTIC = 15  # in work, as a first guess


class Found(NamedTuple):
    routes: Columns  # with their reduced costs, the least first
    least_total: float  # after exact pricing: of the reduced costs of all routes of any plan


class PricingRounds:
    def __init__(self, pricer: Pricer) -> None:
        self.pricer, self.arrays = pricer, pricer.graph.arrays
        self.most_routes = min(len(self.arrays.customers), self.arrays.count.sum())
        self.idle: set[Base] = set()  # where pricing found nothing the last time
        self.work = dict.fromkeys(PricingLevel, 0)  # what each took the last time
        self.base_work: dict[Base, int] = {}  # likewise
        self.quick_work = 0  # since the last exact round

    @property
    def exact_work(self) -> int:
        return self.work[PricingLevel.EXACT] or EXACT_PER_HEURISTIC * self.work[PricingLevel.HEURISTIC]

    def price(
        self, arcs: dict[Base, np.ndarray], duals: PricingDuals, level: PricingLevel, known: Columns
    ) -> Steps[Found | None]:
        """None if the labels outgrew their room."""
        pricer, found, began = self.pricer, dict[Base, Priced](), self.pricer.work
        set_subset_rows(pricer.pricing, duals.subset_rows, duals.penalties)
        for base, usable in arcs.items():
            if level == PricingLevel.HEURISTIC and base in self.idle:
                continue
            costs, before = duals.reduced_costs(pricer.graph, base, usable), pricer.work
            costs = costs if level == PricingLevel.EXACT else self._thinned(costs, known)
            priced = yield from pricer.price(base, costs, level, self._dominance_slack(level))
            if priced.least == -inf:
                return None
            (self.idle.discard if len(priced.routes) else self.idle.add)(base)
            found[base], self.base_work[base] = priced, pricer.work - before
            yield
        self.work[level] = pricer.work - began
        self.quick_work = 0 if level == PricingLevel.EXACT else self.quick_work + self.work[level]
        routes = Columns.joined([Columns.of([], []), *(priced.routes for priced in found.values())])
        return Found(routes[np.argsort(routes.cost, kind="stable")], self._least_total(found))

    def _dominance_slack(self, level: PricingLevel) -> float:
        sparse = SPARSE_SLACKS[self.exact_work > SLOW_PRICING]
        return (HEURISTIC_SLACK, sparse, 0)[level] * self.pricer.typical_arc

    def _least_total(self, found: dict[Base, Priced]) -> float:
        """A plan has only so many routes, and they carry only so much."""
        by_load: dict[Hashable, float] = {}
        for base, priced in found.items():
            name, *_, total = self.pricer.resources[base].main
            by_load[name] = min(by_load.get(name, 0), priced.least_ratio * total if priced.least_ratio else 0)
        least = min((priced.least for priced in found.values()), default=0)
        return max(self.most_routes * least, sum(by_load.values()))

    def _thinned(self, costs: np.ndarray, known: Columns) -> np.ndarray:
        """Only the arcs of the depots and of the known routes, and each customer's shortest and cheapest."""
        first = len(self.arrays.depots)
        if len(costs) <= 4 * FEW_ARCS:
            return costs
        kept = np.zeros(costs.shape, bool)
        kept[known.arcs], kept[:first], kept[:, :first] = True, True, True
        for ranks in costs, np.where(costs < inf, self.pricer.graph.distance, inf):
            kept |= ranks <= np.partition(ranks, FEW_ARCS - 1, axis=1)[:, FEW_ARCS - 1, None]
            kept |= ranks <= np.partition(ranks, FEW_ARCS - 1, axis=0)[FEW_ARCS - 1]
        return np.where(kept | kept.T if self.pricer.symmetric else kept, costs, inf)
