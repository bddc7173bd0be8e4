"""The linear program of one node. Few routes are in it; the others are priced by inspection."""

from collections.abc import Sequence
from contextlib import suppress
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.subsets.columns import Routes, SetRow, coefficients
from matheur.core.run import SolverFailure
from matheur.partitioning.highs import Status, load, new_highs, packed, run_highs

ADDED_ROUTES = 60  # at once
TOLERANCE = 1e-6
DEAREST = 1e8  # more would disturb the solver, and less is still a bound


def least_of(values: np.ndarray, most: int) -> np.ndarray:
    """Their positions, the least first."""
    chosen = np.flatnonzero(values <= (np.partition(values, most)[most] if len(values) > most else inf))
    return chosen[np.argsort(values[chosen], kind="stable")[:most]]


class Solution(NamedTuple):
    cost: float
    values: np.ndarray  # by route in the program
    duals: np.ndarray
    has_slack: bool  # whether it needs the artificial variable

    @property
    def bound(self) -> float:
        """Once no other route would lower the cost."""
        return self.cost * (1 - 1e-7)


class SubsetProgram:
    """Its first variable is artificial, and meets every row at the cost of `penalty`."""

    def __init__(self, routes: Routes, penalty: float) -> None:
        self.all_routes, self.numbers, self.rows = routes, np.zeros(0, int), list[SetRow]()
        self.highs = new_highs(presolve="off")
        self.highs.addCol(penalty, 0, inf, 0, np.zeros(0, np.int32), np.zeros(0))

    def add_routes(self, numbers: np.ndarray) -> None:
        routes = self.all_routes.select(numbers := np.sort(numbers))
        limits = np.zeros(len(numbers)), np.full(len(numbers), inf)
        self.highs.addCols(len(numbers), routes.cost, *limits, *packed(coefficients(self.rows, routes)))
        self.numbers = np.append(self.numbers, numbers)

    def add_best(self, numbers: np.ndarray, reduced: np.ndarray) -> bool:
        """False if none of these routes would lower the cost."""
        wanted = np.flatnonzero(reduced < -TOLERANCE)
        wanted = wanted[~np.isin(numbers[wanted], self.numbers)]
        if len(wanted):
            self.add_routes(numbers[wanted[least_of(reduced[wanted], ADDED_ROUTES)]])
        return len(wanted) > 0

    def add_rows(self, rows: Sequence[SetRow]) -> None:
        least, most = np.array([(row.least, row.most) for row in rows], float).T.copy()
        order, table = np.argsort(self.numbers), np.zeros((1 + len(self.numbers), len(rows)))
        table[0] = np.maximum(0, least)
        table[1 + order] = coefficients(rows, self.all_routes.select(self.numbers[order]))
        self.highs.addRows(len(rows), least, most, *packed(table.T))
        self.rows += rows

    def solve(self) -> Solution:
        """A low penalty is easier on the solver, so it is raised only where it does not suffice."""
        if (solution := self._solve()).has_slack:
            self.highs.changeColCost(0, DEAREST)
            return self._solve()
        return solution

    def _solve(self) -> Solution:
        if not self._run():
            load(self.highs, self.highs.getLp())  # from scratch, and scaled anew
            if not self._run():
                raise SolverFailure("HiGHS", "it found no optimum of a program that has one")
        solution = self.highs.getSolution()
        values, (least, most) = np.array(solution.col_value), np.array([(r.least, r.most) for r in self.rows]).T
        duals = np.clip(solution.row_dual, np.where(most < inf, -inf, 0), np.where(least > -inf, inf, 0))
        cost = duals @ np.where(duals > 0, least, np.where(duals < 0, most, 0))
        return Solution(float(cost), values[1:], duals, bool(values[0] > 1e-9))

    def cost_with(self, row: SetRow) -> float:
        """What one more row would make the routes at hand cost."""
        basis = self.highs.getBasis()
        self.add_rows([row])
        cost = self.highs.getObjectiveValue() if self._run() else 0
        self.rows.pop()
        self.highs.deleteRows(1, np.array([len(self.rows)], np.int32))
        self.highs.setBasis(basis)
        return float(cost)

    def support(self, solution: Solution) -> tuple[Routes, np.ndarray]:
        """The routes in use, and their values."""
        used = np.flatnonzero(solution.values > 1e-7)
        return self.all_routes.select(self.numbers[used]), solution.values[used]

    def _run(self) -> bool:
        with suppress(SolverFailure):
            return bool(run_highs(self.highs) == Status.kOptimal)
        return False
