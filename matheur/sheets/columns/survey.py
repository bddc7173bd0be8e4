"""A list with what each of its columns is by itself. What takes the other tables to decide is left open."""

import copy
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from matheur.inputs.errors import named
from matheur.sheets import cells
from matheur.sheets.columns.by_values import infer_from_values
from matheur.sheets.columns.column import Column
from matheur.sheets.columns.inference import infer, settle_rivals, take_answer, wording_above
from matheur.sheets.layouts import LATEST, first_to_know, writer_of
from matheur.sheets.sheet import Faults, Row, Sheet, letters
from matheur.sheets.table import Grid
from matheur.sheets.tables.answers import Answers, meaning_of
from matheur.sheets.tables.headers import heading_of
from matheur.sheets.tables.rows import REMARK, other_rows
from matheur.sheets.tables.settings import Settings, Shared
from matheur.sheets.titles import COORDINATES, LOADS, NOT_NUMBERS, title_of
from matheur.sheets.words.values import Shape, Values, shape_of, with_unit
from matheur.sheets.words.wording import wording_of

MOST_ROWS_NAMED = 30


class Survey(Grid):
    def __init__(
        self, kind: str, sheet: Sheet, answers: Answers, faults: Faults, settings: Settings, may_be_old: bool = True
    ) -> None:
        heading = heading_of(kind, sheet)
        others = {row.number: what for row, what in other_rows(kind, heading)}
        super().__init__(kind, sheet, faults, heading.header, [r for r in heading.rows if r.number not in others])
        self.above, self.notes = heading.above, list[str]()
        for what in dict.fromkeys(others.values()):
            self.note(f"left out as {what}", [row for row in heading.rows if others.get(row.number) == what])
        self._question_headings([row for row in heading.rows if others.get(row.number) == REMARK])
        self._fill_merged_cells()
        self.is_versioned, may_be_old = settings.is_versioned, may_be_old and not settings.is_versioned
        self.writer = writer_of(kind, [title_of(kind, cell) for cell in self.header.cells]) if may_be_old else LATEST
        self.has_kinds = False  # whether a row of the fleet stands for a kind of vehicle, and not for one
        self.held_back: list[str] = []  # the columns that would be a field, had an earlier release not written them
        self.settings, self.shared = settings, dict[int, Shared]()
        if sheet.name != settings.name:
            self._share(settings.shared[kind])
        self.columns = list(self._columns())
        for column in self.columns:
            self._read(column, answers.about(kind, column.title))
        settle_rivals(self, self.columns, self.is_old)
        if not self.is_old:
            infer_from_values(self.kind, self.columns, self.rows)

    @property
    def is_old(self) -> bool:
        return self.writer < LATEST

    @property
    def open(self) -> list[Column]:
        return [column for column in self.columns if column.is_open]

    def having(self, *fields: str) -> list[Column]:
        return [column for column in self.columns if column.field in fields]

    def column_of(self, field: str) -> int | None:
        return next((column.index for column in self.having(field)), None)

    def note(self, what: str, rows: list[Row]) -> None:
        if rows:
            self.notes.append(
                f"{self.sheet.name}: {what}: {named('row', (row.number for row in rows), MOST_ROWS_NAMED)}"
            )

    def leave_out(self, rows: list[Row], why: str) -> None:
        self.note(why, rows)
        numbers = {row.number for row in rows}
        self.set_rows([row for row in self.rows if row.number not in numbers])

    def set_rows(self, rows: list[Row]) -> None:
        self.rows = rows
        for column in self.columns:
            column.values = Values.of([row(column.index) for row in self.rows])

    def find_decimal_mark(self) -> None:
        """Coordinates are often pasted from a map, with points, into a list that has decimal commas."""
        have_points = any("." in text for column in self.having("lat") for text in column.values.texts)
        is_pasted = have_points and self.sheet.delimiter == ";"
        passed_over = *NOT_NUMBERS, *(COORDINATES if is_pasted else ())
        numeric = [column for column in self.columns if column.field and column.field not in passed_over]
        numbers = {column: [with_unit(cell)[0] for cell in column.values.cells] for column in numeric}
        self.mark = cells.decimal_mark(chain(*numbers.values()), self.sheet.delimiter)
        for column in self.having(*LOADS):
            is_large = self.kind == "vehicles" and any(unit.symbol in ("kg", "lb") for unit in column.units)
            column.decimal_mark = cells.mark_beside_thousands(numbers[column], is_large)

    def _question_headings(self, remarks: list[Row]) -> None:
        for row in (row for row in remarks if self.rows and row.number < self.rows[-1].number):
            said = wording_of(" ".join(map(cells.shown, row.cells)))
            if said.has("cancelled pickup unavailable") and len(said.unknown) < 2:
                self.fault(row, None, "is a heading that changes what the rows below it mean; say that in a column")

    def _fill_merged_cells(self) -> None:
        """A cell that is merged down holds for each of its rows. A quantity of the orders is for all together."""
        at = {row.number: position for position, row in enumerate(self.rows)}
        for numbers, (column, *_) in (area for area in self.sheet.merged if len(area[0]) > 1 and area[0][0] in at):
            cell, said = self.rows[at[numbers[0]]](column), wording_of(cells.shown(self.header(column)))
            is_a_quantity = shape_of(cell) is Shape.NUMBER and not said.has("lat lon x y id service time duration")
            for position in (
                at[n] for n in numbers[1:] if n in at and not (is_a_quantity and self.kind == "customers")
            ):
                self.rows[position] = self.rows[position].with_cell(column, cell)

    def _share(self, shared: list[Shared]) -> None:
        """A setting that holds for all rows becomes a further column."""
        if shared:
            width = max(len(row.cells) for row in [self.header, *self.rows])
            self.shared = dict(enumerate(shared, width))
            self.header = self.header.extended(width, [setting.title for setting in shared])
            self.rows = [row.extended(width, [setting.value for setting in shared]) for row in self.rows]

    def part(self, kind: str, rows: list[Row], columns: list[Column]) -> "Survey":
        """Some of its cells as a table of another kind."""
        part = copy.copy(self)
        part.kind, part.columns, part.notes, part.above = kind, columns, [], []
        part.set_rows(rows)
        return part

    def fault(self, row: Row | None, column: int | None, cause: str) -> None:
        if column is not None and (setting := self.shared.get(column)):
            return self.settings.fault(setting.row, f"{setting.title}: {cause}")
        return super().fault(row, column, cause)

    def _columns(self) -> Iterator[Column]:
        seen = Counter[str]()
        for index in range(max(len(row.cells) for row in [self.header, *self.rows])):
            written, column = cells.shown(self.header(index)), [row(index) for row in self.rows]
            if written or any(cell is not None for cell in column):
                seen[title := written or f"column {letters(index)}"] += 1
                title, values = title if seen[title] == 1 else f"{title} ({letters(index)})", Values.of(column)
                yield Column(self.kind, index, title, wording_above(values, written, self.kind), values)

    def _read(self, column: Column, answer: str | None) -> None:
        known = title_of(self.kind, self.header(column.index))
        if answer is not None:
            take_answer(column, meaning_of(self.kind, answer))
        elif first_to_know(self.kind, known) > self.writer:
            self.held_back += [column.title] * column.is_filled
            column.carry()
        elif self.is_old:
            column.take(known)
            column.is_settled = not known or known.rank == 0
        elif column.title.startswith("extra "):
            column.carry()
        else:
            infer(column, known)
