"""How far the bound ends below the best known costs, which gaps the runs report, and how many plans they prove."""

import argparse
import re
from collections.abc import Iterator
from math import inf
from pathlib import Path
from statistics import mean, median

from record import command_line, instances, print_header, print_row, recorded, solved, stock_problem

import matheur

EXAMPLES = Path(__file__).parent.parent / "instances"
SMALL_STOCK = [(2, 1, 0), (2, 3, 20), (3, 3, 10), (3, 5, 5), (4, 2, 10), (4, 5, 0)]  # depots, products, margin


def figures(name: str, problem: matheur.Problem, best: float | None, options: argparse.Namespace) -> dict:
    choices = {"time_limit": options.seconds, "seed": options.seed, "workers": options.workers}
    run = f"{options.method} {name} on {options.workers}"
    found = recorded(options, run, lambda: solved(problem, method=options.method, **choices))
    # The best known costs are rounded to cents, or to whole numbers where they are large.
    assert found["lower_bound"] <= (best or found["cost"]) * (1 + 1e-6) + 0.01, f"{name}: the bound is above a plan"
    costs = {"below": best or found["cost"], "reported": found["cost"]}
    return found | {name: 100 * max(0, 1 - found["lower_bound"] / cost) for name, cost in costs.items()}


def members(group: str, options: argparse.Namespace) -> Iterator[tuple[str, matheur.Problem, float | None]]:
    """Each with its name and its best known cost."""
    name, _, detail = group.partition(":")
    if name == "stock":
        yield from ((f"stock {shape}", stock_problem(40, *shape), None) for shape in SMALL_STOCK)
    elif name == "example":
        yield group, matheur.read(EXAMPLES / detail), None
    elif name == "generate":
        kind, customers = detail.split(":")
        for seed in range(1, 1 + options.generated):
            yield f"{group} {seed}", matheur.generate(kind, customers=int(customers), seed=seed), None
    else:
        for known in instances(options, name):
            if re.match(detail, known.name):
                yield f"{name} {known.name}", known.read(), known.best if known.best < inf else None


def main() -> None:
    parser = command_line(__doc__, seconds=60)
    forms = "SET, SET:PATTERN for some of its names, generate:KIND:CUSTOMERS, example:NAME, or stock for that family"
    parser.add_argument("groups", nargs="+", metavar="GROUP", help=forms)
    parser.add_argument("--generated", type=int, default=3, help="problems of each generated group")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--method", choices=["exact", "hybrid"], default="exact")
    options = parser.parse_args()
    below, reported = ("mean below best", "largest"), ("mean reported gap", "largest")
    print_header("group", "instances", *below, *reported, "proven", "median seconds of a proof")
    for group in options.groups:
        runs = [figures(*member, options) for member in members(group, options)]
        gaps = [[run[name] for run in runs] for name in ("below", "reported")]
        proofs = [run["seconds"] for run in runs if run["status"] == "optimal"]
        typical = f"{median(proofs):.1f}" if proofs else ""
        print_row(group, len(runs), *(f"{of(gap):.2f}%" for gap in gaps for of in (mean, max)), len(proofs), typical)


if __name__ == "__main__":
    main()
