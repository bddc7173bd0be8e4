"""A problem as numpy arrays, for the methods. Places are numbered depots first; an absent limit is infinite."""

import copy
from collections.abc import Mapping
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from matheur.core.field_arrays import ARRAYS, by_name, column, read_arrays, read_skills
from matheur.core.loads import Loads
from matheur.inputs.fields import Kind
from matheur.problem import Problem

EARTH_RADIUS_KM = 6371.0088
SLACK = 1e-9  # relative; forgives the noise in 0.1 + 0.2


class Units(NamedTuple):
    """What 1 in the arrays stands for in the problem, and what the time 0 does."""

    cost: float = 1
    length: float = 1
    time: float = 1
    load: float = 1
    epoch: float = 0

    def of(self, kind: Kind) -> float:
        return {
            Kind.COUNT: 1,
            Kind.FACTOR: 1,
            Kind.SIZES: 1,
            Kind.CAPACITIES: 1,
            Kind.OPENING: self.time,
            Kind.DEADLINE: self.time,
            Kind.DURATION: self.time,
            Kind.LENGTH: self.length,
            Kind.QUANTITY: self.load,
            Kind.GOODS: self.load,
            Kind.COST: self.cost,
            Kind.COST_PER_LENGTH: self.cost / self.length,
            Kind.COST_PER_TIME: self.cost / self.time,
        }[kind]


class Limits(NamedTuple):
    latest: np.ndarray
    hard_latest: np.ndarray
    capacity: np.ndarray
    supply: np.ndarray
    max_distance: np.ndarray
    max_duration: np.ndarray
    hard_duration: np.ndarray
    capacities: np.ndarray
    closed_from: np.ndarray
    shift_end: np.ndarray
    break_latest: np.ndarray


def loosened(limit: Any) -> Any:
    """For relaxations, which may forgive too much but never too little. Plans keep `ProblemArrays.loose`."""
    return limit + SLACK * np.maximum(1, np.abs(limit))


def tolerance(limit: Any) -> Any:
    """By how much `check` lets a plan pass a limit, in the problem's own units."""
    return np.minimum(1e-6 * np.maximum(1, np.abs(limit)), 1e-3 + 1e-14 * np.abs(limit))


