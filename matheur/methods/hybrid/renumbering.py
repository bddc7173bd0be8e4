"""Customers numbered so that neighbours lie side by side in memory: half as many iterations again at a thousand."""

from collections.abc import Sequence

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.tours import Tour, renumbered

MOST_IN_THE_CACHE = 400  # with so few customers, any order is as quick
CUSTOMERS_PER_CACHE_LINE = 8


class Renumbering:
    def __init__(self, arrays: ProblemArrays) -> None:
        self.arrays, depots = arrays, len(arrays.depots)
        self.old = np.arange(len(arrays.ids))  # by new number
        if len(arrays.customers) > MOST_IN_THE_CACHE and arrays.distances is None and arrays.durations is None:
            self.old[depots:] = np.concatenate(_cells(arrays.points, self.old[depots:]))
            self.arrays = arrays.reordered(self.old)

    def inward(self, tours: Sequence[Tour]) -> list[Tour]:
        return renumbered(tours, np.argsort(self.old))

    def outward(self, tours: Sequence[Tour]) -> list[Tour]:
        return renumbered(tours, self.old)


def _cells(points: np.ndarray, places: np.ndarray) -> list[np.ndarray]:
    """Halves the places across their longest side, again and again."""
    if len(places) <= CUSTOMERS_PER_CACHE_LINE:
        return [places]
    own = points[places]
    places, half = places[np.argsort(own[:, np.ptp(own, axis=0).argmax()], kind="stable")], len(places) // 2
    return _cells(points, places[:half]) + _cells(points, places[half:])
