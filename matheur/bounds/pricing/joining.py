"""Joining the labels of the two sides to routes."""

from math import inf

from matheur.bounds.pricing.labels import completes, count_fitting, drive, extend_memory, joined_cost, may_complete
from matheur.bounds.pricing.state import BUCKETS, NONE, ROUTES_PER_PLACE, Label, Pricing, Side
from matheur.kernels.compiler import entry, inlined, kernel


@entry
def join(pricing: Pricing, side: Side, other: Side, work: int) -> int:
    """Goes through the places from the cursor on, and returns as `grow` does.

    With an infinite ceiling it finds routes of negative cost, each at the arc where it passes the side's reach.
    Otherwise both sides are grown to the end, and it marks the arcs of the routes below the ceiling.
    """
    new = side.labels[side.spare]
    while pricing.cursor < len(side.counts):
        if work <= 0:
            return 0
        place = pricing.cursor
        for row in range(place * ROUTES_PER_PLACE, (place + 1) * ROUTES_PER_PLACE):
            pricing.found[row].cost, pricing.found[row].size = 0.0, 0
        for target in range(len(side.counts)):
            pricing.needed[place, target] = False
            if side.costs[place, target] < inf and other.counts[target]:
                work -= _join_at(pricing, side, other, place, target, new)
        pricing.cursor += 1
    return max(1, work)


@inlined
def _join_at(pricing: Pricing, side: Side, other: Side, place: int, target: int, new: Label) -> int:
    marking, work = pricing.ceiling < inf, 1
    ceiling, row = pricing.ceiling if marking else 0.0, _dearest_found(pricing, place)
    for i in range(side.counts[place] - 1, -1, -1):
        label = side.labels[side.settled[place, i].label]
        if label.cost + side.costs[place, target] + other.least[target, BUCKETS] >= ceiling:
            break
        work += 1
        if not drive(pricing, side, label, target, new) or not may_complete(pricing, other, new, target, ceiling):
            continue
        extend_memory(pricing, label, target, new)
        if marking and completes(pricing, side.kinks, new, other):
            pricing.needed[place, target] = True
            break
        if not marking and (new.main > side.reach or target == pricing.depot):
            work += _seek_best(pricing, side, other, label, new, row)
    return work


@inlined
def _dearest_found(pricing: Pricing, place: int) -> int:
    """The row that the next arc competes for, so that no two routes of a place go on alike."""
    dearest = place * ROUTES_PER_PLACE
    for row in range(dearest + 1, dearest + ROUTES_PER_PLACE):
        if pricing.found[row].cost > pricing.found[dearest].cost:
            dearest = row
    return dearest


@inlined
def _seek_best(pricing: Pricing, side: Side, other: Side, label: Label, new: Label, row: int) -> int:
    found, work = pricing.found[row], 0
    for i in range(count_fitting(pricing, other, new) - 1, -1, -1):
        rest, ceiling = other.settled[new.place, i], max(found.cost, pricing.least_ratio * new.main)
        if new.cost + rest.cost >= ceiling:
            break
        cost, work = joined_cost(pricing, side.kinks, new, other, rest, ceiling), work + 1
        if cost < ceiling:
            pricing.least_ratio = min(pricing.least_ratio, cost / max(new.main + rest.main, 1e-300))
            if cost < found.cost:
                found.cost, found.size = cost, _write_path(pricing, side, other, label, other.labels[rest.label], row)
    return work // 8


@kernel
def _write_path(pricing: Pricing, side: Side, other: Side, label: Label, rest: Label, row: int) -> int:
    """Returns the number of stops, or 0 if they do not fit in."""
    size, first_half = _depth(side, label) + _depth(other, rest), _depth(side, label)
    if size > 2 * len(side.counts):
        return 0
    for position in range(first_half - 1, -1, -1):
        pricing.paths[row, position], label = label.place, side.labels[label.parent]
    for position in range(first_half, size):
        pricing.paths[row, position], rest = rest.place, other.labels[rest.parent]
    return size


@kernel
def _depth(side: Side, label: Label) -> int:
    depth = 0
    while label.parent != NONE:
        depth, label = depth + 1, side.labels[label.parent]
    return depth
