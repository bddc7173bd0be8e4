"""Problems in workbooks and CSV files: which file or sheet is which table."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matheur.formats.delimited import read_csv
from matheur.formats.workbook import is_workbook, read_workbook
from matheur.formats.workbook_writer import render_workbook
from matheur.inputs.errors import InputError, listing, prefixed
from matheur.problem import Problem
from matheur.sheets.problems import Reading
from matheur.sheets.sheet import Sheet
from matheur.sheets.templates import sheets_of
from matheur.sheets.titles import SECTIONS

_TITLES = {
    "customers": "customers?|orders?|clients?",
    "depots": "depots?|warehouses?",
    "vehicles": "vehicles?|vehicletypes?|fleet",
    "distances": "distances?(matrix)?",
    "durations": "durations?(matrix)?|traveltimes?",
    "settings": "settings?",
}


def _kind(title: str) -> str | None:
    return next(
        (kind for kind, names in _TITLES.items() if re.fullmatch(names, re.sub(r"[\W_]", "", title.lower()))), None
    )


def files_in(folder: Path) -> list[Path]:
    return sorted(
        file for file in folder.iterdir() if file.suffix.lower() in (".csv", ".tsv", ".txt") and _kind(file.stem)
    )


def read_problem(path: Path, beside: Mapping[str, Path], encoding: str | None, overrides: Mapping[str, Any]) -> Problem:
    """`path` is a workbook, a folder or the customers alone. `beside` has files for further tables."""
    if path.is_dir():
        found: dict[str, Sheet | None] = {file.name: _one_sheet(file, "", encoding) for file in files_in(path)}
        found |= {file.name: None for file in sorted(path.glob("*.csv")) if file.name not in found}
    elif is_workbook(path):
        found = read_workbook(path, lambda title: _kind(title) or beside)
    else:
        found = {"customers": read_csv(path, path.name, encoding)}
    sheets, unused = dict[str, Sheet](), []
    for title, sheet in found.items():
        kind = "customers" if len(found) == 1 and beside else _kind(Path(title).stem if path.is_dir() else title)
        if kind is None or sheet is None:
            unused.append(title)
        elif sheets.setdefault(kind, sheet) is not sheet:
            raise InputError(f"both {sheets[kind].name} and {sheet.name} could be the {kind}; rename one")
    sheets |= {kind: _one_sheet(file, kind, encoding) for kind, file in beside.items()}
    if missing := [kind for kind in SECTIONS if kind not in sheets]:
        options = " and ".join(f"--{kind} FILE" for kind in missing if kind != "customers")
        raise InputError(f"has no table named {listing(missing)}" + (f"; add it, or give {options}" if options else ""))
    reading = Reading({kind: sheet for kind, sheet in sheets.items() if sheet.rows or kind in SECTIONS}, overrides)
    reading.notes += [f"not read, as the name is unknown: {listing(unused)}"] if unused else []
    return reading.problem(path.resolve().stem.encode(errors="replace").decode())


def _one_sheet(path: Path, kind: str, encoding: str | None) -> Sheet:
    with prefixed(path.name):
        if not is_workbook(path):
            return read_csv(path, path.name, encoding)
        found = read_workbook(path, lambda _: True)
        fitting = [sheet for title, sheet in found.items() if sheet and (len(found) == 1 or _kind(title) == kind)]
        if len(fitting) != 1:
            raise InputError(f"needs one sheet, or one named '{kind}'")
        return fitting[0]._replace(name=f"{path.name}, {fitting[0].name}")


def render_template(problem: Problem) -> bytes:
    return render_workbook(sheets_of(problem))
