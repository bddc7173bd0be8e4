"""Notes on all that a table of stops says and its plan does not follow, so that no edit is passed over in silence."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import isclose
from typing import Any

from matheur.inputs.errors import listing, named
from matheur.sheets import cells
from matheur.sheets.plans import RouteRows, StatedPlan
from matheur.sheets.sheet import Row, Sheet
from matheur.sheets.stops import MOMENTS, Cells, StopTable
from matheur.sheets.table import Table

MOST_SPANS_OF_ROWS = 8  # in one note
_FIRST_DAY = datetime.date(1899, 12, 30)  # from which spreadsheets count
_TELLING_CHARACTERS = 1_000  # a workbook cuts very long text short


def notes_on(plan: StatedPlan, layout: StopTable) -> Iterator[str]:
    yield from plan.table.sheet.notes
    yield from _on_rows(plan)
    yield from _on_route_numbers(plan)
    yield from UnreadCells(plan, layout).notes()


def at_rows(sheet: Sheet, rows: Iterable[Row]) -> str:
    return f"{sheet.name}, {rows_in_words(rows)}"


def rows_in_words(rows: Iterable[Row]) -> str:
    """Such as: rows 2-5, 9."""
    numbers = {row.number for row in rows}
    firsts, lasts = (sorted(number for number in numbers if number + step not in numbers) for step in (-1, 1))
    spans = [f"{first}-{last}" if first < last else str(first) for first, last in zip(firsts, lasts, strict=True)]
    more = " and more" * (len(spans) > MOST_SPANS_OF_ROWS)
    return f"row{'s' * (len(numbers) > 1)} {', '.join(spans[:MOST_SPANS_OF_ROWS])}{more}"


def misnumbered(plan: StatedPlan) -> list[Row]:
    return [row for stated in plan.routes.values() for row in _misnumbered(plan.table, stated.trips.visits)]


def _misnumbered(table: Table, visits: Sequence[Row]) -> list[Row]:
    """Those whose number under `stop` does not rise with the rows. Gaps and blanks say nothing against the order."""
    if (column := table.column_of("stop")) is None:
        return []
    numbered = [(row, _number(table, row(column))) for row in visits if not cells.is_blank(row(column))]
    wrong = [row for row, number in numbered if number is None]
    pairs = pairwise((row, number) for row, number in numbered if number is not None)
    return wrong + [row for (first, one), (second, other) in pairs if one >= other for row in (first, second)]


def _on_rows(plan: StatedPlan) -> Iterator[str]:
    table, routes = plan.table, plan.routes.values()
    if strays := [str(row.number) for stated in routes for row in stated.trips.strays]:
        place = f"{named('row', strays)} of {table.sheet.name}"
        yield f"the place and the column 'trip' disagree for {place}; the column was followed"
    visited = {stop.customer for stated in routes for stop in stated.route.stops}
    for remark, rows in {
        "the stop numbers disagree with the order of the rows; the order of the rows was followed": misnumbered(plan),
        "hidden, but still part of the plan; delete a row to drop its stop": [
            row for row in table.rows if row.number in table.sheet.hidden_rows
        ],
        "marked as unserved, but another row visits the customer; the visit was followed": [
            row for row in plan.unserved if plan.customer_in(row) in visited
        ],
    }.items():
        if rows:
            yield f"{at_rows(table.sheet, rows)}: {remark}"


def _on_route_numbers(plan: StatedPlan) -> Iterator[str]:
    changes = [f"'{name}' is route {number}" for number, name in enumerate(plan.routes, 1) if name != str(number)]
    if changes and len(plan.routes) > 1:
        listed = ", ".join(changes[:6]) + ", and so on" * (len(changes) > 6)
        yield f"{plan.table.sheet.name}: routes are numbered in the order of their first rows, so {listed}"


class UnreadCells:
    """Holds the cells that are not read against what would be written for the plan now."""

    def __init__(self, plan: StatedPlan, layout: StopTable) -> None:
        self.plan, self.table, self.layout = plan, plan.table, layout
        keys = {_loosely(title): key for key, title in layout.titles.items()}
        keys |= {title.strip(): key for key, title in layout.titles.items()}
        titles = {column: str(title) for column, title in enumerate(self.table.header.cells)}
        known = {column: keys.get(title) or keys.get(_loosely(title)) for column, title in titles.items()}
        self.keys = {column: key for column, key in known.items() if key and key not in ("route", "stop")}
        self.read = {*self.table.columns, plan.columns.trip}

    def notes(self) -> Iterator[str]:
        sheet, known = self.table.sheet, {*self.keys, *self.read, self.plan.columns.activity}
        if unknown := [title for column, title in self.table.others.items() if column not in known]:
            yield f"{sheet.name}: not read, as no part of a plan: {named('column', unknown)}"
        stale, moved = defaultdict[int, list[Row]](list), []
        for name, stated in self.plan.routes.items() if set(self.keys) - self.read else ():
            expected = self.layout.rows_of(stated.route, 0)
            moved += [name] * self._has_other_interludes(stated, expected)
            for row, column in self.stale_cells(stated, expected):
                stale[column].append(row)
        for row in self.plan.unserved:
            for column in self._stale_in(row, self.layout.of_unserved(self.plan.customer_in(row)), self.read):
                stale[column].append(row)
        yield from self._on_stale(stale)
        if moved:
            place = f"{sheet.name}, {named('route', moved)}"
            yield f"{place}: the rows of loads, reloads and breaks were worked out again; the column 'trip' sets trips"

    def stale_cells(self, stated: RouteRows, expected: list[Cells]) -> Iterator[tuple[Row, int]]:
        visits = (row for row in expected if "customer" in row)
        for row, now in zip(stated.trips.visits, visits, strict=True):
            yield from ((row, column) for column in self._stale_in(row, now, self.read))
        interludes = (row for row in expected if "customer" not in row)
        for row, now in zip(filter(self.plan.columns.interlude, stated.rows), interludes, strict=False):
            if self._has_times and self.plan.columns.interlude(row) == now["activity"]:
                yield from ((row, column) for column in self._stale_in(row, now, set()))

    @property
    def _has_times(self) -> bool:
        """A table that was typed by hand has none, and need not show loads or breaks."""
        return "departure" in self.keys.values()

    def _has_other_interludes(self, stated: RouteRows, expected: list[Cells]) -> bool:
        now = [None if "customer" in row else row["activity"] for row in expected]
        return self._has_times and list(map(self.plan.columns.interlude, stated.rows)) != now

    def _on_stale(self, stale: dict[int, list[Row]]) -> Iterator[str]:
        for from_problem, remark in (
            (False, "other values were worked out for {}, which cannot be set by hand"),
            (True, "the problem has other values for {}; a change counts only if it is made there"),
        ):
            if columns := [c for c in sorted(stale) if self.layout.is_from_the_problem(self.keys[c]) == from_problem]:
                place = at_rows(self.table.sheet, (row for column in columns for row in stale[column]))
                yield f"{place}: {remark.format(listing(self.table.header(column) for column in columns))}"

    def _stale_in(self, row: Row, expected: Cells, exempt: set[int | None]) -> Iterator[int]:
        for column, key in self.keys.items():
            if column not in exempt and (cell := row(column)) is not None and not self._fits(cell, key, expected):
                yield column

    def _fits(self, cell: Any, key: Any, expected: Cells) -> bool:
        """But for rounding, and for what a spreadsheet does to a value when it saves it."""
        value = expected.get(key)
        if cell == value or cells.is_blank(cell):
            return True
        if key == "date":
            return _may_be(cell, datetime.date.fromisoformat(self.layout.problem.date))
        if not isinstance(value, int | float):
            return value is not None and plain(cell) == plain(value)
        is_clock = key in MOMENTS and self.layout.problem.clock
        number = _number(self.table, cell, is_clock)
        return number is not None and isclose(number, value, abs_tol=0.5001 if is_clock else 0.005001)


def _loosely(title: str) -> str:
    return re.sub(r"[\s_]", "", title.lower())


def _may_be(cell: Any, day: datetime.date) -> bool:
    """In any of the ways in which a spreadsheet saves a date."""
    text = re.sub(rf"{day:%b}[a-z]*", f" {day.month} ", plain(cell), flags=re.IGNORECASE)
    parts = sorted(int(digits[-2:]) for digits in re.findall("[0-9]+", text))
    return parts == sorted([day.year % 100, day.month, day.day]) or text == str((day - _FIRST_DAY).days)


def plain(cell: Any) -> str:
    """The cell's text, without what may change when a spreadsheet is saved."""
    if isinstance(cell, datetime.time | datetime.timedelta):
        return f"{cells.minutes(cell):.1f} min"
    text = f"{cell:.12g}" if isinstance(cell, float) else str(cell).removesuffix(" 00:00:00")
    return " ".join(text[:_TELLING_CHARACTERS].split()).casefold().lstrip("0")


def _number(table: Table, cell: Any, may_be_clock: bool = False) -> float | None:
    """None if the cell holds none."""
    try:
        minutes = cells.minutes(cell) if may_be_clock else None
        return table.number(cell) if minutes is None else minutes
    except ValueError:
        return None
