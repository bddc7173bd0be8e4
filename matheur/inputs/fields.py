"""How a field of a depot, a customer or a vehicle type is declared.

`problem.py` declares each field once, with its kind and its feature. Its place in JSON, its column in the sheets, its
array, its unit at the working scale and the methods that refuse it all follow from that.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, Flag, auto
from math import inf
from typing import Any, NamedTuple

from pydantic import BaseModel


class Kind(Enum):
    ID = auto()
    TEXT = auto()
    COORDINATE = auto()
    COUNT = auto()
    OPENING = auto()  # a moment before which something may not happen
    DEADLINE = auto()  # and one after which it may not
    DURATION = auto()
    LENGTH = auto()
    QUANTITY = auto()  # of all products together
    GOODS = auto()  # a quantity, or one for each product
    COST = auto()
    COST_PER_LENGTH = auto()
    COST_PER_TIME = auto()
    FACTOR = auto()
    FLAG = auto()
    SIZES = auto()  # {measure: amount}
    CAPACITIES = auto()  # {measure: limit}
    SKILLS = auto()
    WINDOWS = auto()
    BREAKS = auto()


_WITHOUT_ARRAY = Kind.ID, Kind.TEXT, Kind.COORDINATE, Kind.FLAG, Kind.SKILLS, Kind.WINDOWS, Kind.BREAKS


class Feature(Flag):
    """Something that a problem asks for, and that a method may be unable to honour."""

    NONE = 0  # every method honours it
    DEPOTS = auto()
    VEHICLE_TYPES = auto()
    CAPACITY = auto()
    COUNT = auto()
    HOMES = auto()
    ROUTE_LIMITS = auto()
    DURATIONS = auto()
    WINDOWS = auto()
    PENALTIES = auto()
    SUPPLY = auto()
    WHOLE_ORDERS = auto()
    WHOLE_PRODUCTS = auto()
    SPLIT_ORDERS = auto()
    SPLIT_PRODUCTS = auto()
    MEASURES = auto()
    PICKUPS = auto()
    SEVERAL_WINDOWS = auto()
    SKILLS = auto()
    OPTIONAL = auto()
    MAX_STOPS = auto()
    SHIFTS = auto()
    TIME_COST = auto()
    SPEEDS = auto()
    ENDS = auto()
    TRIPS = auto()
    RELEASES = auto()
    BREAKS = auto()
    SHIPMENTS = auto()

    FLEET = DEPOTS | VEHICLE_TYPES | COUNT | HOMES | ROUTE_LIMITS | DURATIONS


@dataclass(frozen=True)
class Declared:
    """Goes into the annotation of a field."""

    kind: Kind
    feature: Feature
    array: str = ""  # its name in ProblemArrays, if not the field's own


class DeclaredField(NamedTuple):
    section: str  # customers, depots or vehicle_types
    name: str
    default: Any
    kind: Kind
    feature: Feature
    array: str  # empty if it has none
    absent: float  # the array's value where the field is left out: its default, or else no limit


def declared_fields(section: str, record: type[BaseModel]) -> Iterator[DeclaredField]:
    for name, field in record.model_fields.items():
        declared = next((note for note in field.metadata if isinstance(note, Declared)), None)
        if declared is None:
            raise TypeError(f"{record.__name__}.{name} needs Declared(kind, feature) in its annotation")
        default = field.get_default(call_default_factory=True)
        array = "" if declared.kind in _WITHOUT_ARRAY else declared.array or name
        no_limit = 0 if declared.kind in (Kind.OPENING, Kind.SIZES) else inf
        absent = default if isinstance(default, int | float) else no_limit
        yield DeclaredField(section, name, default, declared.kind, declared.feature, array, absent)
