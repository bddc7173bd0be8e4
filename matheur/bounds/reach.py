"""Which depots and vehicles could serve each customer at all, if nobody else needed serving."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from matheur.core.arrays import Tables, tolerance
from matheur.core.run import Run
from matheur.core.shortest_paths import shortest_ways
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
        self, tables: Tables, trips_from: Callable[[Tables, int], Trips], has_time: Callable[[], bool] = lambda: True
    ) -> None:
        self.tables, self.trips_from, self.has_time, places = tables, trips_from, has_time, len(tables.ids)
        self.largest_lump, smallest_lump = _lumps(tables)
        self._explained_trips = cache(partial(trips_from, tables))  # those of all depots would not fit in memory
        self.vast = places * tables.may_drive.sum() > MOST_TRIALS
        self.room = np.full((len(tables.depots), places), -np.inf).T  # of the largest vehicle that can get there
        self.by_vehicle = np.zeros((places, len(tables.vehicles)), bool)
        for depot in tables.active_depots:
            self._try_depot(depot)
        self.by_depot = self.holds(smallest_lump)
        if self.vast:
            self.by_vehicle[:] = np.outer(self.by_depot.any(axis=1), tables.count > 0)
        self.by_vehicle &= ~exceeds(smallest_lump[:, None], tables.capacity)

    def holds(self, amounts: np.ndarray) -> np.ndarray:
        """By place and depot: whether a vehicle that can get there has room for this amount in one piece."""
        return (amounts - tolerance(amounts))[:, None] <= self.room

    def _try_depot(self, depot: int) -> None:
        tables, trips = self.tables, self.trips_from(self.tables, depot)
        kinds = np.flatnonzero(tables.may_drive[depot])
        limits = np.array([tables.capacity, tables.max_distance, tables.hard_duration])[:, kinds, None]
        capacity, longest, slowest = limits.max(axis=1, keepdims=True) if self.vast else limits
        able = np.isfinite(trips.length) & np.ones(capacity.shape, bool)
        for obstacle in _on_the_way(tables, depot, trips, longest, slowest, slice(None)):
            able &= ~exceeds(obstacle.needed, obstacle.limit)
        if tables.problem.split == "none" and tables.limited_supply:
            able &= ~exceeds(tables.size, tables.depot_capacity[depot])
            able &= ~exceeds(tables.demand, tables.stock[depot]).any(axis=1)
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
        tables = self.tables
        what = "its order" if tables.problem.split == "none" else "a product in its order"
        too_large = what + " is {needed}, above the capacity of {limit}, and may not be split"
        yield Obstacle(self.largest_lump[customer], tables.capacity[vehicle], too_large)
        yield from _on_the_way(
            tables, depot, trips, tables.max_distance[vehicle], tables.hard_duration[vehicle], customer
        )
        too_much = "its order is {needed}, above the depot's capacity of {limit}"
        yield Obstacle(tables.size[customer], tables.depot_capacity[depot], too_much)
        for product, stock in enumerate(tables.stock[depot]):
            name = of_product(tables, product).replace("{", "{{").replace("}", "}}")
            wording = "it needs {needed}" + name + " on one visit, but the stock is {limit}"
            yield Obstacle(tables.demand[customer, product], stock, wording)


def _lumps(tables: Tables) -> tuple[np.ndarray, np.ndarray]:
    """By place: the largest and the smallest part of its order that must come in one piece."""
    if tables.problem.split != "by_product":
        return (tables.size * (tables.problem.split == "none"),) * 2
    largest = tables.demand.max(axis=1)
    return largest, np.minimum(largest, tables.demand.min(axis=1, where=tables.demand > 0, initial=np.inf))


def _on_the_way(tables: Tables, depot: int, trips: Trips, longest: Any, slowest: Any, at: Any) -> Iterator[Obstacle]:
    length, start, homecoming, duration = (needed[at] for needed in trips)
    yield Obstacle(length, longest, "a round trip is at least {needed}, above the max_distance of {limit}")
    yield Obstacle(start, tables.hard_latest[at], "service cannot start before {needed}, but must start by {limit}")
    closing = tables.latest[depot]
    yield Obstacle(homecoming, closing, "there is no return before {needed}, but the depot closes at {limit}")
    yield Obstacle(duration, slowest, "a round trip takes at least {needed}, above the max_duration of {limit}")


def of_product(tables: Tables, product: int) -> str:
    return f" of '{tables.products[product]}'" if tables.products else ""


def direct_trips(tables: Tables, depot: int) -> Trips:
    """Straight out and back, which is the best only where the triangle inequality holds."""
    (out, drive_out), (home, drive_home) = tables.there_and_back(depot)
    return _trips(tables, out + home, tables.earliest[depot] + drive_out, drive_out, drive_home)


def free_trips(tables: Tables, depot: int) -> Trips:
    """As if driving took nothing."""
    nothing = np.zeros(len(tables.ids))
    return _trips(tables, nothing, tables.earliest[depot] + nothing, nothing, nothing)


def best_trips(run: Run, tables: Tables, depot: int) -> Trips:
    """Along shortest paths."""
    nothing, opening, service = np.zeros(len(tables.ids)), tables.earliest[depot], tables.service
    out, home = (shortest_ways(tables, run, depot, backwards, 0, nothing, nothing) for backwards in (False, True))
    drives = [shortest_ways(tables, run, depot, backwards, 1, service, nothing) for backwards in (False, True)]
    arrival = opening + shortest_ways(tables, run, depot, False, 1, service, tables.hard_earliest - opening)
    return _trips(tables, out + home, arrival, *drives)


def _trips(tables: Tables, length: np.ndarray, arrival: np.ndarray, out: np.ndarray, home: np.ndarray) -> Trips:
    start = np.maximum(arrival, tables.hard_earliest)
    return Trips(length, start, start + tables.service + home, out + tables.service + home)
