"""From a table of stops to a plan. Only the order of the rows and the quantities are read."""

from collections import defaultdict
from typing import Any

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.routes import route_of
from matheur.core.tours import Tour
from matheur.problem import Problem
from matheur.sheets import cells
from matheur.sheets.sheet import Faults, Row, Sheet
from matheur.sheets.stops import UNSERVED
from matheur.sheets.table import Table
from matheur.solution import Result, Status


def is_plan(sheet: Sheet) -> bool:
    table = Table("stops", sheet, Faults())
    return table.column_of("route") is not None and table.column_of("customer") is not None


def stop_numbers(sheet: Sheet) -> list[Any]:
    table = Table("stops", sheet, Faults())
    return [] if (column := table.column_of("stop")) is None else [row(column) for row in table.rows]


def plan_of(sheet: Sheet, problem: Problem) -> Result:
    arrays, faults = ProblemArrays(problem), Faults()
    table, routes = Table("stops", sheet, faults), defaultdict(list)
    route, customer = table.column_of("route") or 0, table.column_of("customer") or 0
    for row in table.rows:
        for column in (column for column in (route, customer) if row(column) is None):
            table.fault(row, column, "is empty")
        routes[table.value(row, route, cells.text)].append(row)
    customers, place = cells.Ids("customer", arrays.ids[len(arrays.depots) :]), {n: i for i, n in enumerate(arrays.ids)}
    unserved = [row for name in list(routes) if str(name).lower() == UNSERVED for row in routes.pop(name)]
    left_out = [place.get(table.value(row, customer, customers), 0) for row in unserved]
    tours = []
    for rows in routes.values():
        stops = [place.get(table.value(row, customer, customers), 0) for row in rows]
        depot = _agreed(table, rows, "depot", arrays.ids[: len(arrays.depots)])
        vehicle = _agreed(table, rows, "vehicle_type", arrays.vehicle_ids)
        amounts = [_delivered(table, row, arrays, stop) for row, stop in zip(rows, stops, strict=True)]
        tours.append(Tour(depot, vehicle, tuple(stops), np.array(amounts)))
    faults.raise_any()
    status: Status = "partial" if arrays.required[left_out].any() else "feasible"
    return Result(routes=[route_of(arrays, tour) for tour in tours], status=status, problem=problem)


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


def _delivered(table: Table, row: Row, arrays: ProblemArrays, stop: int) -> np.ndarray:
    """A row without any quantity delivers the whole order."""
    amounts, products = np.full(arrays.demand.shape[1], np.nan), cells.Ids("product", arrays.products or ())
    for column, title in table.columns.items():
        if title.field != "delivered" or (amount := table.value(row, column, table.number)) is None:
            continue
        product = title.product and products.get(title.product)
        if product is None and (title.product or arrays.products):
            table.fault(table.header, column, "does not name a product of the problem")
        else:
            amounts[arrays.products.index(product) if arrays.products and product else 0] = amount
    return arrays.demand[stop] if np.isnan(amounts).all() else np.nan_to_num(amounts)
