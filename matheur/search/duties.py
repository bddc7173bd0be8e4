"""Hands the trips of a first plan to vehicles that can drive several in a day."""

from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import is_drivable
from matheur.core.tours import Tour, followed_by

TRIES = 2  # routes for each trip
MOST_FAILURES = 4  # after which a route counts as full


def chained(arrays: ProblemArrays, trips: Sequence[Tour]) -> list[Tour]:
    """In order of time, each follows a route that has waited long for one. If none fits or is free, it is dropped."""
    tours, free, ready = list[Tour](), arrays.count.copy(), np.maximum(arrays.earliest, arrays.release)
    unfinished: defaultdict[tuple[int, int], deque[tuple[int, int]]] = defaultdict(deque)  # tours, with their failures
    for trip in sorted(trips, key=lambda trip: ready[list(trip.stops)].max()):
        queue, number = unfinished[trip.depot, trip.vehicle], None
        for _ in range(min(TRIES, len(queue))):
            tried, failures = queue.popleft()
            if is_drivable(arrays, *(longer := followed_by(tours[tried], trip))[:3]):
                tours[number := tried] = longer
                break
            if failures + 1 < MOST_FAILURES:
                queue.append((tried, failures + 1))
        if number is None and free[trip.vehicle] >= 1:
            free[trip.vehicle], number = free[trip.vehicle] - 1, len(tours)
            tours.append(trip)
        if number is not None and tours[number].stops.count(trip.depot) + 1 < arrays.max_trips[trip.vehicle]:
            queue.append((number, 0))
    return tours
