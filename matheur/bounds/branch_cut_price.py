"""Branch, cut and price, for problems without splits. The open node with the least bound comes first."""

import heapq
from dataclasses import replace
from math import inf

import numpy as np

from matheur.bounds.branching import divide
from matheur.bounds.column_generation import WIDEST_GAP, ColumnGeneration, Node
from matheur.bounds.cuts import fleet_cuts
from matheur.bounds.fixing import fix_arcs, fix_routes
from matheur.bounds.master import Master, MasterSolution
from matheur.bounds.pricing.pricer import Pricer
from matheur.bounds.pricing.route_pool import RoutePool
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.proof_state import ProofState
from matheur.bounds.rows import limits_of
from matheur.bounds.separation import tighten
from matheur.core.graph import Graph
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort

MOST_MIP_NODES = 1_000
MOST_BYTES = 2**28  # for the open nodes
LITTLE_PROGRESS = 0.03  # the share of the gap that a round of cuts must close
SLOW_ROUNDS = 2  # after so many that close less, a node is divided; the root gets one more
MANY_TIMED_CUSTOMERS = 50  # from here on, labels with a timing take seconds to give a bound
FEW_STOPS = 15  # on a full route; with more, labels without a clock are the slower ones
FIXING_GAP = 0.06  # above this share of the cost, fixing finds next to nothing
FIXING_PROGRESS = 0.8  # it is tried again once the gap has shrunk to this share


