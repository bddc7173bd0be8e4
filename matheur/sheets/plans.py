"""From a table of stops to a plan. Only the order of the rows, their trips and the quantities are read."""

from collections import defaultdict

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.routes import route_of
from matheur.core.tours import Tour, joined
from matheur.inputs.errors import named
from matheur.problem import Problem
from matheur.sheets import cells
from matheur.sheets.sheet import Faults, Row, Sheet
from matheur.sheets.stops import UNSERVED
from matheur.sheets.table import Table
from matheur.sheets.trips import TripColumns
from matheur.solution import Result, Status


def is_plan(sheet: Sheet) -> bool:
    table = Table("stops", sheet, Faults())
    return table.column_of("route") is not None and table.column_of("customer") is not None


def is_in_written_order(sheet: Sheet) -> bool:
    """Whether the rows of one route's sheet still stand as they were numbered."""
    table = Table("stops", sheet, Faults())
    columns, stop = TripColumns(table, may_reload=False), table.column_of("stop")
    numbers = [] if stop is None else [row(stop) for row in table.rows if not columns.interlude(row)]
    return numbers == list(range(1, len(numbers) + 1)) and not columns.trips_of(table.rows).strays


def plan_of(sheet: Sheet, problem: Problem) -> tuple[Result, list[str]]:
    """And notes on how it was read."""
    arrays, faults = ProblemArrays(problem), Faults()
    table, routes = Table("stops", sheet, faults), defaultdict(list)
    route, customer = table.column_of("route") or 0, table.column_of("customer") or 0
    columns = TripColumns(table, any(vehicle.max_trips > 1 for vehicle in problem.vehicle_types))
    for row in table.rows:
        for column in (route,) if columns.interlude(row) else (route, customer):
            if row(column) is None:
                table.fault(row, column, "is empty")
        routes[table.value(row, route, cells.text)].append(row)
    customers, place = cells.Ids("customer", arrays.ids[len(arrays.depots) :]), {n: i for i, n in enumerate(arrays.ids)}
    places = {row.number: place.get(table.value(row, customer, customers), 0) for row in table.rows}
    unserved = [row for name in list(routes) if str(name).lower() == UNSERVED for row in routes.pop(name)]
    left_out = [places[row.number] for row in unserved if not columns.interlude(row)]
    by_route = [columns.trips_of(rows) for rows in routes.values()]
    tours = [_tour(table, arrays, trips.rows, places) for trips in by_route if trips.rows]
    faults.raise_any()
    status: Status = "partial" if arrays.required[left_out].any() else "feasible"
    strays = [str(row.number) for trips in by_route for row in trips.strays]
    note = (
        f"the place and the column 'trip' disagree for {named('row', strays)} of {sheet.name}; the column was followed"
    )
    result = Result(routes=[route_of(arrays, tour) for tour in tours], status=status, problem=problem)
    return result, [note] if strays else []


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
