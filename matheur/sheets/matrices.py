"""A sheet of distances or durations, with ids as the labels of its rows and columns."""

from collections.abc import Sequence

import numpy as np

from matheur.inputs.errors import figure, named, refuse_beyond
from matheur.inputs.matrices import MAX_MATRIX_PLACES
from matheur.sheets import cells
from matheur.sheets.cells import is_blank
from matheur.sheets.sheet import Faults, Sheet


def matrix_of(sheet: Sheet, ids: Sequence[str], timed: bool, faults: Faults, notes: list[str]) -> np.ndarray:
    """A blank cell is no road. Places that the problem does not have are left out."""
    refuse_beyond(len(ids), MAX_MATRIX_PLACES, "places with a matrix")
    finder, place = cells.Ids("place", ids), {name: i for i, name in enumerate(ids)}
    # The header may look like any other row when the ids are numbers, so the first with enough of them is it.
    header, rows = sheet.table(finder.get)
    for row in sheet.rows[: max(0, len(sheet.rows) - len(rows) - 1)]:
        if len({finder.get(cell) for cell in row.cells if cell is not None} - {None}) > max(1, len(ids) / 2):
            header, rows = row, [other for other in sheet.rows if other.number > row.number]
            break
    side = min((next(c for c, cell in enumerate(row.cells) if cell is not None) for row in rows), default=0)
    across = [
        (column, finder.get(cell)) for column, cell in enumerate(header.cells) if column > side and cell is not None
    ]
    down = [(row, finder.get(row(side))) for row in rows]
    for kind, labels in ("column", [name for _, name in across]), ("row", [name for _, name in down]):
        counts = np.bincount([place[name] for name in labels if name], minlength=len(ids))
        for fault, wrong in (f"no {kind}", counts == 0), (f"more than one {kind}", counts > 1):
            if wrong.any():
                faults.add(sheet, None, None, None, f"has {fault} for {named('place', np.array(ids, object)[wrong])}")
    if unknown := sum(name is None for _, name in down):
        notes.append(f"{sheet.name}: {unknown} of its rows are for no depot or customer, and were not used")
    across, matrix = [(column, name) for column, name in across if name], np.full((len(ids), len(ids)), np.inf)
    mark = cells.decimal_mark((row(column) for row in rows[:200] for column, _ in across), sheet.delimiter)
    for row, origin in ((row, name) for row, name in down if name):
        for column, target in across:
            try:
                matrix[place[origin], place[target or ""]] = _entry(row(column), timed, mark)
            except ValueError as error:
                faults.add(sheet, row, column, target, str(error))
    np.fill_diagonal(matrix, 0)
    filled = np.array([[row(column) is not None for column, _ in across] for row, name in down if name], ndmin=2)
    if np.triu(filled, 1).any() != np.tril(filled, -1).any():
        notes.append(f"{sheet.name}: only one half is filled, and was taken for both directions")
        return np.minimum(matrix, matrix.T)
    return matrix


def _entry(cell: object, timed: bool, mark: str | None) -> float:
    if isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) < 15:
        return float(cell)
    if is_blank(cell) or cell == np.inf:
        return np.inf
    value = cells.minutes(cell) if timed else None
    if (value := cells.number(cell, mark) if value is None else value) < 0:
        raise ValueError(f"must not be negative, but is {figure(value)}")
    return value
