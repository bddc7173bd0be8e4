"""Writing Excel workbooks."""

import datetime
import io
import re
from collections.abc import Mapping
from typing import Any

from matheur.sheets.sheet import letters

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")  # Excel writes these as _x001B_


def render_workbook(sheets: Mapping[str, list[list[Any]]]) -> bytes:
    """The first row of each sheet is its header."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill

    book, bold, shaded = openpyxl.Workbook(write_only=True), Font(bold=True), PatternFill("solid", fgColor="E8EEF4")

    def cell_for(page: Any, value: Any, in_header: bool) -> Any:
        if isinstance(value, float | int | None) and not in_header:
            return value
        cell = WriteOnlyCell(
            page, _CONTROL.sub(lambda c: f"_x{ord(c[0]):04X}_", value) if isinstance(value, str) else value
        )
        if isinstance(value, str):
            cell.data_type, cell.number_format = "s", "@"  # never a formula, and 007 stays 007
        elif isinstance(value, datetime.timedelta):
            cell.number_format = "[hh]:mm"
        if in_header:
            cell.font, cell.fill = bold, shaded
        return cell

    for title, rows in sheets.items():
        page = book.create_sheet(title)
        page.freeze_panes, page.page_setup.orientation, page.page_setup.fitToHeight = "A2", "landscape", 0
        page.sheet_properties.pageSetUpPr.fitToPage = True
        for column in range(min(60, len(rows[0]))):
            widest = max(len(str(row[column] or "")) for row in rows[:200])
            page.column_dimensions[letters(column)].width = min(50, max(7, widest + 2))
        for number, row in enumerate(rows):
            page.append([cell_for(page, value, number == 0) for value in row])
    book.save(packed := io.BytesIO())
    return packed.getvalue()
