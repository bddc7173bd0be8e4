"""Routes as the methods pass them around."""

from collections.abc import Container, Iterable
from typing import NamedTuple

import numpy as np


class Tour(NamedTuple):
    """A route in numbers, without times. `amounts` has a row per stop and a column per product."""

    depot: int
    vehicle: int
    stops: tuple[int, ...]
    amounts: np.ndarray

    @property
    def shipment(self) -> np.ndarray:
        """What it draws from its depot's supply: each product, then all together."""
        return np.append(self.amounts.sum(axis=0), self.amounts.sum())


def without(tours: Iterable[Tour], customers: Container[int]) -> list[Tour]:
    """The tours less these customers, and less the tours that this empties."""
    shortened = []
    for tour in tours:
        if kept := [i for i, stop in enumerate(tour.stops) if stop not in customers]:
            shortened.append(tour._replace(stops=tuple(tour.stops[i] for i in kept), amounts=tour.amounts[kept]))
    return shortened


def renumbered(tours: Iterable[Tour], numbers: np.ndarray) -> list[Tour]:
    """With `numbers[i]` in place of each stop i."""
    return [tour._replace(stops=tuple(numbers[list(tour.stops)].tolist())) for tour in tours]
