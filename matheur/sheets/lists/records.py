"""The rows of the customers, depots and vehicles as records, with each fault traced to its cell."""

from functools import partial
from typing import Any, NamedTuple

from matheur.inputs.errors import figure, listing
from matheur.problem import RECORDS
from matheur.sheets import cells
from matheur.sheets.cells import is_blank
from matheur.sheets.columns.column import Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.layouts import carried_name
from matheur.sheets.lists.amounts import Scales
from matheur.sheets.lists.fields import CellReader
from matheur.sheets.sheet import Row
from matheur.sheets.titles import (
    BREAK_PARTS,
    BY_NAME,
    COORDINATES,
    GOODS,
    MEASURED,
    MOMENTS,
    SECTIONS,
    SKILLS,
    WINDOW_ENDS,
)
from matheur.sheets.units import converted
from matheur.sheets.words.times import DAY, NOON, is_nine_to_five

_ONLY_COPIED = "", "date", "available", "depot_mark", "start"  # they have had their effect by now
_ALSO_COPIED = "product", "unit", "pickup_mark"
_MOST_HOURS = 24
_LONGEST_FIXED_BREAK = 60  # minutes; a longer span is rather the window in which to take one


class Entry(NamedTuple):
    row: Row  # the first, if it has several
    fields: dict[str, Any]


