"""A plan drawn with matplotlib, which the extra `plot` installs."""

import io
import textwrap
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np

from matheur.core.results import require_problem
from matheur.inputs.arguments import refusal, require_instance
from matheur.inputs.errors import InputError, counted, printable
from matheur.problem import Problem
from matheur.report.broken import BrokenPlan, Faults
from matheur.report.charts import ticks
from matheur.report.facts import colour, detailed, summary, unserved_in_words
from matheur.report.geography import CREDIT, degrees_of, flattened, positions, tracks_of
from matheur.report.itinerary import Itineraries
from matheur.report.units import with_unit
from matheur.solution import Result, Route

MOST_LABELS = 50
MOST_LISTED_ROUTES = 25
MOST_LISTED_FAULTS = 5
KM_PER_DEGREE = 111.195
INK, GREY, RED = "#17212b", "#6b7785", "#c62f2f"


def require_matplotlib(_: Problem | None = None) -> None:
    if find_spec("matplotlib") is None:
        raise InputError("pictures need matplotlib; install matheur with its extra 'plot', or write .html instead")


def plot(problem: Problem, result: Result | None = None, *, ax: Any = None) -> Any:
    """Draw the routes of `result` among the places of `problem`, with a legend. It needs the extra `plot`.

    Returns a matplotlib figure. With `ax`, it draws on those axes. Without a result, it draws only the places.
    """
    require_matplotlib()
    from matplotlib.axes import Axes

    require_problem(problem)
    if not isinstance(ax, Axes | None):
        raise refusal("ax", "a matplotlib Axes", ax)
    if result is not None:
        require_instance("result", result, Result)
        result = detailed(result, problem)[1]
    return _Picture(problem, result, ax).drawn()


def render(result: Result, extension: str) -> bytes:
    return _saved(plot(*detailed(result)), extension)


def render_broken(plan: BrokenPlan, extension: str) -> bytes:
    return _saved(_Picture(plan.problem, plan.result, faults=plan.faults).drawn(), extension)


def _saved(figure: Any, extension: str) -> bytes:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # an id in a script that the font lacks
        figure.savefig(picture := io.BytesIO(), format=extension, dpi=150)
    return picture.getvalue()


def _short(name: str) -> str:
    return printable(name if len(name) <= 24 else name[:23] + "\u2026")


