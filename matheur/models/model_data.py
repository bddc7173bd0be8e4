"""A problem as the Pyomo formulations index it: places by id, and vehicles by number."""

from collections import defaultdict
from collections.abc import Iterable
from math import inf
from typing import Any, NamedTuple

import numpy as np

from matheur.core.courses import course_of
from matheur.core.graph import Graph
from matheur.models.vehicles import Fleet


class Vehicle(NamedTuple):
    """One vehicle; or all of a type at a depot, in a model that need not tell them apart."""

    type: str
    depot: str
    capacity: float
    fixed_cost: float
    distance_cost: float
    max_distance: float
    max_duration: float
    overtime_penalty: float
    time_cost: float
    max_stops: float


class ModelData:
    """An absent limit is infinite, and so is the penalty of a hard one."""

    def __init__(self, graph: Graph, fleet: Fleet) -> None:
        arrays = self.arrays = graph.arrays
        self.split, self.horizon = arrays.problem.split, graph.horizon
        self.place = {name: i for i, name in enumerate(arrays.ids)}
        self.depots, self.customers = arrays.ids[: len(arrays.depots)], arrays.ids[len(arrays.depots) :]
        self.products = list(arrays.products or ["goods"])
        self.quantity, self.service = self._by_place(arrays.quantity), self._by_place(arrays.service)
        self.earliest, self.latest = self._by_place(arrays.earliest), self._by_place(arrays.latest)
        self.early_penalty = self._by_place(arrays.early_penalty)
        self.late_penalty = self._by_place(arrays.late_penalty)
        self.skip_penalty, self.one_visit = self._by_place(arrays.skip_penalty), self._by_place(arrays.one_visit)
        self.depot_capacity = self._by_place(arrays.depot_capacity)
        self.demand, self.stock = (
            self._by_pair(arrays.demand, self.products),
            self._by_pair(arrays.stock, self.products),
        )
        self.distance, self.lag = self._by_pair(graph.distance, arrays.ids), self._by_pair(graph.lag, arrays.ids)
        self.count = dict(zip(arrays.vehicle_ids, arrays.count.tolist(), strict=True))
        self._read_fleet(graph, fleet)

    def _read_fleet(self, graph: Graph, fleet: Fleet) -> None:
        arrays, names = self.arrays, self.arrays.ids
        self.bases = [base for base, number in fleet.numbers.items() for _ in range(number)]
        self.vehicles = [
            Vehicle(
                arrays.vehicle_ids[kind], names[depot], *(float(getattr(arrays, f)[kind]) for f in Vehicle._fields[2:])
            )
            for depot, kind in self.bases
        ]
        usable = {base: np.argwhere(graph.usable(*base)).tolist() for base in set(self.bases)}
        self.arcs_of = [[(names[i], names[j]) for i, j in usable[base]] for base in self.bases]
        self.into: defaultdict[tuple[str, int], list[str]] = defaultdict(list)
        self.out_of: defaultdict[tuple[str, int], list[str]] = defaultdict(list)
        self.drivers: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
        for k, arcs in enumerate(self.arcs_of):
            for i, j in arcs:
                self.into[j, k].append(i)
                self.out_of[i, k].append(j)
                self.drivers[i, j].append(k)
        self.paths = [graph.paths(*base) for base in self.bases]
        self.courses = [course_of(arrays, *base) for base in self.bases]
        legs = {base: self._legs(graph, base) for base in usable}
        self.distance_of, self.lag_of = ([legs[base][part] for base in self.bases] for part in (0, 1))
        # When service can start at all, whichever vehicle serves.
        everyones = self.paths or [graph.paths(0, 0)]
        soonest = np.minimum(self.horizon, np.min([paths.soonest for paths in everyones], axis=0))
        last = np.maximum(soonest, np.max([paths.last for paths in everyones], axis=0))
        self.span = dict(zip(names, zip(soonest.tolist(), last.tolist(), strict=True), strict=True))
        self.span |= {d: (self.earliest[d], min(self.latest[d], self.horizon)) for d in self.depots}

    def _legs(self, graph: Graph, base: tuple[int, int]) -> list[dict[tuple[str, str], float]]:
        """The distances and lags of one vehicle, which may end elsewhere or drive at its own speed."""
        if graph.is_uniform:
            return [self.distance, self.lag]
        return [self._by_pair(matrix, self.arrays.ids) for matrix in graph.legs(*base)]

    def limited(self, field: str) -> list[int]:
        """The vehicles for which this field is finite."""
        return [k for k, vehicle in enumerate(self.vehicles) if getattr(vehicle, field) < inf]

    def _by_place(self, values: np.ndarray) -> dict[str, Any]:
        return dict(zip(self.arrays.ids, values.tolist(), strict=False))

    def _by_pair(self, table: np.ndarray, columns: Iterable[str]) -> dict[tuple[str, str], float]:
        rows = self._by_place(table).items()
        return {(name, column): value for name, row in rows for column, value in zip(columns, row, strict=True)}
