"""Convex functions that fall to zero: the sum of `slope * max(0, at - x)` over a row of kinks.

A row is sorted with the highest kink first. It ends with a wall, which is a kink of infinite slope.
"""

from math import inf
from typing import Any

from matheur.kernels.compiler import inlined, kernel

MOST_KINKS = 12
NOISE = 1e-12  # relative

Kinks = Any


@inlined
def wall_of(kinks: Kinks, row: int) -> int:
    wall = 0
    while kinks[row, wall].slope < inf:
        wall += 1
    return wall


@kernel
def add_kink(kinks: Kinks, row: int, at: float, slope: float) -> None:
    """A full row loses the kink next to its wall, which only lowers the function."""
    wall = wall_of(kinks, row)
    if slope <= 0 or at <= kinks[row, wall].at:
        return
    position = 0
    while kinks[row, position].at > at:
        position += 1
    if slope < inf:
        if wall == MOST_KINKS - 1:
            if position == wall:
                return
            wall -= 1
            kinks[row, wall] = kinks[row, wall + 1]
        for moved in range(wall, position - 1, -1):
            kinks[row, moved + 1] = kinks[row, moved]
    kinks[row, position].at, kinks[row, position].slope = at, slope


@kernel
def copy_row(kinks: Kinks, row: int, first: int, copies: Kinks, copy: int) -> None:
    """Without the kinks before the first."""
    for position in range(first, MOST_KINKS):
        kink, copied = kinks[row, position], copies[copy, position - first]
        copied.at, copied.slope = kink.at, kink.slope
        if copied.slope == inf:
            break


@kernel
def least_sum(ones: Kinks, one: int, others: Kinks, other: int, room: float, low: float, high: float) -> float:
    """The least of one(x) + other(y) with x + y <= room, if only slopes between low and high count."""
    i, j, total, level = 0, 0, 0.0, 0.0
    own_level, other_level = ones[one, 0].slope, others[other, 0].slope
    while level < high:
        overlap = ones[one, i].at + others[other, j].at - room
        if overlap <= 0:
            break
        following = min(own_level, other_level, high)
        total += overlap * max(0.0, following - max(level, low))
        level = following
        if own_level == level < high:
            i += 1
            own_level += ones[one, i].slope
        if other_level == level < high:
            j += 1
            other_level += others[other, j].slope
    return total


@kernel
def greatest_excess(kinks: Kinks, one: int, offset: float, other: int, depth: int) -> float:
    """Of one(x - offset) over other(x), down to so many of the other's kinks."""
    i, j, greatest, excess, slope, last = 0, 0, 0.0, 0.0, 0.0, 0.0
    while True:
        own, rival = kinks[one, i], kinks[other, j]
        at = max(own.at + offset, rival.at)
        excess += slope * (last - at)
        greatest, last = max(greatest, excess), at
        if at - rival.at > NOISE * abs(at):
            if own.slope == inf:
                return inf
            slope, i = slope + own.slope, i + 1
        else:
            slope, j = slope - rival.slope, j + 1
            if rival.slope == inf or j == depth:
                return greatest
