"""A linear program that is solved only roughly, by the primal-dual hybrid gradient method with Halpern's anchor.

Each variable has an upper limit, so any duals give a bound. Between rounds of cuts that is all that is needed,
and it comes several times sooner than an optimal basis.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from matheur.kernels.compiler import entry
from matheur.kernels.structs import Struct, rows

DUAL_WEIGHT = 0.7  # of the duals' steps against the variables', for costs of about 1


class Entries(NamedTuple):
    row: np.ndarray
    column: np.ndarray
    value: np.ndarray

    @staticmethod
    def joined(*parts: "Entries") -> "Entries":
        return Entries(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class RoughProgram:
    """Each change makes a new one. Variables lie between 0 and `most`. Rows are at least `least`, or equal to it."""

    entries: Entries  # in the order of the rows
    cost: np.ndarray
    most: np.ndarray
    values: np.ndarray
    least: np.ndarray
    is_equation: np.ndarray
    duals: np.ndarray

    @staticmethod
    def without_rows(cost: np.ndarray, most: np.ndarray) -> "RoughProgram":
        numbers, nothing = np.zeros(0, int), np.zeros(0)
        return RoughProgram(Entries(numbers, numbers, nothing), cost, most, 0 * cost, nothing, nothing > 0, nothing)

    def with_rows(self, entries: Entries, least: np.ndarray, is_equation: bool) -> "RoughProgram":
        """The entries count the new rows from 0."""
        return replace(
            self,
            entries=Entries.joined(self.entries, _by_row(entries._replace(row=entries.row + len(self.least)))),
            least=np.append(self.least, least),
            is_equation=np.append(self.is_equation, np.full(len(least), is_equation)),
            duals=np.append(self.duals, np.zeros(len(least))),
        )

    def with_columns(self, entries: Entries, cost: np.ndarray, most: np.ndarray) -> "RoughProgram":
        """The entries count the new columns from 0."""
        return replace(
            self,
            entries=_by_row(Entries.joined(self.entries, entries._replace(column=entries.column + len(self.cost)))),
            cost=np.append(self.cost, cost),
            most=np.append(self.most, most),
            values=np.append(self.values, np.zeros(len(cost))),
        )

    def keeping_rows(self, kept: np.ndarray) -> "RoughProgram":
        stays = kept[self.entries.row]
        row, column, value = (part[stays] for part in self.entries)
        return replace(
            self,
            entries=Entries((np.cumsum(kept) - 1)[row], column, value),
            least=self.least[kept],
            is_equation=self.is_equation[kept],
            duals=self.duals[kept],
        )

    def improved(self, iterations: int) -> "RoughProgram":
        """The steps are those of Pock and Chambolle, with which the method converges."""
        (row, column, value), count = self.entries, len(self.least)
        sizes, starts = np.abs(value), np.searchsorted(row, np.arange(count + 1))
        variables = _points(self.values, 1 / DUAL_WEIGHT, np.bincount(column, sizes, len(self.cost)))
        duals = _points(self.duals, DUAL_WEIGHT, np.bincount(row, sizes, count))
        variables["limit"], duals["limit"] = self.most, np.where(self.is_equation, -np.inf, 0)
        work = _Iteration(
            starts=starts,
            column=column,
            value=value,
            cost=self.cost,
            least=self.least,
            variables=variables,
            duals=duals,
            reduced=self.reduced_costs.copy(),
            reflected=np.zeros(len(self.cost)),
        )
        _iterate(work, iterations)
        return replace(self, values=variables["feasible"].copy(), duals=duals["feasible"].copy())

    @cached_property
    def reduced_costs(self) -> np.ndarray:
        row, column, value = self.entries
        return self.cost - np.bincount(column, value * self.duals[row], len(self.cost))

    @property
    def bound(self) -> float:
        return float(self.least @ self.duals + self.most @ np.minimum(0, self.reduced_costs))


def _by_row(entries: Entries) -> Entries:
    order = np.argsort(entries.row, kind="stable")
    return Entries(*(part[order] for part in entries))


def _points(start: np.ndarray, weight: float, sizes: np.ndarray) -> np.ndarray:
    points = rows(len(start), anchor=float, moving=float, feasible=float, step=float, limit=float)
    points["anchor"] = points["moving"] = start
    points["step"] = weight / np.maximum(sizes, 1e-3)
    return points


class _Iteration(Struct):
    starts: np.ndarray
    column: np.ndarray
    value: np.ndarray
    cost: np.ndarray
    least: np.ndarray
    variables: np.ndarray
    duals: np.ndarray
    reduced: np.ndarray  # the costs, by the moving duals
    reflected: np.ndarray  # the moving variables, mirrored in the feasible ones


@entry
def _iterate(work: _Iteration, iterations: int) -> None:
    column, value, reduced, reflected = work.column, work.value, work.reduced, work.reflected
    for iteration in range(iterations):
        pull = 1 / (iteration + 2)
        for j in range(len(reduced)):
            x = work.variables[j]
            x.feasible = min(x.limit, max(0.0, x.moving - x.step * reduced[j]))
            reflected[j], reduced[j] = 2 * x.feasible - x.moving, work.cost[j]
            x.moving = reflected[j] + pull * (x.anchor - reflected[j])
        for i in range(len(work.least)):
            y, lack, first, end = work.duals[i], work.least[i], work.starts[i], work.starts[i + 1]
            for k in range(first, end):
                lack -= value[k] * reflected[column[k]]
            y.feasible = max(y.limit, y.moving + y.step * lack)
            y.moving = dual = (1 - pull) * (2 * y.feasible - y.moving) + pull * y.anchor
            if dual != 0:
                for k in range(first, end):
                    reduced[column[k]] -= value[k] * dual
