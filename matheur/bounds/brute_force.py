"""For a handful of customers: list every possible route, and ask HiGHS whether any of them make a plan."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.courses import course_of, ways_to
from matheur.core.evaluation import cost_of, has_room
from matheur.core.run import Outcome, Run
from matheur.core.tours import Tour
from matheur.inputs.errors import counted, named
from matheur.kernels.segments import (
    LoadSegment,
    TimeSegment,
    join_loads,
    join_times,
    window_segment,
)
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort
from matheur.partitioning.set_covering import cover
from matheur.partitioning.set_partitioning import Selection, partition

MOST_CUSTOMERS = 12
MOST_CUSTOMERS_TIMED = 4  # with more, penalties take too long to work out for every route
MOST_STEPS = 300_000  # about a second
MOST_COLUMNS = 5_000
MOST_NODES = 2_000
MOST_BASES = 200
DEAREST = 1e6  # costs only steer the choice here, and must not disturb the proof
LENIENCY = 1e-6  # a proof must hold against every plan that `check` would pass


def try_all_routes(arrays: ProblemArrays, run: Run) -> Outcome:
    """A good plan, a proof that there is none, or neither if that is too much work."""
    if len(arrays.customers) > MOST_CUSTOMERS or arrays.may_drive.sum() > MOST_BASES:
        return Outcome(None)
    routes: dict[tuple[int, int, frozenset[Any]], tuple[float, tuple[int, ...]]] = {}  # the cheapest, with its cost
    paths = ((*base, *path) for base in arrays.bases for path in _paths(arrays, *base))
    for step, (depot, vehicle, stops, cost) in enumerate(paths):
        if step > MOST_STEPS or (step > 5_000 and run.seconds_left <= 0):
            return Outcome(None)
        if cost < inf and arrays.soft_times and len(arrays.customers) <= MOST_CUSTOMERS_TIMED:
            cost = min(DEAREST, cost_of(arrays, depot, vehicle, stops))
        if cost < routes.get(key := (depot, vehicle, _what_matters(arrays, stops)), (inf,))[0]:
            routes[key] = cost, stops
    if missed := sorted(
        set(np.flatnonzero(arrays.required).tolist()).difference(*(stops for _, stops in routes.values()))
    ):
        names = named("customer", (arrays.ids[customer] for customer in missed))
        return Outcome(
            None, [f"No route that keeps the limits can serve {names}: every one was tried."], infeasible=True
        )
    tours, costs = [], []
    for (depot, vehicle, _), (cost, stops) in routes.items():
        copies = _copies(arrays, tour := Tour(depot, vehicle, stops, arrays.demand[:0]))
        tours += [tour] * copies
        costs += [cost] * copies
    if not 0 < len(tours) <= MOST_COLUMNS:
        return Outcome(None if tours else [])
    columns = Columns.of(tours, costs)
    deadline = run.seconds + max(0.2, run.seconds_left / 3)
    effort = Effort(lambda: 0 if run.interrupted else deadline - run.seconds, MOST_NODES)
    choice = Selection(None, False, 0)
    with run.surviving_failure():
        if arrays.problem.split == "none":
            choice = partition(arrays, columns, 0, len(columns), effort, proving=True)
        else:
            choice = cover(arrays, columns, 0, effort, proving=True)
    if choice.tours is not None or not choice.complete:
        return Outcome(choice.tours)
    return Outcome(None, [no_combination(arrays, counted(len(routes), "possible route"))], infeasible=True)


def _what_matters(arrays: ProblemArrays, stops: tuple[int, ...]) -> frozenset[Any]:
    """Of routes that agree in this, only the cheapest is needed. A split order has less room after a pickup."""
    if arrays.problem.split == "none" or not arrays.has_pickup.any():
        return frozenset(stops)
    return frozenset(zip(stops, arrays.has_pickup[list(stops)].cumsum().tolist(), strict=True))


def _copies(arrays: ProblemArrays, tour: Tour) -> int:
    """Whole products may need the same route several times, each packed in its own way."""
    if arrays.problem.split != "by_product" or has_room(arrays, tour.stops)[tour.vehicle]:
        return 1
    return int(min(arrays.count[tour.vehicle], max(1, (arrays.demand[list(tour.stops)] > 0).sum())))


def no_combination(arrays: ProblemArrays, routes: str) -> str:
    limits = [
        f"{counted(count, 'vehicle')} of type '{name}'"
        for name, count in zip(arrays.vehicle_ids, arrays.original.count, strict=True)
        if count < inf
    ]
    if arrays.limited_supply:
        limits.append("the depots' stock and capacity")
    within = f" with {', '.join(limits)}" if limits else ""
    customers = named("customer", (arrays.ids[customer] for customer in np.flatnonzero(arrays.required)))
    return f"No combination of the {routes} serves {customers}{within}."


class _Stretch(NamedTuple):
    """Some stops in a row, as the kernels' segments, which are joined in plain Python here."""

    length: float
    times: TimeSegment
    loads: list[LoadSegment]  # of what cannot be split


