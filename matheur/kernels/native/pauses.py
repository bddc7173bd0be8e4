"""Stops the clocks of runs while any thread compiles, and lets Ctrl-C end the compiling."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from matheur.core.run import Run

_lock = threading.Lock()
_waiting: dict[object, tuple[Run, threading.Thread]] = {}
_compilations = 0


@contextmanager
def off_the_clock(run: Run) -> Iterator[None]:
    """The run's clock stands still while numba compiles, which it never does when the cache serves."""
    ticket = object()
    try:
        with _lock:
            _waiting[ticket] = run, threading.current_thread()
            if _compilations:
                run.pause()
        yield
    finally:
        with _lock:
            _waiting.pop(ticket, None)
            run.resume()


@contextmanager
def compiling() -> Iterator[None]:
    _count(+1)
    try:
        checkpoint()
        yield
    finally:
        _count(-1)


def checkpoint() -> None:
    """Between two functions. A run's caller hears of it only in its own thread."""
    for run, caller in list(_waiting.values()):
        if caller is threading.current_thread():
            run.report("compiling")
        if run.interrupted:
            raise KeyboardInterrupt


def _count(change: int) -> None:
    global _compilations
    with _lock:
        _compilations += change
        for run, _ in _waiting.values():
            (run.pause if _compilations else run.resume)()
