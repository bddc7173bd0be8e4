"""Runs a paper's heuristic: a search with its own seed on each worker, then set partitioning and a bound if asked."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from math import inf
from threading import Lock
from typing import Any

import numpy as np

from matheur.bounds.brute_force import no_combination
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost
from matheur.core.run import NO_BOUND, THREAD_NAME, Outcome, Run
from matheur.core.tours import Tour
from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.toolkit_problem import ToolkitProblem
from matheur.kernels.compiler import off_the_clock
from matheur.methods.bounding import Bounding
from matheur.methods.paper_options import admit as admit
from matheur.methods.paper_options import module_of, parameters_for, uses_the_split_model
from matheur.methods.unserved import who_stays_unserved

SEARCH_SHARE = 0.85  # of the time, where recombination follows


def published(arrays: ProblemArrays, run: Run, start: Sequence[Tour]) -> Outcome:
    instance, parameters = ToolkitProblem(arrays), parameters_for(arrays, run)
    recombining, bounding = (
        "recombine" in run.options,
        Bounding(arrays, instance.kernel_problem, run) if run.bound else None,
    )
    proving = bounding is not None and bounding.state.is_within_reach
    seeds = np.random.SeedSequence(run.seed).spawn(run.workers)
    contexts, turn = [SearchContext(instance, run, start, seed, recombining or proving) for seed in seeds], Lock()
    if uses_the_split_model(parameters):
        from matheur.methods.subproblems import ModelSplit

        for context in contexts:
            context.shortest_path = ModelSplit(arrays, run, run.options.get("solver", "highs"), turn)

    def report() -> None:
        passes, cost = max(context.passes_made for context in contexts), min(context.cost for context in contexts)
        bound = bounding.bound if bounding else NO_BOUND
        with turn:  # or a solver might capture what the caller prints
            run.report("compiling" if run.paused_at else "searching", passes, cost, min(cost, bound.value))

    run.loaded()
    try:
        with _share_of_time(run, 1 - bounding.share if bounding else 1):
            with _share_of_time(run, SEARCH_SHARE if recombining else 1):
                _search(run, contexts, parameters, report)
            best, met = min(contexts, key=lambda context: context.cost), _routes_met(contexts)
            if recombining and best.tours:
                _recombine(arrays, run, best, met, report)
        if bounding:
            bounding.prove([plan for plan in (start, best.tours) if plan], met, report)
    except KeyboardInterrupt:  # while compiling, or a second Ctrl-C
        run.interrupted, best = True, min(contexts, key=lambda context: context.cost)
    passes, bound = max(context.passes_made for context in contexts), bounding.bound if bounding else NO_BOUND
    if best.tours:
        return Outcome(best.tours, iterations=passes, bound=bound)
    if bound.value == inf:
        return Outcome(None, [no_combination(arrays, "routes that keep the limits")], infeasible=True)
    return Outcome(None, who_stays_unserved(arrays, best.latest), iterations=passes, bound=bound)


def _share_of_time(run: Run, share: float) -> AbstractContextManager[None]:
    return run.changed(time_limit=run.seconds + share * run.seconds_left if share < 1 else run.time_limit)


def _search(run: Run, contexts: Sequence[SearchContext], parameters: Any, report: Callable[[], None]) -> None:
    def search_or_stop_all(context: SearchContext) -> None:
        try:
            module_of(run).search(context, parameters)
        except BaseException:  # as from a user's own operator; the other workers need not use up the time
            run.interrupted = True
            raise

    with off_the_clock(run), run.lasting_at_least(), ThreadPoolExecutor(run.workers, THREAD_NAME) as threads:
        searches = [threads.submit(search_or_stop_all, context) for context in contexts]
        run.wait_for(searches, report)
    for search in searches:
        if not isinstance(search.exception(), KeyboardInterrupt):
            search.result()


def _routes_met(contexts: Sequence[SearchContext]) -> list[Tour]:
    """Those of the cheapest plans first."""
    entries = (entry for context in contexts for entry in context.pool.values())
    return [tour for _, tour in sorted(entries, key=lambda entry: entry[0])]


def _recombine(
    arrays: ProblemArrays, run: Run, best: SearchContext, met: Sequence[Tour], report: Callable[[], None]
) -> None:
    from matheur.methods.recombination import best_combination

    found = best_combination(arrays, run, met, best.tours, report).tours
    if found and (cost := total_cost(arrays, found)) < total_cost(arrays, best.tours):
        best.cost, best.tours = cost, found
