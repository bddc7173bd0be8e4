"""What splitting saves on Solomon's instances with small vehicles, beside PyVRP on orders cut up in advance."""

import argparse
from statistics import mean

from peers import PEERS, Task, best_of_seeds
from record import Instance, command_line, instances, print_header, print_row, recorded, solved

CAPACITIES = 30, 50, 100


def cost_of(solver: str, instance: Instance, capacity: int, options: argparse.Namespace) -> float:
    problem = instance.read(split="any").replace(vehicle_types=[{"id": "van", "capacity": capacity}])

    def measure() -> float | None:
        if solver in PEERS:
            return best_of_seeds(PEERS[solver], Task(problem, options.seconds, -1), options.seed)
        return solved(problem, time_limit=options.seconds, seed=options.seed)["cost"]

    return recorded(options, f"{solver} {instance.name} capacity {capacity}", measure)


def main() -> None:
    parser = command_line(__doc__, seconds=10)
    parser.add_argument("--solvers", nargs="+", default=["matheur", "pyvrp-cut"], choices=["matheur", "pyvrp-cut"])
    options = parser.parse_args()
    members = instances(options, "solomon")
    print_header("capacity", *(f"mean cost, {solver}" for solver in options.solvers), "mean saving")
    for capacity in CAPACITIES:
        costs = [[cost_of(solver, instance, capacity, options) for solver in options.solvers] for instance in members]
        saving = mean(1 - row[0] / row[-1] for row in costs)
        print_row(capacity, *(f"{mean(column):.1f}" for column in zip(*costs, strict=True)), f"{saving:.2%}")


if __name__ == "__main__":
    main()
