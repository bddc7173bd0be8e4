"""The exact evaluator for many routes at once, as numpy batches. It knows the fields of the papers."""

from functools import cached_property
from math import inf

import numpy as np

from matheur.core.arrays import ProblemArrays


class RouteBatch:
    """The last axis of `stops` holds a sequence of customers. Each entry stands for the route that ends with it."""

    def __init__(self, arrays: ProblemArrays, distances: np.ndarray, stops: np.ndarray) -> None:
        self.arrays, self.distances, self.stops = arrays, distances, stops
        self.first, self.legs = stops[..., :1], (stops[..., :-1], stops[..., 1:])
        self.inner_lengths = running(np.add, distances[self.legs], 0)  # from the first stop to the last

    @cached_property
    def loads(self) -> np.ndarray:
        """With whole orders."""
        return self.arrays.quantity[self.stops].cumsum(axis=-1)

    def lengths(self, depot: int) -> np.ndarray:
        return self.distances[depot, self.first] + self.inner_lengths + self.distances[self.stops, depot]

    def work_times(self, lengths: np.ndarray) -> np.ndarray:
        """The durations, where there are neither windows nor a matrix of durations."""
        return lengths * (1 / self.arrays.speed) + self.arrays.service[self.stops].cumsum(axis=-1)

    def durations(self, depot: int, times: np.ndarray) -> np.ndarray:
        """The least, given the matrix of travel times; infinite for a route that misses a hard window."""
        arrays, stops = self.arrays, self.stops
        work = times[depot, self.first] + running(np.add, times[self.legs] + arrays.service[self.legs[0]], 0)
        soonest = np.maximum(arrays.earliest[depot], np.maximum.accumulate(arrays.hard_earliest[stops] - work, axis=-1))
        latest = arrays.loose.hard_latest[stops] - work
        work = work + arrays.service[stops] + times[stops, depot]
        timely = np.logical_and.accumulate(soonest <= latest, axis=-1) & (soonest <= arrays.loose.latest[depot] - work)
        return np.where(timely, work + np.maximum(0, soonest - np.minimum.accumulate(latest, axis=-1)), inf)

    def excess(self, vehicle: int, lengths: np.ndarray, max_length: float, durations: np.ndarray) -> np.ndarray:
        """By how much each route passes the hard limits on load, length and duration, all added up."""
        limits = self.arrays.loose
        excess = np.maximum(0, self.loads - limits.capacity[vehicle]) + np.maximum(0, lengths - max_length)
        return excess + np.maximum(0, np.where(durations < inf, durations, 0) - limits.hard_duration[vehicle])


def running(operation: np.ufunc, by_leg: np.ndarray, initial: float) -> np.ndarray:
    """By stop: the operation over the legs that come before it."""
    return operation.accumulate(np.concatenate([np.full((*by_leg.shape[:-1], 1), initial), by_leg], axis=-1), axis=-1)
