"""A linear or integer program built from arrays and handed straight to HiGHS, where Pyomo would be too slow."""

from collections.abc import Callable, Generator
from math import inf
from typing import Any, NamedTuple

import highspy
import numpy as np

from matheur.partitioning.highs import Status, load, new_highs, run_highs

_OPTIONS = {
    # These programs are small and come with a good start, so the solver's costlier preparations do not pay.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "presolve_rule_off": 1 << 15,  # probing
}
_WORK_BETWEEN_PAUSES = 1e8  # pivots times entries
_MANY_ROWS = 1_000  # a linear program may then take seconds, and must listen for Ctrl-C
_MOST_PAUSES = 300  # more means that the simplex method is cycling


def resume(highs: Any) -> Generator[None, None, bool]:
    """Solves a linear program, with a pause after each few pivots. True if it is optimal."""
    size = highs.getNumNz() + 10 * highs.getNumRow()
    highs.setOptionValue("simplex_iteration_limit", int(max(300, _WORK_BETWEEN_PAUSES / (1 + size))))
    for _ in range(_MOST_PAUSES):
        status = run_highs(highs)
        yield
        if status != Status.kIterationLimit:
            break
    return bool(status == Status.kOptimal)


class Effort(NamedTuple):
    """How far a solver may go. A limit on nodes, unlike one on time, gives the same answer on every run."""

    seconds_left: Callable[[], float] = lambda: inf
    nodes: int = 2**31 - 1


class ProgramSolution(NamedTuple):
    values: np.ndarray | None  # None if no solution was found
    cost: float
    duals: np.ndarray
    complete: bool  # optimal, or proven to have no solution
    work: int  # simplex iterations
    bound: float  # of an integer program


class Program:
    """Minimises over variables that are at least zero. Rows and variables are added in blocks of any shape."""

    def __init__(self) -> None:
        self._variables, self._rows = _Blocks(), _Blocks()
        self._entries: list[list[np.ndarray]] = []

    def variables(self, cost: Any, most: Any, whole: bool) -> np.ndarray:
        return self._variables.append(cost, most, whole)

    def rows(self, least: Any, most: Any) -> np.ndarray:
        return self._rows.append(least, most)

    def add(self, rows: Any, variables: Any, coefficients: Any) -> None:
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, variables, coefficients)])

    def solve(
        self, effort: Effort, *, relaxed: bool = False, start: np.ndarray | None = None, proving: bool = False
    ) -> ProgramSolution:
        """`start` gives the values of the first variables. With `proving`, presolve is not trusted."""
        options = _OPTIONS | {
            "mip_max_nodes": effort.nodes,
            "time_limit": max(effort.seconds_left(), 1e-3),
            "presolve": "off" if relaxed or proving else "on",
        }
        highs = new_highs(**options)
        load(highs, self.model(relaxed))
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(effort.seconds_left() <= 0))
        if relaxed and self._rows.size > _MANY_ROWS:
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(effort.seconds_left() <= 0))
        status, info, solution = run_highs(highs), highs.getInfo(), highs.getSolution()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        complete = status in (Status.kOptimal, Status.kInfeasible)
        values = np.array(solution.col_value) if found else None
        cost = info.objective_function_value if found else inf
        bound = cost if complete and not found else info.mip_dual_bound
        return ProgramSolution(values, cost, np.array(solution.row_dual), complete, info.simplex_iteration_count, bound)

    def model(self, relaxed: bool) -> Any:
        cost, most, whole = map(np.concatenate, zip(*self._variables.blocks, strict=True))
        row_least, row_most = map(np.concatenate, zip(*self._rows.blocks, strict=True))
        rows, variables, coefficients = map(np.concatenate, zip(*self._entries, strict=True))
        binding, coefficients = np.isfinite(row_least) | np.isfinite(row_most), coefficients.astype(float)
        _, firsts, cells = np.unique(variables * len(binding) + rows, return_index=True, return_inverse=True)
        coefficients[firsts] = np.bincount(cells, coefficients)  # what is added to one cell adds up
        firsts.sort()
        kept = firsts[binding[rows[firsts]] & (np.abs(coefficients[firsts]) > 1e-9)]
        kept = kept[np.argsort(variables[kept], kind="stable")]
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(cost), len(row_least)
        model.col_cost_, model.col_lower_, model.col_upper_ = cost, np.zeros(len(cost)), most
        model.row_lower_, model.row_upper_ = row_least, row_most
        model.a_matrix_.start_ = np.searchsorted(variables[kept], np.arange(len(cost) + 1))
        model.a_matrix_.index_, model.a_matrix_.value_ = rows[kept], coefficients[kept]
        if not relaxed:
            kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
            model.integrality_ = [kinds[flag] for flag in whole.astype(int).tolist()]
        return model


class _Blocks:
    def __init__(self) -> None:
        self.blocks: list[list[np.ndarray]] = []
        self.size = 0

    def append(self, *fields: Any) -> np.ndarray:
        """Adds a block, and returns the numbers of its members in the block's shape."""
        first, broadcast = self.size, np.broadcast_arrays(*fields)
        self.blocks.append([array.ravel().astype(float) for array in broadcast])
        self.size += broadcast[0].size
        return np.arange(first, self.size).reshape(broadcast[0].shape)
