"""Branch, cut and price, for problems without splits. The open node with the least bound comes first."""

import heapq
from dataclasses import replace
from math import inf

import numpy as np

from matheur.bounds.branching import branches
from matheur.bounds.column_generation import ColumnGeneration, Node
from matheur.bounds.cuts import capacity_cuts, fleet_cuts, subset_cuts
from matheur.bounds.master import MasterSolution
from matheur.bounds.pricing.pricer import Pricer, Steps
from matheur.bounds.pricing.state import MOST_SUBSET_ROWS
from matheur.bounds.proof_state import ProofState
from matheur.bounds.rows import Row, SubsetRow, limits_of
from matheur.core.arrays import loosened
from matheur.core.evaluation import cost_of, has_room
from matheur.core.graph import Graph
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort

MOST_ENUMERATED = 40_000  # routes
MOST_ENUMERATED_AND_TIMED = 3_000  # where each must be timed on its own
MOST_PARTIAL_ROUTES = 1_000_000
MOST_MIP_ROUTES = 1_500
MOST_MIP_NODES = 1_000
MOST_BYTES = 2**29  # for the open nodes
SUBSET_CUTS_PER_ROUND = 30
LITTLE_PROGRESS = 0.03  # the share of the gap that a round of cuts must close
HEAVY_PRICING = 1e8  # work; about half a second


