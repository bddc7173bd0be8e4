"""The problem model. Every variant is this one problem with some fields left out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple, Protocol, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from matheur.inputs.errors import InputError, Location, figure, named, refuse_beyond, suggestion
from matheur.inputs.fields import Declared, Feature, Kind, declared_fields
from matheur.inputs.matrices import Matrix
from matheur.inputs.records import (
    Amount,
    Count,
    Id,
    Measures,
    Number,
    Positive,
    Quantity,
    Record,
    Text,
    Windows,
    as_date,
)

MAX_CUSTOMERS = 100_000
MAX_DEPOTS = 1_000
MAX_VEHICLE_TYPES = 1_000
MAX_PRODUCTS = 1_000
MAX_MEASURES = 50
MAX_BREAKS = 20  # of one vehicle type

Split = Literal["none", "by_product", "any"]
Rounding = Literal["none", "nearest", "truncate1"]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
SpeedFactor = Annotated[Number, Field(ge=0.001, le=1_000)]
Trips = Annotated[Count, Field(ge=1)]


def _require_order(record: Record, first: str, last: str, span: str = "window") -> None:
    start, end = getattr(record, first), getattr(record, last)
    if start is not None and end is not None and end < start:
        raise InputError(f"the {span} ends before it starts ({last} {figure(end)}, {first} {figure(start)})", (last,))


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


class Depot(Place):
    """Where routes start and end. A limit that is left out does not apply.

    Fields:
        id: Text that no other depot or customer has.
        x, y: Coordinates in the plane. Or lat, lon: in degrees, and distances are then km.
        extra: {name: text}, such as an address, which is only copied to the output.
        open, close: Its routes leave and return between these times.
        stock: What it can ship: a number, or {product: amount} in which a missing product has none.
        capacity: The most that it ships, all products together.
        reload_time: What a vehicle spends here between two trips.
    """

    open: Annotated[Amount, Declared(Kind.OPENING, Feature.NONE, array="earliest")] = 0
    close: Annotated[Amount | None, Declared(Kind.DEADLINE, Feature.WINDOWS, array="latest")] = None
    stock: Annotated[Quantity | None, Declared(Kind.GOODS, Feature.SUPPLY)] = None
    capacity: Annotated[Amount | None, Declared(Kind.QUANTITY, Feature.SUPPLY, array="depot_capacity")] = None
    reload_time: Annotated[Amount, Declared(Kind.DURATION, Feature.TRIPS)] = 0

    @model_validator(mode="after")
    def _opens_before_it_closes(self) -> Self:
        _require_order(self, "open", "close")
        return self


class Customer(Place):
    """A place to visit, with what it ordered and when it takes deliveries.

    Fields:
        id: Text that no other depot or customer has.
        x, y: Coordinates in the plane. Or lat, lon: in degrees, and distances are then km.
        extra: {name: text}, such as an address, which is only copied to the output.
        demand: A number, or {product: amount}. A customer without demand is still visited.
        sizes: {measure: amount} of the whole order, such as {"kg": 120}. A part of the order has its share of each.
        pickup, pickup_sizes: What is collected after unloading, and stays aboard to the end of the trip.
        source: The id of the customer where the order is loaded in place of the depot, earlier on the same trip.
        release: A trip that comes here leaves the depot no sooner.
        service: The time that each visit takes.
        earliest, latest: Service starts between these times. A vehicle may wait.
        finish_by: Service ends by this time.
        early_penalty, late_penalty: A cost per unit of time, for which that side of the window may be missed.
        windows: [[earliest, latest], ...] in order, in place of the five fields above. Service starts in one of them.
        needs: Skills that the vehicle must all have.
        skip_penalty: A cost for which the customer may be left out, whole.
    """

    demand: Annotated[Quantity, Declared(Kind.GOODS, Feature.NONE)] = 0
    sizes: Annotated[Measures, Declared(Kind.SIZES, Feature.MEASURES)] = Field(default_factory=dict)
    pickup: Annotated[Amount, Declared(Kind.QUANTITY, Feature.PICKUPS)] = 0
    pickup_sizes: Annotated[Measures, Declared(Kind.SIZES, Feature.PICKUPS)] = Field(default_factory=dict)
    service: Annotated[Amount, Declared(Kind.DURATION, Feature.NONE)] = 0
    earliest: Annotated[Amount | None, Declared(Kind.OPENING, Feature.WINDOWS)] = None
    latest: Annotated[Amount | None, Declared(Kind.DEADLINE, Feature.WINDOWS)] = None
    finish_by: Annotated[Amount | None, Declared(Kind.DEADLINE, Feature.WINDOWS)] = None
    early_penalty: Annotated[Amount | None, Declared(Kind.COST_PER_TIME, Feature.PENALTIES)] = None
    late_penalty: Annotated[Amount | None, Declared(Kind.COST_PER_TIME, Feature.PENALTIES)] = None
    windows: Annotated[Windows, Declared(Kind.WINDOWS, Feature.SEVERAL_WINDOWS)] = ()
    needs: Annotated[tuple[Id, ...], Declared(Kind.SKILLS, Feature.SKILLS)] = ()
    skip_penalty: Annotated[Amount | None, Declared(Kind.COST, Feature.OPTIONAL)] = None
    source: Annotated[Id | None, Declared(Kind.ID, Feature.SHIPMENTS)] = None
    release: Annotated[Amount | None, Declared(Kind.OPENING, Feature.RELEASES)] = None

    @model_validator(mode="after")
    def _window_starts_before_it_ends(self) -> Self:
        _require_order(self, "earliest", "latest")
        _require_order(self, "earliest", "finish_by")
        for other in ("earliest", "latest", "finish_by", "early_penalty", "late_penalty") if self.windows else ():
            if getattr(self, other) is not None:
                raise InputError(f"cannot stand beside {other}; keep one of the two", ("windows",))
        return self


class Break(Record):
    """A driver's rest. It is not needed on a route that begins at or after `earliest`, or ends by `latest`.

    Fields:
        earliest, latest: It begins between these times.
        duration: How long it takes. It may interrupt driving or waiting, but no service or reload.
    """

    earliest: Amount
    latest: Amount
    duration: Positive

    @model_validator(mode="after")
    def _window_starts_before_it_ends(self) -> Self:
        _require_order(self, "earliest", "latest")
        return self


class VehicleType(Record):
    """A kind of vehicle. Each route uses one vehicle. A limit that is left out does not apply.

    Fields:
        id: Text that no other vehicle type has.
        capacity: The most that it carries, all products together.
        capacities: {measure: limit}, such as {"kg": 900}. Like capacity, it holds on every leg.
        fixed_cost, distance_cost: A route costs the first, plus the second for each unit of distance.
        time_cost: A route also costs this for each unit of its duration.
        count: How many such vehicles there are. Without it, a plan may use any number.
        depot: The id of the only depot that it may leave from. Without it, it may use any.
        max_distance, max_duration: Limits on one route. The duration includes service and waiting.
        overtime_penalty: A cost per unit of time, for which a route may pass max_duration.
        max_stops: The most visits to customers on a route, over all its trips.
        max_trips: How often a route may set out from its depot. It goes back there to reload.
        breaks: [{"earliest": 690, "latest": 810, "duration": 45}, ...], with their windows in order.
        shift_start, shift_end: A route begins no sooner and ends no later.
        speed_factor: Its travel times are divided by this.
        end: The id of the depot where its routes end. Without it, they end where they began.
        returns: With False, a route ends with its last service.
        skills: What it offers to meet customers' needs, such as "tail lift".
        extra: {name: text}, which is only copied to the output.
    """

    id: Annotated[Id, Declared(Kind.ID, Feature.NONE)]
    capacity: Annotated[Amount | None, Declared(Kind.QUANTITY, Feature.CAPACITY)] = None
    capacities: Annotated[Measures, Declared(Kind.CAPACITIES, Feature.MEASURES)] = Field(default_factory=dict)
    fixed_cost: Annotated[Amount, Declared(Kind.COST, Feature.NONE)] = 0
    distance_cost: Annotated[Amount, Declared(Kind.COST_PER_LENGTH, Feature.NONE)] = 1
    time_cost: Annotated[Amount, Declared(Kind.COST_PER_TIME, Feature.TIME_COST)] = 0
    count: Annotated[Count | None, Declared(Kind.COUNT, Feature.COUNT)] = None
    depot: Annotated[Id | None, Declared(Kind.ID, Feature.HOMES)] = None
    max_distance: Annotated[Amount | None, Declared(Kind.LENGTH, Feature.ROUTE_LIMITS)] = None
    max_duration: Annotated[Amount | None, Declared(Kind.DURATION, Feature.ROUTE_LIMITS)] = None
    overtime_penalty: Annotated[Amount | None, Declared(Kind.COST_PER_TIME, Feature.PENALTIES)] = None
    max_stops: Annotated[Count | None, Declared(Kind.COUNT, Feature.MAX_STOPS)] = None
    shift_start: Annotated[Amount | None, Declared(Kind.OPENING, Feature.SHIFTS)] = None
    shift_end: Annotated[Amount | None, Declared(Kind.DEADLINE, Feature.SHIFTS)] = None
    speed_factor: Annotated[SpeedFactor, Declared(Kind.FACTOR, Feature.SPEEDS)] = 1
    end: Annotated[Id | None, Declared(Kind.ID, Feature.ENDS)] = None
    returns: Annotated[bool, Declared(Kind.FLAG, Feature.ENDS)] = True
    skills: Annotated[tuple[Id, ...], Declared(Kind.SKILLS, Feature.SKILLS)] = ()
    max_trips: Annotated[Trips, Declared(Kind.COUNT, Feature.TRIPS)] = 1
    breaks: Annotated[tuple[Break, ...], Declared(Kind.BREAKS, Feature.BREAKS)] = ()
    extra: Annotated[dict[Text, Text], Declared(Kind.TEXT, Feature.NONE)] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _shift_and_end_make_sense(self) -> Self:
        _require_order(self, "shift_start", "shift_end", "shift")
        if self.end is not None and not self.returns:
            raise InputError(f"is '{self.end}', but returns is false; keep one of the two", ("end",))
        return self

    @model_validator(mode="after")
    def _breaks_follow_each_other(self) -> Self:
        if len(self.breaks) > MAX_BREAKS:
            raise InputError(f"has {len(self.breaks)} entries, above the limit of {MAX_BREAKS}", ("breaks",))
        closed = rested = 0.0
        for number, rest in enumerate(self.breaks, 1):
            if rest.earliest < closed:
                fault = f"the window of break {number} starts at {figure(rest.earliest)}"
                before = f"before that of break {number - 1} ends at {figure(closed)}"
                raise InputError(f"must be in order, but {fault}, {before}", ("breaks",))
            if rest.latest < rested:
                fault = f"break {number} must begin by {figure(rest.latest)}"
                raise InputError(f"{fault}, but break {number - 1} cannot end before {figure(rested)}", ("breaks",))
            closed, rested = rest.latest, max(rested, rest.earliest) + rest.duration
        return self


def _not_for_a_source(customer: Customer) -> Iterator[str]:
    """Those of its fields that a source may not have."""
    for field in "demand", "sizes", "pickup", "pickup_sizes":
        goods = getattr(customer, field)
        if any(goods.values()) if isinstance(goods, Mapping) else goods:
            yield field
    yield from (field for field in ("source", "skip_penalty") if getattr(customer, field) is not None)


class Units(Record):
    """What the numbers are counted in. These only label the output: nothing is converted by them.

    Fields:
        distance, time: Such as "km" and "min".
        quantity: Of demands and capacities, such as "pallets". A measure's name is its own unit.
        money: Such as "€".
    """

    distance: Text = ""
    time: Text = ""
    quantity: Text = ""
    money: Text = ""


class ColumnReading(NamedTuple):
    """How a column of a user's table was read."""

    table: str
    title: str
    meaning: str


