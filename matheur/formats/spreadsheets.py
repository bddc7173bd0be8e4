"""Problems in workbooks and CSV files."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from matheur.formats.delimited import read_csv
from matheur.formats.workbook import is_workbook, read_workbook
from matheur.formats.workbook_writer import render_workbook
from matheur.inputs.errors import InputError, listing, prefixed, warn_of
from matheur.problem import Problem
from matheur.sheets.lists.problems import Reading
from matheur.sheets.sheet import Sheet
from matheur.sheets.tables.answers import Answers
from matheur.sheets.tables.candidates import kind_named
from matheur.sheets.tables.kinds import Sorting
from matheur.sheets.templates import sheets_of
from matheur.sheets.titles import SECTIONS


def files_in(folder: Path) -> list[Path]:
    """Those that may hold a table of the problem. Plans are often written beside them."""
    files = sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~")))
    named = [file for file in files if file.suffix.lower() in (".csv", ".tsv", ".txt") and kind_named(file.stem)]
    return [
        file for file in files if file in named or (file.suffix.lower() in (".csv", ".tsv") and _may_be_a_list(file))
    ]


def _may_be_a_list(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        start = file.read(200)
        return bool(start) and not re.search(rb"route\W+(trip\W+)?stop\W+depot\W+vehicle_type", start)
    return False


def read_problem(
    path: Path,
    beside: Mapping[str, Path],
    encoding: str | None,
    given: Mapping[str, Any],
    columns: Mapping[str, str] | None,
    awaits_roads: bool,
) -> Problem:
    """`path` is a workbook, a folder or the customers alone. `beside` has files for further tables."""
    found, unreadable = _sheets_in(path, encoding)
    answers = Answers(columns, next((sheet for title, sheet in found.items() if kind_named(title) == "columns"), None))
    sorting = Sorting(found, {kind: _one_sheet(file, kind, encoding) for kind, file in beside.items()}, answers)
    sheets = {kind: sheet for kind, sheet in sorting.tables.items() if sheet.rows or kind in SECTIONS}
    reading = Reading(sheets, given, answers, are_frames=False, awaits_roads=awaits_roads)
    unused = [*(other.title for other in sorting.left), *unreadable]
    if reading.lacking == ["vehicles"] and len(sheets) == 1 and not unused:  # one list that holds its depot
        reading.do_without_vehicles()
    elif reading.lacking:
        raise sorting.missing(reading.lacking)
    reading.read()
    problem = reading.problem(path.resolve().stem.encode(errors="replace").decode())
    if unused:
        warn_of(note := f"not read, as nothing tells which table it is: {listing(unused)}")
        problem._with_notes([note])
    return problem


def _sheets_in(path: Path, encoding: str | None) -> tuple[dict[str, Sheet], list[str]]:
    """By title, and the names of files that are no tables."""
    if is_workbook(path):
        return {title: sheet for title, sheet in read_workbook(path, lambda _: True).items() if sheet}, []
    if not path.is_dir():
        return {"customers": read_csv(path, path.name, encoding)}, []
    found, unreadable = dict[str, Sheet](), []
    for file in files_in(path):
        unreadable.append(file.name)
        with suppress(*[] if kind_named(file.stem) else [InputError]):
            found[file.name if file.stem in found else file.stem] = _one_sheet(file, "", encoding)
            unreadable.pop()
    return found, unreadable


def _one_sheet(path: Path, kind: str, encoding: str | None) -> Sheet:
    with prefixed(path.name):
        if not is_workbook(path):
            return read_csv(path, path.name, encoding)
        found = {title: sheet for title, sheet in read_workbook(path, lambda _: True).items() if sheet and sheet.rows}
        fitting = [sheet for title, sheet in found.items() if len(found) == 1 or kind_named(title) == kind]
        if len(fitting) != 1:
            raise InputError(f"needs one sheet, or one named '{kind}'")
        return fitting[0]._replace(name=f"{path.name}, {fitting[0].name}")


def render_template(problem: Problem) -> bytes:
    return render_workbook(sheets_of(problem))
