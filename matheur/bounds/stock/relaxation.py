"""An easier problem: vehicles hold any amount, and each edge is a shortest way in the shorter direction.

There, some optimal plan has at most one visit from each base to each customer. So no variable is unlimited.
A base's *entries* into a set of customers are half of its edges across the set's border.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from math import inf
from typing import Any, NamedTuple

import numpy as np

from matheur.bounds.stock.primal_dual import Entries, RoughProgram
from matheur.core.arrays import loosened
from matheur.core.graph import Graph
from matheur.core.shortest_paths import all_shortest_paths

FIRST_NEIGHBOURS = 6
MOST_INNER = 8  # customers in a set whose row counts its inner edges, since those are fewer
SPARSE, MOST_DENSE_PLACES = 0.1, 200  # a share of the places; below so many, dense products are quicker anyway


class Form(IntEnum):
    """What a row adds up over the edges."""

    ENTRIES = 0
    INNER_EDGES = 1  # counted negatively. With the visits to the set, they make the entries too
    SPARE_LENGTH = 2  # the limit for each entry, less the length within the set and the ways from and to the depot


# Which edges a row counts, from whether its set has each end.
COUNTED = {Form.ENTRIES: np.logical_xor, Form.INNER_EDGES: np.logical_and, Form.SPARE_LENGTH: np.logical_or}


class Rows(NamedTuple):
    """What says how they count an edge, also one that is let in later."""

    weights: np.ndarray  # by row and base
    inside: np.ndarray  # by row and place
    form: np.ndarray

    def select(self, chosen: Any) -> "Rows":
        return Rows(*(part[chosen] for part in self))


class Cuts(NamedTuple):
    rows: Rows
    visits: Entries  # the coefficients of the visits
    least: np.ndarray

    @staticmethod
    def joined(parts: list["Cuts"]) -> "Cuts":
        firsts = np.cumsum([0, *(len(part.least) for part in parts)])
        visits = (part.visits._replace(row=part.visits.row + first) for part, first in zip(parts, firsts, strict=False))
        rows = Rows(*map(np.concatenate, zip(*(part.rows for part in parts), strict=True)))
        return Cuts(rows, Entries.joined(*visits), np.concatenate([part.least for part in parts]))


def entering(weights: np.ndarray, inside: np.ndarray, least: Any, visited: np.ndarray | None = None) -> Cuts:
    """By row: the bases' weighted entries into a set are at least `least`, plus their visits to a customer."""
    (count, places), is_small = inside.shape, inside.sum(axis=1) <= MOST_INNER
    weights = np.broadcast_to(weights, (count, weights.shape[-1]))
    counted = inside & is_small[:, None]
    if visited is not None:
        counted[np.arange(count), visited] ^= True
    row, place = _cells(counted)
    cell, base = _cells(weights[row] != 0)
    row, place = row[cell], place[cell]
    visits = Entries(row, base * places + place, weights[row, base] * np.where(is_small[row], 1, -1))
    form = np.where(is_small, Form.INNER_EDGES, Form.ENTRIES)
    return Cuts(Rows(weights, inside, form), visits, np.full(count, least, float))


def within_length(weights: np.ndarray, inside: np.ndarray) -> Cuts:
    nothing = np.zeros(0, int)
    rows = Rows(weights, inside, np.full(len(inside), Form.SPARE_LENGTH))
    return Cuts(rows, Entries(nothing, nothing, np.zeros(0)), np.zeros(len(inside)))


def on_visits(shares: np.ndarray, least: float) -> Cuts:
    """`shares` are the coefficients, by row, base and place."""
    count, bases, places = shares.shape
    rows = Rows(np.zeros((count, bases)), np.zeros((count, places), bool), np.full(count, Form.ENTRIES))
    table = shares.reshape(count, bases * places)
    row, column = _cells(table)
    return Cuts(rows, Entries(row, column, table[row, column]), np.full(count, least, float))


