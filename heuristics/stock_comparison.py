"""Table 1 of Roodbergen and others: their three methods on the same problems, each under its chapter's split rule."""

from math import inf
from statistics import mean

from table import STOCK_FAMILY, both_forms, measured, print_header, print_row, stock_problem, table_options

SPLITS = {"iterated-tabu": "any", "stock-hgs": "by_product", "stock-vns": "any"}
REPORT = {
    "iterated-tabu": (1003.03, 769.55, "922 of 1000", 65),
    "stock-hgs": (909.73, 729.18, "984 of 1000", 781),
    "stock-vns": (977.60, 760.37, "1000 of 1000", 155),
}
SMALL = 60  # customers at most
TIE = 0.005  # costs that agree to the cent are equal

Costs = dict[tuple[int, ...], float]  # by the problem's shape; infinite without a plan


def print_comparison(form: str, methods: dict[str, Costs]) -> None:
    """The means are over the problems for which all these methods have a plan."""
    shared = [shape for shape in STOCK_FAMILY if all(costs[shape] < inf for costs in methods.values())]
    small = [shape for shape in shared if shape[0] <= SMALL]
    for method, costs in methods.items():
        means = [f"{mean(costs[shape] for shape in shapes):.2f}" if shapes else "" for shapes in (shared, small)]
        solved = [shape for shape in STOCK_FAMILY if costs[shape] < inf]
        best = sum(all(costs[shape] <= other[shape] + TIE for other in methods.values()) for shape in solved)
        print_row(form, method, *means, f"{len(solved)} of {len(STOCK_FAMILY)}", best)


if __name__ == "__main__":
    options = table_options(__doc__, folder=False)
    forms: dict[str, dict[str, Costs]] = {}
    for method, split in SPLITS.items():
        labels = {
            "as printed": ("as printed", method),
            method: ("with our additions", method),
            "hybrid": ("for reference", f"hybrid, split {split}"),
        }
        for shape in STOCK_FAMILY:
            runs = measured(options, f"stock {shape} {split}", stock_problem(*shape, split=split), both_forms(method))
            for heading, run in runs.items():
                form, name = labels[heading]
                forms.setdefault(form, {}).setdefault(name, {})[shape] = inf if run["cost"] is None else run["cost"]

    print_header("form", "method", "mean cost", "mean of the small problems", "feasible", "best of its form")
    for method, (everywhere, small, *counts) in REPORT.items():
        print_row("report, on its own instances", method, f"{everywhere:.2f}", f"{small:.2f}", *counts)
    for form, methods in forms.items():
        print_comparison(form, methods)
