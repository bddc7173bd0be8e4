"""Reading by content and writing by extension. Each format has a module of its own."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, get_args

from matheur.core.files import replace_atomically, require_writable
from matheur.core.results import require_problem
from matheur.formats import geojson, native, plan_tables, sol, spreadsheets, tour, vrplib
from matheur.formats.arguments import at_path, require_content
from matheur.formats.bare_routes import ImportedPlan
from matheur.formats.detection import Parser, is_json, parser_for
from matheur.formats.fleets import with_fleet
from matheur.formats.text import read_text
from matheur.formats.workbook import is_workbook
from matheur.inputs.arguments import FilePath, as_path, require_choice, require_names
from matheur.inputs.errors import InputError, listing
from matheur.inputs.records import as_number
from matheur.problem import AwaitingRoads, Problem, Rounding, Split
from matheur.report import page, picture
from matheur.solution import Result

Writers = dict[str, Callable[..., str | bytes]]

_PROBLEM_WRITERS: Writers = {".json": native.render_problem, ".xlsx": spreadsheets.render_template}
_RESULT_WRITERS: Writers = {
    ".json": native.render_result,
    ".html": page.render,
    ".xlsx": plan_tables.render_stops_workbook,
    ".csv": plan_tables.render_stops_csv,
    ".geojson": geojson.render,
    ".png": partial(picture.render, extension="png"),
    ".svg": partial(picture.render, extension="svg"),
    ".sol": sol.render,
}
_REQUIREMENTS: dict[str, Callable[[Problem], None]] = {
    ".geojson": geojson.require_fit,
    ".png": picture.require_matplotlib,
    ".svg": picture.require_matplotlib,
    ".sol": sol.require_fit,
}


def read(
    path: FilePath,
    *,
    split: Split | None = None,
    rounding: Rounding | None = None,
    fleet: str | None = None,
    speed_kmh: float | None = None,
    depots: FilePath | None = None,
    vehicles: FilePath | None = None,
    distances: FilePath | None = None,
    durations: FilePath | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    roads: FilePath | None = None,
) -> Problem:
    """Read a problem. The format is recognised by the content, and the options replace what the file says.

    Args:
        path: A JSON file, a workbook, a folder of CSV files, a table of customers, or a published instance.
        split, rounding: As in Problem.
        fleet: "salhi-sari" replaces the file's vehicle by Salhi and Sari's five types.
        speed_kmh: For places with latitudes. Times are then minutes.
        depots, vehicles, distances, durations: Files with the tables that go with a table of customers.
        encoding: Of text files. Without it they must be Unicode, but for CSV files, where it is guessed.
        columns: {title: field}, such as {"Pallets": "demand", "Floor": "ignore"}, for columns that are in doubt.
        roads: An OSRM server as "http://HOST:PORT", or a map as .osm.pbf or .osm. It gives the distances in km and the
            durations in minutes, unless the file has its own, and plans are then drawn along its streets.

    Returns a Problem. Its `column_readings` say how each column was read, and its `notes` what was guessed or left out,
    which is also issued as a UserWarning. Raises InputError with the place and the cause, or with a question.
    """
    files = {"depots": depots, "vehicles": vehicles, "distances": distances, "durations": durations}
    beside = {kind: as_path(name, kind) for kind, name in files.items() if name is not None}
    require_names(split=split, rounding=rounding, fleet=fleet, encoding=encoding)
    if split is not None:
        require_choice("split", split, get_args(Split))
    if rounding is not None:
        require_choice("rounding", rounding, get_args(Rounding))
    changes: dict[str, Any] = {"split": split, "rounding": rounding, "speed": _per_minute(speed_kmh)}
    changes = {name: value for name, value in changes.items() if value is not None}
    with at_path(path) as file:
        text = None if file.is_dir() or is_workbook(file) else read_text(file, encoding)
        if text is None or (parser := parser_for(text, bool(beside))) is None:
            problem = spreadsheets.read_problem(file, beside, encoding, changes, columns, roads is not None)
        elif beside:
            raise InputError(f"is a whole problem, so it takes no table of {' or '.join(beside)}")
        elif columns:
            raise InputError("is no table, so it has no columns to explain")
        else:
            problem = _parse(parser, text, file.stem.encode(errors="replace").decode(), changes, roads is not None)
        _refuse_idle_options(problem, changes, roads is not None)
    if roads is not None:
        from matheur.roads import on_roads, require_fit

        with at_path(path):
            require_fit(problem)
        problem = on_roads(problem, roads)
    with at_path(path):
        return problem if fleet is None else with_fleet(problem, fleet)


def _refuse_idle_options(problem: Problem, changes: dict[str, Any], has_roads: bool) -> None:
    is_rounded = "rounding" in changes and problem.rounding != "none"  # a VRPLIB matrix is rounded as it is read
    if is_rounded and (has_roads or problem.distances is not None):
        cause = "--roads gives a matrix" if problem.distances is None else "this problem has a matrix"
        raise InputError(f"rounding applies to distances from coordinates, but {cause}")
    if "speed" in changes and (has_roads or problem.durations is not None):
        cause = (
            "--roads gives the travel times" if problem.durations is None else "this problem has a matrix of durations"
        )
        raise InputError(f"a speed has no use here, since {cause}")


def read_solution(path: FilePath, problem: Problem) -> Result:
    """Read a plan for `problem`. The file at `path` is JSON, a VRPLIB .sol, a TSPLIB .tour or a table of stops.

    Returns a Result that has not been checked yet. Where a .sol or a .tour states another cost than its routes have,
    or a table says something that is not followed, its `reasons` say so. Raises InputError if the file cannot be read.
    """
    result, notes = read_plan(path, problem)
    return result.model_copy(update={"reasons": [*result.reasons, *notes]})


def read_plan(path: FilePath, problem: Problem) -> ImportedPlan:
    with at_path(path) as file:
        require_problem(problem)
        text = "" if is_workbook(file) else read_text(file)
        if is_json(text):
            return ImportedPlan(native.parse_result(text, problem), [])
        if tour.is_tour(text):
            return tour.parse(text, problem)
        is_table = not text or re.search(r"\bcustomer\W*[,;\t|]|[,;\t|]\W*customer\b", text[:10_000], re.IGNORECASE)
        if is_table and (plan := plan_tables.read_plan(file, problem)):
            return plan
        return sol.parse(text, problem)


def write(content: Problem | Result, path: FilePath, *, tiles: str | None = None) -> None:
    """Write a problem or a result. An existing file is replaced only once the new one is complete.

    Args:
        content: A Problem or a Result.
        path: Its extension picks the format. A problem can be .json or .xlsx. A result can be .json, .html, .xlsx,
            .csv, .geojson, .png, .svg or .sol.
        tiles: For a page, the address of a street map to show behind the routes: "https://HOST/{z}/{x}/{y}.png".
    """
    with at_path(path) as file:
        require_content(content)
        writer = _writer_for(file, _PROBLEM_WRITERS if isinstance(content, Problem) else _RESULT_WRITERS)
        if tiles is not None:
            if writer is not page.render:
                raise InputError("only a page shows tiles, and that is a result written as .html")
            writer = partial(page.render, tiles=tiles)
        replace_atomically(file, writer(content))


def require_result_path(path: FilePath, problem: Problem) -> None:
    """Fails now if a result for `problem` could not be written to `path` later."""
    with at_path(path) as file:
        _writer_for(file, _RESULT_WRITERS)
        if requirement := _REQUIREMENTS.get(file.suffix.lower()):
            requirement(problem)
        require_writable(file)


def output_notes(paths: list[Path], problem: Problem) -> list[str]:
    """What a person should know about the results written to these files."""
    maps = [path for path in paths if path.suffix.lower() == ".geojson"]
    return [f"{path}: {caveat}" for path in maps if (caveat := geojson.caveat(problem))]


def _parse(parser: Parser, text: str, name: str, changes: dict[str, Any], awaits_roads: bool) -> Problem:
    if parser is native.parse_problem:
        return native.parse_problem(text, name, changes, AwaitingRoads if awaits_roads else Problem)
    if parser is vrplib.parse:  # it may have to round a matrix
        problem = vrplib.parse(text, name, changes.get("rounding"))
        changes = {field: value for field, value in changes.items() if field != "rounding"}
    else:
        problem = parser(text, name)
    return problem.replace(**changes) if changes else problem


def _per_minute(speed_kmh: float | None) -> float | None:
    try:
        if speed_kmh is not None and as_number(speed_kmh) <= 0:
            raise ValueError(f"must be above 0, not {speed_kmh}")
    except ValueError as error:
        raise InputError(f"the speed {error}") from None
    return None if speed_kmh is None else float(speed_kmh) / 60


def _writer_for(path: Path, writers: Writers) -> Callable[..., str | bytes]:
    extension = path.suffix.lower()
    if extension not in writers:
        raise InputError(f"the extension picks the format, and '{extension}' is none of {listing(writers)}")
    return writers[extension]
