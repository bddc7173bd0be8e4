"""What a problem asks of a method. A method that cannot give all of it refuses the problem."""

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.inputs.errors import InputError, listing
from matheur.inputs.fields import DeclaredField, Feature
from matheur.problem import FIELDS

EVERYTHING = ~Feature(0)
SPLITS = Feature.WHOLE_PRODUCTS | Feature.SPLIT_ORDERS | Feature.SPLIT_PRODUCTS
# The fields of the papers, spelt out so that whatever claims them still refuses a new one.
CLASSIC = Feature.FLEET | Feature.CAPACITY | Feature.WINDOWS | Feature.PENALTIES | Feature.SUPPLY
CLASSIC |= Feature.WHOLE_ORDERS | SPLITS
RICH = EVERYTHING & ~CLASSIC
DAY = Feature.TRIPS | Feature.RELEASES | Feature.BREAKS | Feature.SHIPMENTS  # they tie the stops of a route together
FLEET_MIX = Feature.DEPOTS | Feature.VEHICLE_TYPES | Feature.CAPACITY | Feature.ROUTE_LIMITS | Feature.WHOLE_ORDERS

_WORDS = {  # any other feature is told by the names of its fields
    Feature.DEPOTS: "several depots",
    Feature.VEHICLE_TYPES: "several vehicle types",
    Feature.CAPACITY: "a vehicle's capacity",
    Feature.COUNT: "a count of vehicles",
    Feature.HOMES: "a vehicle type's depot",
    Feature.DURATIONS: "max_duration with a matrix of durations",
    Feature.SUPPLY: "a depot's stock or capacity",
    Feature.TRIPS: "max_trips",
    Feature.WHOLE_ORDERS: "split 'none'",
    Feature.WHOLE_PRODUCTS: "split 'by_product'",
    Feature.SPLIT_ORDERS: "split 'any'",
    Feature.SPLIT_PRODUCTS: "several products in split orders",
}


def features_of(arrays: ProblemArrays) -> Feature:
    """Those of the fields that are set, and those of the problem's shape. A limit out of all reach asks nothing."""
    split, several_depots = arrays.problem.split, len(arrays.depots) > 1
    present = {field.feature: True for field in FIELDS if field.feature and field.array and _is_set(arrays, field)}
    loads = arrays.quantity.sum() + arrays.pickup.sum() + arrays.shipped.sum()
    present |= {
        Feature.CAPACITY: bool((arrays.capacity < loads).any()),
        Feature.MEASURES: Feature.MEASURES in present or bool(arrays.has_sizes.any()),
        Feature.SKILLS: not arrays.meets_needs.all(),
        Feature.SEVERAL_WINDOWS: arrays.closed_from.size > 0,
        Feature.TRIPS: arrays.may_reload,
        Feature.BREAKS: bool(arrays.break_earliest.any()),
        Feature.SHIPMENTS: arrays.has_shipments,
        Feature.ENDS: bool(arrays.ends_elsewhere.any()),
        Feature.COUNT: bool((arrays.count < (len(arrays.customers) if split == "none" else np.inf)).any()),
        Feature.HOMES: several_depots and bool((arrays.home >= 0).any()),
        Feature.DEPOTS: several_depots,
        Feature.VEHICLE_TYPES: len(arrays.vehicles) > 1,
        Feature.DURATIONS: arrays.problem.durations is not None and bool(np.isfinite(arrays.max_duration).any()),
        Feature.WHOLE_ORDERS: split == "none",
        Feature.WHOLE_PRODUCTS: split == "by_product",
        Feature.SPLIT_ORDERS: split == "any",
        Feature.SPLIT_PRODUCTS: split != "none" and arrays.demand.shape[1] > 1,
    }
    return Feature(sum(feature.value for feature, is_there in present.items() if is_there))


def _is_set(arrays: ProblemArrays, field: DeclaredField) -> bool:
    """By its array, since presolve may have dropped a limit."""
    first, count = len(arrays.depots) * (field.section == "customers"), len(getattr(arrays.problem, field.section))
    return bool((getattr(arrays, field.array)[first : first + count] != field.absent).any())


def is_whole_day(arrays: ProblemArrays) -> bool:
    return bool(features_of(arrays) & DAY)


def has_timetable(arrays: ProblemArrays) -> bool:
    """Whether it matters when a route is driven, and not only how long that takes."""
    return bool(features_of(arrays) & (Feature.WINDOWS | Feature.SHIFTS | Feature.RELEASES | Feature.BREAKS))


def able(arrays: ProblemArrays, abilities: dict[str, Feature]) -> list[str]:
    asked = features_of(arrays)
    return [name for name, offered in abilities.items() if asked in offered]


def require_ability(arrays: ProblemArrays, kind: str, name: str, abilities: dict[str, Feature]) -> None:
    if lacking := features_of(arrays) & ~abilities[name]:
        others = able(arrays, abilities)
        advice = f"; {listing(others)} can" if others else ""
        raise InputError(f"the {kind} '{name}' cannot honour {', nor '.join(map(_in_words, lacking))}{advice}")


def _in_words(feature: Feature) -> str:
    names = [field.name for field in FIELDS if field.feature == feature]
    if feature == Feature.WINDOWS:
        return f"time windows ({', '.join(names)})"
    return _WORDS.get(feature) or " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
