"""Growing the labels of one side, and joining the two sides. Both return to Python after a given amount of work."""

from math import inf

from matheur.bounds.pricing.labels import (
    Label,
    bucket,
    completes,
    drive,
    joined_cost,
    may_complete,
    penalty,
    recall,
    start_at_depot,
    visit,
)
from matheur.bounds.pricing.state import BUCKETS, NONE, Pricing, Side
from matheur.heuristics.compiler import entry, inlined, kernel


@entry
def grow(pricing: Pricing, side: Side, other: Side, work: int) -> int:
    """Begins anew if there are no labels. Returns the work that was left over, which is positive only at the end."""
    places = len(side.counts)
    if side.label_count == 0:
        _begin(pricing, side)
    while side.heap_count and work > 0:
        index = _pop(side)
        label = side.labels[index]
        side.reached, work = label.main, work - 8 - side.counts[label.place] // 8
        if _is_dominated(pricing, side, label):
            continue
        if side.label_count + places >= len(side.labels) or side.counts[label.place] == len(side.labels) // places:
            side.overflowed = True
            return 1
        _settle(pricing, side, label)
        work -= _extend(pricing, side, other, index)
    if side.heap_count:
        return 0
    side.reached = side.reach
    return max(1, work)


@kernel
def _begin(pricing: Pricing, side: Side) -> None:
    for place in range(len(side.counts)):
        side.counts[place], side.unburdened[place] = 0, inf
        for column in range(BUCKETS + 1):
            side.least[place, column] = inf
    start_at_depot(pricing, side, side.labels[0])
    side.heap_count, side.overflowed = 0, False
    _push(side)


@inlined
def _extend(pricing: Pricing, side: Side, other: Side, index: int) -> int:
    label, work = side.labels[index], len(side.counts) // 8
    for target in range(pricing.first_customer, len(side.counts)):
        if label.cost + side.costs[label.place, target] >= side.unburdened[target]:
            continue
        new = side.labels[side.label_count]
        if not drive(pricing, side, label, target, new) or new.main > side.reach:
            continue
        prunable = pricing.ceiling < inf and pricing.main_end - new.main < other.reached
        if prunable and not may_complete(pricing, other, new, target, pricing.ceiling):
            continue
        recall(pricing, label, target, new)
        work += 2 + side.counts[target] // 16
        if prunable and not completes(pricing, other, new):
            continue
        visit(pricing, new)
        if not _is_dominated(pricing, side, new):
            new.parent = index
            _push(side)
    return work


@inlined
def _is_dominated(pricing: Pricing, side: Side, new: Label) -> bool:
    """Settled labels have no more of the main resource than any that come after them."""
    for i in range(side.counts[new.place] - 1, -1, -1):
        old = side.settled[new.place, i]
        lead = new.cost - old.cost
        if lead < 0:
            break
        if (old.memory & ~new.memory and not pricing.rough) or old.second > new.second or old.third > new.third:
            continue
        if pricing.rough or penalty(pricing, old.odd_low & ~new.odd_low, old.odd_high & ~new.odd_high, lead) <= lead:
            return True
    return False


@inlined
def _settle(pricing: Pricing, side: Side, label: Label) -> None:
    place = label.place
    at = side.counts[place]
    while at and side.settled[place, at - 1].cost < label.cost:
        side.settled[place, at] = side.settled[place, at - 1]
        at -= 1
    side.settled[place, at] = label
    side.counts[place] += 1
    for column in range(bucket(pricing, label.main), BUCKETS + 1):
        if side.least[place, column] <= label.cost:
            break
        side.least[place, column] = label.cost
    if not pricing.uses_second and not pricing.uses_third and (label.memory == 1 or pricing.rough):
        burden = 0.0 if pricing.rough else penalty(pricing, label.odd_low, label.odd_high, inf)
        side.unburdened[place] = min(side.unburdened[place], label.cost + burden)


@inlined
def _comes_first(main: float, cost: float, other: Label) -> bool:
    return main < other.main or (main == other.main and cost < other.cost)


@kernel
def _push(side: Side) -> None:
    """Keeps the label that was written behind the last one."""
    new, at = side.labels[side.label_count], side.heap_count
    while at and _comes_first(new.main, new.cost, side.heap[(at - 1) >> 1]):
        side.heap[at] = side.heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    side.heap[at].main, side.heap[at].cost, side.heap[at].label = new.main, new.cost, side.label_count
    side.heap_count += 1
    side.label_count += 1


@kernel
def _pop(side: Side) -> int:
    heap = side.heap
    side.heap_count -= 1
    top, last, at = heap[0].label, heap[side.heap_count], 0
    while 2 * at + 1 < side.heap_count:
        child = 2 * at + 1
        child += child + 1 < side.heap_count and _comes_first(heap[child + 1].main, heap[child + 1].cost, heap[child])
        if not _comes_first(heap[child].main, heap[child].cost, last):
            break
        heap[at] = heap[child]
        at = child
    if side.heap_count:
        heap[at] = last
    return top


@entry
def join(pricing: Pricing, side: Side, other: Side, work: int) -> int:
    """Goes through the places from the cursor on, and returns as `grow` does.

    With an infinite ceiling it finds routes of negative cost, each at the arc where it passes the side's reach.
    Otherwise both sides are grown to the end, and it marks the arcs of the routes below the ceiling.
    """
    new = side.labels[side.label_count]
    while pricing.cursor < len(side.counts):
        if work <= 0:
            return 0
        place = pricing.cursor
        pricing.found[place].cost, pricing.found[place].size = 0.0, 0
        for target in range(len(side.counts)):
            pricing.needed[place, target] = False
            if side.costs[place, target] < inf and other.counts[target]:
                work -= _join_at(pricing, side, other, place, target, new)
        pricing.cursor += 1
    return max(1, work)


@inlined
def _join_at(pricing: Pricing, side: Side, other: Side, place: int, target: int, new: Label) -> int:
    marking, work = pricing.ceiling < inf, 1
    ceiling = pricing.ceiling if marking else 0.0
    for i in range(side.counts[place] - 1, -1, -1):
        label = side.settled[place, i]
        if label.cost + side.costs[place, target] + other.least[target, BUCKETS] >= ceiling:
            break
        work += 1
        if not drive(pricing, side, label, target, new) or not may_complete(pricing, other, new, target, ceiling):
            continue
        recall(pricing, label, target, new)
        if marking and completes(pricing, other, new):
            pricing.needed[place, target] = True
            break
        if not marking and (new.main > side.reach or target == pricing.depot):
            work += _seek_best(pricing, side, other, label, new)
    return work


@inlined
def _seek_best(pricing: Pricing, side: Side, other: Side, label: Label, new: Label) -> int:
    found, work = pricing.found[label.place], 0
    for i in range(other.counts[new.place] - 1, -1, -1):
        rest, ceiling = other.settled[new.place, i], max(found.cost, pricing.steepest * new.main)
        if new.cost + rest.cost >= ceiling:
            break
        cost, work = joined_cost(pricing, new, rest, ceiling), work + 1
        if cost < ceiling:
            pricing.steepest = min(pricing.steepest, cost / max(new.main + rest.main, 1e-300))
            if cost < found.cost:
                found.cost, found.size = cost, _write_path(pricing, side, other, label, rest)
    return work // 8


@kernel
def _write_path(pricing: Pricing, side: Side, other: Side, label: Label, rest: Label) -> int:
    """Returns the number of stops, or 0 if they do not fit in."""
    row, size, first_half = label.place, _depth(side, label) + _depth(other, rest), _depth(side, label)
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
