"""Progress on standard error while a long file is read, or roads are fetched."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

from matheur.cli.terminal import ProgressLine, warn
from matheur.inputs.errors import printable
from matheur.inputs.progress import TASK_WATCHER, WATCHER

PATIENCE = 1.0  # seconds
_BAR_WIDTH = 20


class _ReadingLine(ProgressLine):
    """Rewritten on a terminal. Elsewhere each file or sheet is named once."""

    def __init__(self) -> None:
        super().__init__()
        self.began = self.ended = -inf
        self.shown = ""

    def advance(self, name: str, share: float) -> None:
        now = monotonic()
        if now - self.ended > PATIENCE:  # otherwise it is the next part of the same read
            self.began = now
        self.ended = now if share == 1 else inf
        if share == 1:
            self.clear()
        elif now - self.began >= PATIENCE:
            line = f"Reading {name}: {share:.0%}" if (on_terminal := sys.stderr.isatty()) else f"Reading {name}"
            if line != self.shown:
                (self._show if on_terminal else warn)(printable(line))
            self.shown = line


class _TaskBar(ProgressLine):
    """A bar on a terminal. Elsewhere each task is named once."""

    def advance(self, title: str, share: float) -> None:
        if share == 1:
            self.clear()
        elif sys.stderr.isatty():
            self._show(printable(f"[{'#' * int(share * _BAR_WIDTH):-<{_BAR_WIDTH}}] {share:3.0%}  {title}"))
        elif share == 0:
            warn(title)


@contextmanager
def reading_shown(quiet: bool) -> Iterator[None]:
    line = _ReadingLine()
    before = WATCHER.set(None if quiet else line.advance)
    before_tasks = TASK_WATCHER.set(None if quiet else _TaskBar().advance)
    try:
        yield
    finally:
        WATCHER.reset(before)
        TASK_WATCHER.reset(before_tasks)
        line.clear()
