"""Run benchmark sets beside the peers and print the mean gaps; see docs/benchmarks.md.

FOLDER holds the instances and a best.csv with the columns set, file, fleet, best and proven_optimal.
"""

import argparse
import csv
import sys
from pathlib import Path
from statistics import mean

from peers import PEERS, Task, best_of_seeds

import matheur

COLUMNS = ("solver", "set", "file", "seconds", "seed", "cost")

Row = dict[str, str]


def read_rows(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def measure(solver: str, instance: Row, options: argparse.Namespace) -> float | None:
    problem = matheur.read(options.folder / instance["file"], fleet=instance["fleet"] or None)
    unbeatable = float(instance["best"]) + 0.005 if instance.get("proven_optimal") == "yes" else -1
    if solver in PEERS:
        return best_of_seeds(PEERS[solver], Task(problem, options.seconds, unbeatable), options.seed)

    def stop_at_optimum(progress: matheur.Progress) -> None:
        if progress.cost is not None and progress.cost <= unbeatable:
            raise KeyboardInterrupt

    result = matheur.solve(problem, time_limit=options.seconds, seed=options.seed, on_progress=stop_at_optimum)
    if result.interrupted and (result.cost is None or result.cost > unbeatable):
        raise KeyboardInterrupt
    return result.cost


def gap_of(solver: str, instance: Row, options: argparse.Namespace) -> float | None:
    """In percent, from the record if it has this run. None without a plan."""
    run = (solver, instance["set"], instance["file"], f"{options.seconds:g}", str(options.seed))
    if not options.record.exists():
        options.record.write_text(",".join(COLUMNS) + "\n")
    recorded = {tuple(row[name] for name in COLUMNS[:-1]): row["cost"] for row in read_rows(options.record)}
    if run not in recorded:
        recorded[run] = str(measure(solver, instance, options) or "")
        with options.record.open("a", newline="") as file:
            csv.writer(file).writerow([*run, recorded[run]])
        print(*run[:3], recorded[run] or "no plan", "best known", instance["best"], file=sys.stderr)
    return 100 * (float(recorded[run]) / float(instance["best"]) - 1) if recorded[run] else None


def summary(gaps: list[float | None]) -> str:
    found = [gap for gap in gaps if gap is not None]
    missing = f" (no plan for {len(gaps) - len(found)})" if len(found) < len(gaps) else ""
    return (f"{mean(found):.3f}%" if found else "") + missing


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--solvers", nargs="+", default=["matheur", "pyvrp"], choices=["matheur", *PEERS])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--record", type=Path, default=Path("runs.csv"), help="runs found here are not repeated")
    options = parser.parse_args()
    instances = read_rows(options.folder / "best.csv")
    if unknown := set(options.sets) - {instance["set"] for instance in instances}:
        parser.error(f"best.csv has no set named {', '.join(sorted(unknown))}")
    print("| set | instances |", " | ".join(options.solvers), "|")
    print("| --- " * (len(options.solvers) + 2) + "|")
    for name in options.sets:
        members = [instance for instance in instances if instance["set"] == name]
        cells = [summary([gap_of(solver, instance, options) for instance in members]) for solver in options.solvers]
        print(f"| {name} | {len(members)} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