class Streets(Protocol):
    """The road map that a problem was read with."""

    source: str
    seconds_spent: float  # on fetching the matrices

    def tracks(self, paths: Sequence[Sequence[Place]]) -> Sequence[tuple[np.ndarray, np.ndarray]]:
        """For each path, its line and where that stops for each place, as rows of longitude and latitude."""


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
        date: The day that the times count from, such as "2026-03-02". It is shown in reports.
        units: {"distance": "km", "time": "min", "quantity": "pallets", "money": "€"}, or some of these, for reports.
        format: The version of the file format.

    Beside data frames, `columns={title: field}` says what their columns are, as in `matheur.read`.
    """

    format: Literal["matheur-problem/1"] = "matheur-problem/1"
    name: Text = ""
    split: Split = "none"
    rounding: Rounding = "none"
    speed: Positive | None = None
    clock: bool = False
    date: Annotated[str, BeforeValidator(as_date)] = ""
    units: Units = Units()
    depots: tuple[Depot, ...]
    vehicle_types: tuple[VehicleType, ...]
    customers: tuple[Customer, ...]
    distances: Matrix | None = None
    durations: Matrix | None = None

    _notes: tuple[str, ...] = PrivateAttr(())
    _columns: tuple[ColumnReading, ...] = PrivateAttr(())
    _streets: Streets | None = PrivateAttr(None)

    def __init__(self, /, **fields: Any) -> None:
        reading = None
        if any(hasattr(value, "columns") for value in fields.values()):
            from matheur.sheets.lists.frames import from_frames

            fields = (reading := from_frames(fields)).fields
        for name, limit in ("customers", MAX_CUSTOMERS), ("depots", MAX_DEPOTS), ("vehicle_types", MAX_VEHICLE_TYPES):
            if isinstance(fields.get(name), list | tuple):
                refuse_beyond(len(fields[name]), limit, name)
        super().__init__(**fields)
        if reading:
            reading.explain(self)

    def replace(self, /, **changes: Any) -> "Problem":
        """A copy with some fields changed, validated again."""
        return Problem(**dict(self) | changes)._with_notes(self._notes, self._columns)._with_streets(self._streets)

    def _with_streets(self, streets: Streets | None) -> Self:
        if streets and self.distances is not None and all(place.lat is not None for place in self.places):
            self._streets = streets
        return self

    def _with_notes(self, notes: Iterable[str], columns: Iterable[ColumnReading] = ()) -> Self:
        self._notes += tuple(notes)
        self._columns = self._columns or tuple(columns)
        return self

    @property
    def column_readings(self) -> tuple[ColumnReading, ...]:
        """For a problem from tables, how each column was read: its table, its title and its meaning."""
        return self._columns

    @property
    def notes(self) -> tuple[str, ...]:
        """What a person should know about it, such as the columns that were not used, or a limit without effect."""
        return *self._notes, *self._unmatched_names(), *self._idle_reload_time()

    def _idle_reload_time(self) -> Iterator[str]:
        if any(depot.reload_time for depot in self.depots) and all(v.max_trips == 1 for v in self.vehicle_types):
            yield "a depot has a reload_time, but no vehicle has max_trips above 1, so none reloads"

    def _unmatched_names(self) -> Iterator[str]:
        """They are allowed, but usually misspelt."""
        ordered = {name: None for customer in self.customers for name in customer.sizes | customer.pickup_sizes}
        limited = {name: None for vehicle in self.vehicle_types for name in vehicle.capacities}
        needed = {name: None for customer in self.customers for name in customer.needs}
        offered = {name for vehicle in self.vehicle_types for name in vehicle.skills}
        for opening, noun, names, known in (
            ("no vehicle has a limit on", "measure", ordered, limited),
            ("no order has a size in", "measure", limited, ordered),
            ("no vehicle has", "skill", needed, offered),
        ):
            if unmatched := [name for name in names if name not in known]:
                yield f"{opening} the {named(noun, unmatched)}; is that misspelt?"

    @property
    def places(self) -> tuple[Depot | Customer, ...]:
        """Depots, then customers: the order of the matrices."""
        return self.depots + self.customers

    @property
    def products(self) -> tuple[str, ...] | None:
        """The products in order of first mention, or None where quantities are plain numbers."""
        by_product = [quantity for _, quantity in self._quantities() if isinstance(quantity, Mapping)]
        return tuple({product: None for quantity in by_product for product in quantity}) if by_product else None

    @property
    def measures(self) -> tuple[str, ...]:
        """Those of the orders, the pickups and the vehicles, in order of first mention."""
        listed = [sizes for customer in self.customers for sizes in (customer.sizes, customer.pickup_sizes) if sizes]
        listed += [vehicle.capacities for vehicle in self.vehicle_types]
        return tuple({name: None for names in listed for name in names})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        return all(
            np.array_equal(mine, theirs) if name in ("distances", "durations") else mine == theirs
            for (name, mine), (_, theirs) in zip(self, other, strict=True)
            if name not in ("date", "units")  # they only label the output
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
            for field, name in ("depot", vehicle.depot), ("end", vehicle.end):
                if name is not None and name not in depots:
                    raise InputError(f"unknown depot '{name}'; {suggestion(name, depots)}", (*location, field))
        return self

    @model_validator(mode="after")
    def _each_source_serves_one_customer(self) -> Self:
        shipments = [(i, c.id, c.source) for i, c in enumerate(self.customers) if c.source is not None]
        numbers = {customer.id: i for i, customer in enumerate(self.customers)} if shipments else {}
        served: dict[str, str] = {}
        for i, name, source in shipments:
            location = "customers", i, "source"
            if source not in numbers and any(depot.id == source for depot in self.depots):
                raise InputError(f"must be a customer, but '{source}' is a depot", location)
            if source not in numbers:
                raise InputError(f"unknown customer '{source}'; {suggestion(source, numbers)}", location)
            if source == name:
                raise InputError("must be another customer, not itself", location)
            if (first := served.setdefault(source, name)) != name:
                advice = "list the place once for each order, with ids of its own"
                raise InputError(f"'{source}' is the source of '{first}' already; {advice}", location)
            for field in _not_for_a_source(self.customers[numbers[source]]):
                cause = f"must be left out, since '{source}' is the source of '{name}'"
                raise InputError(cause, ("customers", numbers[source], field))
        return self

    @model_validator(mode="after")
    def _quantities_have_one_form(self) -> Self:
        refuse_beyond(len(self.measures), MAX_MEASURES, "measures")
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
        if on_globe and self._lacks_travel_times():
            advice = "give --speed-kmh, or else durations or --roads"
            raise InputError(f"is needed when places have lat, lon and times; {advice}", ("speed",))
        return self

    def _lacks_travel_times(self) -> bool:
        return self.speed is None and self.durations is None and self._has_times()

    def _has_times(self) -> bool:
        kinds = Kind.OPENING, Kind.DEADLINE, Kind.DURATION, Kind.WINDOWS, Kind.BREAKS
        timed = (field for field in FIELDS if field.kind in kinds or field.feature is Feature.TIME_COST)
        return any(getattr(record, f.name) != f.default for f in timed for record in getattr(self, f.section))


class AwaitingRoads(Problem):
    """A problem as it is read for --roads, which have yet to give its travel times."""

    def _lacks_travel_times(self) -> bool:
        return False
