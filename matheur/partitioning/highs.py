"""Running HiGHS as a guest in the caller's process, and telling a failure from an answer."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import numpy as np

from matheur.core.run import THREAD_NAME, SolverFailure

Status = highspy.HighsModelStatus

_ANSWERS = Status.kOptimal, Status.kModelEmpty, Status.kInfeasible, Status.kObjectiveBound
_LIMITS = Status.kTimeLimit, Status.kIterationLimit, Status.kSolutionLimit, Status.kInterrupt
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 1e-7,  # the usual gaps are no proof
    "mip_abs_gap": 0.0,
    "mip_find_analytic_centre": False,  # rounding it can take minutes, and heeds neither the clock nor Ctrl-C
}


def new_highs(**options: Any) -> Any:
    highs = highspy.Highs()
    for name, value in (_OPTIONS | options).items():
        highs.setOptionValue(name, value)
    return highs


def load(highs: Any, model: Any) -> None:
    if highs.passModel(model) == highspy.HighsStatus.kError:
        raise SolverFailure("HiGHS", "it refused the model's numbers")


def by_line(count: int, lines: np.ndarray, entries: np.ndarray, values: np.ndarray) -> tuple[Any, ...]:
    """New rows or columns as HiGHS takes them, from each coefficient's line and its place in that line."""
    order = np.argsort(lines, kind="stable")
    starts = np.searchsorted(lines[order], np.arange(count))
    return len(lines), starts.astype(np.int32), entries[order].astype(np.int32), values[order].astype(float)


def packed(matrix: np.ndarray) -> tuple[Any, ...]:
    """A dense matrix as HiGHS takes it, line by line."""
    lines, entries = np.nonzero(np.abs(matrix) > 1e-9)
    return by_line(len(matrix), lines, entries, matrix[lines, entries])


def run_highs(highs: Any) -> Any:
    """The status of the model: an answer, or the limit that was reached. Anything else raises SolverFailure.

    HiGHS fixes its number of threads at the first use on each thread, so it never runs on one of the caller's.
    """
    if not threading.current_thread().name.startswith(THREAD_NAME):
        with ThreadPoolExecutor(1, THREAD_NAME) as thread:
            return thread.submit(run_highs, highs).result()
    erred, status = highs.run() == highspy.HighsStatus.kError, highs.getModelStatus()
    if erred or status not in _ANSWERS + _LIMITS:
        raise SolverFailure("HiGHS", f"its status is '{highs.modelStatusToString(status)}'")
    return status
