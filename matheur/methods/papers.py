"""Runs a paper's heuristic: a session with its own seed on each worker, then set partitioning if it is asked for."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from matheur.core.arrays import Tables
from matheur.core.evaluation import total_cost
from matheur.core.run import THREAD_NAME, Outcome, Run
from matheur.core.tours import Tour
from matheur.heuristics.toolkit.context import Session
from matheur.heuristics.toolkit.dense_problem import Ground, require_dense
from matheur.inputs.errors import InputError, prefixed
from matheur.kernels.compiler import off_the_clock
from matheur.methods.unserved import who_stays_unserved

SEARCH_SHARE = 0.85  # of the time, where recombination follows


def admit(tables: Tables, run: Run) -> None:
    require_dense(tables)
    _parameters(run)


def published(tables: Tables, run: Run, start: Sequence[Tour]) -> Outcome:
    ground, parameters = Ground(tables), _at_working_scale(_parameters(run), tables)
    recombining = "recombine" in run.options
    seeds = np.random.SeedSequence(run.seed).spawn(run.workers)
    sessions = [Session(ground, run, start, seed, recombining) for seed in seeds]
    run.loaded()
    time_limit = run.seconds + SEARCH_SHARE * run.seconds_left if recombining else run.time_limit
    with (
        off_the_clock(run),
        run.changed(time_limit=time_limit),
        run.lasting_at_least(),
        ThreadPoolExecutor(run.workers, THREAD_NAME) as threads,
    ):
        searches = [threads.submit(_module(run).search, session, parameters) for session in sessions]
        run.wait_for(searches, lambda: _report(run, sessions))
    for search in searches:
        if not isinstance(search.exception(), KeyboardInterrupt):
            search.result()
    best, passes = min(sessions, key=lambda session: session.cost), max(session.passes_made for session in sessions)
    tours: Sequence[Tour] | None = best.tours or None
    if recombining and tours:
        tours = _recombined(tables, run, sessions, tours)
    return Outcome(tours, () if tours else who_stays_unserved(tables, best.latest), iterations=passes)


def _recombined(tables: Tables, run: Run, sessions: Sequence[Session], tours: Sequence[Tour]) -> Sequence[Tour]:
    from matheur.partitioning.recombining import best_plan_from

    met = sorted((entry for session in sessions for entry in session.pool.values()), key=lambda entry: entry[0])
    found = best_plan_from(tables, run, [tour for _, tour in met], tours).tours
    return found if found and total_cost(tables, found) < total_cost(tables, tours) else tours


def _report(run: Run, sessions: Sequence[Session]) -> None:
    passes, cost = max(session.passes_made for session in sessions), min(session.cost for session in sessions)
    run.report("compiling" if run.paused_at else "searching", passes, cost)


def _module(run: Run) -> ModuleType:
    return import_module(f"matheur.heuristics.papers.{run.method.replace('-', '_')}")


def _at_working_scale(parameters: Any, tables: Tables) -> Any:
    """The user's values are in the problem's units. The papers' own suit the working scale."""
    units = tables.units
    unit_of = {"cost": units.cost, "cost per length": units.cost / units.length}
    fields = type(parameters).model_fields
    scaled = {
        name: getattr(parameters, name) / unit_of[kind]
        for name in parameters.model_fields_set
        for kind in fields[name].metadata
        if isinstance(kind, str)
    }
    return parameters.model_copy(update=scaled)


def _parameters(run: Run) -> Any:
    given = run.options.get("parameters", {})
    if not isinstance(given, Mapping):
        raise InputError(f"parameters must be {{name: value}}, not {given!r:.40}")
    with prefixed(f"parameters of '{run.method}'"):
        return _module(run).Parameters.model_validate(given)
