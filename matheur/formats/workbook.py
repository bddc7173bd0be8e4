"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from matheur.inputs.errors import InputError, refuse_beyond
from matheur.sheets.sheet import Sheet, Unreadable

MOST_UNPACKED_BYTES = 300 * 2**20
MOST_CELLS = 20_000_000
MOST_ROWS = 1_048_576  # Excel's own limit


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
