"""Several tables on one sheet."""

from itertools import groupby, pairwise
from typing import Any

from matheur.sheets import cells
from matheur.sheets.sheet import Row, Sheet
from matheur.sheets.tables.headers import WORDS, holds_data
from matheur.sheets.words.values import shape_of
from matheur.sheets.words.wording import wording_of

_WIDEST_LIST = 100  # columns; a wider sheet is a matrix


def blocks_of(sheet: Sheet) -> list[tuple[str, Sheet]]:
    """The tables that stand one under another on a sheet, each with its caption if it has one."""
    rows, starts, headers = sheet.rows, list[int](), list[Row]()
    for at, row in enumerate(rows[:-1] if len(rows[0].cells if rows else ()) < _WIDEST_LIST else ()):
        has_caption = at > 0 and len(_filled(rows[at - 1])) == 1
        is_apart = at == 0 or has_caption or row.number > rows[at - 1].number + 1
        if is_apart and _is_a_header(row, rows[at + 1 : at + 4]) and all(row.cells != other.cells for other in headers):
            starts.append(at - (has_caption and rows[at - 1].number == row.number - 1))
            headers.append(row)
    captions = [cells.shown(_filled(rows[at])[0]) if rows[at] not in headers else "" for at in starts]
    bounds = pairwise([0, *starts[1:], len(rows)])
    return [(caption, sheet._replace(rows=rows[a:b])) for caption, (a, b) in zip(captions, bounds, strict=False)]


def _filled(row: Row) -> list[Any]:
    return [cell for cell in row.cells if cell is not None]


def _is_a_header(row: Row, below: list[Row]) -> bool:
    if len(_filled(row)) < 2 or not all(isinstance(cell, str) and shape_of(cell) in WORDS for cell in _filled(row)):
        return False
    titles = [column for column, cell in enumerate(row.cells) if cell and wording_of(cell).is_known]
    return len(titles) > 1 and any(holds_data(column, below[:2]) for column in titles)


def side_by_side(sheet: Sheet) -> list[Sheet]:
    """The parts that empty columns divide it into. Their cells keep their columns."""
    used = {column for row in sheet.rows[:200] for column, cell in enumerate(row.cells) if cell is not None}
    runs = [list(run) for is_used, run in groupby(range(max(used, default=0) + 1), used.__contains__) if is_used]
    return [_within(sheet, run) for run in runs] if len(runs) > 1 else [sheet]


def _within(sheet: Sheet, columns: list[int]) -> Sheet:
    rows = [Row(row.number, [*[None] * columns[0], *(row(column) for column in columns)]) for row in sheet.rows]
    return sheet._replace(rows=[row for row in rows if _filled(row)])
