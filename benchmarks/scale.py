"""Time to a first plan and peak memory as problems grow, each in a process of its own."""

import argparse
import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from record import command_line, instances, print_header, print_row

import matheur

SIZES = 1_000, 10_000
KINDS = "cvrp", "mixed-fleet", "windows", "split"


def measure(problem: matheur.Problem, options: argparse.Namespace) -> tuple[float, matheur.Result, int]:
    result = matheur.solve(problem, time_limit=options.seconds, seed=options.seed)
    first = next(seconds for seconds, cost, _ in result.history if cost is not None)
    return first, result.model_copy(update={"routes": [], "problem": None}), resource.getrusage(0).ru_maxrss // 1024


def in_new_process(problem: matheur.Problem, options: argparse.Namespace) -> tuple[float, matheur.Result, int]:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(measure, problem, options).result()


def main() -> None:
    parser = command_line(__doc__, seconds=60)
    parser.add_argument("--generated", action="store_true", help="in place of the set huge")
    options = parser.parse_args()
    print_header("problem", "customers", "first plan, s", "whole run, s", "memory, MB", "gap")
    if options.generated:
        for kind, size in ((kind, size) for kind in KINDS for size in SIZES):
            first, result, memory = in_new_process(matheur.generate(kind, customers=size, seed=options.seed), options)
            print_row(kind, f"{size:,}", f"{first:.1f}", f"{result.seconds:.1f}", memory, "")
    for instance in () if options.generated else instances(options, "huge"):
        first, result, memory = in_new_process(problem := instance.read(), options)
        gap = f"{instance.gap(result.cost):.2f}%"
        print_row(instance.name, f"{len(problem.customers):,}", f"{first:.1f}", f"{result.seconds:.1f}", memory, gap)


if __name__ == "__main__":
    main()
