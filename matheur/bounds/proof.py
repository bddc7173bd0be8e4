"""The strongest bound for a problem, as work that can be paused after any step and taken up again."""

from collections.abc import Callable, Iterator
from math import inf

from matheur.bounds.branch_cut_price import BranchCutPrice
from matheur.bounds.edge_flows import EdgeFlows
from matheur.bounds.pricing.pricer import compile_kernels
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.proof_state import ProofState
from matheur.bounds.split_columns import SplitColumnGeneration, compile_q_routes, relaxed_problem
from matheur.bounds.stock.tree import EdgeTree, compile_edge_tree, has_long_routes
from matheur.bounds.subsets.tree import compile_subsets, has_few_sets, search_subsets
from matheur.core.arrays import ProblemArrays
from matheur.core.graph import Graph
from matheur.core.run import Run
from matheur.kernels.compiler import off_the_clock


class Proof:
    def __init__(self, state: ProofState) -> None:
        self.state = state
        self.steps = _steps(state)
        self.exhausted = False

    def compile(self, run: Run) -> None:
        with off_the_clock(run):
            if (arrays := self.state.arrays).problem.split == "none":
                compile_kernels()
            else:
                _compile_for_splits(arrays)

    def work(self, seconds_left: Callable[[], float], most_steps: float = inf) -> Iterator[None]:
        """Yields after each step, when the state is up to date and may be told of a better plan."""
        state, taken = self.state, 0
        state.seconds_left = seconds_left
        while not self.exhausted and taken < most_steps and seconds_left() > 0:
            taken += 1
            self.exhausted = True  # stays so if a solver fails in the step
            self.exhausted = state.bound.value >= state.cutoff or next(self.steps, True) is True
            yield


def _steps(state: ProofState) -> Steps[None]:
    graph = Graph(state.arrays)
    if state.arrays.problem.split == "none":
        yield from BranchCutPrice(state, graph).search()
    else:
        yield from _steps_with_splits(state, graph)
    yield from EdgeFlows(state, graph).search()


def _steps_with_splits(state: ProofState, graph: Graph) -> Steps[None]:
    """What gives a bound within a moment comes first."""
    if relaxation := relaxed_problem(graph):
        yield from SplitColumnGeneration(state, relaxation).search()
    if tree := EdgeTree(state, graph) if has_long_routes(state.arrays) else None:
        yield from tree.solve_root()
    if has_few_sets(state.arrays):
        yield from search_subsets(state, graph)
    if tree:
        yield from tree.branch()


def _compile_for_splits(arrays: ProblemArrays) -> None:
    if 0 < arrays.capacity[arrays.active_vehicles].max(initial=0) < arrays.quantity.sum():
        compile_q_routes()
    if has_long_routes(arrays):
        compile_edge_tree()
    if has_few_sets(arrays):
        compile_subsets()
