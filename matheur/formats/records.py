"""The CSV files of `matheur bench`: best known costs in, a row per run out."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from matheur.core.files import replace_atomically, require_writable
from matheur.formats.delimited import read_csv, render_csv
from matheur.inputs.errors import InputError, prefixed
from matheur.inputs.records import as_amount
from matheur.sheets import cells

FIGURES = "status", "cost", "lower_bound", "seconds", "iterations"
_COLUMNS = ["file", "method", "seed", *FIGURES, "settings"]


class Trial(NamedTuple):
    file: str
    method: str
    seed: int
    settings: str  # the options that a resumed run must share


def read_best_costs(path: Path, files: Sequence[Path], fleet: str | None) -> dict[Path, float]:
    """Paths are relative to the CSV. Where it has a column `fleet`, that must match too."""
    with prefixed(str(path)):
        sheet = read_csv(path, "the costs")
        header, rows = sheet.table(lambda cell: cell.lower() if cell.lower() in ("file", "best") else None)
        names = [str(cell).lower() for cell in header.cells]
        if not {"file", "best"} <= set(names):
            raise InputError(f"line {header.number}: needs the columns 'file' and 'best'")
        costs, mark = {}, cells.decimal_mark((row(names.index("best")) for row in rows), sheet.delimiter)
        for row in rows:
            try:
                cost = as_amount(cells.number(row(names.index("best")), mark))
            except ValueError as error:
                raise InputError(f"line {row.number}: best {error}") from None
            if "fleet" not in names or row(names.index("fleet")) == fleet:
                costs[(path.parent / (row(names.index("file")) or "")).resolve()] = cost
        for file in files:
            if file.resolve() not in costs:
                raise InputError(f"has no row for {file}")
        return {file: costs[file.resolve()] for file in files}


def require_record_path(path: Path) -> None:
    with prefixed(str(path)):
        if path.suffix.lower() != ".csv":
            raise InputError("the record of runs is a .csv file")
        require_writable(path)


def write_record(record: Mapping[Trial, Mapping[str, Any]], path: Path) -> None:
    rows = [[*trial[:3], *(figures[name] for name in FIGURES), trial.settings] for trial, figures in record.items()]
    with prefixed(str(path)):
        replace_atomically(path, render_csv([_COLUMNS, *rows]))


def read_record(path: Path) -> dict[Trial, dict[str, Any]]:
    with prefixed(str(path)):
        sheet = read_csv(path, "the record")
        header, rows = sheet.table(lambda cell: cell if cell in _COLUMNS else None)
        if header.cells != _COLUMNS:
            raise InputError(f"is no record of bench, which has the columns {', '.join(_COLUMNS)}")
        record, mark = {}, "," if sheet.delimiter == ";" else "."
        for row in rows:
            try:
                seed, *numbers = (
                    None if row(column) is None else cells.number(row(column), mark) for column in (2, 4, 5, 6, 7)
                )
            except ValueError as error:
                raise InputError(f"line {row.number}: a figure {error}") from None
            record[Trial(row(0), row(1), int(seed or 0), row(8) or "")] = dict(
                zip(FIGURES, [row(3), *numbers], strict=True)
            )
        return record
