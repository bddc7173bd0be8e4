"""Writing Excel workbooks."""

import datetime
import io
import re
from collections.abc import Mapping
from typing import Any

from matheur.sheets.pages import IN_A_TABLE, Link, Page, Style
from matheur.sheets.sheet import letters

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")  # Excel writes these as _x001B_
_FORMATS = {str: "@", datetime.timedelta: "[hh]:mm"}  # as text, 007 stays 007
_FONTS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "size": 15},
    "strong": {"bold": True},
    "warning": {"bold": True, "color": "B3261E"},
    "header": {"bold": True},
    "aside": {"italic": True},
}
_FILLS = {"header": "E8EEF4", "aside": "F5F5F5"}
_MARGIN = 0.4  # inches
_LINE_HEIGHT, _HIGHEST_ROW = 15, 409  # points


def render_workbook(sheets: Mapping[str, Page | list[list[Any]]]) -> bytes:
    """Bare rows are a table, whose first row is its header."""
    import openpyxl

    book, looks = openpyxl.Workbook(write_only=True), dict[Any, Any]()
    for title, content in sheets.items():
        page = content if isinstance(content, Page) else Page.of_table(content)
        _set_up(sheet := book.create_sheet(title), page)
        for number, row in enumerate(page.rows):
            sheet.append(_cells(sheet, row, page.styles.get(number), looks))
    book.save(packed := io.BytesIO())
    return packed.getvalue()


def _set_up(sheet: Any, page: Page) -> None:
    sheet.sheet_state = "hidden" if page.hidden else "visible"
    sheet.sheet_view.showGridLines = page.header == 0
    sheet.freeze_panes = "A2" if page.header == 0 else None
    if page.header is not None:
        sheet.print_title_rows = f"{page.header + 1}:{page.header + 1}"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, page.sheets_of_paper
    sheet.page_setup.orientation = "portrait" if page.upright else "landscape"
    margins = sheet.page_margins
    margins.left = margins.right = margins.top = margins.bottom = _MARGIN
    margins.header = margins.footer = 0
    for column, width in enumerate(page.widths):
        sheet.column_dimensions[letters(column)].width = width
    for row in page.styles:
        if (lines := page.lines_in(row)) > 1:
            sheet.row_dimensions[row + 1].height = min(_HIGHEST_ROW, _LINE_HEIGHT * lines)


def _cells(sheet: Any, row: list[Any], style: Style | None, looks: dict[Any, Any]) -> list[Any]:
    """`looks` keeps each look once, since openpyxl takes far longer to set one than to write a cell."""
    from openpyxl.cell import WriteOnlyCell

    cells = list(row)
    for column, value in enumerate(row):
        if style is None and isinstance(value, float | int | None):
            continue
        cell = cells[column] = WriteOnlyCell(sheet, _CONTROL.sub(_escaped, value) if isinstance(value, str) else value)
        if isinstance(value, str):
            cell.data_type = "s"  # never a formula
        if isinstance(value, Link):
            cell.hyperlink = value.address
        if (look := (style, type(value))) not in looks:
            looks[look] = _dressed(cell, *look)._style
        cell._style = looks[look]
    return cells


def _escaped(character: re.Match[str]) -> str:
    return f"_x{ord(character[0]):04X}_"


def _dressed(cell: Any, style: Style | None, kind: type) -> Any:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    cell.number_format = _FORMATS.get(kind, cell.number_format)
    if style is None:
        return cell
    link = {"underline": "single", "color": "1F6FD0"} if kind is Link else {}
    cell.font = Font(**{"name": "Calibri", "size": 11} | _FONTS.get(style, {}) | link)
    cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=style in IN_A_TABLE)
    if style in IN_A_TABLE:
        cell.border = Border(bottom=Side("thin", color="C8CDD2"))
    if style in _FILLS:
        cell.fill = PatternFill("solid", fgColor=_FILLS[style])
    return cell
