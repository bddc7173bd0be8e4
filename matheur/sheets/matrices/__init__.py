"""A sheet of distances or durations between places that are named by their ids."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

from matheur.inputs.errors import refuse_beyond
from matheur.inputs.matrices import MAX_MATRIX_PLACES
from matheur.sheets.cells import Ids
from matheur.sheets.matrices.entries import KM, MINUTE, Entries
from matheur.sheets.matrices.layouts import Pairs, Square, filled, ids_among, layout_of, units_said
from matheur.sheets.matrices.reading import Matrix, MatrixReading
from matheur.sheets.matrices.titles import TRAVEL, quantities_in
from matheur.sheets.sheet import Faults, Sheet
from matheur.sheets.units import Dimension, Unit


def matrix_of(sheet: Sheet, ids: Sequence[str], timed: bool, faults: Faults, notes: list[str]) -> Matrix:
    """A blank cell is no road. Places that the problem does not have are left out."""
    refuse_beyond(len(ids), MAX_MATRIX_PLACES, "places with a matrix")
    return MatrixReading(sheet, ids, MINUTE if timed else KM, faults, notes).matrix()


def is_matrix(sheet: Sheet, ids: Sequence[str]) -> bool:
    """Whether the sheet is laid out as a matrix whose labels are mostly these ids, or include most of them."""
    layout = layout_of(sheet, finder := Ids("place", ids))
    if isinstance(layout, Pairs):
        origins, targets = (set(filled(row(end) for row in layout.rows)) for end in (layout.origin, layout.target))
        is_among_themselves = bool(origins & targets) or len(ids) == 2  # unlike customers with their depots
        return is_among_themselves and _mostly_match(origins | targets, finder)
    across = layout.across().values()
    if not _mostly_match(across, finder) or finder.get(layout.header(layout.side) or ""):  # then it is a record
        return False
    top, side = ids_among(across, finder), ids_among((row(layout.side) for row in layout.rows), finder)
    return len(top & side) > max(1, len(top | side) / 2)


def holds(sheet: Sheet, timed: bool) -> bool:
    """Whether a matrix says, by its titles or its unit, that it has durations (if `timed`) or else distances."""
    layout, dimension = layout_of(sheet), Dimension.TIME if timed else Dimension.LENGTH
    if isinstance(layout, Pairs) and (held := [held for held in layout.columns.values() if len(held) == 1]):
        return {dimension} in held
    if (unit := _stated_unit(sheet, layout)) and unit.dimension in TRAVEL:
        return unit.dimension is dimension
    said = (quantities_in(title) for title in reversed([sheet.name, *layout.titles()]))  # the nearest counts
    return next((quantities for quantities in said if len(quantities) == 1), None) == {dimension}


def stated_unit(sheet: Sheet) -> Unit | None:
    """By the name, the titles or the first cells. Of pairs with distances and durations, that of the distances."""
    return _stated_unit(sheet, layout_of(sheet))


def _stated_unit(sheet: Sheet, layout: Square | Pairs) -> Unit | None:
    if isinstance(layout, Pairs):
        columns = (layout.columns_of(Dimension.LENGTH) or layout.columns_of(Dimension.TIME))[:1]
        titles, held = [layout.header(columns[0])], layout.columns[columns[0]]
    else:
        columns, titles = list(layout.across())[:5], []
        held = {dimension for title in (sheet.name, *layout.titles()) for dimension in quantities_in(title)}
    expected = next(iter(held)) if len(held) == 1 else None
    if units := units_said(sheet, layout, titles, expected):
        return next(iter(units)) if len(units) == 1 else None
    for base in (MINUTE, KM) if expected is Dimension.TIME else (KM, MINUTE):
        entries = Entries(base, None, "")
        for cell in (row(column) for row in layout.rows[:5] for column in columns):
            with suppress(ValueError):
                entries(cell)
        if unit := entries.unit():
            return unit
    return None


def _mostly_match(labels: Collection[Any], finder: Ids) -> bool:
    return len(ids_among(labels, finder)) > min(len(labels), len(finder.exact)) / 2