def _paths(arrays: ProblemArrays, depot: int, vehicle: int) -> Iterator[tuple[tuple[int, ...], float]]:
    """Each order of customers that keeps the hard limits so far, and its rough cost if the way to the end does too."""
    course, (distance, time) = course_of(arrays, depot, vehicle), arrays.matrices()
    distance[:, depot], time[:, depot] = ways_to(arrays, course.end)
    distances, times = distance.tolist(), (time / course.speed_factor).tolist()
    longest, slowest = _lenient(arrays.max_distance[vehicle]), _lenient(arrays.hard_duration[vehicle])
    capacities = [_lenient(limit) for limit in arrays.loads.capacity[vehicle]]

    def extended(before: _Stretch, here: int, there: int, stop: _Stretch) -> _Stretch | None:
        if (length := before.length + distances[here][there]) == inf or length > longest:
            return None
        joined = join_times(before.times, times[here][there], stop.times)
        if joined.time_warp > 0 or joined.duration > slowest:
            return None
        loads = list(map(join_loads, before.loads, stop.loads))
        fits = all(load.peak <= limit for load, limit in zip(loads, capacities, strict=True))
        return _Stretch(length, joined, loads) if fits else None

    def cost(route: _Stretch) -> float:
        running = arrays.distance_cost[vehicle] * route.length + arrays.time_cost[vehicle] * route.times.duration
        return min(DEAREST, arrays.fixed_cost[vehicle] + running)

    visits = [(i, visit) for i in arrays.customers if arrays.qualified(i, vehicle) for visit in _visits(arrays, i)]
    ends = (course.first_departure, course.last_departure), (course.first_finish, course.last_finish)
    departure, finish = _visits(arrays, depot, ends)
    unextended: list[tuple[tuple[int, ...], _Stretch]] = [((), departure)]
    while unextended:
        stops, before = unextended.pop()
        for customer, visit in visits if len(stops) < arrays.max_stops[vehicle] else ():
            if customer not in stops and (there := extended(before, stops[-1] if stops else depot, customer, visit)):
                route = extended(there, customer, depot, finish)
                yield (*stops, customer), inf if route is None else cost(route)
                unextended.append(((*stops, customer), there))


def _visits(arrays: ProblemArrays, place: int, windows: Iterable[Sequence[float]] = ()) -> list[_Stretch]:
    """One for each of these windows, or else of the place's own."""
    is_span = arrays.closed_from[place] < inf
    opens = arrays.hard_earliest[place], *arrays.closed_until[place, is_span]
    closes = *arrays.closed_from[place, is_span], arrays.hard_latest[place]
    delivered, collected = arrays.loads.delivered[place] * arrays.one_visit[place], arrays.loads.collected[place]
    loads = [LoadSegment(*sizes, max(sizes)) for sizes in zip(delivered.tolist(), collected.tolist(), strict=True)]
    return [
        _Stretch(0, window_segment(float(arrays.service[place]), float(first), _lenient(last)), loads)
        for first, last in windows or zip(opens, closes, strict=True)
    ]


def _lenient(limit: float) -> float:
    return float(limit + LENIENCY * max(1, abs(limit)))
