"""A problem as numpy arrays, for the methods. Places are numbered depots first; an absent limit is infinite."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from matheur.problem import Problem

EARTH_RADIUS_KM = 6371.0088
SLACK = 1e-9  # relative; forgives the noise in 0.1 + 0.2


class Units(NamedTuple):
    """What 1 in the tables stands for in the problem, and what the time 0 does."""

    cost: float = 1
    length: float = 1
    time: float = 1
    load: float = 1
    epoch: float = 0


class Limits(NamedTuple):
    latest: np.ndarray
    hard_latest: np.ndarray
    capacity: np.ndarray
    supply: np.ndarray
    max_distance: np.ndarray
    max_duration: np.ndarray
    hard_duration: np.ndarray


def loosened(limit: Any) -> Any:
    """For relaxations, which may forgive too much but never too little. Plans keep `Tables.loose`."""
    return limit + SLACK * np.maximum(1, np.abs(limit))


def tolerance(limit: Any) -> Any:
    """By how much `check` lets a plan pass a limit, in the problem's own units."""
    return np.minimum(1e-6 * np.maximum(1, np.abs(limit)), 1e-3 + 1e-14 * np.abs(limit))


def _column(records: Iterable[Any], field: str, absent: float = np.inf) -> np.ndarray:
    values = (getattr(record, field, None) for record in records)
    return np.array([absent if value is None else value for value in values], dtype=float)


