"""A plan as a table with a row per stop, and back. Only the order of the rows and the quantities are read."""

import datetime
from collections import defaultdict
from typing import Any

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.routes import route_of
from matheur.core.tours import Tour
from matheur.problem import Problem
from matheur.sheets import cells
from matheur.sheets.sheet import Faults, Row, Sheet
from matheur.sheets.table import Table
from matheur.sheets.titles import title_of
from matheur.solution import Result


def stop_rows(problem: Problem, result: Result) -> list[list[Any]]:
    """The header, then the rows. The result must have all its details."""

    def moment(value: float | None) -> Any:
        return datetime.timedelta(minutes=round(value or 0)) if problem.clock else round(value or 0, 2)

    customers, products = {customer.id: customer for customer in problem.customers}, problem.products
    titles = ["route", "stop", "depot", "vehicle_type", "customer", "arrival", "wait", "start", "departure"]
    titles += [*cells.quantity_columns("delivered", products, None), "load", "distance", "earliest", "latest"]
    titles += ["route_leaves", "route_returns"]
    owners = ("", problem.customers), ("depot ", problem.depots), ("vehicle ", problem.vehicle_types)
    extras = [list({name: None for record in records for name in record.extra}) for _, records in owners]
    for (owner, _), names in zip(owners, extras, strict=True):
        for title in (owner + name for name in names):
            titles.append(f"extra {title}" if title.lower() in titles or title_of("stops", title) else title)
    rows = [list[Any](titles)]
    for number, route in enumerate(result.routes, 1):
        for position, stop in enumerate(route.stops, 1):
            customer, row = customers[stop.customer], list[Any]([number, position, route.depot, route.vehicle_type])
            row += [
                stop.customer,
                moment(stop.arrival),
                round(stop.wait or 0, 2),
                moment(stop.start),
                moment(stop.departure),
            ]
            row += [amount or 0 for amount in cells.quantity_columns("delivered", products, stop.delivered).values()]
            row += [round(stop.load or 0, 6), round(stop.distance or 0, 2)]
            row += [None if end is None else moment(end) for end in (customer.earliest, customer.latest)]
            row += [moment(route.departure), moment(route.arrival)]
            carried = zip(extras, (stop.extra, route.extra, route.vehicle_extra), strict=True)
            rows.append(row + [(texts or {}).get(name) for names, texts in carried for name in names])
    return rows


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
    tours = []
    for rows in routes.values():
        stops = [place.get(table.value(row, customer, customers), 0) for row in rows]
        depot = _agreed(table, rows, "depot", arrays.ids[: len(arrays.depots)])
        vehicle = _agreed(table, rows, "vehicle_type", arrays.vehicle_ids)
        amounts = [_delivered(table, row, arrays, stop) for row, stop in zip(rows, stops, strict=True)]
        tours.append(Tour(depot, vehicle, tuple(stops), np.array(amounts)))
    faults.raise_any()
    return Result(routes=[route_of(arrays, tour) for tour in tours], problem=problem)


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
