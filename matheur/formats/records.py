"""The CSV files of `matheur bench`: best known costs in, a row per run out."""

import csv
import io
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
        header = next((line for line in lines if line.strip()), "")
        delimiter = max(",;\t", key=header.count)
        rows = ((i, [cell.strip() for cell in row]) for i, row in enumerate(csv.reader(lines, delimiter=delimiter), 1))
        filled = [(number, cells) for number, cells in rows if any(cells)]
        names = [name.lower() for name in filled[0][1]] if filled else []
        if not {"file", "best"} <= set(names):
            raise InputError("line 1: needs the columns 'file' and 'best'")
        costs = {}
        for number, cells in filled[1:]:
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
