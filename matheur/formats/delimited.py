"""CSV files, in any common encoding and with any common delimiter."""

import csv
import datetime
import io
import re
from collections.abc import Iterable, Iterator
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
_QUOTED = re.compile(rf'(?<![^{DELIMITERS} \n])"(?:[^"]|"")*+"')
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
    sample = _QUOTED.sub("text", text[:_LETTERS_SAMPLED]).split("\n")
    lines = [line for line in sample if line.strip(DELIMITERS + " ")][:_LINES_SAMPLED]
    fits = {delimiter: _fit(lines, delimiter) for delimiter in DELIMITERS}
    return max(fits, key=fits.__getitem__) if any(fits.values()) else ","


def _fit(lines: list[str], delimiter: str) -> float:
    """About how many rows it makes, from the first that could be their header."""
    counts = [line.count(delimiter) for line in lines]
    usual = max(filter(None, counts), key=lambda count: (counts.count(count), count), default=1)
    followed = zip(counts, counts[1:] or counts, strict=False)
    start = next((at for at, (count, below) in enumerate(followed) if count >= usual and below), None)
    if start is None:
        return 0
    rows = [line for line in lines[start:] if delimiter in line]
    tight = [line for line in rows if re.search(f"[{delimiter}](?! )", line)]  # unlike a title or a footnote
    fit = len(tight) + 0.3 * (len(rows) - len(tight))
    has_rarer = any(rarer in (tight or rows)[0] for rarer in DELIMITERS.partition(delimiter)[0])
    return fit / 4 if has_rarer else fit  # then these are probably decimal commas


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
