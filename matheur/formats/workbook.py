"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path

from matheur.inputs.errors import InputError, refuse_beyond
from matheur.sheets.sheet import Sheet

MOST_UNPACKED_BYTES = 300 * 2**20
_CALCULATE_ON_LOAD = re.compile(rb"""calcPr\s[^>]*\bfullCalcOnLoad=["'](1|true)""")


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
