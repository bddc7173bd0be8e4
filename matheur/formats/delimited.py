"""CSV files, in any common encoding and with any common delimiter."""

import csv
import datetime
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from matheur.formats.encodings import decoded
from matheur.formats.text import read_bytes
from matheur.inputs.errors import InputError
from matheur.inputs.progress import tracked
from matheur.sheets.cells import clock_or_number
from matheur.sheets.packed import PackedCells
from matheur.sheets.sheet import Row, Sheet, tidy

DELIMITERS = "\t;|,"  # the rarer in text, the earlier
WIDE = 64  # cells, from which a row is kept packed
_LINES_SAMPLED, _LETTERS_SAMPLED = 80, 300_000
_CODE_FENCE = re.compile(r"```\w*\s*")  # around a table that was copied from a chat or a page
_FORMULA = re.compile(r"'*[=+\-@\t\r]")  # a spreadsheet would run such text, unless an apostrophe comes first


def read_csv(path: Path, name: str, encoding: str | None = None) -> Sheet:
    text, notes = decoded(read_bytes(path), encoding)
    first = 1
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        text, first = text[declared.end() :], 2
    delimiter = declared[1] if declared else _delimiter_of(text)
    lines = text.count("\n") + 1
    rows = tracked(name, _rows(text, delimiter, first), lambda count: count / lines)
    return Sheet(name, list(rows), delimiter, tuple(f"{name}: {note}" for note in notes))


def _rows(text: str, delimiter: str, first: int) -> Iterator[Row]:
    reader, width, cells = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True), 0, list[str]()
    try:
        for number, cells in enumerate(reader, first):
            width = len(cells) if number == first else width
            if any(map(_tidy, cells)) and not (len(cells) == 1 and _CODE_FENCE.fullmatch(cells[0])):
                yield Row(number, PackedCells.of(cells, _tidy) if len(cells) >= WIDE else list(map(_tidy, cells)))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None
    if any("\n" in cell and cell.count(delimiter) >= width - 1 > 0 for cell in cells) and text.count('"') % 2:
        raise InputError(f"row {number}: a quote is opened and never closed")


def _lines(text: str) -> Iterator[str]:
    """One at a time, where StringIO would copy the text at four bytes a letter."""
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end


def _tidy(cell: str) -> Any:
    return tidy(cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell)


def _delimiter_of(text: str) -> str:
    """By the shape of the table that each would give, since the titles may be in any language."""
    sample = "".join(islice(_lines(text[:_LETTERS_SAMPLED]), _LINES_SAMPLED))
    fits = {delimiter: _fit(sample, delimiter) for delimiter in DELIMITERS}
    return max(fits, key=fits.__getitem__) if any(fits.values()) else ","


def _fit(sample: str, delimiter: str) -> float:
    """How many rows it parts into whole cells, from a header on that is wide enough for them."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(csv.reader(_lines(sample), delimiter=delimiter, skipinitialspace=True))
    rows = [row for row in rows if "".join(row).strip()]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0
    usual = max(widths, key=lambda width: (widths[width], width))
    start = next(at for at, row in enumerate(rows) if len(row) >= usual)
    table = [row for row in rows[start:] if len(row) > 1]
    fit = sum(_wholeness(row, delimiter) * (1 if len(row) <= len(table[0]) else 0.5) for row in table)
    # What stands above a table is its title, unless this delimiter has missed the header.
    is_headed = start == 0 or _wholeness(table[0], delimiter) > 0.9 or len(rows[start - 1]) > 1
    return fit if is_headed else fit / 2


def _wholeness(row: list[str], delimiter: str) -> float:
    """Less than 1 where cells still hold quotes or a rarer delimiter, as they do if decimal commas have cut them."""
    rarer = DELIMITERS[: DELIMITERS.index(delimiter)] + '"'
    return 1 - sum(any(mark in cell for mark in rarer) for cell in row) / len(row) / 2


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
