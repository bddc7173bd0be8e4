"""Between tours, which methods work on, and routes with names and times, which people read."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import repeat
from typing import TypeVar

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import StatedTimes, schedule_of
from matheur.core.loads import aboard, shares
from matheur.core.repeats import map_once_each
from matheur.core.tours import Tour, trips_in
from matheur.solution import Route, Stop

Entry = TypeVar("Entry")


def tours_of(arrays: ProblemArrays, routes: list[Route]) -> list[Tour]:
    """The routes of a checked plan as tours, without the empty ones."""
    place, kind = ({name: i for i, name in enumerate(names)} for names in (arrays.ids, arrays.vehicle_ids))
    tours = []
    for route in (route for route in routes if route.stops):
        calls = with_reloads(route, [(stop.customer, stop.delivered) for stop in route.stops], repeat((route.depot, 0)))
        stops = [place[name] for name, _ in calls]
        amounts = np.array([arrays.amounts(delivered) for _, delivered in calls]) * (arrays.source[stops, None] < 0)
        tours.append(Tour(place[route.depot], kind[route.vehicle_type], tuple(stops), amounts))
    return tours


def with_reloads(route: Route, by_stop: Iterable[Entry], by_reload: Iterable[Entry]) -> list[Entry]:
    """An entry for each stop and each reload, in the order in which the route gets to them."""
    entries, reloads, trip = [], iter(by_reload), route.stops[0].trip if route.stops else 1
    for stop, entry in zip(route.stops, by_stop, strict=True):
        entries += [entry] if stop.trip == trip else [next(reloads), entry]
        trip = stop.trip
    return entries


def times_of(route: Route) -> StatedTimes:
    """The route must have a reload between each two trips."""
    starts = with_reloads(route, [stop.start for stop in route.stops], route.reloads)
    return StatedTimes([route.departure, *starts], route.breaks)


def routes_of(arrays: ProblemArrays, tours: Sequence[Tour]) -> list[Route]:
    return map_once_each(partial(route_of, arrays), tours)


def route_of(arrays: ProblemArrays, tour: Tour, stated: StatedTimes | None = None) -> Route:
    """The tour with its cheapest timing, or else with the stated one."""
    schedule, problem = schedule_of(arrays, tour, stated), arrays.problem
    loads, sizes = loads_on(arrays, tour)
    trips = trips_in(tour.depot, tour.stops)
    stops = [
        Stop(
            customer=arrays.ids[place],
            start=schedule.starts[i],
            delivered=_delivery(arrays, place, tour.amounts[i]),
            trip=number,
            arrival=schedule.arrivals[i],
            wait=round(schedule.waits[i], 9),
            departure=schedule.departures[i + 1],
            load=loads[i + 1],
            loads=sizes[i + 1],
            distance=schedule.distances[i],
            cost=schedule.costs[i],
            extra={**problem.customers[place - len(arrays.depots)].extra} or None,
        )
        for number, trip in enumerate(trips, 1)
        for i, place in enumerate(tour.stops[trip], trip.start)
    ]
    return Route(
        depot=arrays.ids[tour.depot],
        vehicle_type=arrays.vehicle_ids[tour.vehicle],
        departure=schedule.departures[0],
        reloads=[schedule.starts[trip.stop] for trip in trips[:-1]],
        breaks=schedule.breaks,
        arrival=schedule.starts[-1],
        wait=round(schedule.waits.sum(), 9),
        load=loads[0],
        loads=sizes[0],
        distance=schedule.distances.sum(),
        cost=schedule.cost,
        extra={**problem.depots[tour.depot].extra} or None,
        vehicle_extra={**problem.vehicle_types[tour.vehicle].extra} or None,
        stops=stops,
    )


def loads_on(arrays: ProblemArrays, tour: Tour) -> tuple[np.ndarray, list[dict[str, float] | None]]:
    """By leg: the quantity aboard, and the sizes."""
    stops, quantities = np.array(tour.stops, int), tour.amounts.sum(axis=1)
    delivered = np.column_stack([quantities, arrays.sizes[stops] * shares(quantities, arrays.quantity[stops])[:, None]])
    collected = np.column_stack([arrays.pickup[stops], arrays.pickup_sizes[stops]])
    loads = aboard(delivered, collected + arrays.shipment_changes[stops], (stops == tour.depot).nonzero()[0])
    if arrays.has_shipments:
        loads[loads < 1e-12 * loads.max(axis=0)] = 0  # rounding noise from loading and unloading
    return loads[:, 0], [dict(zip(arrays.measures, row, strict=True)) or None for row in loads[:, 1:].tolist()]


def _delivery(arrays: ProblemArrays, place: int, amounts: np.ndarray) -> float | dict[str, float]:
    if arrays.is_source[place]:
        return 0
    if arrays.source[place] >= 0:
        amounts = arrays.amounts(arrays.problem.customers[place - len(arrays.depots)].demand)
    if arrays.products is None:
        return float(amounts[0])
    columns = np.flatnonzero(amounts)
    return dict(zip([arrays.products[column] for column in columns.tolist()], amounts[columns].tolist(), strict=True))
