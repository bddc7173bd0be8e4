"""The commands, but for bench."""

import time
from collections.abc import Callable
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import matheur
from matheur.cli import options
from matheur.cli.outputs import Outputs
from matheur.cli.terminal import (
    BROKEN_PLAN,
    EXIT_CODES,
    INTERRUPTED,
    ProgressLine,
    say,
    show_notes,
    show_problem,
    show_result,
    show_unserved,
)
from matheur.inputs.errors import counted, money, prefixed

if TYPE_CHECKING:
    from matheur.problem import Problem
    from matheur.solution import Result

MODEL_FILES = ".lp", ".mps"


def solve(
    read: options.Reader,
    problem_file: options.ProblemFile,
    outputs: options.Outputs = None,
    method: Annotated[str, Option(metavar="NAME", help="hybrid, exact, milp or a paper's heuristic.")] = "hybrid",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    start: Annotated[Path | None, Option(metavar="SOLUTION", help="A plan to improve on.", readable=False)] = None,
    gap: Annotated[float | None, Option(metavar="PERCENT", help="Stop once the bound is as near as this.")] = None,
    bound: Annotated[
        bool | None,
        Option("--bound/--no-bound", help="Find a lower bound too. Default: yes, but for a paper's heuristic."),
    ] = None,
    partial: options.Partial = False,
    formulation: options.Formulation = None,
    solver: Annotated[
        str | None,
        Option(
            metavar="NAME", help="highs or one of Pyomo's, for milp, --recombine or split=model. milp takes cpsat too."
        ),
    ] = None,
    parameters: options.Parameters = None,
    recombine: Annotated[bool, Option("--recombine", help="End a paper's heuristic with set partitioning.")] = False,
    scheduler: options.Scheduler = None,
    tiles: options.Tiles = None,
    quiet: options.Quiet = False,
) -> None:
    """Plan routes for a problem.

    Exits 0 with a plan, 3 if there is proven to be none, 4 if none was found, 5 with a partial plan, and 130 after
    Ctrl-C.
    """
    job = _Job(time_limit, iterations, quiet)
    from matheur.core.results import require_valid_start

    problem = read(problem_file)
    exports = [output for output in outputs or () if method == "milp" and output.suffix.lower() in MODEL_FILES]
    job.prepare(problem, Outputs(read, problem, [path for path in outputs or () if path not in exports], tiles))
    plan, notes = (None, []) if start is None else _read_plan(start, problem)
    show_notes(notes)  # at once, since they may explain why the start is refused
    if plan is not None:
        require_valid_start(problem, plan, f"{start}: the start", partial)
    for output in exports:
        matheur.models.write(matheur.models.build(problem, formulation), output)
    choices: dict[str, Any] = {
        "method": method,
        "gap": gap,
        "bound": bound,
        "partial": partial,
        "formulation": formulation,
        "solver": solver,
    }
    choices |= {"parameters": options.by_name(parameters), "recombine": recombine, "scheduler": scheduler}
    result = job.run(matheur.solve, problem, iterations=iterations, seed=seed, workers=workers, start=plan, **choices)
    raise Exit(INTERRUPTED if result.interrupted else EXIT_CODES[result.status])


def bound(
    read: options.Reader,
    problem_file: options.ProblemFile,
    outputs: options.Outputs = None,
    time_limit: options.Seconds = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    tiles: options.Tiles = None,
    quiet: options.Quiet = False,
) -> None:
    """Find a cost that no plan can beat.

    Exits 0 with a bound, 3 if there is proven to be no plan, and 130 after Ctrl-C.
    """
    job = _Job(time_limit, None, quiet)
    problem = read(problem_file)
    job.prepare(problem, Outputs(read, problem, outputs or [], tiles))
    result = job.run(matheur.lower_bound, problem, seed=seed, workers=workers)
    raise Exit(INTERRUPTED if result.interrupted else EXIT_CODES[result.status] * (result.lower_bound is None))


def recombine(
    read: options.Reader,
    problem_file: options.ProblemFile,
    plan_files: Annotated[list[Path], Argument(metavar="PLAN...", help=options.PLAN_FORMATS, readable=False)],
    outputs: options.Outputs = None,
    time_limit: options.Seconds = None,
    solver: Annotated[
        str | None, Option(metavar="NAME", help="highs or one of Pyomo's. Default: HiGHS without Pyomo.")
    ] = None,
    tiles: options.Tiles = None,
) -> None:
    """Make the best plan of the routes of other plans.

    Exits 0 with a plan, 4 if the routes gave none, and 130 after Ctrl-C.
    """
    job = _Job(time_limit, None)
    problem = read(problem_file)
    job.prepare(problem, Outputs(read, problem, outputs or [], tiles))
    result = job.run(
        matheur.recombine, problem, plans=[_read_routes(path, problem) for path in plan_files], solver=solver
    )
    raise Exit(INTERRUPTED if result.interrupted else EXIT_CODES[result.status])


