"""Excel workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from matheur.inputs.errors import InputError, refuse_beyond
from matheur.sheets.sheet import Sheet, letters

MOST_UNPACKED_BYTES = 300 * 2**20
_CALCULATE_ON_LOAD = re.compile(rb"""calcPr\s[^>]*\bfullCalcOnLoad=["'](1|true)""")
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
    from openpyxl.reader.excel import ExcelReader

    from matheur.formats.worksheet import read_worksheet

    try:
        with zipfile.ZipFile(path) as archive:
            refuse_beyond(sum(part.file_size for part in archive.infolist()), MOST_UNPACKED_BYTES, "unpacked bytes")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that are of no concern here
            reader = ExcelReader(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
            reader.read()
            # openpyxl takes this setting to be on wherever it is absent
            awaits = _CALCULATE_ON_LOAD.search(reader.archive.read(reader.parser.workbook_part_name)) is not None
            pages = reader.wb.worksheets
            return {page.title: read_worksheet(page, awaits) if wanted(page.title) else None for page in pages}
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in many ways, in zipfile, zlib, the XML parser or openpyxl
        raise InputError(f"is not a readable .xlsx workbook ({type(error).__name__}: {error!s:.80})") from None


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
