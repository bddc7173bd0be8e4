"""What a route uses up, as the labelling sees it: at most three resources, each with a window at every place.

A customer's size and service lie half on the arc in and half on the arc out. A problem with symmetric distances and
no windows then looks the same from both ends, which halves the work.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import loosened
from matheur.core.features import Feature, features_of
from matheur.core.graph import Roads

Base = tuple[int, int]


class Window(NamedTuple):
    low: np.ndarray  # by place
    high: np.ndarray  # at the depot, the end of the resource
    price: float = inf  # of passing `high`, after which the resource is set back to it


class Resource(NamedTuple):
    steps: np.ndarray  # by arc
    windows: dict[Base, Window]

    def stops_allowed(self, first: int) -> float:
        """Roughly how many customers the resource lets onto a route; infinite if it cannot order the labels."""
        steps = self.steps[first:, first:] + np.diag(np.full(len(self.steps) - first, inf))
        least = steps.min(axis=1)[np.isfinite(steps).any(axis=1)]
        if not len(least) or least.min() <= 0 or any(window.price < inf for window in self.windows.values()):
            return inf
        return max(w.high[depot] - w.low[depot] for (depot, _), w in self.windows.items()) / least.mean()


class Resources(NamedTuple):
    main: Resource  # strictly grows along a route, so that labels can be taken in its order
    second: Resource | None  # the only one that may have a price
    third: Resource | None
    exact: bool  # they tell the cost of a route and whether it can be driven, its load apart
    main_is_load: bool


def resources_of(roads: Roads) -> Resources:
    tables, asked, first = roads.tables, features_of(roads.tables), len(roads.tables.depots)
    load, timed = _load(roads, Feature.CAPACITY in asked), Feature.WINDOWS in asked
    others = [_clock(roads)] if timed else []
    if np.isfinite(tables.max_duration).any():
        others.append(_work(roads, priced=not timed))
    if np.isfinite(tables.max_distance).any():
        others.append(_along(roads, roads.distance, 0 * tables.size, tables.max_distance))
    exact = not tables.soft_times and not (timed and np.isfinite(tables.max_duration).any())
    by_load = load.stops_allowed(first) * (3 if timed else 1)
    if others and others[0].stops_allowed(first) < by_load and (timed or Feature.CAPACITY not in asked):
        chosen = [others[0], *([load] if Feature.CAPACITY in asked else []), *others[1:]]
    else:
        chosen = [load, *others]
    second, third, *_ = *chosen[1:], None, None
    return Resources(chosen[0], second, third, exact and len(chosen) <= 3, chosen[0] is load)


def _load(roads: Roads, binding: bool) -> Resource:
    """Customers without demand get a small weight, and the vehicles room for all of those."""
    tables = roads.tables
    is_customer = np.arange(len(tables.ids)) >= len(tables.depots)
    if not binding:
        weights, room = is_customer * 1.0, np.full(len(tables.vehicles), len(tables.customers))
    else:
        extra = (is_customer & (tables.size == 0)) * tables.size[tables.size > 0].min() / 4
        weights, room = tables.size + extra, np.minimum(tables.capacity, tables.size.sum()) + extra.sum()
    return _along(roads, np.zeros_like(roads.distance), weights, room)


def _work(roads: Roads, priced: bool) -> Resource:
    """Driving and service. Where there are windows, waiting comes on top, so this is a relaxation."""
    tables = roads.tables
    if not priced:
        return _along(roads, roads.time, tables.service, tables.hard_duration)
    work = _along(roads, roads.time, tables.service, tables.max_duration)
    for (depot, vehicle), window in work.windows.items():
        if (price := tables.overtime_penalty[vehicle]) < inf:
            work.windows[depot, vehicle] = Window(0 * window.low, np.full_like(window.high, window.high[depot]), price)
    return work


def _along(roads: Roads, by_arc: np.ndarray, by_place: np.ndarray, limits: np.ndarray) -> Resource:
    steps = by_arc + (by_place[:, None] + by_place) / 2
    most = np.max(steps, axis=1, where=np.isfinite(steps), initial=0).sum()
    ends = loosened(loosened(np.minimum(limits, most)))
    return Resource(steps, {base: Window(by_place / 2, ends[base[1]] - by_place / 2) for base in roads.tables.bases})


def _clock(roads: Roads) -> Resource:
    """The middle of each service. With soft windows the clock may be turned back, at the least of their prices.

    Each stretch of turning back is made up of earliness at one stop and lateness at another, so no timing is cheaper.
    """
    tables, half = roads.tables, roads.tables.service / 2
    price, windows = min(tables.early_penalty.min(), tables.late_penalty.min()), {}
    for depot, vehicle in tables.bases:
        ways = roads.ways(depot)
        low, high = (ways.soonest, ways.last) if price == inf else (tables.earliest, tables.latest)
        end = loosened(loosened(ways.last[depot]))
        low = np.minimum(low + half, end)
        # The backward labels count from the end, and so lose digits if it is far off.
        high = np.clip(loosened(loosened(np.maximum(high, 0))) + 1e-14 * end + half, low, end)
        windows[depot, vehicle] = Window(low, high, price)
    return Resource(roads.time + half[:, None] + half, windows)
