"""A first plan for large problems, in time about linear in their size: Clarke and Wright's savings among neighbours."""

from itertools import islice

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of, has_room
from matheur.core.tours import Tour
from matheur.kernels.problem import NONE, KernelProblem
from matheur.kernels.segments import LOAD_FIELDS, SUM_FIELDS, TIME_FIELDS
from matheur.kernels.structs import rows
from matheur.search.chains import Chains, merge
from matheur.search.duties import chained

_ROWS_AT_ONCE = 2_000
MOST_VEHICLES_TRIED = 4


def compile_savings(arrays: ProblemArrays, problem: KernelProblem) -> None:
    merge(_new_chains(arrays, problem, np.zeros(0, np.int64)))


def _new_chains(arrays: ProblemArrays, problem: KernelProblem, pairs: np.ndarray) -> Chains:
    links = dict.fromkeys(["one", "other", "far_end", "stops"], int)
    return Chains(
        problem=problem,
        customers=rows(len(arrays.ids), **SUM_FIELDS, **TIME_FIELDS, **links, first=bool),
        loads=rows(len(arrays.ids) * problem.measures, **LOAD_FIELDS).reshape(len(arrays.ids), problem.measures),
        kinds=_typical_vehicles(arrays, problem),
        pairs=pairs,
        reversible=not (problem.windowed or problem.pickups or problem.ends_elsewhere)
        and problem.distances_back is problem.distances,
    )


def savings_plan(arrays: ProblemArrays, problem: KernelProblem) -> list[Tour]:
    """It keeps every limit, and leaves out shipments and the customers for whom it cannot."""
    wanted = _worth_their_room(arrays, problem) & (arrays.partner < 0)
    merge(chains := _new_chains(arrays, problem, _pairs(arrays, problem, wanted)))
    one, other, far_end = (chains.customers[name].tolist() for name in ("one", "other", "far_end"))
    routes = []
    for start in np.flatnonzero(chains.customers["first"] & wanted).tolist():
        stops, before = [start], NONE
        while stops[-1] != far_end[start]:
            here = stops[-1]
            stops.append(one[here] if one[here] != before and one[here] != NONE else other[here])
            before = here
        routes.append(stops)
    trips = _within_fleet(arrays, problem, routes, chains.kinds)
    return chained(arrays, trips) if arrays.may_reload else trips


def _typical_vehicles(arrays: ProblemArrays, problem: KernelProblem) -> np.ndarray:
    """By place: the type that carries a unit cheapest on a typical trip, among those that could carry a fair part.

    In a rich problem it must also suit the place.
    """
    loads, trip = arrays.loads, problem.places["remoteness"][arrays.customers].mean()
    totals = np.maximum(np.maximum(loads.delivered, loads.collected).sum(axis=0), 1e-9)
    share = np.minimum((loads.capacity / totals).min(axis=1), arrays.max_stops / len(arrays.customers)).clip(1e-12, 1)
    scarce = arrays.count * arrays.max_trips * share < 1 / 2 / len(arrays.depots)
    cost = (
        arrays.fixed_cost / arrays.max_trips
        + (arrays.distance_cost + arrays.time_cost / arrays.speed / arrays.speed_factor) * trip
    )
    order, depots = np.lexsort((cost / share, scarce)), problem.places["nearest_depot"]
    kinds = order[arrays.may_drive[:, order].argmax(axis=1)][depots]
    open_places = np.array(arrays.customers if problem.rich else [], int)
    for kind in order[arrays.count[order] > 0].tolist():
        suited = arrays.may_drive[depots[open_places], kind] & _suits(arrays, kind, open_places, depots[open_places])
        kinds[open_places[suited]], open_places = kind, open_places[~suited]
        if not len(open_places):
            break
    return kinds


def _suits(arrays: ProblemArrays, kind: int, places: np.ndarray, depots: np.ndarray) -> np.ndarray:
    """Roughly, for a trip to each place alone."""
    drive = np.nan_to_num(arrays.travel(depots, places)[1], posinf=0) / arrays.speed_factor[kind]
    finish = arrays.earliest[places] + arrays.service[places] + drive * arrays.returns[kind]
    timely = (arrays.shift_start[kind] + drive <= arrays.latest[places]) & (finish <= arrays.shift_end[kind])
    return timely & arrays.qualified(places, kind) & arrays.loads.hold_whole(places, kind)


def _worth_their_room(arrays: ProblemArrays, problem: KernelProblem) -> np.ndarray:
    """By place. If the fleet cannot hold all, the optional customers who save least for their size are left out."""
    loads, kinds, order = arrays.loads, arrays.active_vehicles, np.argsort(problem.orders["burden"], kind="stable")
    held = np.minimum(arrays.count * arrays.max_trips, 1e100)[kinds, None] * loads.capacity[kinds]
    wanted = ~arrays.optional
    wanted[order] |= (np.cumsum(loads.delivered[order], axis=0) <= held.sum(axis=0)).all(axis=1)
    return wanted


def _pairs(arrays: ProblemArrays, problem: KernelProblem, wanted: np.ndarray) -> np.ndarray:
    savings, places = np.zeros(problem.neighbours.shape, np.float32), problem.places
    for start in range(len(arrays.depots), len(places), _ROWS_AT_ONCE):
        own = np.arange(start, min(len(places), start + _ROWS_AT_ONCE))
        near = problem.neighbours[own]
        apart, time = arrays.travel(own[:, None], near)
        saving = (places["remoteness"][own, None] + places["remoteness"][near]) / 2 - apart
        if problem.windowed:  # waiting uses up a vehicle's day
            waiting = (
                arrays.earliest[near] - (arrays.latest + arrays.service)[own, None] - np.nan_to_num(time, posinf=0)
            )
            saving -= np.maximum(0, waiting) * problem.speed / 4
        may_join = (places["nearest_depot"][own, None] == places["nearest_depot"][near]) & (near != own[:, None])
        savings[own] = np.where(may_join & wanted[own, None] & wanted[near], saving, -1)
    useful = np.flatnonzero(savings >= 0)
    useful = useful[useful >= len(arrays.depots) * problem.neighbour_count]
    return useful[np.argsort(-savings.ravel()[useful], kind="stable")]


def _within_fleet(
    arrays: ProblemArrays, problem: KernelProblem, routes: list[list[int]], kinds: np.ndarray
) -> list[Tour]:
    """The fullest routes get stock first, and the smallest free vehicle that holds them."""
    free, spare, tours = arrays.count * arrays.max_trips, arrays.loose.supply.copy(), []
    by_size = np.argsort(arrays.capacity, kind="stable")
    for stops in sorted(routes, key=lambda stops: -arrays.quantity[stops].sum()):
        depot = int(problem.places["nearest_depot"][stops[0]])
        able = by_size[(arrays.may_drive[depot] & (free > 0) & has_room(arrays, stops))[by_size]].tolist()
        if problem.rich:  # another type than the chain was made for may fail in other ways
            able = sorted(able, key=lambda kind: kind != kinds[stops[0]])[:MOST_VEHICLES_TRIED]
            worth = arrays.skip_penalty[stops].sum()
            able = list(islice((kind for kind in able if cost_of(arrays, depot, kind, stops) < worth), 1))
        tour = Tour(depot, able[0] if able else NONE, tuple(stops), arrays.demand[stops])
        if able and ((drawn := tour.drawn) <= spare[depot]).all():
            free[tour.vehicle] -= 1
            spare[depot] -= drawn
            tours.append(tour)
    return tours
