"""Depots that have no table: a row among the orders, or coordinates in the orders or the fleet."""

import copy
import re
from dataclasses import replace

from matheur.sheets import cells
from matheur.sheets.columns.column import Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.columns.values import Shape, Values, truth_in
from matheur.sheets.columns.wording import wording_of
from matheur.sheets.sheet import Row
from matheur.sheets.titles import COORDINATES

_OF_A_DEPOT = {name: name for name in ("id", "coordinates", "window", *COORDINATES)}
_OF_A_DEPOT |= {"earliest": "open", "latest": "close", "windows": "window"}


def split_off_depots(orders: Survey) -> Survey | None:
    """The rows that are depots, as a table of their own. They leave the orders."""
    rows = _marked_as_depots(orders) or _named_as_depots(orders) or _first_without_goods(orders)
    if not rows:
        return None
    depots = copy.copy(orders)
    depots.kind, depots.rows, depots.notes, depots.above = "depots", rows, [], []
    depots.columns = [_of_a_depot(column) for column in orders.columns if column.field != "depot_mark"]
    depots.keep_rows(lambda _: True)
    depots.columns = [column for column in depots.columns if column.field or any(_says_something(column))]
    orders.note("taken as the depot", rows)
    for column in (column for column in depots.columns if not column.field and _is_goods_or_time(column)):
        orders.notes.append(f"{orders.sheet.name}: the depot's '{column.title}' is only copied to the output")
    orders.keep_rows(lambda row: row not in rows)
    return depots


def _of_a_depot(column: Column) -> Column:
    field = "" if column.name else _OF_A_DEPOT.get(column.field, "")
    return replace(column, field=field, name="", doubt=None, is_settled=column.is_settled or not field)


def _says_something(column: Column) -> list[bool]:
    return [Values.of([cell]).numbers != [0] for cell in column.values.cells]


def _is_goods_or_time(column: Column) -> bool:
    is_a_number = column.values.shape in Shape.MOMENT and not column.wording.has("id address remark")
    return is_a_number and column.wording.is_known


def _says_depot(cell: object) -> bool:
    said = wording_of(cells.shown(cell))
    return said.has("depot") and not re.search(r"\bhome\b", cells.shown(cell), re.IGNORECASE)


def _is_only_depot(cell: object) -> bool:
    return _says_depot(cell) and wording_of(cells.shown(cell)).has_only("depot start end return")


def _marked_as_depots(orders: Survey) -> list[Row]:
    for column in orders.having("depot_mark") + [c for c in orders.columns if c.field in ("", "product", "available")]:
        if column.field == "depot_mark" or column.wording.has("type") or column.values.are_words:
            rows = [row for row in orders.rows if _is_only_depot(row(column.index))]
        else:
            rows = []
        if not rows and (column.field == "depot_mark" or (column.wording.has("depot") and column.values.are_flags)):
            rows = [row for row in orders.rows if truth_in(row(column.index))]
        is_a_role = (
            column.field == "depot_mark" or column.wording.has("type") or not any(_has_goods(orders, r) for r in rows)
        )
        if rows and is_a_role and len(rows) < len(orders.rows):
            column.field, column.doubt = "depot_mark", None
            return rows
    return []


def _named_as_depots(orders: Survey) -> list[Row]:
    names = [column.index for column in orders.columns if column.field == "id" or column.index == 0]
    rows = [row for row in orders.rows if any(_is_only_depot(row(name)) for name in names)]
    others = [
        row for row in orders.rows if any(_says_depot(row(name)) for name in names) and not _has_goods(orders, row)
    ]
    return [row for row in orders.rows if row in rows or row in others] if _goods(orders) or rows else others[:1]


def _first_without_goods(orders: Survey) -> list[Row]:
    """As in published instances."""
    has_goods = [_has_goods(orders, row) for row in orders.rows]
    return orders.rows[:1] if len(has_goods) > 2 and not has_goods[0] and all(has_goods[1:]) else []


def _goods(orders: Survey) -> list[Column]:
    goods = [column for column in orders.columns if column.said.thing or column.said.has("quantity load weight volume")]
    return [column for column in goods if column.values.shape is Shape.NUMBER]


def _has_goods(orders: Survey, row: Row) -> bool:
    return any(any(Values.of([row(column.index)]).numbers) for column in _goods(orders))


def depots_in_columns(table: Survey) -> Survey | None:
    """Where the vehicles start, or the one place that all orders come from."""
    located = [column for column in table.columns if column.field in (*COORDINATES, "coordinates")]
    if table.kind == "customers":
        pairs = [
            [c for c in table.columns if c.wording.has(idea) and c.values.shape is Shape.NUMBER]
            for idea in ("lat", "lon")
        ]
        located = [c for pair in pairs if len(pair) == 2 for c in pair if len(set(c.values.texts)) == 1]
        if len(located) != 2:
            return None
        for pair, field in zip(pairs, ("lat", "lon"), strict=True):
            for column in pair:
                column.field, column.doubt = field, None
    if not located:
        return None
    places = {_place(row, located): row for row in reversed(table.rows) if any(_place(row, located))}
    depots = copy.copy(table)
    depots.kind, depots.notes, depots.above = "depots", [], []
    depots.rows, depots.columns = sorted(places.values(), key=lambda row: row.number), list(map(replace, located))
    for column in located:
        column.field = "start"
    return depots


def start_of(row: Row, fleet: Survey, depots: Survey) -> str | None:
    """The id of the depot that the row's coordinates have become."""
    places = [_place(depot, fleet.having("start")) for depot in depots.rows]
    own = _place(row, fleet.having("start"))
    return f"depot {places.index(own) + 1}" if own in places else None


def _place(row: Row, columns: list[Column]) -> tuple[str, ...]:
    return tuple(cells.shown(row(column.index)) for column in columns)
