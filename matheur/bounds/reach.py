"""Which depots and vehicles could serve each customer at all, if nobody else needed serving."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays, tolerance
from matheur.core.run import Run
from matheur.core.shortest_paths import shortest_paths
from matheur.inputs.errors import figure

MOST_TRIALS = 3e6  # places times bases; past this, the vehicles of a depot are tried as one with the best of each


def exceeds(value: Any, limit: Any) -> np.ndarray:
    """A proof must hold against every plan that `check` would pass."""
    return np.asarray(value > limit + tolerance(limit))


class Trips(NamedTuple):
    """By place: the least that any route from one depot needs to visit it."""

    length: np.ndarray
    start: np.ndarray  # of service
    homecoming: np.ndarray
    duration: np.ndarray


class Obstacle(NamedTuple):
    """What is needed, and the limit that may be too low for it. Both broadcast over vehicles and places."""

    needed: Any
    limit: Any
    wording: str

    def explain(self) -> str:
        needed = float(self.needed)
        return self.wording.format(needed=figure(round(needed, 4) if needed > 1 else needed), limit=figure(self.limit))


class Reach:
    """Whoever is marked may be able to deliver something. Whoever is not certainly cannot."""

    def __init__(
        self,
        arrays: ProblemArrays,
        trips_from: Callable[[ProblemArrays, int], Trips],
        has_time: Callable[[], bool] = lambda: True,
    ) -> None:
        self.arrays, self.trips_from, self.has_time, places = arrays, trips_from, has_time, len(arrays.ids)
        self.largest_indivisible, smallest_indivisible = _indivisible_parts(arrays)
        self._explained_trips = cache(partial(trips_from, arrays))  # those of all depots would not fit in memory
        self.vast = places * arrays.may_drive.sum() > MOST_TRIALS
        self.room = np.full((len(arrays.depots), places), -np.inf).T  # of the largest vehicle that can get there
        self.by_vehicle = np.zeros((places, len(arrays.vehicles)), bool)
        for depot in arrays.active_depots:
            self._try_depot(depot)
        self.by_depot = self.holds(smallest_indivisible)
        if self.vast:
            self.by_vehicle[:] = np.outer(self.by_depot.any(axis=1), arrays.count > 0)
        self.by_vehicle &= ~exceeds(smallest_indivisible[:, None], arrays.capacity)

    def holds(self, amounts: np.ndarray) -> np.ndarray:
        """By place and depot: whether a vehicle that can get there has room for this amount in one piece."""
        return (amounts - tolerance(amounts))[:, None] <= self.room

    def _try_depot(self, depot: int) -> None:
        arrays, trips = self.arrays, self.trips_from(self.arrays, depot)
        kinds = np.flatnonzero(arrays.may_drive[depot])
        limits = np.array([arrays.capacity, arrays.max_distance, arrays.hard_duration])[:, kinds, None]
        capacity, longest, slowest = limits.max(axis=1, keepdims=True) if self.vast else limits
        able = np.isfinite(trips.length) & np.ones(capacity.shape, bool)
        for obstacle in _on_the_way(arrays, depot, trips, longest, slowest, slice(None)):
            able &= ~exceeds(obstacle.needed, obstacle.limit)
        if arrays.problem.split == "none" and arrays.limited_supply:
            able &= ~exceeds(arrays.quantity, arrays.depot_capacity[depot])
            able &= ~exceeds(arrays.demand, arrays.stock[depot]).any(axis=1)
        self.room[:, depot] = np.where(able, capacity, -np.inf).max(axis=0)
        if not self.vast:
            self.by_vehicle[:, kinds] |= able.T

    def why_not(self, depot: int, vehicle: int, customer: int) -> str:
        trips = self._explained_trips(depot)
        if np.isinf(trips.length[customer]):
            return "no roads lead there and back"
        obstacles = self._obstacles(depot, vehicle, customer, trips)
        return next(obstacle.explain() for obstacle in obstacles if exceeds(obstacle.needed, obstacle.limit))

    def _obstacles(self, depot: int, vehicle: int, customer: int, trips: Trips) -> Iterator[Obstacle]:
        """Those of the vehicle, then those of the times, then those of the depot's supply."""
        arrays = self.arrays
        what = "its order" if arrays.problem.split == "none" else "a product in its order"
        too_large = what + " is {needed}, above the capacity of {limit}, and may not be split"
        yield Obstacle(self.largest_indivisible[customer], arrays.capacity[vehicle], too_large)
        yield from _on_the_way(
            arrays, depot, trips, arrays.max_distance[vehicle], arrays.hard_duration[vehicle], customer
        )
        too_much = "its order is {needed}, above the depot's capacity of {limit}"
        yield Obstacle(arrays.quantity[customer], arrays.depot_capacity[depot], too_much)
        for product, stock in enumerate(arrays.stock[depot]):
            name = of_product(arrays, product).replace("{", "{{").replace("}", "}}")
            wording = "it needs {needed}" + name + " on one visit, but the stock is {limit}"
            yield Obstacle(arrays.demand[customer, product], stock, wording)


