"""The threads of a run, each with its annealer, and the best plan that any of them has handed in."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.run import NO_BOUND, SECONDS_BETWEEN_REPORTS, Found, Run
from matheur.core.tours import Tour
from matheur.kernels.magnitudes import barred_share, magnitudes_of
from matheur.kernels.problem import kernel_problem_of
from matheur.methods.hybrid.shortcuts import Shortcuts, has_shortcuts
from matheur.search.annealer import NO_PLAN, Annealer, CostedPlan, cheaper, next_slice, whole_problem

ITERATIONS_PER_SLICE = 128  # where the run must not depend on the clock
HOT, WARM, COLD = 1.8, 0.4, 0.024  # temperatures, in units of the cost of a short arc
STRICT, USUAL = 0.05, 0.4  # how many routes may break each kind of limit, on average
ITERATIONS_AT_100_VISITS = 100_000  # the length of one annealing run
LARGE = 1_500  # customers; with fewer, there is time to anneal from any start
OVERDRAWN = 0.25  # how often each stock may be overdrawn at first; tight stock would otherwise freeze the search


class Recipe(NamedTuple):
    """How islands spend their time."""

    run_share: float  # of the usual length of an annealing run
    reheat_rate: float
    warm: float
    cold: float
    hottest_pooled: float  # routes are collected only below this temperature
    kicks_from: float  # the share of the budget after which `kicks.py` takes over


ORDINARY = Recipe(1, 0.3, WARM, COLD, inf, inf)
# Where skills bar many vehicles from many customers, it is settled early in a run which vehicle goes where.
STICKY, STICKY_FROM = Recipe(0.25, 0.9, 1.0, 0.1, 0.3, 0.3), 0.25


class Cooling(NamedTuple):
    """The fall of the temperature between two points of the run's budget."""

    start: float
    end: float
    first_temperature: float
    last_temperature: float
    tolerated: float

    def at(self, spent: float) -> tuple[float, float, float]:
        """The temperature, and how far limits may be broken. Near the end, plans must often be feasible."""
        share = min(1.0, max(0.0, (spent - self.start) / max(self.end - self.start, 1e-12)))
        temperature = self.first_temperature * (self.last_temperature / self.first_temperature) ** share
        tolerated = self.tolerated if share < 0.6 else min(self.tolerated, USUAL)
        return temperature, tolerated, OVERDRAWN * max(0, 1 - (share / 0.85) ** 2)


class Worker:
    """An annealer with its own view of the budget: the share of the iterations spent, or else of the time."""

    def __init__(self, annealer: Annealer, run: Run) -> None:
        self.annealer, self.run = annealer, run
        self.slice = 8
        self.busy_seconds = 0.0
        self.least_cost = inf  # of a plan for all customers; other threads read this, never the annealer

    @property
    def iterations(self) -> int:
        return self.annealer.search.iterations

    @property
    def spent(self) -> float:
        return self.run.spent(self.iterations)

    @property
    def budget_in_iterations(self) -> float:
        return self.run.iterations or self.run.budget * max(1, self.iterations) / max(1e-6, self.busy_seconds)

    def anneal(self, cooling: Cooling, until: float) -> None:
        run = self.run
        while (spent := self.spent) < min(1.0, until):
            began = run.seconds
            if run.iterations is not None:
                self.slice = min(ITERATIONS_PER_SLICE, max(1, round((until - spent) * run.iterations)))
            self.annealer.run(self.slice, *cooling.at(spent))
            search, kernel_problem = self.annealer.search, self.annealer.kernel_problem
            if search.member_count == len(kernel_problem.places) - kernel_problem.depots:
                self.least_cost = min(self.least_cost, search.best.cost)
            took = run.seconds - began
            self.busy_seconds += took
            self.slice = next_slice(self.slice, took)


class Team:
    def __init__(self, arrays: ProblemArrays, run: Run, threads: ThreadPoolExecutor | None) -> None:
        self.shortcuts = Shortcuts(arrays) if has_shortcuts(arrays) else None
        arrays = self.shortcuts.arrays if self.shortcuts else arrays
        self.arrays, self.run, self.threads = arrays, run, threads
        self.kernel_problem = kernel_problem_of(arrays)
        self.whole = whole_problem(arrays)
        magnitudes, (own_seed, *seeds) = (
            magnitudes_of(arrays, self.kernel_problem),
            np.random.SeedSequence(run.seed).spawn(run.workers + 1),
        )
        self.random = np.random.default_rng(own_seed)
        self.workers = [Worker(Annealer(self.kernel_problem, magnitudes, seed, run), run) for seed in seeds]
        self.recipe = STICKY if barred_share(arrays) > STICKY_FROM else ORDINARY
        self.best = NO_PLAN  # as the annealers see it
        self.incumbent = NO_PLAN  # as the user will
        self.latest: Sequence[Tour] = []  # where to go on from while there is no plan
        self.visits = len(arrays.customers)  # in a typical plan
        self.bound = NO_BOUND
        self.chores: list[Callable[[], None]] = []  # for the main thread, while it waits for the others
        self.has_start = False
        self.lock = threading.Lock()
        self.reported_at = -inf

    @property
    def usual_run_length(self) -> float:
        """How many iterations one annealing run deserves."""
        return max(1_000, ITERATIONS_AT_100_VISITS * (self.visits / 100) ** 1.5)

    @property
    def run_length(self) -> float:
        return self.recipe.run_share * self.usual_run_length

    @property
    def spent(self) -> float:
        return max(worker.spent for worker in self.workers)

    @property
    def iterations(self) -> int:
        return max(worker.iterations for worker in self.workers)

    @property
    def leading_tours(self) -> Sequence[Tour]:
        return self.best.tours if self.best.exists else self.latest

    def offer(self, plan: CostedPlan) -> None:
        if plan.cost > self.best.cost * (1 + 1e-3) or not plan.exists:
            return
        incumbent = self.shortcuts.spelt_out(plan) if self.shortcuts else plan
        with self.lock:
            self.best, self.incumbent = cheaper(self.best, plan), cheaper(self.incumbent, incumbent)

    def stop_if_settled(self, cost: float = inf) -> None:
        if self.run.is_settled(min(cost, self.incumbent.cost), self.bound.value) or self.bound.value == inf:
            self.run.finished = True

    def together(self, tasks: Sequence[Callable[[], Found]]) -> list[Found]:
        """Runs the tasks side by side, and reports progress meanwhile."""
        assert self.threads, "a team on a cluster has only the thread that it was called on"
        futures = [self.threads.submit(task) for task in tasks]
        self.run.wait_for(futures, self._report)
        return [future.result() for future in futures]

    def report_at_once(self) -> None:
        self.reported_at = -inf
        self._report()

    def _report(self) -> None:
        while self.chores:
            self.chores.pop()()
        if self.run.seconds >= self.reported_at + SECONDS_BETWEEN_REPORTS / 2:
            self.reported_at = self.run.seconds
            cost = min([self.incumbent.cost, *(worker.least_cost for worker in self.workers if not self.shortcuts)])
            self.run.report("searching", self.iterations, cost, min(cost, self.bound.value))
            if self.run.iterations is None:
                self.stop_if_settled(cost)
