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


def print_own_capacity(members: list[Instance], options: argparse.Namespace) -> None:
    """With the published vehicles, splits seldom pay; allowing them should not cost anything either."""

    def cost(instance: Instance, split: str) -> float:
        run = " ".join(["matheur solomon", instance.name, *([split] if split != "none" else [])])
        enough = instance.unbeatable if split == "none" else -1
        limits = {"time_limit": options.seconds, "seed": options.seed}
        return recorded(options, run, lambda: solved(instance.read(split=split), enough, **limits))["cost"]

    print_header("split", "mean gap")
    for split in "none", "any":
        print_row(f"`{split}`", f"{mean(instance.gap(cost(instance, split)) for instance in members):.3f}%")


def main() -> None:
    parser = command_line(__doc__, seconds=10)
    parser.add_argument("--solvers", nargs="+", default=["matheur", "pyvrp-cut"], choices=["matheur", "pyvrp-cut"])
    parser.add_argument("--own-capacity", action="store_true", help="compare with and without splits instead")
    options = parser.parse_args()
    members = instances(options, "solomon")
    if options.own_capacity:
        print_own_capacity(members, options)
        return
    print_header("capacity", *(f"mean cost, {solver}" for solver in options.solvers), "mean saving")
    for capacity in CAPACITIES:
        costs = [[cost_of(solver, instance, capacity, options) for solver in options.solvers] for instance in members]
        saving = mean(1 - row[0] / row[-1] for row in costs)
        print_row(capacity, *(f"{mean(column):.1f}" for column in zip(*costs, strict=True)), f"{saving:.2%}")


if __name__ == "__main__":
    main()
