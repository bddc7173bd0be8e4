"""For problems too large for islands: one cooling, in which each core improves a region of the same plan."""

from collections.abc import Callable, Sequence
from functools import partial
from statistics import median
from typing import Any

import numpy as np

from matheur.core.evaluation import visited_by
from matheur.core.routes import route_of
from matheur.core.tours import Tour
from matheur.kernels.problem import NONE
from matheur.methods.hybrid.cluster import Cluster
from matheur.methods.hybrid.prover import Prover
from matheur.methods.hybrid.team import COLD, HOT, LARGE, STRICT, USUAL, WARM, Cooling, Team, Worker
from matheur.search.annealer import NO_PLAN, CostedPlan, Subproblem

ITERATIONS_PER_CUSTOMER = 10  # between two divisions of the plan
LEAST_ROUTES_PER_REGION = 6
EFFORT_FOR_FULL_HEAT = 800  # iterations per customer; with fewer, a molten plan would not set in time
CUSTOMERS_AT_FULL_RATE = 100
URGENCY = 1.5
LARGE_TEMPERATURES = 0.8, 0.08  # the start is good, and there is no time for the cold end to pay
BRIEF_SECONDS, BRIEF_ROUND_SECONDS = 0.5, 0.05
BOUND_FROM = 0.4  # the share of the budget by which the plan is good enough to steady the bound
SAMPLED_ROUTES = 7
WITH_CHECKING = 2.5  # checking and saving a route take longer than working out its details
TOLERATED_OVERRUN = 0.3  # seconds


def suits_regions(team: Team) -> bool:
    runs = 3 if len(team.arrays.customers) >= LARGE else 1  # islands give up the start from savings, which takes time
    short_of_time = team.workers[0].budget_in_iterations < runs * team.run_length
    return short_of_time and len(team.leading_tours) >= 2 * LEAST_ROUTES_PER_REGION


