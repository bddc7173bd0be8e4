"""Rows of a list that are no records: totals, footnotes and headings."""

import math
import re
from collections.abc import Iterator
from typing import Any

from matheur.sheets import cells
from matheur.sheets.sheet import Row, Unreadable
from matheur.sheets.tables.headers import Heading
from matheur.sheets.words.values import Shape, Values, shape_of
from matheur.sheets.words.wording import wording_of

TOTAL, REMARK = "a total", "a remark"
_MOST_ROWS_SUMMED = 5_000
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
            if _is_total(row, [block, records], bool(located), is_sure):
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


def _is_total(row: Row, above: list[list[Row]], is_placed: bool, is_sure: bool) -> bool:
    """A customer may be called Total Fitness, or order as much as those before it, so one sign alone is too little."""
    labels = [wording_of(cell) for cell in row.cells if isinstance(cell, str) and shape_of(cell) is Shape.TEXT]
    totals = [said for column in _filled(row)[:2] if (said := wording_of(cells.shown(row(column)))).has("total")]
    if is_sure and any(not label.unknown for label in totals):
        return True
    is_nameless = len(above[1]) > 1 and row(_filled(above[1][0])[0]) is None and not labels
    if not (totals or is_nameless or (is_placed and len(labels) < 3 and len(above[1]) > 1)):
        return False
    figures = [
        column
        for column in _filled(row)
        if isinstance(row(column), Unreadable) or shape_of(row(column)) is not Shape.TEXT
    ]
    sums = max(sum(_sums_up(row(column), [other(column) for other in rows]) for column in figures) for rows in above)
    return sums > 0 if totals else sums == len(figures) >= (2 if labels else 1)


def _sums_up(cell: Any, above: list[Any]) -> bool:
    if isinstance(cell, Unreadable):  # a formula without a value
        return bool(above)
    own, parts = Values.of([cell]).numbers, Values.of(above[-_MOST_ROWS_SUMMED:]).numbers
    return bool(own and own[0]) and math.isclose(own[0], sum(parts), rel_tol=1e-3)


def _is_remark(row: Row, width: int, is_apart: bool, is_sure: bool) -> bool:
    """A lone name may be a record whose other cells are blank, and is kept."""
    filled = [row(column) for column in _filled(row)]
    text = filled[0]
    if not isinstance(text, str) or shape_of(text) is not Shape.TEXT or width < 2:
        return False
    if len(filled) > 1:  # a comma in a CSV file's footnote, or: Printed by: sales
        has_numbers = any(shape_of(cell) is Shape.NUMBER for cell in filled)
        is_label = (text.endswith(":") and (is_apart or not has_numbers)) or (
            text.startswith(("* ", "# ")) and not has_numbers
        )
        return len(filled) < width and is_label
    words = len(text.split())
    return bool(_PROSE.search(text) and words > 1) or (is_apart and (is_sure or words > 2))
