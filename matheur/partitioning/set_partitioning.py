"""Set partitioning: the cheapest routes that serve each customer once, within the fleet and the stock."""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.tours import Tour
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort, Program, ProgramSolution
from matheur.partitioning.safe_sizes import unit_for


class Selection(NamedTuple):
    tours: list[Tour] | None
    complete: bool  # nothing better can be made of the columns that were tried
    work: int
    bound: float = -inf  # no plan of those columns costs less


def partition(
    arrays: ProblemArrays, columns: Columns, known: int, most_columns: int, effort: Effort, *, proving: bool = False
) -> Selection:
    """The first `known` columns are a plan to improve on. Reduced costs pick the others that enter the MIP."""
    if len(columns) > most_columns:
        columns = columns[promising(arrays, columns, known, most_columns, effort)]
    start = np.arange(len(columns)) < known if known else None
    solution = _program(arrays, columns, 1).solve(effort, start=start, proving=proving)
    if solution.values is None:
        return Selection(None, solution.complete, solution.work, solution.bound)
    chosen = columns[np.flatnonzero(solution.values[: len(columns)] > 0.5)]
    return Selection(chosen.tours(arrays.demand[chosen.stops]), solution.complete, solution.work, solution.bound)


def promising(arrays: ProblemArrays, columns: Columns, known: int, most: int, effort: Effort) -> np.ndarray:
    """Those with the least reduced costs, and none whose reduced cost alone rules out a better plan."""
    solution = _program(arrays, columns, inf).solve(effort, relaxed=True)
    if solution.values is None or not solution.complete:
        return np.arange(most)
    reduced = _reduced_costs(arrays, columns, solution)
    reduced[:known] = -inf
    ranked = np.argsort(reduced, kind="stable")[:most]
    skipped = np.setdiff1d(np.flatnonzero(arrays.optional), columns.first(known).stops)
    known_cost = columns.cost[:known].sum() + arrays.skip_penalty[skipped].sum() if known else inf
    return ranked[reduced[ranked] < known_cost - solution.cost]


def _program(arrays: ProblemArrays, columns: Columns, most: float) -> Program:
    """Rows, in order: places, vehicle types, and each depot's supply."""
    program = Program()
    drives = program.variables(columns.cost, most, whole=True)
    once = np.arange(len(arrays.ids)) >= len(arrays.depots)
    served = program.rows(np.where(once, 1, -inf), np.where(once, 1, inf))  # a depot is a stop for any reload
    program.add(served[columns.stops], drives[columns.owner], 1)
    program.add(served[arrays.optional], program.variables(arrays.skip_penalty[arrays.optional], 1, whole=False), 1)
    program.add(program.rows(-inf, arrays.count)[columns.vehicle], drives, 1)
    if arrays.limited_supply:
        supply = program.rows(-inf, loosened(arrays.supply) / unit_for(arrays.quantity.max()))
        program.add(supply[columns.depot], drives[:, None], _shipments(arrays, columns))
    return program


def _shipments(arrays: ProblemArrays, columns: Columns) -> np.ndarray:
    return columns.total(np.column_stack([arrays.demand, arrays.quantity])) / unit_for(arrays.quantity.max())


def _reduced_costs(arrays: ProblemArrays, columns: Columns, solution: ProgramSolution) -> np.ndarray:
    places, fleet, supply = np.split(solution.duals, np.cumsum([len(arrays.ids), len(arrays.vehicles)]))
    reduced = columns.cost - columns.total(places) - fleet[columns.vehicle]
    if arrays.limited_supply:
        reduced -= (supply.reshape(arrays.supply.shape)[columns.depot] * _shipments(arrays, columns)).sum(axis=1)
    return reduced
