"""For problems that one core can anneal in the time: independent runs, recombined as they go."""

from functools import partial
from typing import Any

import numpy as np

from matheur.methods.hybrid.cluster import Cluster
from matheur.methods.hybrid.kicks import kick_repeatedly
from matheur.methods.hybrid.prover import Prover
from matheur.methods.hybrid.recombination import Recombiner
from matheur.methods.hybrid.team import HOT, STRICT, Cooling, Team, Worker
from matheur.partitioning.program import Effort
from matheur.search.annealer import CostedPlan, cheaper

MOST_ROUNDS = 5
LEAST_ROUTES_TO_KICK = 6
FINISH = 0.1  # the share of the budget kept for the last recombination
OPENING = 0.08  # at most
POOL_MARGIN = 0.004  # a wider one floods the MIP
NODES_PER_MIP = 100  # where the run must not depend on the clock
REHEAT_RATE_WITH_START = 0.7
# No one value of these suits all problems, so each run draws its own.
MEAN_REMOVED = 6, 11
TOLERATED = 0.2, 0.9


def search_on_islands(team: Team, prover: Prover, cluster: Cluster | None, only_while_proving: bool) -> None:
    """In each round the first worker recombines the routes so far and the last works on the bound. Then they anneal."""
    recombiner, first, last = Recombiner(team.arrays), team.workers[0], team.workers[-1]
    for worker in team.workers:
        worker.annealer.pool_routes(POOL_MARGIN, team.recipe.hottest_pooled)

    away: list[Any] = []  # on the cluster; an island that is late for one round is in time for the next

    def take_turn(worker: Worker, number: int, end: float, best: CostedPlan, proving: bool) -> CostedPlan:
        if worker is first and number > proving:
            best = _recombine(team, worker, recombiner, end)
        if worker is last and number and prover.has_work:
            best = cheaper(best, prover.work(worker, end))
            team.run.finished |= only_while_proving and not prover.has_work and team.run.iterations is None
        return _anneal_repeatedly(team, worker, end, best)

    for number, end in enumerate(_ends_of_rounds(team, with_opening=(proving := prover.has_work))):
        tasks = [partial(take_turn, worker, number, end, team.best, proving) for worker in team.workers]
        if cluster:
            away += [cluster.submit(thread, _island, end, team.best) for thread in cluster.idle_threads()]
        for worker, plan in zip(team.workers, team.together(tasks), strict=True):
            team.offer(plan)
            recombiner.collect(worker.annealer.take_pool())
        for future, found in zip(list(away), cluster.results(away) if cluster else (), strict=True):
            if found:
                team.offer(found[0])
                recombiner.collect(found[1])
            if found or future is None or (future.done() and future.status != "finished"):
                away.remove(future)
        team.latest = first.annealer.current()
        team.stop_if_settled()
        if team.run.seconds_left <= 0:
            break
        if prover.share and number == 0:
            prover.start_from(recombiner.best_routes(prover.state.most_pooled))
        recombiner.add(prover.promising_routes(), team.kernel_problem, team.best.cost)


def _island(team: Team, worker: Worker, end: float, best: CostedPlan) -> tuple[CostedPlan, Any]:
    worker.annealer.pool_routes(POOL_MARGIN, team.recipe.hottest_pooled)
    return _anneal_repeatedly(team, worker, end, best), worker.annealer.take_pool()


def _ends_of_rounds(team: Team, with_opening: bool) -> list[float]:
    """As shares of the budget. A short opening gives the bound a good plan to start from."""
    run_share, start = team.run_length / max(1, team.workers[0].budget_in_iterations), min(team.spent, 1 - FINISH)
    opening = [start := min(start + min(run_share, OPENING), 1 - FINISH)] if with_opening else []
    rounds = min(max(1, round((1 - FINISH - start) / run_share)), MOST_ROUNDS)
    return [*opening, *np.linspace(start, 1 - FINISH, rounds + 1)[1:].tolist(), 1.0]


def _anneal_repeatedly(team: Team, worker: Worker, end: float, best: CostedPlan) -> CostedPlan:
    """Each run starts afresh or reheats the best plan. One that has too little time to start afresh reheats less."""
    annealer, random, recipe = worker.annealer, worker.annealer.random, team.recipe
    if team.run.iterations is None:
        team.offer(best)
        team.stop_if_settled()
    while (start := worker.spent) < end:
        runs = (end - start) * worker.budget_in_iterations / team.run_length
        until = end if runs < 1.5 else start + (end - start) / round(runs)
        seasoned = team.has_start or start * worker.budget_in_iterations > team.run_length / 2
        if seasoned and start > recipe.kicks_from and len(best.tours) >= LEAST_ROUTES_TO_KICK:
            return kick_repeatedly(team, worker, end, best)
        rate = max(recipe.reheat_rate, REHEAT_RATE_WITH_START * team.has_start)
        if best.exists and seasoned and (runs < 0.5 or random.random() < rate):
            annealer.load(best.tours, team.whole)
            temperature = recipe.warm * 2 ** random.uniform(-1, 0 if runs < 0.5 else 1)
        else:
            annealer.load(None, team.whole)
            temperature = HOT
        annealer.search.mean_removed = random.uniform(*MEAN_REMOVED)
        tolerated = random.uniform(*TOLERATED) if best.exists else STRICT
        worker.anneal(Cooling(start, until, temperature, recipe.cold, tolerated), until)
        best = cheaper(best, annealer.best())
        if team.run.iterations is None:
            team.offer(best)
    return best


def _recombine(team: Team, worker: Worker, recombiner: Recombiner, end: float) -> CostedPlan:
    run, best = team.run, team.best
    if run.iterations is None:
        share = 1 if end == 1 else recombiner.time_share
        deadline = run.seconds + share * (run.moment(end) - run.seconds)
        effort = Effort(lambda: min(run.seconds_left, deadline - run.seconds))
    else:
        effort = Effort(lambda: run.seconds_left, NODES_PER_MIP)
    with run.surviving_failure():
        if effort.seconds_left() > 0 and (tours := recombiner.recombine(best, effort)):
            worker.annealer.load(tours, team.whole)
            best = cheaper(best, worker.annealer.best())
    return best
