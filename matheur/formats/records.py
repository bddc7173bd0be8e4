"""The CSV files of `matheur bench`: best known costs in, a row per run out."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

from matheur.errors import InputError
from matheur.formats.output import replace_atomically, require_writable
from matheur.formats.text import prefixed, read_text
from matheur.solution import Result
from matheur.validation import as_amount

_FIELDS = "method", "seed", "status", "cost", "lower_bound", "seconds", "iterations"


def read_best_costs(path: Path, files: Sequence[Path], fleet: str | None) -> dict[Path, float]:
    """Paths are relative to the CSV. Where it has a column `fleet`, that must match too."""
    with prefixed(str(path)):
        lines = read_text(path).splitlines()
        top = next((i for i, line in enumerate(lines) if {"file", "best"} <= set(re.split(r"\W+", line.lower()))), 0)
        delimiter = max(",;\t", key=lines[top].count)
        rows = ([cell.strip() for cell in row] for row in csv.reader(lines[top:], delimiter=delimiter))
        names = [name.lower() for name in next(rows, [])]
        if not {"file", "best"} <= set(names):
            raise InputError(f"line {top + 1}: needs the columns 'file' and 'best'")
        costs = {}
        for number, cells in enumerate(rows, top + 2):
            if not any(cells):
                continue
            row = dict(zip(names, cells + [""] * len(names), strict=False))
            try:
                cost = as_amount(row["best"] if delimiter == "," else row["best"].replace(",", "."))
            except ValueError as error:
                raise InputError(f"line {number}: best {error}") from None
            if row.get("fleet", fleet or "") == (fleet or ""):
                costs[(path.parent / row["file"]).resolve()] = cost
        for file in files:
            if file.resolve() not in costs:
                raise InputError(f"has no row for {file}")
        return {file: costs[file.resolve()] for file in files}


def require_record_path(path: Path) -> None:
    with prefixed(str(path)):
        if path.suffix.lower() != ".csv":
            raise InputError("the record of runs is a .csv file")
        require_writable(path)


def write_record(runs: Sequence[tuple[str, Result]], path: Path) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("file", *_FIELDS))
    for file, result in runs:
        harmless = f"./{file}" if file.startswith(("=", "+", "-", "@")) else file  # or a spreadsheet sees a formula
        writer.writerow((harmless, *(getattr(result, name) for name in _FIELDS)))
    with prefixed(str(path)):
        replace_atomically(path, text.getvalue())
