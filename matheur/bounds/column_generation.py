"""Column generation at one node of the tree.

The master's value is no bound. The bound is Lagrangian: the value of any duals, less what routes of negative reduced
cost could gain, and only exact pricing tells that.
"""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from matheur.bounds.cuts import capacity_cuts
from matheur.bounds.duals import PricingDuals
from matheur.bounds.master import Master, MasterSolution
from matheur.bounds.pricing.pricer import Pricer, PricingLevel
from matheur.bounds.pricing.resources import Base, by_base
from matheur.bounds.pricing.route_pool import RoutePool
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.pricing_round import PricingRounds
from matheur.bounds.proof_state import ProofState
from matheur.bounds.rows import ArcRow, Row
from matheur.partitioning.columns import Columns

SMOOTHING = 0.7  # Wentges's dual smoothing: the weight of the earlier duals
BOX = 0.1  # its first half-width, relative to a customer's mean dual
MOST_NEW_ROUTES = 300  # per round
ROUTES_PER_ROW = 6  # past this, the master forgets half of them
WORTHWHILE = 0.03  # in mean duals: unless quick pricing gains so much, a dearer kind is tried
MOST_QUICK_WORK = 3  # in exact rounds; then one is due, for the sake of the bound
CUT_EARLY = 1.5e7  # work of one exact pricing
CLOSE_ENOUGH = 0.02  # the share of the gap that further rounds could still close
WIDEST_GAP = 0.02  # a gap counts as no more than this share of the cost, since the incumbent may be poor
NO_SLACK = 1e-7


@dataclass(order=True)
class Node:
    bound: float
    rows: list[Row] = field(compare=False)
    routes: Columns = field(compare=False)
    arcs: dict[Base, np.ndarray] = field(compare=False)  # those that a better plan may still use
    duals: np.ndarray = field(compare=False)  # an estimate, by customer
    pool: RoutePool | None = field(default=None, compare=False)  # once the routes could be enumerated
    runners_up: list[ArcRow] = field(default_factory=list, compare=False)  # of the branching that made it
    depth: int = field(default=0, compare=False)


