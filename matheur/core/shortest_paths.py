"""Shortest ways to and from a depot. Without the triangle inequality they may pass other customers."""

from math import inf

import numpy as np

from matheur.core.arrays import Tables
from matheur.core.run import OutOfTime, Run


def shortest_ways(
    tables: Tables, run: Run, depot: int, backwards: bool, measure: int, toll: np.ndarray, floor: np.ndarray
) -> np.ndarray:
    """The least distance (measure 0) or time (1) to each place, by way of customers only.

    Passing a place costs its `toll`, and no place is reached before its `floor`.
    """
    everyone = np.arange(len(tables.ids))
    least, unsettled = np.full(len(everyone), inf), everyone >= len(tables.depots)
    here, spent = depot, 0.0
    for step in range(1 if tables.is_metric else len(tables.customers)):
        if step % 256 == 255 and run.seconds_left <= 0:
            raise OutOfTime
        legs = (tables.travel(everyone, here) if backwards else tables.travel(here, everyone))[measure]
        least = np.minimum(least, np.maximum(spent + legs, floor))
        here = int(np.argmin(np.where(unsettled, least, inf)))
        if not unsettled[here]:
            break
        unsettled[here], spent = False, least[here] + toll[here]
    least[depot] = 0
    return least


def all_shortest_ways(tables: Tables) -> np.ndarray:
    """Distances between all places, in cubic time."""
    shortest = tables.matrices()[0]
    for via in () if tables.is_metric else tables.customers:
        np.minimum(shortest, shortest[:, via, None] + shortest[via], out=shortest)
    return shortest
