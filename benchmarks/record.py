"""What the benchmark scripts share: the list of instances, and a record that lets a long run resume."""

import argparse
import csv
import json
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

import matheur

BEST = Path(__file__).parent / "best.csv"  # its paths begin with the name of DATA
DATA = Path(__file__).parent / "data"
# Customers, depots, products, and the percentage by which stock is above demand.
STOCK_FAMILY = [(40, 2, 3, 0), (60, 3, 5, 20), (80, 4, 2, 10), (100, 3, 4, 5), (140, 4, 1, 0), (140, 4, 5, 10)]


class Instance(NamedTuple):
    set: str
    path: Path
    fleet: str | None
    best: float  # infinite if none is known
    proven: bool
    source: str = ""  # of the file

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def unbeatable(self) -> float:
        """The cost at which a run may as well stop: a proven optimum, with room for its rounding."""
        return self.best + 0.005 if self.proven else -1

    def read(self, **changes: Any) -> matheur.Problem:
        if not self.path.exists():
            source = self.source and f" from {self.source}"
            sys.exit(
                f"The instance {self.name} of the set {self.set} is missing. Get it{source}, and save it as "
                f"{self.path}. See 'Data' in docs/benchmarks.md."
            )
        return matheur.read(self.path, fleet=self.fleet, **changes)

    def gap(self, value: float) -> float:
        """In percent above the best known cost."""
        return 100 * (value / self.best - 1)


def stock_problem(customers: int, depots: int, products: int, margin: int, split: Any = "any") -> matheur.Problem:
    return matheur.generate("stock", customers=customers, depots=depots, products=products, margin=margin, split=split)


class _FolderParser(argparse.ArgumentParser):
    """The folder needs no flag. As a positional argument that may be left out, it would swallow the first set."""

    def parse_known_args(self, args: Sequence[str] | None = None, namespace: Any = None) -> Any:
        words, sets = list(sys.argv[1:] if args is None else args), {row["set"] for row in _rows_of(BEST)}
        for at, word in enumerate(words if "--folder" not in words else ()):
            if Path(word).is_dir() and word not in sets:
                words.insert(at, "--folder")
                break
        return super().parse_known_args(words, namespace)


def command_line(description: str | None, seconds: float, folder: bool = True) -> argparse.ArgumentParser:
    parser = (_FolderParser if folder else argparse.ArgumentParser)(description=description)
    if folder:
        words = "holds the instances, and perhaps a best.csv of its own; default: benchmarks/data"
        parser.add_argument("--folder", type=Path, default=DATA, help=words)
        parser.add_argument("--only", nargs="+", metavar="NAME", help="instances, without their extension")
    parser.add_argument("--seconds", type=float, default=seconds)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--record", type=Path, default=Path("runs.jsonl"), help="runs found here are not repeated")
    return parser


def changed(options: argparse.Namespace, **changes: Any) -> argparse.Namespace:
    return argparse.Namespace(**vars(options) | changes)


def instances(options: argparse.Namespace, set_name: str) -> list[Instance]:
    """A best.csv in the folder replaces ours. A set that it does not list is a folder of JSON files."""
    ours = [row | {"file": row["file"].removeprefix("data/")} for row in _rows_of(BEST)]
    rows = _rows_of(own) if (own := options.folder / "best.csv").exists() else ours
    sources = {row["file"]: row["file_from"] for row in ours}
    found = [
        Instance(
            set_name,
            options.folder / row["file"],
            row["fleet"] or None,
            float(row["best"]),
            bool(row["proven_optimal"]),
            sources.get(row["file"], ""),
        )
        for row in rows
        if row["set"] == set_name
    ]
    files = sorted((options.folder / set_name).glob("*.json"), key=lambda file: file.stat().st_size)
    found = found or [Instance(set_name, file, None, inf, False) for file in files]
    if not found:
        sys.exit(f"best.csv has no set named {set_name}, and there are no JSON files in {options.folder / set_name}")
    return [instance for instance in found if not options.only or instance.name in options.only]


def _rows_of(table: Path) -> list[dict[str, str]]:
    with table.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def recorded(options: argparse.Namespace, run: str, measure: Callable[[], Any]) -> Any:
    """What `measure` returns, from the record if it has this run with the same seconds and seed."""
    key = f"{run}, {options.seconds:g} s, seed {options.seed}"
    lines = options.record.read_text().splitlines() if options.record.exists() else []
    known = dict(map(json.loads, lines))
    if key not in known:
        known[key] = measure()
        with options.record.open("a") as file:
            print(json.dumps([key, known[key]]), file=file)
        print(f"{key}: {known[key]}", file=sys.stderr)
    return known[key]


def solved(problem: matheur.Problem, enough: float = -1, **options: Any) -> dict[str, Any]:
    """The figures of one run, which ends early once the cost is down to `enough`."""

    def stop_when_reached(progress: matheur.Progress) -> None:
        if progress.cost is not None and progress.cost <= enough:
            raise KeyboardInterrupt

    result = matheur.solve(problem, on_progress=stop_when_reached, **options)
    if result.interrupted and (result.cost is None or result.cost > enough + 1e-6):
        raise KeyboardInterrupt
    visits = Counter(stop.customer for route in result.routes for stop in route.stops)
    figures = {name: getattr(result, name) for name in ("status", "cost", "lower_bound", "seconds", "iterations")}
    return figures | {"split_orders": sum(count > 1 for count in visits.values())}


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*names: str) -> None:
    print_row(*names)
    print_row(*["---"] * len(names))
