"""Branch and cut over all sets of customers. Reduced costs rule out more of them at each node."""

from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.min_cuts import compile_min_cuts
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.proof_state import ProofState
from matheur.bounds.subsets.branching import best_branches, counting
from matheur.bounds.subsets.columns import Routes, SetRow, all_routes, members_of, reduced_costs
from matheur.bounds.subsets.hall_cuts import HallCuts
from matheur.bounds.subsets.held_karp import compile_recursion, shortest_order
from matheur.bounds.subsets.program import DEAREST, Solution, SubsetProgram, least_of
from matheur.bounds.subsets.whole_products import packing_cuts
from matheur.core.arrays import ProblemArrays
from matheur.core.capacity_cuts import vehicles_needed
from matheur.core.features import CLASSIC, features_of
from matheur.core.graph import Graph
from matheur.core.tours import Tour
from matheur.inputs.fields import Feature
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort
from matheur.partitioning.set_covering import pack

SOURCE = "branch and cut on sets of customers"
MOST_CUSTOMERS = 20
MOST_ROUTES = 2**24  # bases times sets
MOST_BASES = 64
MOST_REMEMBERED = 2e8  # numbers of routes, in all open nodes
MOST_PACKING_NODES = 1_000
SHORTLIST = 3_000  # routes that are priced until none of them helps
FIRST_ROUTES = 150  # in the program of a node
PATIENCE, LITTLE_PROGRESS = 2, 5e-4  # rounds of cuts, and what they must gain
TYPICAL_COST = 100  # of the route to the most remote customer, in the programs


def has_few_sets(arrays: ProblemArrays) -> bool:
    customers, bases = len(arrays.customers), len(arrays.bases)
    is_small = customers <= MOST_CUSTOMERS and bases <= min(MOST_BASES, MOST_ROUTES >> customers)
    return is_small and not arrays.optional.any()


def is_exact(arrays: ProblemArrays) -> bool:
    """Whether the sets' costs and the cuts miss nothing that the problem has, so that the search ends in a proof."""
    features, has_durations = features_of(arrays), np.isfinite(arrays.max_duration).any()
    products_share_room = Feature.CAPACITY in features or np.isfinite(arrays.depot_capacity).any()
    products_differ = arrays.problem.split == "by_product" or Feature.SPLIT_PRODUCTS | Feature.SUPPLY in features
    return features in CLASSIC and not (arrays.soft_times or has_durations or (products_share_room and products_differ))


def compile_subsets() -> None:
    compile_recursion()
    compile_min_cuts()


class Node(NamedTuple):
    bound: float
    number: int  # settles ties
    rows: list[SetRow]
    useful: np.ndarray  # the numbers of the routes that a plan below the cutoff may have, in order
    shortlist: np.ndarray  # the most promising of those, the best first


def search_subsets(state: ProofState, graph: Graph) -> Steps[None]:
    routes = yield from all_routes(graph)
    if routes is None or not len(routes.cost):
        return
    cheapest = []  # for each customer; no plan costs less than any of these
    for bit in range(len(state.arrays.customers)):
        cheapest.append(routes.cost.min(where=routes.members >> bit & 1 > 0, initial=inf))
        yield
    typical = max(cost for cost in cheapest if cost < inf) or routes.cost.max() or 1
    yield from SubsetTree(state, graph, routes, typical / TYPICAL_COST).search()


