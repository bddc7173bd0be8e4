"""Recombination with split deliveries: routes and quantities are chosen together."""

from math import inf

import numpy as np

from matheur.models.columns import Columns
from matheur.models.partition import Choice
from matheur.models.program import Effort, Program
from matheur.tables import Tables, loosened


def cover(tables: Tables, columns: Columns, known: int, effort: Effort, *, proving: bool = False) -> Choice:
    """The first `known` columns are a plan to improve on. With split `any`, a route may be driven repeatedly."""
    start = np.arange(len(columns)) < known if known else None
    answer = _program(tables, columns, settled=False)[0].solve(effort, start=start, proving=proving)
    if answer.values is None:
        return Choice(None, answer.complete, answer.work)
    chosen = columns[np.repeat(np.arange(len(columns)), np.round(answer.values[: len(columns)]).astype(int))]
    amounts = quantities(tables, chosen, effort._replace(seconds_left=lambda: effort.seconds_left() + 0.2))
    if amounts is None:  # fractions fitted where whole units do not
        return Choice(None, False, answer.work)
    return Choice(chosen.tours(amounts), answer.complete, answer.work)


def quantities(tables: Tables, routes: Columns, effort: Effort) -> np.ndarray | None:
    """A row of amounts per stop, with each route driven once."""
    program, deliveries, unit = _program(tables, routes, settled=True)
    values = program.solve(effort).values
    if values is None:
        return None
    is_whole = tables.whole_units or tables.problem.split == "by_product"
    return unit * (np.round(values[deliveries]) if is_whole else np.maximum(0, values[deliveries]))


def _program(tables: Tables, columns: Columns, settled: bool) -> tuple[Program, np.ndarray, np.ndarray]:
    """Also returns the delivery variables by stop and product, and the amount that one unit of each stands for."""
    program, stops, owner = Program(), columns.stops, columns.owner
    ordered = tables.demand[stops]
    by_product = tables.problem.split == "by_product"
    unit = np.where(ordered > 0, ordered, 1) if by_product else np.ones_like(ordered)
    capacity = np.minimum(tables.capacity[columns.vehicle], columns.total(tables.size))

    drives = program.variables(columns.cost, 1 if settled or by_product else inf, whole=True)
    deliveries = program.variables(0, ordered / unit, whole=by_product or (settled and tables.whole_units))

    largest = tables.capacity[tables.count > 0].max()
    visits = np.maximum(1, np.ceil(tables.size / loosened(largest))) * (
        np.arange(len(tables.ids)) >= len(tables.depots)
    )
    program.add(program.rows(visits, inf)[stops], drives[owner], 1)
    program.add(program.rows(tables.demand, tables.demand)[stops], deliveries, unit)
    program.add(program.rows(-inf, tables.count)[columns.vehicle], drives, 1)

    carried = program.rows(-inf, np.zeros(len(columns)))
    program.add(carried[owner, None], deliveries, unit)
    program.add(carried, drives, -capacity)
    only_if_driven = program.rows(-inf, np.where(ordered > 0, 0, inf))
    program.add(only_if_driven, deliveries, unit)
    program.add(only_if_driven, drives[owner, None], -ordered)

    if tables.limited_supply:
        supply = program.rows(-inf, tables.supply)[columns.depot[owner]]
        program.add(supply[:, :-1], deliveries, unit)
        program.add(supply[:, -1:], deliveries, unit)
    if settled:
        program.add(program.rows(1, np.ones(len(columns))), drives, 1)
    return program, deliveries, unit
