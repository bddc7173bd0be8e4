"""Run benchmark sets beside the peers and print the mean gaps, or else the costs; see docs/benchmarks.md."""

import argparse
from math import inf
from statistics import mean
from typing import Any

from peers import PEERS, Task, best_of_seeds
from record import Instance, command_line, instances, print_header, print_row, recorded, solved

from matheur import Problem

WITH_BREAK = "matheur with a break"
BREAK = {"earliest": 690, "latest": 810, "duration": 45}


def with_break(problem: Problem) -> Problem:
    return problem.replace(vehicle_types=[dict(vehicle) | {"breaks": [BREAK]} for vehicle in problem.vehicle_types])


def cost_of(solver: str, instance: Instance, options: argparse.Namespace, **choices: Any) -> float | None:
    """None without a plan. A solver that is no peer is matheur with these choices, recorded under that name."""

    def measure() -> dict[str, float | None]:
        problem = with_break(instance.read()) if solver == WITH_BREAK else instance.read()
        if solver in PEERS:
            task = Task(problem, options.seconds, instance.unbeatable)
            return {"cost": best_of_seeds(PEERS[solver], task, options.seed)}
        return solved(problem, instance.unbeatable, time_limit=options.seconds, seed=options.seed, **choices)

    figures = recorded(options, f"{solver} {instance.set} {instance.name}", measure)
    assert (figures.get("lower_bound") or 0) <= instance.best * (1 + 1e-5), f"{instance.name}: bound above best"
    return figures["cost"]


def gap_of(solver: str, instance: Instance, options: argparse.Namespace, **choices: Any) -> float | None:
    cost = cost_of(solver, instance, options, **choices)
    return None if cost is None else instance.gap(cost)


def summary(gaps: list[float | None]) -> str:
    found = [gap for gap in gaps if gap is not None]
    missing = f" (no plan for {len(gaps) - len(found)})" if len(found) < len(gaps) else ""
    return (f"{mean(found):.3f}%" if found else "") + missing


def print_gaps(sets: dict[str, list[Instance]], options: argparse.Namespace) -> None:
    print_header("set", "instances", *options.solvers)
    for name, members in sets.items():
        cells = [summary([gap_of(solver, instance, options) for instance in members]) for solver in options.solvers]
        print_row(name, len(members), *cells)


def print_costs(name: str, members: list[Instance], options: argparse.Namespace) -> None:
    """For a set without best costs: each cost, and by how much ours is above each peer's."""
    solvers = [*options.solvers, *[WITH_BREAK] * options.with_break]
    peers = [solver for solver in solvers if solver in PEERS and "matheur" in solvers]
    print_header(name, *solvers, *(f"matheur against {peer}" for peer in peers))
    differences: dict[str, list[float | None]] = {peer: [] for peer in peers}
    for instance in members:
        costs = {solver: cost_of(solver, instance, options) for solver in solvers}
        for peer in peers:
            ours, theirs = costs["matheur"], costs[peer]
            differences[peer].append(None if ours is None or not theirs else 100 * (ours / theirs - 1))
        cells = ["no plan" if cost is None else f"{cost:.1f}" for cost in costs.values()]
        print_row(instance.name, *cells, *(summary(differences[peer][-1:]) for peer in peers))
    if peers:
        print_row("mean", *[""] * len(solvers), *map(summary, differences.values()))


def main() -> None:
    parser = command_line(__doc__, seconds=10)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--solvers", nargs="+", default=["matheur", "pyvrp"], choices=["matheur", *PEERS])
    parser.add_argument(
        "--with-break",
        action="store_true",
        help="on sets without best costs, also run matheur with a break of 45 minutes for every driver",
    )
    options = parser.parse_args()
    sets = {name: instances(options, name) for name in options.sets}
    unrated = {name: members for name, members in sets.items() if any(member.best == inf for member in members)}
    if rated := {name: members for name, members in sets.items() if name not in unrated}:
        print_gaps(rated, options)
    for name, members in unrated.items():
        print()
        print_costs(name, members, options)


if __name__ == "__main__":
    main()
