"""A route class with its two resources, as the labelling sees it from either end."""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.ascent.resources import Resource
from matheur.bounds.ascent.route_classes import RouteClass
from matheur.bounds.ascent.state import MANY_LEVELS, Direction, new_stations
from matheur.core.arrays import ProblemArrays
from matheur.core.courses import ways_to

NOISE = 1e-7  # of a level, in adding up the same times in another order


class Passage(NamedTuple):
    """By place, the resource after a visit: its window, a gap in that, and its value straight from the start."""

    low: np.ndarray
    high: np.ndarray
    gap: tuple[np.ndarray, np.ndarray]
    direct: np.ndarray


def direction_of(
    arrays: ProblemArrays, routes: RouteClass, main: Resource, second: Resource, backward: bool
) -> Direction:
    vehicle, course, everyone = routes.vehicle, routes.course, np.arange(len(arrays.ids))
    legs = ways_to(arrays, course.end) if backward else arrays.travel(course.depot, everyone)
    distance, time = np.nan_to_num(legs, posinf=0)
    stations = new_stations(len(everyone))
    stations["is_open"] = arrays.qualified(everyone, vehicle) & (everyone >= len(arrays.depots))
    stations["is_open"][course.depot] = arrays.max_trips[vehicle] > 1 and not routes.is_trip
    stations["size"], stations["amount"] = main.amounts, second.amounts
    _set_levels(stations, _passage(main, distance, time, backward))
    low, high, _, direct = _passage(second, distance, time, backward)
    stations["second_low"], stations["second_high"], stations["start_second"] = low, high, np.minimum(direct, high)
    missed = np.multiply(second.penalty, direct - high, where=direct > high, out=np.zeros(len(low)))
    cost = arrays.distance_cost[vehicle] * distance + missed
    stations["start_cost"] = np.where((legs[0] < inf) & (everyone >= len(arrays.depots)), cost, inf)
    stations["start_time"] = time
    return Direction(
        stations=stations,
        backward=backward,
        distance_cost=arrays.distance_cost[vehicle],
        levels_per_time=main.per_time,
        main_end=main.end + NOISE,
        second_per_distance=second.per_distance,
        second_per_time=second.per_time,
        second_end=second.mirror,
        second_penalty=second.penalty,
        emptied_at_depot=second.is_load,
    )


def set_prices(arrays: ProblemArrays, direction: Direction, prices: np.ndarray, driving_cost: float) -> None:
    direction.stations["price"], direction.driving_cost = prices, driving_cost
    direction.least_rate = direction.distance_cost + driving_cost / arrays.speed * (arrays.durations is None)


def _set_levels(stations: np.ndarray, passage: Passage) -> None:
    def level(value: np.ndarray) -> np.ndarray:
        return np.floor(np.clip(value, -1, MANY_LEVELS))

    closing, reopening, start = level(passage.gap[0] + NOISE), level(passage.gap[1]), level(passage.direct)
    stations["first_level"], stations["last_level"] = level(passage.low), level(passage.high + NOISE)
    stations["closing_level"], stations["reopening_level"] = closing, reopening
    stations["start_level"] = np.where((closing < start) & (start < reopening), reopening, start)


def _passage(resource: Resource, distance: np.ndarray, time: np.ndarray, backward: bool) -> Passage:
    """In the mirror, the resource is how far before the end a visit must begin."""
    amounts, nothing = resource.amounts, np.zeros(len(distance))
    earliest = np.maximum(resource.earliest, resource.start) + nothing
    latest = np.minimum(resource.latest, resource.end - amounts)
    if resource.penalty < inf:
        latest = np.maximum(earliest, latest)
    closing, reopening = (end + nothing for end in resource.gap)
    way = resource.per_distance * distance + resource.per_time * time + amounts
    if backward:
        low, mirror = resource.mirror - latest, resource.mirror
        gap = mirror - reopening, mirror - closing
        return Passage(low, mirror - earliest, gap, np.maximum(low, mirror - resource.end + way))
    low, gap = earliest + amounts, (closing + amounts, reopening + amounts)
    return Passage(low, latest + amounts, gap, np.maximum(low, resource.start + way))
