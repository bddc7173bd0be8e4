"""The master's rows, other than "serve each customer once"."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened
from matheur.partitioning.columns import Columns


class ArcRow(NamedTuple):
    """Each arc of a route counts the weights of its base, its origin and its target, multiplied.

    The sum must be the same for a route and its reverse.
    """

    bases: np.ndarray
    origins: np.ndarray
    targets: np.ndarray
    least: float = -inf
    most: float = inf
    lasting: bool = False  # it is kept even while it does not bind


class SubsetRow(NamedTuple):
    """Only one route can serve two of three customers (Jepsen and others). A visit is forgotten outside `memory`."""

    members: np.ndarray
    memory: np.ndarray
    least: float = -inf
    most: float = 1
    lasting: bool = False


class RankOneRow(NamedTuple):
    """A route counts the weights of its customers, divided and rounded down. It must not repeat a customer."""

    weights: np.ndarray
    denominator: int = 2
    least: float = -inf
    most: float = 1
    lasting: bool = False


Row = ArcRow | SubsetRow | RankOneRow


def base_numbers(arrays: ProblemArrays, routes: Columns) -> np.ndarray:
    numbers = np.zeros((len(arrays.depots), len(arrays.vehicles)), int)
    numbers[tuple(np.transpose(arrays.bases))] = range(len(arrays.bases))
    return numbers[routes.depot, routes.vehicle]


def entering(inside: np.ndarray, bases: np.ndarray, least: float = -inf, most: float = inf) -> ArcRow:
    """Counts how often routes enter a set of customers."""
    return ArcRow(np.asarray(bases, float), ~inside * 1.0, inside * 1.0, least, most)


def all_customers(arrays: ProblemArrays) -> np.ndarray:
    return np.arange(len(arrays.ids)) >= len(arrays.depots)


def limits_of(arrays: ProblemArrays) -> list[Row]:
    """The fleet and the supply."""
    depots, kinds = np.transpose(arrays.bases)
    scarce = np.flatnonzero(arrays.count < len(arrays.customers))
    rows = [entering(all_customers(arrays), kinds == kind, most=arrays.count[kind]) for kind in scarce]
    drawn = np.column_stack([arrays.demand, arrays.quantity])
    for depot, column in np.argwhere(arrays.supply < drawn.sum(axis=0)):
        unit, everywhere = drawn[:, column].max(), np.ones(len(drawn))
        most = loosened(arrays.supply[depot, column]) / unit
        rows.append(ArcRow((depots == depot) * 1.0, everywhere, drawn[:, column] / unit, most=most))
    return [row._replace(lasting=True) for row in rows]


def coefficients(arrays: ProblemArrays, rows: Sequence[Row], routes: Columns) -> np.ndarray:
    """By route and row."""
    table = np.zeros((len(routes), len(rows)), np.float64)
    if not len(routes):
        return table
    on_arcs = [i for i, row in enumerate(rows) if isinstance(row, ArcRow)]
    (origins, targets), bases = routes.arcs, base_numbers(arrays, routes)
    at_once = max(1, 2_000_000 // len(origins))
    for first in range(0, len(on_arcs), at_once):
        chosen = on_arcs[first : first + at_once]
        weights = [np.column_stack([rows[i][field] for i in chosen]) for field in range(3)]
        table[:, chosen] = routes.along(weights[1][origins] * weights[2][targets]) * weights[0][bases]
    if subsets := [i for i, row in enumerate(rows) if isinstance(row, SubsetRow)]:
        members, memory = (np.column_stack([rows[i][field] for i in subsets]) for field in range(2))
        table[:, subsets] = _pairs(members, memory, routes)
    if rounded := [i for i, row in enumerate(rows) if isinstance(row, RankOneRow)]:
        numerators, denominators = (np.array([rows[i][field] for i in rounded]) for field in range(2))
        table[:, rounded] = routes.total(numerators.T.copy()) // denominators
    return table


def _pairs(members: np.ndarray, memory: np.ndarray, routes: Columns) -> np.ndarray:
    pairs, odd = np.zeros((len(routes), members.shape[1]), np.int8), np.zeros((len(routes), members.shape[1]), bool)
    for position in range(routes.size.max()):
        going = np.flatnonzero(routes.size > position)
        stops = routes.stops[routes.start[going] + position]
        pairs[going] += odd[going] & members[stops]
        odd[going] = odd[going] & memory[stops] ^ members[stops]
    return pairs