class Records:
    def __init__(self, table: Survey, scales: Scales, spellings: dict[tuple[bool, str], str]) -> None:
        """`spellings` has those of the products and measures so far, and is added to."""
        self.table, self.read = table, CellReader(table, scales)
        for column in (column for column in table.having(*BY_NAME) if column.name):
            column.name = spellings.setdefault((column.field in MEASURED, column.name.casefold()), column.name)
        self.used = [column for column in table.columns if column.field not in _ONLY_COPIED]
        self.used = [column for column in self.used if not (column.doubt and column.doubt.is_grave)]
        copied = [column for column in table.columns if column.field in (*_ONLY_COPIED, *_ALSO_COPIED)]
        self.copied = {
            column.index: carried_name(table.kind, column.title, table.writer, table.is_versioned) for column in copied
        }
        self.entries = [Entry(row, self._fields(row, number)) for number, row in enumerate(table.rows, 1)]

    @property
    def fields(self) -> list[dict[str, Any]]:
        return [entry.fields for entry in self.entries]

    def _fields(self, row: Row, number: int) -> dict[str, Any]:
        table, windows = self.table, dict[str, list[Any]]()
        fields: dict[str, Any] = {} if table.having("id") else {"id": f"{table.kind[:-1]} {number}"}
        for column in self.used:
            if (value := self.read(row, column)) is None:
                continue
            if column.pieces:
                value = converted(value, table.value(row, column.pieces.index, table.number) or 0)
            if column.tare:
                value -= table.value(row, column.tare.index, partial(self.read.load, column)) or 0
            if column.field == "window" or (column.name and column.field in MOMENTS):
                _add_to_windows(windows, column, value)
            elif column.field == "coordinates":
                fields["lat"], fields["lon"] = value
            elif column.field in SKILLS:
                fields[column.field] = [*fields.get(column.field, ()), *value]
            elif not column.name:
                fields[column.field] = value
            elif isinstance(fields.setdefault(column.field, {}), dict):
                fields[column.field][column.name] = value
        self._end_in_the_afternoon(row, fields)
        if closed := windows.pop("closed", None):
            fields["closed"] = closed
        if fields.pop("pickup_mark", False):
            fields |= {"pickup": fields.pop("demand", None), "pickup_sizes": fields.pop("sizes", {})}
        self._set_windows(row, fields, [span for spans in windows.values() for span in spans], "" in windows)
        self._set_break(row, fields)
        extra = {name: cells.shown(row(column)) for column, name in self.copied.items() if row(column) is not None}
        return fields | {"extra": extra}

    def _end_in_the_afternoon(self, row: Row, fields: dict[str, Any]) -> None:
        """From 9:00 to 5:00."""
        first, last = ends = WINDOW_ENDS[self.table.kind]
        if last in fields and fields[last] < fields.get(first, 0) and self.read.clocked:
            texts = [cells.shown(row(column.index)) for end in ends for column in self.table.having(end)]
            fields[last] += NOON * is_nine_to_five(texts)

    def _set_windows(self, row: Row, fields: dict[str, Any], spans: list[Any], has_first: bool) -> None:
        table, ends = self.table, WINDOW_ENDS[self.table.kind]
        if not (spans or "closed" in fields):
            return
        own = [fields.pop(end, None) for end in ends]
        if any(end is not None for end in own) and has_first and spans:
            table.fault(row, table.column_of("window"), f"the window is also given as {listing(ends)}; keep one")
        elif any(end is not None for end in own):
            spans = [own, *spans]
        if not (spans := _without(fields.pop("closed", []), spans or [[None, None]])):
            table.fault(row, table.column_of("closed"), "leaves nothing of the window")
        elif len(spans) == 1:
            fields |= {name: end for name, end in zip(ends, spans[0], strict=True) if end is not None}
        elif table.kind == "customers":
            fields["windows"] = spans
        else:
            table.fault(
                row, table.column_of("window"), "must be one window, like 06:00-18:00; a pause goes under 'breaks'"
            )

    def _set_break(self, row: Row, fields: dict[str, Any]) -> None:
        rest = {part: fields.pop(name) for name, part in BREAK_PARTS.items() if name in fields}
        windows = [other for other in fields.get("breaks", ()) if isinstance(other, dict) and "duration" not in other]
        if windows and rest.keys() == {"duration"}:
            fields["breaks"] = [window | rest for window in windows]
        elif rest and "breaks" in fields:
            cause = f"a break is also given as {listing(BREAK_PARTS)}; keep one"
            self.table.fault(row, self.table.column_of("breaks"), cause)
        elif rest:
            fields["breaks"] = [rest]
        if not any(column.is_named for column in self.table.having("breaks", *BREAK_PARTS)):
            fields |= {"breaks": list(map(_as_fixed_break, fields["breaks"]))} if "breaks" in fields else {}

    def doubt_bare_times(self, any_clock: bool, stated_clock: bool) -> None:
        """Beside clock times, 8.30 or 830 may well be meant as one.

        Where the settings state a clock, a template may hold bare minutes, but never for a break.
        """
        for row, column, value in self.read.bare:
            is_break = column.field in ("breaks", *BREAK_PARTS)
            if column in self.read.clocked or (value <= _MOST_HOURS and (is_break if stated_clock else any_clock)):
                cause = f"{figure(value)} is ambiguous beside clock times; write it like 08:30"
                self.table.fault(row, column.index, cause)

    def validate(self) -> None:
        table = self.table
        if len({not column.name for column in table.having(*GOODS) if column.is_filled}) == 2:
            table.fault(table.header, None, "has a plain quantity beside quantities by product; keep one kind")
        for entry in self.entries:
            # An end of "-" is none, unless a depot has that name; the references are matched later.
            given = {name: value for name, value in entry.fields.items() if name != "end" or not is_blank(value)}
            for location, cause in RECORDS[SECTIONS[table.kind]]._faults_in(given):
                self.blame(entry, location, cause)

    def blame(self, entry: Entry, location: tuple[Any, ...], cause: str) -> None:
        table, (row, fields) = self.table, entry
        if not location:  # about a pair of coordinates, of which one may be faulty already
            lacking = (column.index for column in table.having(*COORDINATES) if column.field not in fields)
            return table.fault(row, next(lacking, None), cause)
        field, quantity = location[0], fields.get(location[0])
        if field == "breaks" and len(location) > 1:
            return self._blame_break(row, location, cause)
        amounts = quantity if field in BY_NAME and isinstance(quantity, dict) else {}
        negative = [c for c in table.having(field) if isinstance(amounts.get(c.name), float) and amounts[c.name] < 0]
        for column in negative:
            table.fault(row, column.index, "must not be negative")
        if not negative:
            whole = "coordinates" if field in COORDINATES else "window" if field in (*MOMENTS, "windows") else field
            table.fault(row, next((c.index for c in (*table.having(field), *table.having(whole))), None), cause)

    def _blame_break(self, row: Row, location: tuple[Any, ...], cause: str) -> None:
        table, (_, number, *part) = self.table, location
        listed = table.column_of("breaks")
        if listed is not None and not is_blank(row(listed)):
            return table.fault(row, listed, f"{', '.join([f'break {number + 1}', *part])}: {cause}")
        if (column := table.column_of(name := f"break_{part[0]}")) is None:
            cause = f"a break needs the columns {listing(BREAK_PARTS)}, but there is no '{name}'"
        return table.fault(row, column, cause)


def _add_to_windows(windows: dict[str, list[Any]], column: Column, value: Any) -> None:
    """`windows` has the spans by the number in their columns' titles."""
    if column.field == "window":
        windows[column.name] = value
    else:
        windows.setdefault(column.name, [[None, None]])[0][column.field == "latest"] = value


def _as_fixed_break(rest: Any) -> Any:
    """Lunch 12:00-12:30, with no length beside it, takes all that time."""
    if not isinstance(rest, dict) or rest.keys() != {"earliest", "latest"} or None in rest.values():
        return rest
    length = rest["latest"] - rest["earliest"]
    return rest | {"latest": rest["earliest"], "duration": length} if 0 < length <= _LONGEST_FIXED_BREAK else rest


def _without(closed: list[Any], spans: list[Any]) -> list[Any]:
    """The parts of the windows in which the customer is not closed."""
    for shuts, opens in ((shuts or 0, opens or DAY) for shuts, opens in closed):
        parts = ([[start, min(end or DAY, shuts)], [max(start or 0, opens), end]] for start, end in spans)
        spans = [[start, end] for pair in parts for start, end in pair if (start or 0) < (DAY if end is None else end)]
    return spans