class BranchCutPrice:
    def __init__(self, state: ProofState, graph: Graph) -> None:
        self.state, self.arrays, self.pricer = state, state.arrays, Pricer(graph)
        state.limit_cost(graph)
        arcs = {base: graph.usable(*base) for base in self.arrays.bases}
        if self.pricer.symmetric:
            arcs = {base: usable | usable.T for base, usable in arcs.items()}
        self.pricer.choose_ng_sets(np.any(list(arcs.values()), axis=0))
        plan = Columns.costed(self.arrays, state.tours)
        root = Node(
            state.bound.value,
            [*limits_of(self.arrays), *fleet_cuts(self.arrays, plan, np.zeros(len(plan)))],
            Columns.joined([plan, state.pooled]),
            arcs,
            self._shares(plan),
        )
        self.open = [root]
        self.stuck = inf  # the least bound of a node that could neither be closed nor divided
        self.enumeration_gap = inf  # the least gap at which there were too many routes to list
        self.source = "column generation"

    def _shares(self, plan: Columns) -> np.ndarray:
        """A guess at the duals: what each order's share of a direct trip costs, and of its nearest arcs."""
        arrays, graph = self.arrays, self.pricer.graph
        trips = np.full(len(arrays.ids), inf)
        for depot, kind in arrays.bases:
            paths, share = (
                graph.paths(depot, kind),
                arrays.quantity / max(1e-9, min(arrays.capacity[kind], arrays.quantity.sum())),
            )
            length = np.nan_to_num(paths.out + paths.home, posinf=0)
            trips = np.minimum(trips, share * (arrays.fixed_cost[kind] + arrays.distance_cost[kind] * length))
        trips, nearest = trips[arrays.customers], self.pricer.nearest_arcs + 1e-9
        total = self.state.cost if len(plan) else trips.sum() + nearest.sum() * arrays.distance_cost.mean()
        total = max(total, self.state.bound.value, 1e-4 * self.state.cost_ceiling * (not len(plan)))
        shares = trips + nearest * max(0, total - trips.sum()) / nearest.sum()
        return np.maximum(np.minimum(shares, arrays.skip_penalty[arrays.customers]), 1e-6 * total or 1)

    def search(self) -> Steps[None]:
        while self.open and self.stuck > self.open[0].bound:
            node = heapq.heappop(self.open)
            children: list[Node] = []
            for _ in self._work_on(node, children) if node.bound < self.state.cutoff else ():
                self._publish(node.bound)
                yield
            for child in children:
                heapq.heappush(self.open, child)
                self.source = "branch, cut and price"
            self._publish(inf)
            if sum(map(_bytes, self.open)) > MOST_BYTES:
                return

    def _publish(self, in_hand: float) -> None:
        """Whatever was thrown away cost more than the cutoff at that time, and the cutoff only falls."""
        least = min(in_hand, self.stuck, self.open[0].bound if self.open else inf, self.state.cutoff)
        self.state.raise_bound(least, self.source)

    def _work_on(self, node: Node, children: list[Node]) -> Steps[None]:
        generation, state = ColumnGeneration(self.state, self.pricer, node), self.state
        fixed_at, last_value, slow_rounds = inf, -inf, 0
        while (relaxed := (yield from generation.converge())) is not None:
            yield
            master = generation.master
            if node.bound >= state.cutoff:
                return
            routes, values = master.support(relaxed)
            if (values > 1 - 1e-6).all():
                self._update_incumbent(routes)
            if node.depth == 0 and not node.complete:
                state.routes = master.routes[np.argsort(relaxed.reduced, kind="stable")[: 3 * master.customers]]
            if (absolute_gap := state.cutoff - generation.value) <= 0:
                return
            slow_rounds += generation.value - last_value < LITTLE_PROGRESS * min(absolute_gap, 0.02 * generation.value)
            last_value = generation.value
            if node.complete:
                master.keep_routes(relaxed.reduced <= absolute_gap + generation.tolerance)
                if len(master.routes) <= MOST_MIP_ROUTES and (slow_rounds or len(master.routes) < 300):
                    if (yield from self._solve_integer(generation)):
                        return
                    slow_rounds = 99
            elif absolute_gap < 0.8 * fixed_at and absolute_gap < 0.06 * state.cost:
                fixed_at = absolute_gap
                if (yield from self._fix_arcs(generation, absolute_gap)):
                    generation, last_value, slow_rounds = ColumnGeneration(state, self.pricer, node), -inf, 0
                    continue
            if self._separate(generation, relaxed, routes, values, slow_rounds):
                continue
            if (relaxed := (yield from generation.converge())) is None or node.bound >= state.cutoff:
                break
            absolute_gap = state.cutoff - generation.value  # it belongs to the duals, which have just changed
            best = np.argsort(relaxed.reduced, kind="stable")[: None if node.complete else 5 * master.customers + 200]
            for row in (yield from branches(master, relaxed, absolute_gap)):
                children.append(
                    replace(node, rows=[*master.rows, row], routes=master.routes[best], depth=node.depth + 1)
                )
            if (
                not children
                and not node.complete
                and (yield from self._fix_arcs(generation, absolute_gap, insist=True))
            ):
                children.append(node)
            break
        if not children and node.bound < state.cutoff:
            self.stuck = min(self.stuck, node.bound)

    def _update_incumbent(self, routes: Columns) -> None:
        if self.arrays.required[routes.stops].sum() == self.arrays.required.sum():
            self.state.update_incumbent(routes.tours(self.arrays.demand[routes.stops]))

    def _separate(
        self, generation: ColumnGeneration, relaxed: MasterSolution, routes: Columns, values: np.ndarray, slow: int
    ) -> bool:
        """Forbids cycles and adds cuts, unless that has stopped paying."""
        master, complete, heavy = (
            generation.master,
            generation.node.complete,
            generation.exact_work > HEAVY_PRICING or self.pricer.has_shrunk,
        )
        if slow >= (3 if generation.node.depth == 0 else 2) + 2 * complete:
            return False
        tightened = not complete and not heavy and self.pricer.forbid(routes)
        if not complete:
            master.keep_routes(self.pricer.allowed(master.routes) & generation.within_arcs(master.routes))
        binding = (relaxed.duals[master.customers :] != 0) | np.array([row.lasting for row in master.rows], bool)
        master.keep_rows(binding)
        cuts: list[Row] = [*fleet_cuts(self.arrays, routes, values), *capacity_cuts(self.arrays, routes, values)]
        if (len(cuts) < 5 or slow) and (complete or not heavy):
            room = inf if complete else MOST_SUBSET_ROWS - sum(isinstance(row, SubsetRow) for row in master.rows)
            most = int(min(room, SUBSET_CUTS_PER_ROUND * (1 + complete)))
            cuts += subset_cuts(self.arrays, routes, values, most, limited_memory=not complete)
        master.add_rows(cuts)
        return tightened or bool(cuts)

    def _fix_arcs(self, generation: ColumnGeneration, absolute_gap: float, insist: bool = False) -> Steps[bool]:
        """Reduced-cost fixing. True if all routes that a better plan may use could be enumerated as well."""
        node, pricer, arrays = generation.node, self.pricer, self.arrays
        enumerated: list[Columns] | None = (
            [Columns.of([], [])] if insist or absolute_gap < 0.85 * self.enumeration_gap else None
        )
        room, arcs = MOST_ENUMERATED if pricer.resources.exact else MOST_ENUMERATED_AND_TIMED, {}
        generation.set_subset_rows(generation.duals)
        for base, usable in node.arcs.items():
            costs = generation.reduced_costs(base, generation.duals)
            needed = yield from pricer.needed_arcs(base, costs, absolute_gap + generation.tolerance)
            if needed is None or needed.any():
                arcs[base] = usable if needed is None else needed
            if enumerated is not None and base in arcs:
                routes = None if needed is None else (yield from pricer.routes_below(base, room, MOST_PARTIAL_ROUTES))
                if routes is None:
                    enumerated, self.enumeration_gap = None, min(absolute_gap, self.enumeration_gap)
                else:
                    enumerated, room = [*enumerated, routes], room - len(routes)
        node.arcs = arcs
        if enumerated is None:
            return False
        routes = Columns.joined(enumerated)
        routes = routes[np.flatnonzero(routes.total(arrays.quantity) <= loosened(arrays.capacity[routes.vehicle]))]
        costs = generation.plain_costs(routes)
        for i, stops in enumerate(() if pricer.resources.exact else routes.paths()):
            fits = arrays.loads.is_plain or has_room(arrays, stops)[routes.vehicle[i]]
            costs[i] = cost_of(arrays, routes.depot[i], routes.vehicle[i], stops, proving=True) if fits else inf
            yield
        node.routes, node.complete = routes.with_costs(costs)[np.flatnonzero(costs < inf)], True
        node.rows, node.arcs, self.source = generation.master.rows, {}, "route enumeration"
        return True

    def _solve_integer(self, generation: ColumnGeneration) -> Steps[bool]:
        """Whether the node is closed. A MIP that runs out of time is begun again after the pause."""
        node, state = generation.node, self.state
        while True:
            cutoff = state.cutoff
            chosen, bound = generation.master.solve_integer(cutoff, Effort(state.seconds_left, MOST_MIP_NODES))
            node.bound, paused = max(node.bound, bound), state.seconds_left() <= 0
            if chosen is not None:
                self._update_incumbent(generation.master.routes[chosen])
            yield
            if node.bound >= state.cutoff or not paused:
                return node.bound >= state.cutoff


def _bytes(node: Node) -> int:
    rows = sum(row[1].nbytes * 2 for row in node.rows)
    return rows + 2 * node.routes.stops.nbytes + sum(arcs.nbytes for arcs in node.arcs.values())
