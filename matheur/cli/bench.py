"""bench: methods x instances x seeds, as a table."""

from pathlib import Path
from statistics import mean
from typing import TYPE_CHECKING, Annotated, NamedTuple

from typer import Argument, Exit, Option

import matheur
from matheur.cli import options
from matheur.cli.terminal import INTERRUPTED, ProgressLine, show_table, warn

if TYPE_CHECKING:
    from matheur.solution import Result


class Trial(NamedTuple):
    file: Path
    method: str
    result: "Result"


def bench(
    read: options.Reader,
    files: Annotated[list[Path], Argument(metavar="PROBLEM...", readable=False)],
    methods: Annotated[
        list[str] | None, Option("--method", metavar="NAME", help="Repeatable. Default: hybrid.")
    ] = None,
    seeds: Annotated[int, Option(metavar="N", min=1, help="Runs seeds 1 to N.")] = 1,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    best: Annotated[
        Path | None, Option(metavar="FILE", help="Best known costs: a CSV with columns file and best.", readable=False)
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="A .csv with a row per run.", readable=False)
    ] = None,
) -> None:
    """Compare methods on problems, over several seeds."""
    from matheur.formats.records import read_best_costs, require_record_path, write_record
    from matheur.solve import require_method

    problems = {file: read(file) for file in files}
    known = {} if best is None else read_best_costs(best, files, read.choices["fleet"])
    methods = [require_method(method) for method in methods or ["hybrid"]]
    if output is not None:
        require_record_path(output)
    trials: list[Trial] = []
    progress = ProgressLine()
    for file, method, seed in ((f, m, s) for f in problems for m in methods for s in range(1, seeds + 1)):
        limits = {"time_limit": time_limit, "iterations": iterations, "workers": workers, "on_progress": progress}
        result = matheur.solve(problems[file], method=method, seed=seed, **limits)  # type: ignore[arg-type]
        progress.clear()
        if result.interrupted:
            break
        trials.append(Trial(file, method, result))
        warn(f"{file} {method} seed {seed}: {result.status}" + ("" if result.cost is None else f" {result.cost:.2f}"))
        if output is not None:
            write_record([(str(trial.file), trial.result) for trial in trials], output)
    _show_summary(trials, known)
    raise Exit(INTERRUPTED if result.interrupted else 0)


def _show_summary(trials: list[Trial], known: dict[Path, float]) -> None:
    """Gaps are to the best known cost, or else to the best in these runs."""
    rows, gaps = [], {trial.method: list[float]() for trial in trials}
    for file, method in dict.fromkeys(trial[:2] for trial in trials):
        results = [trial.result for trial in trials if trial[:2] == (file, method)]
        costs = [result.cost for result in results if result.cost is not None]
        cells = ["-"] * 3
        if costs:
            rivals = (trial.result.cost for trial in trials if trial.file == file)
            reference = known.get(file, min(cost for cost in rivals if cost is not None))
            gaps[method].append(100 * (mean(costs) / reference - 1) if reference else 0)
            cells = [f"{min(costs):.2f}", f"{mean(costs):.2f}", f"{gaps[method][-1]:.3f}%"]
        seconds = mean(result.seconds or 0 for result in results)
        rows.append([str(file), method, f"{len(costs)}/{len(results)}", *cells, f"{seconds:.1f}"])
    rows += [["mean", method, "", "", "", f"{mean(found):.3f}%", ""] for method, found in gaps.items() if found]
    show_table(("problem", "method", "plans", "best", "mean", "gap", "seconds"), rows, left=("problem", "method"))
