"""Excel workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from matheur.inputs.errors import InputError, refuse_beyond
from matheur.sheets.sheet import Sheet, Unreadable, letters

MOST_UNPACKED_BYTES = 300 * 2**20
MOST_CELLS = 20_000_000
MOST_ROWS = 1_048_576  # Excel's own limit
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")  # Excel writes these as _x001B_


def is_workbook(path: Path) -> bool:
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            start = file.read(4)
    except OSError:
        return False
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError("is an old or password-protected Excel file; save it as .xlsx, without a password")
    return start == b"PK\x03\x04"


def read_workbook(path: Path, wanted: Callable[[str], object]) -> dict[str, Sheet | None]:
    """By title; None for a sheet that is not wanted."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            refuse_beyond(sum(part.file_size for part in archive.infolist()), MOST_UNPACKED_BYTES, "unpacked bytes")
        packed = path.read_bytes()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that are of no concern here
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(packed), True, data_only=only) for only in (True, False)
            )
            return {
                page.title: Sheet.of(f"sheet '{page.title}'", _lines(page, formulas[page.title]))
                if wanted(page.title)
                else None
                for page in values.worksheets
            }
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in many ways, in zipfile, zlib, the XML parser or openpyxl
        raise InputError(f"is not a readable .xlsx workbook ({type(error).__name__}: {error!s:.80})") from None


def _lines(values: Any, formulas: Any) -> Iterator[tuple[int, list[Any]]]:
    count = 0
    for page in values, formulas:
        page.reset_dimensions()  # the stated size is often wrong
    for number, (row, twin) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=False), 1):
        refuse_beyond(count := count + len(row), MOST_CELLS, "cells in a sheet")
        refuse_beyond(number, MOST_ROWS, "rows in a sheet")
        yield number, [_value(cell, formula) for cell, formula in zip(row, twin, strict=False)]


def _value(cell: Any, formula: Any) -> Any:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(f"holds the error {value}")
    if value is None and formula.data_type == "f" and cell.data_type != "str":
        return Unreadable("holds a formula that was never calculated; open the workbook and save it again")
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return (
        re.sub(r"_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), value) if isinstance(value, str) else value
    )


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
