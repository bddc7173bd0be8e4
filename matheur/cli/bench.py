"""bench: methods x instances x seeds, as a table."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import mean
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import matheur
from matheur.cli import options
from matheur.cli.terminal import INTERRUPTED, ProgressLine, show_table, warn
from matheur.inputs.errors import InputError, counted, money

if TYPE_CHECKING:
    from matheur.formats.records import Trial
    from matheur.problem import Problem

SECONDS_WITHOUT_WORKERS = 15  # enough for Dask to restart one
_FORMATS: dict[str, Callable[[Any], str]] = {  # by column of the summary
    "problem": str,
    "method": str,
    "plans": str,
    "best": money,
    "mean": money,
    "gap": "{:.3%}".format,
    "bound": money,
    "gap to bound": "{:.3%}".format,
    "seconds": "{:.1f}".format,
}


def bench(
    read: options.Reader,
    files: Annotated[list[Path], Argument(metavar="PROBLEM...", readable=False)],
    methods: Annotated[list[str] | None, Option("--method", metavar="NAME", help="Repeatable.")] = None,
    seeds: Annotated[int, Option(metavar="N", min=1, help="Runs seeds 1 to N.")] = 1,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    bound: Annotated[bool, Option("--bound", help="Give every run a lower bound, and show gaps to it.")] = False,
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
    from matheur.core.arrays import ProblemArrays
    from matheur.core.run import new_run
    from matheur.formats.records import Trial, read_best_costs, read_record, require_record_path, write_record
    from matheur.solve import admit, require_method

    problems = {str(file): read(file) for file in files}
    known = {} if best is None else read_best_costs(best, files, read.choices["fleet"])
    methods = [require_method(method) for method in dict.fromkeys(methods or ["hybrid"])]
    limits = {"time_limit": time_limit, "iterations": iterations, "workers": workers or (1 if scheduler else workers)}
    limits["bound"] = bound or None
    for problem, method in ((problem, method) for problem in problems.values() for method in methods):
        admit(method, ProblemArrays(problem), new_run(time_limit, iterations, 0, workers, method=method))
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
            cost = "" if figures["cost"] is None else f" {money(figures['cost'])}"
            warn(f"{trial.file} {trial.method} seed {trial.seed}: {figures['status']}{cost}")
            if output is not None:
                write_record(record, output)
    except KeyboardInterrupt:
        warn("Interrupted.")
    except _ClusterFailure as failure:
        left = f"{sum(trial not in record for trial in wanted)} of {counted(len(wanted), 'run')} not done"
        raise InputError(f"{failure}; {left}{', --resume goes on' if output else ''}") from None
    finally:
        if done := {trial: record[trial] for trial in wanted if trial in record}:
            _show_summary(done, {str(file): cost for file, cost in known.items()}, bound)
    raise Exit(0 if len(done) == len(wanted) else INTERRUPTED)


class _ClusterFailure(Exception):
    pass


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
    from matheur.methods.hybrid.cluster import SECONDS_BETWEEN_LOOKS, connected, fetched, first_threads

    with connected(scheduler, None) as client:
        if first_threads(client) is None:
            raise _ClusterFailure("the scheduler was lost")
        try:
            futures = {t: client.submit(partial(_figures, problems[t.file], t, limits), pure=False) for t in trials}
        except Exception as error:  # Dask has many ways to say that the connection is lost
            raise _ClusterFailure(f"the cluster did not take the runs: {error!r}") from None
        while futures:
            time.sleep(SECONDS_BETWEEN_LOOKS / 5)
            for trial in list(futures):
                if figures := fetched(futures[trial]):
                    futures.pop(trial).release()  # or Dask would repeat it when its worker dies
                    yield trial, figures
            if futures:
                _require_workers(client)
                _require_no_failure(futures)


def _require_workers(client: Any) -> None:
    from matheur.methods.hybrid.cluster import SECONDS_BETWEEN_LOOKS, SECONDS_OF_SILENCE, threads_of

    deadline = time.monotonic() + SECONDS_WITHOUT_WORKERS
    if (threads := threads_of(client, SECONDS_OF_SILENCE)) == []:
        warn(f"The cluster has no workers left. Waiting {counted(SECONDS_WITHOUT_WORKERS, 'second')} for one.")
    while threads == [] and time.monotonic() < deadline:
        time.sleep(SECONDS_BETWEEN_LOOKS)
        threads = threads_of(client, SECONDS_OF_SILENCE)
    if not threads:
        raise _ClusterFailure("the scheduler was lost" if threads is None else "the cluster has no workers left")


def _require_no_failure(futures: dict["Trial", Any]) -> None:
    for trial, future in futures.items():
        if future.status in ("error", "cancelled"):
            try:
                future.result()
            except InputError:
                raise
            except Exception as error:  # the worker's own, or Dask's about a lost connection
                raise _ClusterFailure(f"the cluster failed on {trial.file}: {error!r}") from None


def _show_summary(record: dict["Trial", Figures], known: dict[str, float], with_bounds: bool) -> None:
    """Gaps are to the best known cost, or else to the best in these runs. That to the bound is each run's own."""
    rows: list[dict[str, Any]] = []
    for file, method in dict.fromkeys(trial[:2] for trial in record):
        runs = [figures for trial, figures in record.items() if trial[:2] == (file, method)]
        costs = [figures["cost"] for figures in runs if figures["cost"] is not None]
        row: dict[str, Any] = {"problem": file, "method": method, "plans": f"{len(costs)}/{len(runs)}"}
        if costs:
            rivals = (figures["cost"] for trial, figures in record.items() if trial.file == file)
            reference = known.get(file, min(cost for cost in rivals if cost is not None))
            row |= {"best": min(costs), "mean": mean(costs), "gap": mean(costs) / reference - 1 if reference else 0}
        if bounded := [figures for figures in runs if figures["lower_bound"] is not None]:
            row["bound"] = max(figures["lower_bound"] for figures in bounded)
        if gaps := [1 - figures["lower_bound"] / figures["cost"] for figures in bounded if figures["cost"]]:
            row["gap to bound"] = mean(gaps)
        rows.append(row | {"seconds": mean(figures["seconds"] or 0 for figures in runs)})
    header = [title for title in _FORMATS if with_bounds or "bound" not in title]
    cells = [[_FORMATS[title](row[title]) if title in row else "-" for title in header] for row in rows]
    for method in dict.fromkeys(row["method"] for row in rows if "gap" in row):
        means = {"problem": "mean", "method": method}
        for title in "gap", "gap to bound":
            if gaps := [row[title] for row in rows if row["method"] == method and title in row]:
                means[title] = _FORMATS[title](mean(gaps))
        cells.append([means.get(title, "") for title in header])
    show_table(header, cells, left=("problem", "method"))
