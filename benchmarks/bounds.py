"""How far `matheur bound` ends below the best known costs, and how many plans it proves optimal."""

import argparse
import re
from statistics import mean, median

from record import Instance, command_line, instances, print_header, print_row, recorded, solved, stock_problem

import matheur

SMALL_STOCK = [(2, 1, 0), (2, 3, 20), (3, 3, 10), (3, 5, 5), (4, 2, 10), (4, 5, 0)]  # depots, products, margin


def figures(name: str, problem: matheur.Problem, best: float | None, options: argparse.Namespace) -> dict:
    choices = {"time_limit": options.seconds, "seed": options.seed, "workers": options.workers}
    run = f"{options.method} {name} on {options.workers}"
    found = recorded(options, run, lambda: solved(problem, method=options.method, **choices))
    # The best known costs are rounded to cents, or to whole numbers where they are large.
    assert found["lower_bound"] <= (best or found["cost"]) * (1 + 1e-6) + 0.01, f"{name}: the bound is above a plan"
    return found | {"below": 100 * max(0, 1 - found["lower_bound"] / (best or found["cost"]))}


def members(group: str, options: argparse.Namespace) -> list[Instance]:
    """A group is a set, perhaps with a pattern for the names: solomon:R?C?1."""
    name, _, pattern = group.partition(":")
    return [instance for instance in instances(options, name) if re.match(pattern, instance.name)]


def main() -> None:
    parser = command_line(__doc__, seconds=60)
    parser.add_argument("groups", nargs="+", metavar="SET[:PATTERN]", help="or stock, for the generated family")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--method", choices=["exact", "hybrid"], default="exact")
    options = parser.parse_args()
    print_header("set", "instances", "mean", "largest", "proven", "median seconds of a proof", "median reported gap")
    for group in options.groups:
        if group == "stock":
            runs = [figures(f"stock {shape}", stock_problem(40, *shape), None, options) for shape in SMALL_STOCK]
        else:
            runs = [figures(f"{i.set} {i.name}", i.read(), i.best, options) for i in members(group, options)]
        below, proofs = [run["below"] for run in runs], [run["seconds"] for run in runs if run["status"] == "optimal"]
        typical = f"{median(proofs):.1f}" if proofs else ""
        reported = f"{median(1 - run['lower_bound'] / run['cost'] for run in runs):.2%}"
        print_row(group, len(runs), f"{mean(below):.2f}%", f"{max(below):.2f}%", len(proofs), typical, reported)


if __name__ == "__main__":
    main()
