"""What every method is given besides the problem, and what it gives back."""

import numbers
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf
from typing import Any, NamedTuple, TypeVar

from matheur.core.tours import Tour
from matheur.inputs.arguments import require_callback, whole_option
from matheur.inputs.errors import InputError
from matheur.solution import OPTIMALITY_GAP, Progress, Stage

Found = TypeVar("Found")

DEFAULT_TIME_LIMIT = 10.0
MOST_WORKERS = 256
SECONDS_BETWEEN_REPORTS = 0.1
MOST_EXTRA_SECONDS = 0.15
THREAD_NAME = "matheur"


class OutOfTime(Exception):
    pass


class SolverFailure(Exception):
    """Nothing that the solver said in that run may be used."""

    def __init__(self, solver: str, cause: str) -> None:
        super().__init__(f"The solver {solver} failed: {cause}.")


class Bound(NamedTuple):
    """No plan costs less than `value`. An infinite one proves that there is no plan."""

    value: float
    source: str


NO_BOUND = Bound(-inf, "")


class Outcome(NamedTuple):
    """A plan, or the reasons why there is none."""

    tours: Sequence[Tour] | None
    reasons: Sequence[str] = ()
    infeasible: bool = False  # the reasons show that no plan exists
    iterations: int = 0
    bound: Bound = NO_BOUND


@dataclass(kw_only=True)
class Run:
    """The options of one run, its clock, and its line to the caller."""

    method: str = ""
    time_limit: float = inf
    iterations: int | None = None
    seed: int = 0
    workers: int = 1
    gap: float = 0  # as a fraction
    bound: bool = True
    partial: bool = False  # the plan may leave out whom it must
    options: Mapping[str, Any] = field(default_factory=dict)  # those that only some methods take
    on_progress: Callable[[Progress], object] | None = None
    interrupted: bool = False
    finished: bool = False  # before its time, since the plan is good enough
    started: float = field(default_factory=time.monotonic)
    paused_at: float | None = None
    loading_seconds: float = 0  # before the search could begin
    history: list[tuple[float, float, float]] = field(default_factory=list)  # seconds, cost, bound
    remarks: list[str] = field(default_factory=list)  # on what qualifies the answer, whatever it is
    cost_unit: float = 1  # a method's cost is reported times this, plus `cost_aside`
    cost_aside: float = 0
    highest_bound: float = inf  # that may be reported, where a method sees only some of the plans
    give_up_at: float = inf  # if there is no plan by then

    @property
    def seconds(self) -> float:
        return (self.paused_at or time.monotonic()) - self.started

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted or self.finished else max(0.0, self.time_limit - self.seconds)

    @property
    def budget(self) -> float:
        """The seconds that loading left for the search."""
        return max(0.0, self.time_limit - self.loading_seconds)

    def moment(self, share: float) -> float:
        """When this share of the budget is spent."""
        return self.loading_seconds + share * self.budget

    def spent(self, iterations: int) -> float:
        """The share of the budget that a worker has used: of the iterations, or else of the time."""
        if self.seconds_left <= 0:
            return 1.0
        if self.iterations is not None:
            return iterations / self.iterations
        return (self.seconds - self.loading_seconds) / self.budget

    def loaded(self) -> None:
        """The search can begin."""
        self.loading_seconds = self.seconds

    @contextmanager
    def lasting_at_least(self, seconds: float = MOST_EXTRA_SECONDS) -> Iterator[bool]:
        """A first plan is poor, so a search gets a moment even past the limit. Says whether it came to that."""
        now, seconds = self.seconds, min(seconds, MOST_EXTRA_SECONDS)
        extended = {"loading_seconds": now, "time_limit": now + seconds, "iterations": None}
        with self.changed(**extended if (is_short := self.seconds_left < seconds) else {}):
            yield is_short

    def remark(self, sentence: object) -> None:
        if str(sentence) not in self.remarks:
            self.remarks.append(str(sentence))

    @contextmanager
    def surviving_failure(self) -> Iterator[None]:
        """If a solver fails in the block, the run goes on without it, and the result says so."""
        try:
            yield
        except SolverFailure as failure:
            self.remark(failure)

    def wait_for(self, futures: Sequence[Future[Any]], meanwhile: Callable[[], None]) -> None:
        """If `meanwhile` raises, the run's time ends, or the threads would work on until the limit."""
        try:
            meanwhile()
            while wait(futures, SECONDS_BETWEEN_REPORTS).not_done:
                meanwhile()
            meanwhile()
        except BaseException:
            self.interrupted = True
            raise

    def aside(self, task: Callable[[], Found], meanwhile: Callable[[], None] = lambda: None) -> Found:
        """On a thread of its own, so that Ctrl-C and reports still reach the caller's."""
        with ThreadPoolExecutor(1, THREAD_NAME) as thread:
            self.wait_for([future := thread.submit(task)], meanwhile)
        return future.result()

    def pause(self) -> None:
        self.paused_at = self.paused_at or time.monotonic()

    def resume(self) -> None:
        if self.paused_at is not None:
            self.started, self.paused_at = self.started + time.monotonic() - self.paused_at, None

    def is_settled(self, cost: float, bound: float) -> bool:
        """Whether a plan is proven optimal, or as near to it as the user asked."""
        return bound >= cost * (1 - max(self.gap, OPTIMALITY_GAP / 2)) and cost < inf

    def report(self, stage: Stage, iterations: int = 0, cost: float = inf, bound: float = -inf) -> None:
        _, known_cost, known_bound = self.history[-1] if self.history else (0, inf, -inf)
        cost, bound = ((value + self.cost_aside) * self.cost_unit for value in (cost, bound))
        cost, bound = min(cost, known_cost), max(min(bound, self.highest_bound), known_bound)
        if (cost, bound) != (known_cost, known_bound):
            self.history.append((self.seconds, cost, bound))
        if cost == inf and self.seconds > self.give_up_at:
            self.finished = True
        if self.on_progress is None:
            return
        figures = {"cost": finite(cost), "lower_bound": finite(bound)}
        try:
            self.on_progress(Progress(stage=stage, seconds=self.seconds, iterations=iterations, **figures))
        except KeyboardInterrupt:
            self.interrupted = True

    @contextmanager
    def changed(self, **changes: Any) -> Iterator[None]:
        """For one stage of a method."""
        usual = {name: getattr(self, name) for name in changes}
        vars(self).update(changes)
        try:
            yield
        finally:
            vars(self).update(usual)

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


def finite(value: float) -> float | None:
    return float(value) if -inf < value < inf else None


def new_run(
    time_limit: float | None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    gap: float = 0,
    **others: Any,
) -> Run:
    """From the options as users give them."""
    require_callback("on_progress", others.get("on_progress"))
    return Run(
        time_limit=seconds_allowed(time_limit, iterations),
        iterations=None if iterations is None else whole_option("iterations", iterations, 1),
        seed=whole_option("seed", seed, 0),
        workers=_cores() if workers is None else whole_option("workers", workers, 1, MOST_WORKERS),
        gap=_within(gap, 100, "the gap must be a percentage from 0 to below 100") / 100,
        **others,
    )


def seconds_allowed(time_limit: float | None, iterations: int | None) -> float:
    if time_limit is None:
        return DEFAULT_TIME_LIMIT if iterations is None else inf
    return _within(time_limit, inf, "the time limit must be a finite number of seconds, at least 0")


def _within(value: Any, end: float, rule: str) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not 0 <= value < min(end, sys.float_info.max):
        raise InputError(f"{rule}, not {value!r}")
    return float(value)


def _cores() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(available or 1, MOST_WORKERS)