class Tables:
    """Times are by place, with a depot's hours as its window. An infinite penalty marks a hard limit.

    They start in the problem's own units. `scaling.py` makes the copies that the methods work on.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.units = problem, Units()
        self._as_given: Tables | None = None
        self.products = problem.products
        self._columns = {product: column for column, product in enumerate(self.products or ())}
        self.distances, self.durations, self.speed = problem.distances, problem.durations, problem.speed or 1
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

    def _read_goods(self) -> None:
        depots = self.problem.depots
        self.demand = np.array([self.amounts(getattr(place, "demand", 0)) for place in self.problem.places])
        unlimited = np.full(self.demand.shape[1], np.inf)
        self.stock = np.array([unlimited if depot.stock is None else self.amounts(depot.stock) for depot in depots])
        self.depot_capacity = _column(depots, "capacity")

    def _read_fleet(self) -> None:
        fleet, numbers = self.problem.vehicle_types, {self.ids[depot]: depot for depot in self.depots}
        self.capacity, self.count = _column(fleet, "capacity"), _column(fleet, "count")
        self.fixed_cost, self.distance_cost = _column(fleet, "fixed_cost"), _column(fleet, "distance_cost")
        self.max_distance, self.max_duration = _column(fleet, "max_distance"), _column(fleet, "max_duration")
        self.overtime_penalty = np.where(self.max_duration < np.inf, _column(fleet, "overtime_penalty"), np.inf)
        self.home = np.array([-1 if vehicle.depot is None else numbers[vehicle.depot] for vehicle in fleet])

    def changed(self, **arrays: Any) -> "Tables":
        """A copy with other arrays. All that follows from them is worked out anew."""
        tables = copy.copy(self)
        for name in vars(self).keys() & _DERIVED:
            delattr(tables, name)
        vars(tables).update({"_as_given": self.as_given} | arrays)
        return tables

    def reordered(self, order: np.ndarray) -> "Tables":
        """With place `order[i]` as place i. Only customers may move, and only where there is no matrix."""
        places = self.problem.places
        customers = tuple(places[place] for place in order[len(self.depots) :].tolist())
        by_place = "service", "earliest", "latest", "early_penalty", "late_penalty", "demand", "points"
        return self.changed(
            problem=self.problem.model_copy(update={"customers": customers}),
            ids=[self.ids[place] for place in order.tolist()],
            _as_given=self._as_given and self._as_given.reordered(order),
            **{name: getattr(self, name)[order] for name in by_place},
        )

    def unrounded(self) -> "Tables":
        return self.changed(problem=self.problem.model_copy(update={"rounding": "none"}))

    def amounts(self, quantity: float | Mapping[str, float]) -> np.ndarray:
        """A demand, stock or delivery as one amount per product."""
        amounts = np.zeros(len(self._columns) or 1)
        if isinstance(quantity, Mapping):
            for product in quantity.keys() & self._columns.keys():
                amounts[self._columns[product]] = quantity[product]
        elif not self.products:
            amounts[0] = quantity
        return amounts

    @property
    def as_given(self) -> "Tables":
        """The problem's own tables, of which these may be a changed copy."""
        return self._as_given or self

    @cached_property
    def size(self) -> np.ndarray:
        return self.demand.sum(axis=1)

    @cached_property
    def supply(self) -> np.ndarray:
        """By depot: the stock of each product, then its capacity."""
        return np.column_stack([self.stock, self.depot_capacity])

    @property
    def first_opening(self) -> float:
        """Of any depot."""
        return float(self.earliest[self.depots].min())

    @cached_property
    def hard_earliest(self) -> np.ndarray:
        return np.where(np.isinf(self.early_penalty), self.earliest, 0)

    @cached_property
    def hard_latest(self) -> np.ndarray:
        return np.where(np.isinf(self.late_penalty), self.latest, np.inf)

    @cached_property
    def hard_duration(self) -> np.ndarray:
        return np.where(np.isinf(self.overtime_penalty), self.max_duration, np.inf)

    @cached_property
    def loose(self) -> Limits:
        """The limits as a plan may use them: with room for the noise of floats, but well within what `check` allows."""

        def widened(limit: np.ndarray, unit: float, epoch: float = 0) -> np.ndarray:
            return np.minimum(loosened(limit), limit + tolerance(limit * unit + epoch) / unit / 2)

        units = self.units
        return Limits(
            latest=widened(self.latest, units.time, units.epoch),
            hard_latest=widened(self.hard_latest, units.time, units.epoch),
            capacity=widened(self.capacity, units.load),
            supply=widened(self.supply, units.load),
            max_distance=widened(self.max_distance, units.length),
            max_duration=widened(self.max_duration, units.time),
            hard_duration=widened(self.hard_duration, units.time),
        )

    @cached_property
    def may_drive(self) -> np.ndarray:
        """By depot and vehicle type."""
        return ((self.home < 0) | (self.home == np.array(self.depots)[:, None])) & (self.count > 0)

    @cached_property
    def bases(self) -> list[tuple[int, int]]:
        """The (depot, vehicle type) pairs that can drive a route. There may be a million."""
        return list(zip(*(numbers.tolist() for numbers in self.may_drive.nonzero()), strict=True))

    @cached_property
    def active_depots(self) -> list[int]:
        return np.flatnonzero(self.may_drive.any(axis=1)).tolist()

    @cached_property
    def active_vehicles(self) -> list[int]:
        return np.flatnonzero(self.count > 0).tolist()

    @cached_property
    def whole_units(self) -> bool:
        """Whether deliveries must be whole numbers. All loads in these tables are then whole too."""
        given = self.as_given
        sizes = (given.demand, given.stock, given.depot_capacity, given.capacity)
        return all((size == np.floor(size)).all() for size in sizes)

    @cached_property
    def limited_supply(self) -> bool:
        return bool(np.isfinite(self.supply).any())

    @cached_property
    def prices(self) -> np.ndarray:
        """Of all soft limits."""
        prices = np.concatenate([self.early_penalty, self.late_penalty, self.overtime_penalty])
        return prices[prices < np.inf]

    @property
    def soft_times(self) -> bool:
        return len(self.prices) > 0

    @property
    def is_metric(self) -> bool:
        """Whether the triangle inequality is certain to hold."""
        return self.distances is None and self.durations is None and self.problem.rounding == "none"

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
        if self.distances is None:
            distance = self._direct(origins, targets) / self.units.length
        else:
            distance = self.distances[origins, targets]
        if self.durations is None:
            return distance, distance / self.speed
        time = self.durations[origins, targets]
        closed = np.isinf(distance) | np.isinf(time)
        return np.where(closed, np.inf, distance), np.where(closed, np.inf, time)

    def there_and_back(self, depot: int) -> tuple[tuple[np.ndarray, np.ndarray], ...]:
        """The travel from the depot to each place, and from each place to it."""
        everyone = np.arange(len(self.ids))
        there = self.travel(depot, everyone)
        return there, there if self.distances is None and self.durations is None else self.travel(everyone, depot)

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


# Where the places lie is slow to read, and the same in every copy.
_DERIVED = {name for name, value in vars(Tables).items() if isinstance(value, cached_property)} - {"on_globe", "points"}
