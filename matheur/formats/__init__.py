"""Reading by content and writing by extension. Each format has a module of its own."""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from matheur.errors import InputError, listing
from matheur.formats import cordeau, dimacs, geojson, golden, native, sol, solomon, spreadsheets, vrplib
from matheur.formats.fleets import with_fleet
from matheur.formats.output import replace_atomically, require_writable
from matheur.formats.text import Lines, prefixed, read_text
from matheur.formats.workbook import is_workbook
from matheur.problem import Problem, Rounding, Split
from matheur.report import page, picture
from matheur.sheets.titles import title_of
from matheur.solution import Result
from matheur.validation import as_number

FilePath = str | os.PathLike[str]
Writers = dict[str, Callable[..., str | bytes]]

_PROBLEM_WRITERS: Writers = {".json": native.render_problem, ".xlsx": spreadsheets.render_template}
_RESULT_WRITERS: Writers = {
    ".json": native.render_result,
    ".html": page.render,
    ".xlsx": spreadsheets.render_stops_workbook,
    ".csv": spreadsheets.render_stops_csv,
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
_PARSERS_BY_HEADER_LENGTH = {2: dimacs.parse, 4: cordeau.parse, 6: golden.parse}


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
) -> Problem:
    """Read a problem in any supported format. The options replace what the file says or implies.

    `depots`, `vehicles`, `distances` and `durations` are tables that go with a table of customers.
    """
    files = {"depots": depots, "vehicles": vehicles, "distances": distances, "durations": durations}
    beside, file = {kind: Path(name) for kind, name in files.items() if name is not None}, Path(path)
    changes: dict[str, Any] = {"split": split, "rounding": rounding, "speed": _per_minute(speed_kmh)}
    changes = {name: value for name, value in changes.items() if value is not None}
    with prefixed(os.fspath(path)):
        text = None if file.is_dir() or is_workbook(file) else read_text(file, encoding)
        if text is None or (parser := _parser_for(text, bool(beside))) is None:
            problem = spreadsheets.read_problem(file, beside, encoding, changes)
        elif beside:
            raise InputError(f"is a whole problem, so it takes no table of {' or '.join(beside)}")
        else:
            name = file.stem.encode(errors="replace").decode()
            problem = native.parse_problem(text, name, changes) if _is_json(text) else parser(text, name)
            problem = problem.replace(**changes) if changes and not _is_json(text) else problem
        if rounding not in (None, "none") and problem.distances is not None:
            raise InputError("rounding applies to distances from coordinates, but this problem has a matrix")
        if speed_kmh is not None and problem.durations is not None:
            raise InputError("a speed has no use here, since this problem has a matrix of durations")
        return problem if fleet is None else with_fleet(problem, fleet)


def read_solution(path: FilePath, problem: Problem) -> Result:
    """Read a plan for `problem` from JSON, a VRPLIB .sol or a table of stops. It is not checked."""
    with prefixed(os.fspath(path)):
        text = "" if is_workbook(Path(path)) else read_text(Path(path))
        if _is_json(text):
            return native.parse_result(text, problem)
        is_table = not text or re.search(r"\bcustomer\W*[,;\t|]|[,;\t|]\W*customer\b", text[:10_000], re.IGNORECASE)
        return (is_table and spreadsheets.read_plan(Path(path), problem)) or sol.parse(text, problem)


def write(content: Problem | Result, path: FilePath) -> None:
    """Write a problem or a result in the format that the extension names, replacing the file atomically."""
    with prefixed(os.fspath(path)):
        if not isinstance(content, Problem | Result):
            raise InputError(f"a Problem or a Result is needed, not {type(content).__name__}")
        writer = _writer_for(path, _PROBLEM_WRITERS if isinstance(content, Problem) else _RESULT_WRITERS)
        replace_atomically(Path(path), writer(content))


def require_result_path(path: FilePath, problem: Problem) -> None:
    """Fails now if a result for `problem` could not be written to `path` later."""
    with prefixed(os.fspath(path)):
        _writer_for(path, _RESULT_WRITERS)
        if requirement := _REQUIREMENTS.get(Path(path).suffix.lower()):
            requirement(problem)
        require_writable(Path(path))


def _per_minute(speed_kmh: float | None) -> float | None:
    try:
        if speed_kmh is not None and as_number(speed_kmh) <= 0:
            raise ValueError(f"must be above 0, not {speed_kmh}")
    except ValueError as error:
        raise InputError(f"the speed {error}") from None
    return None if speed_kmh is None else float(speed_kmh) / 60


def _writer_for(path: FilePath, writers: Writers) -> Callable[..., str | bytes]:
    extension = Path(path).suffix.lower()
    if extension not in writers:
        raise InputError(f"the extension picks the format, and '{extension}' is none of {listing(writers)}")
    return writers[extension]


def _is_json(text: str) -> bool:
    """Also behind comments or a code fence, so that the error is one about JSON."""
    return re.match(r"(\s*(//|#|```).*\n)*+\s*(\{|\[\s*[]{\[\d\"]|\[\s*$)", text) is not None


def _parser_for(text: str, has_tables_beside: bool) -> Callable[[str, str], Problem] | None:
    """None for a table of customers."""
    if _is_json(text):
        return native.parse_problem
    head = text.lstrip()[:10_000]
    titles = (
        [title_of("customers", cell.strip('" ')) for cell in re.split("[,;\t|]", line)] for line in head.split("\n")
    )
    if any(len({title.field for title in row if title}) >= 2 - has_tables_beside for row in titles) and not re.search(
        "CUST\\s+NO", head
    ):
        return None
    first = Lines(head).take("its first line").text
    if first.startswith("//"):
        return golden.parse
    if re.search(r"^\s*VEHICLE\s*$", head, re.MULTILINE | re.IGNORECASE):
        return solomon.parse
    if re.search(r"^\s*(NAME|TYPE|DIMENSION)\b", head, re.MULTILINE | re.IGNORECASE):
        return vrplib.parse
    if has_tables_beside:
        return None
    if re.match(r"[-+]?\d", first) and len(first.split()) in _PARSERS_BY_HEADER_LENGTH:
        return _PARSERS_BY_HEADER_LENGTH[len(first.split())]
    formats = "JSON, a workbook, CSV, VRPLIB, Solomon, Cordeau, Golden, DIMACS split"
    raise InputError(f"line 1: not a problem in a known format ({formats})")
