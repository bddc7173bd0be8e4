"""The few labels that a place keeps. Where there are too many, two are merged into one that is as good as both.

That makes the labelling a relaxed decision diagram: its work is bounded, and it never misses a route.
"""

from typing import Any, NamedTuple

from matheur.bounds.ascent.state import Side
from matheur.kernels.compiler import inlined

Label = Any


class Path(NamedTuple):
    """A label that is not stored yet."""

    cost: float
    second: float
    memory: int  # the colours of the neighbours that it may not visit next
    parent: int
    level: int


@inlined
def offer(side: Side, place: int, second_low: float, path: Path) -> None:
    size, at = side.front_sizes[place], 0
    while at < size and side.fronts[place, at].cost <= path.cost:
        if _dominates(side.fronts[place, at], path):
            return
        at += 1
    kept = at
    for i in range(at, size):
        if not _dominates(path, side.fronts[place, i]):
            side.fronts[place, kept] = side.fronts[place, i]
            kept += 1
    for i in range(kept, at, -1):
        side.fronts[place, i] = side.fronts[place, i - 1]
    new = side.fronts[place, at]
    new.cost, new.second, new.memory, new.parent, new.level = path
    if not path.memory and path.second <= second_low:
        side.dominated_from[place] = path.cost
    side.front_sizes[place] = min(kept + 1, side.width)
    if kept == side.width:
        _make_room(side, place, second_low, path.level)


@inlined
def _dominates(cheaper: Label, other: Label) -> bool:
    return bool(cheaper.second <= other.second and not cheaper.memory & ~other.memory)


@inlined
def _make_room(side: Side, place: int, second_low: float, level: int) -> None:
    """A label of an earlier level is stored already, and can simply go. Otherwise the two dearest become one."""
    gone = side.width
    while gone >= 0 and side.fronts[place, gone].level == level:
        gone -= 1
    if gone < 0:
        gone, merged = side.width, side.fronts[place, side.width - 1]
        merged.memory, merged.second = 0, second_low
        side.dominated_from[place] = min(side.dominated_from[place], merged.cost)
    for i in range(gone, side.width):
        side.fronts[place, i] = side.fronts[place, i + 1]
