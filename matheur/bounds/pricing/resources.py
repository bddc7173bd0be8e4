"""What a route uses up, as the labelling sees it: at most three resources, each with a window at every place.

A customer's size and service lie half on the arc in and half on the arc out. A problem with symmetric distances and
no windows then looks the same from both ends, which halves the work.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import loosened
from matheur.core.features import features_of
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
    arrays, asked, first = graph.arrays, features_of(graph.arrays), len(graph.arrays.depots)
    load, timed = _load(graph, Feature.CAPACITY in asked), Feature.WINDOWS in asked
    others = [_clock(graph)] if timed else []
    if np.isfinite(arrays.max_duration).any():
        others.append(_work(graph, soft=not timed))
    if np.isfinite(arrays.max_distance).any():
        others.append(_along(graph, graph.distance, 0 * arrays.quantity, arrays.max_distance))
    exact = not arrays.soft_times and not (timed and np.isfinite(arrays.max_duration).any())
    by_load = load.stops_allowed(first) * (3 if timed else 1)
    if others and others[0].stops_allowed(first) < by_load and (timed or Feature.CAPACITY not in asked):
        chosen = [others[0], *([load] if Feature.CAPACITY in asked else []), *others[1:]]
    else:
        chosen = [load, *others]
    second, third, *_ = *chosen[1:], None, None
    return Resources(chosen[0], second, third, exact and len(chosen) <= 3, chosen[0] is load)


def _load(graph: Graph, binding: bool) -> Resource:
    """Customers without demand get a small weight, and the vehicles room for all of those."""
    arrays = graph.arrays
    is_customer = np.arange(len(arrays.ids)) >= len(arrays.depots)
    if not binding:
        weights, room = is_customer * 1.0, np.full(len(arrays.vehicles), len(arrays.customers))
    else:
        extra = (is_customer & (arrays.quantity == 0)) * arrays.quantity[arrays.quantity > 0].min() / 4
        weights, room = arrays.quantity + extra, np.minimum(arrays.capacity, arrays.quantity.sum()) + extra.sum()
    return _along(graph, np.zeros_like(graph.distance), weights, room)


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
        paths = graph.paths(depot)
        low, high = (paths.soonest, paths.last) if penalty == inf else (arrays.earliest, arrays.latest)
        end = loosened(loosened(paths.last[depot]))
        low = np.minimum(low + half, end)
        # The backward labels count from the end, and so lose digits if it is far off.
        high = np.clip(loosened(loosened(np.maximum(high, 0))) + 1e-14 * end + half, low, end)
        windows[depot, vehicle] = Window(low, high, penalty)
    return Resource(graph.time + half[:, None] + half, windows)
