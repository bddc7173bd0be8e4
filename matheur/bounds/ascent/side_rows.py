"""The rows beside "serve each customer once" that the ascent prices. Each has a lower limit, and counts in routes."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from matheur.bounds.ascent.resources import loads_of
from matheur.bounds.ascent.route_classes import RouteClass
from matheur.bounds.rows import all_customers
from matheur.bounds.single_trips import in_single_trips
from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.capacity_cuts import vehicles_needed
from matheur.partitioning.columns import Columns

MOST_ROWS = 300
ORDERS_PER_ROUTE, SHIPMENT = 5, 0.3  # these only scale their rows, and with them the steps


class SideRow(NamedTuple):
    per_route: np.ndarray | float
    weights: np.ndarray | float
    per_stop: np.ndarray | float
    least: float


class SideRows(NamedTuple):
    """A route counts the amount of its class, and the weight of its class times the amounts of its stops."""

    per_route: np.ndarray  # by row and class
    weights: np.ndarray  # likewise
    per_stop: np.ndarray  # by row and place
    least: np.ndarray

    def coefficients(self, number: int, routes: Columns) -> np.ndarray:
        """By route and row, for routes of one class."""
        table, counted = np.tile(self.per_route[:, number], (len(routes), 1)), np.flatnonzero(self.weights[:, number])
        table[:, counted] += routes.total(self.per_stop[counted].T) * self.weights[counted, number]
        return table


def side_rows(arrays: ProblemArrays, classes: Sequence[RouteClass]) -> SideRows:
    rows = list(islice(_rows(arrays, classes), MOST_ROWS))
    widths = len(classes), len(classes), len(arrays.ids)
    per_route, weights, per_stop = (np.zeros((len(rows), width)) for width in widths)
    table = SideRows(per_route, weights, per_stop, np.zeros(len(rows)))
    for number, row in enumerate(rows):
        for field, values in zip(table, row, strict=True):
            field[number] = values
    return table


def _rows(arrays: ProblemArrays, classes: Sequence[RouteClass]) -> Iterator[SideRow]:
    """The most important come first."""
    depots, kinds = np.transpose([routes.base for routes in classes])
    yield from _fleet_and_supply(arrays, depots, kinds)
    for kind in arrays.active_vehicles:
        yield from _limits_on_average(arrays, kind, (kinds == kind) * 1.0)
    for customer in np.flatnonzero(arrays.source >= 0) if len(arrays.bases) > 1 else ():
        pair = np.zeros(len(arrays.ids))
        pair[[customer, arrays.source[customer]]] = SHIPMENT, -SHIPMENT
        for depot, kind in arrays.bases:  # each serves as much of a source as of its customer
            yield from (SideRow(0, (depots == depot) & (kinds == kind), sign * pair, 0) for sign in (1, -1))


def _fleet_and_supply(arrays: ProblemArrays, depots: np.ndarray, kinds: np.ndarray) -> Iterator[SideRow]:
    for kind in np.flatnonzero(arrays.count < len(arrays.customers)):
        yield SideRow(-1.0 * (kinds == kind), 0, 0, -arrays.count[kind])
    drawn = np.column_stack([arrays.demand, arrays.quantity])
    for depot, column in np.argwhere(arrays.supply < drawn.sum(axis=0)):
        unit = ORDERS_PER_ROUTE * drawn[arrays.customers, column].mean()
        yield SideRow(0, depots == depot, -drawn[:, column] / unit, -loosened(arrays.supply[depot, column]) / unit)
    trips = vehicles_needed(in_single_trips(arrays))(arrays.required_demand.sum(axis=0))
    yield SideRow(1, 1, _reloads(arrays), float(trips))


def _limits_on_average(arrays: ProblemArrays, kind: int, own: np.ndarray) -> Iterator[SideRow]:
    """What each route of a vehicle type keeps to, all of them keep to together."""
    if 1 < arrays.max_trips[kind] < len(arrays.customers):
        yield SideRow(own * (arrays.max_trips[kind] - 1), own, -_reloads(arrays), 0)
    for load in loads_of(arrays, kind):
        if 1e-6 < load.share < 1:
            yield SideRow(own, own, _reloads(arrays) * load.is_load - load.amounts / load.end, 0)


def _reloads(arrays: ProblemArrays) -> np.ndarray:
    return ~all_customers(arrays) * 1.0