class Ways:
    """What all nodes of the tree share. Costs are in units of about one leg."""

    def __init__(self, graph: Graph) -> None:
        arrays = self.arrays = graph.arrays
        self.depots, self.kinds = np.transpose(arrays.bases)
        self.places, self.bases = np.arange(len(arrays.ids)), range(len(self.depots))
        self.is_customer = self.places >= len(arrays.depots)
        lengths = all_shortest_paths(arrays, np.minimum(graph.distance, graph.distance.T))
        np.fill_diagonal(lengths, 0)
        self.longest = loosened(arrays.max_distance[self.kinds])
        self.usable = np.array([self._usable(lengths, base) for base in self.bases])  # by base and both ends
        self.lengths = np.nan_to_num(lengths, posinf=0)
        apart = np.where(self.usable | self.usable.transpose(0, 2, 1), self.lengths, inf)
        count = min(FIRST_NEIGHBOURS, len(self.places)) - 1
        radius = np.partition(apart, count, axis=2)[:, :, count]
        radius[self.bases, self.depots] *= 2  # all routes of a base meet there
        self.near = self.usable & (self.lengths <= np.maximum(radius[:, :, None], radius[:, None]))
        self.unit = 1.0
        if (costs := self.costs(*_cells(self.near))).any():
            self.unit = float(costs.mean())

    def only(self, base: int) -> np.ndarray:
        """The weights of a row that counts no other base."""
        return np.eye(len(self.bases))[base]

    def _usable(self, lengths: np.ndarray, base: int) -> np.ndarray:
        depot = self.depots[base]
        out = np.where(self.is_customer | (self.places == depot), lengths[depot], inf)
        shortest_route = out[:, None] + lengths + out
        return np.triu((shortest_route < inf) & (shortest_route <= self.longest[base]), 1)

    def costs(self, base: Any, one: Any, other: Any) -> np.ndarray:
        """An edge's end with the lower number comes first. At a depot it pays half of the fixed cost."""
        fixed, rate = self.arrays.fixed_cost[self.kinds[base]], self.arrays.distance_cost[self.kinds[base]]
        return (rate * self.lengths[one, other] + fixed / 2 * ~self.is_customer[one]) / self.unit

    def most(self, one: Any) -> np.ndarray:
        return np.where(self.is_customer[one], 1.0, 2.0)

    def coefficients(self, form: int, base: int, one: Any, other: Any, has_one: Any, has_other: Any, both: Any) -> Any:
        """Of edges, from whether a row's set has their ends. It is linear in that, and so holds for sums of rows."""
        if form == Form.INNER_EDGES:
            return -both
        if form == Form.ENTRIES:
            return (has_one + has_other) / 2 - both
        lengths, longest = self.lengths[one, other], self.longest[base]
        spare = longest / 2 - self.lengths[self.depots[base]]
        crossing = (has_one - both) * spare[other] + (has_other - both) * spare[one]
        return (crossing - (has_one + has_other - both) * lengths) / longest


