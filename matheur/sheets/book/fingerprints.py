"""What a workbook's sheets held when it was written, kept on a hidden sheet so that edits can be told from the rest.

A fingerprint is of a row's values alone, so it survives saving, and gives away nothing that was deleted.
"""

import re
import zlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from matheur.inputs.errors import InputError
from matheur.sheets.pages import Page
from matheur.sheets.plan_notes import plain
from matheur.sheets.sheet import Row, Sheet

TITLE, VERSION = "matheur", "matheur-plan/2"
_PURPOSE = "Fingerprints, by which matheur tells which sheets were edited. Please leave them as they are."
_PER_CELL = 3_000  # a cell holds 32,767 characters


class Prints(NamedTuple):
    """Of one sheet."""

    decisions: list[str]
    rows: list[str]


def fingerprint(cells: Iterable[Any]) -> str:
    texts = [f"{column} {plain(cell)}" for column, cell in enumerate(cells) if cell is not None]
    return f"#{zlib.crc32(chr(0).join(texts).encode(errors='replace')):08x}"


def of_rows(rows: Iterable[Row]) -> list[str]:
    return [fingerprint(row.cells) for row in rows]


def page_of(by_title: Mapping[str, Prints]) -> Page:
    rows = [[VERSION, _PURPOSE]]
    for title, prints in by_title.items():
        for part, marks in prints._asdict().items():
            rows.append([title, part, *("".join(marks[at : at + _PER_CELL]) for at in range(0, len(marks), _PER_CELL))])
    return Page(rows, hidden=True)


def is_their_sheet(sheet: Sheet) -> bool:
    return bool(sheet.rows) and str(sheet.rows[0](0)).startswith("matheur-plan/")


def read(sheet: Sheet) -> dict[str, Prints]:
    if (version := sheet.rows[0](0)) != VERSION:
        raise InputError(f"{sheet.name}: the workbook is a '{version:.40}', which needs a later release of matheur")
    marks = {(str(row(0)), row(1)): re.findall(r"#[0-9a-f]{8}", str(row.cells[2:])) for row in sheet.rows[1:]}
    return {title: Prints(*(marks.get((title, part), []) for part in Prints._fields)) for title, _ in marks}