class SubsetTree:
    """Its costs are in units of `unit`."""

    def __init__(self, state: ProofState, graph: Graph, routes: Routes, unit: float) -> None:
        arrays = self.arrays = state.arrays
        self.state, self.graph, self.numbers, self.hall_cuts = state, graph, count(), HallCuts(arrays)
        self.unit, self.routes = unit, routes._replace(cost=np.minimum(routes.cost / unit, DEAREST))
        self.remoteness = np.nan_to_num([graph.paths(*base).out[arrays.customers] for base in arrays.bases], posinf=0)
        most_routes = len(arrays.customers) + vehicles_needed(arrays)(arrays.demand.sum(axis=0))
        self.penalty = min(DEAREST, 100 * TYPICAL_COST * float(most_routes))
        self.unsettled = inf  # the least bound of a whole solution that is no plan of that cost

    @property
    def cutoff(self) -> float:
        return min(self.state.cutoff / self.unit, self.unsettled)

    def search(self) -> Steps[None]:
        nodes, remembered = [self._root()], 0
        while nodes and nodes[0].bound < self.cutoff and remembered < MOST_REMEMBERED:
            node = heappop(nodes)
            children = yield from self._solve(node)
            for child in children:
                heappush(nodes, child)
            remembered += sum(len(child.useful) for child in children) - len(node.useful)
            bound = min(nodes[0].bound if nodes else inf, self.unsettled) * self.unit
            self.state.raise_bound(min(bound, self.state.cutoff), SOURCE)
            yield

    def _root(self) -> Node:
        arrays, kinds = self.arrays, np.array(self.arrays.bases)[:, 1]
        alone = np.eye(len(arrays.customers))
        rows = [counting(kinds >= 0, customer, least=1) for customer in alone]
        rows += [counting(kinds == k, 0 * alone[0], most=arrays.count[k]) for k in np.flatnonzero(arrays.count < inf)]
        useful = np.flatnonzero(self.routes.cost <= self.cutoff).astype(np.int32)
        return Node(0, next(self.numbers), rows, useful, useful[least_of(self.routes.cost[useful], SHORTLIST)])

    def _solve(self, node: Node) -> Steps[list[Node]]:
        """Returns its children."""
        program = SubsetProgram(self.routes, self.penalty)
        routes, shortlist = self.routes.select(node.useful), node.shortlist
        program.add_rows(node.rows)
        program.add_routes(shortlist[:FIRST_ROUTES])
        while True:
            solution = yield from self._converge(program, np.sort(shortlist))
            reduced = yield from reduced_costs(program.rows, solution.duals, routes)
            yield
            shortlist = node.useful[least_of(reduced, max(SHORTLIST, len(reduced) // 50))]
            if not program.add_best(node.useful, reduced):
                break
        if solution.bound >= self.cutoff:
            return []
        sides = () if solution.has_slack else best_branches(program, solution, self.remoteness)
        if not sides:
            yield from self._offer(*program.support(solution))
            self.unsettled = min(self.unsettled, solution.bound)
        useful = node.useful[solution.bound + reduced < self.cutoff]
        rows = [row for row, dual in zip(program.rows, solution.duals, strict=True) if dual or row.lasting]
        bound, shortlist = max(solution.bound, node.bound), shortlist[: len(useful)]
        return [Node(bound, next(self.numbers), [*rows, side], useful, shortlist) for side in sides]

    def _converge(self, program: SubsetProgram, shortlist: np.ndarray) -> Steps[Solution]:
        """On the shortlist, and with cuts for as long as they pay. A whole solution breaks none of them."""
        routes, costs = self.routes.select(shortlist), list[float]()
        while True:
            solution = program.solve()
            yield
            reduced = yield from reduced_costs(program.rows, solution.duals, routes)
            if program.add_best(shortlist, reduced):
                continue
            used, values = program.support(solution)
            is_whole = np.allclose(values, np.round(values), 0, 1e-6)
            costs.append(solution.cost)
            is_stalled = len(costs) > PATIENCE and costs[-1] < costs[-1 - PATIENCE] * (1 + LITTLE_PROGRESS)
            if solution.bound >= self.cutoff or solution.has_slack or (is_stalled and not is_whole):
                return solution
            cuts = self.hall_cuts.violated(used, values)
            if is_whole and not cuts and self.arrays.problem.split == "by_product":
                cuts = packing_cuts(self.arrays, used)
            if not cuts:
                return solution
            program.add_rows(cuts)

    def _offer(self, routes: Routes, values: np.ndarray) -> Steps[None]:
        """To the state, if they can be given quantities."""
        arrays, tours, customers = self.arrays, list[Tour](), np.array(self.arrays.customers)
        for base, members, times in zip(routes.base, members_of(routes.members, len(customers)), values, strict=True):
            if not (stops := (yield from shortest_order(self.graph, arrays.bases[base], customers[members > 0]))):
                return
            depot, vehicle = arrays.bases[base]
            tours += [Tour(depot, vehicle, stops, arrays.demand[:0])] * round(times)
        packed = pack(arrays, Columns.of(tours, [0] * len(tours)), Effort(nodes=MOST_PACKING_NODES))
        if packed.tours is not None:
            self.state.update_incumbent(packed.tours)
