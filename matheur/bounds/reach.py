"""Which depots and vehicles could serve each customer at all, if nobody else needed serving."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from matheur.errors import figure
from matheur.paths import shortest_ways
from matheur.run import Run
from matheur.tables import Tables

TOLERANCE = 1e-6  # a proof must hold against every plan that `check` would pass


def exceeds(value: np.ndarray | float, limit: np.ndarray | float) -> np.ndarray:
    return np.asarray(value > limit + TOLERANCE * np.maximum(1, np.abs(limit)))


class Trips(NamedTuple):
    """By place: the least that any route from one depot needs to visit it."""

    length: np.ndarray
    start: np.ndarray  # of service
    homecoming: np.ndarray
    duration: np.ndarray


class Obstacle(NamedTuple):
    """By place: what is needed, and the limit that may be too low for it."""

    needed: np.ndarray
    limit: np.ndarray
    wording: str

    def explain(self, place: int) -> str:
        return self.wording.format(needed=figure(round(self.needed[place], 4)), limit=figure(self.limit[place]))


class Reach:
    def __init__(self, tables: Tables, trips_from: Callable[[Tables, int], Trips]) -> None:
        self.tables = tables
        self.trips = {depot: trips_from(tables, depot) for depot in sorted({d for d, _ in tables.bases})}
        self.by_depot = np.zeros((len(tables.ids), len(tables.depots)), bool)
        self.by_vehicle = np.zeros((len(tables.ids), len(tables.vehicles)), bool)
        for depot, vehicle in tables.bases:
            blocked = np.isinf(self.trips[depot].length)
            for obstacle in self.obstacles(depot, vehicle):
                blocked |= exceeds(obstacle.needed, obstacle.limit)
            self.by_depot[:, depot] |= ~blocked
            self.by_vehicle[:, vehicle] |= ~blocked

    def obstacles(self, depot: int, vehicle: int) -> Iterator[Obstacle]:
        """Those of the vehicle, then those of the times, then those of the depot's supply."""
        tables, trips, everywhere = self.tables, self.trips[depot], np.ones(len(self.tables.ids))
        split = tables.problem.split
        lump = {"none": tables.size, "by_product": tables.demand.max(axis=1), "any": 0 * everywhere}[split]
        what = "its order" if split == "none" else "a product in its order"
        capacity = tables.capacity[vehicle] * everywhere
        yield Obstacle(lump, capacity, what + " is {needed}, above the capacity of {limit}, and may not be split")
        longest, slowest = tables.max_distance[vehicle] * everywhere, tables.hard_duration[vehicle] * everywhere
        yield Obstacle(trips.length, longest, "a round trip is at least {needed}, above the max_distance of {limit}")
        yield Obstacle(
            trips.start, tables.hard_latest, "service cannot start before {needed}, but must start by {limit}"
        )
        closing = tables.latest[depot] * everywhere
        yield Obstacle(trips.homecoming, closing, "there is no return before {needed}, but the depot closes at {limit}")
        yield Obstacle(
            trips.duration, slowest, "a round trip takes at least {needed}, above the max_duration of {limit}"
        )
        if split == "none" and tables.limited_supply:
            most = tables.depot_capacity[depot] * everywhere
            yield Obstacle(tables.size, most, "its order is {needed}, above the depot's capacity of {limit}")
            for product, stock in enumerate(tables.stock[depot]):
                name = of_product(tables, product).replace("{", "{{").replace("}", "}}")
                wording = "it needs {needed}" + name + " on one visit, but the stock is {limit}"
                yield Obstacle(tables.demand[:, product], stock * everywhere, wording)

    def why_not(self, depot: int, vehicle: int, customer: int) -> str:
        if np.isinf(self.trips[depot].length[customer]):
            return "no roads lead there and back"
        obstacles = self.obstacles(depot, vehicle)
        return next(o.explain(customer) for o in obstacles if exceeds(o.needed[customer], o.limit[customer]))


def of_product(tables: Tables, product: int) -> str:
    return f" of '{tables.products[product]}'" if tables.products else ""


def direct_trips(tables: Tables, depot: int) -> Trips:
    """Straight out and back, which is the best only where the triangle inequality holds."""
    everyone = np.arange(len(tables.ids))
    (out, drive_out), (home, drive_home) = tables.travel(depot, everyone), tables.travel(everyone, depot)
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