def search_in_regions(team: Team, prover: Prover, cluster: Cluster | None) -> None:
    """While the prover has work, that takes the place of the last worker's region."""
    tours, threads = team.leading_tours, cluster.idle_threads() if cluster else []
    start, effort = team.spent, team.workers[0].budget_in_iterations / len(team.arrays.customers)
    heat = min(1, effort * (len(team.workers) + len(threads)) / EFFORT_FOR_FULL_HEAT) ** 0.5
    highest, last = LARGE_TEMPERATURES if len(team.arrays.customers) >= LARGE else (HOT, COLD)
    temperature = max(last, min(highest, (WARM if team.has_start else HOT) * heat))
    end, round_share = _end_of_search(team), min(ITERATIONS_PER_CUSTOMER / effort, 0.05)
    # A brief search has no time to come back from broken limits, nor to divide the plan often.
    if brief := team.run.iterations is None and team.run.budget < BRIEF_SECONDS:
        round_share = BRIEF_ROUND_SECONDS / max(team.run.budget, BRIEF_ROUND_SECONDS)
    while (spent := team.spent) < end:
        cooling = Cooling(start, end, temperature, last, USUAL if team.best.exists and not brief else STRICT)
        until = min(end, spent + round_share)
        threads = cluster.idle_threads() if cluster else []
        proving = prover.has_work and spent >= (BOUND_FROM if prover.is_patient else round_share)
        if proving and len(team.workers) == 1:
            team.together([partial(prover.work, team.workers[0], until)])
        workers = team.workers[: -1 if proving and len(team.workers) > 1 else None]
        count = min(len(workers) + len(threads), max(1, len(tours) // LEAST_ROUTES_PER_REGION))
        regions = _divide(team, [*tours, *_skipped(team, tours)], count)
        parts = _subproblems(team, regions)
        regions = [[tour for tour in region if tour.vehicle != NONE] for region in regions]
        work = [(*part, cooling, until) for part in zip(regions, parts, strict=True)]
        abroad = zip(threads, work[len(workers) :], strict=False)
        away = [cluster.submit(thread, _improve, *task) for thread, task in abroad] if cluster else []
        tasks: list[Callable[[], Any]] = [
            partial(_improve, team, worker, *task) for worker, task in zip(workers, work, strict=False)
        ]
        tasks += [partial(prover.work, worker, until) for worker in team.workers[len(workers) :]]
        found = team.together(tasks)[: min(len(workers), len(work))]
        found += cluster.results(away) if cluster else []
        currents, bests = zip(
            *(got or (list(region), NO_PLAN) for got, region in zip(found, regions, strict=True)), strict=True
        )
        team.latest = tours = [tour for current in currents for tour in current]
        costs, skip_cost = [cost for best in bests for cost in best.costs], sum(best.skip_cost for best in bests)
        team.offer(CostedPlan([tour for best in bests for tour in best.tours], costs, skip_cost))
        team.stop_if_settled()


def _end_of_search(team: Team) -> float:
    """The share of the budget that leaves time to write out and check thousands of routes, judged by a sample."""
    run, tours = team.run, team.leading_tours
    if run.iterations is not None or run.seconds_left <= 0:
        return 1.0
    took = []
    for tour in tours[:: len(tours) // SAMPLED_ROUTES + 1]:
        began = run.seconds
        route_of(team.arrays, tour)
        took.append(run.seconds - began)
    needed = median(took) * len(tours) * WITH_CHECKING - TOLERATED_OVERRUN
    return 1 - min(max(0.0, needed), run.seconds_left / 2) / run.budget


def _improve(
    _: Team, worker: Worker, tours: Sequence[Tour], part: Subproblem, cooling: Cooling, until: float
) -> tuple[list[Tour], CostedPlan]:
    annealer = worker.annealer
    annealer.load(tours, part)
    # A large region takes long to answer a change of the penalties, which would swing widely at the usual pace.
    annealer.search.adaptation_rate = (
        1 if cooling.tolerated == STRICT else min(1, CUSTOMERS_AT_FULL_RATE / len(part.customers))
    )
    worker.anneal(cooling, until)
    if not (best := annealer.best()).exists:  # the whole plan counts only when every region keeps its limits
        annealer.raise_penalties(URGENCY)
    return annealer.current(), best


def _skipped(team: Team, tours: Sequence[Tour]) -> list[Tour]:
    """Each skipped customer belongs to a region too. For the division, it is a tour without a vehicle."""
    arrays = team.arrays
    skipped = np.flatnonzero(arrays.optional & ~visited_by(arrays, tours)).tolist() if arrays.optional.any() else []
    orders = ((i,) if arrays.source[i] < 0 else (int(arrays.source[i]), i) for i in skipped if not arrays.is_source[i])
    return [Tour(NONE, NONE, stops, arrays.demand[:0]) for stops in orders]


def _divide(team: Team, tours: Sequence[Tour], count: int) -> list[Sequence[Tour]]:
    """Cuts the routes in two by which of two random customers they lie nearer to, and so on."""
    if count == 1 or len(tours) < 2:
        return [tours]
    stops, sizes = np.concatenate([tour.customers for tour in tours]), np.array([len(tour.customers) for tour in tours])
    poles = team.random.choice(stops, 2, replace=False)
    near, far = np.nan_to_num(team.arrays.travel(poles[:, None], stops)[0], posinf=0)
    order = np.argsort(np.add.reduceat(near**2 - far**2, np.cumsum(sizes) - sizes) / sizes, kind="stable")
    half = count // 2
    cut = np.clip(np.searchsorted(np.cumsum(sizes[order]), len(stops) * half / count), 1, len(tours) - 1)
    sides = [tours[i] for i in order[:cut]], [tours[i] for i in order[cut:]]
    return _divide(team, sides[0], half) + _divide(team, sides[1], count - half)


def _subproblems(team: Team, regions: Sequence[Sequence[Tour]]) -> list[Subproblem]:
    """Each region keeps the vehicles and stock that it uses, and gets a part of what is spare.

    Where too much is shipped, the region that ships most has to make up for it.
    """
    vehicles = np.zeros((len(regions), *team.whole.vehicles.shape))
    supply = np.zeros((len(regions), *team.whole.supply.shape))
    for i, tours in enumerate(regions):
        for tour in (tour for tour in tours if tour.vehicle != NONE):
            vehicles[i, tour.vehicle] += 1
            if team.arrays.limited_supply:
                supply[i, tour.depot] += tour.drawn
    for used, total in (vehicles, team.whole.vehicles), (supply, team.whole.supply):
        spare = total - used.sum(axis=0)
        used += np.minimum(spare, 0) * np.equal.outer(np.arange(len(regions)), used.argmax(axis=0))
        spare = np.maximum(spare, 0)
        even = np.floor(np.nan_to_num(spare, posinf=0) / len(regions))
        used += np.where(np.isinf(spare), np.inf, even)
        used[team.random.integers(len(regions))] += spare - len(regions) * even
    customers = [np.array(list({stop: None for tour in tours for stop in tour.customers})) for tours in regions]
    may_skip = team.arrays.optional & (np.bincount(np.concatenate(customers), minlength=len(team.arrays.ids)) == 1)
    skippable = [members[may_skip[members]] for members in customers]
    return [Subproblem(*parts) for parts in zip(customers, vehicles.astype(int), supply, skippable, strict=True)]