class BranchCutPrice:
    def __init__(self, state: ProofState, graph: Graph) -> None:
        self.state, self.arrays, self.pricer = state, state.arrays, Pricer(graph)
        state.limit_cost(graph)
        plan = Columns.costed(self.arrays, state.tours)
        root = Node(
            state.bound.value,
            [*limits_of(self.arrays), *fleet_cuts(self.arrays, plan, np.zeros(len(plan)))],
            Columns.joined([plan, state.pooled]),
            self.pricer.usable,
            self._shares(plan),
        )
        self.open = [root]
        self.stuck = inf  # the least bound of a node that could neither be closed nor divided
        self.source = "column generation"

    def _shares(self, plan: Columns) -> np.ndarray:
        """A guess at the duals: what each order's share of a direct trip costs, and of its nearest arcs."""
        arrays, graph = self.arrays, self.pricer.graph
        trips = np.full(len(arrays.ids), inf)
        for depot, kind in arrays.bases:
            paths = graph.paths(depot, kind)
            share = arrays.quantity / max(1e-9, min(arrays.capacity[kind], arrays.quantity.sum()))
            length = np.nan_to_num(paths.out + paths.home, posinf=0)
            trips = np.minimum(trips, share * (arrays.fixed_cost[kind] + arrays.distance_cost[kind] * length))
        trips, nearest = trips[arrays.customers], self.pricer.nearest_arcs + 1e-9
        total = self.state.cost if len(plan) else trips.sum() + nearest.sum() * arrays.distance_cost.mean()
        total = max(total, self.state.bound.value, 1e-4 * self.state.cost_ceiling * (not len(plan)))
        shares = trips + nearest * max(0, total - trips.sum()) / nearest.sum()
        return np.maximum(np.minimum(shares, arrays.skip_penalty[arrays.customers]), 1e-6 * total or 1)

    def search(self) -> Steps[None]:
        if self._has_slow_timing():
            yield from self._bound_roughly(self.open[0])
        while self.open and self.stuck > self.open[0].bound:
            node = heapq.heappop(self.open)
            children: list[Node] = []
            for _ in self._work_on(node, children) if node.bound < self.state.cutoff else ():
                self._publish(node.bound)
                yield
            for child in children:
                heapq.heappush(self.open, child)
            if len(children) > 1:
                self.source = "branch, cut and price"
            self._publish(inf)
            if _bytes(self.open) > MOST_BYTES:
                return

    def _has_slow_timing(self) -> bool:
        customers = len(self.arrays.customers)
        stops = (own.stops_by_load(depot, customers) for (depot, _), own in self.pricer.resources.items())
        return self.pricer.pricing.timed and customers >= MANY_TIMED_CUSTOMERS and max(stops, default=inf) <= FEW_STOPS

    def _bound_roughly(self, root: Node) -> Steps[None]:
        """Labels without a timing give a fair bound and good duals far sooner: by a load, and then by the clock too."""
        pricer = Pricer(self.pricer.graph, rough=True)
        generation = ColumnGeneration(self.state, pricer, node := replace(root, arcs=pricer.usable))

        def converge_twice() -> Steps[None]:
            master = generation.master
            if (relaxed := (yield from generation.converge())) and pricer.wake_resources(master.support(relaxed)[0]):
                master.keep_routes(pricer.allowed(master.routes))
                yield from generation.converge()

        for _ in converge_twice():
            root.bound, root.duals = node.bound, node.duals
            self._publish(inf)
            yield
        root.bound = node.bound

    def _publish(self, in_hand: float) -> None:
        """Whatever was thrown away cost more than the cutoff at that time, and the cutoff only falls."""
        least = min(in_hand, self.stuck, self.open[0].bound if self.open else inf, self.state.cutoff)
        self.state.raise_bound(least, self.source)

    def _work_on(self, node: Node, children: list[Node]) -> Steps[None]:
        children += yield from self._cut_and_divide(node)
        if not children and node.bound < self.state.cutoff:
            self.stuck = min(self.stuck, node.bound)

    def _cut_and_divide(self, node: Node) -> Steps[list[Node]]:
        """The nodes that take its place. There are none if it is closed, or if nothing more can be done."""
        generation, state = ColumnGeneration(self.state, self.pricer, node), self.state
        fixed_at, last_value, slow_rounds = inf, -inf, 0
        while (relaxed := (yield from generation.converge())) is not None and not self._is_closed(generation, relaxed):
            yield
            gap, is_first = state.cutoff - generation.value, last_value == -inf and node.pool is None
            slow_rounds += generation.value - last_value < LITTLE_PROGRESS * min(gap, WIDEST_GAP * generation.value)
            last_value = generation.value
            if node.pool is not None:
                node.pool = yield from fix_routes(generation, node.pool, generation.master.rows)
            elif gap < min(FIXING_PROGRESS * fixed_at, FIXING_GAP * state.cost):
                fixed_at = gap
                if (yield from self._fix_arcs(generation)):
                    return [node]
            children = (yield from divide(generation, relaxed, before_cuts=True)) if is_first else []
            if children:
                return children
            if slow_rounds >= SLOW_ROUNDS + (node.depth == 0):
                return (yield from self._divide(generation, relaxed))
            if not tighten(generation, relaxed, slow_rounds > 0):
                slow_rounds = SLOW_ROUNDS + 1  # one more round, since rows and routes have gone
        return []

    def _divide(self, generation: ColumnGeneration, relaxed: MasterSolution) -> Steps[list[Node]]:
        """Where every count is whole, only the true costs of the routes can tell more."""
        node = generation.node
        if children := (yield from divide(generation, relaxed, before_cuts=False)):
            return children
        if node.pool is None:
            return [node] if (yield from self._fix_arcs(generation)) else []
        pool = yield from fix_routes(generation, node.pool, generation.master.rows)
        yield from self._solve_integer(generation, pool)
        return []

    def _is_closed(self, generation: ColumnGeneration, relaxed: MasterSolution) -> bool:
        """After the state has been told what the master found."""
        node, master = generation.node, generation.master
        routes, values = master.support(relaxed)
        if (values > 1 - 1e-6).all() and node.bound < self.state.cutoff:
            self._update_incumbent(routes)
        if node.depth == 0 and node.pool is None:
            self.state.routes = master.routes[np.argsort(relaxed.reduced, kind="stable")[: 3 * master.customers]]
        return node.bound >= self.state.cutoff

    def _fix_arcs(self, generation: ColumnGeneration) -> Steps[bool]:
        if enumerated := (yield from fix_arcs(generation)):
            self.source = "route enumeration"
        return enumerated

    def _update_incumbent(self, routes: Columns) -> None:
        if self.arrays.required[routes.stops].sum() == self.arrays.required.sum():
            self.state.update_incumbent(routes.tours(self.arrays.demand[routes.stops]))

    def _solve_integer(self, generation: ColumnGeneration, pool: RoutePool) -> Steps[None]:
        """A MIP that runs out of time is begun again after the pause."""
        node, state, routes = generation.node, self.state, (yield from pool.cheapest(len(pool)))
        master, paused = Master(self.arrays, generation.master.unit, generation.master.rows, routes), True
        while paused and node.bound < state.cutoff:
            chosen, bound = master.solve_integer(state.cutoff, Effort(state.seconds_left, MOST_MIP_NODES))
            node.bound, paused = max(node.bound, bound), state.seconds_left() <= 0
            if chosen is not None:
                self._update_incumbent(master.routes[chosen])
            yield


def _bytes(nodes: list[Node]) -> int:
    """Siblings share their pool."""
    pools = {node.pool for node in nodes if node.pool is not None}
    arcs = sum(usable.nbytes for node in nodes for usable in node.arcs.values())
    masters = sum(2 * node.routes.stops.nbytes + 2 * len(node.rows) * node.duals.nbytes for node in nodes)
    return sum(pool.nbytes for pool in pools) + arcs + masters
