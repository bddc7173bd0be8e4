"""Runs a paper's heuristic: a search with its own seed on each worker, then set partitioning if it is asked for."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost
from matheur.core.run import THREAD_NAME, Outcome, Run
from matheur.core.tours import Tour
from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.dense_problem import DenseProblem, require_dense
from matheur.inputs.errors import InputError, prefixed
from matheur.inputs.fields import Kind
from matheur.kernels.compiler import off_the_clock
from matheur.methods.unserved import who_stays_unserved

SEARCH_SHARE = 0.85  # of the time, where recombination follows


def admit(arrays: ProblemArrays, run: Run) -> None:
    require_dense(arrays)
    _parameters(run)


def published(arrays: ProblemArrays, run: Run, start: Sequence[Tour]) -> Outcome:
    dense, parameters = DenseProblem(arrays), _at_working_scale(_parameters(run), arrays).with_printed_defaults()
    recombining = "recombine" in run.options
    seeds = np.random.SeedSequence(run.seed).spawn(run.workers)
    contexts = [SearchContext(dense, run, start, seed, recombining) for seed in seeds]
    run.loaded()
    time_limit = run.seconds + SEARCH_SHARE * run.seconds_left if recombining else run.time_limit
    with (
        off_the_clock(run),
        run.changed(time_limit=time_limit),
        run.lasting_at_least(),
        ThreadPoolExecutor(run.workers, THREAD_NAME) as threads,
    ):
        searches = [threads.submit(_module(run).search, context, parameters) for context in contexts]
        run.wait_for(searches, lambda: _report(run, contexts))
    for search in searches:
        if not isinstance(search.exception(), KeyboardInterrupt):
            search.result()
    best, passes = min(contexts, key=lambda context: context.cost), max(context.passes_made for context in contexts)
    tours: Sequence[Tour] | None = best.tours or None
    if recombining and tours:
        tours = _recombined(arrays, run, contexts, tours)
    return Outcome(tours, () if tours else who_stays_unserved(arrays, best.latest), iterations=passes)


def _recombined(
    arrays: ProblemArrays, run: Run, contexts: Sequence[SearchContext], tours: Sequence[Tour]
) -> Sequence[Tour]:
    from matheur.partitioning.recombining import best_plan_from

    met = sorted((entry for context in contexts for entry in context.pool.values()), key=lambda entry: entry[0])
    found = best_plan_from(arrays, run, [tour for _, tour in met], tours).tours
    return found if found and total_cost(arrays, found) < total_cost(arrays, tours) else tours


def _report(run: Run, contexts: Sequence[SearchContext]) -> None:
    passes, cost = max(context.passes_made for context in contexts), min(context.cost for context in contexts)
    run.report("compiling" if run.paused_at else "searching", passes, cost)


def _module(run: Run) -> ModuleType:
    return import_module(f"matheur.heuristics.papers.{run.method.replace('-', '_')}")


def _at_working_scale(parameters: Any, arrays: ProblemArrays) -> Any:
    """The user's values are in the problem's units. The papers' own suit the working scale."""
    fields = type(parameters).model_fields
    scaled = {
        name: getattr(parameters, name) / arrays.units.of(kind)
        for name in parameters.model_fields_set
        for kind in fields[name].metadata
        if isinstance(kind, Kind)
    }
    return parameters.model_copy(update=scaled)


def _parameters(run: Run) -> Any:
    values = run.options.get("parameters", {})
    if not isinstance(values, Mapping):
        raise InputError(f"parameters must be {{name: value}}, not {values!r:.40}")
    with prefixed(f"parameters of '{run.method}'"):
        return _module(run).Parameters.model_validate(values)
