"""Where a matrix stands in its sheet: as a square with ids on two sides, or with a row for each pair."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from matheur.sheets.cells import Ids
from matheur.sheets.matrices.titles import dimensions_of_column, end_named, quantities_in, units_in
from matheur.sheets.sheet import ROWS_ABOVE_THE_HEADER, Row, Sheet
from matheur.sheets.units import Dimension, Unit

MOST_COLUMNS_OF_PAIRS = 30
ROWS_SAMPLED = 200
_ROWS_OF_FOOTNOTES = _MOST_OTHER_COLUMNS = 5


class Square(NamedTuple):
    above: list[Row]
    header: Row
    rows: list[Row]
    side: int  # the column of the rows' labels
    start: int  # the first column of entries

    def across(self) -> dict[int, Any]:
        """The labels of the columns."""
        labels = enumerate(self.header.cells[self.start :], self.start)
        return {column: label for column, label in labels if label is not None and column != self.side}

    def titles(self) -> list[Any]:
        """The corner and what stands above it. A row that is as full as the header has further labels."""
        corner, full = slice(self.start), max(3, len(self.across()))
        rows = (row.cells[corner] if len(filled(row.cells)) >= full else row.cells for row in self.above)
        above = [cell for cells in rows for cell in cells]
        return filled([*above, *self.header.cells[corner], self.header(self.side) if self.side >= self.start else None])


class Pairs(NamedTuple):
    above: list[Row]
    header: Row
    rows: list[Row]
    origin: int
    target: int
    columns: dict[int, set[Dimension]]  # with what each may hold

    def titles(self) -> list[Any]:
        return filled(cell for row in self.above for cell in row.cells)

    def columns_of(self, dimension: Dimension) -> list[int]:
        named = [column for column, held in self.columns.items() if held == {dimension}]
        return named or [column for column, held in self.columns.items() if dimension in held]


def filled(cells: Iterable[Any]) -> list[Any]:
    return [cell for cell in cells if cell is not None]


def ids_among(cells: Iterable[Any], ids: Ids) -> set[str]:
    return {name for name in map(ids.get, filled(cells)) if name is not None}


def _footnotes(layout: Square | Pairs) -> list[Any]:
    return [cells[0] for row in layout.rows[-_ROWS_OF_FOOTNOTES:] if len(cells := filled(row.cells)) == 1]


def units_said(sheet: Sheet, layout: Square | Pairs, own: list[Any], expected: Dimension | None) -> dict[Unit, str]:
    """Each with the text that says it. `own` has the title of the column that is read, if it is a table of pairs."""
    said = [(title, units_in(title, expected)) for title in (*own, *layout.titles(), sheet.name)]
    said += [(note, units_in(note, expected, in_passing=False)) for note in _footnotes(layout)]
    has_both = isinstance(layout, Pairs) and len(layout.columns) > 1
    found: dict[Unit, str] = {}
    for text, units in said:
        fitting = {unit for unit in units if unit.dimension is expected}
        is_about_both = (has_both and text not in own) or len(quantities_in(text)) > 1
        for unit in sorted(fitting if fitting or is_about_both else units, key=lambda unit: unit.symbol):
            found.setdefault(unit, text)
    return found


def layout_of(sheet: Sheet, ids: Ids | None = None) -> Square | Pairs:
    """Without ids, the header of a square is taken to be the first row that is about as full as any."""
    top, counts = sheet.rows[:ROWS_ABOVE_THE_HEADER], []
    for at, row in enumerate(top):
        counts.append(len(filled(row.cells) if ids is None else ids_among(row.cells, ids)))
        # The header may look like any other row when the ids are numbers, so the first with enough of them is it.
        if ids is not None and counts[-1] > max(1, len(ids.exact) / 2):
            return _square(sheet, at, ids)
        if pairs := _pairs(sheet, at, ids):
            return pairs
    if not any(counts):
        return Square([], Row(1, []), [], 0, 1)
    enough = max(counts) - (ids is None and max(counts) > 2)  # the corner may be empty
    return _square(sheet, next(at for at, count in enumerate(counts) if count >= enough), ids)


def _square(sheet: Sheet, at: int, ids: Ids | None) -> Square:
    header = sheet.rows[at]
    rows = [row for row in sheet.rows[at + 1 :] if row.cells != header.cells]
    first = min((next(column for column, cell in enumerate(row.cells) if cell is not None) for row in rows), default=0)
    square = Square(sheet.rows[:at], header, rows, first, first + 1)
    if ids is None or len(ids_among((row(first) for row in rows), ids)) > 1:
        return square
    # The ids may follow a column of names, or stand at the right.
    is_place = [label is not None and ids.get(label) is not None for label in header.cells]
    others = [column for column in range(len(is_place)) if not is_place[column]][:_MOST_OTHER_COLUMNS]
    side = next((column for column in others if len(ids_among((row(column) for row in rows[:5]), ids)) > 1), None)
    return square if side is None else square._replace(side=side, start=is_place.index(True))


def _pairs(sheet: Sheet, at: int, ids: Ids | None) -> Pairs | None:
    header, sample = sheet.rows[at], sheet.rows[at + 1 : at + 1 + ROWS_SAMPLED]
    if len(header.cells) > MOST_COLUMNS_OF_PAIRS or not sample:
        return None
    columns = {column: held for column, title in enumerate(header.cells) if (held := dimensions_of_column(title))}
    if not columns or not (ends := _ends(header, sample, list(columns), ids)):
        return None
    rows = [row for row in sheet.rows[at + 1 :] if row.cells != header.cells]
    if rows and all(rows[0](end) is None for end in ends):  # a second header row, with the units
        below = rows.pop(0)
        header = Row(header.number, [f"{t} ({below(c)})" if below(c) else t for c, t in enumerate(header.cells)])
    return Pairs(sheet.rows[:at], header, rows, *ends, columns)


def _ends(header: Row, sample: list[Row], amounts: list[int], ids: Ids | None) -> tuple[int, int] | None:
    """The columns of the places. Their titles may be unknown if there are just two, before those of the amounts."""

    def best(columns: list[int]) -> int:
        return max(columns, key=lambda column: len(ids_among((row(column) for row in sample), ids)) if ids else 0)

    others = {column: end_named(title) for column, title in enumerate(header.cells) if title and column not in amounts}
    origins, targets = ([column for column, named in others.items() if named == end] for end in ("from", "to"))
    is_lettered = {"a", "b"} <= {str(title).lower() for title in header.cells}  # and its "a" is not French or Spanish
    if origins and targets and not is_lettered:
        return best(origins), best(targets)
    if len(others) != 2 or max(others) > min(amounts):
        return None
    first, second = others
    firsts, seconds = ({str(cell) for cell in filled(row(column) for row in sample)} for column in others)
    if ids is None and not firsts & seconds:
        return None
    if ids is not None and not all(ids.get(sample[0](column)) for column in others):
        return None
    return (second, first) if others[first] == "to" or others[second] == "from" else (first, second)
