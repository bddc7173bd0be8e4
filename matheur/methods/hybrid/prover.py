"""The bound beside the search: how much time it gets, and what the two tell each other."""

import sys
from math import inf

import numpy as np

from matheur.bounds.combinatorial import simple_bound
from matheur.bounds.proof_state import Ledger
from matheur.core.arrays import Tables
from matheur.core.evaluation import cost_of
from matheur.methods.hybrid.team import Team, Worker
from matheur.partitioning.columns import Columns
from matheur.search.annealer import Solution

MOST_PLACES = 1_600
MOST_ARCS = 3e7  # over all depots and vehicle types
ITERATIONS_PER_STEP = 200  # as long as a step of a proof, where the run must not depend on the clock
# With time for so many annealing runs, the proof gets such a share of one worker. A search in need gives up nothing.
SHARES = (40, 0.9), (6, 0.4)
SHARES_WITH_SPLITS = (40, 0.9), (1, 0.1)
SHARE_WITH_GAP = 0.4
SECONDS_FOR_A_TREE = 1  # with less, importing SciPy would take much of the time


class Prover:
    def __init__(self, team: Team, tables: Tables, eager: bool, hurried: bool) -> None:
        """Call it once the team knows its speed. An eager prover takes all the time it can use, a hurried one none."""
        self.team, self.ledger, self.seen = team, Ledger(tables, team.run.gap), inf
        self.share = self._share(eager) if team.run.bound and not hurried else 0.0  # of the budget, still to spend
        if team.run.bound:
            team.chores.append(self._start_simply)
        if self.share:
            from matheur.bounds.proof import Proof

            self.proof = Proof(self.ledger)
            self.proof.compile(team.run)

    def _share(self, eager: bool) -> float:
        team, tables = self.team, self.ledger.tables
        if len(tables.ids) > MOST_PLACES or tables.may_drive.sum() * len(tables.ids) ** 2 > MOST_ARCS:
            return 0
        runs = team.workers[0].budget_in_iterations / team.run_length
        shares = SHARES if tables.problem.split == "none" else SHARES_WITH_SPLITS
        share = max(next((share for least, share in shares if runs >= least), 0), SHARE_WITH_GAP * (team.run.gap > 0))
        alone = len(team.workers) == 1
        return (0.85 if alone else 1) if eager else share / (1 + alone)

    def _start_simply(self) -> None:
        has_time = self.team.run.seconds_left > SECONDS_FOR_A_TREE or "scipy.sparse.csgraph" in sys.modules
        neighbours = self.team.network.neighbours if has_time else None
        self.ledger.raise_bound(*simple_bound(self.ledger.tables, neighbours))
        self.team.bound = self.ledger.bound

    def work(self, worker: Worker, end: float) -> Solution:
        """Until that point of the worker's budget at most. Returns the best plan that the proof knows."""
        team, run, ledger, began = self.team, self.team.run, self.ledger, worker.spent
        share = max(0.0, min(self.share, end - began))
        if run.iterations is None:
            deadline, steps = run.seconds + share * run.budget, inf
        else:
            deadline, steps = inf, share * run.iterations / ITERATIONS_PER_STEP
        self._listen()
        with run.surviving_failure():
            for _ in self.proof.work(lambda: min(run.seconds_left, deadline - run.seconds), steps):
                team.bound = ledger.bound
                if run.iterations is None:
                    self._listen()
        self.share = 0 if self.proof.exhausted else self.share - share
        if ledger.cost < team.answer.cost * (1 - 1e-9):
            return Solution(list(ledger.tours), [cost_of(ledger.tables, *tour[:3]) for tour in ledger.tours])
        return team.best

    def promising_routes(self) -> Columns:
        """Those of the master's best routes that can really be driven, with their true costs."""
        tables, routes = self.ledger.tables, self.ledger.routes
        self.ledger.routes, costs = Columns.of([], []), np.full(len(routes), inf)
        light = routes.total(tables.size) <= tables.loose.capacity[routes.vehicle]
        for i, stops in enumerate([] if tables.soft_times else routes.paths()):
            if light[i] and len(set(stops)) == len(stops):
                costs[i] = cost_of(tables, routes.depot[i], routes.vehicle[i], stops)
        return routes.costing(costs)[np.flatnonzero(costs < inf)]

    def _listen(self) -> None:
        if (answer := self.team.answer).cost < self.seen:
            self.seen = answer.cost
            self.ledger.consider(answer.tours)
