"""Set covering, for split deliveries: routes and quantities are chosen together."""

from math import inf

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort, Program
from matheur.partitioning.safe_sizes import unit_for
from matheur.partitioning.set_partitioning import Selection

MOST_COUNTED = 10**6  # a solver cannot tell larger whole numbers from their neighbours


def cover(arrays: ProblemArrays, columns: Columns, known: int, effort: Effort, *, proving: bool = False) -> Selection:
    """The first `known` columns are a plan to improve on. With split `any`, a route may be driven repeatedly."""
    start = np.arange(len(columns)) < known if known else None
    solution = _program(arrays, columns, settled=False)[0].solve(effort, start=start, proving=proving)
    if solution.values is None:
        return Selection(None, solution.complete, solution.work)
    chosen = columns[np.repeat(np.arange(len(columns)), np.round(solution.values[: len(columns)]).astype(int))]
    tours = pack(arrays, chosen, effort._replace(seconds_left=lambda: effort.seconds_left() + 0.2)).tours
    # Fractions may have fitted where whole units do not.
    return Selection(tours, solution.complete and tours is not None, solution.work)


def pack(arrays: ProblemArrays, routes: Columns, effort: Effort) -> Selection:
    """Quantities for these routes, each driven once. Complete without tours only if there are proven to be none."""
    countable = arrays.whole_units and arrays.quantity.max() <= MOST_COUNTED
    program, deliveries, unit = _program(arrays, routes, settled=True, counting=countable)
    solution = program.solve(effort, proving=True)
    if solution.values is None:  # a whole unit of the problem may be a fraction of one here
        finer = countable and arrays.units.load > 1 and arrays.problem.split == "any"
        return Selection(None, solution.complete and not finer, solution.work)
    values = np.maximum(0, solution.values[deliveries])
    if arrays.problem.split == "by_product":
        amounts = unit * np.round(values)
    else:
        amounts = np.round(unit * values) if arrays.whole_units else unit * values
    delivered = np.zeros_like(arrays.demand)
    np.add.at(delivered, routes.stops, amounts)
    adds_up = not arrays.whole_units or np.array_equal(delivered, arrays.demand)
    return Selection(routes.tours(amounts) if adds_up else None, adds_up, solution.work)


def _program(
    arrays: ProblemArrays, columns: Columns, settled: bool, counting: bool = False
) -> tuple[Program, np.ndarray, np.ndarray]:
    """Also returns the delivery variables by stop and product, and the amount that one unit of each stands for."""
    program, stops, owner = Program(), columns.stops, columns.owner
    scale = 1 if counting else unit_for(arrays.quantity.max())
    demand, by_product = arrays.demand / scale, arrays.problem.split == "by_product"
    ordered = demand[stops]
    unit = np.where(ordered > 0, ordered, 1) if by_product else np.ones_like(ordered)
    capacity = np.minimum(arrays.capacity[columns.vehicle], columns.total(arrays.quantity)) / scale

    drives = program.variables(columns.cost, 1 if settled or by_product else inf, whole=True)
    deliveries = program.variables(0, ordered / unit, whole=by_product or counting)

    largest = arrays.capacity[arrays.active_vehicles].max()
    visits = np.maximum(1, np.ceil(arrays.quantity / loosened(largest)))
    visits[arrays.depots] = 0
    program.add(program.rows(visits, inf)[stops], drives[owner], 1)
    program.add(program.rows(demand, demand)[stops], deliveries, unit)
    program.add(program.rows(-inf, arrays.count)[columns.vehicle], drives, 1)

    carried = program.rows(-inf, np.zeros(len(columns)))
    program.add(carried[owner, None], deliveries, unit)
    program.add(carried, drives, -capacity)
    only_if_driven = program.rows(-inf, np.where(ordered > 0, 0, inf))
    program.add(only_if_driven, deliveries, unit)
    program.add(only_if_driven, drives[owner, None], -ordered)

    if arrays.limited_supply:
        supply = program.rows(-inf, arrays.supply / scale)[columns.depot[owner]]
        program.add(supply[:, :-1], deliveries, unit)
        program.add(supply[:, -1:], deliveries, unit)
    if settled:
        program.add(program.rows(1, np.ones(len(columns))), drives, 1)
    return program, deliveries, unit * scale
