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


def _options(description: str | None, folder: bool) -> argparse.Namespace:
    parser = command_line(description, seconds=10, folder=folder)
    parser.add_argument("--workers", type=int, default=1, help="of the paper's method; hybrid uses every core")
    parser.add_argument("--without-hybrid", action="store_true")
    return parser.parse_args()


def _costs(name: str, problem: matheur.Problem, enough: float, columns: Columns, options: argparse.Namespace) -> list:
    runs = {f"{heading} on {options.workers}": run | {"workers": options.workers} for heading, run in columns.items()}
    limits = {"time_limit": options.seconds, "seed": options.seed}
    return [
        recorded(options, f"{solver} {name}", lambda run=run: solved(problem, enough, **limits, **run))["cost"]
        for solver, run in (runs | ({} if options.without_hybrid else {"matheur": {}})).items()
    ]


def _print(first: str, headings: list[str], rows: dict[str, list[float]]) -> None:
    """Each row begins with the cost that the gaps are measured from."""
    print_header(first, *headings[: len(next(iter(rows.values())))])
    for name, costs in rows.items():
        print_row(name, *(f"{cost:.2f}" for cost in costs))
    gaps = zip(*([cost / costs[0] - 1 for cost in costs[1:]] for costs in rows.values()), strict=True)
    print_row("mean gap", "", *(f"{mean(column):.2%}" for column in gaps))


def published_table(
    description: str | None, set_name: str, paper: tuple[str, Mapping[str, float]], columns: Columns, **changes: Any
) -> None:
    """`paper` is a heading, and the costs printed there by instance."""
    options, rows = _options(description, folder=True), {}
    for instance in instances(options, set_name):
        if instance.name in paper[1]:
            name = " ".join([set_name, instance.name, *changes.values()])
            enough = -1 if changes else instance.unbeatable
            ours = _costs(name, instance.read(**changes), enough, columns, options)
            rows[instance.name] = [instance.best, paper[1][instance.name], *ours]
    _print("instance", ["best known", paper[0], *columns, "hybrid"], rows)


def stock_table(description: str | None, method: str, paper: Mapping[tuple[int, int, int], float], split: str) -> None:
    """`paper` has mean costs by customers, depots and products, on instances that were not published."""
    options, rows = _options(description, folder=False), []
    print_header("customers, depots, products, margin", "paper, on its own instances", method, "hybrid", "gap")
    for shape in STOCK_FAMILY:
        problem = stock_problem(*shape, split=split)
        costs = _costs(f"stock {shape} {split}", problem, -1, {method: {"method": method}}, options)
        rows.append(costs[0] / costs[-1] - 1)
        print_row(str(shape)[1:-1], paper[shape[:3]], *(f"{cost:.1f}" for cost in costs), f"{rows[-1]:.1%}")
    print_row("mean", "", "", "", f"{mean(rows):.1%}")
