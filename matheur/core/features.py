"""What a problem asks of a method. A method that cannot give all of it refuses the problem."""

from enum import Flag, auto

import numpy as np

from matheur.core.arrays import Tables
from matheur.inputs.errors import InputError, listing


class Feature(Flag):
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

    FLEET = DEPOTS | VEHICLE_TYPES | COUNT | HOMES | ROUTE_LIMITS | DURATIONS


EVERYTHING = ~Feature(0)
FLEET_MIX = Feature.DEPOTS | Feature.VEHICLE_TYPES | Feature.CAPACITY | Feature.ROUTE_LIMITS | Feature.WHOLE_ORDERS

_WORDS = {
    Feature.DEPOTS: "several depots",
    Feature.VEHICLE_TYPES: "several vehicle types",
    Feature.CAPACITY: "a vehicle's capacity",
    Feature.COUNT: "a count of vehicles",
    Feature.HOMES: "a vehicle type's depot",
    Feature.DURATIONS: "max_duration with a matrix of durations",
    Feature.ROUTE_LIMITS: "max_distance or max_duration",
    Feature.WINDOWS: "time windows (earliest, latest, finish_by, close)",
    Feature.PENALTIES: "early_penalty, late_penalty or overtime_penalty",
    Feature.SUPPLY: "a depot's stock or capacity",
    Feature.WHOLE_ORDERS: "split 'none'",
    Feature.WHOLE_PRODUCTS: "split 'by_product'",
    Feature.SPLIT_ORDERS: "split 'any'",
    Feature.SPLIT_PRODUCTS: "several products in split orders",
}


def features_of(tables: Tables) -> Feature:
    """A limit that no plan can reach asks nothing."""
    split = tables.problem.split
    most_routes = len(tables.customers) if split == "none" else np.inf
    present = {
        Feature.DEPOTS: len(tables.depots) > 1,
        Feature.VEHICLE_TYPES: len(tables.vehicles) > 1,
        Feature.CAPACITY: (tables.capacity < tables.size.sum()).any(),
        Feature.COUNT: (tables.count < most_routes).any(),
        Feature.HOMES: len(tables.depots) > 1 and any(vehicle.depot for vehicle in tables.problem.vehicle_types),
        Feature.DURATIONS: tables.problem.durations is not None and np.isfinite(tables.max_duration).any(),
        Feature.ROUTE_LIMITS: np.isfinite([tables.max_distance, tables.max_duration]).any(),
        Feature.WINDOWS: np.isfinite(tables.latest).any() or tables.earliest[tables.customers].any(),
        Feature.PENALTIES: tables.soft_times,
        Feature.SUPPLY: tables.limited_supply,
        Feature.WHOLE_ORDERS: split == "none",
        Feature.WHOLE_PRODUCTS: split == "by_product",
        Feature.SPLIT_ORDERS: split == "any",
        Feature.SPLIT_PRODUCTS: split != "none" and tables.demand.shape[1] > 1,
    }
    return Feature(sum(feature.value for feature, is_there in present.items() if is_there))


def able(tables: Tables, abilities: dict[str, Feature]) -> list[str]:
    asked = features_of(tables)
    return [name for name, offered in abilities.items() if asked in offered]


def require_ability(tables: Tables, kind: str, name: str, abilities: dict[str, Feature]) -> None:
    if lacking := features_of(tables) & ~abilities[name]:
        others = able(tables, abilities)
        advice = f"; {listing(others)} can" if others else ""
        raise InputError(f"the {kind} '{name}' cannot honour {', nor '.join(_WORDS[f] for f in lacking)}{advice}")
