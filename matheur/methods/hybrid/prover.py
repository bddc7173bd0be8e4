"""The bound beside the search: how much time it gets, and what the two tell each other."""

from collections.abc import Sequence
from math import inf

import numpy as np

from matheur.bounds.brute_force import try_all_routes
from matheur.bounds.combinatorial import combinatorial_bound, has_time_for_a_tree
from matheur.bounds.proof_state import ProofState
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of, cost_of_skipping, has_room
from matheur.core.results import is_feasible
from matheur.core.run import NO_BOUND
from matheur.core.tours import Tour
from matheur.methods.ascending import Ascending
from matheur.methods.hybrid.bound_shares import Shares, shares_of
from matheur.methods.hybrid.team import Team, Worker
from matheur.partitioning.columns import Columns
from matheur.search.annealer import CostedPlan, cheaper

ITERATIONS_PER_STEP = 200  # as long as a step of a proof, where the run must not depend on the clock


class Prover:
    def __init__(self, team: Team, arrays: ProblemArrays, eager: bool, hurried: bool) -> None:
        """Call it once the team knows its speed. An eager prover takes all the time it can use, a hurried one none."""
        self.team, self.state, self.seen = team, ProofState(arrays, team.run.gap), inf
        self.arrays, self.eager = arrays, eager
        self.own_bound = NO_BOUND  # from beside the proof
        self.may_enumerate = self.state.is_relaxed  # the proof sees only a relaxation then
        shares = shares_of(team, self.state, eager) if team.run.bound and not hurried else Shares(0, 0)
        self.ascending = Ascending(arrays, team.kernel_problem, team.run, self._effort(shares.ascent))
        self.share = shares.ascent + shares.proof if shares.proof else 0.0  # of the budget, left for both
        self.is_generous = shares.is_generous
        if team.run.bound:
            team.chores.append(self._bound_at_once)
        if self.share:
            from matheur.bounds.proof import Proof

            self.proof = Proof(self.state)
            self.proof.compile(team.run)

    @property
    def has_work(self) -> bool:
        return self.share > 0 or not self.ascending.exhausted

    @property
    def is_patient(self) -> bool:
        """Whether the bound is of no use before the end."""
        return not self.eager and not self.team.run.gap

    def _effort(self, share: float) -> float:
        """In seconds, or in steps where the run must not depend on the clock."""
        run = self.team.run
        return share * (run.budget if run.iterations is None else run.iterations / ITERATIONS_PER_STEP)

    def _bound_at_once(self) -> None:
        neighbours = self.team.kernel_problem.nearest if has_time_for_a_tree(self.team.run) else None
        self.state.raise_bound(*combinatorial_bound(self.state.arrays, neighbours))
        self._publish()

    def work(self, worker: Worker, end: float) -> CostedPlan:
        """Until that point of the worker's budget at most. Returns the best plan that the proof knows."""
        if self.share and self.may_enumerate and (best := self._enumerate()):
            return best
        share = max(0.0, end - worker.spent)
        share -= self._ascend(share)
        if not self.ascending.exhausted or not self.share:
            return self.team.best
        return self._prove(max(0.0, min(share, self.share)))

    def _ascend(self, share: float) -> float:
        """Returns the share that it took."""
        ascending, before = self.ascending, self.ascending.allowance.left
        for _ in ascending.work(self.team.leading_tours, self._effort(share)):
            self.own_bound = max(self.own_bound, ascending.ascent.bound)
            if not self.state.is_relaxed:
                self.state.raise_bound(*self.own_bound)
            self._publish()
        taken = (before - ascending.allowance.left) / max(self._effort(1), 1e-9)
        self.share = max(0.0, self.share - taken)
        return taken

    def _prove(self, share: float) -> CostedPlan:
        team, run, state = self.team, self.team.run, self.state
        if run.iterations is None:
            deadline, steps = run.seconds + self._effort(share), inf
        else:
            deadline, steps = inf, self._effort(share)
        self._listen()
        with run.surviving_failure():
            for _ in self.proof.work(lambda: min(run.seconds_left, deadline - run.seconds), steps):
                self._publish()
                if run.iterations is None:
                    self._listen()
        self.share = 0 if self.proof.exhausted else self.share - share
        if not state.is_relaxed and state.cost < team.incumbent.cost * (1 - 1e-9):
            return self._costed(state.tours)
        return team.best

    def _enumerate(self) -> CostedPlan | None:
        """The best plan, if trying all routes finds it or proves it."""
        team, self.may_enumerate = self.team, False
        found = try_all_routes(self.arrays, team.run, team.incumbent.cost, 0.9 if self.eager else 1 / 3)
        self.own_bound = found.bound._replace(value=inf) if found.infeasible else found.bound
        self._publish()
        is_better = found.tours is not None and is_feasible(self.arrays, found.tours)
        best = cheaper(team.best, self._costed(found.tours or ())) if is_better else team.best
        if team.run.is_settled(best.cost, team.bound.value) or found.infeasible:
            self.share, self.ascending.exhausted = 0, True
        return best if is_better or not self.share else None

    def _costed(self, tours: Sequence[Tour]) -> CostedPlan:
        costs = [cost_of(self.arrays, *tour[:3]) for tour in tours]
        return CostedPlan(list(tours), costs, cost_of_skipping(self.arrays, tours))

    def _publish(self) -> None:
        self.team.bound = max(self.state.bound, self.own_bound)

    def start_from(self, routes: Columns) -> None:
        """Those that the search has met."""
        if not self.state.is_relaxed:
            self.state.pooled = routes

    def promising_routes(self) -> Columns:
        """Those of the master's best routes that can really be driven, with their true costs."""
        arrays, routes = self.arrays, self.state.routes
        self.state.routes, costs = Columns.of([], []), np.full(len(routes), inf)
        for i, stops in enumerate([] if arrays.soft_times else routes.paths()):
            if len(set(stops)) == len(stops) and has_room(arrays, stops)[routes.vehicle[i]]:
                costs[i] = cost_of(arrays, routes.depot[i], routes.vehicle[i], stops)
        return routes.with_costs(costs)[np.flatnonzero(costs < inf)]

    def _listen(self) -> None:
        if (incumbent := self.team.incumbent).cost < self.seen:
            self.seen = incumbent.cost
            self.state.update_incumbent(incumbent.tours)
