"""The stock family: how far five seeds lie apart, and small problems beside a minute of an exact solver."""

import argparse
from math import inf

from record import STOCK_FAMILY, changed, command_line, print_header, print_row, recorded, solved, stock_problem

from matheur import models

SEEDS = 5
SMALL = [(10, 3, 3, 10), (20, 2, 5, 0), (40, 2, 3, 0)]
EXACT_SECONDS = 60


def cost_of(shape: tuple[int, ...], seed: int, options: argparse.Namespace) -> float:
    options = changed(options, seed=seed)
    limits = {"time_limit": options.seconds, "seed": seed}
    return (
        recorded(options, f"matheur stock {shape} any", lambda: solved(stock_problem(*shape), **limits))["cost"] or inf
    )


def main() -> None:
    parser = command_line(__doc__, seconds=10, folder=False)
    parser.add_argument("part", choices=["seeds", "exact"])
    options = parser.parse_args()
    if options.part == "seeds":
        print_header("customers, depots, products, margin", "best", "worst", "apart")
        for shape in STOCK_FAMILY:
            costs = [cost_of(shape, seed, options) for seed in range(1, SEEDS + 1)]
            print_row(str(shape)[1:-1], f"{min(costs):.1f}", f"{max(costs):.1f}", f"{max(costs) / min(costs) - 1:.2%}")
        return
    print_header("customers, depots, products, margin", "hybrid", "HiGHS")
    for shape in SMALL:
        model = models.build(stock_problem(*shape), vehicles=3)
        exact = recorded(
            options, f"highs stock {shape}", lambda m=model: models.solve(m, time_limit=EXACT_SECONDS).cost
        )
        print_row(
            str(shape)[1:-1], f"{cost_of(shape, options.seed, options):.1f}", f"{exact:.1f}" if exact else "no plan"
        )


if __name__ == "__main__":
    main()
