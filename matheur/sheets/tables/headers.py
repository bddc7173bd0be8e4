"""Finding the header of a list, which may take two rows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matheur.sheets import cells
from matheur.sheets.sheet import ROWS_ABOVE_THE_HEADER, Row, Sheet
from matheur.sheets.titles import title_of
from matheur.sheets.words.values import Shape, shape_of
from matheur.sheets.words.wording import wording_of

WORDS = Shape.TEXT | Shape.TRUTH  # x, y and no are titles too


class Heading(NamedTuple):
    above: list[Row]  # such as the company's name and the date
    header: Row
    rows: list[Row]


def heading_of(table: str, sheet: Sheet) -> Heading:
    """The header is the first row with the most titles that mean something. It has no cells if there is none."""
    top = sheet.rows[:ROWS_ABOVE_THE_HEADER]
    scores = [fit_as_header(table, row.cells) for row in top]
    if not any(scores):
        return Heading([], Row(top[0].number if top else 1, []), [])
    first = last = next(at for at, score in enumerate(scores) if score == max(scores))
    if last + 1 < len(sheet.rows) and _continues(table, top[first], sheet.rows[last + 1], sheet.rows[last + 2 :]):
        last += 1
    elif first and _groups(top[first - 1], top[first]):
        first -= 1
    header = top[first] if first == last else _joined(table, sheet, top[first], sheet.rows[last])
    repeated = [row.cells for row in sheet.rows[first : last + 1]]
    return Heading(top[:first], header, [row for row in sheet.rows[last + 1 :] if row.cells not in repeated])


def fit_as_header(table: str, row: Sequence[Any]) -> int:
    """A field's name counts most. Numbers, times and dates count against it."""
    texts = {cell for cell in row if isinstance(cell, str)}
    named = {title[:2] for cell in texts if (title := title_of(table, cell))}
    worded = [cell for cell in texts if not title_of(table, cell) and wording_of(cell).is_known]
    data = [cell for cell in row if cell is not None and shape_of(cell) not in WORDS]
    score = 3 * len(named) + sum(1 if wording_of(cell).unknown else 2 for cell in worded if cell not in data)
    return max(score - 2 * len(data), bool(named))


def _continues(table: str, header: Row, row: Row, below: list[Row]) -> bool:
    """Whether the row under the header has titles or units where the rows below it have numbers or times."""
    filled = {column: cell for column, cell in enumerate(row.cells) if not cells.is_blank(cell)}
    if not below or row.number != header.number + 1 or any(shape_of(cell) not in WORDS for cell in filled.values()):
        return False
    titles = [column for column, cell in filled.items() if fit_as_header(table, [cell]) > 1 or _is_unit(cell)]
    is_mostly_titles = 2 * len(titles) > len(filled) or any(header(column) is None for column in titles)
    return is_mostly_titles and any(holds_data(column, below) for column in titles)


def _is_unit(cell: Any) -> bool:
    wording = wording_of(cells.shown(cell))
    return not wording.unknown


def holds_data(column: int, rows: list[Row]) -> bool:
    return any(row(column) is not None and shape_of(row(column)) not in WORDS for row in rows[:5])


def _groups(row: Row, header: Row) -> bool:
    """Whether the row above the header has titles too, and is not a line about the list."""
    filled = {column: cell for column, cell in enumerate(row.cells) if cell is not None}
    if row.number != header.number - 1 or any(shape_of(cell) not in WORDS for cell in filled.values()):
        return False
    fills_a_gap = any(header(column) is None for column in filled if column < len(header.cells))
    is_worded = all(wording_of(cells.shown(cell)).is_known and ":" not in str(cell) for cell in filled.values())
    return (len(filled) > 1 and fills_a_gap) or (is_worded and list(filled) != [0])


def _joined(table: str, sheet: Sheet, upper: Row, lower: Row) -> Row:
    titles, group = [], None
    for column in range(max(len(upper.cells), len(lower.cells))):
        below = None if cells.is_blank(lower(column)) else lower(column)
        group = upper(column) or (group if below and _reaches(sheet, upper, column, below) else None)
        titles.append(_title(table, group, below))
    return Row(lower.number, titles)


def _reaches(sheet: Sheet, upper: Row, column: int, below: Any) -> bool:
    """Whether the title to the left also stands over this column. A CSV file has lost its merged cells."""
    spans = [columns for rows, columns in sheet.merged if upper.number in rows]
    if spans:
        return any(column in columns for columns in spans)
    return wording_of(cells.shown(below)).has_only("start end weight volume duration money max lat lon") or bool(
        wording_of(cells.shown(below)).thing
    )


def _title(table: str, group: Any, below: Any) -> Any:
    if group is None or below is None or group == below:
        return group if below is None else below
    said = wording_of(cells.shown(below))
    is_enough = said.has("lat lon address") or (title_of(table, below) or [""])[0] in ("id", "x", "y")
    return below if is_enough else f"{cells.shown(group)} {cells.shown(below)}"
