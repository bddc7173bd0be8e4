"""The dual ascent within a run: an allowance of seconds, or of steps where the run must not depend on the clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

from matheur.bounds.ascent.ascent import DualAscent, compile_ascent
from matheur.bounds.proof_state import ProofState
from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from matheur.core.tours import Tour
from matheur.kernels.compiler import off_the_clock
from matheur.kernels.problem import KernelProblem

CELLS_PER_SECOND, CELLS_PER_STEP = 5e5, 2e3  # of the allowance: with more, there is no time for a few rounds
GRACE = 0.25  # the share by which the last pricing may pass the allowance, since all would be lost without it
FEWEST_CUSTOMERS = 20  # with fewer, it is not worth compiling
FEWEST_BEFORE_A_PROOF = 70  # below this, column generation soon gives a better bound
EVEN_FROM = 180  # customers: the ascent gets half of the time
WHOLE_DAY_SHARE = 0.8  # the proof sees only single trips


def share_of_the_ascent(state: ProofState, proof_follows: bool) -> float:
    """Of the time for bounds."""
    count = len(state.arrays.customers)
    if state.arrays.problem.split != "none" or count < FEWEST_CUSTOMERS:
        return 0
    if not proof_follows:
        return 1
    if state.is_relaxed:
        return WHOLE_DAY_SHARE
    return min(1, count / EVEN_FROM) / 2 if count >= FEWEST_BEFORE_A_PROOF else 0


@dataclass
class Allowance:
    run: Run
    left: float

    def usable(self) -> float:
        return min(self.left, (1 - GRACE) * self.run.seconds_left if self.run.iterations is None else inf)


class Ascending:
    def __init__(self, arrays: ProblemArrays, problem: KernelProblem, run: Run, effort: float) -> None:
        self.run, self.allowance, self.grace = run, Allowance(run, effort), GRACE * effort
        cells = effort * (CELLS_PER_SECOND if run.iterations is None else CELLS_PER_STEP)
        self.ascent = DualAscent(arrays, problem, cells)
        self.steps = self.ascent.search(self.allowance.usable)
        self.exhausted = not self.ascent.options
        if not self.exhausted:
            with off_the_clock(run):
                compile_ascent()

    def work(self, tours: Sequence[Tour], most: float = inf) -> Iterator[None]:
        """For so many seconds or steps, from the best plan so far. Yields after each step."""
        run, allowance, self.ascent.tours = self.run, self.allowance, tours
        until = allowance.left - most
        while not self.exhausted and allowance.left > until and run.seconds_left > 0:
            began, has_ended = run.seconds, next(self.steps, True) is True
            allowance.left -= run.seconds - began if run.iterations is None else 1
            self.exhausted = has_ended or allowance.left < -self.grace
            yield
