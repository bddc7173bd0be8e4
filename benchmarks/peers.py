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

NO_LIMIT = 2**44
NO_ROAD = 2**44  # as in PyVRP's own reader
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


def _whole_scale(*columns: np.ndarray) -> int:
    """The least power of ten that makes the numbers whole, or else keeps four decimals."""
    values = np.concatenate([array[np.isfinite(array)] for array in columns])
    return next((scale for scale in (1, 10, 100) if np.allclose(values * scale, np.round(values * scale), 0)), 10_000)


def _whole(value: float) -> int:
    return round(min(value, NO_LIMIT))


def run_pyvrp(task: Task, seed: int) -> list[Tour]:
    """PyVRP needs whole numbers. Travel times are rounded up, so that its plans hold in real numbers."""
    import pyvrp

    arrays = ProblemArrays(task.problem)
    distance, time = arrays.matrices()
    scale, rate_scale = _whole_scale(distance), _whole_scale(arrays.distance_cost)
    if not arrays.returns.any():
        distance[:, arrays.depots] = time[:, arrays.depots] = 0
    # A vehicle's skills are a matrix of its own, in which no road leads to those whom it may not visit.
    barred, profiles = np.unique(~arrays.meets_needs[arrays.need_set].T, axis=0, return_inverse=True)
    lengths = [np.minimum(scale * np.where(places, np.inf, distance), NO_ROAD).round() for places in barred]
    times = np.ceil(scale * np.nan_to_num(time, posinf=0) - 1e-6).astype(np.int64)
    for matrix in lengths:
        np.fill_diagonal(matrix, 0)
    # Loads grow with costs, which keeps PyVRP's load penalty inside its default range.
    load_scale = _whole_scale(arrays.quantity) * max(1, round(scale * rate_scale * arrays.distance_cost.mean() / 10))

    def window(place: int) -> dict[str, int]:
        return {"tw_early": _whole(scale * arrays.earliest[place]), "tw_late": _whole(scale * arrays.latest[place])}

    clients = [
        pyvrp.Client(
            i,
            delivery=[_whole(load_scale * arrays.quantity[i])],
            pickup=[_whole(load_scale * arrays.pickup[i])],
            prize=_whole(scale * rate_scale * arrays.skip_penalty[i]) if arrays.optional[i] else 0,
            required=bool(arrays.required[i]),
            service_duration=_whole(scale * arrays.service[i]),
            **window(i),
        )
        for i in arrays.customers
    ]
    fleet = [
        pyvrp.VehicleType(
            num_available=int(min(arrays.count[vehicle], len(clients))),
            capacity=[_whole(load_scale * arrays.capacity[vehicle])],
            start_depot=depot,
            end_depot=depot,
            fixed_cost=_whole(scale * rate_scale * arrays.fixed_cost[vehicle]),
            unit_distance_cost=_whole(rate_scale * arrays.distance_cost[vehicle]),
            shift_duration=_whole(scale * arrays.max_duration[vehicle]),
            max_distance=round(min(scale * arrays.max_distance[vehicle], 2**62)),  # above any closed road
            profile=int(profiles[vehicle]),
            **window(depot),
        )
        for depot, vehicle in arrays.bases
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y, _ in np.nan_to_num(arrays.points)],
        clients=clients,
        depots=[pyvrp.Depot(depot, **window(depot)) for depot in arrays.depots],
        vehicle_types=fleet,
        distance_matrices=[matrix.astype(np.int64) for matrix in lengths],
        duration_matrices=[times] * len(lengths),
    )
    deadline = process_time() + task.seconds  # processor time, so that a busy machine does not count against it

    def stop(best_cost: float) -> bool:
        if best_cost <= task.unbeatable * scale * rate_scale:
            _optimum_met.set()
        return process_time() >= deadline or _optimum_met.is_set()

    tours = []
    for route in pyvrp.solve(data, stop, seed, collect_stats=False).best.routes():
        stops = [arrays.customers[activity.idx] for activity in route if activity.is_client()]
        tours.append(Tour(*arrays.bases[route.vehicle_type()], tuple(stops), arrays.demand[stops]))
    return tours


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


PEERS: dict[str, Peer] = {"pyvrp": run_pyvrp, "pyvrp-cut": run_pyvrp_on_pieces, "alkaid": run_alkaid}
