"""CSV files, in any common encoding and with any common delimiter."""

import csv
import datetime
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from matheur.formats.text import as_text, read_bytes
from matheur.inputs.errors import InputError
from matheur.sheets.cells import clock_or_number
from matheur.sheets.sheet import Sheet
from matheur.sheets.titles import SYNONYMS, title_of

DELIMITERS = ",;\t|"
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "big5", "cp949", "koi8_r"]
_CODE_FENCE = re.compile(r"```\w*\s*")  # around a table that was copied from a chat or a page
_FORMULA = re.compile(r"'*[=+\-@\t\r]")  # a spreadsheet would run such text, unless an apostrophe comes first


def read_csv(path: Path, name: str, encoding: str | None = None) -> Sheet:
    text, notes = _decoded(read_bytes(path), encoding)
    first = 1
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        text, first = text[declared.end() :], 2
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda mark: _header_fit(text[:200_000], mark))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        lines = [[cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in row] for row in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None
    if (
        lines
        and any("\n" in cell and cell.count(delimiter) >= len(lines[0]) - 1 > 0 for cell in lines[-1])
        and text.count('"') % 2
    ):
        raise InputError(f"row {first + len(lines) - 1}: a quote is opened and never closed")
    lines = [[] if len(row) == 1 and _CODE_FENCE.fullmatch(row[0]) else row for row in lines]
    return Sheet.of(name, enumerate(lines, first), delimiter)._replace(notes=tuple(f"{name}: {note}" for note in notes))


def _header_fit(text: str, delimiter: str) -> tuple[int, int]:
    """How many known titles a row then has, and else how many cells the first full row has."""
    rows = [line.split(delimiter) for line in text.splitlines()[:30] if line.strip()]
    known = (
        sum(bool(title_of(table, cell.strip('" '))) and not set(cell) & set(DELIMITERS) for cell in row)
        for row in rows
        for table in SYNONYMS
    )
    widths = sorted(map(len, rows))
    steady = widths[len(widths) // 2] if widths and widths[len(widths) // 2] == widths[-1] else 1
    return max(1, max(known, default=0)), steady + (steady > 1 and delimiter != ",") * 10**6


def _decoded(raw: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """A file that is not Unicode does not say what it is, so the guess is reported."""
    if encoding is not None:
        return as_text(raw, encoding), []
    try:
        return as_text(raw, strict=True), []
    except InputError:
        if b"\0" in raw[:100] or not raw.strip():
            raise
        letters = [letter for letter in raw.decode(errors="replace") if not letter.isascii()]
        if letters.count("\ufffd") < len(letters) / 4:  # UTF-8 with a stray byte
            raise
    guess = "cp1252"
    if re.search(rb"[\x80-\xff]{4}|(?:[\x80-\xff].){4}", raw):  # Western words have few accents in a row
        from charset_normalizer import from_bytes

        guess = best.encoding if (best := from_bytes(raw, cp_isolation=_OTHER_SCRIPTS).best()) else guess
    elif re.search(rb"[\x81\x8d\x8f\x90\x9d]", raw):  # not in Windows' set
        guess = "cp850" if b"\x81" in raw else "mac_roman"
    return as_text(raw, guess), [f"is not Unicode, and was read as {guess}; if letters look wrong, use --encoding"]


def render_csv(rows: Iterable[Iterable[Any]]) -> str:
    """With a byte-order mark, without which Excel misreads accents."""
    text = io.StringIO()
    csv.writer(text).writerows([_written(cell) for cell in row] for row in rows)
    return "\ufeff" + text.getvalue()


def _written(cell: Any) -> Any:
    if isinstance(cell, datetime.timedelta):
        return clock_or_number(cell.total_seconds() / 60, clock=True)
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
