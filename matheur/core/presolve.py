"""Huge numbers that stand for "no road" or "no limit", and the idle ages before a timestamp.

Beside a day's own numbers they are more than a solver's precision can span, so they go before any method starts.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Tables

HUGE = 1_000  # times what a route can need


class Presolved(NamedTuple):
    tables: Tables
    beyond: float  # no plan that takes one of the closed roads costs less


def presolved(tables: Tables, *, closing_roads: bool = True, idle_routes: float = 0) -> Presolved:
    """The depots open later if they would stand idle for longer than `idle_routes` of the longest routes."""
    tables, beyond = _without_huge_roads(tables) if closing_roads else (tables, inf)
    length, time = _longest_legs(tables)
    legs = len(tables.customers) + 1
    most_length, most_work = legs * length, legs * time + tables.service.sum()
    tables = _opening_late(tables, most_work, idle_routes)
    return Presolved(_without_huge_limits(tables, most_length, most_work), beyond)


def _longest_legs(tables: Tables) -> tuple[float, float]:
    """No leg is longer, and none takes more time."""
    if tables.distances is None:
        spokes = tables.changed(durations=None).travel(0, np.arange(len(tables.ids)))[0]
        length = 2 * float(spokes.max()) + 3 * (tables.problem.rounding != "none")
    else:
        length = _largest(tables.distances, below=inf)
    return length, length / tables.speed if tables.durations is None else _largest(tables.durations, below=inf)


def _largest(values: np.ndarray, below: float) -> float:
    return float(values.max(where=values < below, initial=0))


def _without_huge_roads(tables: Tables) -> tuple[Tables, float]:
    if (tables.distances is None and tables.durations is None) or not tables.customers or not tables.active_vehicles:
        return tables, inf
    distances, durations, beyond = _off_diagonal(tables.distances), _off_diagonal(tables.durations), inf
    longest = _longest_legs(tables)[0] if distances is None else _ordinary_maximum(distances, len(tables.depots))
    # What the ordinary roads can cost at most, penalties apart.
    dearest = len(tables.customers) * (tables.fixed_cost.max() + 2 * longest * tables.distance_cost.max())
    if distances is not None:
        huge = distances > longest
        if (least := _least_cost_of_length(tables, distances.min(where=huge, initial=inf))) > dearest:
            distances[huge], beyond = inf, least
    if durations is not None:
        if distances is not None:
            durations[np.isinf(distances)] = inf  # the time of a closed road must not stretch the day
        huge = durations > _ordinary_maximum(durations, len(tables.depots))
        by_target = _least_cost_of_time(tables, durations.min(where=huge, initial=inf))
        durations[huge & (by_target > dearest)] = inf
        beyond = min(beyond, by_target.min(where=by_target > dearest, initial=inf))
    for matrix in distances, durations:
        if matrix is not None:
            np.fill_diagonal(matrix, 0)
    ordinary = tables.changed(distances=distances, durations=durations)
    if beyond < inf and not _is_connected(ordinary):
        return tables, inf  # the huge roads are real ones
    return ordinary, float(beyond)


def _is_connected(tables: Tables) -> bool:
    """Whether roads lead from the depots to everyone, and back."""
    roads = np.isfinite(tables.matrices()[0])
    for ways in roads, roads.T:
        reached = frontier = np.arange(len(roads)) < len(tables.depots)
        while (frontier := ways[frontier].any(axis=0) & ~reached).any():
            reached = reached | frontier
        if not reached.all():
            return False
    return True


def _off_diagonal(matrix: np.ndarray | None) -> np.ndarray | None:
    if matrix is not None:
        np.fill_diagonal(matrix := matrix.copy(), inf)
    return matrix


def _ordinary_maximum(matrix: np.ndarray, depots: int) -> float:
    """Goes up from the roads that every plan needs, as far as a gap in the entries."""
    ways_out, ways_in = matrix.min(axis=1), matrix.min(axis=0)
    needed = [*ways_out[depots:], *ways_in[depots:], matrix[:depots, depots:].min(), matrix[depots:, :depots].min()]
    longest = _largest(np.array(needed), below=inf) or float(matrix.min(where=matrix > 0, initial=inf))
    while longest < inf and (longer := _largest(matrix, below=HUGE * longest)) > longest:
        longest = longer
    return longest if longest < inf else 0


def _least_cost_of_length(tables: Tables, length: float) -> float:
    """Of a route that is so long."""
    able = [kind for kind in tables.active_vehicles if tables.loose.max_distance[kind] >= length]
    return float(tables.distance_cost[able].min()) * length if able and length < inf else inf


def _least_cost_of_time(tables: Tables, time: float) -> np.ndarray:
    """By place: of a route whose leg to there takes so long."""
    if time == inf:
        return np.full(len(tables.ids), inf)

    def fine(limit: np.ndarray, price: np.ndarray) -> np.ndarray:
        return np.multiply(price, time - limit, out=np.zeros(len(limit)), where=time > limit)

    lateness = fine(tables.loose.latest, tables.late_penalty)
    overtime = fine(tables.loose.max_duration, tables.overtime_penalty)[tables.active_vehicles]
    return np.maximum(lateness, max(overtime.min(), lateness[tables.active_depots].min()))


def _opening_late(tables: Tables, most_work: float, idle_routes: float) -> Tables:
    """Whatever a route does before the first time that the problem names, it may as well do just before it."""
    earliest, opening = tables.earliest.copy(), tables.first_opening
    first = min(earliest.min(where=earliest > opening, initial=inf), tables.latest.min())
    if not opening + (1 + idle_routes) * most_work < first < inf:
        return tables
    earliest[: len(tables.depots)] = np.maximum(earliest[tables.depots], max(opening, _round_down(first, most_work)))
    return tables.changed(earliest=earliest)


def _round_down(moment: float, margin: float) -> float:
    """At least `margin` before the moment, by a number with a single digit, so that whole times stay whole."""
    step = 10.0 ** np.floor(np.log10(margin)) if margin else 1
    return float(moment - step * np.ceil(margin / step * (1 + 1e-6)))


def _without_huge_limits(tables: Tables, most_length: float, most_work: float) -> Tables:
    opening = tables.first_opening
    day = tables.earliest.max() - opening + most_work  # waiting any longer gains nothing

    def unless_huge(limit: np.ndarray, most: float, start: float = 0) -> np.ndarray:
        return np.where(limit - start > HUGE * most, inf, limit)

    latest, max_duration = unless_huge(tables.latest, day, opening), unless_huge(tables.max_duration, day)
    loads = {name: getattr(tables, name) for name in ("capacity", "stock", "depot_capacity")}
    return tables.changed(
        latest=latest,
        late_penalty=np.where(latest < inf, tables.late_penalty, inf),
        max_duration=max_duration,
        overtime_penalty=np.where(max_duration < inf, tables.overtime_penalty, inf),
        max_distance=unless_huge(tables.max_distance, most_length),
        **{name: unless_huge(limit, tables.size.sum()) for name, limit in loads.items()},
    )
