"""The methods on giant tours with 5,000 generated customers, beside `hybrid`. Each run has every core."""

from table import costs_of, measured, print_costs, table_options

import matheur

PROBLEMS = {
    "cvrp": {"kind": "cvrp"},
    "cvrp, capacity 800": {"kind": "cvrp", "capacity": 800},
    "multi-depot": {"kind": "multi-depot"},
}
COLUMNS = {
    "chu-beasley": {"method": "chu-beasley"},
    "implicit-ils": {"method": "implicit-ils"},
    "implicit-hgs --recombine": {"method": "implicit-hgs", "recombine": True},
}

if __name__ == "__main__":
    options, rows = table_options(__doc__, folder=False, seconds=60, workers=None), {}
    for name, shape in PROBLEMS.items():
        problem = matheur.generate(**shape, customers=5_000, seed=1)
        rows[name] = costs_of(measured(options, f"large {name}", problem, COLUMNS))
    print_costs("problem", rows, "hybrid")
