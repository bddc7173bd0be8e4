"""Iterated local search over which vehicle type serves where.

A route with other skills must exchange many of its customers, which no single iteration can make pay. So it is forced
to, and the plan is judged after a short annealing around it. The routes met on the way feed the recombination.
"""

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.tours import Tour, without
from matheur.methods.hybrid.team import Cooling, Team, Worker
from matheur.search.annealer import CostedPlan, cheaper

ITERATIONS_PER_STOP = 120  # of the routes that a kick changes
TEMPERATURE, TOLERATED = 0.3, 0.15
NEIGHBOURS = 4  # of each such stop, itself included, where ruins may begin
DISSOLVE_RATE = 0.05


def kick_repeatedly(team: Team, worker: Worker, end: float, best: CostedPlan) -> CostedPlan:
    annealer, is_sharing = worker.annealer, team.run.iterations is None
    while (start := worker.spent) < end and best.tours:
        tours, stops = _kicked(team.arrays, best.tours, annealer.random)
        annealer.load(tours, team.whole)
        annealer.focus_on(np.unique(team.kernel_problem.neighbours[stops, :NEIGHBOURS]))
        until = min(end, start + ITERATIONS_PER_STOP * len(stops) / worker.budget_in_iterations)
        worker.anneal(Cooling(start, until, TEMPERATURE, team.recipe.cold, TOLERATED), until)
        best = cheaper(best, annealer.best())
        if is_sharing:
            team.offer(best)
            best = cheaper(best, team.best)
    return best


def _kicked(arrays: ProblemArrays, plan: list[Tour], random: np.random.Generator) -> tuple[list[Tour], list[int]]:
    """One route is dissolved, or gets another type, by a swap if none is free. Also returns the stops affected."""
    tours = list(plan)
    tour = tours.pop(int(random.integers(len(tours))))
    kind = int(random.choice(np.flatnonzero(arrays.may_drive[tour.depot])))
    changed, users = [tour._replace(vehicle=kind)], [i for i, other in enumerate(tours) if other.vehicle == kind]
    if len(users) >= arrays.count[kind]:
        changed.append(tours.pop(int(random.choice(users)))._replace(vehicle=tour.vehicle))
    stops = [stop for route in changed for stop in route.customers]
    if kind == tour.vehicle or not arrays.may_drive[changed[-1][:2]] or random.random() < DISSOLVE_RATE:
        return without(plan, set(tour.customers)), list(tour.customers)
    barred = {stop for route in changed for stop in route.stops if not arrays.qualified(stop, route.vehicle)}
    return without([*tours, *changed], barred), stops
