"""The kernel of savings: it joins chains of customers, pair by pair, as long as a vehicle can drive them."""

from math import inf

import numpy as np

from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.courses import departure_times, drive_time, end_of, finish_times, way_to
from matheur.kernels.distances import distance, travel_time
from matheur.kernels.problem import NONE, KernelProblem
from matheur.kernels.segments import (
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
from matheur.kernels.structs import Struct
from matheur.kernels.vehicles import drives_without_penalty, overload


class Chains(Struct):
    """Routes without their depot. What is known of a chain stands at both of its ends."""

    problem: KernelProblem
    customers: np.ndarray
    loads: np.ndarray  # by customer and measure
    kinds: np.ndarray  # by customer: the vehicle type that its chain must fit
    pairs: np.ndarray  # customer times neighbour count plus rank, by falling saving
    reversible: bool


@entry
def merge(chains: Chains) -> None:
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
    if problem.rich:
        travel = drive_time(problem, problem.vehicles[chains.kinds[last]], last, first, leg)
    else:
        travel = travel_time(problem, last, first, leg)
    times = join_times(read_times(tail), travel, read_times(head))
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
        goal = end_of(vehicle, depot)
        departure, finish = departure_times(problem, vehicle, depot), finish_times(problem, vehicle, goal)
        home = way_to(problem, end, goal)
        times = join_times(departure, drive_time(problem, vehicle, depot, start, out), times)
        times = join_times(times, drive_time(problem, vehicle, end, goal, home), finish)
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
