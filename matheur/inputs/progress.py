"""Tells whoever watches how far a read has come. Only the command line watches."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

# Gets what is being read and the share that is done, which is 1 at the end.
WATCHER: ContextVar[Callable[[str, float], None] | None] = ContextVar("watcher", default=None)
# Likewise for a task, with its title.
TASK_WATCHER: ContextVar[Callable[[str, float], None] | None] = ContextVar("task_watcher", default=None)


def tracked(name: str, items: Iterable[Item], share_done: Callable[[int], float]) -> Iterator[Item]:
    """`share_done` gets the number of items so far."""
    if (watcher := WATCHER.get()) is None:
        yield from items
        return
    for count, item in enumerate(items):
        watcher(name, min(0.99, share_done(count)))
        yield item
    watcher(name, 1)


@contextmanager
def task(title: str) -> Iterator[Callable[[float], None]]:
    """For work that is known to be slow. It gives a function to call with the share that is done."""
    watcher = TASK_WATCHER.get() or (lambda title, share: None)
    watcher(title, 0)
    try:
        yield lambda share: watcher(title, min(0.99, share))
    finally:
        watcher(title, 1)
