"""The rows of the customers, depots and vehicles as records, with each fault traced to its cell."""

import difflib
import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from matheur.inputs.errors import figure, listing, named
from matheur.problem import RECORDS
from matheur.sheets import cells
from matheur.sheets.breaks import breaks_in
from matheur.sheets.cells import is_blank
from matheur.sheets.sheet import Row
from matheur.sheets.table import Table
from matheur.sheets.titles import (
    BREAK_PARTS,
    BY_NAME,
    COORDINATES,
    DURATIONS,
    FINITE,
    FLAGS,
    GOODS,
    IDS,
    LENGTHS,
    MEASURED,
    MOMENTS,
    SECTIONS,
    SKILLS,
    SYNONYMS,
    Title,
)

_MINUTES_IN = {r"h|hrs?|hours?": 60, r"s|secs?|seconds?": 1 / 60}
_NO_LIMIT = re.compile(rf"none|no limit|any|{cells.UNLIMITED.pattern}", re.IGNORECASE)


class Records:
    def __init__(self, table: Table, spellings: dict[tuple[bool, str], str]) -> None:
        """`spellings` has those of the products and measures so far, and is added to."""
        self.table, self.spellings = table, spellings
        self.clocked: set[int] = set()  # the columns with clock times
        self.plain: list[tuple[Row, int, float]] = []  # times of day that are bare numbers
        self.fields = [self._fields(row, number) for number, row in enumerate(table.rows, 1)]

    def name_in(self, title: Title) -> str:
        """The product or measure, as it was first spelt."""
        name = title.product or ""
        return self.spellings.setdefault((title.field in MEASURED, name.casefold()), name)

    def _fields(self, row: Row, number: int) -> dict[str, Any]:
        table = self.table
        fields: dict[str, Any] = {} if table.column_of("id") is not None else {"id": f"{table.kind[:-1]} {number}"}
        for column, title in table.columns.items():
            value = table.value(row, column, partial(self._meaning, row, column, title))
            if title.product is not None:
                name = self.name_in(title)
                if value is not None and isinstance(fields.setdefault(title.field, {}), dict):
                    fields[title.field][name] = value
            elif title.field == "window" and value:
                ends = ("earliest", "latest") if table.kind == "customers" else ("open", "close")
                if any(not is_blank(row(other)) for other, its in table.columns.items() if its.field in ends):
                    table.fault(row, column, f"the window is also given as {listing(ends)}; keep one")
                fields |= dict(zip(ends, value, strict=True))
            elif value is not None:
                fields[title.field] = value
        if rest := {part: fields.pop(name) for name, part in BREAK_PARTS.items() if name in fields}:
            if "breaks" in fields:
                table.fault(
                    row, table.column_of("breaks"), f"a break is also given as {listing(BREAK_PARTS)}; keep one"
                )
            fields["breaks"] = [rest]
        extra = {name: table.value(row, column, _shown) for column, name in table.others.items()}
        return fields | {"extra": {name: text for name, text in extra.items() if text is not None}}

    def _meaning(self, row: Row, column: int, title: Title, cell: Any) -> Any:
        if title.field in IDS:
            return cells.text(cell)
        if title.field == "max_trips" and isinstance(cell, str) and _NO_LIMIT.fullmatch(cell):
            raise ValueError(f"must be a number, not '{cell}'; write 1 for no reloads, or a high one such as 99")
        if title.field in FINITE and isinstance(cell, str) and cells.UNLIMITED.fullmatch(cell):
            raise ValueError(f"must be a finite number, not '{cell}'")
        if is_blank(cell):
            return None
        if title.field in SKILLS + FLAGS:
            return cells.names(cell) if title.field in SKILLS else cells.truth(cell)
        if title.field in MEASURED and title.product is None:
            if isinstance(cell, Mapping):
                return dict(cell)
            raise ValueError(f"needs a column for each measure, such as {title.field}_kg")
        if title.field in ("window", "windows"):
            moment = Title("earliest", unit=title.unit if title.field == "windows" else "")
            windows = [[self._meaning(row, column, moment, end) for end in ends] for ends in cells.spans(cell)]
            if title.field == "window" and len(windows) != 1:
                raise ValueError(f"must be like 08:00-12:00, not '{cells.text(cell):.40}'; several go under 'windows'")
            return windows if title.field == "windows" else windows[0]
        if title.field == "breaks":
            parts = (Title(part, unit=title.unit) for part in ("break_earliest", "break_duration"))
            moment_in, length_in = (partial(self._meaning, row, column, part) for part in parts)
            return breaks_in(cell, moment_in, length_in, self.table.number)
        if title.field not in MOMENTS + DURATIONS:
            if title.field in LENGTHS and title.unit in ("mi", "miles"):
                raise ValueError(
                    "distances have no units here, but are km with latitudes; convert it, and drop the unit"
                )
            return self.table.number(cell, title.field in ("lat", "lon"))
        if (minutes := cells.minutes(cell)) is not None:
            self.clocked.update([column] if title.field in MOMENTS else [])
            return minutes
        if title.field == "release" and isinstance(cell, str) and cell[0].isalpha():
            raise ValueError(f"must be a time, not '{cell:.40}'; {self.table.how_to_carry(column)}")
        value = self.table.number(cell)
        factor = next((f for units, f in _MINUTES_IN.items() if re.fullmatch(units, title.unit)), None)
        if value and title.field in MOMENTS and factor is None:
            self.plain.append((row, column, value))
        return value and value * (factor or 1)

    def doubt_plain_times(self, any_clock: bool, stated_clock: bool) -> None:
        """Beside clock times, 8.30 or 830 may well be meant as one.

        Where the settings state a clock, a template may hold bare minutes, but never for a break.
        """
        for row, column, value in self.plain:
            is_break = self.table.columns[column].field in ("breaks", *BREAK_PARTS)
            if column in self.clocked or (value <= 24 and (is_break if stated_clock else any_clock)):
                self.table.fault(row, column, f"{figure(value)} is ambiguous beside clock times; write it like 08:30")

    def validate(self) -> None:
        table = self.table
        mixed = {title.product is None for title in table.columns.values() if title.field in GOODS}
        if len(mixed) == 2:
            table.fault(table.header, None, "has a plain quantity beside quantities by product; keep one kind")
        for row, fields in zip(table.rows, self.fields, strict=True):
            if row is table.rows[-1] and re.fullmatch(r"(grand )?totals?:?|sum", str(row(0) or fields.get("id")), re.I):
                table.fault(row, None, "looks like a row of totals; remove it")
            # An end of "-" is none, unless a depot has that name; the references are matched later.
            given = {name: value for name, value in fields.items() if name != "end" or not is_blank(value)}
            for location, cause in RECORDS[SECTIONS[table.kind]]._faults_in(given):
                self.blame(row, fields, location, cause)

    def blame(self, row: Row, fields: dict[str, Any], location: tuple[Any, ...], cause: str) -> None:
        table = self.table
        if not location:  # about a pair of coordinates, of which one may be faulty already
            pairs = [c for c, title in table.columns.items() if title.field in COORDINATES]
            return table.fault(row, next((c for c in pairs if table.columns[c].field not in fields), None), cause)
        if location[0] == "breaks" and len(location) > 1:
            return self._blame_break(row, location, cause)
        quantity = fields.get(location[0])
        wrong = (
            [name for name, amount in quantity.items() if isinstance(amount, float) and amount < 0]
            if location[0] in BY_NAME and isinstance(quantity, dict)
            else []
        )
        columns = [
            c
            for c, title in table.columns.items()
            if title.field == location[0] and title.product and self.name_in(title) in wrong
        ]
        column = table.column_of(location[0])
        for at in columns:
            table.fault(row, at, "must not be negative")
        if not columns:
            table.fault(row, table.column_of("window") if column is None and location[0] in MOMENTS else column, cause)

    def _blame_break(self, row: Row, location: tuple[Any, ...], cause: str) -> None:
        table, (_, number, *part) = self.table, location
        listed = table.column_of("breaks")
        if listed is not None and not is_blank(row(listed)):
            return table.fault(row, listed, f"{', '.join([f'break {number + 1}', *part])}: {cause}")
        if (column := table.column_of(name := f"break_{part[0]}")) is None:
            cause = f"a break needs the columns {listing(BREAK_PARTS)}, but there is no '{name}'"
        return table.fault(row, column, cause)

    def notes(self) -> Iterator[str]:
        table, described = self.table, []
        missing = [field for field in SYNONYMS[table.kind] if table.column_of(field) is None]
        for name in table.others.values():
            near = difflib.get_close_matches(re.sub(r"\W", "_", name.lower()), set(missing) - {name}, 1, 0.7)
            described.append(f"'{name}'" + (f" (did you mean '{near[0]}'?)" if near else ""))
        if described:
            yield f"columns of the {table.kind} not used for planning: {', '.join(described)}"
        if table.held_back:
            yield (
                f"the {table.kind} are laid out as an earlier release wrote them, which only carried the "
                f"{named('column', table.held_back)} along; to plan with such a column, make it the second"
            )
        if table.column_of("id") is None:
            yield f"the {table.kind} have no column 'id', and were numbered"


def _shown(cell: Any) -> str:
    try:
        return cells.text(cell)
    except ValueError:  # a broken formula in a column that is only carried along
        return "#N/A"
