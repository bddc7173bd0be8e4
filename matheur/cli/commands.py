"""solve, check, convert and generate."""

import time
from collections.abc import Callable
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import matheur
from matheur.cli import options
from matheur.cli.terminal import BROKEN_PLAN, EXIT_CODES, INTERRUPTED, ProgressLine, say, show_problem, show_result
from matheur.errors import InputError, counted

if TYPE_CHECKING:
    from matheur.problem import Problem
    from matheur.solution import Result

MODEL_FILES = ".lp", ".mps"


def read_problem(path: Path, split: Any, rounding: Any, fleet: str | None) -> "Problem":
    return matheur.read(path, split=split, rounding=rounding, fleet=fleet)


def solve(
    problem_file: options.ProblemFile,
    outputs: options.Outputs = None,
    method: Annotated[str, Option(metavar="NAME", help="hybrid, exact, milp or a paper's heuristic.")] = "hybrid",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    start: Annotated[Path | None, Option(metavar="SOLUTION", help="A plan to improve on.", readable=False)] = None,
    gap: Annotated[float | None, Option(metavar="PERCENT", help="Stop once the bound is as near as this.")] = None,
    no_bound: Annotated[bool, Option("--no-bound", help="Give all the time to the search.")] = False,
    formulation: options.Formulation = None,
    solver: Annotated[str | None, Option(metavar="NAME", help="For milp: highs, cpsat or one of Pyomo's.")] = None,
    parameters: options.Parameters = None,
    recombine: Annotated[bool, Option("--recombine", help="End a paper's heuristic with set partitioning.")] = False,
    quiet: options.Quiet = False,
    split: options.SplitRule = None,
    rounding: options.RoundingRule = None,
    fleet: options.Fleet = None,
) -> None:
    """Plan routes for a problem.

    Exits 0 with a plan, 3 if there is proven to be none, 4 if none was found, and 130 after Ctrl-C.
    """
    job = _Job(time_limit, iterations, quiet)
    from matheur.conclusion import require_valid_start

    problem = read_problem(problem_file, split, rounding, fleet)
    exports = [output for output in outputs or () if method == "milp" and output.suffix.lower() in MODEL_FILES]
    job.prepare(problem_file, problem, [output for output in outputs or () if output not in exports])
    plan = None if start is None else matheur.read_solution(start, problem)
    if plan is not None:
        require_valid_start(problem, plan, f"{start}: the start")
    for output in exports:
        matheur.models.write(matheur.models.build(problem, formulation), output)
    choices: dict[str, Any] = {
        "method": method,
        "gap": gap,
        "bound": not no_bound,
        "formulation": formulation,
        "solver": solver,
    }
    choices |= {"parameters": options.by_name(parameters), "recombine": recombine}
    result = job.run(matheur.solve, problem, iterations=iterations, seed=seed, workers=workers, start=plan, **choices)
    raise Exit(INTERRUPTED if result.interrupted else EXIT_CODES[result.status])


def bound(
    problem_file: options.ProblemFile,
    outputs: options.Outputs = None,
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Default: 10.")] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    quiet: options.Quiet = False,
    split: options.SplitRule = None,
    rounding: options.RoundingRule = None,
    fleet: options.Fleet = None,
) -> None:
    """Find a cost that no plan can beat.

    Exits 0 with a bound, 3 if there is proven to be no plan, and 130 after Ctrl-C.
    """
    job = _Job(time_limit, None, quiet)
    problem = read_problem(problem_file, split, rounding, fleet)
    job.prepare(problem_file, problem, outputs or [])
    result = job.run(matheur.lower_bound, problem, seed=seed, workers=workers)
    raise Exit(INTERRUPTED if result.interrupted else EXIT_CODES[result.status] * (result.lower_bound is None))


