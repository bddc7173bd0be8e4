"""Recombination with split deliveries: routes and quantities are chosen together."""

from math import inf

import numpy as np

from matheur.core.arrays import Tables, loosened
from matheur.partitioning.columns import Columns
from matheur.partitioning.equilibration import unit_for
from matheur.partitioning.program import Effort, Program
from matheur.partitioning.set_partitioning import Choice

MOST_COUNTED = 10**6  # a solver cannot tell larger whole numbers from their neighbours


def cover(tables: Tables, columns: Columns, known: int, effort: Effort, *, proving: bool = False) -> Choice:
    """The first `known` columns are a plan to improve on. With split `any`, a route may be driven repeatedly."""
    start = np.arange(len(columns)) < known if known else None
    answer = _program(tables, columns, settled=False)[0].solve(effort, start=start, proving=proving)
    if answer.values is None:
        return Choice(None, answer.complete, answer.work)
    chosen = columns[np.repeat(np.arange(len(columns)), np.round(answer.values[: len(columns)]).astype(int))]
    tours = pack(tables, chosen, effort._replace(seconds_left=lambda: effort.seconds_left() + 0.2)).tours
    # Fractions may have fitted where whole units do not.
    return Choice(tours, answer.complete and tours is not None, answer.work)


def pack(tables: Tables, routes: Columns, effort: Effort) -> Choice:
    """Quantities for these routes, each driven once. Complete without tours only if there are proven to be none."""
    countable = tables.whole_units and tables.size.max() <= MOST_COUNTED
    program, deliveries, unit = _program(tables, routes, settled=True, counting=countable)
    answer = program.solve(effort, proving=True)
    if answer.values is None:  # a whole unit of the problem may be a fraction of one here
        finer = countable and tables.units.load > 1 and tables.problem.split == "any"
        return Choice(None, answer.complete and not finer, answer.work)
    values = np.maximum(0, answer.values[deliveries])
    if tables.problem.split == "by_product":
        amounts = unit * np.round(values)
    else:
        amounts = np.round(unit * values) if tables.whole_units else unit * values
    delivered = np.zeros_like(tables.demand)
    np.add.at(delivered, routes.stops, amounts)
    adds_up = not tables.whole_units or np.array_equal(delivered, tables.demand)
    return Choice(routes.tours(amounts) if adds_up else None, adds_up, answer.work)


def _program(
    tables: Tables, columns: Columns, settled: bool, counting: bool = False
) -> tuple[Program, np.ndarray, np.ndarray]:
    """Also returns the delivery variables by stop and product, and the amount that one unit of each stands for."""
    program, stops, owner = Program(), columns.stops, columns.owner
    scale = 1 if counting else unit_for(tables.size.max())
    demand, by_product = tables.demand / scale, tables.problem.split == "by_product"
    ordered = demand[stops]
    unit = np.where(ordered > 0, ordered, 1) if by_product else np.ones_like(ordered)
    capacity = np.minimum(tables.capacity[columns.vehicle], columns.total(tables.size)) / scale

    drives = program.variables(columns.cost, 1 if settled or by_product else inf, whole=True)
    deliveries = program.variables(0, ordered / unit, whole=by_product or counting)

    largest = tables.capacity[tables.active_vehicles].max()
    visits = np.maximum(1, np.ceil(tables.size / loosened(largest)))
    visits[tables.depots] = 0
    program.add(program.rows(visits, inf)[stops], drives[owner], 1)
    program.add(program.rows(demand, demand)[stops], deliveries, unit)
    program.add(program.rows(-inf, tables.count)[columns.vehicle], drives, 1)

    carried = program.rows(-inf, np.zeros(len(columns)))
    program.add(carried[owner, None], deliveries, unit)
    program.add(carried, drives, -capacity)
    only_if_driven = program.rows(-inf, np.where(ordered > 0, 0, inf))
    program.add(only_if_driven, deliveries, unit)
    program.add(only_if_driven, drives[owner, None], -ordered)

    if tables.limited_supply:
        supply = program.rows(-inf, tables.supply / scale)[columns.depot[owner]]
        program.add(supply[:, :-1], deliveries, unit)
        program.add(supply[:, -1:], deliveries, unit)
    if settled:
        program.add(program.rows(1, np.ones(len(columns))), drives, 1)
    return program, deliveries, unit * scale
