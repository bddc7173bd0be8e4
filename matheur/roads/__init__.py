"""Distances, travel times and lines from a road map, by OSRM."""

import os
import re
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from matheur.inputs.arguments import FilePath, as_path
from matheur.inputs.errors import InputError, figure, named, prefixed, refuse_beyond, warn_of
from matheur.inputs.matrices import MAX_MATRIX_PLACES
from matheur.problem import Problem
from matheur.roads.answers import Answers
from matheur.roads.map_file import MapFile
from matheur.roads.preparation import require_bindings
from matheur.roads.router import Router
from matheur.roads.server import Server
from matheur.roads.snapping import notes_on_snaps, off_road_error
from matheur.roads.streets import StreetLines, points_of
from matheur.roads.tables import OffRoad, table_between

# By matrix: the field of Units that labels it, and the names of the unit that the roads give.
_UNITS = {"distances": ("distance", "km|kilomet(er|re)s?"), "durations": ("time", "min|mins|minutes?")}
_USUAL_SPEEDS = 2 / 60, 200 / 60  # km per minute


def require_fit(problem: Problem) -> None:
    """Fails before anything is prepared or sent."""
    if unplaced := [place.id for place in problem.places if place.lat is None]:
        raise InputError(f"--roads needs lat and lon, which are not given for {named('place', unplaced, 5)}")
    for matrix in _lacking(problem):
        refuse_beyond(len(problem.places), MAX_MATRIX_PLACES, "places with --roads")
        field, names = _UNITS[matrix]
        if (stated := getattr(problem.units, field)) and not re.fullmatch(names, stated.strip(), re.IGNORECASE):
            raise InputError(f"counts {field} in '{stated}', but --roads gives km and minutes")


def on_roads(problem: Problem, source: FilePath) -> Problem:
    """The problem with the matrices that it lacks, and with the means to draw its routes along the streets."""
    began, lacking, notes = time.monotonic(), _lacking(problem), list(_notes_on_fields(problem))
    router, points = _router(source), points_of(problem.places)
    with prefixed(router.name):
        if lacking:
            answers, numbers = _answers(problem, points, router)
            problem = problem.replace(**_fields(problem, answers, numbers))
            notes += notes_on_snaps(problem.places, answers.snap_distances[numbers])
        elif error := off_road_error(problem.places, points, router):
            raise error
        else:
            problem = problem.replace()  # which is no longer AwaitingRoads
    for note in notes:
        warn_of(note)
    return problem._with_notes(notes)._with_streets(StreetLines(router, time.monotonic() - began))


def _lacking(problem: Problem) -> list[str]:
    return [matrix for matrix in _UNITS if getattr(problem, matrix) is None]


def _router(source: FilePath) -> Router:
    if isinstance(source, str) and re.match(r"\w\w+://", source):
        with prefixed(re.sub(r"//.*@", "//", source).partition("?")[0]):  # without a password or a key
            return Server(source)
    path = as_path(source, "roads")
    if not (path.is_file() or re.search(r"\.(osm|pbf)\b", path.name)):
        raise InputError(f"--roads needs a map file, or a server as http://HOST:PORT, not '{os.fspath(source)}'")
    with prefixed(path):
        require_bindings()
        try:
            return MapFile(path)
        except OSError as error:
            raise InputError(f"cannot be opened: {error.strerror}") from None


def _answers(problem: Problem, points: np.ndarray, router: Router) -> tuple[Answers, np.ndarray]:
    """For each point once, and the number of each place's point."""
    distinct: dict[tuple[float, ...], int] = {}
    numbers = np.array([distinct.setdefault(tuple(point), len(distinct)) for point in points.tolist()])
    try:
        return table_between(np.array(list(distinct)), router), numbers
    except OffRoad as sign:
        unexplained = InputError(str(sign.__cause__ or "OSRM found no road near one of the places"))
        raise off_road_error(problem.places, points, router) or unexplained from None


def _fields(problem: Problem, answers: Answers, numbers: np.ndarray) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if problem.distances is None:
        fields["distances"] = _matrix(answers.metres, numbers, 1_000)
    if problem.durations is None:
        fields |= {"durations": _matrix(answers.seconds, numbers, 60), "speed": None}
    labels = {field: names.partition("|")[0] for matrix, (field, names) in _UNITS.items() if matrix in fields}
    return fields | {"units": problem.units.model_copy(update=labels)}


def _matrix(table: np.ndarray, numbers: np.ndarray, per_unit: int) -> np.ndarray:
    """By place. OSRM counts in tenths, and a few of its distances come out below 0."""
    tenths = np.multiply(table if len(numbers) == len(table) else table[np.ix_(numbers, numbers)], 10, dtype=float)
    np.fill_diagonal(np.rint(np.maximum(tenths, 0, out=tenths), out=tenths), 0)
    return np.divide(tenths, 10 * per_unit, out=tenths)


def _notes_on_fields(problem: Problem) -> Iterator[str]:
    if own := [matrix for matrix in _UNITS if getattr(problem, matrix) is not None]:
        rest = f"gives the {_lacking(problem)[0]}" if _lacking(problem) else "only draws the routes"
        yield f"the problem keeps its own {' and '.join(own)}, so --roads {rest}"
    if problem.speed is not None and problem.durations is None:
        yield "the problem's speed is not used, since --roads gives the travel times"
        is_in_minutes = problem.clock or problem.units.time or _USUAL_SPEEDS[0] <= problem.speed <= _USUAL_SPEEDS[1]
        if problem._has_times() and not is_in_minutes:
            yield f"all times are now taken as minutes, though a speed of {figure(problem.speed)} suggests another unit"
