"""The problem model. Every variant is this one problem with some fields left out."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, PrivateAttr, model_validator

from matheur.inputs.errors import InputError, Location, figure, suggestion
from matheur.inputs.records import (
    LARGEST_NUMBER,
    Amount,
    Count,
    Id,
    Number,
    Positive,
    Quantity,
    Record,
    Text,
    as_amount,
)

MAX_CUSTOMERS = 100_000
MAX_MATRIX_PLACES = 10_000
MAX_DEPOTS = 1_000
MAX_VEHICLE_TYPES = 1_000
MAX_PRODUCTS = 1_000

Split = Literal["none", "by_product", "any"]
Rounding = Literal["none", "nearest", "truncate1"]


def refuse_beyond(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,.0f} {what} are more than the limit of {limit:,}")


def _as_matrix(rows: Any) -> np.ndarray:
    """A read-only square array in which a missing road is infinite."""
    if not isinstance(rows, list | tuple | np.ndarray) or getattr(rows, "ndim", 2) != 2:
        raise ValueError("must be a list of rows")
    refuse_beyond(len(rows), MAX_MATRIX_PLACES, "places with a matrix")
    rows = np.asarray(rows) if isinstance(rows, np.matrix) else rows
    matrix = np.empty((len(rows), len(rows)))
    for i, row in enumerate(rows):
        if not isinstance(row, list | tuple | np.ndarray) or getattr(row, "ndim", 1) == 0:
            raise InputError("must be a list of numbers", (i,))
        if len(row) != len(rows):
            raise InputError(f"has {len(row)} entries, but the matrix has {len(rows)} rows and must be square", (i,))
        matrix[i] = _as_row(row, i)
    matrix.flags.writeable = False
    return matrix


def _as_row(row: Any, i: int) -> Any:
    plain = row.dtype.kind in "iuf" if isinstance(row, np.ndarray) else set(map(type, row)) <= {int, float}
    if plain and (values := np.asarray(row)).min() >= 0 and values.max() <= LARGEST_NUMBER:
        return values
    entries = []
    for j, entry in enumerate(row):
        try:
            entries.append(np.inf if entry is None or entry == np.inf else as_amount(entry))
        except ValueError as error:
            raise InputError(str(error), (i, j)) from None
    return entries


Matrix = Annotated[np.ndarray, PlainValidator(_as_matrix)]


class Place(Record):
    id: Id
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    extra: dict[Text, Text] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _coordinates_come_in_pairs(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise ValueError("needs both x and y")
        if (self.lat is None) != (self.lon is None):
            raise ValueError("needs both lat and lon")
        if self.x is not None and self.lat is not None:
            raise ValueError("has both x, y and lat, lon; keep one pair")
        return self

    def _require_order(self, first: str, last: str) -> None:
        start, end = getattr(self, first), getattr(self, last)
        if start is not None and end is not None and end < start:
            message = f"the window ends before it starts ({last} {figure(end)}, {first} {figure(start)})"
            raise InputError(message, (last,))


class Depot(Place):
    """Where routes start and end."""

    open: Amount = 0
    close: Amount | None = None
    stock: Quantity | None = None
    capacity: Amount | None = None

    @model_validator(mode="after")
    def _opens_before_it_closes(self) -> Self:
        self._require_order("open", "close")
        return self


class Customer(Place):
    """A place to visit, with what it ordered and when it takes deliveries."""

    demand: Quantity = 0
    service: Amount = 0
    earliest: Amount | None = None
    latest: Amount | None = None
    finish_by: Amount | None = None
    early_penalty: Amount | None = None
    late_penalty: Amount | None = None

    @model_validator(mode="after")
    def _window_starts_before_it_ends(self) -> Self:
        self._require_order("earliest", "latest")
        self._require_order("earliest", "finish_by")
        return self


class VehicleType(Record):
    """A kind of vehicle. Each route uses one vehicle."""

    id: Id
    capacity: Amount | None = None
    fixed_cost: Amount = 0
    distance_cost: Amount = 1
    count: Count | None = None
    depot: Id | None = None
    max_distance: Amount | None = None
    max_duration: Amount | None = None
    overtime_penalty: Amount | None = None
    extra: dict[Text, Text] = Field(default_factory=dict)


class Problem(Record):
    """A validated routing problem; docs/problem.md explains each field. Bad input raises InputError."""

    format: Literal["matheur-problem/1"] = "matheur-problem/1"
    name: Text = ""
    split: Split = "none"
    rounding: Rounding = "none"
    speed: Positive | None = None
    clock: bool = False
    depots: tuple[Depot, ...]
    vehicle_types: tuple[VehicleType, ...]
    customers: tuple[Customer, ...]
    distances: Matrix | None = None
    durations: Matrix | None = None

    _notes: tuple[str, ...] = PrivateAttr(())

    def __init__(self, /, **fields: Any) -> None:
        notes: list[str] = []
        if any(hasattr(value, "columns") for value in fields.values()):
            from matheur.sheets.problems import from_frames

            fields, notes = from_frames(fields)
        for name, limit in ("customers", MAX_CUSTOMERS), ("depots", MAX_DEPOTS), ("vehicle_types", MAX_VEHICLE_TYPES):
            if isinstance(fields.get(name), list | tuple):
                refuse_beyond(len(fields[name]), limit, name)
        super().__init__(**fields)
        self._notes = tuple(notes)

    def replace(self, /, **changes: Any) -> "Problem":
        """A copy with some fields changed, validated again."""
        return Problem(**dict(self) | changes)._with_notes(self._notes)

    def _with_notes(self, notes: Iterable[str]) -> Self:
        self._notes += tuple(notes)
        return self

    @property
    def notes(self) -> tuple[str, ...]:
        """What a person should know about how tables were read, such as the columns that were not used."""
        return self._notes

    @property
    def places(self) -> tuple[Depot | Customer, ...]:
        """Depots, then customers: the order of the matrices."""
        return self.depots + self.customers

    @property
    def products(self) -> tuple[str, ...] | None:
        """The products in order of first mention, or None where quantities are plain numbers."""
        by_product = [quantity for _, quantity in self._quantities() if isinstance(quantity, Mapping)]
        return tuple({product: None for quantity in by_product for product in quantity}) if by_product else None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        return all(
            np.array_equal(mine, theirs) if name in ("distances", "durations") else mine == theirs
            for (name, mine), (_, theirs) in zip(self, other, strict=True)
        )

    def _located_places(self) -> Iterator[tuple[Location, Depot | Customer]]:
        for section in "depots", "customers":
            for i, place in enumerate(getattr(self, section)):
                yield (section, i), place

    def _quantities(self) -> Iterator[tuple[Location, float | dict[str, float]]]:
        for i, customer in enumerate(self.customers):
            if customer.demand != 0:
                yield ("customers", i, "demand"), customer.demand
        for i, depot in enumerate(self.depots):
            if depot.stock is not None:
                yield ("depots", i, "stock"), depot.stock

    @model_validator(mode="after")
    def _ids_are_sound(self) -> Self:
        for section in "depots", "vehicle_types":
            if not getattr(self, section):
                raise InputError("needs at least one entry", (section,))
        vehicles = [(("vehicle_types", i), vehicle) for i, vehicle in enumerate(self.vehicle_types)]
        for group in self._located_places(), vehicles:
            seen: dict[str, Location] = {}
            for location, record in group:
                if (first := seen.setdefault(record.id, location)) != location:
                    raise InputError(f"duplicate id; {first[0]}[{first[1]}] has it too", (*location, "id"))
        depots = [depot.id for depot in self.depots]
        for location, vehicle in vehicles:
            if vehicle.depot is not None and vehicle.depot not in depots:
                message = f"unknown depot '{vehicle.depot}'; {suggestion(vehicle.depot, depots)}"
                raise InputError(message, (*location, "depot"))
        return self

    @model_validator(mode="after")
    def _quantities_have_one_form(self) -> Self:
        products = self.products
        if products is not None:
            refuse_beyond(len(products), MAX_PRODUCTS, "products")
            for location, quantity in self._quantities():
                if not isinstance(quantity, Mapping):
                    raise InputError("is a plain number, but other quantities are {product: amount}", location)
        return self

    @model_validator(mode="after")
    def _travel_is_defined(self) -> Self:
        size = len(self.places)
        for name in "distances", "durations":
            matrix = getattr(self, name)
            if matrix is not None and len(matrix) != size:
                raise InputError(f"has {len(matrix)} rows, but there are {size} depots and customers", (name,))
        on_globe = any(place.lat is not None for place in self.places)
        for location, place in self._located_places():
            if on_globe and place.x is not None:
                raise InputError("has x, y, but other places have lat, lon", location)
            if self.distances is None and place.x is None and place.lat is None:
                raise InputError("needs x, y or lat, lon, since there is no matrix of distances", location)
        if on_globe and self.speed is None and self.durations is None and self._has_times():
            raise InputError(
                "is needed when places have lat, lon and times; give --speed-kmh, or else durations", ("speed",)
            )
        return self

    def _has_times(self) -> bool:
        return (
            any(depot.open or depot.close is not None for depot in self.depots)
            or any(vehicle.max_duration is not None for vehicle in self.vehicle_types)
            or any(c.service or {c.earliest, c.latest, c.finish_by} != {None} for c in self.customers)
        )
