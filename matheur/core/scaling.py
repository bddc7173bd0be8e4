"""The working scale. Solvers have absolute tolerances, so no method sees the problem in the user's own units.

Units are powers of ten, chosen so that a typical leg is about 50 long, lasts about as long, and costs about as much.
The same problem in other units then gives the same working tables, and so the same plan.
"""

from collections.abc import Sequence
from math import inf, log10
from typing import Any

import numpy as np

from matheur.core.arrays import Tables, Units
from matheur.core.repeats import map_once_each
from matheur.core.run import Outcome
from matheur.core.tours import Tour

TYPICAL_LEG = 50  # as in the papers' instances, for which their parameters were set
TYPICAL_ORDER = 15
SAMPLED_PLACES = 64


def at_working_scale(tables: Tables) -> Tables:
    return in_units(tables, units_for(tables))


def units_for(tables: Tables) -> Units:
    length, time = _typical_leg(tables)
    return Units(
        cost=_unit_for(_typical_cost(tables, length, time), TYPICAL_LEG),
        length=_unit_for(length, TYPICAL_LEG),
        time=_unit_for(time, TYPICAL_LEG),
        load=_load_unit(tables),
        epoch=tables.first_opening,
    )


def in_units(tables: Tables, units: Units) -> Tables:
    """`tables` are in the problem's own."""
    earliest, per_time = np.maximum(0, tables.earliest - units.epoch), units.cost / units.time
    unit_of = {"fixed_cost": units.cost, "distance_cost": units.cost / units.length}
    unit_of |= {"max_distance": units.length, "speed": units.length / units.time}
    unit_of |= {"service": units.time, "max_duration": units.time}
    unit_of |= {"late_penalty": per_time, "overtime_penalty": per_time}
    unit_of |= dict.fromkeys(["demand", "stock", "depot_capacity", "capacity"], units.load)
    return tables.changed(
        units=units,
        earliest=_divided(earliest, units.time),
        latest=_divided(tables.latest - units.epoch + _noise_of_timestamps(tables, units.epoch), units.time),
        early_penalty=np.where(earliest > 0, _divided(tables.early_penalty, per_time), inf),
        distances=_matrix_divided(tables.distances, units.length),
        durations=_matrix_divided(tables.durations, units.time),
        **{name: _divided(getattr(tables, name), unit) for name, unit in unit_of.items()},
    )


def scaled_tours(working: Tables, tours: Sequence[Tour]) -> list[Tour]:
    """From the problem's units to those of `working`."""
    unit = working.units.load
    return list(tours) if unit == 1 else [tour._replace(amounts=_divided(tour.amounts, unit)) for tour in tours]


def unscaled_tours(working: Tables, tours: Sequence[Tour]) -> Sequence[Tour]:
    """From the units of `working` to the problem's."""
    if working.units.load == 1:
        return tours
    return map_once_each(lambda tour: tour._replace(amounts=_unscaled_amounts(working, tour)), tours)


def unscaled_outcome(working: Tables, outcome: Outcome) -> Outcome:
    tours = None if outcome.tours is None else unscaled_tours(working, outcome.tours)
    return outcome._replace(tours=tours, bound=outcome.bound._replace(value=outcome.bound.value * working.units.cost))


def _unscaled_amounts(working: Tables, tour: Tour) -> np.ndarray:
    stops, amounts = list(tour.stops), _divided(tour.amounts, 1 / working.units.load)
    amounts = np.round(amounts) if working.whole_units else amounts
    return np.where(tour.amounts == working.demand[stops], working.as_given.demand[stops], amounts)


def _typical_leg(tables: Tables) -> tuple[float, float]:
    """Its length and its time, or 0."""
    places = np.unique(np.linspace(0, len(tables.ids) - 1, SAMPLED_PLACES).astype(int))
    lengths, times = (legs[places[:, None] != places] for legs in tables.travel(places[:, None], places))
    spans = np.concatenate([tables.service, tables.max_duration, tables.latest - tables.first_opening])
    return _median(lengths), _median(times) or _median(spans)


def _typical_cost(tables: Tables, length: float, time: float) -> float:
    """With the cheapest vehicle, since a cost that is small beside the unit would drown in the tolerances."""
    by_vehicle = (tables.fixed_cost / 10 + tables.distance_cost * length)[tables.active_vehicles]
    costs = by_vehicle if by_vehicle.all() else np.append(by_vehicle, tables.prices * time)
    return float(costs[costs > 0].min()) if costs.any() else 0


def _load_unit(tables: Tables) -> float:
    if not tables.whole_units:
        return _unit_for(_median(tables.size), TYPICAL_ORDER)
    # Whole numbers must stay whole, so only their common zeros go.
    loads = np.concatenate([tables.demand.ravel(), tables.supply.ravel(), tables.capacity])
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


def _noise_of_timestamps(tables: Tables, epoch: float) -> float:
    """A float holds 1,700,000,000.1 only to 1e-7, and that error stays when the epoch is taken off."""
    moments = np.concatenate([tables.earliest, tables.latest[tables.latest < inf]])
    return 0 if (moments % 1 == 0).all() or not epoch else 2 * float(np.spacing(epoch))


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
