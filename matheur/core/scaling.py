"""The working scale. Solvers have absolute tolerances, so no method sees the problem in the user's own units.

Units are powers of ten, chosen so that a typical leg is about 50 long, lasts about as long, and costs about as much.
The same problem in other units then gives the same working arrays, and so the same plan.
"""

from collections.abc import Sequence
from math import inf, log10
from typing import Any

import numpy as np

from matheur.core.arrays import ProblemArrays, Units
from matheur.core.field_arrays import ARRAYS
from matheur.core.fleet import with_own_vehicles, with_stand_ins
from matheur.core.repeats import map_once_each
from matheur.core.run import Outcome
from matheur.core.tours import Tour
from matheur.inputs.fields import Kind

TYPICAL_LEG = 50  # as in the papers' instances, for which their parameters were set
TYPICAL_ORDER = 15
SAMPLED_PLACES = 64


def at_working_scale(arrays: ProblemArrays) -> ProblemArrays:
    return in_units(arrays, units_for(arrays))


def units_for(arrays: ProblemArrays) -> Units:
    length, time = _typical_leg(arrays)
    return Units(
        cost=_unit_for(_typical_cost(arrays, length, time), TYPICAL_LEG),
        length=_unit_for(length, TYPICAL_LEG),
        time=_unit_for(time, TYPICAL_LEG),
        load=_load_unit(arrays),
        epoch=arrays.first_opening,
    )


def in_units(arrays: ProblemArrays, units: Units) -> ProblemArrays:
    """`arrays` are in the problem's own."""
    noise, scaled = _noise_of_timestamps(arrays, units.epoch), {}
    for name, field in ARRAYS.items():
        values = getattr(arrays, name)
        if field.kind is Kind.OPENING:
            values = np.maximum(0, values - units.epoch)
        elif field.kind is Kind.DEADLINE:
            values = values - units.epoch + noise
        scaled[name] = _divided(values, units.of(field.kind))
    scaled["early_penalty"] = np.where(scaled["earliest"] > 0, scaled["early_penalty"], inf)
    return arrays.changed(
        units=units,
        speed=_divided(arrays.speed, units.length / units.time),
        distances=_matrix_divided(arrays.distances, units.length),
        durations=_matrix_divided(arrays.durations, units.time),
        **scaled,
    )


def scaled_tours(working: ProblemArrays, tours: Sequence[Tour]) -> list[Tour]:
    """From the problem's units and vehicle types to those of `working`."""
    unit, tours = working.units.load, with_stand_ins(working, tours)
    return list(tours) if unit == 1 else [tour._replace(amounts=_divided(tour.amounts, unit)) for tour in tours]


def unscaled_tours(working: ProblemArrays, tours: Sequence[Tour]) -> Sequence[Tour]:
    """From the units and vehicle types of `working` to the problem's."""
    tours = with_own_vehicles(working, tours)
    if working.units.load == 1:
        return tours
    return map_once_each(lambda tour: tour._replace(amounts=_unscaled_amounts(working, tour)), tours)


def unscaled_outcome(working: ProblemArrays, outcome: Outcome) -> Outcome:
    tours = None if outcome.tours is None else unscaled_tours(working, outcome.tours)
    return outcome._replace(tours=tours, bound=outcome.bound._replace(value=outcome.bound.value * working.units.cost))


def _unscaled_amounts(working: ProblemArrays, tour: Tour) -> np.ndarray:
    stops, amounts = list(tour.stops), _divided(tour.amounts, 1 / working.units.load)
    amounts = np.round(amounts) if working.whole_units else amounts
    return np.where(tour.amounts == working.demand[stops], working.original.demand[stops], amounts)


def _typical_leg(arrays: ProblemArrays) -> tuple[float, float]:
    """Its length and its time, or 0."""
    places = np.unique(np.linspace(0, len(arrays.ids) - 1, SAMPLED_PLACES).astype(int))
    lengths, times = (legs[places[:, None] != places] for legs in arrays.travel(places[:, None], places))
    spans = np.concatenate([arrays.service, arrays.max_duration, arrays.latest - arrays.first_opening])
    return _median(lengths), _median(times) or _median(spans)


def _typical_cost(arrays: ProblemArrays, length: float, time: float) -> float:
    """With the cheapest vehicle, since a cost that is small beside the unit would drown in the tolerances."""
    by_vehicle = arrays.fixed_cost / 10 + arrays.distance_cost * length + arrays.time_cost * time
    costs = by_vehicle[arrays.active_vehicles]
    if not costs.all():
        costs = np.concatenate([costs, arrays.soft_penalties * time, arrays.skip_penalty[arrays.optional]])
    return float(costs[costs > 0].min()) if costs.any() else 0


def _load_unit(arrays: ProblemArrays) -> float:
    if not arrays.whole_units:
        return _unit_for(_median(arrays.quantity + arrays.pickup + arrays.shipped), TYPICAL_ORDER)
    if arrays.problem.split == "any" and not arrays.loads.is_plain:  # any whole number may be what just fits
        return 1
    # Whole numbers must stay whole, so only their common zeros go.
    loads = np.concatenate([arrays.demand.ravel(), arrays.supply.ravel(), arrays.capacity])
    divisor, unit = int(np.gcd.reduce(loads[loads < inf].astype(np.int64))), 1
    while divisor and divisor % (10 * unit) == 0:
        unit *= 10
    return unit


def _median(values: np.ndarray) -> float:
    """Of those that are positive and finite; the lower of two."""
    values = np.sort(values[(values > 0) & (values < inf)])
    return float(values[(len(values) - 1) // 2]) if len(values) else 0


def _unit_for(typical: float, wanted: float) -> float:
    return 10.0 ** min(100, max(-100, round(log10(typical) - log10(wanted)))) if typical else 1


def _noise_of_timestamps(arrays: ProblemArrays, epoch: float) -> float:
    """A float holds 1,700,000,000.1 only to 1e-7, and that error stays when the epoch is taken off."""
    moments = np.append(arrays.values_of(Kind.OPENING), arrays.values_of(Kind.DEADLINE))
    return 0 if (moments[moments < inf] % 1 == 0).all() or not epoch else 2 * float(np.spacing(epoch))


def _divided(values: Any, unit: float) -> Any:
    """By a power of ten, and without the noise that this brings: 3e-7 in units of 1e-7 is 3."""
    if unit == 1:
        return values
    values = np.asarray(values / unit, float)
    with np.errstate(all="ignore"):
        shift = 10.0 ** (11 - np.floor(np.log10(np.abs(values))))
        short = np.round(values * shift) / shift
        return np.where(np.abs(short - values) <= 4 * np.spacing(np.abs(values)), short, values)[()]


def _matrix_divided(matrix: np.ndarray | None, unit: float) -> np.ndarray | None:
    if matrix is None or unit == 1:
        return matrix
    return _divided(matrix, unit) if len(matrix) <= SAMPLED_PLACES else matrix / unit
