"""The strongest bound for a problem, as work that can be paused after any step and taken up again."""

from collections.abc import Callable, Iterator
from math import inf

from matheur.bounds.branch_cut_price import Tree
from matheur.bounds.edge_flows import Flow
from matheur.bounds.pricing.pricer import Steps, compile_kernels
from matheur.bounds.proof_state import Ledger
from matheur.bounds.split_columns import Loads, compile_kernel, easier_problem
from matheur.core.graph import Roads
from matheur.core.run import Run
from matheur.kernels.compiler import off_the_clock


class Proof:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.steps = _steps(ledger)
        self.exhausted = False

    def compile(self, run: Run) -> None:
        with off_the_clock(run):
            (compile_kernels if self.ledger.tables.problem.split == "none" else compile_kernel)()

    def work(self, seconds_left: Callable[[], float], most_steps: float = inf) -> Iterator[None]:
        """Yields after each step, when the ledger is up to date and may be told of a better plan."""
        ledger, taken = self.ledger, 0
        ledger.seconds_left = seconds_left
        while not self.exhausted and taken < most_steps and seconds_left() > 0:
            taken += 1
            self.exhausted = True  # stays so if a solver fails in the step
            self.exhausted = ledger.bound.value >= ledger.cutoff or next(self.steps, True) is True
            yield


def _steps(ledger: Ledger) -> Steps[None]:
    roads = Roads(ledger.tables)
    if ledger.tables.problem.split == "none":
        yield from Tree(ledger, roads).search()
    elif easier := easier_problem(roads):
        yield from Loads(ledger, easier).search()
    yield from Flow(ledger, roads).search()
