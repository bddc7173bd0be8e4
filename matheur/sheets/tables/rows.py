"""Rows of a list that are no records: totals, footnotes and headings."""

import math
import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

from matheur.sheets import cells
from matheur.sheets.sheet import Row, Unreadable
from matheur.sheets.tables.headers import Heading
from matheur.sheets.words.values import Shape, number_in, shape_of
from matheur.sheets.words.vocabulary import IDEAS
from matheur.sheets.words.wording import Wording, plain, wording_of, words_in

TOTAL, REMARK = "a total", "a remark"
_MOST_ROWS_SUMMED = 5_000
_MAY_SAY_TOTAL = re.compile("|".join(words_in(IDEAS["total"])))  # quicker than reading each name
_PROSE = re.compile(r"^[*#(]|^\d\)|:|[.!]$|^(\S+\s+){4}")


def other_rows(table: str, heading: Heading) -> Iterator[tuple[Row, str]]:
    """With what each is. A row with coordinates of its own is always a record."""
    titles = [wording_of(cells.shown(cell)) for cell in heading.header.cells]
    located = [column for column, title in enumerate(titles) if title.has("lat lon x y coordinates")]
    width = max((len(_filled(row)) for row in heading.rows[:100]), default=0)
    is_a_fleet = table == "vehicles"
    is_sure = bool(located) or is_a_fleet  # that a record has more than a name
    records, block = list[Row](), list[Row]()  # all so far, and those since the last total
    for before, row in zip([heading.header, *heading.rows], heading.rows, strict=False):
        is_apart = row.number > before.number + 1 or (bool(records) and not block)  # or it is under a total
        placed = [at for at in located if row(at) is not None and shape_of(row(at)) is not Shape.TEXT]
        if _sums_places(row, placed, records) if placed else _is_total(row, records, block, bool(located), is_sure):
            yield row, TOTAL
            block = []
        elif not placed and (_is_remark(row, width, is_apart, is_sure) or (is_a_fleet and _is_about_it(row, width))):
            yield row, REMARK
        else:
            block.append(row)
            records.append(row)


def _filled(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row.cells) if cell is not None]


def _total_labels(row: Row) -> list[Wording]:
    texts = (text for at in _filled(row)[:2] if isinstance(text := row(at), str) and _MAY_SAY_TOTAL.search(plain(text)))
    return [said for said in map(wording_of, texts) if said.has("total")]


def _sums_places(row: Row, placed: list[int], records: list[Row]) -> bool:
    """A sum may be dragged across the coordinates, and a customer's subtotal may repeat them."""
    if not _total_labels(row):
        return False
    lines = list(takewhile(lambda other: all(other(at) == row(at) for at in placed), reversed(records)))
    if lines:
        name, own = (cells.shown(other(_filled(row)[0])) for other in (lines[0], row))
        return name in own and any(
            _sums_up(row(at), [line(at) for line in lines]) for at in _filled(row) if at not in placed
        )
    is_plain = len(records) > 1 and not any(label.unknown for label in _total_labels(row))
    return is_plain and all(_sums_up(row(at), [other(at) for other in records]) for at in placed)


def _is_about_it(row: Row, width: int) -> bool:
    """About a fleet, such as the heading Vans, or the footers Fleet capacity and Average."""
    label = row(_filled(row)[0])
    if not isinstance(label, str) or len(label) < 4 or not (said := wording_of(label)).has_only("vehicle van max"):
        return False
    if len(_filled(row)) == 1:
        return width > 1 and label.lower().endswith(("s", "zeuge"))
    return not said.number and (said.has("max") or not said.ideas) and shape_of(label) is Shape.TEXT


def _is_total(row: Row, records: list[Row], block: list[Row], is_located: bool, is_sure: bool) -> bool:
    """A customer may be called Total Fitness, or order as much as those before it, so one sign alone is too little."""
    totals = _total_labels(row)
    if is_sure and any(not label.unknown for label in totals):
        return True
    if not (totals or is_located or (records and row(_filled(records[0])[0]) is None)):
        return False
    labels = [at for at in _filled(row) if isinstance(row(at), str) and shape_of(row(at)) is Shape.TEXT]
    figures = [at for at in _filled(row) if at not in labels]
    is_sparse = len(records) > 1 and len(labels) < (3 if is_located else 1)
    if not (totals or is_sparse):
        return False
    sums = max(sum(_sums_up(row(at), [other(at) for other in rows]) for at in figures) for rows in (block, records))
    return sums > 0 if totals else sums == len(figures) >= (2 if labels else 1)


def _sums_up(cell: Any, above: list[Any]) -> bool:
    if isinstance(cell, Unreadable):  # a formula without a value
        return bool(above)
    total = number_in(cell) if len(above) <= _MOST_ROWS_SUMMED else None
    return bool(total) and math.isclose(total or 0, sum(filter(None, map(number_in, above))), rel_tol=1e-3)


def _is_remark(row: Row, width: int, is_apart: bool, is_sure: bool) -> bool:
    """A lone name may be a record whose other cells are blank, and is kept."""
    filled = [row(column) for column in _filled(row)]
    text = filled[0]
    if width < 2 or not isinstance(text, str):
        return False
    if len(filled) > 1:  # a comma in a CSV file's footnote, or: Printed by: sales
        is_label = len(filled) < width and (text.endswith(":") or text[:2] in ("* ", "# "))
        return is_label and ((is_apart and text.endswith(":")) or Shape.NUMBER not in map(shape_of, filled))
    if shape_of(text) is not Shape.TEXT:
        return False
    words = len(text.split())
    return bool(_PROSE.search(text) and words > 1) or (is_apart and (is_sure or words > 2))
