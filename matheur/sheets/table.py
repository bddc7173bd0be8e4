"""One sheet as a table: its header, its rows, and what its cells mean."""

from collections.abc import Callable
from typing import Any

from matheur.sheets import cells
from matheur.sheets.cells import is_blank
from matheur.sheets.sheet import Faults, Row, Sheet, Unreadable, letters
from matheur.sheets.titles import Title, title_of


class Grid:
    def __init__(self, kind: str, sheet: Sheet, faults: Faults, header: Row, rows: list[Row]) -> None:
        self.kind, self.sheet, self.faults, self.header, self.rows = kind, sheet, faults, header, rows
        self.mark: str | None = ""  # the decimal mark
        if not header.cells:
            faults.add(sheet, None, None, None, f"has no header row with the names of the columns for {kind}")
        for row in rows if sheet.delimiter else ():
            if any(cell is not None for cell in row.cells[len(header.cells) :]):
                self.fault(row, None, f"has more cells than the header; put text with a '{sheet.delimiter}' in quotes")

    def fault(self, row: Row | None, column: int | None, cause: str) -> None:
        self.faults.add(self.sheet, row, column, None if column is None else self.header(column), cause)

    def value(self, row: Row, column: int, meaning: Callable[[Any], Any]) -> Any:
        """None for a blank cell, and for a faulty one, which is noted."""
        try:
            return None if row(column) is None else meaning(row(column))
        except ValueError as error:
            self.fault(row, column, str(error))
            return None

    def number(self, cell: Any, below_a_thousand: bool = False) -> float | None:
        return None if is_blank(cell) else cells.number(cell, self.mark, below_a_thousand)


class Table(Grid):
    """One whose columns are known by their titles alone, as a plan's are."""

    def __init__(self, kind: str, sheet: Sheet, faults: Faults) -> None:
        super().__init__(kind, sheet, faults, *sheet.table(lambda cell: (title := title_of(kind, cell)) and title[:2]))
        self.columns = self._fields()
        self.others: dict[int, str] = {}  # the columns that are no field, by title
        for column in range(max((len(row.cells) for row in self.rows), default=0)):
            if column not in self.columns and any(row(column) is not None for row in self.rows):
                cell = self.header(column)
                name = f"column {letters(column)}" if cell is None or isinstance(cell, Unreadable) else cells.text(cell)
                self.others[column] = name if name not in self.others.values() else f"{name} ({letters(column)})"
        numeric = [column for column, title in self.columns.items() if title.field in ("stop", "delivered")]
        self.mark = cells.decimal_mark((row(column) for row in self.rows for column in numeric), sheet.delimiter)

    def _fields(self) -> dict[int, Title]:
        titles = [(title_of(self.kind, cell), column) for column, cell in enumerate(self.header.cells)]
        taken, found = dict[tuple[str, str], int](), dict[int, Title]()
        for rank, column, title in sorted((title.rank, column, title) for title, column in titles if title):
            rival = taken.setdefault((title.field, (title.product or "").casefold()), column)
            if rival == column:
                found[column] = title
            elif rank == found[rival].rank or found[rival].rank:
                self.fault(
                    self.header, column, f"could be {title.field}, and so could column {letters(rival)}; rename one"
                )
        return dict(sorted(found.items()))

    def column_of(self, field: str, product: str | None = None) -> int | None:
        fitting = (c for c, title in self.columns.items() if title.field == field and product in (None, title.product))
        return next(fitting, None)
