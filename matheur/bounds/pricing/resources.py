"""What a base's routes use up, as the labelling sees it: resources, each with a window at every place.

A customer's size and service lie half on the arc in and half on the arc out. A problem with symmetric distances and
no windows then looks the same from both ends, which halves the work.
"""

from collections.abc import Callable, Hashable, Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.load_limits import STOPS, load_limits
from matheur.bounds.pricing.hours import needs_timing
from matheur.bounds.rows import all_customers
from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.features import features_of, has_timetable
from matheur.core.graph import Graph
from matheur.inputs.fields import Feature
from matheur.partitioning.columns import Columns

Base = tuple[int, int]

MOST_ACTIVE = 2  # a label has room for so many beside the main one


class Resource(NamedTuple):
    name: Hashable  # bases share it if they share the steps
    steps: Callable[[], np.ndarray]  # by arc; there may be too many bases to keep them
    low: np.ndarray  # by place
    high: np.ndarray  # at the depot, the end of the resource
    total: float = inf  # of a load: what all routes of a plan use together

    def stops_allowed(self, depot: int, first: int) -> float:
        """Roughly how many customers the resource lets onto a route; infinite if it cannot order the labels."""
        steps = self.steps()[first:, first:] + np.diag(np.full(len(self.low) - first, inf))
        least = steps.min(axis=1)[np.isfinite(steps).any(axis=1)]
        return (self.high[depot] - self.low[depot]) / least.mean() if len(least) and least.min() > 0 else inf

    def is_overrun(self, routes: Columns) -> np.ndarray:
        """By route of its base."""
        (origins, targets), firsts = routes.arcs, routes.start + np.arange(len(routes))
        steps, used, overrun = self.steps()[origins, targets], self.low[routes.depot], np.zeros(len(routes), bool)
        for position in range(routes.size.max(initial=0) + 1):
            going = np.flatnonzero(routes.size >= position)
            arcs = firsts[going] + position
            used[going] = np.maximum(self.low[targets[arcs]], used[going] + steps[arcs])
            overrun[going] |= used[going] > self.high[targets[arcs]]
        return overrun


class Resources:
    """Labels are taken in the order of the main one. Another is dormant until routes are seen to overrun it."""

    def __init__(self, graph: Graph, base: Base, rough: bool) -> None:
        """Rough labels have no timing. A load is then the main one, and time counts only if there are deadlines."""
        arrays, (depot, vehicle), first = graph.arrays, base, len(graph.arrays.depots)
        loads = [_load(arrays, *limit) for limit in load_limits(arrays, vehicle) if limit.share < 1]
        lengths, timed = _lengths(graph, base), needs_timing(arrays) and not rough
        times = _times(graph, base) if _has_deadlines(arrays) or not rough else []
        self.main = loads[0] if loads else _load(arrays, STOPS, _stops(arrays), inf)
        if not rough and times + lengths and (has_timetable(arrays) or not loads):
            rival, by_load = (times + lengths)[0], _shortening(arrays, timed) * self.main.stops_allowed(depot, first)
            self.main = rival if rival.stops_allowed(depot, first) < by_load else self.main
        # A label's timing does the work of the other resources of time.
        others = (*loads[:1], *([] if timed else times), *lengths, *loads[1:])
        self.dormant, self.active = [other for other in others if other is not self.main], list[Resource]()
        # Whether labels can tell if a route may be driven, its load apart.
        self.exact = not features_of(arrays) & (Feature.PICKUPS | Feature.MEASURES) and len(self.dormant) <= MOST_ACTIVE

    def stops_by_load(self, depot: int, customers: int) -> float:
        """How many average customers fill a vehicle; infinite if the main resource is no load."""
        return customers * self.main.high[depot] / self.main.total if self.main.total < inf else inf

    def activate_against(self, routes: Columns) -> bool:
        """False if no dormant resource rules out any of these routes of the base, or no label has room for it."""
        overruns = [resource.is_overrun(routes).sum() for resource in self.dormant]
        if is_needed := (len(self.active) < MOST_ACTIVE and any(overruns)):
            self.active.append(self.dormant.pop(int(np.argmax(overruns))))
        return is_needed


