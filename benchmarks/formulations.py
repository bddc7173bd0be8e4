"""The largest generated problem that each formulation proves optimal, going up until one is not proven."""

import argparse

from record import command_line, print_header, print_row, recorded, solved

import matheur

SIZES = 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 70
TRIALS = [
    ("salhi", "highs", "mixed-fleet", {}),
    ("vidal", "highs", "mixed-fleet", {}),
    ("xu-jiang", "highs", "soft-windows", {}),
    ("olaniyi", "highs", "split-windows", {}),
    ("jacobs-mann", "highs", "stock", {}),
    ("scherphof-kramer", "highs", "stock", {"split": "by_product"}),
    ("witteveen-te-wierik", "highs", "stock", {}),
    ("general", "highs", "soft-windows", {}),
    ("general", "cpsat", "soft-windows", {}),
]


def seconds_to_prove(formulation: str, solver: str, problem: matheur.Problem, options: argparse.Namespace) -> float:
    choices = {"method": "milp", "formulation": formulation, "solver": solver, "time_limit": options.seconds}
    figures = recorded(options, f"{formulation} {solver} {problem.name}", lambda: solved(problem, workers=1, **choices))
    return figures["seconds"] if figures["status"] == "optimal" else float("inf")


def main() -> None:
    parser = command_line(__doc__, seconds=30, folder=False)
    parser.add_argument("formulations", nargs="*", help="default: all")
    options = parser.parse_args()
    print_header("formulation", "solver", "kind", "customers", "seconds")
    for formulation, solver, kind, extras in (t for t in TRIALS if t[0] in (options.formulations or t)):
        largest = ("none", "")
        for size in SIZES:
            problem = matheur.generate(kind, customers=size, seed=options.seed, **extras)
            if (seconds := seconds_to_prove(formulation, solver, problem, options)) == float("inf"):
                break
            largest = (size, f"{seconds:.0f}")
        print_row(f"`{formulation}`", solver, kind, *largest)


if __name__ == "__main__":
    main()
