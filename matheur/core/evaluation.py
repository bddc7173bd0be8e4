"""Between tours, which methods work on, and routes with names and times, which people read."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from matheur.core.arrays import Tables
from matheur.core.repeats import map_once_each
from matheur.core.timing import cheapest_times, shortest_shifts
from matheur.core.tours import Tour
from matheur.solution import Route, Stop


def tours_of(tables: Tables, routes: list[Route]) -> list[Tour]:
    """The routes of a checked plan as tours, without the empty ones."""
    place, kind = ({name: i for i, name in enumerate(names)} for names in (tables.ids, tables.vehicle_ids))
    return [
        Tour(
            place[route.depot],
            kind[route.vehicle_type],
            tuple(place[stop.customer] for stop in route.stops),
            np.array([tables.amounts(stop.delivered) for stop in route.stops]),
        )
        for route in routes
        if route.stops
    ]


def routes_of(tables: Tables, tours: Sequence[Tour]) -> list[Route]:
    return map_once_each(partial(route_of, tables), tours)


def route_of(tables: Tables, tour: Tour, starts: Sequence[float] | None = None) -> Route:
    """The tour with its cheapest timing, or else with these times for its departure and each start of service.

    A tour that breaks a rule is timed all the same, for `check` to judge.
    """
    path = np.array([tour.depot, *tour.stops, tour.depot])
    distance, time = map(_finite_or_zero, tables.legs(tour.depot, tour.stops))
    gaps = tables.service[path[:-1]] + time
    if starts is None:
        times = cheapest_times(tables, path, tour.vehicle, gaps)
    else:
        times = np.append(starts, starts[-1] + gaps[-1])
    departures = times + tables.service[path]
    arrivals = departures[:-1] + time
    waits = np.maximum(0, times[1:] - arrivals)
    costs = tables.distance_cost[tour.vehicle] * distance + _window_penalties(tables, path, times)[1:]
    aboard = np.append(np.cumsum(tour.amounts.sum(axis=1)[::-1])[::-1], 0)
    stops = [
        Stop(
            customer=tables.ids[place],
            start=times[i + 1],
            delivered=_delivery(tables, tour.amounts[i]),
            arrival=arrivals[i],
            wait=round(waits[i], 9),
            departure=departures[i + 1],
            load=aboard[i + 1],
            distance=distance[i],
            cost=costs[i],
            extra={**tables.problem.customers[place - len(tables.depots)].extra} or None,
        )
        for i, place in enumerate(tour.stops)
    ]
    overtime = _overtime_penalty(tables, tour.vehicle, arrivals[-1] - times[0])
    return Route(
        depot=tables.ids[tour.depot],
        vehicle_type=tables.vehicle_ids[tour.vehicle],
        departure=times[0],
        arrival=arrivals[-1],
        wait=round(waits[:-1].sum(), 9),
        load=aboard[0],
        distance=distance.sum(),
        cost=tables.fixed_cost[tour.vehicle] + costs.sum() + overtime,
        extra={**tables.problem.depots[tour.depot].extra} or None,
        vehicle_extra={**tables.problem.vehicle_types[tour.vehicle].extra} or None,
        stops=stops,
    )


def cost_of(tables: Tables, depot: int, vehicle: int, stops: Sequence[int]) -> float:
    """With the cheapest timing; infinite if the route cannot be driven. Loads are not looked at."""
    if not is_drivable(tables, depot, vehicle, stops):
        return np.inf
    path, (distance, time) = np.array([depot, *stops, depot]), tables.legs(depot, stops)
    cost = tables.fixed_cost[vehicle] + tables.distance_cost[vehicle] * distance.sum()
    if tables.soft_times:
        times = cheapest_times(tables, path, vehicle, tables.service[path[:-1]] + time)
        cost += _window_penalties(tables, path, times).sum() + _overtime_penalty(tables, vehicle, times[-1] - times[0])
    return float(cost)


def total_cost(tables: Tables, tours: Sequence[Tour] | None) -> float:
    """Infinite without a plan."""
    if tours is None:
        return np.inf
    return sum(times * cost_of(tables, *route) for route, times in Counter(tour[:3] for tour in tours).items())


def is_drivable(tables: Tables, depot: int, vehicle: int, stops: Sequence[int]) -> bool:
    """Whether the roads exist and the hard limits on length and time can be kept."""
    path, (distance, time) = np.array([depot, *stops, depot]), tables.legs(depot, stops)
    if np.isinf(distance).any() or distance.sum() > tables.loose.max_distance[vehicle]:
        return False
    work = np.append(0, np.cumsum(tables.service[path[:-1]] + time))
    latest = tables.loose.hard_latest[path] - work
    shifts = shortest_shifts(tables.hard_earliest[path] - work, latest)
    return bool((shifts <= latest).all() and work[-1] + shifts[-1] - shifts[0] <= tables.loose.hard_duration[vehicle])


def _finite_or_zero(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, 0)


def _delivery(tables: Tables, amounts: np.ndarray) -> float | dict[str, float]:
    if tables.products is None:
        return float(amounts[0])
    columns = np.flatnonzero(amounts)
    return dict(zip([tables.products[column] for column in columns.tolist()], amounts[columns].tolist(), strict=True))


def _window_penalties(tables: Tables, path: np.ndarray, times: np.ndarray) -> np.ndarray:
    early = _finite_or_zero(tables.early_penalty[path]) * np.maximum(0, tables.earliest[path] - times)
    return early + _finite_or_zero(tables.late_penalty[path]) * np.maximum(0, times - tables.latest[path])


def _overtime_penalty(tables: Tables, vehicle: int, duration: float) -> float:
    price = tables.overtime_penalty[vehicle]
    return 0.0 if np.isinf(price) else float(price * max(0, duration - tables.max_duration[vehicle]))
