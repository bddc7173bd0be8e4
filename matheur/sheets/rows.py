"""Rows of a list that are no records: totals, footnotes and headings."""

import math
import re
from collections.abc import Iterator

from matheur.sheets import cells
from matheur.sheets.columns.values import Shape, Values, shape_of
from matheur.sheets.columns.wording import wording_of
from matheur.sheets.headers import Heading
from matheur.sheets.sheet import Row, Unreadable

TOTAL, REMARK = "a total", "a remark"
_PROSE = re.compile(r"^[*#(]|^\d\)|:|[.!]$|^(\S+\s+){4}")


def other_rows(table: str, heading: Heading) -> Iterator[tuple[Row, str]]:
    """With what each is. A row with coordinates is always a record."""
    titles = [wording_of(cells.shown(cell)) for cell in heading.header.cells]
    located = [column for column, title in enumerate(titles) if title.has("lat lon x y coordinates")]
    rows, block = heading.rows, list[Row]()
    width = max((len(_filled(row)) for row in rows[:100]), default=0)
    records: list[Row] = []
    for before, row in zip([heading.header, *rows], rows, strict=False):
        kind = None
        if not any(row(column) is not None and shape_of(row(column)) is not Shape.TEXT for column in located):
            is_sure = bool(located) or table == "vehicles"
            if _is_total(row, [block, records], is_sure):
                kind, block = TOTAL, []
            elif _is_remark(row, width, is_apart=row.number > before.number + 1, is_sure=is_sure):
                kind = REMARK
        if kind:
            yield row, kind
        else:
            block.append(row)
            records.append(row)


def _filled(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row.cells) if cell is not None]


def _is_total(row: Row, above: list[list[Row]], is_sure: bool) -> bool:
    """A customer may be called Total Fitness, so such a label needs the sum beside it."""
    labels = [wording_of(cell) for cell in row.cells if isinstance(cell, str) and shape_of(cell) is Shape.TEXT]
    if not any(label.has("total") for label in labels):
        is_last_kind = not labels and len(above[1]) > 1 and row(_filled(above[1][0])[0]) is None
        return is_last_kind and _sums_up(row, above[1])
    is_plain = any(label.has("total") and not label.unknown for label in labels)
    return (is_plain and is_sure) or any(_sums_up(row, rows) for rows in above)


def _sums_up(row: Row, rows: list[Row]) -> bool:
    for column in _filled(row) if rows else ():
        own, parts = Values.of([row(column)]).numbers, Values.of([other(column) for other in rows]).numbers
        if isinstance(row(column), Unreadable) or (own and own[0] and math.isclose(own[0], sum(parts), rel_tol=1e-3)):
            return True
    return False


def _is_remark(row: Row, width: int, is_apart: bool, is_sure: bool) -> bool:
    """A lone name may be a record whose other cells are blank, and is kept."""
    filled = [row(column) for column in _filled(row)]
    text = filled[0]
    if not isinstance(text, str) or shape_of(text) is not Shape.TEXT or width < 2:
        return False
    if len(filled) > 1:  # a comma in a CSV file's footnote, or: Printed by: sales
        is_label = text.endswith(":") or text.startswith(("*", "#"))
        return len(filled) < width and is_label and (is_apart or all(isinstance(cell, str) for cell in filled))
    words = len(text.split())
    return bool(_PROSE.search(text) and words > 1) or (is_apart and (is_sure or words > 2))
