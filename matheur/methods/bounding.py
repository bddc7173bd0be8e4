"""A lower bound after a search that has none of its own. The proof starts from the routes that the search met."""

from collections.abc import Callable, Sequence
from math import inf

from matheur.bounds.combinatorial import combinatorial_bound, has_time_for_a_tree
from matheur.bounds.proof_state import ProofState
from matheur.core.arrays import ProblemArrays
from matheur.core.run import Bound, Run
from matheur.core.tours import Tour
from matheur.kernels.neighbours import nearest_customers
from matheur.partitioning.columns import Columns

NEIGHBOURS = 16
STEPS = 1_000  # of the proof, where the run must not depend on the clock


class Bounding:
    def __init__(self, arrays: ProblemArrays, run: Run) -> None:
        """Works out the bounds that take only a moment, so that even a search that is interrupted has one."""
        self.run, self.state = run, ProofState(arrays)
        neighbours = nearest_customers(arrays, NEIGHBOURS) if has_time_for_a_tree(run) else None
        self.state.raise_bound(*combinatorial_bound(arrays, neighbours))

    @property
    def bound(self) -> Bound:
        return self.state.bound

    def prove(self, plans: Sequence[Sequence[Tour]], met: Sequence[Tour], meanwhile: Callable[[], None]) -> None:
        """The cheapest of `plans` is the cutoff. A cheaper plan that the proof meets only serves the proof."""
        run, state = self.run, self.state
        if not state.is_within_reach or run.seconds_left <= 0:
            return
        from matheur.bounds.proof import Proof

        for plan in plans:
            state.update_incumbent(plan)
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
