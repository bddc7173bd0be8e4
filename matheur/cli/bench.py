"""bench: methods x instances x seeds, as a table."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import mean
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import matheur
from matheur.cli import options
from matheur.cli.terminal import INTERRUPTED, ProgressLine, show_table, warn
from matheur.errors import InputError

if TYPE_CHECKING:
    from matheur.formats.records import Trial
    from matheur.problem import Problem


def bench(
    read: options.Reader,
    files: Annotated[list[Path], Argument(metavar="PROBLEM...", readable=False)],
    methods: Annotated[list[str] | None, Option("--method", metavar="NAME", help="Repeatable.")] = None,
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
    resume: Annotated[bool, Option("--resume", help="Skip the runs that the output has already.")] = False,
    scheduler: options.Scheduler = None,
) -> None:
    """Compare methods on problems, over several seeds."""
    from matheur.formats.records import Trial, read_best_costs, read_record, require_record_path, write_record
    from matheur.run import new_run
    from matheur.solve import admit, require_method
    from matheur.tables import Tables

    problems = {str(file): read(file) for file in files}
    known = {} if best is None else read_best_costs(best, files, read.choices["fleet"])
    methods = [require_method(method) for method in dict.fromkeys(methods or ["hybrid"])]
    limits = {"time_limit": time_limit, "iterations": iterations, "workers": workers or (1 if scheduler else workers)}
    for problem, method in ((problem, method) for problem in problems.values() for method in methods):
        admit(method, Tables(problem), new_run(time_limit, iterations, 0, workers, method=method))
    if output is not None:
        require_record_path(output)
        read.protect(output)
    elif resume:
        raise InputError("--resume needs the record of runs, as -o")
    settings = " ".join(f"{name}={value}" for name, value in (limits | read.choices).items() if value is not None)
    wanted = [
        Trial(file, method, seed, settings) for file in problems for method in methods for seed in range(1, seeds + 1)
    ]
    record = read_record(output) if resume and output and output.exists() else {}
    waiting = [trial for trial in wanted if trial not in record]
    try:
        for trial, figures in (
            _on_cluster(scheduler, waiting, problems, limits) if scheduler else _here(waiting, problems, limits)
        ):
            record[trial] = figures
            cost = "" if figures["cost"] is None else f" {figures['cost']:.2f}"
            warn(f"{trial.file} {trial.method} seed {trial.seed}: {figures['status']}{cost}")
            if output is not None:
                write_record(record, output)
    except KeyboardInterrupt:
        warn("Interrupted.")
    _show_summary({trial: record[trial] for trial in wanted if trial in record}, {str(f): c for f, c in known.items()})
    raise Exit(0 if all(trial in record for trial in wanted) else INTERRUPTED)


Figures = dict[str, Any]


def _figures(problem: "Problem", trial: "Trial", limits: dict[str, Any]) -> Figures:
    from matheur.formats.records import FIGURES

    result = matheur.solve(problem, method=trial.method, seed=trial.seed, **limits)
    if result.interrupted:
        raise KeyboardInterrupt
    return {name: getattr(result, name) for name in FIGURES}


def _here(
    trials: list["Trial"], problems: dict[str, "Problem"], limits: dict[str, Any]
) -> Iterator[tuple["Trial", Figures]]:
    progress = ProgressLine()
    for trial in trials:
        try:
            figures = _figures(problems[trial.file], trial, limits | {"on_progress": progress})
        finally:
            progress.clear()
        yield trial, figures


def _on_cluster(
    scheduler: str, trials: list["Trial"], problems: dict[str, "Problem"], limits: dict[str, Any]
) -> Iterator[tuple["Trial", Figures]]:
    """Dask gives the run of a worker that dies to another."""
    from matheur.hybrid.cluster import connected, threads_of

    with connected(scheduler, None) as client:
        from distributed import as_completed

        threads_of(client, wait=True)
        futures = {client.submit(partial(_figures, problems[t.file], t, limits), pure=False): t for t in trials}
        for future in as_completed(futures, loop=client.loop):
            try:
                yield futures[future], future.result()
            except InputError:
                raise
            except Exception as error:  # the worker's own, or Dask's about a lost connection
                raise InputError(f"the cluster failed on {futures[future].file}: {error!r}; --resume goes on") from None


def _show_summary(record: dict["Trial", Figures], known: dict[str, float]) -> None:
    """Gaps are to the best known cost, or else to the best in these runs."""
    rows, gaps = [], {trial.method: list[float]() for trial in record}
    for file, method in dict.fromkeys(trial[:2] for trial in record):
        runs = [figures for trial, figures in record.items() if trial[:2] == (file, method)]
        costs = [figures["cost"] for figures in runs if figures["cost"] is not None]
        cells = ["-"] * 3
        if costs:
            rivals = (figures["cost"] for trial, figures in record.items() if trial.file == file)
            reference = known.get(file, min(cost for cost in rivals if cost is not None))
            gaps[method].append(100 * (mean(costs) / reference - 1) if reference else 0)
            cells = [f"{min(costs):.2f}", f"{mean(costs):.2f}", f"{gaps[method][-1]:.3f}%"]
        seconds = mean(figures["seconds"] or 0 for figures in runs)
        rows.append([file, method, f"{len(costs)}/{len(runs)}", *cells, f"{seconds:.1f}"])
    rows += [["mean", method, "", "", "", f"{mean(found):.3f}%", ""] for method, found in gaps.items() if found]
    show_table(("problem", "method", "plans", "best", "mean", "gap", "seconds"), rows, left=("problem", "method"))
