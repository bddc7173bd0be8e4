"""What the methods' scripts share: a table of the paper's costs beside ours and beside those of `hybrid`."""

import argparse
import sys
from collections.abc import Mapping
from pathlib import Path
from statistics import mean
from typing import Any

sys.path.insert(0, str(Path(__file__).parent.parent / "benchmarks"))

from record import STOCK_FAMILY, command_line, instances, print_header, print_row, recorded, solved, stock_problem

import matheur

Columns = Mapping[str, dict[str, Any]]  # by heading: the options of `solve`


def both_forms(method: str) -> Columns:
    return {"as printed": {"method": method, "parameters": {"as_printed": True}}, method: {"method": method}}


def table_options(
    description: str | None, folder: bool, seconds: float = 10, workers: int | None = 1
) -> argparse.Namespace:
    parser = command_line(description, seconds=seconds, folder=folder)
    parser.add_argument("--workers", type=int, default=workers, help="of the paper's method; hybrid uses every core")
    parser.add_argument("--without-hybrid", action="store_true")
    return parser.parse_args()


def measured(
    options: argparse.Namespace, name: str, problem: matheur.Problem, columns: Columns, enough: float = -1
) -> dict[str, dict[str, Any]]:
    """By heading, the figures of each run, and last those of `hybrid`. `name` tells the problem in the record."""
    runs = {heading: {"workers": options.workers} | run for heading, run in columns.items()}
    limits = {"time_limit": options.seconds, "seed": options.seed}
    return {
        heading: recorded(options, f"{run} {name}", lambda run=run: solved(problem, enough, **limits, **run))
        for heading, run in (runs | ({} if options.without_hybrid else {"hybrid": {}})).items()
    }


def costs_of(runs: Mapping[str, Mapping[str, Any]]) -> dict[str, float | None]:
    return {heading: run["cost"] for heading, run in runs.items()}


def print_costs(first: str, rows: Mapping[str, Mapping[str, float | None]], base: str, guide: str = "") -> None:
    """Ends with the mean gaps to the column `base`, over the runs with a plan. The column `guide` gets none."""
    headings = list(next(iter(rows.values())))
    print_header(first, *headings)
    for name, costs in rows.items():
        print_row(name, *("no plan" if cost is None else f"{cost:.2f}" for cost in costs.values()))

    def mean_gap(heading: str) -> str:
        gaps = [row[heading] / row[base] - 1 for row in rows.values() if row[heading] and row.get(base)]
        return f"{mean(gaps):z.2%}" if gaps and heading not in (base, guide) else ""

    print_row("mean gap", *map(mean_gap, headings))


def published_table(
    options: argparse.Namespace, set_name: str, paper: tuple[str, Mapping[str, float]], columns: Columns, **changes: Any
) -> None:
    """`paper` is a heading, and the costs printed there by instance."""
    (heading, printed), rows = paper, {}
    for instance in instances(options, set_name):
        if instance.name in printed:
            name = " ".join([set_name, instance.name, *changes.values()])
            runs = measured(options, name, instance.read(**changes), columns, -1 if changes else instance.unbeatable)
            rows[instance.name] = {"best known": instance.best, heading: printed[instance.name]} | costs_of(runs)
    print_costs("instance", rows, "best known")


def stock_table(
    options: argparse.Namespace, paper: Mapping[tuple[int, int, int], float], columns: Columns, split: str
) -> None:
    """`paper` has mean costs by customers, depots and products, on instances that were not published."""
    guide, rows = "paper, on its own instances", {}
    for shape in STOCK_FAMILY:
        runs = measured(options, f"stock {shape} {split}", stock_problem(*shape, split=split), columns)
        rows[str(shape)[1:-1]] = {guide: paper[shape[:3]]} | costs_of(runs)
    print_costs("customers, depots, products, margin", rows, "hybrid", guide)