class ProblemArrays:
    """Has an array for each declared field that holds a number. An infinite penalty marks a hard limit.

    They start in the problem's own units. `scaling.py` makes the copies that the methods work on.
    """

    # By place, with a depot's hours as its window. Goods have a column per product, and sizes one per measure.
    demand: np.ndarray
    sizes: np.ndarray
    pickup: np.ndarray
    pickup_sizes: np.ndarray
    service: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    finish_by: np.ndarray
    early_penalty: np.ndarray
    late_penalty: np.ndarray
    closed_from: np.ndarray  # a column for each span between two windows; infinite where a place has no more
    closed_until: np.ndarray
    skip_penalty: np.ndarray  # 0 for the source of an optional customer
    release: np.ndarray
    source: np.ndarray  # its number, or -1
    shipped: np.ndarray  # the quantity that comes from there, and is no part of the demand
    shipped_sizes: np.ndarray
    # By depot.
    stock: np.ndarray
    depot_capacity: np.ndarray
    reload_time: np.ndarray
    # By vehicle type.
    capacity: np.ndarray
    capacities: np.ndarray
    fixed_cost: np.ndarray
    distance_cost: np.ndarray
    time_cost: np.ndarray
    count: np.ndarray
    max_distance: np.ndarray
    max_duration: np.ndarray
    overtime_penalty: np.ndarray
    max_stops: np.ndarray
    shift_start: np.ndarray
    shift_end: np.ndarray
    speed_factor: np.ndarray
    max_trips: np.ndarray
    break_earliest: np.ndarray  # a column for each break; 0, which no route needs, where a type has no more
    break_latest: np.ndarray
    break_duration: np.ndarray

    def __init__(self, problem: Problem) -> None:
        self.problem, self.units = problem, Units()
        self._original: ProblemArrays | None = None
        self.products, self.measures = problem.products, problem.measures
        self._columns = {product: column for column, product in enumerate(self.products or ())}
        self.distances, self.durations, self.speed = problem.distances, problem.durations, problem.speed or 1
        self.depots = range(len(problem.depots))
        self.customers = range(len(problem.depots), len(problem.places))
        self.vehicles = range(len(problem.vehicle_types))
        self.ids = [place.id for place in problem.places]
        self.vehicle_ids = [vehicle.id for vehicle in problem.vehicle_types]
        numbers = {self.ids[depot]: depot for depot in self.depots}
        self.home = np.array([-1 if kind.depot is None else numbers[kind.depot] for kind in problem.vehicle_types])
        self.end = np.array([-1 if kind.end is None else numbers[kind.end] for kind in problem.vehicle_types])
        self.returns = np.array([kind.returns for kind in problem.vehicle_types])
        self.need_set, self.meets_needs = read_skills(problem)
        self.has_sizes = np.array([False] * len(self.depots) + [bool(c.sizes) for c in problem.customers])
        self.stand_in = np.array(self.vehicles)  # the type that is counted in place of each; see `fleet.py`
        vars(self).update(read_arrays(problem, self._columns, self.measures))
        self._simplify_times()

    def _simplify_times(self) -> None:
        """Folds `finish_by` into `latest`, and drops each penalty that has no limit to go with."""
        self.latest = np.minimum(self.latest, self.finish_by - self.service)
        self.finish_by[:] = np.inf
        self.early_penalty[self.earliest <= 0] = np.inf
        self.late_penalty[self.latest == np.inf] = np.inf
        self.overtime_penalty[self.max_duration == np.inf] = np.inf

    def changed(self, **changes: Any) -> "ProblemArrays":
        """A copy with other arrays. All that follows from them is worked out anew."""
        arrays = copy.copy(self)
        for name in vars(self).keys() & _DERIVED:
            delattr(arrays, name)
        vars(arrays).update({"_original": self.original} | changes)
        return arrays

    def reordered(self, order: np.ndarray) -> "ProblemArrays":
        """With place `order[i]` as place i. Only customers may move, or be left out, and a shipment only whole."""
        places, cells = self.problem.places, np.ix_(order, order)
        customers = tuple(places[place] for place in order[len(self.depots) :].tolist())
        by_place = "points", "need_set", "has_sizes", *(name for name, f in ARRAYS.items() if f.section == "customers")

        def matrices(owner: Any) -> dict[str, np.ndarray]:
            given = {"distances": owner.distances, "durations": owner.durations}
            return {name: matrix[cells] for name, matrix in given.items() if matrix is not None}

        numbers = np.full(len(self.ids) + 1, -1)  # the last is that of no source
        numbers[order] = np.arange(len(order))
        return self.changed(
            source=numbers[self.source[order]],
            problem=self.problem.model_copy(update={"customers": customers} | matrices(self.problem)),
            ids=[self.ids[place] for place in order.tolist()],
            customers=range(len(self.depots), len(order)),
            _original=self._original and self._original.reordered(order),
            **matrices(self),
            **{name: getattr(self, name)[order] for name in by_place},
        )

    def unrounded(self) -> "ProblemArrays":
        return self.changed(problem=self.problem.model_copy(update={"rounding": "none"}))

    def amounts(self, quantity: float | Mapping[str, float]) -> np.ndarray:
        """A demand, stock or delivery as one amount per product."""
        return by_name(quantity, self._columns)

    def values_of(self, kind: Kind) -> np.ndarray:
        """All arrays of one kind, end to end."""
        return np.concatenate([getattr(self, name).ravel() for name, field in ARRAYS.items() if field.kind is kind])

    @property
    def original(self) -> "ProblemArrays":
        """The problem's own arrays, of which these may be a changed copy."""
        return self._original or self

    @cached_property
    def quantity(self) -> np.ndarray:
        return self.demand.sum(axis=1)

    @cached_property
    def optional(self) -> np.ndarray:
        return self.skip_penalty < np.inf

    @cached_property
    def required(self) -> np.ndarray:
        """By place: whether every plan must visit it."""
        return ~self.optional & (np.arange(len(self.ids)) >= len(self.depots))

    @cached_property
    def required_demand(self) -> np.ndarray:
        return self.demand * self.required[:, None] if self.optional.any() else self.demand

    @cached_property
    def required_quantity(self) -> np.ndarray:
        return self.quantity * self.required

    @cached_property
    def partner(self) -> np.ndarray:
        """By place: the other end of its shipment, or -1."""
        partner, targets = self.source.copy(), np.flatnonzero(self.source >= 0)
        partner[self.source[targets]] = targets
        return partner

    @cached_property
    def is_source(self) -> np.ndarray:
        return (self.partner >= 0) & (self.source < 0)

    @cached_property
    def has_shipments(self) -> bool:
        return bool((self.source >= 0).any())

    @cached_property
    def has_releases(self) -> bool:
        return bool(self.release.any())

    @cached_property
    def may_reload(self) -> bool:
        return bool((self.max_trips > 1).any())

    @cached_property
    def shipment_changes(self) -> np.ndarray:
        """By place: what a shipment adds to the quantity aboard, and to each size. Negative where it is unloaded."""
        changes, targets = -np.column_stack([self.shipped, self.shipped_sizes]), np.flatnonzero(self.source >= 0)
        changes[self.source[targets]] = -changes[targets]
        return changes

    @cached_property
    def has_pickup(self) -> np.ndarray:
        return (self.pickup > 0) | self.pickup_sizes.any(axis=1)

    @cached_property
    def changes_load(self) -> np.ndarray:
        """By place: whether a visit does more to the load than to leave goods from the depot."""
        return self.has_pickup | (self.partner >= 0)

    @cached_property
    def has_backhauls(self) -> bool:
        """Whether closed roads put all pickups after all deliveries, so that the two never share a vehicle's room."""
        collecting = self.has_pickup
        if self.distances is None or not collecting.any() or self.loads.delivered[collecting].any():
            return False
        return bool(np.isinf(self.distances[np.ix_(collecting, ~collecting)][:, len(self.depots) :]).all())

    @cached_property
    def one_visit(self) -> np.ndarray:
        """By place: whether its order is never split."""
        only_sizes = self.has_sizes & (self.quantity == 0)
        return self.has_pickup | only_sizes | (self.partner >= 0) | (self.problem.split == "none")

    @cached_property
    def loads(self) -> Loads:
        binding = np.isfinite(self.capacities).any(axis=0) & (self.sizes + self.pickup_sizes + self.shipped_sizes).any(
            axis=0
        )
        return Loads(
            names=("", *compress(self.measures, binding)),
            delivered=np.column_stack([self.quantity, self.sizes[:, binding]]),
            collected=np.column_stack([self.pickup, self.pickup_sizes[:, binding]]),
            shipped=self.shipment_changes[:, [True, *binding]],
            depots=len(self.depots),
            capacity=np.column_stack([self.capacity, self.capacities[:, binding]]),
            max_load=np.column_stack([self.loose.capacity, self.loose.capacities[:, binding]]),
        )

    def qualified(self, places: Any, vehicles: Any) -> np.ndarray:
        """Whether the vehicle has the skills that the place needs, broadcast like numpy indices."""
        return self.meets_needs[self.need_set[places], vehicles]

    @cached_property
    def ends_elsewhere(self) -> np.ndarray:
        """By vehicle type: whether its routes may end at a place other than their depot."""
        return ~self.returns | ((self.end >= 0) & (self.end != self.home) & (len(self.depots) > 1))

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
            capacities=widened(self.capacities, 1),
            closed_from=widened(self.closed_from, units.time, units.epoch),
            shift_end=widened(self.shift_end, units.time, units.epoch),
            break_latest=widened(self.break_latest, units.time, units.epoch),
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
        """Whether deliveries must be whole numbers. Demands, supplies and `capacity` are then whole here too."""
        original = self.original
        sizes = [original.demand, original.stock, original.depot_capacity, original.capacity]
        if original.has_shipments:
            sizes += [original.amounts(c.demand) for c in original.problem.customers if c.source is not None]
        return all((size == np.floor(size)).all() for size in sizes)

    @cached_property
    def limited_supply(self) -> bool:
        return bool(np.isfinite(self.supply).any())

    @cached_property
    def soft_penalties(self) -> np.ndarray:
        """Of all soft limits."""
        penalties = np.concatenate([self.early_penalty, self.late_penalty, self.overtime_penalty])
        return penalties[penalties < np.inf]

    @property
    def is_timed(self) -> bool:
        """Whether time limits anything, or costs anything."""
        limits = self.latest, self.max_duration, self.shift_end
        return bool(any(np.isfinite(limit).any() for limit in limits) or self.time_cost.any())

    @property
    def soft_times(self) -> bool:
        return len(self.soft_penalties) > 0

    @property
    def is_metric(self) -> bool:
        """Whether the triangle inequality is certain to hold."""
        return not self.has_matrix and self.problem.rounding == "none"

    @property
    def has_matrix(self) -> bool:
        return self.distances is not None or self.durations is not None

    @property
    def rounding_error(self) -> float:
        """By how much rounding may shorten a leg between coordinates."""
        return {"none": 0, "nearest": 0.5, "truncate1": 0.1}[self.problem.rounding] / self.units.length

    @cached_property
    def on_globe(self) -> bool:
        return any(place.lat is not None for place in self.problem.places)

    @cached_property
    def points(self) -> np.ndarray:
        """Places in space, where nearer in a straight line is nearer on the ground. NaN without coordinates."""
        places = self.problem.places
        if not self.on_globe:
            return np.column_stack([column(places, "x", np.nan), column(places, "y", np.nan), np.zeros(len(places))])
        lat, lon = np.radians(column(places, "lat", np.nan)), np.radians(column(places, "lon", np.nan))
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
        return there, self.travel(everyone, depot) if self.has_matrix else there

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


_DERIVED = {name for name, value in vars(ProblemArrays).items() if isinstance(value, cached_property)}
_DERIVED -= {"on_globe", "points"}  # where the places lie is slow to read, and the same in every copy
