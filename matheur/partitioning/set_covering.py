"""Set covering, for split deliveries: routes and quantities are chosen together."""

from itertools import pairwise, product
from math import inf

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.loads import aboard
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort, Program
from matheur.partitioning.safe_sizes import unit_for
from matheur.partitioning.set_partitioning import Selection

MOST_COUNTED = 10**6  # a solver cannot tell larger whole numbers from their neighbours


def cover(arrays: ProblemArrays, columns: Columns, known: int, effort: Effort, *, proving: bool = False) -> Selection:
    """The first `known` columns are a plan to improve on. With split `any`, a route may be driven repeatedly."""
    start = np.arange(len(columns)) < known if known else None
    # Whole capacities leave whole amounts, but sizes and pickups do not.
    counting = is_countable(arrays) and not arrays.loads.is_plain
    solution = _program(arrays, columns, False, counting)[0].solve(effort, start=start, proving=proving)
    if solution.values is None:
        return Selection(None, solution.complete, solution.work, solution.bound)
    chosen = columns[np.repeat(np.arange(len(columns)), np.round(solution.values[: len(columns)]).astype(int))]
    tours = pack(arrays, chosen, effort._replace(seconds_left=lambda: effort.seconds_left() + 0.2)).tours
    # Fractions may have fitted where whole units do not.
    return Selection(tours, solution.complete and tours is not None, solution.work, solution.bound)


def pack(arrays: ProblemArrays, routes: Columns, effort: Effort) -> Selection:
    """Quantities for these routes, each driven once. Complete without tours only if there are proven to be none."""
    if not len(routes):
        return Selection(None if arrays.required.any() else [], True, 0)
    countable = is_countable(arrays)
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
    adds_up = not arrays.whole_units or np.array_equal(delivered[routes.stops], arrays.demand[routes.stops])
    return Selection(routes.tours(amounts) if adds_up else None, adds_up, solution.work)


def is_countable(arrays: ProblemArrays) -> bool:
    return bool(arrays.whole_units and arrays.quantity.max() <= MOST_COUNTED)


def _program(
    arrays: ProblemArrays, columns: Columns, settled: bool, counting: bool = False
) -> tuple[Program, np.ndarray, np.ndarray]:
    """Also returns the delivery variables by stop and product, and the amount that one unit of each stands for."""
    program, stops, owner = Program(), columns.stops, columns.owner
    scale = 1 if counting else unit_for(arrays.quantity.max())
    demand, by_product = arrays.demand / scale, arrays.problem.split == "by_product"
    ordered = demand[stops]
    unit = np.where(ordered > 0, ordered, 1) if by_product else np.ones_like(ordered)
    trip_of, driver = columns.trips()
    capacity = (
        np.minimum(arrays.capacity[columns.vehicle[driver]], np.bincount(trip_of, arrays.quantity[stops])) / scale
    )

    drives = program.variables(columns.cost, 1 if settled or by_product else inf, whole=True)
    deliveries = program.variables(0, ordered / unit, whole=by_product or counting)

    largest = arrays.capacity[arrays.active_vehicles].max()
    visits = np.maximum(1, np.ceil(arrays.quantity / loosened(largest)))
    visits[arrays.one_visit | arrays.optional] = 1
    visits[arrays.depots] = 0
    visited, supplied = program.rows(visits, np.where(arrays.one_visit, 1, inf)), program.rows(demand, demand)
    program.add(visited[stops], drives[owner], 1)
    program.add(supplied[stops], deliveries, unit)
    optional = np.flatnonzero(arrays.optional)
    skips = program.variables(arrays.skip_penalty[optional], 1, whole=True)
    program.add(visited[optional], skips, 1)
    program.add(supplied[optional], skips[:, None], demand[optional])
    # No route may so much as pass a skipped customer.
    passing, repeats = np.flatnonzero(arrays.optional[stops]), _most_repeats(arrays, columns)[owner]
    unless_skipped = program.rows(-inf, repeats[passing])
    program.add(unless_skipped, drives[owner[passing]], 1)
    program.add(unless_skipped, skips[np.searchsorted(optional, stops[passing])], repeats[passing])
    program.add(program.rows(-inf, arrays.count)[columns.vehicle], drives, 1)

    carried = program.rows(-inf, np.zeros(len(driver)))
    program.add(carried[trip_of, None], deliveries, unit)
    program.add(carried, drives[driver], -capacity)
    only_if_driven = program.rows(-inf, np.where(ordered > 0, 0, inf))
    program.add(only_if_driven, deliveries, unit)
    program.add(
        only_if_driven, drives[owner, None], -np.minimum(ordered, _room_by_stop(arrays, columns)[:, None] / scale)
    )
    if not arrays.loads.is_plain:
        _limit_each_leg(program, arrays, columns, drives, deliveries, unit * scale)

    if arrays.limited_supply:
        supply = program.rows(-inf, arrays.supply / scale)[columns.depot[owner]]
        program.add(supply[:, :-1], deliveries, unit)
        program.add(supply[:, -1:], deliveries, unit)
    if settled:
        program.add(program.rows(1, np.ones(len(columns))), drives, 1)
    return program, deliveries, unit * scale


def _room_by_stop(arrays: ProblemArrays, columns: Columns) -> np.ndarray:
    """The most that one trip can bring there, where that says more than the route's capacity."""
    if arrays.loads.is_plain:
        return np.full(len(columns.stops), inf)
    room = loosened(arrays.loads.room(columns.stops, columns.vehicle[columns.owner]))
    return np.floor(room) if arrays.whole_units and arrays.problem.split == "any" else room


def _most_repeats(arrays: ProblemArrays, columns: Columns) -> np.ndarray:
    """By route: some optimal plan drives it no more often, since so many trips would do for each order on its own."""
    room = np.minimum(_room_by_stop(arrays, columns), arrays.capacity[columns.vehicle[columns.owner]])
    trips = np.ceil(np.divide(arrays.quantity[columns.stops], room, out=np.zeros(len(room)), where=room > 0))
    return np.maximum(1, np.bincount(columns.owner, trips, len(columns)))


def _limit_each_leg(
    program: Program,
    arrays: ProblemArrays,
    columns: Columns,
    drives: np.ndarray,
    deliveries: np.ndarray,
    unit: np.ndarray,
) -> None:
    """A load is greatest on a trip's first leg, or on one after a pickup or a source."""
    loads, stops = arrays.loads, columns.stops
    whole = arrays.one_visit[stops, None]
    per_quantity = loads.delivered[stops] / np.where(whole, inf, np.maximum(arrays.quantity[stops, None], 1e-300))
    trip_of, driver = columns.trips()
    for route, (first, end) in zip(driver, pairwise([0, *np.bincount(trip_of).cumsum()]), strict=True):
        own, limits = stops[first:end], loads.capacity[columns.vehicle[route]]
        fixed = aboard(loads.delivered[own] * whole[first:end], loads.collected[own] + loads.shipped[own])
        for leg, measure in product([0, *(1 + np.flatnonzero(arrays.changes_load[own]))], np.flatnonzero(limits < inf)):
            row, size, ahead = program.rows(-inf, 0), limits[measure] or 1, slice(first + leg, end)
            program.add(row, drives[route], (fixed[leg, measure] - limits[measure]) / size)
            program.add(row, deliveries[ahead], unit[ahead] * per_quantity[ahead, measure, None] / size)
