"""Microseconds per giant tour to breed it and to split it, one by one and in numpy batches."""

import argparse
import timeit
from collections.abc import Callable

import numpy as np
from record import print_header, print_row

import matheur
from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from matheur.heuristics.toolkit.giant_tours import broods
from matheur.heuristics.toolkit.giant_tours.prins_split import SplitGraph, bellman
from matheur.heuristics.toolkit.implicit.educator import Educator
from matheur.heuristics.toolkit.implicit.implicit_split import split_by_bellman, split_linearly
from matheur.heuristics.toolkit.toolkit_problem import ToolkitProblem


def tasks(customers: int) -> dict[str, tuple[int, Callable[[], object]]]:
    """By heading: how many tours one call handles, and the call."""
    instance = ToolkitProblem(ProblemArrays(matheur.generate("cvrp", customers=customers)))
    random = np.random.default_rng(0)
    educator = Educator(instance, Run(), random, neighbours=12, rotations=False)
    first, second = random.permuted(np.tile(instance.customers, (2, 100, 1)), axis=2)

    def ox(count: int) -> object:
        return broods.ox(first[:count], second[:count], broods.draw_cuts(random, count, first.shape[1]))

    def compiled(split: Callable[..., float]) -> object:
        educator.plan.tour[:] = first[0]
        return split(educator.cuts)

    return {
        "OX, alone": (1, lambda: ox(1)),
        "OX, 8 at once": (8, lambda: ox(8)),
        "Split in numpy, 8 at once": (8, lambda: bellman(SplitGraph(instance, first[:8]).costs())),
        "100 at once": (100, lambda: bellman(SplitGraph(instance, first).costs())),
        "compiled, Bellman": (1, lambda: compiled(split_by_bellman)),
        "compiled, linear": (1, lambda: compiled(split_linearly)),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, nargs="+", default=[50, 200, 1_000])
    parser.add_argument("--repeats", type=int, default=30, help="of which the quickest counts")
    options = parser.parse_args()
    by_size = {customers: tasks(customers) for customers in options.customers}
    print_header("customers", *by_size[options.customers[0]])
    for customers, calls in by_size.items():
        least = (min(timeit.repeat(call, number=1, repeat=options.repeats)) / count for count, call in calls.values())
        print_row(customers, *(f"{1e6 * seconds:.0f}" for seconds in least))
