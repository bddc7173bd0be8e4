"""Branch, cut and price, for problems without splits. The open node with the least bound comes first."""

import heapq
from dataclasses import replace
from math import inf

import numpy as np

from matheur.bounds.branching import branches
from matheur.bounds.column_generation import Generation, Node
from matheur.bounds.cuts import capacity_cuts, fleet_cuts, subset_cuts
from matheur.bounds.master import Relaxed
from matheur.bounds.pricing.pricer import Pricer, Steps
from matheur.bounds.pricing.state import MOST_SUBSET_ROWS
from matheur.bounds.proof_state import Ledger
from matheur.bounds.rows import Row, SubsetRow, limits_of
from matheur.core.arrays import loosened
from matheur.core.evaluation import cost_of
from matheur.core.graph import Roads
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort

MOST_LISTED = 40_000  # routes
MOST_LISTED_BY_HAND = 3_000  # where each must be timed on its own
MOST_PARTIAL_ROUTES = 1_000_000
MOST_MIP_ROUTES = 1_500
MOST_MIP_NODES = 1_000
MOST_BYTES = 2**29  # for the open nodes
SUBSET_CUTS_PER_ROUND = 30
LITTLE_PROGRESS = 0.03  # the share of the gap that a round of cuts must close
HEAVY_PRICING = 1e8  # work; about half a second


