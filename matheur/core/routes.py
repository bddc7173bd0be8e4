"""Between tours, which methods work on, and routes with names and times, which people read."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import schedule_of
from matheur.core.loads import aboard, shares
from matheur.core.repeats import map_once_each
from matheur.core.tours import Tour
from matheur.solution import Route, Stop


def tours_of(arrays: ProblemArrays, routes: list[Route]) -> list[Tour]:
    """The routes of a checked plan as tours, without the empty ones."""
    place, kind = ({name: i for i, name in enumerate(names)} for names in (arrays.ids, arrays.vehicle_ids))
    return [
        Tour(
            place[route.depot],
            kind[route.vehicle_type],
            tuple(place[stop.customer] for stop in route.stops),
            np.array([arrays.amounts(stop.delivered) for stop in route.stops]),
        )
        for route in routes
        if route.stops
    ]


def routes_of(arrays: ProblemArrays, tours: Sequence[Tour]) -> list[Route]:
    return map_once_each(partial(route_of, arrays), tours)


def route_of(arrays: ProblemArrays, tour: Tour, starts: Sequence[float] | None = None) -> Route:
    """The tour with its cheapest timing, or else with these times for its departure and each start of service."""
    schedule, problem = schedule_of(arrays, tour, starts), arrays.problem
    places, quantities = list(tour.stops), tour.amounts.sum(axis=1)
    loads, sizes = aboard(quantities, arrays.pickup[places]), _sizes_aboard(arrays, places, quantities)
    stops = [
        Stop(
            customer=arrays.ids[place],
            start=schedule.starts[i],
            delivered=_delivery(arrays, tour.amounts[i]),
            arrival=schedule.arrivals[i],
            wait=round(schedule.waits[i], 9),
            departure=schedule.departures[i + 1],
            load=loads[i + 1],
            loads=sizes[i + 1],
            distance=schedule.distances[i],
            cost=schedule.costs[i],
            extra={**problem.customers[place - len(arrays.depots)].extra} or None,
        )
        for i, place in enumerate(tour.stops)
    ]
    return Route(
        depot=arrays.ids[tour.depot],
        vehicle_type=arrays.vehicle_ids[tour.vehicle],
        departure=schedule.departures[0],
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


def _sizes_aboard(arrays: ProblemArrays, stops: list[int], quantities: np.ndarray) -> list[dict[str, float] | None]:
    """By leg."""
    if not arrays.measures:
        return [None] * (len(stops) + 1)
    delivered = arrays.sizes[stops] * shares(quantities, arrays.quantity[stops])[:, None]
    return [
        dict(zip(arrays.measures, row, strict=True)) for row in aboard(delivered, arrays.pickup_sizes[stops]).tolist()
    ]


def _delivery(arrays: ProblemArrays, amounts: np.ndarray) -> float | dict[str, float]:
    if arrays.products is None:
        return float(amounts[0])
    columns = np.flatnonzero(amounts)
    return dict(zip([arrays.products[column] for column in columns.tolist()], amounts[columns].tolist(), strict=True))
