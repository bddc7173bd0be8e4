"""The strongest bound for a problem, as work that can be paused after any step and taken up again."""

from collections.abc import Callable, Iterator
from math import inf

from matheur.bounds.branch_cut_price import BranchCutPrice
from matheur.bounds.edge_flows import EdgeFlows
from matheur.bounds.pricing.pricer import Steps, compile_kernels
from matheur.bounds.proof_state import ProofState
from matheur.bounds.split_columns import SplitColumnGeneration, compile_kernel, relaxed_problem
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
            (compile_kernels if self.state.arrays.problem.split == "none" else compile_kernel)()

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
    elif relaxation := relaxed_problem(graph):
        yield from SplitColumnGeneration(state, relaxation).search()
    yield from EdgeFlows(state, graph).search()
