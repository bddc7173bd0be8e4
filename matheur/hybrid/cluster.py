"""Annealers on the workers of a Dask cluster. One that dies or is late costs only its own work."""

import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from matheur.errors import InputError
from matheur.hybrid.team import Team, Worker
from matheur.problem import Problem
from matheur.run import Run
from matheur.tables import Tables
from matheur.version import __version__

SECONDS_TO_CONNECT = 5
SECONDS_TO_PREPARE = 120  # enough to compile
SECONDS_OF_GRACE = 0.3  # for an answer to travel
POLL = 0.01


@contextmanager
def connected(scheduler: str | None, client: Any) -> Iterator[Any]:
    """The user's client, or one of our own for that address, or None."""
    if client is not None and (scheduler is not None or not hasattr(client, "scheduler_info")):
        raise InputError("give either a scheduler's address, or a distributed.Client as client")
    if scheduler is None:
        yield client
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask; install matheur with its extra 'cluster'") from None
    try:
        if not isinstance(scheduler, str) or not scheduler.strip():
            raise ValueError("that is no address")
        client = Client(scheduler, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, ImportError) as error:
        raise InputError(f"the scheduler '{scheduler}' cannot be reached: {error}") from None
    with client:
        yield client


def threads_of(client: Any, wait: bool = False) -> list[tuple[str, int]]:
    """Each worker's address, once per thread. With `wait`, it is an error if none turns up."""
    deadline = time.monotonic() + SECONDS_TO_CONNECT
    while True:
        try:
            counts = client.nthreads() if client.status == "running" else {}
        except OSError:
            counts = {}
        if counts or not wait:
            return [(address, thread) for address in sorted(counts) for thread in range(counts[address])]
        if time.monotonic() > deadline:
            raise InputError("the cluster has no workers, or its client is closed")
        time.sleep(10 * POLL)


class _Errand(NamedTuple):
    """What a worker needs to stand where the team stands."""

    key: tuple[str, int]  # the run, and the annealer's number in it
    version: str
    seed: int
    time_limit: float
    iterations: int | None
    seconds: float
    iterations_made: int
    busy_seconds: float
    visits: int
    has_start: bool


class Cluster:
    def __init__(self, client: Any, team: Team, problem: Problem) -> None:
        """Waits, off the clock, until the workers have the problem and the compiled search."""
        self.client, self.team, self.problem, self.token = client, team, problem, uuid.uuid4().hex
        self.copies: dict[str, Any] = {}  # of the problem, by worker
        self.numbers: dict[tuple[str, int], int] = {}
        self.pending: dict[tuple[str, int], Any] = {}
        threads = threads_of(client, wait=True)
        team.run.pause()
        try:
            futures = [self.submit(thread, _nothing) for thread in threads]
            ready = self.results(futures, SECONDS_TO_PREPARE)
        finally:
            team.run.resume()
        failures = [future.exception() for future in futures if future is not None and future.status == "error"]
        if failures and not any(ready):
            raise InputError(f"the cluster's workers cannot run matheur {__version__}: {failures[0]!r}")

    def idle_threads(self) -> list[tuple[str, int]]:
        return [
            thread for thread in threads_of(self.client) if thread not in self.pending or self.pending[thread].done()
        ]

    def submit(self, thread: tuple[str, int], task: Callable[..., Any], *arguments: Any) -> Any:
        """Has that thread call `task(team, worker, *arguments)`. None if it has gone."""
        team, run, first, address = self.team, self.team.run, self.team.workers[0], thread[0]
        number = self.numbers.setdefault(thread, len(self.numbers) + 1)
        pace = run.seconds + SECONDS_OF_GRACE / 3, first.iterations, first.busy_seconds, team.visits, team.has_start
        errand = _Errand((self.token, number), __version__, run.seed, run.time_limit, run.iterations, *pace)
        try:
            if address not in self.copies:
                self.copies[address] = self.client.submit(
                    _Parcel.same, _Parcel(self.problem), workers=[address], pure=False
                )
            future = self.client.submit(
                _on_worker, self.copies[address], _Parcel((errand, task, arguments)), workers=[address], pure=False
            )
        except Exception:  # Dask has many ways to say that the connection is lost
            return None
        self.pending[thread] = future
        return future

    def results(self, futures: Sequence[Any], patience: float | None = None) -> list[Any]:
        """None for each that failed or is late. A run that counts iterations waits for all that can still come."""
        run, looked = self.team.run, time.monotonic()
        deadline = looked + (patience or (SECONDS_OF_GRACE if run.iterations is None else float("inf")))
        while any(future is not None and not future.done() for future in futures):
            if time.monotonic() > deadline or run.interrupted or run.finished:
                break
            if time.monotonic() > looked + 0.5:
                looked, alive = time.monotonic(), threads_of(self.client)
                self._cancel([thread for thread in self.pending if thread not in alive])
                if not alive:
                    break
            time.sleep(POLL)
        return [_result(future) for future in futures]

    def close(self) -> None:
        """Tells the annealers that still run to stop, since Dask cannot take a thread back."""
        if any(not future.done() for future in self.pending.values()):
            with suppress(Exception):
                self.client.run(_stop, self.token, on_error="ignore", callback_timeout=1)
        self._cancel(list(self.pending))

    def _cancel(self, threads: list[tuple[str, int]]) -> None:
        with suppress(Exception):
            self.client.cancel([self.pending.pop(thread) for thread in threads])


def _result(future: Any) -> Any:
    with suppress(Exception):  # its worker may die at this very moment
        if future is not None and future.status == "finished":
            return future.result(timeout=2)
    return None


class _Parcel:
    """Keeps Dask from searching a large argument for tasks."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def same(self) -> "_Parcel":
        return self


_teams: dict[tuple[str, int], Team] = {}  # on a worker: those of the latest run
_lock = threading.Lock()


def _on_worker(problem: _Parcel, parcel: _Parcel) -> Any:
    errand, task, arguments = parcel.content
    began = time.monotonic()
    if errand.version != __version__:
        raise RuntimeError(f"the worker has matheur {__version__}")
    with _lock:
        for key in [key for key in _teams if key[0] != errand.key[0]]:
            del _teams[key]
        if (team := _teams.get(errand.key)) is None:
            run = Run(
                time_limit=errand.time_limit, iterations=errand.iterations, seed=errand.seed + (errand.key[1] << 64)
            )
            team = _teams[errand.key] = Team(Tables(problem.content), run, None)
            team.workers[0].annealer.compile()
    [worker] = team.workers
    team.run.started, team.visits, team.has_start = began - errand.seconds, errand.visits, errand.has_start
    if errand.iterations is not None or not worker.busy_seconds:
        worker.annealer.search.iterations, worker.busy_seconds = errand.iterations_made, errand.busy_seconds
    return task(team, worker, *arguments)


def _nothing(_: Team, __: Worker) -> bool:
    return True


def _stop(token: str) -> None:
    for key, team in list(_teams.items()):
        team.run.finished |= key[0] == token
