"""Set partitioning: the cheapest routes that serve each customer once, within the fleet and the stock."""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Tables, loosened
from matheur.core.tours import Tour
from matheur.partitioning.columns import Columns
from matheur.partitioning.equilibration import unit_for
from matheur.partitioning.program import Answer, Effort, Program


class Choice(NamedTuple):
    tours: list[Tour] | None
    complete: bool  # nothing better can be made of the columns that were tried
    work: int


def partition(
    tables: Tables, columns: Columns, known: int, most_columns: int, effort: Effort, *, proving: bool = False
) -> Choice:
    """The first `known` columns are a plan to improve on. Reduced costs pick the others that enter the MIP."""
    if len(columns) > most_columns:
        columns = columns[_promising(tables, columns, known, most_columns, effort)]
    start = np.arange(len(columns)) < known if known else None
    answer = _program(tables, columns, 1).solve(effort, start=start, proving=proving)
    if answer.values is None:
        return Choice(None, answer.complete, answer.work)
    chosen = columns[np.flatnonzero(answer.values > 0.5)]
    return Choice(chosen.tours(tables.demand[chosen.stops]), answer.complete, answer.work)


def _promising(tables: Tables, columns: Columns, known: int, most: int, effort: Effort) -> np.ndarray:
    """Those with the least reduced costs, and none whose reduced cost alone rules out a better plan."""
    answer = _program(tables, columns, inf).solve(effort, relaxed=True)
    if answer.values is None or not answer.complete:
        return np.arange(most)
    reduced = _reduced_costs(tables, columns, answer)
    reduced[:known] = -inf
    ranked = np.argsort(reduced, kind="stable")[:most]
    return ranked[reduced[ranked] < (columns.cost[:known].sum() - answer.cost if known else inf)]


def _program(tables: Tables, columns: Columns, most: float) -> Program:
    """Rows, in order: places, vehicle types, and each depot's supply."""
    program = Program()
    drives = program.variables(columns.cost, most, whole=True)
    once = np.arange(len(tables.ids)) >= len(tables.depots)
    program.add(program.rows(once, once)[columns.stops], drives[columns.owner], 1)
    program.add(program.rows(-inf, tables.count)[columns.vehicle], drives, 1)
    if tables.limited_supply:
        supply = program.rows(-inf, loosened(tables.supply) / unit_for(tables.size.max()))
        program.add(supply[columns.depot], drives[:, None], _shipments(tables, columns))
    return program


def _shipments(tables: Tables, columns: Columns) -> np.ndarray:
    return columns.total(np.column_stack([tables.demand, tables.size])) / unit_for(tables.size.max())


def _reduced_costs(tables: Tables, columns: Columns, answer: Answer) -> np.ndarray:
    places, fleet, supply = np.split(answer.duals, np.cumsum([len(tables.ids), len(tables.vehicles)]))
    reduced = columns.cost - columns.total(places) - fleet[columns.vehicle]
    if tables.limited_supply:
        reduced -= (supply.reshape(tables.supply.shape)[columns.depot] * _shipments(tables, columns)).sum(axis=1)
    return reduced
