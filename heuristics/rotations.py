"""The multi-depot runs of Vidal and others, whose fleet is unlimited, with and without rotations."""

from table import costs_of, instances, measured, print_costs, table_options

import matheur

COLUMNS = {
    f"{method}{words}": {"method": method, "parameters": {"rotations": rotations}}
    for method in ("implicit-ils", "implicit-hgs")
    for words, rotations in (("", True), (" without", False))
}


def with_unlimited_fleet(problem: matheur.Problem) -> matheur.Problem:
    """Cordeau's files give each depot a number of equal vehicles."""
    return problem.replace(vehicle_types=[dict(problem.vehicle_types[0]) | {"count": None, "depot": None}])


if __name__ == "__main__":
    options, rows = table_options(__doc__, folder=True, seconds=5), {}
    options.without_hybrid = True
    for instance in instances(options, "mdvrp"):
        runs = measured(options, f"unlimited {instance.name}", with_unlimited_fleet(instance.read()), COLUMNS)
        rows[instance.name] = {"best known": instance.best} | costs_of(runs)
    print_costs("instance", rows, "best known")
