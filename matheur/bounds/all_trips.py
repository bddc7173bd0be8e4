"""Every order of stops that one trip can make, for a handful of customers."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.courses import Course, ways_to
from matheur.kernels.segments import LoadSegment, TimeSegment, join_loads, join_times, window_segment

LENIENCY = 1e-6  # a proof must hold against every plan that `check` would pass

Spend = Callable[[float], None]  # is told of each so many steps, and may raise


class Trip(NamedTuple):
    """It stands for all orders of its customers that leave the same room for split orders."""

    orders: list[tuple[float, tuple[int, ...]]]  # each with a lower bound on its cost, the least first
    customers: int  # a bit for each
    kind: Hashable  # equal for the same trip on another course

    @property
    def least_cost(self) -> float:
        return self.orders[0][0]


def all_trips(arrays: ProblemArrays, course: Course, vehicle: int, spend: Spend) -> list[Trip]:
    """Releases and breaks are not looked at, and the costs leave out the fixed one."""
    found: defaultdict[Hashable, dict[tuple[int, ...], float]] = defaultdict(dict)
    for stops, cost in _paths(arrays, course, vehicle):
        spend(1)
        if cost < inf:
            orders = found[_what_matters(arrays, stops)]
            orders[stops] = min(cost, orders.get(stops, inf))
    return [
        Trip(
            sorted((cost, stops) for stops, cost in orders.items()),
            sum(1 << stop - len(arrays.depots) for stop in next(iter(orders))),
            kind,
        )
        for kind, orders in found.items()
    ]


def lenient(limit: Any) -> Any:
    return limit + LENIENCY * np.maximum(1, np.abs(limit))


def _what_matters(arrays: ProblemArrays, stops: tuple[int, ...]) -> Hashable:
    """A split order has less room after a pickup, or beside a shipment."""
    if arrays.problem.split == "none" or not arrays.changes_load.any():
        return frozenset(stops)
    return frozenset(zip(stops, arrays.changes_load[list(stops)].cumsum().tolist(), strict=True))


class _Stretch(NamedTuple):
    """Some stops in a row, as the kernels' segments, which are joined in plain Python here."""

    length: float
    times: TimeSegment
    loads: list[LoadSegment]  # of what cannot be split
    lateness_cost: float = 0  # the least


def _paths(arrays: ProblemArrays, course: Course, vehicle: int) -> Iterator[tuple[tuple[int, ...], float]]:
    """Each order of customers that keeps the hard limits so far, and its least cost if the way to the end does too."""
    depot, (distance, time) = course.depot, arrays.matrices()
    distance[:, depot], time[:, depot] = ways_to(arrays, course.end)
    distances, times = distance.tolist(), (time / course.speed_factor).tolist()
    longest, slowest = float(lenient(arrays.max_distance[vehicle])), float(lenient(arrays.hard_duration[vehicle]))
    capacities, late_penalty = (
        lenient(arrays.loads.capacity[vehicle]).tolist(),
        np.nan_to_num(arrays.late_penalty, posinf=0).tolist(),
    )
    source, partner, last_finish = (
        arrays.source.tolist(),
        arrays.partner.tolist(),
        (arrays.latest + arrays.service).tolist(),
    )

    def extended(before: _Stretch, here: int, there: int, stop: _Stretch) -> _Stretch | None:
        if (length := before.length + distances[here][there]) == inf or length > longest:
            return None
        joined = join_times(before.times, times[here][there], stop.times)
        if joined.time_warp > 0 or joined.duration > slowest:
            return None
        loads = list(map(join_loads, before.loads, stop.loads))
        lateness = late_penalty[there] * max(0.0, joined.earliest + joined.duration - last_finish[there])
        fits = all(load.peak <= limit for load, limit in zip(loads, capacities, strict=True))
        return _Stretch(length, joined, loads, before.lateness_cost + lateness) if fits else None

    def cost(trip: _Stretch) -> float:
        running = arrays.distance_cost[vehicle] * trip.length + arrays.time_cost[vehicle] * trip.times.duration
        return float(running + trip.lateness_cost)

    visits = [(i, visit) for i in arrays.customers if arrays.qualified(i, vehicle) for visit in _visits(arrays, i)]
    ends = (course.first_departure, course.last_departure), (course.first_finish, course.last_finish)
    departure, finish = _visits(arrays, depot, ends)
    unextended: list[tuple[tuple[int, ...], _Stretch]] = [((), departure)]
    while unextended:
        stops, before = unextended.pop()
        for customer, visit in visits if len(stops) < arrays.max_stops[vehicle] else ():
            may_follow = customer not in stops and (source[customer] < 0 or source[customer] in stops)
            if may_follow and (there := extended(before, stops[-1] if stops else depot, customer, visit)):
                path = *stops, customer
                is_whole = not arrays.has_shipments or all(partner[stop] in (-1, *path) for stop in path)
                trip = extended(there, customer, depot, finish) if is_whole else None
                yield path, inf if trip is None else cost(trip)
                unextended.append((path, there))


def _visits(arrays: ProblemArrays, place: int, windows: Iterable[Sequence[float]] = ()) -> list[_Stretch]:
    """One for each of these windows, or else of the place's own."""
    is_span = arrays.closed_from[place] < inf
    opens = arrays.hard_earliest[place], *arrays.closed_until[place, is_span]
    closes = *arrays.closed_from[place, is_span], arrays.hard_latest[place]
    delivered = arrays.loads.delivered[place] * arrays.one_visit[place]
    collected = arrays.loads.collected[place] + arrays.loads.shipped[place]
    loads = [LoadSegment(*sizes, max(sizes)) for sizes in zip(delivered.tolist(), collected.tolist(), strict=True)]
    return [
        _Stretch(0, window_segment(float(arrays.service[place]), float(first), float(lenient(last))), loads)
        for first, last in windows or zip(opens, closes, strict=True)
    ]
