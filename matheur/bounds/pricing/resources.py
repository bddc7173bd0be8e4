"""What a route uses up, as the labelling sees it: at most three resources, each with a window at every place.

A customer's size and service lie half on the arc in and half on the arc out. A problem with symmetric distances and
no windows then looks the same from both ends, which halves the work.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.features import features_of, has_timetable
from matheur.core.graph import Graph
from matheur.inputs.fields import Feature

Base = tuple[int, int]


class Window(NamedTuple):
    low: np.ndarray  # by place
    high: np.ndarray  # at the depot, the end of the resource
    penalty: float = inf  # of passing `high`, after which the resource is set back to it


class Resource(NamedTuple):
    steps: np.ndarray  # by arc
    windows: dict[Base, Window]

    def stops_allowed(self, first: int) -> float:
        """Roughly how many customers the resource lets onto a route; infinite if it cannot order the labels."""
        steps = self.steps[first:, first:] + np.diag(np.full(len(self.steps) - first, inf))
        least = steps.min(axis=1)[np.isfinite(steps).any(axis=1)]
        if not len(least) or least.min() <= 0 or any(window.penalty < inf for window in self.windows.values()):
            return inf
        return max(w.high[depot] - w.low[depot] for (depot, _), w in self.windows.items()) / least.mean()


class Resources(NamedTuple):
    main: Resource  # strictly grows along a route, so that labels can be taken in its order
    second: Resource | None  # the only one that may have a penalty
    third: Resource | None
    exact: bool  # they tell the cost of a route and whether it can be driven, its load apart
    main_is_load: bool


def resources_of(graph: Graph) -> Resources:
    arrays, first, timed = graph.arrays, len(graph.arrays.depots), has_timetable(graph.arrays)
    loads = _binding_loads(graph)
    others = [_clock(graph)] if timed else []
    if np.isfinite(arrays.max_duration).any():
        others.append(_work(graph, soft=not timed))
    if np.isfinite(arrays.max_distance).any():
        others.append(_along(graph, graph.distance, 0 * arrays.quantity, arrays.max_distance))
    exact = _tell_all(graph, timed) and (graph.is_uniform or not others)
    load = loads[0] if loads else _load(graph, _stops(arrays), np.full(len(arrays.vehicles), inf))
    by_load = load.stops_allowed(first) * (3 if timed else 1)
    if others and others[0].stops_allowed(first) < by_load and (timed or not loads):
        chosen = [others[0], *loads[:1], *others[1:], *loads[1:]]
    else:
        chosen = [load, *others, *loads[1:]]
    second, third, *_ = *chosen[1:], None, None
    return Resources(chosen[0], second, third, exact and len(chosen) <= 3, chosen[0] is load)


def _tell_all(graph: Graph, timed: bool) -> bool:
    """Whether the problem has nothing that the resources only relax."""
    arrays = graph.arrays
    relaxed = features_of(arrays) & (Feature.PICKUPS | Feature.SEVERAL_WINDOWS | Feature.TIME_COST | Feature.MEASURES)
    return not (relaxed or arrays.soft_times or (timed and np.isfinite(arrays.max_duration).any()))


def _stops(arrays: ProblemArrays) -> np.ndarray:
    return (np.arange(len(arrays.ids)) >= len(arrays.depots)) * 1.0


def _binding_loads(graph: Graph) -> list[Resource]:
    """What is delivered and what is collected in each measure, and the number of stops. The tightest comes first."""
    arrays, loads = graph.arrays, graph.arrays.loads
    limited = [*zip(loads.delivered.T, loads.capacity.T, strict=True), (_stops(arrays), arrays.max_stops)]
    limited += zip(loads.collected.T, loads.capacity.T, strict=True)
    binding = [(sizes, room) for sizes, room in limited if (room < sizes.sum()).any()]
    binding.sort(key=lambda pair: np.minimum(pair[1], pair[0].sum()).mean() / pair[0].sum())
    return [_load(graph, sizes, room) for sizes, room in binding[:4]]  # one more than can be used


def _load(graph: Graph, sizes: np.ndarray, capacity: np.ndarray) -> Resource:
    """Customers without a size get a small one, and the vehicles room for all of those."""
    extra = _stops(graph.arrays) * (sizes == 0) * sizes[sizes > 0].min() / 4
    room = np.minimum(capacity, sizes.sum()) + extra.sum()
    return _along(graph, np.zeros_like(graph.distance), sizes + extra, room)


def _work(graph: Graph, soft: bool) -> Resource:
    """Driving and service. Where there are windows, waiting comes on top, so this is a relaxation."""
    arrays = graph.arrays
    if not soft:
        return _along(graph, graph.time, arrays.service, arrays.hard_duration)
    work = _along(graph, graph.time, arrays.service, arrays.max_duration)
    for (depot, vehicle), window in work.windows.items():
        if (penalty := arrays.overtime_penalty[vehicle]) < inf:
            work.windows[depot, vehicle] = Window(
                0 * window.low, np.full_like(window.high, window.high[depot]), penalty
            )
    return work


def _along(graph: Graph, by_arc: np.ndarray, by_place: np.ndarray, limits: np.ndarray) -> Resource:
    steps = by_arc + (by_place[:, None] + by_place) / 2
    most = np.max(steps, axis=1, where=np.isfinite(steps), initial=0).sum()
    ends = loosened(loosened(np.minimum(limits, most)))
    return Resource(steps, {base: Window(by_place / 2, ends[base[1]] - by_place / 2) for base in graph.arrays.bases})


def _clock(graph: Graph) -> Resource:
    """The middle of each service. With soft windows the clock may be turned back, at the least of their penalties.

    Each stretch of turning back is made up of earliness at one stop and lateness at another, so no timing is cheaper.
    """
    arrays, half = graph.arrays, graph.arrays.service / 2
    penalty, windows = min(arrays.early_penalty.min(), arrays.late_penalty.min()), {}
    for depot, vehicle in arrays.bases:
        paths = graph.paths(depot, vehicle)
        low, high = (paths.soonest, paths.last) if penalty == inf else (arrays.earliest, arrays.latest)
        low, high, end = low.copy(), high.copy(), loosened(loosened(paths.last[depot]))
        low[depot], high[depot] = paths.soonest[depot], paths.last[depot]
        low = np.minimum(low + half, end)
        # The backward labels count from the end, and so lose digits if it is far off.
        high = np.clip(loosened(loosened(np.maximum(high, 0))) + 1e-14 * end + half, low, end)
        windows[depot, vehicle] = Window(low, high, penalty)
    return Resource(graph.time + half[:, None] + half, windows)
