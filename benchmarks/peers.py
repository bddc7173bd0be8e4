"""Other solvers on our problems. Each runs one seed per core, and the best plan that passes `check` counts."""

import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context
from multiprocessing.synchronize import Event
from time import process_time
from typing import NamedTuple

import numpy as np

from matheur.check import check
from matheur.core.arrays import ProblemArrays
from matheur.core.routes import route_of
from matheur.core.tours import Tour
from matheur.problem import Problem
from matheur.solution import Result

CORES = len(os.sched_getaffinity(0))


class Task(NamedTuple):
    problem: Problem
    seconds: float
    unbeatable: float  # a proven optimum, at which a run may as well stop


Peer = Callable[[Task, int], list[Tour]]

_optimum_met = get_context("spawn").Event()


def _share(event: Event) -> None:
    global _optimum_met
    _optimum_met = event
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # peers print as they go


@cache
def _processes() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(CORES, get_context("spawn"), _share, (_optimum_met,))


def best_of_seeds(peer: Peer, task: Task, seed: int) -> float | None:
    _optimum_met.clear()
    plans, problem = list(_processes().map(partial(peer, task), range(seed * CORES, (seed + 1) * CORES))), task.problem
    arrays = ProblemArrays(problem)
    verdicts = [check(problem, Result(routes=[route_of(arrays, tour) for tour in tours])) for tours in plans]
    return min((verdict.cost for verdict in verdicts if not verdict.violations), default=None)


def run_pyvrp(task: Task, seed: int, **penalties: float) -> list[Tour]:
    import pyvrp
    from pyvrp_model import PyvrpModel

    model = PyvrpModel(ProblemArrays(task.problem))
    deadline = process_time() + task.seconds  # processor time, so that a busy machine does not count against it

    def stop(best_cost: float) -> bool:
        if best_cost <= task.unbeatable * model.cost_scale:
            _optimum_met.set()
        return process_time() >= deadline or _optimum_met.is_set()

    params = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(**penalties))
    best = pyvrp.solve(model.data, stop, seed, collect_stats=False, params=params).best
    return [model.tour_of(route) for route in best.routes()]


def run_alkaid(task: Task, seed: int) -> list[Tour]:
    """Alkaid solves one variant: one depot, one unlimited vehicle type, whole numbers and split deliveries."""
    from sdvrp_py import solve_sdvrp

    arrays = ProblemArrays(task.problem)
    routes = solve_sdvrp(
        capacity=int(arrays.capacity[0]),
        demands=arrays.quantity[1:].astype(int).tolist(),
        distance_matrix=arrays.matrices()[0].astype(int).tolist(),
        random_seed=seed,
        time_limit=task.seconds,
    )
    return [_without_repeats(visits) for route in routes if (visits := [visit for visit in route if visit[0]])]


def _without_repeats(visits: list[tuple[int, int]]) -> Tour:
    """Alkaid may pass a customer twice, where rounding makes that shorter. Our rules allow only the larger visit."""
    kept = {stop: at for at, (stop, _) in sorted(enumerate(visits), key=lambda numbered: numbered[1][1])}
    stops = sorted(kept, key=kept.get)
    amounts = [[float(sum(amount for visited, amount in visits if visited == stop))] for stop in stops]
    return Tour(0, 0, tuple(stops), np.array(amounts))


def run_pyvrp_on_pieces(task: Task, seed: int) -> list[Tour]:
    """Orders are cut up in advance: for even seeds into full loads and a rest, for odd ones into thirds of a load."""
    problem, arrays = task.problem, ProblemArrays(task.problem)
    piece = arrays.capacity[0] // 3 if seed % 2 else arrays.capacity[0]
    cuts = [(i, min(piece, left)) for i in arrays.customers for left in np.arange(arrays.quantity[i], 0, -piece)]
    origin = np.array([*arrays.depots, *(customer for customer, _ in cuts)])
    distance, time = arrays.travel(origin[:, None], origin)
    time = time + arrays.service[origin, None] * (origin[:, None] != origin)  # pieces in a row share one service
    pieces = [
        dict(problem.places[customer]) | {"id": f"piece {number}", "demand": amount, "service": 0}
        for number, (customer, amount) in enumerate(cuts)
    ]
    cut_up = problem.replace(customers=pieces, distances=distance, durations=time, split="none", rounding="none")
    tours = []
    for tour in run_pyvrp(task._replace(problem=cut_up), seed):
        visits = origin[list(tour.stops)]
        stops = tuple(dict.fromkeys(visits.tolist()))
        tours.append(tour._replace(stops=stops, amounts=np.array([tour.amounts[visits == i].sum(0) for i in stops])))
    return tours


PEERS: dict[str, Peer] = {
    "pyvrp": run_pyvrp,
    # Its penalties start at half of this and fall slowly. In short runs on working days, a lower start does better.
    "pyvrp-soft": partial(run_pyvrp, max_penalty=2_000),
    "pyvrp-cut": run_pyvrp_on_pieces,
    "alkaid": run_alkaid,
}
