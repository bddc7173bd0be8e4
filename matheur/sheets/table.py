"""One sheet as a table: its header, and what its cells mean."""

from collections.abc import Callable
from typing import Any

from matheur.sheets import cells
from matheur.sheets.cells import is_blank
from matheur.sheets.layouts import LATEST, first_to_know, writer_of
from matheur.sheets.sheet import Faults, Row, Sheet, Unreadable, letters
from matheur.sheets.titles import FLAGS, IDS, SKILLS, Title, title_of

_NOT_NUMBERS = *IDS, "vehicle_type", "customer", "route", "window", "windows", "breaks", *SKILLS, *FLAGS


class Table:
    def __init__(self, kind: str, sheet: Sheet, faults: Faults, may_be_old: bool = True) -> None:
        self.kind, self.sheet, self.faults = kind, sheet, faults
        self.header, self.rows = sheet.table(lambda cell: (title := title_of(kind, cell)) and title[:2])
        self.columns: dict[int, Title] = {}
        self.others: dict[int, str] = {}  # the columns that are no field, by title
        self.held_back: list[str] = []  # those of them that would be one, had an earlier release not written them
        if not self.header.cells:
            faults.add(sheet, None, None, None, f"has no header row with the names of the columns for {kind}")
        titles = [title_of(kind, cell) for cell in self.header.cells]
        self.writer = writer_of(kind, titles) if may_be_old else LATEST
        self._sort_columns(dict(enumerate(titles)))
        numeric = [column for column, title in self.columns.items() if title.field not in _NOT_NUMBERS]
        self.mark = cells.decimal_mark((row(column) for row in self.rows for column in numeric), sheet.delimiter)

    def _sort_columns(self, titles: dict[int, Title | None]) -> None:
        held_back = [column for column, title in titles.items() if first_to_know(self.kind, title) > self.writer]
        titles |= dict.fromkeys(held_back)
        taken: dict[tuple[str, str], int] = {}
        for rank, column, title in sorted((title.rank, column, title) for column, title in titles.items() if title):
            rival = taken.setdefault((title.field, (title.product or "").casefold()), column)
            if rival == column:
                self.columns[column] = title
            elif rank == self.columns[rival].rank or (self.columns[rival].rank and title.field != "id"):
                cause = f"could be {title.field}, and so could column {letters(rival)}; rename one"
                self.fault(self.header, column, cause)
        self.columns = dict(sorted(self.columns.items()))
        for column in range(max((len(row.cells) for row in self.rows), default=0)):
            if column not in self.columns and any(row(column) is not None for row in self.rows):
                cell = self.header(column)
                name = f"column {letters(column)}" if cell is None or isinstance(cell, Unreadable) else cells.text(cell)
                if 1 < first_to_know(self.kind, title_of(self.kind, name.removeprefix("extra "))) <= self.writer:
                    name = name.removeprefix("extra ")
                self.held_back += [name] * (column in held_back)
                self.others[column] = name if name not in self.others.values() else f"{name} ({letters(column)})"
        if self.sheet.delimiter:
            for row in (
                row for row in self.rows if any(cell is not None for cell in row.cells[len(self.header.cells) :])
            ):
                self.fault(
                    row, None, f"has more cells than the header; put text with a '{self.sheet.delimiter}' in quotes"
                )

    def column_of(self, field: str, product: str | None = None) -> int | None:
        fitting = (c for c, title in self.columns.items() if title.field == field and product in (None, title.product))
        return next(fitting, None)

    def fault(self, row: Row | None, column: int | None, cause: str) -> None:
        self.faults.add(self.sheet, row, column, None if column is None else self.header(column), cause)

    def how_to_carry(self, column: int) -> str:
        return f"to have the column only copied to the output, call it 'extra {self.header(column)}'"

    def value(self, row: Row, column: int, meaning: Callable[[Any], Any]) -> Any:
        """None for a blank cell, and for a faulty one, which is noted."""
        try:
            return None if row(column) is None else meaning(row(column))
        except ValueError as error:
            self.fault(row, column, str(error))
            return None

    def number(self, cell: Any, below_a_thousand: bool = False) -> float | None:
        return None if is_blank(cell) else cells.number(cell, self.mark, below_a_thousand)
