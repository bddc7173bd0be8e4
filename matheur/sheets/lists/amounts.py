"""Numbers with their units, converted to those of the problem."""

from collections.abc import Iterable
from typing import Any

from matheur.inputs.errors import listing
from matheur.inputs.fields import Kind
from matheur.problem import names_of
from matheur.sheets import cells
from matheur.sheets.columns.column import Column
from matheur.sheets.table import Grid
from matheur.sheets.titles import DURATIONS, LENGTHS, LOADS, MOMENTS
from matheur.sheets.units import Dimension, Unit, converted, unit_named
from matheur.sheets.words.values import with_unit
from matheur.sheets.words.wording import Wording, stem, wording_of

_PER_LENGTH, _PER_TIME = names_of(Kind.COST_PER_LENGTH), names_of(Kind.COST_PER_TIME)
COSTS = *names_of(Kind.COST), *_PER_LENGTH, *_PER_TIME
_COUNTING = "quantity unit each time stop trip vehicle per_day"  # as in: 12 stops


class Scales:
    """What all tables of a problem share."""

    def __init__(self) -> None:
        self.distance: Unit | None = None  # the problem's unit
        self.bare_distance: Unit | None = None  # that of distances which have none
        self.currency = ""

    def length_factor(self, unit: Unit | None) -> float:
        unit = unit or self.bare_distance
        return unit.factor / self.distance.factor if unit and self.distance else 1

    def count_in(self, currency: str) -> None:
        if currency and self.currency not in ("", currency):
            raise ValueError(f"is in {currency}, but other costs are in {self.currency}; convert one of them")
        self.currency = self.currency or currency


def lengths_in(columns: Iterable[Column]) -> list[Unit]:
    """The units of distance that limits, costs and speeds are given in."""
    found = []
    for column in (column for column in columns if column.is_filled):
        said = [column.wording, *column.values.units]
        found += [w.unit for w in said if column.field in LENGTHS] + [
            _per(w) for w in said if column.field in _PER_LENGTH
        ]
        found += [length_of_speed(w.unit) for w in said if column.field == "speed"]
    return list(dict.fromkeys(unit for unit in found if unit and unit.dimension is Dimension.LENGTH))


def length_of_speed(unit: Unit | None) -> Unit | None:
    return unit and unit_named("mi" if unit.symbol == "mph" else "km")


def amount_in(cell: Any, column: Column, grid: Grid, scales: Scales, field: str = "") -> float:
    """`field` is that of the cell, where the column holds several."""
    written, beside = with_unit(cell)
    said, field = wording_of(beside), field or column.field
    if beside and not _may_follow_a_number(said, column):
        raise ValueError(f"must be a number, not '{cells.text(cell):.40}'")
    number = cells.number(written, column.decimal_mark or grid.mark)
    if field in LOADS:
        return converted(number, _load_factor(said, column))
    if field in COSTS:
        return converted(number, _cost_factor(said, column, scales))
    if field in LENGTHS:
        return converted(number, scales.length_factor(_unit(said, column, Dimension.LENGTH)))
    if field in (*DURATIONS, *MOMENTS):
        is_stated = field in DURATIONS or column.wording.is_bracketed
        unit = _unit(said, column, Dimension.TIME) if is_stated or said.unit else None
        return converted(number, unit.factor if unit else 1)
    if field == "speed":
        if (unit := _unit(said, column, Dimension.SPEED)) is None:
            raise ValueError(f"needs a unit, as in {number:g} km/h or {number:g} mph")
        return number * unit.factor / (scales.distance.factor if scales.distance else 1)
    if said.unit:
        raise ValueError(f"must be a plain number, not '{cells.text(cell):.40}'")
    return number


def _may_follow_a_number(said: Wording, column: Column) -> bool:
    own = {stem(word) for word in column.wording.unknown}
    is_foreign = said.number or not own.issuperset(map(stem, said.unknown))
    return not is_foreign and bool(said.unit or said.per or said.thing or said.unknown or said.has(_COUNTING))


def _unit(said: Wording, column: Column, dimension: Dimension) -> Unit | None:
    """That of the cell, else that of the title, else the one that the column's other cells have."""
    in_cells = list(dict.fromkeys(other.unit for other in column.values.units if other.unit))
    may_be_smaller = len(in_cells) > 1 or any(unit.symbol in ("h", "t") for unit in in_cells)
    if not (said.unit or column.wording.unit) and may_be_smaller:
        raise ValueError(f"needs a unit, since other cells have {listing(unit.symbol for unit in in_cells)}")
    if (stated := said.unit or column.wording.unit or next(iter(in_cells), None)) is None:
        return None
    unit = stated if stated.dimension is dimension else unit_named(stated.symbol, dimension)
    if unit is None or unit.dimension is not dimension:
        raise ValueError(f"must be {dimension.value}, but is in {stated.symbol}")
    return unit


def _load_factor(said: Wording, column: Column) -> float:
    things = {other.thing for other in (column.wording, *column.values.units)} - {""}
    if said.thing and (column.into or len(things) > 1):
        others = column.into.symbol if column.into else listing(sorted(things - {said.thing}))
        raise ValueError(f"is in {said.thing}, which cannot be added to {others}; give each its own column")
    if things and said.has("quantity") and not said.thing:
        raise ValueError(f"is in pieces, which cannot be added to {listing(sorted(things))}; give each its own column")
    if column.into is None:
        if said.unit and (things or said.unit.dimension not in (Dimension.MASS, Dimension.VOLUME)):
            raise ValueError(f"is in {said.unit.symbol}, but must be {listing(sorted(things)) or 'a quantity'}")
        if said.unit and len(column.units) > 1:
            raise ValueError(f"is in {said.unit.symbol}, unlike other cells; give each kind its own column")
        return 1
    unit = _unit(said, column, column.into.dimension)
    return unit.factor / column.into.factor if unit else 1


def _cost_factor(said: Wording, column: Column, scales: Scales) -> float:
    money = next((w.unit for w in (said, column.wording) if w.unit and w.unit.dimension is Dimension.MONEY), None)
    scales.count_in(money.symbol if money else "")
    factor, per = money.factor if money else 1, _per(said) or _per(column.wording)
    wanted = Dimension.LENGTH if column.field in _PER_LENGTH else Dimension.TIME if column.field in _PER_TIME else None
    per = unit_named(per.symbol, wanted) if per and per.dimension is not wanted else per
    if per and per.dimension is not wanted:
        raise ValueError(f"is a cost per {per.symbol}, which does not suit {column.field}")
    return factor / (scales.length_factor(per) if wanted is Dimension.LENGTH else per.factor if per else 1)


def _per(said: Wording) -> Unit | None:
    """Also in: km rate, and hourly rate."""
    beside = said.unit if said.unit and said.unit.dimension is not Dimension.MONEY else None
    return said.per or beside or (unit_named("h") if said.has("hourly") else None)
