"""What a vehicle carries along a route, by measure."""

from typing import Any, NamedTuple

import numpy as np


class Loads(NamedTuple):
    """The last axis is by measure: first the quantity, then each measure that orders have and vehicles limit."""

    names: tuple[str, ...]  # the quantity has none
    delivered: np.ndarray  # by place, for the whole order
    collected: np.ndarray
    capacity: np.ndarray  # by vehicle type
    max_load: np.ndarray  # that, as plans may use it

    @property
    def is_plain(self) -> bool:
        """Whether a route's load is just the sum of the quantities that it delivers."""
        return len(self.names) == 1 and not self.collected.any()

    def peak(self, stops: Any, quantities: np.ndarray | None = None) -> np.ndarray:
        """The most that a route has aboard, if it delivers these quantities, or else whole orders."""
        delivered = self.delivered[list(stops)]
        if quantities is not None:
            delivered = delivered * shares(quantities, delivered[:, 0])[:, None]
        return aboard(delivered, self.collected[list(stops)]).max(axis=0)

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
        return (np.maximum(self.delivered[places], self.collected[places]) <= self.max_load[vehicles]).all(axis=-1)


def shares(quantities: np.ndarray, ordered: np.ndarray) -> np.ndarray:
    """Of their orders. An order without a quantity comes whole."""
    return np.divide(quantities, ordered, out=np.ones(len(ordered)), where=ordered > 0)


def aboard(delivered: np.ndarray, collected: np.ndarray) -> np.ndarray:
    """By leg, from what is delivered and collected at each stop."""
    loads = np.zeros((len(delivered) + 1, *delivered.shape[1:]))
    loads[:-1] += np.cumsum(delivered[::-1], axis=0)[::-1]
    loads[1:] += np.cumsum(collected, axis=0)
    return loads
