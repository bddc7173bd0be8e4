"""A sheet to be written, with how it looks and prints."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from matheur.sheets.sheet import Sheet

Style = Literal["plain", "title", "strong", "warning", "header", "ruled", "aside"]
IN_A_TABLE = "header", "ruled", "aside"  # these styles wrap their text
_ROWS_TO_MEASURE, _COLUMNS_TO_MEASURE = 200, 60


class Link(str):
    """A cell's text that leads to an address."""

    address: str

    def __new__(cls, text: str, address: str) -> Self:
        link = super().__new__(cls, text)
        link.address = address
        return link


@dataclass
class Page:
    rows: list[list[Any]] = field(default_factory=list)
    styles: dict[int, Style] = field(default_factory=dict)  # by row, from 0
    widths: list[float] = field(default_factory=list)  # in characters
    header: int | None = None  # the row that is repeated on each sheet of paper. If it is the first, it stays in view
    sheets_of_paper: int = 0  # that it is shrunk to; with 0, only its width is made to fit
    upright: bool = False
    hidden: bool = False

    @staticmethod
    def of_table(rows: list[list[Any]]) -> "Page":
        return Page(rows, {0: "header"}, widths_of(rows, most=50), header=0)

    def add(self, cells: Iterable[Any] = (), style: Style = "plain") -> None:
        self.styles[len(self.rows)] = style
        self.rows.append([None if cell == "" else cell for cell in cells])

    def lines_in(self, row: int) -> int:
        """Of text. Not every program makes a row as high as it needs to be."""
        if (style := self.styles.get(row)) not in IN_A_TABLE:
            return 2 if style == "title" else 1
        sized = zip(self.rows[row], self.widths, strict=False)
        return max((_lines(cell, int(width) - 1) for cell, width in sized if isinstance(cell, str)), default=1)

    def as_read(self) -> Sheet:
        return Sheet.of("", enumerate(self.rows, 1))


def _lines(text: str, width: int) -> int:
    return sum(len(textwrap.wrap(part, width)) if len(part) > width else 1 for part in text.split("\n")) or 1


def widths_of(table: Sequence[Sequence[Any]], most: int) -> list[float]:
    columns = zip(*(row[:_COLUMNS_TO_MEASURE] for row in table[:_ROWS_TO_MEASURE]), strict=False)
    return [min(most, max(7, *(len(str(cell or "")) + 2 for cell in column))) for column in columns]
