"""The linear program behind the bound for split deliveries: how often each edge is driven, in either direction.

Vehicles fall into layers: one per depot and type if that is small enough, or else one per depot, or one for all.
A layer has the lowest costs and the widest limits of its vehicles. Times are left out, but for unavoidable lateness.
"""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.capacity_cuts import vehicles_needed
from matheur.core.graph import Graph
from matheur.partitioning.highs import by_line, load, new_highs
from matheur.partitioning.program import Program

MOST_EDGES = 200_000  # in all layers together
FIRST_NEIGHBOURS = 6


class Cut(NamedTuple):
    """Edges of these layers that cross the border of a set: twice `least`, or twice the visits to `customer`."""

    layers: np.ndarray
    inside: np.ndarray
    least: float = 0
    customer: int | None = None


def _layers(arrays: ProblemArrays) -> list[list[tuple[int, int]]]:
    by_depot = [[base for base in arrays.bases if base[0] == depot] for depot in arrays.depots]
    options = [[base] for base in arrays.bases], [bases for bases in by_depot if bases]
    return next((layers for layers in options if len(layers) * len(arrays.ids) ** 2 <= 2 * MOST_EDGES), [arrays.bases])


class EdgeProgram:
    """Its variables are visits and amounts, then the edges that have been let in; its last rows are the cuts."""

    def __init__(self, graph: Graph, unit: float) -> None:
        arrays = self.arrays = graph.arrays
        self.layers, self.unit = _layers(arrays), unit
        self.lengths = np.nan_to_num(np.minimum(graph.distance, graph.distance.T), posinf=0)
        self.kinds = [[kind for _, kind in bases] for bases in self.layers]
        usable = np.array([np.any([graph.usable(*base) for base in bases], axis=0) for bases in self.layers])
        self.rates = np.array([arrays.distance_cost[kinds].min() for kinds in self.kinds]) / unit
        self.absent = np.triu(usable | usable.transpose(0, 2, 1), 1)  # by layer and both ends
        self.edges = np.zeros((0, 3), int)
        self.cuts: list[Cut] = []
        self.highs: Any = new_highs(presolve="off")
        load(self.highs, self._visits_and_amounts(graph).model(relaxed=True))
        self.first_edge, self.first_cut = self.highs.getNumCol(), self.highs.getNumRow()
        apart = np.where(self.absent | self.absent.transpose(0, 2, 1), self.lengths, inf)
        count = min(FIRST_NEIGHBOURS, len(self.lengths) - 1)
        near = apart <= np.partition(apart, count, axis=2)[:, :, count, None]
        near[:, arrays.depots] = True
        self.let_in(near | near.transpose(0, 2, 1))

    def _visits_and_amounts(self, graph: Graph) -> Program:
        arrays, program, is_depot = self.arrays, Program(), np.arange(len(self.lengths)) < len(self.arrays.depots)
        fixed, capacity, longest = (
            np.array([pick(column[kinds]) for kinds in self.kinds])[:, None]
            for pick, column in [(min, arrays.fixed_cost), (max, arrays.capacity), (max, arrays.max_distance)]
        )
        soonest = np.array([np.min([graph.paths(*base).soonest for base in bases], axis=0) for bases in self.layers])
        late = np.nan_to_num(arrays.late_penalty, posinf=0) * np.maximum(
            0, np.nan_to_num(soonest, posinf=0) - arrays.latest
        )
        visits = self.visits = program.variables(np.where(is_depot, fixed, late) / self.unit, inf, whole=False)
        self.degrees = program.rows(0, np.zeros(visits.shape))
        program.add(self.degrees, visits, -2)
        self.length_rows = program.rows(-inf, np.where(longest[:, 0] < inf, 0, inf))
        program.add(self.length_rows[:, None], visits[:, is_depot], -np.nan_to_num(loosened(longest), posinf=0))
        needed = np.where(is_depot, 0, np.maximum(1, vehicles_needed(arrays)(arrays.required_demand)))
        served = program.rows(needed, np.where(arrays.one_visit & ~is_depot, 1, inf))
        program.add(served, visits, 1)
        skips = program.variables(arrays.skip_penalty[arrays.optional] / self.unit, 1, whole=False)
        program.add(served[arrays.optional], skips, 1)
        routes = program.rows(-inf, [arrays.count[kinds].sum() for kinds in self.kinds])
        program.add(routes[:, None], visits[:, is_depot], 1)
        once_per_route = program.rows(-inf, np.where(is_depot, inf, np.zeros(visits.shape)))
        program.add(once_per_route[:, ~is_depot], visits[:, ~is_depot], 1)
        program.add(once_per_route[:, ~is_depot, None], visits[:, None, is_depot], -1)
        if len(self.layers) == len(arrays.bases):
            program.add(program.rows(-inf, arrays.count)[np.ravel(self.kinds), None], visits[:, is_depot], 1)
        if len(self.layers) > 1:
            self._amounts(program, np.minimum(capacity, arrays.quantity.sum()), is_depot)
        return program

    def _amounts(self, program: Program, capacity: np.ndarray, is_depot: np.ndarray) -> None:
        """As shares of the required orders. Each layer has one depot here."""
        arrays, visits, depots = self.arrays, self.visits, [bases[0][0] for bases in self.layers]
        unit = max(arrays.quantity.max(), 1e-9)
        demand, room = arrays.required_demand / unit, loosened(capacity) / unit
        shares = program.variables(0, np.broadcast_to(demand > 0, (len(depots), *demand.shape)), whole=False)
        program.add(program.rows(demand > 0, demand > 0), shares, 1)
        most = np.minimum(room[:, :, None], loosened(arrays.stock[depots])[:, None] / unit) / np.maximum(demand, 1e-300)
        only_if_visited = program.rows(-inf, np.where(np.broadcast_to(demand > 0, shares.shape), 0, inf))
        program.add(only_if_visited, shares, 1)
        program.add(only_if_visited, visits[:, :, None], -np.clip(most, 1e-6, 1))
        loads = program.rows(-inf, np.zeros(len(depots)))
        program.add(loads[:, None, None], shares, demand)
        program.add(loads[:, None], visits[:, is_depot], -np.maximum(room, 1e-6))
        supply = program.rows(-inf, loosened(arrays.supply) / unit)[depots]
        program.add(supply[:, None, :-1], shares, demand)
        program.add(supply[:, None, -1:], shares, demand)

    def let_in(self, wanted: np.ndarray) -> None:
        """Adds the edges that are marked, by layer and both ends, as far as they are absent."""
        new = np.argwhere(wanted & self.absent)
        self.absent &= ~wanted
        (layer, one, other), numbers = new.T, np.arange(len(new))
        lengths, (cut, crossing) = self.lengths[one, other], self._crossings(self.cuts, new).nonzero()
        limited = np.flatnonzero(lengths > 1e-9)
        columns = np.concatenate([numbers, numbers, limited, crossing])
        rows = [
            self.degrees[layer, one],
            self.degrees[layer, other],
            self.length_rows[layer[limited]],
            self.first_cut + cut,
        ]
        values = np.concatenate([np.ones(2 * len(new)), lengths[limited], np.ones(len(cut))])
        costs = self.rates[layer] * lengths, np.zeros(len(new)), np.full(len(new), inf)
        self.highs.addCols(len(new), *costs, *by_line(len(new), columns, np.concatenate(rows), values))
        self.edges = np.vstack([self.edges, new])

    def add(self, cuts: Sequence[Cut]) -> None:
        rows, crossing = self._crossings(cuts, self.edges).nonzero()
        entries = [
            (row, column, -2)
            for row, cut in enumerate(cuts)
            for column in (() if cut.customer is None else self.visits[cut.layers, cut.customer])
        ]
        table = np.vstack([np.column_stack([rows, self.first_edge + crossing, np.ones_like(rows)]), *entries])
        limits = np.array([2.0 * cut.least for cut in cuts]), np.full(len(cuts), inf)
        self.highs.addRows(len(cuts), *limits, *by_line(len(cuts), *table.T))
        self.cuts += cuts

    def keep(self, kept: np.ndarray) -> None:
        gone = (self.first_cut + np.flatnonzero(~kept)).astype(np.int32)
        self.highs.deleteRows(len(gone), gone)
        self.cuts = [cut for cut, stays in zip(self.cuts, kept, strict=True) if stays]

    def reduced_costs(self, duals: np.ndarray) -> np.ndarray:
        """By layer and both ends; infinite for edges that are in the program or cannot be driven."""
        reduced, by_cut = np.zeros(self.absent.shape), duals[self.first_cut :]
        for layer, rate in enumerate(self.rates):
            own = [row for row, cut in enumerate(self.cuts) if by_cut[row] and cut.layers[layer]]
            inside = np.reshape([self.cuts[row].inside for row in own], (len(own), len(self.lengths))) * 1.0
            earned = duals[self.degrees[layer]] + by_cut[own] @ inside
            reduced[layer] = (rate - duals[self.length_rows[layer]]) * self.lengths - earned - earned[:, None]
            reduced[layer] += 2 * (inside.T * by_cut[own]) @ inside
        return np.where(self.absent, reduced, inf)

    def flows(self, values: np.ndarray) -> np.ndarray:
        """By layer and both ends, half of an edge's use in each direction."""
        flows = np.zeros(self.absent.shape)
        flows[tuple(self.edges.T)] = values[self.first_edge :] / 2
        return flows + flows.transpose(0, 2, 1)

    def _crossings(self, cuts: Sequence[Cut], edges: np.ndarray) -> np.ndarray:
        layers = np.reshape([cut.layers for cut in cuts], (len(cuts), len(self.layers))).astype(bool)
        inside = np.reshape([cut.inside for cut in cuts], (len(cuts), len(self.lengths))).astype(bool)
        return layers[:, edges[:, 0]] & (inside[:, edges[:, 1]] ^ inside[:, edges[:, 2]])
