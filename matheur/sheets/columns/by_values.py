"""Columns whose titles say too little, but whose cells leave no doubt."""

from collections.abc import Sequence
from contextlib import suppress

from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.sheet import Row
from matheur.sheets.titles import COORDINATES, WINDOW_ENDS
from matheur.sheets.words import times
from matheur.sheets.words.values import Shape
from matheur.sheets.words.wording import is_among, wording_of

_WIDEST_ROUND, _WIDEST_IN_KM = 3, 1_500  # the first in degrees; made-up places lie near 0 or far apart


def infer_from_values(table: str, columns: Sequence[Column], rows: Sequence[Row]) -> None:
    """Each holds only where the table has nothing else for the field."""
    fields, unread = {column.field for column in columns if column.is_filled}, [c for c in columns if c.is_open]
    pairs = [column for column in unread if column.values.shape is Shape.PAIR]
    if len(pairs) == 1 and table != "vehicles" and fields.isdisjoint([*COORDINATES, "coordinates"]):
        pairs[0].field = "coordinates"
    if table == "vehicles" and fields.isdisjoint([*WINDOW_ENDS[table], "window"]):
        _find_shift([column for column in unread if column.values.shape is Shape.CLOCK], rows)
    for column in unread if table == "customers" else ():
        texts = set(column.values.texts) if column.values.shape is Shape.TEXT else set()
        if 2 * sum(map(_is_a_unit, texts)) >= len(texts) > 0:
            column.field = "unit"


def _is_a_unit(text: str) -> bool:
    said = wording_of(text)
    return bool(said.thing or said.unit) and said.ideas <= {"weight", "volume"} and not (said.unknown or said.number)


def _find_shift(clocks: list[Column], rows: Sequence[Row]) -> None:
    """Two times of duty, of which the first is always the sooner."""
    duties = [
        column for column in clocks if column.wording.ideas == {"shift"} or is_among(column.title, "in out on off")
    ]
    if len(duties) == 2 and _are_in_order(duties[0], duties[1], rows):
        duties[0].field, duties[1].field = WINDOW_ENDS["vehicles"]


def _are_in_order(first: Column, second: Column, rows: Sequence[Row]) -> bool:
    with suppress(ValueError):
        spans = [(times.moment(row(first.index)), times.moment(row(second.index))) for row in rows[:200]]
        return all(start < end for start, end in spans if start is not None and end is not None)
    return False


def question_plane(columns: Sequence[Column], has_km: bool) -> None:
    """Map programs call longitude and latitude x and y, and a national grid has metres where a speed needs km."""
    east, north = ([n for column in columns if column.field == axis for n in column.values.numbers] for axis in "xy")
    if any(column.is_settled for column in columns) or not (east and north):
        return
    spread, least = max(max(east) - min(east), max(north) - min(north)), min(map(abs, north))
    are_in_range = max(map(abs, east)) <= 180 and max(map(abs, north)) <= 90
    if are_in_range and spread < _WIDEST_ROUND and least > 10 * spread and any(number % 1 for number in north):
        cause, names = "looks like a longitude, with latitudes beside it", ("lon", "lat")
    elif has_km and spread > _WIDEST_IN_KM:
        cause, names = "looks like metres, but the speed needs km", ("x (m)", "y (m)")
    else:
        return
    renamed = Answer("", "if so", several=tuple((column, names[column.field == "y"]) for column in columns))
    columns[0].query(cause, renamed, Answer("", "if not", several=tuple((column, column.field) for column in columns)))
