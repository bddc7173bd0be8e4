"""The restricted master: set partitioning as a linear program, to which routes and rows are added."""

from collections.abc import Sequence
from contextlib import suppress
from math import inf
from typing import NamedTuple

import highspy
import numpy as np

from matheur.bounds.pricing.steps import Steps
from matheur.bounds.rows import Row, coefficients
from matheur.core.arrays import ProblemArrays
from matheur.core.run import SolverFailure
from matheur.partitioning.columns import Columns
from matheur.partitioning.highs import Status, load, new_highs, packed, run_highs
from matheur.partitioning.program import Effort, resume

_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1
_DEVEX = 1  # steepest edge would work out its weights anew after each change of rows


class MasterSolution(NamedTuple):
    cost: float
    values: np.ndarray  # by route
    reduced: np.ndarray
    duals: np.ndarray  # of the customers, then of the rows
    slack: float  # how much of the solution is no route at all


class Master:
    """Its variables skip optional customers, then are artificial, and then drive routes.

    The costs of the artificial ones keep the customers' duals within a box (the boxstep method).
    """

    def __init__(self, arrays: ProblemArrays, unit: float, rows: Sequence[Row], routes: Columns) -> None:
        self.arrays, self.unit, self.customers = arrays, unit, len(arrays.customers)
        self.rows: list[Row] = []
        self.routes = Columns.of([], [])
        self.skip_penalties = arrays.skip_penalty[len(arrays.depots) :]
        optional = self.skip_penalties < inf
        self.first_route = int(optional.sum()) + 2 * self.customers + 1
        # The last artificial helps every row that has a lower limit.
        self.artificials = np.arange(optional.sum(), self.first_route, dtype=np.int32)
        self.highs = new_highs(presolve="off", simplex_dual_edge_weight_strategy=_DEVEX)
        count, nothing = self.customers, np.zeros(0, np.int32)
        self.highs.addRows(count, np.ones(count), np.ones(count), 0, np.zeros(count, np.int32), nothing, np.zeros(0))
        self._add_columns(self.skip_penalties[optional], np.eye(count)[optional])
        self._add_columns(np.zeros(len(self.artificials)), np.vstack([np.eye(count), -np.eye(count), np.zeros(count)]))
        # Unlimited, those that take a visit away could make the program unbounded.
        self.highs.changeColsBounds(count, self.artificials[count:-1], np.zeros(count), np.ones(count))
        self.add_rows(rows)
        self.add_routes(routes)
        self.strategy = _DUAL_SIMPLEX

    def set_box(self, centre: np.ndarray, width: np.ndarray | float, row_penalty: float) -> None:
        costs = np.concatenate([centre + width, width - centre, [row_penalty]]) / self.unit
        self.highs.changeColsCost(len(costs), self.artificials, costs)

    def matrix(self, routes: Columns, shares: np.ndarray | None = None) -> np.ndarray:
        """By route: its share of each order, by default all of it, then its coefficient in each row."""
        cells = routes.owner * self.customers + routes.stops - len(self.arrays.depots)
        visits = np.bincount(cells, shares, len(routes) * self.customers).reshape(len(routes), self.customers)
        return np.hstack([visits, coefficients(self.arrays, self.rows, routes)])

    def add_routes(self, routes: Columns, matrix: np.ndarray | None = None) -> None:
        for first in range(0, len(routes), 5_000):
            chosen = np.arange(first, min(first + 5_000, len(routes)))
            self._add_columns(routes.cost[chosen], self.matrix(routes[chosen]) if matrix is None else matrix[chosen])
        self.routes, self.strategy = Columns.joined([self.routes, routes]), _PRIMAL_SIMPLEX

    def add_rows(self, rows: Sequence[Row]) -> None:
        least, most = np.array([(row.least, row.most) for row in rows], float).reshape(-1, 2).T.copy()
        matrix = np.vstack([np.maximum(0, least), coefficients(self.arrays, rows, self.routes)]).T
        count, starts, columns, values = packed(matrix)
        self.highs.addRows(len(rows), least, most, count, starts, columns + self.artificials[-1], values)
        self.rows, self.strategy = [*self.rows, *rows], _DUAL_SIMPLEX

    def keep_routes(self, kept: np.ndarray) -> None:
        gone = (self.first_route + np.flatnonzero(~kept)).astype(np.int32)
        self.highs.deleteCols(len(gone), gone)
        self.routes = self.routes[np.flatnonzero(kept)]

    def keep_rows(self, kept: np.ndarray) -> None:
        gone = (self.customers + np.flatnonzero(~kept)).astype(np.int32)
        self.highs.deleteRows(len(gone), gone)
        self.rows = [row for row, stays in zip(self.rows, kept, strict=True) if stays]

    def solve(self) -> Steps[MasterSolution | None]:
        """None if HiGHS finds no optimum, even from scratch."""
        self.highs.setOptionValue("simplex_strategy", self.strategy)
        optimal = False
        with suppress(SolverFailure):
            optimal = yield from resume(self.highs)
        if not optimal:
            self.highs.clearSolver()
            self.highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
            if not (yield from resume(self.highs)):
                return None
        solution, first = self.highs.getSolution(), self.first_route
        values, reduced, duals = (np.array(part) for part in (solution.col_value, solution.col_dual, solution.row_dual))
        least, most = self.limits()
        duals = np.clip(duals, np.where(most < inf, -inf, 0), np.where(least > -inf, inf, 0))
        cost = self.highs.getObjectiveValue() * self.unit
        return MasterSolution(
            cost, values[first:], reduced[first:] * self.unit, duals * self.unit, values[self.artificials].sum()
        )

    def support(self, relaxed: MasterSolution) -> tuple[Columns, np.ndarray]:
        """The routes in use, and their values."""
        used = np.flatnonzero(relaxed.values > 1e-7)
        return self.routes[used], relaxed.values[used]

    def limits(self) -> np.ndarray:
        return np.array([(1, 1)] * self.customers + [(row.least, row.most) for row in self.rows], float).T

    def dual_value(self, duals: np.ndarray) -> float:
        least, most = self.limits()
        by_skipping = np.minimum(0, self.skip_penalties - duals[: self.customers]).sum()
        return float(duals @ np.where(duals > 0, least, np.where(duals < 0, most, 0)) + by_skipping)

    def cost_with(self, row: Row) -> Steps[float]:
        """An estimate of what one more row would make the routes at hand cost."""
        basis = self.highs.getBasis()
        self.add_rows([row])
        self.highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
        self.highs.setOptionValue("simplex_iteration_limit", 150)
        with suppress(SolverFailure):
            run_highs(self.highs)
        cost = self.highs.getObjectiveValue() * self.unit
        self.keep_rows(np.arange(len(self.rows)) < len(self.rows) - 1)
        self.highs.setBasis(basis)
        yield
        return cost

    def solve_integer(self, cutoff: float, effort: Effort) -> tuple[np.ndarray | None, float]:
        """The routes of the best choice below the cutoff, if one was found, and a bound on all choices."""
        mip = new_highs(presolve="off", mip_max_nodes=effort.nodes, objective_bound=cutoff / self.unit)
        for name in "rins", "rens", "root_reduced_cost", "feasibility_jump":
            mip.setOptionValue(f"mip_heuristic_run_{name}", False)
        mip.setOptionValue("time_limit", max(effort.seconds_left(), 1e-3))
        load(mip, self.highs.getLp())
        mip.deleteCols(len(self.artificials), self.artificials)
        skips = int(self.artificials[0])
        count = skips + len(self.routes)
        mip.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
        mip.cbMipInterrupt.subscribe(lambda event: event.interrupt(effort.seconds_left() <= 0))
        if not count or run_highs(mip) in (Status.kInfeasible, Status.kObjectiveBound):
            return None, cutoff
        info = mip.getInfo()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        chosen = np.flatnonzero(np.array(mip.getSolution().col_value)[skips:] > 0.5) if found else None
        return chosen, min(cutoff, info.mip_dual_bound * self.unit) if info.valid else -inf

    def _add_columns(self, costs: np.ndarray, matrix: np.ndarray) -> None:
        self.highs.addCols(
            len(costs), costs / self.unit, np.zeros(len(costs)), np.full(len(costs), inf), *packed(matrix)
        )
