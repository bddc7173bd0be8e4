"""Huge numbers that stand for "no road" or "no limit", and the idle ages before a timestamp.

Beside a day's own numbers they are more than a solver's precision can span, so they go before any method starts.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.inputs.fields import Kind

HUGE = 1_000  # times what a route can need


class Presolved(NamedTuple):
    arrays: ProblemArrays
    excluded_bound: float  # no plan that takes one of the closed roads costs less


def presolved(arrays: ProblemArrays, *, closing_roads: bool = True, idle_routes: float = 0) -> Presolved:
    """The depots open later if they would stand idle for longer than `idle_routes` of the longest routes."""
    arrays, excluded_bound = _without_huge_roads(arrays) if closing_roads else (arrays, inf)
    length, time = longest_legs(arrays)
    trips = arrays.max_trips.max() if arrays.problem.split != "none" else min(arrays.max_trips.max(), len(arrays.ids))
    rounds = trips if arrays.problem.split != "none" else 1  # how often a route may meet a customer
    legs = rounds * len(arrays.customers) + trips
    standing = (
        rounds * arrays.service.sum() + (trips - 1) * arrays.reload_time.max() + arrays.break_duration.sum(1).max()
    )
    most_length, most_work = legs * length, legs * time / arrays.speed_factor.min() + standing
    arrays = _opening_late(arrays, most_work, idle_routes)
    return Presolved(_without_huge_limits(arrays, most_length, most_work), excluded_bound)


def longest_legs(arrays: ProblemArrays) -> tuple[float, float]:
    """No leg is longer, and none takes more time."""
    if arrays.distances is None:
        spokes = arrays.changed(durations=None).travel(0, np.arange(len(arrays.ids)))[0]
        length = 2 * float(spokes.max()) + 3 * (arrays.problem.rounding != "none")
    else:
        length = _largest(arrays.distances, below=inf)
    return length, length / arrays.speed if arrays.durations is None else _largest(arrays.durations, below=inf)


def _largest(values: np.ndarray, below: float) -> float:
    return float(values.max(where=values < below, initial=0))


def _without_huge_roads(arrays: ProblemArrays) -> tuple[ProblemArrays, float]:
    if (arrays.distances is None and arrays.durations is None) or not arrays.customers or not arrays.active_vehicles:
        return arrays, inf
    distances, durations, excluded_bound = _off_diagonal(arrays.distances), _off_diagonal(arrays.durations), inf
    longest = longest_legs(arrays)[0] if distances is None else _ordinary_maximum(distances, len(arrays.depots))
    # What the ordinary roads can cost at most, penalties apart.
    cost_ceiling = len(arrays.customers) * (arrays.fixed_cost.max() + 2 * longest * arrays.distance_cost.max())
    if distances is not None:
        huge = distances > longest
        if (least := _least_cost_of_length(arrays, distances.min(where=huge, initial=inf))) > cost_ceiling:
            distances[huge], excluded_bound = inf, least
    if durations is not None:
        if distances is not None:
            durations[np.isinf(distances)] = inf  # the time of a closed road must not stretch the day
        huge = durations > _ordinary_maximum(durations, len(arrays.depots))
        by_target = _least_cost_of_time(arrays, durations.min(where=huge, initial=inf))
        durations[huge & (by_target > cost_ceiling)] = inf
        excluded_bound = min(excluded_bound, by_target.min(where=by_target > cost_ceiling, initial=inf))
    for matrix in distances, durations:
        if matrix is not None:
            np.fill_diagonal(matrix, 0)
    ordinary = arrays.changed(distances=distances, durations=durations)
    if excluded_bound < inf and not _is_connected(ordinary):
        return arrays, inf  # the huge roads are real ones
    return ordinary, float(excluded_bound)


def _is_connected(arrays: ProblemArrays) -> bool:
    """Whether roads lead from the depots to everyone, and back."""
    roads = np.isfinite(arrays.matrices()[0])
    for ways in roads, roads.T:
        reached = frontier = np.arange(len(roads)) < len(arrays.depots)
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


def _least_cost_of_length(arrays: ProblemArrays, length: float) -> float:
    """Of a route that is so long."""
    able = [kind for kind in arrays.active_vehicles if arrays.loose.max_distance[kind] >= length]
    return float(arrays.distance_cost[able].min()) * length if able and length < inf else inf


def _least_cost_of_time(arrays: ProblemArrays, time: float) -> np.ndarray:
    """By place: of a route whose leg to there takes so long."""
    if time == inf:
        return np.full(len(arrays.ids), inf)

    time /= arrays.speed_factor.max()

    def penalty_cost(limit: np.ndarray, penalty: np.ndarray | float) -> np.ndarray:
        return np.multiply(penalty, time - limit, out=np.zeros(len(limit)), where=time > limit)

    lateness = penalty_cost(arrays.loose.latest, arrays.late_penalty)
    at_the_end = np.where(arrays.end < 0, lateness[arrays.active_depots].min(), lateness[arrays.end])
    by_vehicle = arrays.time_cost * time + np.where(arrays.returns, at_the_end, 0)
    by_vehicle += penalty_cost(arrays.loose.max_duration, arrays.overtime_penalty)
    by_vehicle += penalty_cost(arrays.loose.shift_end, inf)
    return np.maximum(lateness, by_vehicle[arrays.active_vehicles].min())


def _opening_late(arrays: ProblemArrays, most_work: float, idle_routes: float) -> ProblemArrays:
    """Whatever a route does before the first time that the problem names, it may as well do just before it."""
    earliest, opening = arrays.earliest.copy(), arrays.first_opening
    openings = arrays.values_of(Kind.OPENING)
    first = min(openings.min(where=openings > opening, initial=inf), arrays.values_of(Kind.DEADLINE).min())
    if not opening + (1 + idle_routes) * most_work < first < inf:
        return arrays
    earliest[: len(arrays.depots)] = np.maximum(earliest[arrays.depots], max(opening, _round_down(first, most_work)))
    return arrays.changed(earliest=earliest)


def _round_down(moment: float, margin: float) -> float:
    """At least `margin` before the moment, by a number with a single digit, so that whole times stay whole."""
    step = 10.0 ** np.floor(np.log10(margin)) if margin else 1
    return float(moment - step * np.ceil(margin / step * (1 + 1e-6)))


def _without_huge_limits(arrays: ProblemArrays, most_length: float, most_work: float) -> ProblemArrays:
    opening = arrays.first_opening
    day = arrays.values_of(Kind.OPENING).max() - opening + most_work  # waiting any longer gains nothing

    def unless_huge(limit: np.ndarray, most: np.ndarray | float, start: float = 0) -> np.ndarray:
        return np.where(limit - start > HUGE * most, inf, limit)

    latest, max_duration = unless_huge(arrays.latest, day, opening), unless_huge(arrays.max_duration, day)
    supplies = {name: getattr(arrays, name) for name in ("stock", "depot_capacity")}
    return arrays.changed(
        latest=latest,
        late_penalty=np.where(latest < inf, arrays.late_penalty, inf),
        max_duration=max_duration,
        overtime_penalty=np.where(max_duration < inf, arrays.overtime_penalty, inf),
        max_distance=unless_huge(arrays.max_distance, most_length),
        shift_end=unless_huge(arrays.shift_end, day, opening),
        capacity=unless_huge(arrays.capacity, (arrays.quantity + arrays.pickup + arrays.shipped).sum()),
        capacities=unless_huge(
            arrays.capacities, (arrays.sizes + arrays.pickup_sizes + arrays.shipped_sizes).sum(axis=0)
        ),
        **{name: unless_huge(limit, arrays.quantity.sum()) for name, limit in supplies.items()},
    )
