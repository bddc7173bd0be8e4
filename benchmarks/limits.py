"""Short time limits, and problems at the limits of size, through the command line and each in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from record import command_line, print_header, print_row

import matheur

SHORT_RUNS = [("cvrp", 20, 0), ("cvrp", 20, 0.5), ("cvrp", 1_000, 0), ("cvrp", 1_000, 1), ("windows", 1_000, 1)]
SHORT_RUNS += [("mixed-fleet", 1_000, 1), ("split", 1_000, 1)]


def run(problem: matheur.Problem, seconds: float, *outputs: str) -> tuple[float | None, float, int]:
    """The cost, the seconds of the whole process, and its peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        matheur.write(problem, Path(folder, "problem.json"))
        command = [sys.executable, "-m", "matheur", "solve", "problem.json", "--time-limit", str(seconds)]
        command += [f"--output={name}" for name in ("plan.json", *outputs)]
        began = time.monotonic()
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
            usage = os.wait4(process.pid, 0)[2]
        took = time.monotonic() - began
        return matheur.read_solution(Path(folder, "plan.json"), problem).cost, took, usage.ru_maxrss // 1024


def extremes(seed: int, many: int) -> dict[str, matheur.Problem]:
    random = np.random.default_rng(seed)
    fleet = [{"id": f"v{i}", "capacity": random.integers(30, 200), "fixed_cost": 10 + i / 10} for i in range(many)]

    def ordering(demand: Any, customers: int, capacity: int, split: Any) -> matheur.Problem:
        problem = matheur.generate("cvrp", customers=customers, seed=seed, capacity=capacity)
        return problem.replace(customers=[dict(one) | {"demand": demand} for one in problem.customers], split=split)

    many_depots = matheur.generate("cvrp", customers=100, depots=many, seed=seed)
    products = {f"p{i}": 1 + i % 3 for i in range(many)}
    return {
        f"100 customers, {many:,} depots, {many:,} vehicle types": many_depots.replace(vehicle_types=fleet),
        f"5 customers, {100 * many:,} full loads": ordering(20 * many, 5, 1, "any"),
        f"200 customers who each order {many:,} products": ordering(products, 200, 3 * many, "by_product"),
    }


def main() -> None:
    parser = command_line(__doc__, seconds=3, folder=False)
    parser.add_argument("--many", type=int, default=1_000, help="depots, vehicle types and products at the limits")
    options = parser.parse_args()
    print_header("kind", "customers", "limit, s", "above the 10 s plan", "whole process, s", "with a page, s")
    for kind, customers, seconds in SHORT_RUNS:
        problem = matheur.generate(kind, customers=customers, seed=options.seed)
        usual = run(problem, 10)[0]  # it also fills the cache
        (cost, took, _), with_page = run(problem, seconds), run(problem, seconds, "plan.html")[1]
        above = "no plan" if cost is None or usual is None else f"{cost / usual - 1:.1%}"
        print_row(kind, f"{customers:,}", seconds, above, f"{took:.2f}", f"{with_page:.2f}")
    print_header("problem", "whole process, s", "memory, MB")
    for name, problem in extremes(options.seed, options.many).items():
        cost, took, memory = run(problem, options.seconds)
        print_row(name + " (no plan)" * (cost is None), f"{took:.1f}", memory)


if __name__ == "__main__":
    main()
