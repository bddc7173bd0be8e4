"""Which two resources the relaxed labelling keeps for each class of routes. The other limits are left to side rows."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.ascent.resources import (
    Resource,
    backhauls_in_levels,
    clock_in_levels,
    clock_of,
    distance_of,
    load_in_levels,
    loads_of,
)
from matheur.bounds.ascent.route_classes import RouteClass, route_classes, trip_classes
from matheur.bounds.rows import all_customers
from matheur.core.arrays import ProblemArrays
from matheur.core.features import has_timetable
from matheur.core.tours import Tour
from matheur.kernels.problem import KernelProblem

AS_TIGHT = 1.3  # of two loads that differ by less than this factor, the one with fewer levels is the main resource


class Choice(NamedTuple):
    classes: Sequence[RouteClass]  # one labelling serves them all
    main: Resource  # in levels
    second: Resource


def by_load(arrays: ProblemArrays) -> list[Choice]:
    """For single trips. There are none if a route could be too long for that."""
    choices = [_by_load(arrays, classes) for classes in trip_classes(arrays)]
    return [choice for choice in choices if choice] if all(choices) else []


def _by_load(arrays: ProblemArrays, classes: Sequence[RouteClass]) -> Choice | None:
    loads = loads_of(arrays, classes[0].vehicle)
    if arrays.has_backhauls and (both := backhauls_in_levels(arrays, loads)):
        return Choice(classes, both, _second(arrays, classes[0], [load for load in loads if not load.is_load]))
    tight = [load for load in loads if load.share <= AS_TIGHT * loads[0].share]
    counted = [(load, levels) for load in tight if (levels := load_in_levels(load, all_customers(arrays)))]
    if not counted:
        return None
    load, main = min(counted, key=lambda pair: pair[1].end)
    return Choice(classes, main, _second(arrays, classes[0], [other for other in loads if other is not load]))


def _second(arrays: ProblemArrays, routes: RouteClass, loads: Sequence[Resource]) -> Resource:
    clock = clock_of(arrays, routes, soft=True)
    if has_timetable(arrays) or clock.end < inf:
        return clock
    if arrays.max_distance[routes.vehicle] < inf:
        return distance_of(arrays, routes.vehicle)
    return loads[0] if loads and loads[0].share < 1 else _nothing(arrays)


def by_time(arrays: ProblemArrays, problem: KernelProblem) -> list[Choice]:
    """There are none if a route could be too long for that, or a visit too short."""
    choices, shortest_legs = [], _shortest_legs(arrays, problem)
    for routes in route_classes(arrays):
        main = clock_in_levels(arrays, clock_of(arrays, routes, soft=False), shortest_legs)
        # Without reloads, the few labels are better spent on ruling out cycles.
        second = loads_of(arrays, routes.vehicle)[0] if arrays.max_trips[routes.vehicle] > 1 else _nothing(arrays)
        if main is None:
            return []
        choices.append(Choice([routes], main, second))
    return choices


def _nothing(arrays: ProblemArrays) -> Resource:
    return Resource(np.zeros(len(arrays.ids)), 0)


def _shortest_legs(arrays: ProblemArrays, problem: KernelProblem) -> np.ndarray:
    """By place: the least time between it and another stop, in either direction."""
    everyone = np.arange(len(arrays.ids))[:, None]
    others = problem.nearest[:, 1:2] if arrays.durations is None else np.array([arrays.customers])
    if arrays.may_reload:
        others = np.hstack([others, np.tile(arrays.depots, (len(others), 1))])
    times = np.minimum(arrays.travel(everyone, others)[1], arrays.travel(others, everyone)[1])
    return np.min(times, axis=1, where=everyone != others, initial=inf)


def cells_of(arrays: ProblemArrays, choices: Sequence[Choice]) -> float:
    """How many pairs of a place and a level one pricing fills."""
    spans = (np.clip(main.latest, 0, main.end) - np.clip(main.earliest, 0, main.end) + 1 for _, main, _ in choices)
    return float(sum(np.broadcast_to(span, len(arrays.ids)).sum() for span in spans))


def fullness(arrays: ProblemArrays, tours: Sequence[Tour]) -> float:
    """Of single trips, on average, each in the load that fills it most."""
    loads = {vehicle: loads_of(arrays, vehicle) for vehicle in {tour.vehicle for tour in tours}}
    shares = [max(load.amounts[list(t.stops)].sum() / load.end for load in loads[t.vehicle]) for t in tours]
    return float(np.mean(shares)) if tours else 1.0
