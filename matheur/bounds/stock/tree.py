"""Branch and cut on the edges that each base drives, with linear programs that are solved only roughly."""

from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.min_cuts import compile_min_cuts
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.proof_state import ProofState
from matheur.bounds.stock.primal_dual import RoughProgram
from matheur.bounds.stock.relaxation import EdgeRelaxation, Form, Ways, entering
from matheur.bounds.stock.separation import Separation
from matheur.bounds.stock.set_search import compile_search
from matheur.core.arrays import ProblemArrays
from matheur.core.capacity_cuts import vehicles_needed
from matheur.core.features import RICH, features_of
from matheur.core.graph import Graph

SOURCE = "branch and cut on edges"
MOST_BASES = 12
MOST_PLACES_ON_ROADS = 600  # all shortest ways take cubic time
MOST_ENTRIES = 2e7  # in the programs of all open nodes; each takes about 30 bytes
ITERATIONS = 150  # after each round of cuts, and to try a branch
ROUNDS = 2  # before the absent edges are priced
PATIENCE, LITTLE_PROGRESS = 3, 4e-3  # the root ends when so many pricings gain no more than that
MOST_ROOT_PRICINGS = 60  # without a plan, the bound may rise for ever
LEAST_PROGRESS = 1e-4  # of a node that is not branched on
TRIED = 2  # candidates of each kind
LEAST_FRACTION = 0.05
LEAST_GAIN = 0.05  # in legs; so that the other side still counts where one gains nothing


def compile_edge_tree() -> None:
    RoughProgram.without_rows(np.ones(1), np.ones(1)).improved(0)
    compile_min_cuts()
    compile_search()


def has_long_routes(arrays: ProblemArrays) -> bool:
    """Whether the bound sees nearly all that matters in the problem, and is quick enough."""
    if arrays.is_timed or features_of(arrays) & RICH or len(arrays.bases) > MOST_BASES:
        return False
    is_quick = arrays.is_metric or len(arrays.ids) <= MOST_PLACES_ON_ROADS
    return bool(is_quick and vehicles_needed(arrays)(arrays.demand.sum(axis=0)) <= len(arrays.active_depots))


class Node(NamedTuple):
    bound: float
    number: int  # settles ties
    relaxation: EdgeRelaxation


class Branch(NamedTuple):
    """A base enters a set at most `entries` times, or more often."""

    promise: float
    base: int
    inside: np.ndarray
    entries: int


class EdgeTree:
    def __init__(self, state: ProofState, graph: Graph) -> None:
        self.state, self.ways = state, Ways(graph)
        self.separation, self.numbers = Separation(self.ways), count()
        self.nodes: list[Node] = []

    def solve_root(self) -> Steps[None]:
        node, bounds = Node(0, 0, EdgeRelaxation.of(self.ways).improved(ITERATIONS)), [-inf] * PATIENCE
        for _ in range(MOST_ROOT_PRICINGS):
            node = yield from self._tightened(node.relaxation, node.bound)
            self.state.raise_bound(node.bound, SOURCE)
            if node.bound <= bounds[-PATIENCE] * (1 + LITTLE_PROGRESS):
                break
            bounds.append(node.bound)
        self.nodes = [node]

    def branch(self) -> Steps[None]:
        """After the root, and given a plan. It ends at a least bound that neither a branch nor more cuts raise."""
        state, nodes, in_vain = self.state, self.nodes, 0
        most_nodes = MOST_ENTRIES / len(nodes[0].relaxation.program.entries.row)
        while 0 < len(nodes) < most_nodes and in_vain < PATIENCE and state.cutoff < inf:
            parent = heappop(nodes)
            children = yield from self._children(parent.relaxation)
            for child in children or [parent.relaxation]:
                node = yield from self._tightened(child, parent.bound)
                in_vain = 0 if children or node.bound > parent.bound * (1 + LEAST_PROGRESS) else in_vain + 1
                if node.bound < state.cutoff:
                    heappush(nodes, node)
            state.raise_bound(min(nodes[0].bound if nodes else inf, state.cutoff), SOURCE)
        nodes.clear()

    def _tightened(self, relaxation: EdgeRelaxation, bound: float) -> Steps[Node]:
        for _ in range(ROUNDS):
            relaxation = relaxation.with_cuts(self.separation.cuts(relaxation))
            yield
            relaxation = relaxation.improved(ITERATIONS).without_slack_cuts()
        value, wanted = relaxation.program.bound, list[np.ndarray]()
        for base in self.ways.bases:
            loss, edges = relaxation.price(base)
            value, wanted = value + loss, [*wanted, edges]
            yield
        bound = max(bound, value * self.ways.unit * (1 - 1e-8))
        return Node(bound, next(self.numbers), relaxation.with_edges(np.vstack(wanted)))

    def _children(self, relaxation: EdgeRelaxation) -> Steps[list[EdgeRelaxation]]:
        """Strong branching: a few iterations show what each candidate gains on both sides."""
        best, most = [], -inf
        for _, base, inside, entries in self._candidates(relaxation):
            own = self.ways.only(base)
            sides = entering(-own, inside[None], -entries), entering(own, inside[None], entries + 1)
            children = [relaxation.with_cuts(side, lasting=True).improved(ITERATIONS) for side in sides]
            gains = np.maximum(0, [child.program.bound - relaxation.program.bound for child in children])
            if (score := (gains + LEAST_GAIN).prod()) > most:
                best, most = children, score
            yield
        return best

    def _candidates(self, relaxation: EdgeRelaxation) -> list[Branch]:
        """Visits to remote customers, and entries into the sets where the limit on length binds most."""
        ways, rows, visits, entries = self.ways, relaxation.rows, list[Branch](), list[Branch]()
        alone = np.eye(len(ways.places), dtype=bool)[ways.is_customer]
        for base, depot in enumerate(ways.depots):
            out = ways.lengths[depot, ways.is_customer]
            visits += _fractional(relaxation, base, alone, out + out.mean() / 5)
            own = (rows.form == Form.SPARE_LENGTH) & (rows.weights[:, base] > 0)
            entries += _fractional(relaxation, base, rows.inside[own], relaxation.program.duals[own])
        return [*_unlike(visits), *_unlike(entries)]


def _fractional(relaxation: EdgeRelaxation, base: int, sets: np.ndarray, weights: np.ndarray) -> list[Branch]:
    own = relaxation.edges[:, 0] == base
    entries = (sets[:, relaxation.edges[own, 1]] ^ sets[:, relaxation.edges[own, 2]]) @ relaxation.driven[own] / 2
    fractions = np.abs(entries - np.round(entries))
    chosen = np.flatnonzero(fractions > LEAST_FRACTION)
    return [Branch(fractions[k] * weights[k], base, sets[k], int(entries[k])) for k in chosen]


def _unlike(branches: list[Branch]) -> list[Branch]:
    """The most promising ones that differ enough."""

    def is_like(one: Branch, other: Branch) -> bool:
        overlaps = 2 * (one.inside & other.inside).sum() > (one.inside | other.inside).sum()
        return bool(overlaps and (one.base, one.entries) == (other.base, other.entries))

    chosen: list[Branch] = []
    for branch in sorted(branches, key=lambda branch: -branch.promise):
        if len(chosen) < TRIED and not any(is_like(branch, other) for other in chosen):
            chosen.append(branch)
    return chosen
