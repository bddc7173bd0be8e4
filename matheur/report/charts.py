"""Where things go on the page's map, its timeline and its chart of the search."""

from collections.abc import Container, Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from matheur.inputs.errors import figure
from matheur.problem import Problem
from matheur.report.geography import Tracks, degrees_of, flattened, in_mercator, positions
from matheur.solution import Result

MAP_SIZE = 1_000
MOST_LABELS = 150
_LEAST_WORLD_SHARE = 0.001  # that a map of one point is scaled for


class Map:
    """In the coordinates of an SVG."""

    def __init__(self, problem: Problem, tracks: Tracks, has_tiles: bool) -> None:
        points, self.is_real = positions(problem)
        if tracks or has_tiles:
            degrees = degrees_of(problem)
            project = partial(in_mercator if has_tiles else flattened, places=degrees)
            points, tracks = project(degrees), [(project(line), project(kerbs)) for line, kerbs in tracks]
        shown = np.vstack([points, *(line for line, _ in tracks)])
        self._corner = np.array([shown[:, 0].min(), shown[:, 1].max()])
        self._scale = MAP_SIZE / (np.ptp(shown, axis=0).max() or (_LEAST_WORLD_SHARE if has_tiles else 1))
        self.points = dict(zip((place.id for place in problem.places), self._placed(points), strict=True))
        self.streets = [" ".join(point for point, _ in groupby(self._placed(line))) for line, _ in tracks]
        self._kerbs = [self._placed(kerbs) for _, kerbs in tracks]
        extent = np.ptp(shown, axis=0) * self._scale
        margin = 0.07 * extent.max() or 10
        self.frame = " ".join(f"{value:.1f}" for value in (-margin, -margin, *(extent + 2 * margin)))
        self.is_labelled = len(points) <= MOST_LABELS
        self.dot = round(max(2.5, 10 * min(1, (60 / len(points)) ** 0.25)), 1)  # its size in pixels

    def _placed(self, points: np.ndarray) -> list[str]:
        placed = ((points - self._corner) * [self._scale, -self._scale]).round(2) + 0.0  # no minus zero
        return [f"{x:g},{y:g}" for x, y in placed.tolist()]

    @property
    def world(self) -> str:
        """For tiles: the left and top of the whole world, and its width."""
        return " ".join(map(str, (np.array([-self._corner[0], self._corner[1], 1]) * self._scale).tolist()))

    def footpaths(self, number: int, path: Sequence[str]) -> str:
        """From the street to each place of the route with this number, as an SVG path."""
        return "".join(f"M{kerb} {self.points[name]}" for kerb, name in zip(self._kerbs[number - 1], path, strict=True))

    def line(self, path: Sequence[str]) -> str:
        return " ".join(self.points[name] for name in path)

    def depot_legs(self, path: Sequence[str], customers: Container[str]) -> str:
        """Those that begin or end at a depot, as an SVG path."""
        legs = (leg for leg in pairwise(path) if leg[0] not in customers or leg[1] not in customers)
        return "".join(f"M{self.line(leg)}" for leg in legs)


class Timeline:
    """From the first departure to the last arrival."""

    def __init__(self, result: Result, clock: bool) -> None:
        self.first = min((route.departure for route in result.routes), default=0)
        last = max((route.arrival or 0 for route in result.routes), default=1)
        self.length, self.ticks = max(last - self.first, 1e-9), ticks(self.first, last, clock)

    def span(self, start: float, end: float) -> str:
        """The place of a stretch of time, as a style."""
        left, right = (100 * min(1, max(0, (time - self.first) / self.length)) for time in (start, end))
        return f"left:{left:.2f}%;width:{right - left:.2f}%"


def ticks(low: float, high: float, clock: bool = False) -> list[float]:
    least = max(high - low, 1e-9) / 8
    steps = np.outer(10.0 ** np.floor(np.log10(least) + np.arange(2)), [1, 2, 5]).ravel().tolist()
    step = next(step for step in ([5, 15, 30, 60, 120, 240] if clock else []) + steps if step >= least)
    return (step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)).tolist()


def progress(result: Result) -> dict[str, Any] | None:
    """Cost and bound over time, as step lines in a square of 100 by 100."""
    history = result.history
    series = [[(entry[0], value) for entry in history if (value := entry[side]) is not None] for side in (1, 2)]
    if not series[0] or not (end := history[-1][0]):
        return None
    cost, bound = series[0][-1][1], (series[1] or series[0])[-1][1]
    # The first plans and bounds are far off, and would flatten the rest.
    reach = max(3 * (cost - bound), 0.06 * cost, 1e-9)
    high, low = min(series[0][0][1], cost + reach), max((series[1] or [(0, cost)])[0][1], bound - reach)
    high, low = high + 0.08 * reach, max(0, low - 0.08 * reach)

    def height(value: float) -> float:
        return round(100 * (high - value) / (high - low), 2)

    lines = [" ".join(f"H{100 * t / end:.2f} V{height(v)}" for t, v in points) for points in series]
    paths = [
        p and f"M{100 * p[0][0] / end:.2f},{height(p[0][1])} {line} H100" for p, line in zip(series, lines, strict=True)
    ]
    across = [(100 * tick / end, figure(tick)) for tick in ticks(0, end)]
    return {
        "cost": paths[0],
        "bound": paths[1],
        "across": across,
        "up": [(height(t), t) for t in ticks(low, high)],
    }
