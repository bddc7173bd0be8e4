"""Many routes in flat arrays, as the columns of a program."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of
from matheur.core.tours import Tour


@dataclass(frozen=True)
class Columns:
    cost: np.ndarray
    depot: np.ndarray
    vehicle: np.ndarray
    size: np.ndarray
    stops: np.ndarray  # of all routes, one after another

    @staticmethod
    def of(tours: Sequence[Tour], costs: Sequence[float]) -> "Columns":
        heads = np.array([(tour.depot, tour.vehicle, len(tour.stops)) for tour in tours], int).reshape(-1, 3)
        stops = np.array([stop for tour in tours for stop in tour.stops], int)
        return Columns(np.array(costs, float), heads[:, 0], heads[:, 1], heads[:, 2], stops)

    @staticmethod
    def costed(arrays: ProblemArrays, tours: Sequence[Tour]) -> "Columns":
        return Columns.of(tours, [cost_of(arrays, *tour[:3]) for tour in tours])

    @staticmethod
    def from_base(base: tuple[int, int], size: np.ndarray, stops: np.ndarray) -> "Columns":
        """Their costs are still to be given."""
        return Columns(np.zeros(len(size)), np.full(len(size), base[0]), np.full(len(size), base[1]), size, stops)

    @staticmethod
    def joined(parts: Sequence["Columns"]) -> "Columns":
        names = "cost", "depot", "vehicle", "size", "stops"
        return Columns(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, chosen: np.ndarray) -> "Columns":
        size = self.size[chosen]
        positions = np.repeat(self.start[chosen] - (np.cumsum(size) - size), size) + np.arange(size.sum())
        return Columns(self.cost[chosen], self.depot[chosen], self.vehicle[chosen], size, self.stops[positions])

    def first(self, count: float) -> "Columns":
        return self[np.arange(int(min(count, len(self))))]

    def with_costs(self, cost: np.ndarray) -> "Columns":
        return replace(self, cost=cost)

    @cached_property
    def start(self) -> np.ndarray:
        return np.cumsum(self.size) - self.size

    @cached_property
    def owner(self) -> np.ndarray:
        """The route of each stop."""
        return np.repeat(np.arange(len(self)), self.size)

    @cached_property
    def arcs(self) -> tuple[np.ndarray, np.ndarray]:
        """Origins and targets, route after route. A route has one more arc than stops."""
        depots = self.depot
        return np.insert(self.stops, self.start, depots), np.insert(self.stops, self.start + self.size, depots)

    def trips(self) -> tuple[np.ndarray, np.ndarray]:
        """The trip of each stop, and the route of each trip. A reload counts as the first stop of the next trip."""
        begins = self.stops == self.depot[self.owner]
        begins[self.start] = True
        return np.cumsum(begins) - 1, self.owner[begins]

    def along(self, by_arc: np.ndarray) -> np.ndarray:
        """The sum over each route's arcs, which are on the first axis."""
        return np.add.reduceat(by_arc, self.start + np.arange(len(self))) if len(self) else by_arc

    def paths(self) -> list[list[int]]:
        stops = self.stops.tolist()
        return [
            stops[start : start + size] for start, size in zip(self.start.tolist(), self.size.tolist(), strict=True)
        ]

    def total(self, by_place: np.ndarray) -> np.ndarray:
        """The sum over each route's stops."""
        return np.add.reduceat(by_place[self.stops], self.start) if len(self) else by_place[:0]

    def tours(self, amounts: np.ndarray) -> list[Tour]:
        """Given a row of amounts per stop."""
        spans = (slice(start, start + size) for start, size in zip(self.start, self.size, strict=True))
        return [
            Tour(int(depot), int(vehicle), tuple(self.stops[span].tolist()), amounts[span])
            for depot, vehicle, span in zip(self.depot, self.vehicle, spans, strict=True)
        ]