def _read_routes(path: Path, problem: "Problem") -> "Result":
    """They need not make a plan, but their names must be the problem's."""
    from matheur.core.arrays import ProblemArrays
    from matheur.core.user_routes import feasible_tours

    plan, notes = _read_plan(path, problem)
    if violations := matheur.check(problem, matheur.Result(routes=plan.routes)).violations:
        with prefixed(str(path)):
            usable = feasible_tours(ProblemArrays(problem), [plan], "the plan")
        notes.append(f"{path} is no valid plan ({violations[0]}), but gives {counted(len(usable), 'usable route')}")
    show_notes(notes)
    return plan


class _Job:
    """A command's run. Its time limit includes loading and reading, but not the fetching of roads."""

    def __init__(self, time_limit: float | None, iterations: int | None, quiet: bool = True) -> None:
        began = time.monotonic()
        from matheur.core.run import seconds_allowed

        self.deadline, self.quiet = began + seconds_allowed(time_limit, iterations), quiet

    def prepare(self, problem: "Problem", outputs: Outputs) -> None:
        self.outputs = outputs
        self.deadline += problem._streets.seconds_spent if problem._streets else 0

    def run(self, function: Callable[..., "Result"], problem: "Problem", **choices: Any) -> "Result":
        progress, seconds = ProgressLine(), max(0.0, self.deadline - time.monotonic())
        choices |= {"time_limit": None if seconds == inf else seconds} | (
            {} if self.quiet else {"on_progress": progress}
        )
        try:
            result = function(problem, **choices)
        finally:
            progress.clear()
        try:
            self.outputs.write(result)
        finally:  # if a disk is full, the plan is still shown
            show_problem(problem)
            show_result(problem, result)
        self.outputs.show_notes()
        return result


def _read_plan(path: Path, problem: "Problem") -> tuple["Result", list[str]]:
    from matheur.formats import read_plan

    plan, notes = read_plan(path, problem)
    return plan, [f"{path}: {note}" for note in notes]


def check(
    read: options.Reader,
    problem_file: options.ProblemFile,
    solution: options.SolutionFile,
    partial: options.Partial = False,
) -> None:
    """Recompute a plan's cost and test every rule.

    Exits 1 if the plan breaks one.
    """
    problem = read(problem_file)
    plan, notes = _read_plan(solution, problem)
    show_problem(problem)
    show_notes(notes)
    cost, visited = _checked_cost(problem, plan, partial), {s.customer for route in plan.routes for s in route.stops}
    show_unserved(problem, matheur.Result(routes=[], unserved=[c.id for c in problem.customers if c.id not in visited]))
    say(f"valid: cost {money(cost)}, {counted(len(plan.routes), 'route')}")


def report(
    read: options.Reader,
    problem_file: options.ProblemFile,
    solution: options.SolutionFile,
    outputs: Annotated[list[Path], Option("--output", "-o", metavar="FILE", help="Repeatable.", readable=False)],
    partial: options.Partial = False,
    tiles: options.Tiles = None,
) -> None:
    """Write a page, sheets or a picture of a plan that exists already.

    Exits 1 if the plan breaks a rule. Only pages and pictures are then written, with the faults marked.
    """
    from matheur.report.facts import detailed, summary

    problem = read(problem_file)
    files = Outputs(read, problem, outputs, tiles)
    plan, notes = _read_plan(solution, problem)
    show_problem(problem)
    show_notes(notes)
    if plan.routes or plan.status not in ("infeasible", "unknown"):
        bare = matheur.Result(routes=plan.routes)
        if violations := matheur.check(problem, bare, partial=partial).violations:
            _show_violations(violations)
            files.draw_broken(bare, partial)
            raise Exit(BROKEN_PLAN)
        if partial and matheur.check(problem, bare).violations:
            plan = plan.model_copy(update={"status": "partial"})
    plan = detailed(plan)[1]
    files.write(plan)
    say(" ".join(summary(plan)))
    files.show_notes()


def _checked_cost(problem: "Problem", plan: "Result", partial: bool) -> float:
    cost, violations = matheur.check(problem, plan, partial=partial)
    if not violations:
        return cost
    _show_violations(violations)
    raise Exit(BROKEN_PLAN)


def _show_violations(violations: list[str]) -> None:
    say(f"broken: {counted(len(violations), 'violation')}")
    for violation in violations:
        say(f"- {violation}")


def convert(
    read: options.Reader,
    problem_file: options.ProblemFile,
    output: options.ProblemOutput,
    formulation: options.Formulation = None,
) -> None:
    """Write a problem as JSON or as a workbook, or its MILP as .lp or .mps."""
    problem = read(problem_file)
    if output.suffix.lower() == ".xlsx":
        read.protect(output)  # the workbook may hold sheets and formulas that would be lost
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
            help="cvrp, multi-depot, mixed-fleet, windows, soft-windows, roads, split, split-windows, stock, "
            "measures, pickups, skills, shifts, open-routes, prizes or working-day.",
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
    choices: dict[str, Any] = {"capacity": capacity, "products": products, "margin": margin, "split": split}
    problem = matheur.generate(kind, customers=customers, seed=seed, depots=depots, **choices)
    matheur.write(problem, output)
    show_problem(problem)
