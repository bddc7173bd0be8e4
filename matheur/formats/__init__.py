"""Reading by content and writing by extension. Each format has a module of its own."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from matheur.errors import InputError, listing
from matheur.formats import cordeau, dimacs, golden, native, sol, solomon, vrplib
from matheur.formats.fleets import with_fleet
from matheur.formats.output import replace_atomically, require_writable
from matheur.formats.text import Lines, prefixed, read_text
from matheur.problem import Problem, Rounding, Split
from matheur.solution import Result

FilePath = str | os.PathLike[str]

_PROBLEM_WRITERS: dict[str, Callable[..., str]] = {".json": native.render_problem}
_RESULT_WRITERS: dict[str, Callable[..., str]] = {".json": native.render_result, ".sol": sol.render}
_PARSERS_BY_HEADER_LENGTH = {2: dimacs.parse, 4: cordeau.parse, 6: golden.parse}


def read(
    path: FilePath, *, split: Split | None = None, rounding: Rounding | None = None, fleet: str | None = None
) -> Problem:
    """Read a problem in any supported format. The options replace what the file says or implies."""
    with prefixed(os.fspath(path)):
        text = read_text(Path(path))
        problem = _parser_for(text)(text, Path(path).stem.encode(errors="replace").decode())
        if rounding not in (None, "none") and problem.distances is not None:
            raise InputError("rounding applies to distances from coordinates, but this problem has a matrix")
        if changes := {name: value for name, value in [("split", split), ("rounding", rounding)] if value is not None}:
            problem = problem.replace(**changes)
        return problem if fleet is None else with_fleet(problem, fleet)


def read_solution(path: FilePath, problem: Problem) -> Result:
    """Read a plan for `problem` from JSON or a VRPLIB .sol. It is not checked."""
    with prefixed(os.fspath(path)):
        text = read_text(Path(path))
        return native.parse_result(text, problem) if _is_json(text) else sol.parse(text, problem)


def write(content: Problem | Result, path: FilePath) -> None:
    """Write a problem or a result in the format that the extension names, replacing the file atomically."""
    with prefixed(os.fspath(path)):
        if isinstance(content, Problem):
            text = _writer_for(path, _PROBLEM_WRITERS)(content)
        else:
            text = _writer_for(path, _RESULT_WRITERS)(content)
        replace_atomically(Path(path), text)


def require_result_path(path: FilePath, problem: Problem) -> None:
    """Fails now if a result for `problem` could not be written to `path` later."""
    with prefixed(os.fspath(path)):
        if _writer_for(path, _RESULT_WRITERS) is sol.render:
            sol.require_fit(problem)
        require_writable(Path(path))


def _writer_for(path: FilePath, writers: dict[str, Callable[..., str]]) -> Callable[..., str]:
    extension = Path(path).suffix.lower()
    if extension not in writers:
        raise InputError(f"the extension picks the format, and '{extension}' is none of {listing(writers)}")
    return writers[extension]


def _is_json(text: str) -> bool:
    """Also behind comments or a code fence, so that the error is one about JSON."""
    return re.match(r"(\s*(//|#|```).*\n)*+\s*[{\[]", text) is not None


def _parser_for(text: str) -> Callable[[str, str], Problem]:
    if _is_json(text):
        return native.parse_problem
    head = text.lstrip()[:10_000]
    first = Lines(head).take("its first line").text
    if first.startswith("//"):
        return golden.parse
    if re.search(r"^\s*VEHICLE\s*$", head, re.MULTILINE | re.IGNORECASE):
        return solomon.parse
    if re.search(r"^\s*(NAME|TYPE|DIMENSION)\b", head, re.MULTILINE | re.IGNORECASE):
        return vrplib.parse
    if re.match(r"[-+]?\d", first) and len(first.split()) in _PARSERS_BY_HEADER_LENGTH:
        return _PARSERS_BY_HEADER_LENGTH[len(first.split())]
    raise InputError("line 1: not a problem in a known format (JSON, VRPLIB, Solomon, Cordeau, Golden, DIMACS split)")