@dataclass(frozen=True)
class EdgeRelaxation:
    """The program's variables are the visits by base and place, then the edges that have been let in."""

    ways: Ways
    program: RoughProgram
    rows: Rows
    edges: np.ndarray  # each with its base and both ends
    lasting: np.ndarray  # by row: whether it is kept even while it does not bind

    @staticmethod
    def of(ways: Ways) -> "EdgeRelaxation":
        bases, places, customers = len(ways.bases), len(ways.places), np.array(ways.arrays.customers)
        program = RoughProgram.without_rows(np.zeros(bases * places), np.tile(ways.is_customer * 1.0, bases))
        no_rows = Rows(np.zeros((0, bases)), np.zeros((0, places), bool), np.zeros(0, int))
        relaxation = EdgeRelaxation(ways, program, no_rows, np.zeros((0, 3), int), np.zeros(0, bool))
        each, alone = np.eye(bases), np.eye(places, dtype=bool)[customers]
        base, place = np.repeat(ways.bases, len(customers)), np.tile(customers, bases)
        degrees = Cuts(
            Rows(each[base], np.tile(alone, (bases, 1)), np.full(len(base), Form.ENTRIES)),
            Entries(np.arange(len(base)), base * places + place, -np.ones(len(base))),
            np.zeros(len(base)),
        )
        counts = ways.arrays.count
        fleets = -1.0 * np.equal.outer(np.flatnonzero(counts < inf), ways.kinds)
        limits = [
            entering(np.ones(bases), alone, 1),
            entering(fleets, np.tile(ways.is_customer, (len(fleets), 1)), -counts[counts < inf]),
        ]
        relaxation = relaxation.with_cuts(degrees, lasting=True, is_equation=True)
        return relaxation.with_cuts(Cuts.joined(limits), lasting=True).with_edges(np.column_stack(_cells(ways.near)))

    @property
    def visits(self) -> np.ndarray:
        """By base and place."""
        return self.program.values[: -len(self.edges) or None].reshape(len(self.ways.bases), -1)

    @property
    def driven(self) -> np.ndarray:
        """By edge."""
        return self.program.values[self.visits.size :]

    def improved(self, iterations: int) -> "EdgeRelaxation":
        return replace(self, program=self.program.improved(iterations))

    def with_cuts(self, cuts: Cuts, lasting: bool = False, is_equation: bool = False) -> "EdgeRelaxation":
        on_edges = self._entries(cuts.rows, self.edges)
        entries = Entries.joined(cuts.visits, on_edges._replace(column=on_edges.column + self.visits.size))
        return replace(
            self,
            program=self.program.with_rows(entries, cuts.least, is_equation),
            rows=Rows(*map(np.concatenate, zip(self.rows, cuts.rows, strict=True))),
            lasting=np.append(self.lasting, np.full(len(cuts.least), lasting)),
        )

    def without_slack_cuts(self) -> "EdgeRelaxation":
        kept = self.lasting | (self.program.duals != 0)
        program = self.program.keeping_rows(kept)
        return replace(self, program=program, rows=self.rows.select(kept), lasting=self.lasting[kept])

    def with_edges(self, edges: np.ndarray) -> "EdgeRelaxation":
        cost, most = self.ways.costs(*edges.T), self.ways.most(edges[:, 1])
        program = self.program.with_columns(self._entries(self.rows, edges), cost, most)
        return replace(self, program=program, edges=np.vstack([self.edges, edges]))

    def price(self, base: int) -> tuple[float, np.ndarray]:
        """What the base's absent edges take off the program's bound, and the best of them."""
        ways, duals = self.ways, self.program.duals * self.rows.weights[:, base]
        one, other = ways.places[:, None], ways.places
        reduced = ways.costs(base, one, other)
        for form in Form:
            if len(own := np.flatnonzero((duals != 0) & (self.rows.form == form))):
                both = _sums_by_pair(self.rows.inside[own], duals[own])
                has = both.diagonal().copy()
                reduced -= ways.coefficients(form, base, one, other, has[:, None], has, both)
        reduced[tuple(self.edges[self.edges[:, 0] == base, 1:].T)] = 0
        one, other = _cells(ways.usable[base] & (reduced < 0))
        best = np.argsort(reduced[one, other], kind="stable")[: len(ways.places)]
        edges = np.column_stack([np.full(len(best), base), one[best], other[best]])
        return float(reduced[one, other] @ ways.most(one)), edges

    def _entries(self, rows: Rows, edges: np.ndarray) -> Entries:
        parts = [Entries(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
        for base in self.ways.bases:
            columns = np.flatnonzero(edges[:, 0] == base)
            one, other = edges[columns, 1], edges[columns, 2]
            for form in Form:
                if not len(own := np.flatnonzero((rows.weights[:, base] != 0) & (rows.form == form))):
                    continue
                inside = np.ascontiguousarray(rows.inside[own].T)
                has_one, has_other = inside[one], inside[other]
                edge, row = _cells(COUNTED[form](has_one, has_other))
                ends = has_one[edge, row] * 1.0, has_other[edge, row] * 1.0
                values = self.ways.coefficients(form, base, one[edge], other[edge], *ends, ends[0] * ends[1])
                parts.append(Entries(own[row], columns[edge], values * rows.weights[own[row], base]))
        return Entries.joined(*parts)


def _cells(table: np.ndarray) -> tuple[np.ndarray, ...]:
    """As `nonzero`, which is many times slower in more than one dimension."""
    return np.unravel_index(np.flatnonzero(table), table.shape)


def _sums_by_pair(inside: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """By two places: the weights of the sets that have both."""
    places = inside.shape[1]
    is_sparse = (inside.sum(axis=1) < SPARSE * places) & (places > MOST_DENSE_PLACES)
    dense = 1.0 * inside[~is_sparse]
    sums = (dense.T * weights[~is_sparse]) @ dense
    if is_sparse.any():
        from scipy.sparse import csr_array

        row, place = _cells(inside[is_sparse])
        sets = csr_array((np.ones(len(row)), (row, place)), (is_sparse.sum(), places))
        sums += (sets.T @ (sets * weights[is_sparse, None])).toarray()
    return np.asarray(sums)