def by_base(routes: Columns) -> Iterator[tuple[Base, np.ndarray]]:
    """With the numbers of its routes."""
    for depot, vehicle in sorted(set(zip(routes.depot.tolist(), routes.vehicle.tolist(), strict=True))):
        yield (depot, vehicle), np.flatnonzero((routes.depot == depot) & (routes.vehicle == vehicle))


def are_symmetric(graph: Graph, resources: dict[Base, Resources]) -> bool:
    """Whether each route can be reversed, at the same cost."""
    arrays = graph.arrays
    if arrays.ends_elsewhere.any() or arrays.time_cost.any():  # arcs then pay for the service before them
        return False
    used = [(depot, each) for (depot, _), own in resources.items() for each in (own.main, *own.dormant)]
    steps = (resource.steps() for resource in {resource.name: resource for _, resource in used}.values())
    return (
        np.array_equal(graph.distance, graph.distance.T)
        and all(np.allclose(each.low + each.high, each.high[depot], rtol=1e-14, atol=0) for depot, each in used)
        and all(np.allclose(table, table.T, rtol=1e-14, atol=0) for table in steps)
    )


def _has_deadlines(arrays: ProblemArrays) -> bool:
    return bool(np.isfinite(arrays.hard_latest[len(arrays.depots) :]).any())


def _shortening(arrays: ProblemArrays, timed: bool) -> float:
    """By about this factor deadlines make routes shorter than the day allows.

    It is taken to be less where labels have a timing, which keeps the deadlines whichever the main resource is.
    """
    if not has_timetable(arrays) or (timed and not _has_deadlines(arrays)):
        return 1
    return 1.5 if timed else 3


def _stops(arrays: ProblemArrays) -> np.ndarray:
    return all_customers(arrays) * 1.0


def _load(arrays: ProblemArrays, name: str, sizes: np.ndarray, capacity: float) -> Resource:
    """Customers without a size get a small one, and the vehicles room for all of those."""
    extra = _stops(arrays) * (sizes == 0) * sizes[sizes > 0].min() / 4
    room, half = loosened(loosened(min(capacity, sizes.sum()) + extra.sum())), (sizes + extra) / 2
    return Resource(name, lambda: half[:, None] + half, half, room - half, total=2 * half.sum())


def _times(graph: Graph, base: Base) -> list[Resource]:
    """The clock at the middle of each service, within the hard windows; and the driving and service."""
    arrays, half, times = graph.arrays, graph.arrays.service / 2, []

    def driving() -> np.ndarray:
        return graph.legs(*base).lag - arrays.service[:, None]

    name = "time", None if graph.is_uniform else base
    if has_timetable(arrays):
        paths = graph.paths(*base)
        end = loosened(loosened(paths.last[base[0]]))
        low = np.minimum(paths.soonest + half, end)
        # The backward labels count from the end, and so lose digits if it is far off.
        high = np.clip(loosened(loosened(np.maximum(paths.last, 0))) + 1e-14 * end + half, low, end)
        times.append(Resource(name, lambda: driving() + (half[:, None] + half), low, high))
    if (limit := arrays.hard_duration[base[1]]) < inf:
        times.append(_along(name, driving, arrays.service, limit))
    return times


def _lengths(graph: Graph, base: Base) -> list[Resource]:
    name, limit = ("length", None if graph.is_uniform else base), graph.arrays.max_distance[base[1]]
    return [_along(name, lambda: graph.legs(*base).distance, 0 * graph.arrays.service, limit)] if limit < inf else []


def _along(name: Hashable, by_arc: Callable[[], np.ndarray], by_place: np.ndarray, limit: float) -> Resource:
    def steps() -> np.ndarray:
        return by_arc() + (by_place[:, None] + by_place) / 2

    most = np.max(table := steps(), axis=1, where=np.isfinite(table), initial=0).sum()
    return Resource(name, steps, by_place / 2, loosened(loosened(min(limit, most))) - by_place / 2)
