"""The rows beside "serve each customer once" that the ascent prices. Each has a lower limit, and counts in routes."""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.ascent.resources import loads_of, standing_times
from matheur.bounds.ascent.route_classes import RouteClass
from matheur.bounds.rows import all_customers
from matheur.bounds.single_trips import in_single_trips
from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.capacity_cuts import vehicles_needed
from matheur.core.features import is_whole_day
from matheur.partitioning.columns import Columns

MOST_ROWS = 300
ORDERS_PER_ROUTE, SHIPMENT, PART_OF_A_DAY = 5, 0.2, 0.5  # these only scale their rows, and with them the steps


class SideRow(NamedTuple):
    per_route: np.ndarray | float
    weights: np.ndarray | float
    per_stop: np.ndarray | float
    least: float
    per_time: float = 0  # of driving, at the usual speed
    first_dual: float = 0


class SideRows(NamedTuple):
    """A route counts the amount of its class, and the weight of its class times those of its stops and its driving."""

    per_route: np.ndarray  # by row and class
    weights: np.ndarray  # likewise
    per_stop: np.ndarray  # by row and place
    least: np.ndarray
    per_time: np.ndarray
    first_duals: np.ndarray

    def coefficients(self, number: int, routes: Columns, driving: np.ndarray) -> np.ndarray:
        """By route and row, for routes of one class."""
        table, counted = np.tile(self.per_route[:, number], (len(routes), 1)), np.flatnonzero(self.weights[:, number])
        amounts = routes.total(self.per_stop[counted].T) + np.outer(driving, self.per_time[counted])
        table[:, counted] += amounts * self.weights[counted, number]
        return table


def side_rows(arrays: ProblemArrays, classes: Sequence[RouteClass]) -> SideRows:
    rows = list(islice(_rows(arrays, classes), MOST_ROWS))
    widths = len(classes), len(classes), len(arrays.ids)
    per_route, weights, per_stop = (np.zeros((len(rows), width)) for width in widths)
    table = SideRows(per_route, weights, per_stop, *np.zeros((3, len(rows))))
    for number, row in enumerate(rows):
        for field, values in zip(table, row, strict=True):
            field[number] = values
    return table


def _rows(arrays: ProblemArrays, classes: Sequence[RouteClass]) -> Iterator[SideRow]:
    """The most important come first."""
    depots, kinds = np.transpose([routes.base for routes in classes])
    vehicles = np.array([routes.vehicles for routes in classes])
    yield from _fleet_and_supply(arrays, depots, kinds, vehicles)
    for depot, kind in arrays.bases if is_whole_day(arrays) else ():
        yield from _days_on_average(arrays, (depot, kind), (depots == depot) & (kinds == kind), classes)
    for kind in arrays.active_vehicles:
        yield from _loads_on_average(arrays, kind, (kinds == kind) * 1.0, vehicles)
    for customer in np.flatnonzero(arrays.source >= 0) if len(arrays.bases) > 1 else ():
        pair = np.zeros(len(arrays.ids))
        pair[[customer, arrays.source[customer]]] = SHIPMENT, -SHIPMENT
        for depot, kind in arrays.bases:  # each serves as much of a source as of its customer
            yield from (SideRow(0, (depots == depot) & (kinds == kind), sign * pair, 0) for sign in (1, -1))


def _fleet_and_supply(
    arrays: ProblemArrays, depots: np.ndarray, kinds: np.ndarray, vehicles: np.ndarray
) -> Iterator[SideRow]:
    for kind in np.flatnonzero(arrays.count < len(arrays.customers)):
        yield SideRow(-vehicles * (kinds == kind), 0, 0, -arrays.count[kind])
    drawn = np.column_stack([arrays.demand, arrays.quantity])
    for depot, column in np.argwhere(arrays.supply < drawn.sum(axis=0)):
        unit = ORDERS_PER_ROUTE * drawn[arrays.customers, column].mean()
        yield SideRow(0, depots == depot, -drawn[:, column] / unit, -loosened(arrays.supply[depot, column]) / unit)
    trips = vehicles_needed(in_single_trips(arrays))(arrays.required_demand.sum(axis=0))
    yield SideRow(1, 1, _reloads(arrays), float(trips))


def _loads_on_average(arrays: ProblemArrays, kind: int, own: np.ndarray, vehicles: np.ndarray) -> Iterator[SideRow]:
    """What each route of a vehicle type keeps to, all of them keep to together."""
    for load in loads_of(arrays, kind):
        if 1e-6 < load.share < 1:
            per_route = own if load.is_load else own * vehicles
            yield SideRow(per_route, own, _reloads(arrays) * load.is_load - load.amounts / load.end, 0)


def _days_on_average(
    arrays: ProblemArrays, base: tuple[int, int], own: np.ndarray, classes: Sequence[RouteClass]
) -> Iterator[SideRow]:
    """Likewise for a base's trips and its working time. At first, the tighter of the two bears the fixed cost."""
    kind, (vehicles, times) = base[1], np.transpose([(routes.vehicles, routes.working_time) for routes in classes])
    trips, day = min(arrays.max_trips[kind], len(arrays.customers)), times.max(where=own, initial=0)
    reload, in_trips = arrays.reload_time[base[0]], (vehicles[own] == 0).any()
    surcharge = max(0, arrays.fixed_cost[kind] - arrays.time_cost[kind] * reload) * in_trips  # of the last trip
    time_is_tighter = surcharge > 0 and day + reload < trips * _usual_trip_time(arrays, *base)
    if trips > 1:
        unit, first_dual = PART_OF_A_DAY * trips, PART_OF_A_DAY * surcharge * (not time_is_tighter)
        yield SideRow(own * (vehicles * trips - 1) / unit, own, -_reloads(arrays) / unit, 0, 0, first_dual)
    if 0 < (unit := PART_OF_A_DAY * day) < inf:
        per_time = -1 / arrays.speed_factor[kind] / unit
        first_dual = surcharge * unit / (day + reload) * time_is_tighter
        yield SideRow(np.where(own, times, 0) / unit, own, -standing_times(arrays) / unit, 0, per_time, first_dual)


def _usual_trip_time(arrays: ProblemArrays, depot: int, kind: int) -> float:
    way_out = np.median(arrays.travel(depot, np.array(arrays.customers))[1]) / arrays.speed_factor[kind]
    return float(arrays.reload_time[depot] + 2 * way_out + loads_of(arrays, kind)[0].share * arrays.service.sum())


def _reloads(arrays: ProblemArrays) -> np.ndarray:
    return ~all_customers(arrays) * 1.0
