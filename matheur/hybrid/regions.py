"""For problems too large to anneal twice: one cooling, in which each core improves a region of the same plan."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from matheur.heuristics.annealer.worker import Share, Solution
from matheur.hybrid.team import COLD, HOT, STRICT, USUAL, WARM, Cooling, Team, Worker
from matheur.tables import Tour

ITERATIONS_PER_CUSTOMER = 10  # between two divisions of the plan
LEAST_ROUTES_PER_REGION = 6
EFFORT_FOR_FULL_HEAT = 400  # iterations per customer; with fewer, a molten plan would not set in time


def suits_regions(team: Team) -> bool:
    short_of_time = team.workers[0].budget_in_iterations < team.run_length
    return short_of_time and len(team.leading_tours) >= 2 * LEAST_ROUTES_PER_REGION


def search_in_regions(team: Team) -> None:
    tours = team.leading_tours
    start, effort = team.spent, team.workers[0].budget_in_iterations / len(team.tables.customers)
    temperature = max(COLD, (WARM if team.has_start else HOT) * min(1, effort / EFFORT_FOR_FULL_HEAT) ** 0.5)
    while (spent := team.spent) < 1:
        cooling = Cooling(start, 1.0, temperature, COLD, USUAL if team.best.tours else STRICT)
        step = ITERATIONS_PER_CUSTOMER / effort
        until = min(1.0, spent + min(step, 0.05))
        regions = _divide(team, tours, min(len(team.workers), max(1, len(tours) // LEAST_ROUTES_PER_REGION)))
        shares = _shares(team, regions)
        tasks = [partial(_improve, *task, cooling, until) for task in zip(team.workers, regions, shares, strict=False)]
        currents, bests = zip(*team.together(tasks), strict=True)
        team.latest = tours = [tour for current in currents for tour in current]
        team.offer(Solution([tour for best in bests for tour in best.tours], [c for best in bests for c in best.costs]))
        team.stop_if_settled()


def _improve(
    worker: Worker, tours: Sequence[Tour], share: Share, cooling: Cooling, until: float
) -> tuple[list[Tour], Solution]:
    worker.annealer.load(tours, share)
    worker.anneal(cooling, until)
    return worker.annealer.current(), worker.annealer.best()


def _divide(team: Team, tours: Sequence[Tour], count: int) -> list[Sequence[Tour]]:
    """Cuts the routes in two by which of two random customers they lie nearer to, and so on."""
    if count == 1 or len(tours) < 2:
        return [tours]
    stops, sizes = np.concatenate([tour.stops for tour in tours]), np.array([len(tour.stops) for tour in tours])
    poles = team.random.choice(stops, 2, replace=False)
    near, far = np.nan_to_num(team.tables.travel(poles[:, None], stops)[0], posinf=0)
    order = np.argsort(np.add.reduceat(near**2 - far**2, np.cumsum(sizes) - sizes) / sizes, kind="stable")
    half = count // 2
    cut = np.clip(np.searchsorted(np.cumsum(sizes[order]), len(stops) * half / count), 1, len(tours) - 1)
    sides = [tours[i] for i in order[:cut]], [tours[i] for i in order[cut:]]
    return _divide(team, sides[0], half) + _divide(team, sides[1], count - half)


def _shares(team: Team, regions: Sequence[Sequence[Tour]]) -> list[Share]:
    """Each region keeps the vehicles and stock that it uses, and gets a part of what is spare."""
    vehicles = np.zeros((len(regions), *team.whole.vehicles.shape))
    supply = np.zeros((len(regions), *team.whole.supply.shape))
    for i, tours in enumerate(regions):
        for tour in tours:
            vehicles[i, tour.vehicle] += 1
            if team.tables.limited_supply:
                supply[i, tour.depot] += np.append(tour.amounts.sum(axis=0), tour.amounts.sum())
    for used, total in (vehicles, team.whole.vehicles), (supply, team.whole.supply):
        spare = total - used.sum(axis=0)
        even = np.floor(np.nan_to_num(spare, posinf=0) / len(regions))
        used += np.where(np.isinf(spare), np.inf, even)
        used[team.random.integers(len(regions))] += spare - len(regions) * even
    customers = [np.unique(np.concatenate([tour.stops for tour in tours])) for tours in regions]
    return [Share(*parts) for parts in zip(customers, vehicles.astype(int), supply, strict=True)]
