"""Run benchmark sets beside the peers and print the mean gaps; see docs/benchmarks.md."""

import argparse
from statistics import mean
from typing import Any

from peers import PEERS, Task, best_of_seeds
from record import Instance, command_line, instances, print_header, print_row, recorded, solved


def gap_of(solver: str, instance: Instance, options: argparse.Namespace, **choices: Any) -> float | None:
    """None without a plan. A solver that is no peer is matheur with these choices, recorded under that name."""

    def measure() -> dict[str, float | None]:
        if solver in PEERS:
            task = Task(instance.read(), options.seconds, instance.unbeatable)
            return {"cost": best_of_seeds(PEERS[solver], task, options.seed)}
        return solved(instance.read(), instance.unbeatable, time_limit=options.seconds, seed=options.seed, **choices)

    figures = recorded(options, f"{solver} {instance.set} {instance.name}", measure)
    assert (figures.get("lower_bound") or 0) <= instance.best * (1 + 1e-5), f"{instance.name}: bound above best"
    return None if figures["cost"] is None else instance.gap(figures["cost"])


def summary(gaps: list[float | None]) -> str:
    found = [gap for gap in gaps if gap is not None]
    missing = f" (no plan for {len(gaps) - len(found)})" if len(found) < len(gaps) else ""
    return (f"{mean(found):.3f}%" if found else "") + missing


def main() -> None:
    parser = command_line(__doc__, seconds=10)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--solvers", nargs="+", default=["matheur", "pyvrp"], choices=["matheur", *PEERS])
    options = parser.parse_args()
    print_header("set", "instances", *options.solvers)
    for name in options.sets:
        members = instances(options, name)
        cells = [summary([gap_of(solver, instance, options) for instance in members]) for solver in options.solvers]
        print_row(name, len(members), *cells)


if __name__ == "__main__":
    main()
