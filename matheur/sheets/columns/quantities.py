"""The columns that hold what is ordered or what a vehicle takes, and what each of them counts."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from matheur.inputs.records import Record
from matheur.sheets.columns.column import Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.tables.answers import EACH
from matheur.sheets.titles import INFERRED, LOADS, MEASURED
from matheur.sheets.units import Dimension, Unit
from matheur.sheets.words.values import Shape
from matheur.sheets.words.wording import Wording, stem, wording_of

ANY, PLAIN = "", ""  # the kind of a bare quantity; the slot of demand and capacity
PHYSICAL = "weight", "volume"
_PHYSICAL_DIMENSIONS = Dimension.MASS, Dimension.VOLUME
_GOODS = "quantity load amount weight volume"
_BESIDE_GOODS = f"{_GOODS} line total gross net each unit order delivery per_other"
_BESIDE_ORDERS = f"{_BESIDE_GOODS} pickup return service customer stop product per_stop day per_day"
_BESIDE_LIMITS = f"{_BESIDE_GOODS} max vehicle size available customer"


@dataclass(eq=False)
class Quantity:
    column: Column | None  # None if it is a field of records that were given as such
    said: Wording = field(default_factory=Wording)
    slot: str | None = None  # PLAIN or a measure's name, where that is not open to choice
    product: str = ""

    @property
    def kind(self) -> str:
        """Such as weight, pallets, or the stem of an unknown word."""
        physical = [kind for kind in PHYSICAL if self.said.has(kind)]
        if self.said.unit and self.said.unit.dimension in _PHYSICAL_DIMENSIONS:
            physical = ["weight" if self.said.unit.dimension is Dimension.MASS else "volume"]
        if self.said.thing and not (self.said.says_weight or (self.said.unit and not self.said.number)):
            return self.said.thing
        return physical[0] if physical else stem(self.said.unknown[-1]) if self.said.unknown else ANY

    @property
    def is_goods(self) -> bool:
        """Whether it says no more than what is counted, as kg and pallets do."""
        return self.kind != ANY and not self.said.unknown

    @property
    def label(self) -> str:
        """What to call it."""
        if self.kind in PHYSICAL:
            return self.units[0].symbol if self.units else self.kind
        return self.said.thing or " ".join(self.said.unknown[-1:]) or "load"

    @property
    def qualifier(self) -> str:
        return self.said.equipment

    @property
    def units(self) -> list[Unit]:
        """The title of a product may look like one, as in demand_l, and Kegs (50 l) are not counted in litres."""
        if self.column is None or self.kind not in PHYSICAL:
            return []
        said = [self.said, *self.column.values.units]
        return list(dict.fromkeys(w.unit for w in said if w.unit and w.unit.dimension in _PHYSICAL_DIMENSIONS))

    @property
    def is_pickup(self) -> bool:
        if self.column and self.column.field:
            return self.column.field.startswith("pickup")
        return self.said.has("pickup return")

    @property
    def is_settled(self) -> bool:
        return self.column is None or self.column.is_settled

    @property
    def is_known(self) -> bool:
        """Whether its title has always named a field."""
        return self.column is None or self.column.rank < INFERRED

    @property
    def is_sure(self) -> bool:
        """Numbers under an unknown word may be anything."""
        return self.is_known or bool(self.said.thing) or self.said.has("quantity load weight volume max pickup")

    @property
    def is_per_piece(self) -> bool:
        if self.is_settled:
            return bool(self.column and self.column.counts_for == EACH)
        return self.said.has("unit each per_other") and not self.said.has("total") and self.kind in PHYSICAL

    @property
    def may_be_per_piece(self) -> bool:
        """As an Item weight may."""
        is_of_a_piece = (self.said.says_weight or self.said.has("size")) and bool(
            self.said.thing or self.said.has("product quantity")
        )
        return (
            is_of_a_piece
            and self.kind in PHYSICAL
            and not (self.is_settled or self.is_per_piece or self.said.has("total line"))
        )

    @property
    def largest(self) -> float:
        return max(self.column.values.numbers, default=0) if self.column else 0

    @property
    def title(self) -> str:
        return self.column.title if self.column else self.slot or "capacity"


def quantities_in(survey: Survey) -> Iterator[Quantity]:
    beside = _BESIDE_ORDERS if survey.kind == "customers" else _BESIDE_LIMITS
    is_alone = sum(bool(c.said.thing or c.said.has(_GOODS)) for c in survey.columns) == 1
    for column in survey.columns:
        said = column.said
        if column.field in MEASURED and not column.name:  # a frame's column of dictionaries
            yield from _of_measures(cell for cell in column.values.cells if isinstance(cell, Mapping))
        elif column.field in LOADS and said.has("money") and not (column.is_settled or column.name):
            column.take(None)
        elif column.field in LOADS and not column.is_named and _is_price(column, is_alone=is_alone):
            column.take(None)
            yield Quantity(column, said)  # it is offered where a capacity has nothing else
        elif column.field in LOADS:
            yield _stated(column)
        elif column.is_open and column.values.shape is Shape.NUMBER and _is_about_goods(said, beside):
            is_a_mark = said.equipment and column.values.are_flags and not (said.thing or said.has(_GOODS))
            yield from [Quantity(column, said._replace(unit=next(iter(column.units), None)))] * (
                not is_a_mark and not _is_price(column, is_alone=False)
            )


def quantities_of(records: Any, plain: str, measured: str) -> Iterator[Quantity]:
    """Of records that stand beside a frame."""
    listed = records if isinstance(records, list | tuple) else ()  # the problem will say what is wrong with others
    fields = [dict(record) for record in listed if isinstance(record, Mapping | Record)]
    if any(record.get(plain) for record in fields):
        yield Quantity(None, slot=PLAIN)
    yield from _of_measures(record[measured] for record in fields if isinstance(record.get(measured), Mapping))


def _of_measures(listed: Iterable[Mapping[str, Any]]) -> Iterator[Quantity]:
    for name in dict.fromkeys(str(name) for measures in listed for name in measures):
        yield Quantity(None, wording_of(name), name)


def _stated(column: Column) -> Quantity:
    if column.field in MEASURED:
        said = wording_of(column.name)
        is_converted = (
            column.is_settled and column.wording.unit and column.wording.unit.dimension in _PHYSICAL_DIMENSIONS
        )
        return Quantity(column, said._replace(unit=column.wording.unit) if is_converted else said, column.name)
    if column.name:  # a product, whose name says nothing of what is counted
        units = [column.wording] * column.wording.is_bracketed + column.values.units
        return Quantity(
            column, Wording(unit=next((said.unit for said in units if said.unit), None)), PLAIN, column.name
        )
    said = column.said._replace(unit=next(iter(column.units), None))
    return Quantity(column, said, PLAIN if column.is_settled else None)


def _is_about_goods(said: Wording, beside: str) -> bool:
    return said.ideas <= {*beside.split(), *["size"] * bool(said.thing and said.unit)}  # as in: Bag size (kg)


def _is_price(column: Column, is_alone: bool) -> bool:
    """An amount or a total may be either. Where a list has no other quantity, only cents make it a price."""
    is_vague = column.said.has("amount total") and column.said.has_only("amount total order line gross net")
    return is_vague and (column.values.have_cents or (column.values.have_fractions and not is_alone))


def free_products_that_are_measures(orders: list[Quantity], limits: list[Quantity]) -> None:
    """demand_kg and demand_m3 are not two products to be added up."""
    named = {order: Quantity(order.column, wording_of(order.product)) for order in orders if order.product}
    named = {order: free for order, free in named.items() if free.is_goods and not order.is_settled}
    kinds = {free.kind for free in named.values()}
    is_mixed = len(kinds) > 1 and not kinds.isdisjoint(PHYSICAL)
    for order, free in named.items():
        if is_mixed or (free.kind in {limit.kind for limit in limits} and not free.qualifier):
            order.said, order.slot, order.product = free.said, None, ""
