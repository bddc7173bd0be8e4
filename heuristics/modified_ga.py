"""Two instances of each class from Table I of Olaniyi and others, beside `modified-ga`, with splits allowed.

A second table has one instance of each class with small vehicles, where splitting pays.
"""

import argparse
from statistics import mean

from table import both_forms, costs_of, instances, measured, print_header, print_row, published_table, table_options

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


def small_capacity_table(options: argparse.Namespace) -> None:
    """The fleet is free, so every run has a plan."""
    columns, rows = both_forms(METHOD), []
    print_header("instance", "capacity", "orders above it", *columns, *([] if options.without_hybrid else ["hybrid"]))
    for instance in instances(options, "solomon"):
        for capacity in CAPACITIES if instance.name in WITH_SMALL_VEHICLES else ():
            problem = instance.read(split="any").replace(vehicle_types=[{"id": "small", "capacity": capacity}])
            runs = measured(options, f"solomon {instance.name} any with capacity {capacity}", problem, columns)
            too_large = sum(customer.demand > capacity for customer in problem.customers)
            cells = (f"{run['cost']:.2f} ({run['split_orders']})" for run in runs.values())
            print_row(instance.name, capacity, too_large, *cells)
            rows.append(costs_of(runs))
    for title, summary in (("mean gap", mean), ("largest gap", max)) if rows and not options.without_hybrid else ():
        gaps = (summary(row[heading] / row["hybrid"] - 1 for row in rows) for heading in columns)
        print_row(title, "", "", *(f"{gap:z.2%}" for gap in gaps), "")


if __name__ == "__main__":
    options = table_options(__doc__, folder=True)
    published_table(options, "solomon", ("paper", PAPER), both_forms(METHOD), split="any")
    print()
    small_capacity_table(options)
