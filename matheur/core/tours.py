"""Routes as the methods pass them around."""

from collections.abc import Container, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np


class Tour(NamedTuple):
    """A route in numbers, without times. A stop at its own depot is a reload.

    `amounts` has a row per stop and a column per product. It holds only what comes from the depot.
    """

    depot: int
    vehicle: int
    stops: tuple[int, ...]
    amounts: np.ndarray

    @property
    def customers(self) -> tuple[int, ...]:
        """Its stops but the reloads."""
        return tuple(stop for stop in self.stops if stop != self.depot) if self.depot in self.stops else self.stops

    @property
    def drawn(self) -> np.ndarray:
        """What it draws from its depot's supply: each product, then all together."""
        return np.append(self.amounts.sum(axis=0), self.amounts.sum())


def trips_in(depot: int, stops: Sequence[int]) -> list[slice]:
    """Of the stops, without the reloads."""
    reloads = [i for i, stop in enumerate(stops) if stop == depot] if depot in stops else []
    return [slice(before + 1, end) for before, end in pairwise([-1, *reloads, len(stops)])]


def joined(depot: int, trips: Iterable[Sequence[int]]) -> tuple[int, ...]:
    """The stops of a route that makes these trips."""
    return tuple(stop for trip in trips for stop in (depot, *trip))[1:]


def followed_by(first: Tour, second: Tour) -> Tour:
    """With a reload in between."""
    amounts = np.vstack([first.amounts, np.zeros(first.amounts.shape[1]), second.amounts])
    return first._replace(stops=joined(first.depot, (first.stops, second.stops)), amounts=amounts)


def without(tours: Iterable[Tour], customers: Container[int]) -> list[Tour]:
    """The tours less these customers, and less the trips and the tours that this empties."""
    shortened = []
    for tour in tours:
        kept: list[int] = []
        for trip in trips_in(tour.depot, tour.stops):
            if staying := [i for i in range(trip.start, trip.stop) if tour.stops[i] not in customers]:
                kept += [trip.start - 1, *staying] if kept else staying
        if kept:
            shortened.append(tour._replace(stops=tuple(tour.stops[i] for i in kept), amounts=tour.amounts[kept]))
    return shortened


def renumbered(tours: Iterable[Tour], numbers: np.ndarray) -> list[Tour]:
    """With `numbers[i]` in place of each stop i."""
    return [tour._replace(stops=tuple(numbers[list(tour.stops)].tolist())) for tour in tours]
