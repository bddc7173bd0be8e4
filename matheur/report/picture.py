"""A plan drawn with matplotlib, which the extra `plot` installs."""

import io
import textwrap
import warnings
from importlib.util import find_spec
from typing import Any

from matheur.core.results import require_problem
from matheur.inputs.arguments import refusal, require_instance
from matheur.inputs.errors import InputError, printable
from matheur.problem import Problem
from matheur.report.facts import colour, detailed, positions, summary, unserved_in_words
from matheur.report.itinerary import Itineraries
from matheur.solution import Result

MOST_LABELS = 50


def require_matplotlib(_: Problem | None = None) -> None:
    if find_spec("matplotlib") is None:
        raise InputError("pictures need matplotlib; install matheur with its extra 'plot', or write .html instead")


def plot(problem: Problem, result: Result | None = None, *, ax: Any = None) -> Any:
    """Draw the routes of `result` among the places of `problem`. It needs the extra `plot`.

    Returns a matplotlib figure. With `ax`, it draws on those axes. Without a result, it draws only the places.
    """
    require_matplotlib()
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    require_problem(problem)
    if not isinstance(ax, Axes | None):
        raise refusal("ax", "a matplotlib Axes", ax)
    if result is not None:
        require_instance("result", result, Result)
        result = detailed(result, problem)[1]
    ax = ax or Figure(figsize=(9, 8), layout="constrained").add_subplot()
    (points, real), depots = positions(problem), len(problem.depots)
    row, size = {place.id: i for i, place in enumerate(problem.places)}, min(1.0, (100 / len(points)) ** 0.3)
    ax.scatter(*points[depots:].T, s=16 * size**2, color="#6b7785", zorder=2)
    if result and result.unserved:
        ax.scatter(
            *points[[row[name] for name in result.unserved]].T, s=60 * size**2, marker="x", color="#c0392b", zorder=2
        )
    itineraries = Itineraries(problem)
    for number, route in enumerate(result.routes if result else (), 1):
        path = points[[row[name] for name in itineraries.path(route)]]
        ax.plot(*path.T, color=colour(number), linewidth=1.5 * size, marker="o", markersize=5 * size, zorder=3)
    ax.scatter(*points[:depots].T, s=90, marker="s", color="#17212b", edgecolors="white", zorder=4)
    for place, point in zip(
        problem.places if len(points) <= MOST_LABELS else problem.depots[:MOST_LABELS], points, strict=False
    ):
        ax.annotate(printable(place.id), point, (5, 5), textcoords="offset points", fontsize=8, parse_math=False)
    lines = [
        problem.name,
        " ".join(summary(result, 5)[: 2 + len(unserved_in_words(problem, result))]) if result else "",
        "" if real else "Places are laid out by their distances.",
    ]
    title = "\n".join(textwrap.fill(printable(line), 95) for line in lines if line)
    ax.set_title(title, loc="left", fontsize=10, parse_math=False)
    ax.set_aspect("equal", "datalim")
    ax.set_axis_off()
    return ax.figure


def render(result: Result, extension: str) -> bytes:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # an id in a script that the font lacks
        plot(*detailed(result)).savefig(picture := io.BytesIO(), format=extension, dpi=150)
    return picture.getvalue()