class _Picture:
    def __init__(self, problem: Problem, result: Result | None, ax: Any = None, faults: Faults | None = None) -> None:
        from matplotlib.figure import Figure

        self.ax = ax or Figure(figsize=(11, 8), layout="constrained").add_subplot()
        self.problem, self.result, self.faults = problem, result, faults or Faults([], [])
        self.routes, self.itineraries = result.routes if result else [], Itineraries(problem)
        self.figures, (self.points, self.is_real) = self.itineraries.figures, positions(problem)
        self.row = {place.id: i for i, place in enumerate(problem.places)}
        self.streets = self._streets()
        self.size = min(1.0, (100 / len(self.points)) ** 0.3)  # of the marks
        self.entries: list[tuple[Any, str]] = []  # of the legend

    def drawn(self) -> Any:
        self._routes()
        self._places()
        self._faults()
        self._names()
        self._scale()
        self._legend()
        if self.streets:
            self.ax.text(
                1, 0, f"Streets {CREDIT}", transform=self.ax.transAxes, ha="right", va="top", fontsize=7, color=GREY
            )
        title = "\n".join(textwrap.fill(printable(line), 95) for line in self._title() if line)
        self.ax.set_title(title, {"color": RED} if self.faults else {}, loc="left", fontsize=10, parse_math=False)
        self.ax.set_aspect("equal", "datalim")
        self.ax.set_axis_off()
        return self.ax.figure

    def _at(self, names: Iterable[Any]) -> np.ndarray:
        """A row of easts and a row of norths."""
        return self.points[[self.row[name] for name in names]].T

    def _streets(self) -> list[np.ndarray]:
        tracks = tracks_of(self.itineraries, self.routes)
        places = degrees_of(self.problem) if tracks else np.empty((0, 2))
        return [flattened(line, places).T for line, _ in tracks]

    def _line(self, number: int) -> np.ndarray:
        return self.streets[number - 1] if self.streets else self._at(self.itineraries.path(self.routes[number - 1]))

    def _routes(self) -> None:
        marker = "" if self.streets else "o"
        style = {"linewidth": 1.5 * self.size, "marker": marker, "markersize": 5 * self.size, "zorder": 3}
        listed = len(self.routes) if len(self.routes) <= MOST_LISTED_ROUTES else MOST_LISTED_ROUTES - 5
        for number, route in enumerate(self.routes, 1):
            [line] = self.ax.plot(*self._line(number), color=colour(number), **style)
            if self.streets:
                self.ax.scatter(*self._at(self.itineraries.path(route)), (5 * self.size) ** 2, colour(number), zorder=3)
            if number <= listed:
                self.entries.append((line, self._in_words(number, route)))
                self._number(number, route)
        others = Counter(route.vehicle_type for route in self.routes[listed:])
        if others:
            kinds = [f"{count:,} \u00d7 {_short(name)}" for name, count in others.most_common(4)]
            kinds += ["and others"] * (len(others) > 4)
            self.entries.append((None, "\n".join([f"and {others.total():,} more routes:", *kinds])))

    def _in_words(self, number: int, route: Route) -> str:
        length = "no road" if self.faults.is_cut_off(number) else self.figures.distance(route.distance or 0)
        return f"{number}  {_short(route.vehicle_type)}: {counted(len(route.stops), 'stop')}, {length}"

    def _number(self, number: int, route: Route) -> None:
        """At the stop that is farthest from its depot, where routes lie apart."""
        path = self._at(self.itineraries.path(route)).T
        farthest = path[np.hypot(*(path - path[0]).T).argmax()]
        badge = {"boxstyle": "circle,pad=0.2", "facecolor": colour(number), "edgecolor": "white"}
        self.ax.text(*farthest, str(number), color="white", fontsize=7, ha="center", va="center", bbox=badge, zorder=6)

    def _places(self) -> None:
        depots, unserved = len(self.problem.depots), self.result.unserved if self.result else None
        dots = self.ax.scatter(*self.points[depots:].T, s=16 * self.size**2, color=GREY, zorder=2)
        if not self.routes:
            self.entries.append((dots, counted(len(self.problem.customers), "customer")))
        squares = self.ax.scatter(*self.points[:depots].T, s=90, marker="s", color=INK, edgecolors="white", zorder=4)
        self.entries.append((squares, counted(depots, "depot")))
        if unserved:
            crosses = self.ax.scatter(*self._at(unserved), s=60 * self.size, marker="x", color=RED, zorder=4)
            count = len(set(unserved) - self.itineraries.recipients.keys())  # a shipment counts once
            self.entries.append((crosses, f"{count:,} unserved"))

    def _faults(self) -> None:
        lines = map(self._line, self.faults.by_route)
        glows = [self.ax.plot(*line, color=RED, alpha=0.22, linewidth=8 * self.size)[0] for line in lines]
        self.entries += [(glow, "route with a fault") for glow in glows[:1]]
        dotted = {"color": RED, "linestyle": ":", "linewidth": 4, "zorder": 4}
        roads = [self.ax.plot(*self._at(ends), **dotted)[0] for _, *ends in self.faults.closed_roads]
        self.entries += [(road, "no road") for road in roads[:1]]
        if places := self.faults.by_place:
            rings = self.ax.scatter(*self._at(places), s=260 * self.size, color="none", edgecolors=RED, lw=2, zorder=5)
            self.entries.append((rings, "place with a fault"))

    def _names(self) -> None:
        places = self.problem.places if len(self.points) <= MOST_LABELS else self.problem.depots[:MOST_LABELS]
        for place, point in zip(places, self.points, strict=False):
            self.ax.annotate(_short(place.id), point, (6, 6), textcoords="offset points", fontsize=8, parse_math=False)

    def _scale(self) -> None:
        """A bar of a round length. Plane coordinates beside a matrix have no known unit, and get none."""
        from matplotlib.offsetbox import AnchoredOffsetbox, AuxTransformBox, TextArea, VPacker
        from matplotlib.patches import Rectangle

        on_globe, width = self.problem.depots[0].lat is not None, float(np.ptp(self.points, axis=0).max())
        if not self.is_real or not width or (self.problem.distances is not None and not on_globe):
            return
        unit, per_point = ("km", KM_PER_DEGREE) if on_globe else (self.figures.units.distance, 1)
        length = ticks(0, width * per_point)[1]
        bar = AuxTransformBox(self.ax.transData)
        bar.add_artist(Rectangle((0, 0), length / per_point, 0, edgecolor=INK, linewidth=2))
        label = TextArea(printable(with_unit(length, unit, 9)), textprops={"fontsize": 8, "parse_math": False})
        below = {"bbox_to_anchor": (0, 0), "bbox_transform": self.ax.transAxes, "frameon": False}
        scale = VPacker(children=[bar, label], align="center", pad=0, sep=4)
        self.ax.add_artist(AnchoredOffsetbox("upper left", child=scale, **below))

    def _legend(self) -> None:
        from matplotlib.lines import Line2D

        marks = [mark or Line2D([], [], linestyle="") for mark, _ in self.entries]
        labels = [label for _, label in self.entries]
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
        for text in self.ax.legend(marks, labels, fontsize=8, frameon=False, labelspacing=0.8, **place).get_texts():
            text.set_parse_math(False)

    def _title(self) -> Iterator[str]:
        yield ", ".join(filter(None, [self.problem.name, self.figures.date]))
        if self.faults:
            yield self.faults.headline
            yield from (f"- {sentence}" for sentence, _ in self.faults.listed[:MOST_LISTED_FAULTS])
            yield f"and {rest:,} more" if (rest := len(self.faults.listed) - MOST_LISTED_FAULTS) > 0 else ""
        elif self.result:
            yield " ".join(summary(self.result, 5)[: 2 + len(unserved_in_words(self.problem, self.result))])
        if not self.is_real:
            yield "Places are laid out by their distances."
