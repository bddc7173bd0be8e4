"""Two instances of each class from Table I of Olaniyi and others, beside `modified-ga`, with splits allowed.

A second table has one instance of each class with small vehicles, where splitting pays.
"""

import argparse
from collections import Counter
from functools import partial
from statistics import mean
from typing import Any

from table import both_forms, instances, print_header, print_row, published_table, recorded, table_options

import matheur

PAPER = {
    "C101": 820.98,
    "C104": 823.47,
    "C201": 409.24,
    "C204": 408.17,
    "R101": 933.3,
    "R108": 697.86,
    "R201": 679.56,
    "R208": 679.4,
    "RC101": 1170.92,
    "RC104": 1123.02,
    "RC201": 898.2,
    "RC208": 449.19,
}
WITH_SMALL_VEHICLES, CAPACITIES = ("C101", "C204", "R101", "R208", "RC104", "RC201"), (30, 50, 100)
METHOD = "modified-ga"


def cost_and_splits(problem: matheur.Problem, **options: Any) -> tuple[float, int]:
    """The cost of a run, and how many customers it visits more than once."""
    result = matheur.solve(problem, **options)
    if result.interrupted:
        raise KeyboardInterrupt
    visits = Counter(stop.customer for route in result.routes for stop in route.stops)
    return result.cost, sum(count > 1 for count in visits.values())


def small_capacity_table(options: argparse.Namespace) -> None:
    """The fleet is free, so every run has a plan."""
    columns = {heading: {"workers": options.workers} | run for heading, run in both_forms(METHOD).items()}
    columns |= {} if options.without_hybrid else {"hybrid": {}}
    limits, rows = {"time_limit": options.seconds, "seed": options.seed}, []
    print_header("instance", "capacity", "orders above it", *columns)
    for instance in instances(options, "solomon"):
        for capacity in CAPACITIES if instance.name in WITH_SMALL_VEHICLES else ():
            problem = instance.read(split="any").replace(vehicle_types=[{"id": "small", "capacity": capacity}])
            name = f"solomon {instance.name} any, capacity {capacity}"
            runs = {
                heading: recorded(options, f"{run} {name}", partial(cost_and_splits, problem, **limits, **run))
                for heading, run in columns.items()
            }
            too_large = sum(customer.demand > capacity for customer in problem.customers)
            print_row(instance.name, capacity, too_large, *(f"{cost:.2f} ({splits})" for cost, splits in runs.values()))
            rows.append({heading: cost for heading, (cost, _) in runs.items()})
    for title, summary in (("mean gap", mean), ("largest gap", max)) if rows and "hybrid" in columns else ():
        gaps = (summary(row[heading] / row["hybrid"] - 1 for row in rows) for heading in both_forms(METHOD))
        print_row(title, "", "", *(f"{gap:z.2%}" for gap in gaps), "")


if __name__ == "__main__":
    options = table_options(__doc__, folder=True)
    published_table(options, "solomon", ("paper", PAPER), both_forms(METHOD), split="any")
    print()
    small_capacity_table(options)