def _indivisible_parts(arrays: ProblemArrays) -> tuple[np.ndarray, np.ndarray]:
    """By place: the largest and the smallest part of its order that must come in one piece."""
    if arrays.problem.split != "by_product":
        return (arrays.quantity * (arrays.problem.split == "none"),) * 2
    largest = arrays.demand.max(axis=1)
    return largest, np.minimum(largest, arrays.demand.min(axis=1, where=arrays.demand > 0, initial=np.inf))


def _on_the_way(
    arrays: ProblemArrays, depot: int, trips: Trips, longest: Any, slowest: Any, at: Any
) -> Iterator[Obstacle]:
    length, start, homecoming, duration = (needed[at] for needed in trips)
    yield Obstacle(length, longest, "a round trip is at least {needed}, above the max_distance of {limit}")
    yield Obstacle(start, arrays.hard_latest[at], "service cannot start before {needed}, but must start by {limit}")
    closing = arrays.latest[depot]
    yield Obstacle(homecoming, closing, "there is no return before {needed}, but the depot closes at {limit}")
    yield Obstacle(duration, slowest, "a round trip takes at least {needed}, above the max_duration of {limit}")


def of_product(arrays: ProblemArrays, product: int) -> str:
    return f" of '{arrays.products[product]}'" if arrays.products else ""


def direct_trips(arrays: ProblemArrays, depot: int) -> Trips:
    """Straight out and back, which is the best only where the triangle inequality holds."""
    (out, drive_out), (home, drive_home) = arrays.there_and_back(depot)
    return _trips(arrays, out + home, arrays.earliest[depot] + drive_out, drive_out, drive_home)


def free_trips(arrays: ProblemArrays, depot: int) -> Trips:
    """As if driving took nothing."""
    nothing = np.zeros(len(arrays.ids))
    return _trips(arrays, nothing, arrays.earliest[depot] + nothing, nothing, nothing)


def best_trips(run: Run, arrays: ProblemArrays, depot: int) -> Trips:
    """Along shortest paths."""
    nothing, opening, service = np.zeros(len(arrays.ids)), arrays.earliest[depot], arrays.service
    out, home = (shortest_paths(arrays, run, depot, backwards, 0, nothing, nothing) for backwards in (False, True))
    drives = [shortest_paths(arrays, run, depot, backwards, 1, service, nothing) for backwards in (False, True)]
    arrival = opening + shortest_paths(arrays, run, depot, False, 1, service, arrays.hard_earliest - opening)
    return _trips(arrays, out + home, arrival, *drives)


def _trips(arrays: ProblemArrays, length: np.ndarray, arrival: np.ndarray, out: np.ndarray, home: np.ndarray) -> Trips:
    start = np.maximum(arrival, arrays.hard_earliest)
    return Trips(length, start, start + arrays.service + home, out + arrays.service + home)
