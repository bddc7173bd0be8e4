"""What a cell means in a column of a given field."""

import re
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

from matheur.sheets import cells
from matheur.sheets.cells import is_blank
from matheur.sheets.columns.column import Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.lists import half_days
from matheur.sheets.lists.amounts import Scales, amount_in
from matheur.sheets.sheet import Row
from matheur.sheets.titles import DURATIONS, FINITE, IDS, MEASURED, MOMENTS, SKILLS
from matheur.sheets.units import converted
from matheur.sheets.words import coordinates, times
from matheur.sheets.words.breaks import breaks_in
from matheur.sheets.words.values import Shape, is_a_pickup, shape_of, truth_in, with_unit
from matheur.sheets.words.wording import is_among, plain

_NO_LIMIT = re.compile(rf"none|no limit|any|{cells.UNLIMITED.pattern}", re.IGNORECASE)


class CellReader:
    def __init__(self, survey: Survey, scales: Scales) -> None:
        self.survey, self.scales = survey, scales
        self.clocked: set[Column] = set()  # the columns with clock times
        self.bare: list[tuple[Row, Column, float]] = []  # times of day that are plain numbers
        survey.find_decimal_mark()

    def __call__(self, row: Row, column: Column) -> Any:
        """None for a blank cell, and for a faulty one, which is noted."""
        return self.survey.value(row, column.index, partial(self._meaning, row, column))

    def load(self, column: Column, cell: Any) -> float:
        return amount_in(cell, column, self.survey, self.scales)

    def _meaning(self, row: Row, column: Column, cell: Any) -> Any:
        field = column.field
        if field in IDS:
            return cells.text(cell)
        _refuse_unlimited(cell, column)
        if is_blank(cell):
            return None
        match field:
            case "product" | "unit":
                return cells.text(cell)
            case "lat" | "lon":
                degrees = coordinates.degrees(cell)
                return self.survey.number(cell, below_a_thousand=True) if degrees is None else degrees
            case "x" | "y":
                unit = column.wording.unit if column.is_settled and not self.survey.is_old else None
                return converted(cells.number(cell, self.survey.mark), unit.factor if unit else 1)
            case "coordinates":
                return _pair(cell, column)
            case "pickup_mark":
                return is_a_pickup(cells.text(cell)) or truth_in(cell)
            case "returns":
                return _truth(cell)
            case "window" | "windows" | "closed":
                return self._windows(row, column, cell)
            case "breaks" if not column.is_named and shape_of(cell) is Shape.SPAN:  # the length stands elsewhere
                return [{"earliest": start, "latest": end} for start, end in self._windows(row, column, cell)]
            case "breaks":
                length = partial(self._duration, column)
                return breaks_in(cell, partial(self._moment, row, column), length, self.survey.number)
        if field in SKILLS:
            return [column.name] * _truth(cell) if column.name else _names(cell, column)
        if field in MEASURED and not column.name:
            if isinstance(cell, Mapping):
                return dict(cell)
            raise ValueError(f"needs a column for each measure, such as {field}_kg")
        if field in MOMENTS:
            self._refuse_half_days(cell, column, [[cell]] if field == "latest" else [])
            return self._moment(row, column, cell)
        return self._duration(column, cell) if field in DURATIONS else amount_in(cell, column, self.survey, self.scales)

    def _windows(self, row: Row, column: Column, cell: Any) -> list[list[float | None]]:
        spans = times.spans(cell)
        self._refuse_half_days(cell, column, spans)
        return [times.window(ends, partial(self._moment, row, column)) for ends in spans]

    @cached_property
    def _has_twelve_hours(self) -> bool:
        return half_days.has_twelve_hours(self.survey.columns)

    def _refuse_half_days(self, cell: Any, column: Column, spans: list[Any]) -> None:
        is_a_clock = column.is_clock or column.values.have_clock
        if (
            is_a_clock
            and not _is_afternoon(column)
            and any(map(half_days.may_be_afternoon, spans))
            and self._has_twelve_hours
        ):
            raise ValueError(f"'{cell:.40}' may be in the afternoon; add am or pm, or write it like 14:00 or 02:00")

    def _moment(self, row: Row, column: Column, cell: Any) -> float | None:
        if is_blank(cell) or (isinstance(cell, str) and times.is_any_time(cell)):
            return None
        if (minutes := times.moment(cell)) is not None:
            self.clocked.add(column)
            return minutes + times.NOON if _is_afternoon(column) and 0 < minutes < 9 * 60 else minutes
        if column.is_clock or is_among(with_unit(cell)[1], "uhr uur"):
            self.clocked.add(column)
            return times.bare_clock(cells.number(cell, None if isinstance(cell, str) else "", below_a_thousand=True))
        value = amount_in(cell, column, self.survey, self.scales, "earliest")
        if value and not column.wording.is_bracketed:
            self.bare.append((row, column, value))
        return value

    def _duration(self, column: Column, cell: Any) -> float:
        if (minutes := times.duration(cell)) is None:
            return amount_in(cell, column, self.survey, self.scales, "service")
        return minutes / 60 if re.search(r"(?<!:)\bmm:ss", column.title.lower()) else minutes


def _is_afternoon(column: Column) -> bool:
    return column.name == "2" and "2" not in column.title


def _refuse_unlimited(cell: Any, column: Column) -> None:
    """A blank cell would mean something else in these columns."""
    if not isinstance(cell, str):
        return
    if column.field == "max_trips" and _NO_LIMIT.fullmatch(cell):
        raise ValueError(f"must be a number, not '{cell}'; write 1 for no reloads, or a high one such as 99")
    if column.field in FINITE and cells.UNLIMITED.fullmatch(cell):
        raise ValueError(f"must be a finite number, not '{cell}'")


def _pair(cell: Any, column: Column) -> tuple[float, float]:
    is_lon_first = re.search(r"(lon|lng).*lat", plain(column.title)) is not None
    if (pair := coordinates.pair(cell, is_lon_first)) is None:
        raise ValueError(f"must be a latitude and a longitude like 53.48, -2.24, not '{cells.text(cell):.40}'")
    return pair


def _truth(cell: Any) -> bool:
    if (truth := truth_in(cell)) is None:
        raise ValueError(f"must be true or false, not '{cells.text(cell):.40}'")
    return truth


def _names(cell: Any, column: Column) -> list[str]:
    return [] if not column.is_named and truth_in(cell) is False else cells.names(cell)
