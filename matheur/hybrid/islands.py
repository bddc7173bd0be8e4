"""For problems that one core can anneal in the time: independent runs, recombined as they go."""

from functools import partial
from math import inf

import numpy as np

from matheur.heuristics.annealer.worker import Solution
from matheur.hybrid.recombination import Recombiner
from matheur.hybrid.team import Cooling, Team, Worker
from matheur.models.program import Effort

HOT, WARM, COLD = 1.8, 0.4, 0.024  # in units of the cost of a short arc
TOLERATED = 0.2, 0.9
REMOVED = 6, 11
FRESH = 1
REHEAT_RATE = 0.3
SOLVER_SHARE = 0.6
ITERATIONS_PER_CUSTOMER = 1_000  # the length of one annealing run, at 100 customers
MOST_ROUNDS = 5
FINISH = 0.12  # the share of the budget kept for the last recombination
NODES_PER_MIP = 200
POOL_MARGIN = 0.004
LOG = False


def run_length(customers: int) -> float:
    return max(1_000, ITERATIONS_PER_CUSTOMER * customers * (customers / 100) ** 0.5)


def search_on_islands(team: Team) -> None:
    """In each round the first worker recombines the routes so far, while the others anneal."""
    recombiner, first = Recombiner(team.tables), team.workers[0]
    for worker in team.workers:
        worker.annealer.search.pool.margin = POOL_MARGIN
    runs = first.budget_in_iterations * (1 - FINISH - team.spent) / run_length(len(team.tables.customers))
    rounds = min(max(1, round(runs)), MOST_ROUNDS)
    ends = np.linspace(min(team.spent, 1 - FINISH), 1 - FINISH, rounds + 1)[1:].tolist()
    for number, end in enumerate([*ends, 1.0]):
        tasks = [partial(_anneal_repeatedly, team, worker, end, team.best) for worker in team.workers]
        if number:
            tasks[0] = partial(_recombine, team, first, recombiner, end)
        solutions = team.together(tasks)
        if LOG: print(round(team.run.seconds, 2), team.iterations, [round(s.cost, 2) for s in solutions])
        for worker, solution in zip(team.workers, solutions, strict=True):
            team.offer(solution)
            recombiner.collect(worker.annealer)
        team.latest = first.annealer.current()


def _anneal_repeatedly(team: Team, worker: Worker, end: float, best: Solution) -> Solution:
    """Each run starts afresh or reheats the best plan. One that has too little time to start afresh reheats less."""
    annealer, random = worker.annealer, worker.annealer.random
    length = run_length(len(team.tables.customers))
    while (start := worker.spent) < end:
        runs = (end - start) * worker.budget_in_iterations / length
        until = end if runs < 1.5 else start + (end - start) / round(runs)
        seasoned = start * worker.budget_in_iterations > length / 2 and best.tours
        if seasoned and (runs < 0.5 or random.random() < REHEAT_RATE):
            annealer.load(best.tours, team.whole)
            temperature = WARM * 2 ** random.uniform(-1, 0 if runs < 0.5 else 1)
        else:
            annealer.load([] if FRESH else annealer.current() or team.leading_tours, team.whole)
            temperature = HOT
        annealer.search.settings.mean_removed = random.uniform(*REMOVED)
        tolerated = random.uniform(*TOLERATED) if best.tours else 0.05
        worker.anneal(Cooling(start, until, temperature, COLD, tolerated, min(tolerated, 0.4)), until)
        if LOG > 1: print("        run", round(temperature, 2), round(annealer.best().cost, 2))
        best = min(best, annealer.best(), key=lambda solution: solution.cost)
    return best


def _recombine(team: Team, worker: Worker, recombiner: Recombiner, end: float) -> Solution:
    run, best = team.run, team.best
    if run.iterations is None:
        deadline = run.time_limit * end if end == 1 else run.seconds + SOLVER_SHARE * (run.time_limit * end - run.seconds)
        effort = Effort(lambda: min(run.seconds_left, deadline - run.seconds))
    else:
        effort = Effort(lambda: run.seconds_left, NODES_PER_MIP)
    if effort.seconds_left() > 0 and (tours := recombiner.recombine(best, effort)):
        worker.annealer.load(tours, team.whole)
        best = min(best, worker.annealer.best(), key=lambda solution: solution.cost)
    if LOG: print("     ->", best.cost)
    return _anneal_repeatedly(team, worker, end, best)