class Tree:
    def __init__(self, ledger: Ledger, roads: Roads) -> None:
        self.ledger, self.tables, self.pricer = ledger, ledger.tables, Pricer(roads)
        ledger.limit_cost(roads)
        arcs = {base: roads.usable(*base) for base in self.tables.bases}
        if self.pricer.symmetric:
            arcs = {base: usable | usable.T for base, usable in arcs.items()}
        self.pricer.choose_neighbours(np.any(list(arcs.values()), axis=0))
        plan = Columns.of(ledger.tours, [cost_of(self.tables, *tour[:3]) for tour in ledger.tours])
        root = Node(
            ledger.bound.value,
            [*limits_of(self.tables), *fleet_cuts(self.tables, plan, np.zeros(len(plan)))],
            Columns.joined([plan, ledger.pooled]),
            arcs,
            self._shares(plan),
        )
        self.open = [root]
        self.stuck = inf  # the least bound of a node that could neither be closed nor divided
        self.listing_gap = inf  # the least gap at which there were too many routes to list
        self.source = "column generation"

    def _shares(self, plan: Columns) -> np.ndarray:
        """A guess at the duals: what each order's share of a direct trip costs, and of its nearest arcs."""
        tables, roads = self.tables, self.pricer.roads
        trips = np.full(len(tables.ids), inf)
        for depot, kind in tables.bases:
            ways, share = roads.ways(depot), tables.size / max(1e-9, min(tables.capacity[kind], tables.size.sum()))
            length = np.nan_to_num(ways.out + ways.home, posinf=0)
            trips = np.minimum(trips, share * (tables.fixed_cost[kind] + tables.distance_cost[kind] * length))
        trips, nearest = trips[tables.customers], self.pricer.nearest_arcs + 1e-9
        total = plan.cost.sum() if len(plan) else trips.sum() + nearest.sum() * tables.distance_cost.mean()
        total = max(total, self.ledger.bound.value, 1e-4 * self.ledger.dearest * (not len(plan)))
        return np.maximum(trips + nearest * max(0, total - trips.sum()) / nearest.sum(), 1e-6 * total or 1)

    def search(self) -> Steps[None]:
        while self.open and self.stuck > self.open[0].bound:
            node = heapq.heappop(self.open)
            children: list[Node] = []
            for _ in self._work_on(node, children) if node.bound < self.ledger.cutoff else ():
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
        least = min(in_hand, self.stuck, self.open[0].bound if self.open else inf, self.ledger.cutoff)
        self.ledger.raise_bound(least, self.source)

    def _work_on(self, node: Node, children: list[Node]) -> Steps[None]:
        generation, ledger = Generation(self.ledger, self.pricer, node), self.ledger
        fixed_at, last_value, slow_rounds = inf, -inf, 0
        while (relaxed := (yield from generation.converge())) is not None:
            yield
            master = generation.master
            if node.bound >= ledger.cutoff:
                return
            routes, values = master.support(relaxed)
            if (values > 1 - 1e-6).all():
                self._consider(routes)
            if node.depth == 0 and not node.complete:
                ledger.routes = master.routes[np.argsort(relaxed.reduced, kind="stable")[: 3 * master.customers]]
            if (gap := ledger.cutoff - generation.value) <= 0:
                return
            slow_rounds += generation.value - last_value < LITTLE_PROGRESS * min(gap, 0.02 * generation.value)
            last_value = generation.value
            if node.complete:
                master.keep_routes(relaxed.reduced <= gap + generation.noise)
                if len(master.routes) <= MOST_MIP_ROUTES and (slow_rounds or len(master.routes) < 300):
                    if (yield from self._solve_whole(generation)):
                        return
                    slow_rounds = 99
            elif gap < 0.8 * fixed_at and gap < 0.06 * ledger.cost:
                fixed_at = gap
                if (yield from self._narrow(generation, gap)):
                    generation, last_value, slow_rounds = Generation(ledger, self.pricer, node), -inf, 0
                    continue
            if self._tighten(generation, relaxed, routes, values, slow_rounds):
                continue
            if (relaxed := (yield from generation.converge())) is None or node.bound >= ledger.cutoff:
                break
            gap = ledger.cutoff - generation.value  # it belongs to the duals, which have just changed
            best = np.argsort(relaxed.reduced, kind="stable")[: None if node.complete else 5 * master.customers + 200]
            for row in (yield from branches(master, relaxed, gap)):
                children.append(
                    replace(node, rows=[*master.rows, row], routes=master.routes[best], depth=node.depth + 1)
                )
            if not children and not node.complete and (yield from self._narrow(generation, gap, insist=True)):
                children.append(node)
            break
        if not children and node.bound < ledger.cutoff:
            self.stuck = min(self.stuck, node.bound)

    def _consider(self, routes: Columns) -> None:
        if len(routes.stops) == len(self.tables.customers):
            self.ledger.consider(routes.tours(self.tables.demand[routes.stops]))

    def _tighten(
        self, generation: Generation, relaxed: Relaxed, routes: Columns, values: np.ndarray, slow: int
    ) -> bool:
        """Forbids cycles and adds cuts, unless that has stopped paying."""
        master, complete, heavy = (
            generation.master,
            generation.node.complete,
            generation.exact_work > HEAVY_PRICING or self.pricer.loosened,
        )
        if slow >= (3 if generation.node.depth == 0 else 2) + 2 * complete:
            return False
        tightened = not complete and not heavy and self.pricer.forbid(routes)
        if not complete:
            master.keep_routes(self.pricer.allowed(master.routes) & generation.within_arcs(master.routes))
        binding = (relaxed.duals[master.customers :] != 0) | np.array([row.lasting for row in master.rows], bool)
        master.keep_rows(binding)
        cuts: list[Row] = [*fleet_cuts(self.tables, routes, values), *capacity_cuts(self.tables, routes, values)]
        if (len(cuts) < 5 or slow) and (complete or not heavy):
            room = inf if complete else MOST_SUBSET_ROWS - sum(isinstance(row, SubsetRow) for row in master.rows)
            most = int(min(room, SUBSET_CUTS_PER_ROUND * (1 + complete)))
            cuts += subset_cuts(self.tables, routes, values, most, forgetful=not complete)
        master.add_rows(cuts)
        return tightened or bool(cuts)

    def _narrow(self, generation: Generation, gap: float, insist: bool = False) -> Steps[bool]:
        """Drops the arcs that no better plan uses. True if all routes that one may use could be listed as well."""
        node, pricer, tables = generation.node, self.pricer, self.tables
        listed: list[Columns] | None = [Columns.of([], [])] if insist or gap < 0.85 * self.listing_gap else None
        room, arcs = MOST_LISTED if pricer.resources.exact else MOST_LISTED_BY_HAND, {}
        generation.set_subset_rows(generation.duals)
        for base, usable in node.arcs.items():
            costs = generation.reduced_costs(base, generation.duals)
            needed = yield from pricer.needed_arcs(base, costs, gap + generation.noise)
            if needed is None or needed.any():
                arcs[base] = usable if needed is None else needed
            if listed is not None and base in arcs:
                routes = None if needed is None else (yield from pricer.routes_below(base, room, MOST_PARTIAL_ROUTES))
                if routes is None:
                    listed, self.listing_gap = None, min(gap, self.listing_gap)
                else:
                    listed, room = [*listed, routes], room - len(routes)
        node.arcs = arcs
        if listed is None:
            return False
        routes = Columns.joined(listed)
        routes = routes[np.flatnonzero(routes.total(tables.size) <= loosened(tables.capacity[routes.vehicle]))]
        costs = generation.plain_costs(routes)
        for i, stops in enumerate(() if pricer.resources.exact else routes.paths()):
            costs[i] = cost_of(tables, routes.depot[i], routes.vehicle[i], stops)
            yield
        node.routes, node.complete = routes.costing(costs)[np.flatnonzero(costs < inf)], True
        node.rows, node.arcs, self.source = generation.master.rows, {}, "route enumeration"
        return True

    def _solve_whole(self, generation: Generation) -> Steps[bool]:
        """Whether the node is closed. A MIP that runs out of time is begun again after the pause."""
        node, ledger = generation.node, self.ledger
        while True:
            cutoff = ledger.cutoff
            chosen, bound = generation.master.solve_whole(cutoff, Effort(ledger.seconds_left, MOST_MIP_NODES))
            node.bound, paused = max(node.bound, bound), ledger.seconds_left() <= 0
            if chosen is not None:
                self._consider(generation.master.routes[chosen])
            yield
            if node.bound >= ledger.cutoff or not paused:
                return node.bound >= ledger.cutoff


def _bytes(node: Node) -> int:
    rows = sum(row[1].nbytes * 2 for row in node.rows)
    return rows + 2 * node.routes.stops.nbytes + sum(arcs.nbytes for arcs in node.arcs.values())
