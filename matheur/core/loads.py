"""What a vehicle carries along a route, by measure."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np


class Loads(NamedTuple):
    """The last axis is by measure: first the quantity, then each measure that orders have and vehicles limit."""

    names: tuple[str, ...]  # the quantity has none
    delivered: np.ndarray  # by place, for the whole order
    collected: np.ndarray
    shipped: np.ndarray  # what a shipment adds to the load at its source, and takes off at its customer
    depots: int  # a stop at one of these first places is a reload
    capacity: np.ndarray  # by vehicle type
    max_load: np.ndarray  # that, as plans may use it

    @property
    def is_plain(self) -> bool:
        """Whether a trip's load is just the sum of the quantities that it delivers."""
        return len(self.names) == 1 and not self.collected.any() and not self.shipped.any()

    def peak(self, stops: Any, quantities: np.ndarray | None = None) -> np.ndarray:
        """The most that a route has aboard, if it delivers these quantities, or else whole orders."""
        stops = np.asarray(stops, int)
        delivered = self.delivered[stops]
        if quantities is not None:
            delivered = delivered * shares(quantities, delivered[:, 0])[:, None]
        return aboard(delivered, self.collected[stops] + self.shipped[stops], np.flatnonzero(stops < self.depots)).max(
            axis=0
        )

    def room(self, places: Any, vehicles: Any) -> np.ndarray:
        """The quantity of a place's order that an empty vehicle holds, broadcast like numpy indices."""
        quantity, room = self.delivered[places, 0], self.capacity[vehicles, 0]
        for measure in range(1, len(self.names)):
            size = self.delivered[places, measure]
            with np.errstate(divide="ignore", invalid="ignore"):
                fitting = self.capacity[vehicles, measure] * quantity / size
            room = np.minimum(room, np.where(size * quantity > 0, fitting, np.inf))
        return np.broadcast_arrays(room, quantity)[0]

    def hold_whole(self, places: Any, vehicles: Any) -> np.ndarray:
        """Whether an empty vehicle holds a place's order, and then its pickup. Broadcast likewise."""
        return (self.bulk(places) <= self.max_load[vehicles]).all(axis=-1)

    def bulk(self, places: Any) -> np.ndarray:
        """The most that is aboard for a place's sake."""
        return np.maximum(self.delivered[places] + np.abs(self.shipped[places]), self.collected[places])


def shares(quantities: np.ndarray, ordered: np.ndarray) -> np.ndarray:
    """Of their orders. An order without a quantity comes whole."""
    return np.divide(quantities, ordered, out=np.ones(len(ordered)), where=ordered > 0)


def aboard(delivered: np.ndarray, collected: np.ndarray, reloads: Iterable[int] = ()) -> np.ndarray:
    """By leg, from what is delivered and collected at each stop, and the positions of the reloads among those."""
    loads = np.zeros((len(delivered) + 1, *delivered.shape[1:]))
    for before, end in pairwise([-1, *reloads, len(delivered)]):
        trip = slice(before + 1, end)
        loads[trip] += np.cumsum(delivered[trip][::-1], axis=0)[::-1]
        loads[before + 2 : end + 1] += np.cumsum(collected[trip], axis=0)
    return loads
