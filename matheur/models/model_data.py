"""A problem as the formulations read it: places by id, and vehicles by number."""

from collections import defaultdict
from collections.abc import Iterable
from math import inf
from typing import Any, NamedTuple

import numpy as np

from matheur.core.graph import Roads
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


class Data:
    """An absent limit is infinite, and so is the penalty of a hard one."""

    def __init__(self, roads: Roads, fleet: Fleet) -> None:
        tables = self.tables = roads.tables
        self.split, self.horizon = tables.problem.split, roads.horizon
        self.place = {name: i for i, name in enumerate(tables.ids)}
        self.depots, self.customers = tables.ids[: len(tables.depots)], tables.ids[len(tables.depots) :]
        self.products = list(tables.products or ["goods"])
        self.size, self.service = self._by_place(tables.size), self._by_place(tables.service)
        self.earliest, self.latest = self._by_place(tables.earliest), self._by_place(tables.latest)
        self.early_penalty = self._by_place(tables.early_penalty)
        self.late_penalty = self._by_place(tables.late_penalty)
        self.depot_capacity = self._by_place(tables.depot_capacity)
        self.demand, self.stock = (
            self._by_pair(tables.demand, self.products),
            self._by_pair(tables.stock, self.products),
        )
        self.distance, self.gap = self._by_pair(roads.distance, tables.ids), self._by_pair(roads.gap, tables.ids)
        self.count = dict(zip(tables.vehicle_ids, tables.count.tolist(), strict=True))
        self._read_fleet(roads, fleet)

    def _read_fleet(self, roads: Roads, fleet: Fleet) -> None:
        tables, names = self.tables, self.tables.ids
        self.bases = [base for base, number in fleet.numbers.items() for _ in range(number)]
        self.vehicles = [
            Vehicle(
                tables.vehicle_ids[kind], names[depot], *(float(getattr(tables, f)[kind]) for f in Vehicle._fields[2:])
            )
            for depot, kind in self.bases
        ]
        usable = {base: np.argwhere(roads.usable(*base)).tolist() for base in set(self.bases)}
        self.arcs_of = [[(names[i], names[j]) for i, j in usable[base]] for base in self.bases]
        self.into: defaultdict[tuple[str, int], list[str]] = defaultdict(list)
        self.out_of: defaultdict[tuple[str, int], list[str]] = defaultdict(list)
        self.drivers: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
        for k, arcs in enumerate(self.arcs_of):
            for i, j in arcs:
                self.into[j, k].append(i)
                self.out_of[i, k].append(j)
                self.drivers[i, j].append(k)
        self.ways = {names[depot]: roads.ways(depot) for depot in tables.depots}
        # When service can start at all, whichever depot serves.
        soonest = np.minimum(self.horizon, np.min([ways.soonest for ways in self.ways.values()], axis=0))
        last = np.maximum(soonest, np.max([ways.last for ways in self.ways.values()], axis=0))
        self.span = dict(zip(names, zip(soonest.tolist(), last.tolist(), strict=True), strict=True))
        self.span |= {d: (self.earliest[d], min(self.latest[d], self.horizon)) for d in self.depots}

    def limited(self, field: str) -> list[int]:
        """The vehicles for which this field is finite."""
        return [k for k, vehicle in enumerate(self.vehicles) if getattr(vehicle, field) < inf]

    def _by_place(self, values: np.ndarray) -> dict[str, Any]:
        return dict(zip(self.tables.ids, values.tolist(), strict=False))

    def _by_pair(self, table: np.ndarray, columns: Iterable[str]) -> dict[tuple[str, str], float]:
        rows = self._by_place(table).items()
        return {(name, column): value for name, row in rows for column, value in zip(columns, row, strict=True)}