class _Job:
    """A command's run. Its time limit includes loading and reading, and its outputs are tried before it starts."""

    def __init__(self, time_limit: float | None, iterations: int | None, quiet: bool) -> None:
        began = time.monotonic()
        from matheur.run import seconds_allowed

        self.deadline, self.quiet = began + seconds_allowed(time_limit, iterations), quiet

    def prepare(self, problem_file: Path, problem: "Problem", outputs: list[Path]) -> None:
        from matheur.formats import require_result_path

        self.outputs = outputs
        for output in outputs:
            require_result_path(output, problem)
            _refuse_overwriting(problem_file, output)

    def run(self, function: Callable[..., "Result"], problem: "Problem", **choices: Any) -> "Result":
        progress, seconds = ProgressLine(), max(0.0, self.deadline - time.monotonic())
        choices |= {"time_limit": None if seconds == inf else seconds, "on_progress": None if self.quiet else progress}
        try:
            result = function(problem, **choices)
        finally:
            progress.clear()
        try:
            for output in self.outputs:
                matheur.write(result, output)
        finally:  # if a disk is full, the plan is still shown
            show_problem(problem)
            show_result(problem, result)
        return result


def check(
    problem_file: options.ProblemFile,
    solution: Annotated[Path, Argument(metavar="SOLUTION", help="JSON, or a VRPLIB .sol.", readable=False)],
    split: options.SplitRule = None,
    rounding: options.RoundingRule = None,
    fleet: options.Fleet = None,
) -> None:
    """Recompute a plan's cost and test every rule.

    Exits 1 if the plan breaks one.
    """
    problem = read_problem(problem_file, split, rounding, fleet)
    plan = matheur.read_solution(solution, problem)
    cost, violations = matheur.check(problem, plan)
    show_problem(problem)
    if not violations:
        say(f"valid: cost {cost:.2f}, {counted(len(plan.routes), 'route')}")
        return
    say(f"broken: {counted(len(violations), 'violation')}")
    for violation in violations:
        say(f"- {violation}")
    raise Exit(BROKEN_PLAN)


def convert(
    problem_file: options.ProblemFile,
    output: options.ProblemOutput,
    formulation: options.Formulation = None,
    split: options.SplitRule = None,
    rounding: options.RoundingRule = None,
    fleet: options.Fleet = None,
) -> None:
    """Write a problem in matheur's JSON format, or its MILP as .lp or .mps."""
    problem = read_problem(problem_file, split, rounding, fleet)
    if formulation is not None or output.suffix.lower() in MODEL_FILES:
        matheur.models.write(matheur.models.build(problem, formulation), output)
    else:
        matheur.write(problem, output)
    show_problem(problem)


def generate(
    kind: Annotated[
        str,
        Argument(
            metavar="KIND",
            help="cvrp, multi-depot, mixed-fleet, windows, soft-windows, roads, split, split-windows or stock.",
        ),
    ],
    output: options.ProblemOutput,
    customers: Annotated[int, Option(metavar="N")] = 50,
    seed: options.Seed = 0,
    depots: Annotated[int | None, Option(metavar="N", help="Default: 1 to 3, by kind.")] = None,
    capacity: Annotated[int | None, Option(metavar="N", help="Of a van; default 100. Not for stock.")] = None,
    products: Annotated[int | None, Option(metavar="N", help="For stock; default 3.")] = None,
    margin: Annotated[float | None, Option(metavar="PERCENT", help="Of stock above demand; default 10.")] = None,
    split: Annotated[str | None, Option(metavar="RULE", help="For stock; default any.")] = None,
) -> None:
    """Make a random problem that has a plan."""
    choices: dict[str, Any] = {"depots": depots, "capacity": capacity, "products": products, "margin": margin}
    problem = matheur.generate(kind, customers=customers, seed=seed, **choices | {"split": split})
    matheur.write(problem, output)
    show_problem(problem)


def _refuse_overwriting(problem_file: Path, output: Path) -> None:
    if output.exists() and output.samefile(problem_file):
        raise InputError(f"{output}: is the problem itself, and the result would replace it")