class ColumnGeneration:
    def __init__(self, state: ProofState, pricer: Pricer, node: Node) -> None:
        self.state, self.pricer, self.node, self.arrays = state, pricer, node, state.arrays
        self.mean_dual = max(np.abs(node.duals).mean(), 1e-9)
        self.master = Master(self.arrays, self.mean_dual / 10, node.rows, node.routes)
        self.rounds, self.tolerance = PricingRounds(pricer), 1e-7 * self.mean_dual
        self.duals, self.value = node.duals, -inf  # the best since the rows last changed, and their bound

    def converge(self, roughly: bool = False) -> Steps[MasterSolution | None]:
        """None if the pricing or the solver is overwhelmed. Roughly is without exact pricing, and gives no bound."""
        node, master, smoothed, self.value = self.node, self.master, None, -inf
        width = self._move_box(self.mean_dual * (BOX if node.pool is None else 1))
        while width < 1e7 * self.mean_dual and (relaxed := (yield from master.solve())) is not None:
            node.duals, (routes, values) = relaxed.duals[: master.customers], master.support(relaxed)
            smoothed = relaxed.duals if smoothed is None else SMOOTHING * smoothed + (1 - SMOOTHING) * relaxed.duals
            if node.pool is None:
                gain = yield from self._add_priced_routes(relaxed, smoothed, roughly)
            else:
                gain = yield from self._add_pooled_routes(node.pool, relaxed)
            is_final = self._may_be_final(relaxed) if roughly else relaxed.slack < NO_SLACK
            if node.bound >= self.state.cutoff or (gain == 0 and is_final):
                return relaxed
            if gain is None:
                if not self.pricer.ng_sets.shrink():
                    return None
                master.keep_rows(np.array([isinstance(row, ArcRow) for row in master.rows], bool))
                smoothed, self.value = None, -inf
                continue
            if gain * values.sum() <= relaxed.slack * width:  # the box holds the duals back more than routes do
                width = self._move_box(width * (1.1 if gain else 3))
            if gain and not self.rounds.quick_work and self.rounds.exact_work > CUT_EARLY:
                # Converging is slow here, and would be in vain once the cuts come.
                master.add_rows(cuts := capacity_cuts(self.arrays, routes, values))
                smoothed, self.value = np.append(smoothed, np.zeros(len(cuts))), -inf if cuts else self.value
        return None

    def _move_box(self, width: float) -> float:
        self.master.set_box(self.node.duals, width, row_penalty=30 * width * self.master.customers)
        return width

    def _may_be_final(self, relaxed: MasterSolution) -> bool:
        """Whether a box elsewhere would not help."""
        return relaxed.slack < NO_SLACK or relaxed.cost >= self.state.cutoff

    def _add_pooled_routes(self, pool: RoutePool, relaxed: MasterSolution) -> Steps[float]:
        least = yield from PricingDuals(self.arrays, self.master.rows, relaxed.duals).inspect(pool, 0)
        self._record(relaxed.duals, self.rounds.most_routes * least)
        if least >= -self.tolerance:
            return 0
        routes = yield from pool.cheapest(MOST_NEW_ROUTES, -self.tolerance)
        self._forget_routes(relaxed)
        self.master.add_routes(routes)
        return -least

    def _add_priced_routes(self, relaxed: MasterSolution, smoothed: np.ndarray, roughly: bool) -> Steps[float | None]:
        """What the best new route gains; 0 if none is worth adding. Each attempt is dearer than the one before."""
        rounds, levels = self.rounds, [PricingLevel.HEURISTIC, PricingLevel.SPARSE]
        is_due = not roughly and rounds.quick_work > MOST_QUICK_WORK * rounds.exact_work > 0
        may_be_exact = is_due or (not roughly and self._may_be_final(relaxed))
        if may_be_exact and 2 * rounds.work[PricingLevel.SPARSE] > rounds.work[PricingLevel.EXACT] > 0:
            levels.remove(PricingLevel.SPARSE)
        for level in [] if is_due else levels:
            if (routes := (yield from self._price(smoothed, level))) is None:
                return None
            if gain := self._add(routes, smoothed, relaxed, WORTHWHILE * self.mean_dual):
                return gain
        return (yield from self._add_exactly_priced_routes(relaxed)) if may_be_exact else 0

    def _add_exactly_priced_routes(self, relaxed: MasterSolution) -> Steps[float | None]:
        """The duals are lowered a little, so that routes which gain next to nothing do not spoil the bound."""
        gap = self.state.cutoff - relaxed.cost
        forgone = min(CLOSE_ENOUGH * gap if gap > 0 else -gap / 2, CLOSE_ENOUGH * WIDEST_GAP * abs(relaxed.cost))
        duals = self._lowered(relaxed.duals, forgone / self.master.customers)
        if (routes := (yield from self._price(duals, PricingLevel.EXACT))) is None:
            return None
        if relaxed.cost - self.value <= 1.5 * forgone:
            return 0
        if self.node.depth == 0 and len(routes):
            yield from self._bound_early(self._lowered(duals, -1.1 * (routes.cost / routes.size).min()))
        return self._add(routes, duals, relaxed, self.tolerance)

    def _bound_early(self, duals: np.ndarray) -> Steps[None]:
        """Duals so low that no route is likely to gain are worth a round, if they promise a far better bound."""
        hoped, bound = self.master.dual_value(duals), max(0, self.node.bound)
        if hoped - bound > max(WIDEST_GAP * hoped, (min(self.state.cutoff, 1.2 * hoped) - bound) / 3):
            yield from self._price(duals, PricingLevel.EXACT)

    def _lowered(self, duals: np.ndarray, per_customer: float) -> np.ndarray:
        return duals - per_customer * (np.arange(len(duals)) < self.master.customers)

    def _price(self, values: np.ndarray, level: PricingLevel) -> Steps[Columns | None]:
        duals = PricingDuals(self.arrays, self.master.rows, values)
        if (found := (yield from self.rounds.price(self.node.arcs, duals, level, self.master.routes))) is None:
            return None
        if level == PricingLevel.EXACT:
            self._record(values, found.least_total)
        return found.routes.first(min(max(30, self.master.customers), MOST_NEW_ROUTES))

    def _add(self, routes: Columns, duals: np.ndarray, relaxed: MasterSolution, enough: float) -> float:
        """Routes that were priced with these duals, if the best of them gains enough."""
        matrix = self.master.matrix(routes)
        costs = routes.cost + matrix @ duals if self.pricer.pricing.timed else self._plain_costs(routes)
        gains = matrix @ relaxed.duals - costs
        if gains.max(initial=0) <= enough:
            return 0
        useful = np.flatnonzero(gains > self.tolerance)
        self._forget_routes(relaxed)
        self.master.add_routes(routes[useful].with_costs(costs[useful]), matrix[useful])
        return float(gains.max())

    def _record(self, duals: np.ndarray, gain: float) -> None:
        value = self.master.dual_value(duals) + gain - 1e-12 * np.abs(duals).sum()
        if value > self.value:
            self.duals, self.value = duals, value
            self.node.bound = max(self.node.bound, value)

    def _forget_routes(self, relaxed: MasterSolution) -> None:
        most = ROUTES_PER_ROW * (self.master.customers + len(self.master.rows)) + 200
        if len(relaxed.reduced) > most:
            self.master.keep_routes(relaxed.reduced <= max(self.tolerance, np.sort(relaxed.reduced)[most // 2]))

    def _plain_costs(self, routes: Columns) -> np.ndarray:
        costs = self.arrays.fixed_cost[routes.vehicle]
        for base, chosen in by_base(routes):
            own = routes[chosen]
            costs[chosen] += own.along(self.pricer.graph.costs(*base)[own.arcs])
        return costs

    def within_arcs(self, routes: Columns) -> np.ndarray:
        """Which routes use only the node's arcs."""
        within = np.zeros(len(routes), bool)
        for base, chosen in by_base(routes):
            own = routes[chosen]
            within[chosen] = base in self.node.arcs and own.along(~self.node.arcs[base][own.arcs] * 1) == 0
        return within
