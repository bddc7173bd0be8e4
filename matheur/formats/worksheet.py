"""One sheet of a workbook, read in one pass.

The public reader of openpyxl gives values or formulas but not both, and hidden rows and merged cells only with the
whole workbook in memory. So this module builds on the parser below it.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import range_boundaries
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from matheur.formats.number_formats import as_formatted
from matheur.inputs.errors import refuse_beyond
from matheur.inputs.progress import tracked
from matheur.sheets.sheet import Sheet, Unreadable

MOST_CELLS = 20_000_000
MOST_ROWS = 1_048_576  # Excel's own limit
_NEVER_CALCULATED = Unreadable(
    "holds a formula that was never calculated; open the workbook and save it again "
    "(in LibreOffice, press Ctrl+Shift+F9 first)"
)
_ROW_IN_A_REFERENCE = re.compile(r"(?<=[A-Z$])\d+")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")

Area = tuple[range, range]  # row numbers and columns


def read_worksheet(page: Any, awaits_calculation: bool) -> Sheet:
    """`awaits_calculation` if the workbook asks to be calculated when it is opened."""
    name, size = f"sheet '{page.title}'", page.parent._archive.getinfo(page._worksheet_path).file_size
    with page._get_source() as source:
        parser = _Parser(source, page, awaits_calculation)
        lines = dict(tracked(name, parser.lines(), lambda _: source.tell() / size))
    for rows, columns in parser.placeholders():
        for cells in (lines[number] for number in rows if number in lines):
            covered = slice(columns.start, columns.stop)
            cells[covered] = [_NEVER_CALCULATED for _ in cells[covered]]
    sheet = Sheet.of(name, lines.items())
    return sheet._replace(
        hidden_rows=frozenset(row.number for row in sheet.rows if parser.is_hidden(row.number)),
        merged=tuple(_area(block.ref) for block in getattr(parser.merged_cells, "mergeCell", ())),
        hidden=page.sheet_state != "visible",
    )


def _area(reference: str) -> Area:
    left, top, right, bottom = range_boundaries(reference)
    return range(top or 1, min(bottom or MOST_ROWS, MOST_ROWS) + 1), range((left or 1) - 1, right or 2**14)


class _Pattern(NamedTuple):
    """What the cells have in common into which one formula was filled down."""

    column: int
    formula: str


class _Parser(WorkSheetParser):
    def __init__(self, source: Any, page: Any, awaits_calculation: bool) -> None:
        book = page.parent
        super().__init__(source, page._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats)
        self.format_of = cache(lambda style: ReadOnlyCell(page, 1, 1, None, style_id=style or 0).number_format or "")
        self.awaits_calculation = awaits_calculation
        self.zeros: dict[_Pattern, list[Area]] = {}
        self.calculated: set[_Pattern] = set()

    def lines(self) -> Iterator[tuple[int, list[Any]]]:
        count = 0
        for number, cells in self.parse():
            width = max((cell["column"] for cell in cells), default=0)
            refuse_beyond(count := count + width, MOST_CELLS, "cells in a sheet")
            refuse_beyond(number, MOST_ROWS, "rows in a sheet")
            values = [None] * width
            for cell in cells:
                values[cell["column"] - 1] = self._value(cell)
            yield number, values

    def is_hidden(self, number: int) -> bool:
        """Rows that are filtered out or collapsed are marked as hidden too."""
        row = self.row_dimensions.get(str(number), {})
        return row.get("hidden") in ("1", "true") or row.get("ht") in ("0", "0.0")

    def placeholders(self) -> list[Area]:
        """Programs that cannot calculate store a 0. It is a result if the same formula has one in another row."""
        return [area for pattern, areas in self.zeros.items() if pattern not in self.calculated for area in areas]

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        if (formula := element.find(FORMULA_TAG)) is None:
            return cell
        if cell["value"] is None and cell["data_type"] != "str":
            cell["value"] = _NEVER_CALCULATED
        elif self.awaits_calculation:
            self._weigh(formula, cell, element.findtext(VALUE_TAG) in ("0", "0.0") and element.get("t", "n") == "n")
        return cell

    def _weigh(self, formula: Any, cell: dict[str, Any], is_zero: bool) -> None:
        row, column = cell["row"], cell["column"]
        pattern = _Pattern(column, formula.get("si") or _ROW_IN_A_REFERENCE.sub("", formula.text or ""))
        if not is_zero:
            self.calculated.add(pattern)
            return
        is_array = formula.get("t") == "array" and formula.get("ref")  # only its first cell has the formula
        area = _area(formula.get("ref")) if is_array else (range(row, row + 1), range(column - 1, column))
        self.zeros.setdefault(pattern, []).append(area)

    def _value(self, cell: dict[str, Any]) -> Any:
        value = cell["value"]
        if cell["data_type"] == "e":
            return Unreadable(f"holds the error {value}")
        if type(value) in (int, float):
            return as_formatted(value, self.format_of(cell["style_id"]))
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value) if isinstance(value, str) else value
