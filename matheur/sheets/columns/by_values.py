"""Columns whose titles say too little, but whose cells leave no doubt."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.sheet import Row
from matheur.sheets.titles import COORDINATES, WINDOW_ENDS
from matheur.sheets.units import Dimension, unit_named
from matheur.sheets.words import times
from matheur.sheets.words.values import Shape

_LEAST_LATITUDE, _WIDEST_ROUND = 3, 3  # degrees; made-up places lie near 0 or far apart
_NO_WINDOW = "break end past last remark driving reload release max"  # times under such titles are something else


def infer_from_values(table: str, columns: Sequence[Column], rows: Sequence[Row]) -> None:
    """Each holds only where the table has nothing else for the field."""
    fields, ends = {column.field for column in columns if column.is_filled}, WINDOW_ENDS[table]
    unread = [column for column in columns if column.is_open]
    pairs = [column for column in unread if column.values.shape is Shape.PAIR]
    if len(pairs) == 1 and table != "vehicles" and fields.isdisjoint([*COORDINATES, "coordinates"]):
        pairs[0].field = "coordinates"
    spans = [
        c for c in unread if c.values.shape is Shape.SPAN and c.values.have_clock and not c.wording.has(_NO_WINDOW)
    ]
    if len(spans) == 1 and fields.isdisjoint([*ends, "window", "windows"]) and not spans[0].wording.has("id"):
        spans[0].field = "window"
    elif fields.isdisjoint(["window", "windows"]):
        _complete_window([column for column in columns if column.values.shape is Shape.CLOCK], ends, fields, rows)
    for column in unread if table == "customers" else ():
        units = [unit_named(text) for text in set(column.values.texts)] if column.values.shape is Shape.TEXT else []
        if units and all(unit and unit.dimension in (Dimension.MASS, Dimension.VOLUME) for unit in units):
            column.field = "unit"


def _complete_window(clocks: list[Column], ends: tuple[str, str], fields: set[str], rows: Sequence[Row]) -> None:
    """Two neighbouring times, of which the first is always the sooner."""
    for pair in pairwise(clocks):
        are_free = all(
            column.field == end or (column.is_open and end not in fields and not column.wording.has(_NO_WINDOW))
            for column, end in zip(pair, ends, strict=True)
        )
        is_past = any(column.wording.has("order arrival pickup") and column.is_open for column in pair)
        if are_free and not is_past and pair[1].index == pair[0].index + 1 and _are_in_order(*pair, rows):
            pair[0].field, pair[1].field = ends
            return


def _are_in_order(first: Column, second: Column, rows: Sequence[Row]) -> bool:
    with suppress(ValueError):
        spans = [(times.moment(row(first.index)), times.moment(row(second.index))) for row in rows[:200]]
        return all(start < end for start, end in spans if start is not None and end is not None)
    return False


def question_degrees(columns: Sequence[Column]) -> None:
    """Map programs call longitude and latitude x and y. In the plane, their distances would be wrong."""
    numbers = {axis: [n for column in columns if column.field == axis for n in column.values.numbers] for axis in "xy"}
    if any(column.is_settled for column in columns) or not all(numbers.values()):
        return
    spread, (east, north) = max(max(found) - min(found) for found in numbers.values()), numbers.values()
    are_in_range = max(map(abs, east)) <= 180 and _LEAST_LATITUDE <= min(map(abs, north)) <= max(map(abs, north)) <= 90
    if (
        are_in_range
        and spread < _WIDEST_ROUND
        and all(any(round(n, 2) != n for n in found) for found in numbers.values())
    ):
        as_degrees = tuple((column, "lon" if column.field == "x" else "lat") for column in columns)
        as_plane = tuple((column, column.field) for column in columns)
        answers = Answer("", "for degrees", several=as_degrees), Answer("", "for a plane", several=as_plane)
        columns[0].query("looks like a longitude, with latitudes beside it", *answers)
