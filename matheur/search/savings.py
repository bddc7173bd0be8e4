"""A first plan for large problems, in time about linear in their size: Clarke and Wright's savings among neighbours."""

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import has_room
from matheur.core.tours import Tour
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.distances import distance, travel_time
from matheur.kernels.problem import NONE, KernelProblem
from matheur.kernels.segments import (
    SUM_FIELDS,
    TIME_FIELDS,
    SumSegment,
    TimeSegment,
    join_sums,
    join_times,
    read_sums,
    read_times,
    sums_at,
    times_at,
    write_sums,
    write_times,
)
from matheur.kernels.structs import Struct, rows
from matheur.kernels.vehicles import (
    drives_without_penalty,
    overload,
)

_ROWS_AT_ONCE = 2_000


class Chains(Struct):
    """Routes without their depot. What is known of a chain stands at both of its ends."""

    problem: KernelProblem
    customers: np.ndarray
    kinds: np.ndarray  # by depot: the vehicle type that its chains must fit
    pairs: np.ndarray  # customer times neighbour count plus rank, by falling saving
    reversible: bool


def compile_savings(arrays: ProblemArrays, problem: KernelProblem) -> None:
    _merge(_new_chains(arrays, problem, np.zeros(0, np.int64)))


def _new_chains(arrays: ProblemArrays, problem: KernelProblem, pairs: np.ndarray) -> Chains:
    links = dict.fromkeys(["one", "other", "far_end"], int)
    return Chains(
        problem=problem,
        customers=rows(len(arrays.ids), **SUM_FIELDS, **TIME_FIELDS, **links, first=bool),
        kinds=_typical_vehicles(arrays, problem),
        pairs=pairs,
        reversible=not problem.windowed and problem.distances_back is problem.distances,
    )


def savings_plan(arrays: ProblemArrays, problem: KernelProblem) -> list[Tour]:
    """It keeps every limit, and leaves out the customers for whom it cannot."""
    _merge(chains := _new_chains(arrays, problem, _pairs(arrays, problem)))
    one, other, far_end = (chains.customers[name].tolist() for name in ("one", "other", "far_end"))
    routes = []
    for start in np.flatnonzero(chains.customers["first"]).tolist():
        stops, before = [start], NONE
        while stops[-1] != far_end[start]:
            here = stops[-1]
            stops.append(one[here] if one[here] != before and one[here] != NONE else other[here])
            before = here
        routes.append(stops)
    return _within_fleet(arrays, problem, routes)


def _typical_vehicles(arrays: ProblemArrays, problem: KernelProblem) -> np.ndarray:
    """By depot: the type that carries a unit cheapest on a typical trip, among those that could carry a fair part."""
    trip, total = problem.places["remoteness"][arrays.customers].mean(), max(arrays.quantity.sum(), 1e-9)
    room = np.clip(arrays.capacity, 1e-12 * total, total)
    scarce = arrays.count * room < total / 2 / len(arrays.depots)
    ranks = np.argsort(np.lexsort(((arrays.fixed_cost + arrays.distance_cost * trip) / room, scarce)))
    return problem.fleets[arrays.depots, np.where(problem.fleets == NONE, np.inf, ranks[problem.fleets]).argmin(axis=1)]


def _pairs(arrays: ProblemArrays, problem: KernelProblem) -> np.ndarray:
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
        savings[own] = np.where(
            (places["nearest_depot"][own, None] == places["nearest_depot"][near]) & (near != own[:, None]), saving, -1
        )
    useful = np.flatnonzero(savings >= 0)
    useful = useful[useful >= len(arrays.depots) * problem.neighbour_count]
    return useful[np.argsort(-savings.ravel()[useful], kind="stable")]


def _within_fleet(arrays: ProblemArrays, problem: KernelProblem, routes: list[list[int]]) -> list[Tour]:
    """The fullest routes get stock first, and the smallest free vehicle that holds them."""
    free, spare, tours = arrays.count.copy(), arrays.loose.supply.copy(), []
    by_size = np.argsort(arrays.capacity, kind="stable")
    for stops in sorted(routes, key=lambda stops: -arrays.quantity[stops].sum()):
        depot = int(problem.places["nearest_depot"][stops[0]])
        able = (arrays.may_drive[depot] & (free > 0) & has_room(arrays, stops))[by_size]
        tour = Tour(depot, int(by_size[able.argmax()]), tuple(stops), arrays.demand[stops])
        if able.any() and ((shipment := tour.shipment) <= spare[depot]).all():
            free[tour.vehicle] -= 1
            spare[depot] -= shipment
            tours.append(tour)
    return tours


@entry
def _merge(chains: Chains) -> None:
    problem = chains.problem
    for customer in range(problem.depots, len(problem.places)):
        end, place = chains.customers[customer], problem.places[customer]
        end.one, end.other, end.far_end, end.first = NONE, NONE, customer, True
        write_sums(end, sums_at(problem, customer, place.quantity))
        write_times(end, times_at(problem, customer))
    for i in range(len(chains.pairs)):
        last = chains.pairs[i] // problem.neighbour_count
        first = problem.neighbours[last, chains.pairs[i] % problem.neighbour_count]
        tail, head = chains.customers[last], chains.customers[first]
        are_ends = tail.other == NONE and head.other == NONE and tail.far_end != first
        if are_ends and (chains.reversible or (head.first and (not tail.first or tail.far_end == last))):
            _join(chains, last, first)


@kernel
def _join(chains: Chains, last: int, first: int) -> None:
    """Makes one chain of two, if a vehicle can drive it."""
    problem, tail, head = chains.problem, chains.customers[last], chains.customers[first]
    start, end, leg = tail.far_end, head.far_end, distance(problem, last, first)
    sums = join_sums(read_sums(tail), leg, read_sums(head))
    times = join_times(read_times(tail), travel_time(problem, last, first, leg), read_times(head))
    if not _fits(chains, start, end, sums, times):
        return
    _link(chains, last, first)
    _link(chains, first, last)
    for customer, far_end in (start, end), (end, start):
        record = chains.customers[customer]
        record.far_end, record.first = far_end, customer == start
        write_sums(record, sums)
        write_times(record, times)


@inlined
def _fits(chains: Chains, start: int, end: int, sums: SumSegment, times: TimeSegment) -> bool:
    problem, depot = chains.problem, chains.problem.places[start].nearest_depot
    vehicle = problem.vehicles[chains.kinds[depot]]
    out, home = distance(problem, depot, start), distance(problem, end, depot)
    times = join_times(times_at(problem, depot), travel_time(problem, depot, start, out), times)
    times = join_times(times, travel_time(problem, end, depot, home), times_at(problem, depot))
    drivable = drives_without_penalty(vehicle, out + sums.length + home, times.duration, times.time_warp)
    return drivable and overload(vehicle, sums.load) == 0


@inlined
def _link(chains: Chains, customer: int, neighbour: int) -> None:
    record = chains.customers[customer]
    record.first = False
    if record.one == NONE:
        record.one = neighbour
    else:
        record.other = neighbour
