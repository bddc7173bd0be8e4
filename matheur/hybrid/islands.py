"""For problems that one core can anneal in the time: independent runs, recombined as they go."""

from functools import partial
from math import ceil, inf

import numpy as np

from matheur.heuristics.annealer.worker import NO_SOLUTION, Solution
from matheur.hybrid.recombination import Recombiner
from matheur.hybrid.team import Cooling, Team, Worker
from matheur.models.program import Effort

HOT, WARM, COLD = 1.2, 0.3, 0.024  # in units of the cost of a short arc
TOLERATED = 0.5
ITERATIONS_PER_CUSTOMER = 1_000  # the length of one annealing run, at 100 customers
MOST_ROUNDS = 8
FINISH = 0.12  # the share of the budget kept for the last recombination
NODES_PER_MIP = 200
POOL_MARGIN = 0.008
LOG = False


def run_length(customers: int) -> float:
    return max(1_000, ITERATIONS_PER_CUSTOMER * customers * (customers / 100) ** 0.5)


def search_on_islands(team: Team) -> None:
    """In each round the first worker recombines the routes so far and polishes the result; the others start afresh."""
    recombiner, first, others = Recombiner(team.tables), team.workers[0], team.workers[1:]
    for worker in team.workers:
        worker.annealer.search.pool.margin = POOL_MARGIN
    runs = first.budget_in_iterations * (1 - FINISH - team.spent) / run_length(len(team.tables.customers))
    rounds = int(min(max(1, round(runs)), MOST_ROUNDS))
    ends = np.linspace(min(team.spent, 1 - FINISH), 1 - FINISH, rounds + 1)[1:].tolist()
    for number, end in enumerate([*ends, 1.0]):
        explore = _polish if end == 1 else _explore
        tasks = [partial(explore, team, worker, end) for worker in team.workers]
        if number:
            tasks[0] = partial(_recombine, team, first, recombiner, end)
        solutions = team.together(tasks)
        if LOG: print(round(team.run.seconds, 2), team.iterations, [round(s.cost, 2) for s in solutions])
        for worker, solution in zip(team.workers, solutions, strict=True):
            team.offer(solution)
            recombiner.collect(worker.annealer)
        team.latest = first.annealer.current()


def _explore(team: Team, worker: Worker, end: float) -> Solution:
    """Anneals from so hot that the start is forgotten, as many times as fit."""
    best = NO_SOLUTION
    while (start := worker.spent) < end:
        runs = round((end - start) * worker.budget_in_iterations / run_length(len(team.tables.customers)))
        until = end if runs <= 1 else start + (end - start) / runs
        worker.annealer.load(worker.annealer.current() if worker.iterations else team.leading_tours, team.whole)
        worker.anneal(Cooling(start, until, HOT, COLD, TOLERATED, TOLERATED), until)
        best = min(best, worker.annealer.best(), key=lambda solution: solution.cost)
    return best


def _polish(team: Team, worker: Worker, end: float, tours=None) -> Solution:
    worker.annealer.load(tours or team.leading_tours, team.whole)
    worker.anneal(Cooling(worker.spent, end, WARM, COLD, TOLERATED, TOLERATED), end)
    return worker.annealer.best()


def _recombine(team: Team, worker: Worker, recombiner: Recombiner, end: float) -> Solution:
    run = team.run
    if run.iterations is None:
        deadline = run.time_limit * end
        effort = Effort(lambda: min(run.seconds_left, deadline - run.seconds))
    else:
        effort = Effort(lambda: run.seconds_left, NODES_PER_MIP)
    tours = recombiner.recombine(team.best, effort) if effort.seconds_left() > 0 else None
    if LOG:
        worker.annealer.load(tours or team.leading_tours, team.whole); print("     ->", worker.annealer.best().cost)
    return _polish(team, worker, end, tours)
