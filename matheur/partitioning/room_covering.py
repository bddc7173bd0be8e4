"""Set covering without quantities, for a handful of split orders: each group of customers must be offered enough room.

By Hall's theorem that is exact for plain loads without stock, and else a relaxation. Its program is far smaller.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort, Program

MOST_ENTRIES = 4e6
LENIENCY = 1e-5  # of the room, so that no rounding rules out a plan


class Offer(NamedTuple):
    bound: float  # on the plans below the cutoff
    useful: np.ndarray  # the columns that such a plan may have
    chosen: np.ndarray | None  # the cheapest that offer enough room, each as often as it is driven


def offer_room(arrays: ProblemArrays, columns: Columns, cutoff: float, effort: Effort) -> Offer:
    useful = np.arange(len(columns))
    if 2 ** len(arrays.customers) * (1 + len(arrays.loads.names)) * len(columns) > MOST_ENTRIES:
        return Offer(-inf, useful, None)
    offered, skipped, least, most = _rows(arrays, columns)

    def program() -> Program:
        program = Program()
        rows = program.rows(least, most)[:, None]
        program.add(rows, program.variables(columns.cost[useful], inf, whole=True), offered[:, useful])
        program.add(rows, program.variables(arrays.skip_penalty[arrays.optional], 1, whole=True), skipped)
        return program

    relaxed = program().solve(effort, relaxed=True)
    if relaxed.values is not None and relaxed.complete:
        useful = np.flatnonzero(relaxed.cost + columns.cost - relaxed.duals @ offered < cutoff * (1 + LENIENCY))
    if not len(useful):  # whether skipping everyone is a plan is left to the caller
        return Offer(-inf, useful, None)
    solution = program().solve(effort, proving=True)
    if solution.values is None:
        return Offer(solution.bound, useful, None)
    return Offer(solution.bound, useful, np.repeat(useful, np.round(solution.values[: len(useful)]).astype(int)))


def _rows(arrays: ProblemArrays, columns: Columns) -> tuple[np.ndarray, ...]:
    """The coefficients of the routes and of the skipped customers, and the least and the most of each row."""
    loads, count, depots = arrays.loads, len(arrays.customers), len(arrays.depots)
    groups = np.pad(np.arange(1, 2**count)[:, None] >> np.arange(count) & 1, ((0, 0), (depots, 0)))  # by place
    trip_of, driver = columns.trips()
    visits = np.zeros((len(arrays.ids), len(driver)))
    visits[columns.stops, trip_of] = 1

    def by_route(by_trip: np.ndarray) -> np.ndarray:
        return np.add.reduceat(by_trip, np.searchsorted(driver, np.arange(len(columns))), axis=1)

    own, fleet = np.eye(len(arrays.ids))[depots:], np.equal.outer(arrays.vehicles, columns.vehicle)
    blocks = [
        (by_route(visits[depots:]), own, np.ones(count), np.where(arrays.one_visit[depots:], 1, inf)),
        (fleet, np.zeros((len(fleet), len(arrays.ids))), np.zeros(len(fleet)), arrays.count),
    ]
    trips_needed = np.zeros(len(groups))
    for sizes, capacity in zip(loads.delivered.T, loads.capacity.T * (1 + LENIENCY), strict=True):
        unit = sizes.max() or 1
        room = np.minimum(groups * sizes @ visits, capacity[columns.vehicle[driver]])
        blocks.append((by_route(room) / unit, groups * sizes / unit, groups @ sizes / unit, np.full(len(groups), inf)))
        largest = max(capacity[columns.vehicle].max(), 1e-9 * unit)
        trips_needed = np.maximum(trips_needed, np.ceil(groups @ (sizes * arrays.required) / largest))
    blocks.append((by_route(np.minimum(1, groups @ visits)), 0 * groups, trips_needed, np.full(len(groups), inf)))
    offered, skipped, least, most = map(np.concatenate, zip(*blocks, strict=True))
    return offered, skipped[:, arrays.optional], least, most
