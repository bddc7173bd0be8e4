"""From a table of stops to a plan. Only the order of the rows, their trips and the quantities are read."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.routes import route_of
from matheur.core.tours import Tour, joined
from matheur.sheets import cells
from matheur.sheets.sheet import Faults, Row, Sheet
from matheur.sheets.stops import UNSERVED
from matheur.sheets.table import Table
from matheur.sheets.trips import TripColumns, Trips
from matheur.solution import Result, Route


def is_plan(sheet: Sheet) -> bool:
    table = Table("stops", sheet, Faults())
    return table.column_of("route") is not None and table.column_of("customer") is not None


class RouteRows(NamedTuple):
    route: Route
    rows: list[Row]  # as they stand, with those of loads and breaks
    trips: Trips


class StatedPlan:
    """What a table of stops says. Raises InputError with all its faulty cells."""

    def __init__(self, sheet: Sheet, arrays: ProblemArrays) -> None:
        self.arrays, self.table = arrays, Table("stops", sheet, Faults())
        self.columns = TripColumns(self.table, any(v.max_trips > 1 for v in arrays.problem.vehicle_types))
        by_route = self._rows_by_route()
        self.places = self._places()
        left_out = [row for name in list(by_route) if str(name).lower() == UNSERVED for row in by_route.pop(name)]
        self.unserved = [row for row in left_out if not self.columns.interlude(row)]
        trips = {name: self.columns.trips_of(rows) for name, rows in by_route.items()}
        tours = {name: _tour(self.table, arrays, own.rows, self.places) for name, own in trips.items() if own.rows}
        self.table.faults.raise_any()
        self.routes = {
            name: RouteRows(route_of(arrays, tour), by_route[name], trips[name]) for name, tour in tours.items()
        }

    def customer_in(self, row: Row) -> str:
        return self.arrays.ids[self.places[row.number]]

    def result(self) -> Result:
        is_partial = self.arrays.required[[self.places[row.number] for row in self.unserved]].any()
        routes = [stated.route for stated in self.routes.values()]
        return Result(routes=routes, status="partial" if is_partial else "feasible", problem=self.arrays.problem)

    def _rows_by_route(self) -> dict[str, list[Row]]:
        table, by_route = self.table, defaultdict(list)
        route = table.column_of("route") or 0
        for row in table.rows:
            for column in (route,) if self.columns.interlude(row) else (route, self.columns.customer):
                if row(column) is None:
                    table.fault(row, column, "is empty")
            by_route[table.value(row, route, cells.text)].append(row)
        return by_route

    def _places(self) -> dict[int, int]:
        """The customer of each row, by its number."""
        ids, column = self.arrays.ids, self.columns.customer
        customers, place = cells.Ids("customer", ids[len(self.arrays.depots) :]), {n: i for i, n in enumerate(ids)}
        return {row.number: place.get(self.table.value(row, column, customers), 0) for row in self.table.rows}


def _tour(table: Table, arrays: ProblemArrays, trips: list[list[Row]], places: dict[int, int]) -> Tour:
    """`places` has the customer of each row, by its number."""
    rows = [row for trip in trips for row in trip]
    depot = _agreed(table, rows, "depot", arrays.ids[: len(arrays.depots)])
    vehicle = _agreed(table, rows, "vehicle_type", arrays.vehicle_ids)
    stops = joined(depot, ([places[row.number] for row in trip] for trip in trips))
    amounts = []
    for trip in trips:
        amounts += [arrays.demand[depot], *(_from_depot(table, row, arrays, places[row.number]) for row in trip)]
    return Tour(depot, vehicle, stops, np.array(amounts[1:]))


def _agreed(table: Table, rows: list[Row], field: str, ids: list[str]) -> int:
    """What a route's rows say. A blank cell agrees with the others."""
    column, finder = table.column_of(field), cells.Ids(field.replace("_", " "), ids)
    said = [(row, name) for row in rows if column is not None and (name := table.value(row, column, finder))]
    if not said and len(ids) > 1:
        table.fault(rows[0], column, f"the route needs a {finder.kind}")
    names = [name for _, name in said]
    usual = max(names, key=names.count, default=ids[0])
    for row, name in (pair for pair in said if pair[1] != usual):
        table.fault(row, column, f"is '{name}', but the route's other rows say '{usual}'; change it or leave it blank")
    return ids.index(usual)


def _from_depot(table: Table, row: Row, arrays: ProblemArrays, stop: int) -> np.ndarray:
    """What the row delivers of the depot's goods. Without any quantity it delivers the whole order."""
    if (stated := _delivered(table, row, arrays)) is None:
        return np.asarray(arrays.demand[stop])
    if arrays.source[stop] < 0:
        return stated
    customer = arrays.problem.customers[stop - len(arrays.depots)]
    if not np.allclose(stated, arrays.amounts(customer.demand)):
        table.fault(row, table.column_of("delivered"), "an order with a source comes whole; leave the quantity blank")
    return np.zeros_like(stated)


def _delivered(table: Table, row: Row, arrays: ProblemArrays) -> np.ndarray | None:
    amounts, products = np.full(arrays.demand.shape[1], np.nan), cells.Ids("product", arrays.products or ())
    for column, title in table.columns.items():
        if title.field != "delivered" or (amount := table.value(row, column, table.number)) is None:
            continue
        product = title.product and products.get(title.product)
        if product is None and (title.product or arrays.products):
            table.fault(table.header, column, "does not name a product of the problem")
        else:
            amounts[arrays.products.index(product) if arrays.products and product else 0] = amount
    return None if np.isnan(amounts).all() else np.nan_to_num(amounts)
