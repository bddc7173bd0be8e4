"""Annealers on the workers of a Dask cluster. One that dies or is late costs only its own work."""

import logging
import threading
import time
import uuid
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from matheur.core.version import __version__
from matheur.inputs.errors import InputError
from matheur.methods.hybrid.team import Team, Worker

SECONDS_TO_CONNECT = 5
SECONDS_TO_PREPARE = 120  # enough to compile
SECONDS_OF_SILENCE = 30  # a scheduler that is only busy answers sooner
SECONDS_TO_PART = 1
SECONDS_BETWEEN_LOOKS = 0.5  # at which workers are left
SECONDS_OF_GRACE = 0.3  # for an answer to travel
POLL = 0.01

Thread = tuple[str, int]  # a worker's address, and the thread's number there


@contextmanager
def connected(scheduler: str | None, client: Any) -> Iterator[Any]:
    """The user's client, or one of our own for that address, or None."""
    if client is not None and (scheduler is not None or not hasattr(client, "scheduler_info")):
        raise InputError("give either a scheduler's address, or a distributed.Client as client")
    if client is not None and threads_of(client, SECONDS_OF_SILENCE) is None:
        raise InputError("the client is closed, or its scheduler cannot be reached")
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
    try:
        yield client
    finally:
        _disconnect(client)


def _disconnect(client: Any) -> None:
    """Without a word: Dask logs tracebacks if it is closed while it looks for a lost scheduler."""
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    with suppress(Exception):
        client.close(timeout=SECONDS_TO_PART)
    logger.disabled = was_disabled


def threads_of(client: Any, patience: float) -> list[Thread] | None:
    """None if the scheduler is lost, or silent for that many seconds."""
    with suppress(Exception):  # Dask has many ways to say that the connection is lost
        if client.status == "running":
            counts = client.nthreads(callback_timeout=patience)
            return [(address, thread) for address in sorted(counts) for thread in range(counts[address])]
    return None


def first_threads(client: Any) -> list[Thread] | None:
    """As `threads_of`, but it is an error if the scheduler is there and no worker turns up."""
    deadline = time.monotonic() + SECONDS_TO_CONNECT
    while (threads := threads_of(client, SECONDS_OF_SILENCE)) == []:
        if time.monotonic() > deadline:
            raise InputError("the cluster has no workers")
        time.sleep(10 * POLL)
    return threads


class _TeamStatus(NamedTuple):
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
    def __init__(self, client: Any, team: Team, arrays: ProblemArrays) -> None:
        """Waits, off the clock, until the workers have the problem and the compiled search."""
        self.client, self.team, self.arrays, self.token = client, team, arrays, uuid.uuid4().hex
        self.copies: dict[str, Any] = {}  # of the problem, by worker
        self.numbers: dict[Thread, int] = {}
        self.pending: dict[Thread, Any] = {}
        self.lost = False  # the scheduler; it takes the copies with it, so the run goes on alone
        team.run.pause()
        try:
            self._prepare()
        except BaseException:
            self.close()
            raise
        finally:
            team.run.resume()

    def _prepare(self) -> None:
        threads = first_threads(self.client)
        self.lost = threads is None
        futures = [self.submit(thread, _nothing) for thread in threads or ()]
        if not any(self.results(futures, SECONDS_TO_PREPARE)):
            failure = next(filter(None, map(_failure, futures)), None)
            if failure and self._threads():
                raise InputError(f"the cluster's workers cannot run matheur {__version__}: {failure!r}")

    def _threads(self) -> list[Thread]:
        run = self.team.run
        patience = SECONDS_OF_SILENCE if run.paused_at else min(SECONDS_OF_SILENCE, run.seconds_left + SECONDS_TO_PART)
        threads = None if self.lost else threads_of(self.client, patience)
        self.lost = threads is None
        return threads or []

    def idle_threads(self) -> list[Thread]:
        return [thread for thread in self._threads() if thread not in self.pending or self.pending[thread].done()]

    def submit(self, thread: Thread, task: Callable[..., Any], *arguments: Any) -> Any:
        """Has that thread call `task(team, worker, *arguments)`. None if it has gone."""
        team, run, first, address = self.team, self.team.run, self.team.workers[0], thread[0]
        number = self.numbers.setdefault(thread, len(self.numbers) + 1)
        seconds = run.seconds - run.loading_seconds + SECONDS_OF_GRACE / 3
        pace = seconds, first.iterations, first.busy_seconds, team.visits, team.has_start
        status = _TeamStatus((self.token, number), __version__, run.seed, run.budget, run.iterations, *pace)
        try:
            if address not in self.copies:
                self.copies[address] = self.client.submit(
                    _Parcel.same, _Parcel(self.arrays), workers=[address], pure=False
                )
            future = self.client.submit(
                _on_worker, self.copies[address], _Parcel((status, task, arguments)), workers=[address], pure=False
            )
        except Exception:  # the connection is lost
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
            if time.monotonic() > looked + SECONDS_BETWEEN_LOOKS:
                alive, looked = self._threads(), time.monotonic()
                self._cancel([self.pending.pop(thread) for thread in self.pending.keys() - alive])
                if not alive:
                    break
            time.sleep(POLL)
        return [None if self.lost else fetched(future) for future in futures]

    def close(self) -> None:
        """Frees the workers' memory. Annealers that still run are told to stop, as Dask cannot take a thread back."""
        if not self.lost and any(not future.done() for future in self.pending.values()):
            with suppress(Exception):
                self.client.run(_stop, self.token, on_error="ignore", callback_timeout=SECONDS_TO_PART)
        self._cancel([*self.pending.values(), *self.copies.values()])
        self.pending, self.copies = {}, {}

    def _cancel(self, futures: list[Any]) -> None:
        with suppress(Exception):
            self.client.cancel(futures)


def fetched(future: Any) -> Any:
    """None unless it has finished and can be fetched."""
    with suppress(Exception):  # its worker may die at this very moment
        if future is not None and future.status == "finished":
            return future.result(timeout=2)
    return None


def _failure(future: Any) -> Any:
    with suppress(Exception):
        if future is not None and future.status == "error":
            return future.exception(timeout=2)
    return None


class _Parcel:
    """Keeps Dask from searching a large argument for tasks."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def same(self) -> "_Parcel":
        return self


_teams: dict[tuple[str, int], Team] = {}  # on a worker: each lives as long as Dask keeps its copy of the problem
_lock = threading.Lock()


def _on_worker(problem: _Parcel, parcel: _Parcel) -> Any:
    status, task, arguments = parcel.content
    began = time.monotonic()
    if status.version != __version__:
        raise RuntimeError(f"the worker has matheur {__version__}")
    with _lock:
        if (team := _teams.get(status.key)) is None:
            run = Run(
                time_limit=status.time_limit, iterations=status.iterations, seed=status.seed + (status.key[1] << 64)
            )
            team = _teams[status.key] = Team(problem.content, run, None)
            weakref.finalize(problem, _teams.pop, status.key, None)
            team.workers[0].annealer.compile()
    [worker] = team.workers
    team.run.started, team.visits, team.has_start = began - status.seconds, status.visits, status.has_start
    if status.iterations is not None or not worker.busy_seconds:
        worker.annealer.search.iterations, worker.busy_seconds = status.iterations_made, status.busy_seconds
    return task(team, worker, *arguments)


def _nothing(_: Team, __: Worker) -> bool:
    return True


def _stop(token: str) -> None:
    for key, team in list(_teams.items()):
        team.run.finished |= key[0] == token
