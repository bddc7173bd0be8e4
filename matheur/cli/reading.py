"""Progress on standard error while a long file is read."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

from matheur.cli.terminal import ProgressLine, warn
from matheur.inputs.errors import printable
from matheur.inputs.progress import WATCHER

PATIENCE = 1.0  # seconds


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


@contextmanager
def reading_shown(quiet: bool) -> Iterator[None]:
    line = _ReadingLine()
    before = WATCHER.set(None if quiet else line.advance)
    try:
        yield
    finally:
        WATCHER.reset(before)
        line.clear()
