"""The problem model. Every variant is this one problem with some fields left out."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from matheur.inputs.errors import InputError, Location, figure, refuse_beyond, suggestion
from matheur.inputs.fields import Declared, Feature, Kind, declared_fields
from matheur.inputs.matrices import Matrix
from matheur.inputs.records import (
    Amount,
    Count,
    Id,
    Number,
    Positive,
    Quantity,
    Record,
    Text,
)

MAX_CUSTOMERS = 100_000
MAX_DEPOTS = 1_000
MAX_VEHICLE_TYPES = 1_000
MAX_PRODUCTS = 1_000

Split = Literal["none", "by_product", "any"]
Rounding = Literal["none", "nearest", "truncate1"]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]


class Place(Record):
    id: Annotated[Id, Declared(Kind.ID, Feature.NONE)]
    x: Annotated[Number | None, Declared(Kind.COORDINATE, Feature.NONE)] = None
    y: Annotated[Number | None, Declared(Kind.COORDINATE, Feature.NONE)] = None
    lat: Annotated[Latitude | None, Declared(Kind.COORDINATE, Feature.NONE)] = None
    lon: Annotated[Longitude | None, Declared(Kind.COORDINATE, Feature.NONE)] = None
    extra: Annotated[dict[Text, Text], Declared(Kind.TEXT, Feature.NONE)] = Field(default_factory=dict)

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
    """Where routes start and end. A limit that is left out does not apply.

    Fields:
        id: Text that no other depot or customer has.
        x, y: Coordinates in the plane. Or lat, lon: in degrees, and distances are then km.
        extra: {name: text}, such as an address, which is only copied to the output.
        open, close: Its routes leave and return between these times.
        stock: What it can ship: a number, or {product: amount} in which a missing product has none.
        capacity: The most that it ships, all products together.
    """

    open: Annotated[Amount, Declared(Kind.OPENING, Feature.NONE, array="earliest")] = 0
    close: Annotated[Amount | None, Declared(Kind.DEADLINE, Feature.WINDOWS, array="latest")] = None
    stock: Annotated[Quantity | None, Declared(Kind.GOODS, Feature.SUPPLY)] = None
    capacity: Annotated[Amount | None, Declared(Kind.QUANTITY, Feature.SUPPLY, array="depot_capacity")] = None

    @model_validator(mode="after")
    def _opens_before_it_closes(self) -> Self:
        self._require_order("open", "close")
        return self


class Customer(Place):
    """A place to visit, with what it ordered and when it takes deliveries.

    Fields:
        id: Text that no other depot or customer has.
        x, y: Coordinates in the plane. Or lat, lon: in degrees, and distances are then km.
        extra: {name: text}, such as an address, which is only copied to the output.
        demand: A number, or {product: amount}. A customer without demand is still visited.
        service: The time that each visit takes.
        earliest, latest: Service starts between these times. A vehicle may wait.
        finish_by: Service ends by this time.
        early_penalty, late_penalty: A cost per unit of time, for which that side of the window may be missed.
    """

    demand: Annotated[Quantity, Declared(Kind.GOODS, Feature.NONE)] = 0
    service: Annotated[Amount, Declared(Kind.DURATION, Feature.NONE)] = 0
    earliest: Annotated[Amount | None, Declared(Kind.OPENING, Feature.WINDOWS)] = None
    latest: Annotated[Amount | None, Declared(Kind.DEADLINE, Feature.WINDOWS)] = None
    finish_by: Annotated[Amount | None, Declared(Kind.DEADLINE, Feature.WINDOWS)] = None
    early_penalty: Annotated[Amount | None, Declared(Kind.COST_PER_TIME, Feature.PENALTIES)] = None
    late_penalty: Annotated[Amount | None, Declared(Kind.COST_PER_TIME, Feature.PENALTIES)] = None

    @model_validator(mode="after")
    def _window_starts_before_it_ends(self) -> Self:
        self._require_order("earliest", "latest")
        self._require_order("earliest", "finish_by")
        return self


class VehicleType(Record):
    """A kind of vehicle. Each route uses one vehicle. A limit that is left out does not apply.

    Fields:
        id: Text that no other vehicle type has.
        capacity: The most that it carries, all products together.
        fixed_cost, distance_cost: A route costs the first, plus the second for each unit of distance.
        count: How many such vehicles there are. Without it, a plan may use any number.
        depot: The id of the only depot that it may leave from. Without it, it may use any.
        max_distance, max_duration: Limits on one route. The duration includes service and waiting.
        overtime_penalty: A cost per unit of time, for which a route may pass max_duration.
        extra: {name: text}, which is only copied to the output.
    """

    id: Annotated[Id, Declared(Kind.ID, Feature.NONE)]
    capacity: Annotated[Amount | None, Declared(Kind.QUANTITY, Feature.CAPACITY)] = None
    fixed_cost: Annotated[Amount, Declared(Kind.COST, Feature.NONE)] = 0
    distance_cost: Annotated[Amount, Declared(Kind.COST_PER_LENGTH, Feature.NONE)] = 1
    count: Annotated[Count | None, Declared(Kind.COUNT, Feature.COUNT)] = None
    depot: Annotated[Id | None, Declared(Kind.ID, Feature.HOMES)] = None
    max_distance: Annotated[Amount | None, Declared(Kind.LENGTH, Feature.ROUTE_LIMITS)] = None
    max_duration: Annotated[Amount | None, Declared(Kind.DURATION, Feature.ROUTE_LIMITS)] = None
    overtime_penalty: Annotated[Amount | None, Declared(Kind.COST_PER_TIME, Feature.PENALTIES)] = None
    extra: Annotated[dict[Text, Text], Declared(Kind.TEXT, Feature.NONE)] = Field(default_factory=dict)


RECORDS: dict[str, type[Record]] = {"customers": Customer, "depots": Depot, "vehicle_types": VehicleType}
FIELDS = [field for section, record in RECORDS.items() for field in declared_fields(section, record)]


def names_of(*kinds: Kind) -> tuple[str, ...]:
    """The names of all fields of these kinds, each once."""
    return tuple({field.name: None for field in FIELDS if field.kind in kinds})


class Problem(Record):
    """A routing problem. It is validated when it is made, raising InputError, and cannot be changed afterwards.

    Fields:
        depots, vehicle_types, customers: Lists of records or of dictionaries, or pandas data frames.
        split: "none" gives each customer one visit. "by_product" lets products come on different visits, each whole.
            "any" lets every quantity be divided.
        distances, durations: Square matrices over the depots and then the customers. None or infinity closes a road.
            Without distances, the places need coordinates.
        rounding: Of distances between coordinates: "none", "nearest" or "truncate1", which keeps one decimal.
        speed: Distance per unit of time, 1 by default. It gives the travel times where there are no durations.
            Places with lat and lon need one of the two if there are times; the speed is then km per unit of time.
        clock: Whether times are minutes since midnight, to be shown as 08:30.
        name: Shown in reports.
        format: The version of the file format.
    """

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
    def _ids_are_consistent(self) -> Self:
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
        timed = (field for field in FIELDS if field.kind in (Kind.OPENING, Kind.DEADLINE, Kind.DURATION))
        return any(getattr(record, f.name) != f.default for f in timed for record in getattr(self, f.section))
