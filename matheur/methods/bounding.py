"""A lower bound after a search that has none of its own. The proof starts from the routes that the search met."""

from collections.abc import Callable, Sequence
from math import inf

from matheur.bounds.combinatorial import combinatorial_bound, has_time_for_a_tree
from matheur.bounds.proof_state import ProofState
from matheur.core.arrays import ProblemArrays
from matheur.core.run import Bound, Run
from matheur.core.tours import Tour
from matheur.kernels.problem import KernelProblem
from matheur.methods.ascending import Ascending, share_of_the_ascent
from matheur.partitioning.columns import Columns

STEPS = 1_000  # of the bounds, where the run must not depend on the clock
PROOF_SHARE, ASCENT_SHARE = 0.5, 0.2  # of the run's time: with a proof, and with the dual ascent alone


class Bounding:
    def __init__(self, arrays: ProblemArrays, problem: KernelProblem, run: Run) -> None:
        """Works out the bounds that take only a moment, so that even a search that is interrupted has one."""
        self.run, self.state = run, (state := ProofState(arrays))
        state.raise_bound(*combinatorial_bound(arrays, problem.nearest if has_time_for_a_tree(run) else None))
        share = PROOF_SHARE if state.is_within_reach else ASCENT_SHARE
        effort = share * run.seconds_left if run.iterations is None else STEPS
        self.ascending = Ascending(arrays, problem, run, effort * share_of_the_ascent(state, state.is_within_reach))
        self.share = share if state.is_within_reach or not self.ascending.exhausted else 0  # of the run's time

    @property
    def bound(self) -> Bound:
        return self.state.bound

    def prove(self, plans: Sequence[Sequence[Tour]], met: Sequence[Tour], meanwhile: Callable[[], None]) -> None:
        """The cheapest of `plans` is the cutoff. A cheaper plan that the proof meets only serves the proof."""
        run, state = self.run, self.state
        if not self.share or run.seconds_left <= 0:
            return
        for plan in plans:
            state.update_incumbent(plan)
        run.aside(self._ascend, meanwhile)
        if state.is_within_reach and run.seconds_left > 0:
            self._prove(met, meanwhile)

    def _ascend(self) -> None:
        for _ in self.ascending.work(self.state.tours):
            self.state.raise_bound(*self.ascending.ascent.bound)

    def _prove(self, met: Sequence[Tour], meanwhile: Callable[[], None]) -> None:
        from matheur.bounds.proof import Proof

        run, state = self.run, self.state
        first = met[: state.most_pooled]
        if state.arrays.problem.split == "none":
            state.pooled = Columns.costed(state.arrays, first)
        else:
            state.loaded = [*state.tours, *first]
        state.whole_edges = run.iterations is None
        proof = Proof(state)
        proof.compile(run)
        steps = proof.work(lambda: run.seconds_left, inf if run.iterations is None else STEPS)
        with run.surviving_failure():
            run.aside(lambda: list(steps), meanwhile)
