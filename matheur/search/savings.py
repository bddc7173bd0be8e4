"""A first plan for large problems, in time about linear in their size: Clarke and Wright's savings among neighbours."""

from itertools import islice
from math import inf

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of, has_room
from matheur.core.tours import Tour
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.courses import departure_times, drive_time, end_of, finish_times, way_to
from matheur.kernels.distances import distance, travel_time
from matheur.kernels.problem import NONE, KernelProblem
from matheur.kernels.segments import (
    LOAD_FIELDS,
    SUM_FIELDS,
    TIME_FIELDS,
    SumSegment,
    TimeSegment,
    join_loads,
    join_sums,
    join_times,
    loads_at,
    read_loads,
    read_sums,
    read_times,
    sums_at,
    times_at,
    times_in_window,
    write_loads,
    write_sums,
    write_times,
)
from matheur.kernels.structs import Struct, rows
from matheur.kernels.vehicles import (
    drives_without_penalty,
    overload,
)

_ROWS_AT_ONCE = 2_000
MOST_VEHICLES_TRIED = 4


class Chains(Struct):
    """Routes without their depot. What is known of a chain stands at both of its ends."""

    problem: KernelProblem
    customers: np.ndarray
    loads: np.ndarray  # by customer and measure
    kinds: np.ndarray  # by customer: the vehicle type that its chain must fit
    pairs: np.ndarray  # customer times neighbour count plus rank, by falling saving
    reversible: bool


def compile_savings(arrays: ProblemArrays, problem: KernelProblem) -> None:
    _merge(_new_chains(arrays, problem, np.zeros(0, np.int64)))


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
    """It keeps every limit, and leaves out the customers for whom it cannot."""
    wanted = _worth_their_room(arrays, problem)
    _merge(chains := _new_chains(arrays, problem, _pairs(arrays, problem, wanted)))
    one, other, far_end = (chains.customers[name].tolist() for name in ("one", "other", "far_end"))
    routes = []
    for start in np.flatnonzero(chains.customers["first"] & wanted).tolist():
        stops, before = [start], NONE
        while stops[-1] != far_end[start]:
            here = stops[-1]
            stops.append(one[here] if one[here] != before and one[here] != NONE else other[here])
            before = here
        routes.append(stops)
    return _within_fleet(arrays, problem, routes, chains.kinds)


def _typical_vehicles(arrays: ProblemArrays, problem: KernelProblem) -> np.ndarray:
    """By place: the type that carries a unit cheapest on a typical trip, among those that could carry a fair part.

    In a rich problem it must also suit the place.
    """
    loads, trip = arrays.loads, problem.places["remoteness"][arrays.customers].mean()
    totals = np.maximum(np.maximum(loads.delivered, loads.collected).sum(axis=0), 1e-9)
    share = np.minimum((loads.capacity / totals).min(axis=1), arrays.max_stops / len(arrays.customers)).clip(1e-12, 1)
    scarce = arrays.count * share < 1 / 2 / len(arrays.depots)
    cost = arrays.fixed_cost + (arrays.distance_cost + arrays.time_cost / arrays.speed / arrays.speed_factor) * trip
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
    held = np.minimum(arrays.count[kinds, None], 1e100) * loads.capacity[kinds]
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
    free, spare, tours = arrays.count.copy(), arrays.loose.supply.copy(), []
    by_size = np.argsort(arrays.capacity, kind="stable")
    for stops in sorted(routes, key=lambda stops: -arrays.quantity[stops].sum()):
        depot = int(problem.places["nearest_depot"][stops[0]])
        able = by_size[(arrays.may_drive[depot] & (free > 0) & has_room(arrays, stops))[by_size]].tolist()
        if problem.rich:  # another type than the chain was made for may fail in other ways
            able = sorted(able, key=lambda kind: kind != kinds[stops[0]])[:MOST_VEHICLES_TRIED]
            worth = arrays.skip_penalty[stops].sum()
            able = list(islice((kind for kind in able if cost_of(arrays, depot, kind, stops) < worth), 1))
        tour = Tour(depot, able[0] if able else NONE, tuple(stops), arrays.demand[stops])
        if able and ((shipment := tour.shipment) <= spare[depot]).all():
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
        if problem.rich:
            _begin_rich_chain(chains, customer)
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
    if problem.rich:
        vehicle = problem.vehicles[chains.kinds[last]]
        times = join_times(read_times(tail), drive_time(problem, vehicle, last, first, leg), read_times(head))
    if not _fits(chains, start, end, sums, times) or (problem.rich and not _join_loads(chains, start, end)):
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
    vehicle = problem.vehicles[chains.kinds[start]]
    out, home = distance(problem, depot, start), distance(problem, end, depot)
    if problem.rich:
        finish = end_of(vehicle, depot)
        home = way_to(problem, end, finish)
        times = join_times(
            departure_times(problem, vehicle, depot), drive_time(problem, vehicle, depot, start, out), times
        )
        times = join_times(
            times, drive_time(problem, vehicle, end, finish, home), finish_times(problem, vehicle, finish)
        )
    else:
        times = join_times(times_at(problem, depot), travel_time(problem, depot, start, out), times)
        times = join_times(times, travel_time(problem, end, depot, home), times_at(problem, depot))
    drivable = drives_without_penalty(vehicle, out + sums.length + home, times.duration, times.time_warp)
    return drivable and overload(vehicle, sums.load) == 0


@inlined
def _begin_rich_chain(chains: Chains, customer: int) -> None:
    """Of several windows, the first that its vehicle's shift leaves open is taken."""
    problem, window = chains.problem, 0
    chains.customers[customer].stops = 1
    for measure in range(problem.measures):
        write_loads(chains.loads[customer, measure], loads_at(problem, customer, inf, measure))
    if problem.several_windows:
        shift_start = problem.vehicles[chains.kinds[customer]].shift_start
        while window + 1 < problem.orders[customer].windows and problem.windows[customer, window].latest < shift_start:
            window += 1
        write_times(chains.customers[customer], times_in_window(problem, customer, window))


@inlined
def _join_loads(chains: Chains, start: int, end: int) -> bool:
    """Of the chains with these outer ends, if they are for one vehicle type and fit in it. Returns whether they do."""
    problem, kind = chains.problem, chains.kinds[start]
    stops = chains.customers[start].stops + chains.customers[end].stops
    if chains.kinds[end] != kind or stops > problem.vehicles[kind].max_stops:
        return False
    for measure in range(problem.measures):
        loads = join_loads(read_loads(chains.loads[start, measure]), read_loads(chains.loads[end, measure]))
        if loads.peak > problem.capacities[kind, measure].max_load:
            return False
    for measure in range(problem.measures):
        loads = join_loads(read_loads(chains.loads[start, measure]), read_loads(chains.loads[end, measure]))
        write_loads(chains.loads[start, measure], loads)
        write_loads(chains.loads[end, measure], loads)
    chains.customers[start].stops = chains.customers[end].stops = stops
    return True


@inlined
def _link(chains: Chains, customer: int, neighbour: int) -> None:
    record = chains.customers[customer]
    record.first = False
    if record.one == NONE:
        record.one = neighbour
    else:
        record.other = neighbour
