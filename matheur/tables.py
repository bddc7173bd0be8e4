"""A problem as numpy arrays, for the methods. Places are numbered depots first; an absent limit is infinite."""

import copy
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from matheur.problem import Problem

EARTH_RADIUS_KM = 6371.0088
SLACK = 1e-9  # relative; forgives the noise in 0.1 + 0.2, and is far inside the tolerance of `check`


class Tour(NamedTuple):
    """A route in numbers, without times. `amounts` has a row per stop and a column per product."""

    depot: int
    vehicle: int
    stops: tuple[int, ...]
    amounts: np.ndarray


def without(tours: Iterable[Tour], customers: Container[int]) -> list[Tour]:
    """The tours less these customers, and less the tours that this empties."""
    shortened = []
    for tour in tours:
        if kept := [i for i, stop in enumerate(tour.stops) if stop not in customers]:
            shortened.append(tour._replace(stops=tuple(tour.stops[i] for i in kept), amounts=tour.amounts[kept]))
    return shortened


def loosened(limit: Any) -> Any:
    return limit + SLACK * np.maximum(1, np.abs(limit))


def _column(records: Iterable[Any], field: str, absent: float = np.inf) -> np.ndarray:
    values = (getattr(record, field, None) for record in records)
    return np.array([absent if value is None else value for value in values], dtype=float)


class Tables:
    """Times are by place, with a depot's hours as its window. An infinite penalty marks a hard limit."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.products = problem.products
        self.distances = problem.distances
        self.depots = range(len(problem.depots))
        self.customers = range(len(problem.depots), len(problem.places))
        self.vehicles = range(len(problem.vehicle_types))
        self.ids = [place.id for place in problem.places]
        self.vehicle_ids = [vehicle.id for vehicle in problem.vehicle_types]
        self._read_times()
        self._read_goods()
        self._read_fleet()

    def _read_times(self) -> None:
        depots, customers, places = self.problem.depots, self.problem.customers, self.problem.places
        self.service = _column(places, "service", 0)
        self.earliest = np.append(_column(depots, "open"), _column(customers, "earliest", 0))
        self.latest = np.append(_column(depots, "close"), _column(customers, "latest"))
        self.latest = np.minimum(self.latest, _column(places, "finish_by") - self.service)
        self.early_penalty = np.where(self.earliest > 0, _column(places, "early_penalty"), np.inf)
        self.late_penalty = np.where(self.latest < np.inf, _column(places, "late_penalty"), np.inf)
        self.hard_earliest = np.where(np.isinf(self.early_penalty), self.earliest, 0)
        self.hard_latest = np.where(np.isinf(self.late_penalty), self.latest, np.inf)

    def _read_goods(self) -> None:
        depots = self.problem.depots
        self.demand = np.array([self.amounts(getattr(place, "demand", 0)) for place in self.problem.places])
        self.size = self.demand.sum(axis=1)
        unlimited = np.full(self.demand.shape[1], np.inf)
        self.stock = np.array([unlimited if depot.stock is None else self.amounts(depot.stock) for depot in depots])
        self.depot_capacity = _column(depots, "capacity")
        self.supply = np.column_stack([self.stock, self.depot_capacity])

    def _read_fleet(self) -> None:
        fleet = self.problem.vehicle_types
        self.capacity, self.count = _column(fleet, "capacity"), _column(fleet, "count")
        self.fixed_cost, self.distance_cost = _column(fleet, "fixed_cost"), _column(fleet, "distance_cost")
        self.max_distance, self.max_duration = _column(fleet, "max_distance"), _column(fleet, "max_duration")
        self.overtime_penalty = np.where(self.max_duration < np.inf, _column(fleet, "overtime_penalty"), np.inf)
        self.hard_duration = np.where(np.isinf(self.overtime_penalty), self.max_duration, np.inf)
        # The (depot, vehicle type) pairs that can drive a route.
        self.bases = [
            (depot, vehicle)
            for depot in self.depots
            for vehicle in self.vehicles
            if fleet[vehicle].depot in (None, self.ids[depot]) and self.count[vehicle] > 0
        ]

    def unrounded(self) -> "Tables":
        tables = copy.copy(self)
        tables.problem = self.problem.model_copy(update={"rounding": "none"})
        return tables

    def amounts(self, quantity: float | Mapping[str, float]) -> list[float]:
        """A demand, stock or delivery as one amount per product."""
        if isinstance(quantity, Mapping):
            return [quantity.get(product, 0.0) for product in self.products or [""]]
        return [0.0] * len(self.products) if self.products else [float(quantity)]

    @cached_property
    def whole_units(self) -> bool:
        """Whether deliveries must be whole numbers."""
        sizes = (self.demand, self.stock, self.depot_capacity, self.capacity)
        return all((size == np.floor(size)).all() for size in sizes)

    @cached_property
    def limited_supply(self) -> bool:
        return bool(np.isfinite(self.stock).any() or np.isfinite(self.depot_capacity).any())

    @cached_property
    def soft_times(self) -> bool:
        return any(np.isfinite(price).any() for price in (self.early_penalty, self.late_penalty, self.overtime_penalty))

    @property
    def is_metric(self) -> bool:
        """Whether the triangle inequality is certain to hold."""
        return self.distances is None and self.problem.durations is None and self.problem.rounding == "none"

    @cached_property
    def on_globe(self) -> bool:
        return any(place.lat is not None for place in self.problem.places)

    @cached_property
    def points(self) -> np.ndarray:
        """Places in space, where nearer in a straight line is nearer on the ground. NaN without coordinates."""
        places = self.problem.places
        if not self.on_globe:
            return np.column_stack([_column(places, "x", np.nan), _column(places, "y", np.nan), np.zeros(len(places))])
        lat, lon = np.radians(_column(places, "lat", np.nan)), np.radians(_column(places, "lon", np.nan))
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def travel(self, origins: Any, targets: Any) -> tuple[np.ndarray, np.ndarray]:
        """Distance and time between places, broadcast like numpy indices. Both are infinite where no road is."""
        problem = self.problem
        distance = self._direct(origins, targets) if self.distances is None else self.distances[origins, targets]
        if problem.durations is None:
            return distance, distance / (problem.speed or 1)
        time = problem.durations[origins, targets]
        closed = np.isinf(distance) | np.isinf(time)
        return np.where(closed, np.inf, distance), np.where(closed, np.inf, time)

    def legs(self, depot: int, stops: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        path = np.array([depot, *stops, depot])
        return self.travel(path[:-1], path[1:])

    def matrices(self) -> tuple[np.ndarray, np.ndarray]:
        places = np.arange(len(self.ids))
        return self.travel(places[:, None], places)

    def _direct(self, origins: Any, targets: Any) -> np.ndarray:
        x, y, z = self.points.T
        distance = np.hypot(x[origins] - x[targets], y[origins] - y[targets])
        if self.on_globe:
            chord = np.hypot(distance, z[origins] - z[targets])
            distance = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(1, chord / 2))
        if self.problem.rounding == "nearest":
            return np.floor(distance + 0.5)
        if self.problem.rounding == "truncate1":
            return np.floor(10 * distance + 1e-9) / 10
        return distance
