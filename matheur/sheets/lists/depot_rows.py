"""Depots that have no table: a row among the orders, or coordinates in the orders or the fleet."""

import re
from dataclasses import replace

from matheur.sheets import cells
from matheur.sheets.columns.column import Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.sheet import Row
from matheur.sheets.titles import COORDINATES
from matheur.sheets.words.values import Shape, number_in, truth_in
from matheur.sheets.words.wording import is_among, wording_of

_OF_A_DEPOT = {name: name for name in ("id", "coordinates", "window", *COORDINATES)}
_OF_A_DEPOT |= {"earliest": "open", "latest": "close", "windows": "window"}


def split_off_depots(orders: Survey) -> Survey | None:
    """The rows that are depots, as a table of their own. They leave the orders."""
    if not (rows := _marked_as_depots(orders) or _named_as_depots(orders) or _first_without_goods(orders)):
        return None
    columns = [_of_a_depot(column) for column in orders.columns if column.field != "depot_mark"]
    places = {_place(row, orders.having("id", *COORDINATES, "coordinates")): row for row in reversed(rows)}
    once = [row for row in rows if row in places.values()]  # a round may list its depot first and last
    depots = orders.part("depots", once, [column for column in columns if column.field or _says_much(column, rows)])
    orders.leave_out(rows, "taken as the depot")
    for column in (column for column in depots.columns if not column.field and _is_goods_or_time(column)):
        orders.notes.append(f"{orders.sheet.name}: the depot's '{column.title}' is only copied to the output")
    return depots


def _of_a_depot(column: Column) -> Column:
    field = "" if column.name else _OF_A_DEPOT.get(column.field, "")
    return replace(column, field=field, name="", doubt=None, is_settled=column.is_settled or not field)


def _says_much(column: Column, rows: list[Row]) -> bool:
    return any(not cells.is_blank(cell := row(column.index)) and number_in(cell) != 0 for row in rows)


def _is_goods_or_time(column: Column) -> bool:
    is_a_number = column.values.shape in Shape.MOMENT and not column.wording.has("id address remark")
    return is_a_number and column.wording.is_known


def _says_depot(cell: object) -> bool:
    """In a word of its own, which a Lagerhaus does not."""
    words = re.findall(r"\w+", text := cells.shown(cell).lower())
    return "home" not in words and any(wording_of(part).ideas == {"depot"} for part in (text, *words))


def _is_only_depot(cell: object) -> bool:
    return _says_depot(cell) and wording_of(cells.shown(cell)).has_only("depot start end return")


def _marked_as_depots(orders: Survey) -> list[Row]:
    """By the word for a depot in some column, or by a cross under that word."""
    for column in orders.having("depot_mark") + orders.having("", "product", "available"):
        is_a_role = column.field == "depot_mark" or column.wording.has("type")
        rows = [row for row in orders.rows if _is_only_depot(row(column.index))]
        if not rows and (column.field == "depot_mark" or (column.wording.has("depot") and column.values.are_flags)):
            rows = [row for row in orders.rows if truth_in(row(column.index))]
        unladen = [row for row in rows if not _has_goods(orders, row)]  # a warehouse that orders is a customer
        rows = unladen or [row for row in rows if is_a_role and is_among(cells.shown(row(column.index)), "depot 1")]
        if 0 < len(rows) < len(orders.rows):
            column.field, column.doubt = "depot_mark", None
            return rows
    return []


def _named_as_depots(orders: Survey) -> list[Row]:
    """A longer name, such as Home Depot, may be a customer's. That one orders something."""
    names = [column.index for column in orders.columns if column.field == "id" or column.index == 0]
    rows = [row for row in orders.rows if any(_says_depot(row(name)) for name in names)]
    sure = [row for row in rows if any(_is_only_depot(row(name)) for name in names)]
    first = [row for row in rows if row is orders.rows[0]]
    return sure or ([row for row in rows if not _has_goods(orders, row)] if _goods(orders) else first)


def _first_without_goods(orders: Survey) -> list[Row]:
    """As in published instances. A mere blank may be a customer's."""
    goods = _goods(orders)
    has_goods = [any(number_in(row(column.index)) for column in goods) for row in orders.rows]
    if len(has_goods) < 3 or has_goods[0] or not all(has_goods[1:]):
        return []
    first = orders.rows[0]
    is_the_start = any(wording_of(cells.shown(cell)).has("start return") for cell in first.cells)
    return [first] if is_the_start or any(first(column.index) is not None for column in goods) else []


def _goods(orders: Survey) -> list[Column]:
    goods = [column for column in orders.columns if column.said.thing or column.said.has("quantity load weight volume")]
    return [column for column in goods if column.values.shape is Shape.NUMBER]


def _has_goods(orders: Survey, row: Row) -> bool:
    return any(number_in(row(column.index)) for column in _goods(orders))


def depots_in_columns(table: Survey) -> Survey | None:
    """Where the vehicles start, or the one place that all orders come from."""
    located = _common_origin(table) if table.kind == "customers" else table.having(*COORDINATES, "coordinates")
    if not located:
        return None
    places = {_place(row, located): row for row in reversed(table.rows) if any(_place(row, located))}
    depots = table.part("depots", sorted(places.values(), key=lambda row: row.number), list(map(replace, located)))
    for column in located:
        column.field = "start"
    return depots


def _common_origin(orders: Survey) -> list[Column]:
    """Of two latitudes and two longitudes, those that are the same in every row."""
    numeric = [column for column in orders.columns if column.values.shape is Shape.NUMBER]
    axes = {axis: [column for column in numeric if column.wording.has(axis)] for axis in ("lat", "lon")}
    constant = [
        column for pair in axes.values() if len(pair) == 2 for column in pair if len(column.values.distinct) == 1
    ]
    if len(constant) != 2:
        return []
    for axis, pair in axes.items():
        for column in pair:
            column.field, column.doubt = axis, None
    return constant


def start_of(row: Row, fleet: Survey, depots: Survey) -> str | None:
    """The id of the depot that the row's coordinates have become."""
    places = [_place(depot, fleet.having("start")) for depot in depots.rows]
    own = _place(row, fleet.having("start"))
    return f"depot {places.index(own) + 1}" if own in places else None


def _place(row: Row, columns: list[Column]) -> tuple[str, ...]:
    return tuple(cells.shown(row(column.index)) for column in columns)
