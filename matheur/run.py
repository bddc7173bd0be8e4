"""What every method is given besides the problem, and what it gives back."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf
from typing import Any, Literal, NamedTuple

from matheur.solution import Progress
from matheur.tables import Tour


class Outcome(NamedTuple):
    """A plan, or the reasons why there is none."""

    tours: Sequence[Tour] | None
    reasons: Sequence[str] = ()
    proven: bool = False  # the reasons show that no plan exists
    iterations: int = 0


@dataclass(kw_only=True)
class Run:
    """The options of one run, its clock, and its line to the caller."""

    time_limit: float = inf
    iterations: int | None = None
    seed: int = 0
    workers: int = 1
    on_progress: Callable[[Progress], object] | None = None
    interrupted: bool = False
    started: float = field(default_factory=time.monotonic)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.time_limit - self.seconds)

    def report(self, stage: Literal["compiling", "searching"], iterations: int = 0, cost: float = inf) -> None:
        if self.on_progress is None:
            return
        progress = Progress(
            stage=stage, seconds=self.seconds, iterations=iterations, cost=None if cost == inf else cost
        )
        try:
            self.on_progress(progress)
        except KeyboardInterrupt:
            self.interrupted = True

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C only ends the run's time; a second one raises as usual. Others' handlers are left alone."""

        def interrupt(*_: Any) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
