"""A grid of cells, and the faults found in such grids."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from matheur.inputs.errors import InputError, counted, printable

MOST_FAULTS_SHOWN = 50
ROWS_ABOVE_THE_HEADER = 50


class Row(NamedTuple):
    number: int  # as the user's program shows it
    cells: Sequence[Any]  # None where blank

    def __call__(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else None

    def with_cell(self, column: int, cell: Any) -> "Row":
        return self.extended(column, [cell, *self.cells[column + 1 :]])

    def extended(self, width: int, more: Iterable[Any]) -> "Row":
        return Row(self.number, [*(self(column) for column in range(width)), *more])


class Unreadable(NamedTuple):
    """A cell without a usable value, such as a formula that was never calculated."""

    cause: str


class Formatted(float):
    """A number whose cell's format shows a unit or a currency."""

    unit: str

    def __new__(cls, number: float, unit: str = "") -> Self:
        formatted = super().__new__(cls, number)
        formatted.unit = unit
        return formatted

    def __repr__(self) -> str:
        return super().__repr__().removesuffix(".0")  # a workbook's whole numbers are ints


class Lookup(NamedTuple):
    """Where the cells come from that a sheet has taken from another."""

    sheet: "Sheet"
    columns: Mapping[int, int]
    rows: Mapping[int, Row]  # by the number of the row that took them


class Sheet(NamedTuple):
    name: str  # such as: sheet 'customers', or orders.csv
    rows: list[Row]  # those that are not empty
    delimiter: str = ""
    notes: tuple[str, ...] = ()
    hidden_rows: frozenset[int] = frozenset()  # by their numbers
    merged: tuple[tuple[range, range], ...] = ()  # row numbers and columns; only the first cell has the value
    hidden: bool = False  # the whole sheet
    lookup: Lookup | None = None

    @staticmethod
    def of(name: str, lines: Iterable[tuple[int, Iterable[Any]]], delimiter: str = "") -> "Sheet":
        rows = (Row(number, [tidy(cell) for cell in cells]) for number, cells in lines)
        return Sheet(name, [row for row in rows if any(cell is not None for cell in row.cells)], delimiter)

    def table(self, recognises: Callable[[Any], Any]) -> tuple[Row, list[Row]]:
        """The header, which is the first row with the most known names, and the rows below it."""
        top = self.rows[:ROWS_ABOVE_THE_HEADER]
        scores = [len({recognises(cell) for cell in row.cells if cell is not None} - {None}) for row in top]
        if not any(scores):
            return Row(top[0].number if top else 1, []), []
        header = top[at := scores.index(max(scores))]
        return header, [row for row in self.rows[at + 1 :] if row.cells != header.cells]


def tidy(cell: Any) -> Any:
    return (cell.replace("\u00a0", " ").strip().strip("\ufeff\u200b\0") or None) if isinstance(cell, str) else cell


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


class Faults:
    """Collects what is wrong, so that a planner can mend it all in one go."""

    def __init__(self) -> None:
        self.found: dict[tuple[str, int, int], str] = {}

    def add(self, sheet: Sheet, row: Row | None, column: int | None, title: Any, cause: str) -> None:
        """One cause per cell is enough."""
        lookup = sheet.lookup
        if lookup and column is not None and column in lookup.columns and (row is None or row.number in lookup.rows):
            sheet, row, column = lookup.sheet, row and lookup.rows[row.number], lookup.columns[column]
        place = [sheet.name, *([] if row is None else [f"row {row.number}"])]
        if column is not None:
            place.append(f"column {letters(column)}" + ("" if title is None else f" ({title})"))
        key = sheet.name, 0 if row is None else row.number, -1 - len(self.found) if column is None else column
        self.found.setdefault(key, printable(f"{', '.join(place)}: {cause}"))

    def raise_any(self) -> None:
        lines = list(dict.fromkeys(self.found[key] for key in sorted(self.found)))
        count = len(lines)
        if len(lines) > MOST_FAULTS_SHOWN:
            lines[MOST_FAULTS_SHOWN:] = [f"and {len(lines) - MOST_FAULTS_SHOWN} more"]
        if len(lines) == 1:
            raise InputError(lines[0])
        if lines:
            raise InputError(f"{counted(count, 'thing')} to mend:", details=lines)
