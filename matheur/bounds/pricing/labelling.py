"""Growing the labels of one side, and joining the two sides. Both return to Python after a given amount of work."""

from math import inf

from matheur.bounds.pricing.label_queue import discard, enqueue, has_waiting, pop
from matheur.bounds.pricing.labels import (
    Label,
    bucket,
    completes,
    drive,
    extend_ng_memory,
    joined_cost,
    may_complete,
    penalty,
    start_at_depot,
    visit,
)
from matheur.bounds.pricing.state import BUCKETS, MEMORIES, NONE, SLICES, Pricing, Side
from matheur.kernels.compiler import entry, inlined, kernel


@entry
def grow(pricing: Pricing, side: Side, other: Side, work: int) -> int:
    """Begins anew if there are no labels. Returns the work that was left over, which is positive only at the end."""
    places = len(side.counts)
    if side.label_count == 0:
        _begin(pricing, side)
    while work > 0 and has_waiting(side):
        index = pop(side)
        label = side.labels[index]
        side.reached, work = label.main, work - 16
        if _is_dominated(pricing, side, label):
            discard(side, index)
            continue
        if side.label_count + places >= len(side.labels) or side.counts[label.place] == len(side.labels) // places:
            side.overflowed = True
            return 1
        _settle(pricing, side, label)
        work -= _extend(pricing, side, other, index)
    if has_waiting(side):
        return 0
    side.reached = side.reach
    return max(1, work)


@kernel
def _begin(pricing: Pricing, side: Side) -> None:
    for place in range(len(side.counts)):
        side.counts[place], side.dominated_from[place] = 0, inf
        for column in range(BUCKETS + 1):
            side.least[place, column] = inf
        for ng_memory in range(1 if pricing.heuristic else MEMORIES):
            known = side.by_memory[place * MEMORIES + ng_memory]
            known.maybe, known.surely, known.waiting = inf, inf, NONE
    start_at_depot(pricing, side, side.labels[0])
    for at in range(SLICES + 1):
        side.queues[at] = NONE
    side.heap_count, side.slice, side.overflowed = 0, 0, False
    side.spare, side.label_count, side.discarded = 0, 1, NONE
    enqueue(pricing, side, pricing.depot * MEMORIES)


@inlined
def _extend(pricing: Pricing, side: Side, other: Side, index: int) -> int:
    label, work = side.labels[index], len(side.counts) // 8
    for target in range(pricing.first_customer, len(side.counts)):
        if label.cost + side.costs[label.place, target] >= side.dominated_from[target]:
            continue
        new = side.labels[side.spare]
        if not drive(pricing, side, label, target, new) or new.main > side.reach:
            continue
        prunable = pricing.ceiling < inf and pricing.main_end - new.main < other.reached
        if prunable and not may_complete(pricing, other, new, target, pricing.ceiling):
            continue
        extend_ng_memory(pricing, label, target, new)
        work += 2
        cell = target * MEMORIES + _first_bits(pricing, new)
        known = side.by_memory[cell]
        if new.cost >= known.surely or (prunable and not completes(pricing, other, new)):
            continue
        visit(pricing, new)
        if known.waiting != NONE and known.waiting != side.spare:
            rival = side.labels[known.waiting]  # it may have been overwritten since
            ahead = (
                rival.place == target and rival.main <= new.main and rival.cost <= new.cost + pricing.dominance_slack
            )
            if ahead and _dominates(pricing, rival, new):
                continue
        work += 8 + side.counts[target] // 16 * (new.cost >= known.maybe)
        if not _is_dominated(pricing, side, new):
            new.parent, known.waiting = index, side.spare
            enqueue(pricing, side, cell)
    return work


@inlined
def _first_bits(pricing: Pricing, label: Label) -> int:
    return 0 if pricing.heuristic else label.ng_memory >> 1 & (MEMORIES - 1)


@inlined
def _dominates(pricing: Pricing, old: Label, new: Label) -> bool:
    """Given that it costs no more, and has no more of the main resource."""
    if (old.ng_memory & ~new.ng_memory and not pricing.heuristic) or old.second > new.second or old.third > new.third:
        return False
    lead = new.cost + pricing.dominance_slack - old.cost
    return pricing.heuristic or penalty(pricing, old.odd_low & ~new.odd_low, old.odd_high & ~new.odd_high, lead) <= lead


@inlined
def _is_dominated(pricing: Pricing, side: Side, new: Label) -> bool:
    """Settled labels have no more of the main resource than any that come after them."""
    known, place = side.by_memory[new.place * MEMORIES + _first_bits(pricing, new)], new.place
    if new.cost < known.maybe or new.cost >= known.surely:
        return new.cost >= known.surely
    low, high = 0, side.counts[place]
    while high - low > 4:  # those cheaper than `maybe` remember too much
        middle = (low + high) >> 1
        low, high = (middle, high) if side.settled[place, middle].cost >= known.maybe else (low, middle)
    for i in range(high - 1, -1, -1):
        if side.settled[place, i].cost > new.cost + pricing.dominance_slack:
            break
        if _dominates(pricing, side.settled[place, i], new):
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
    cost, surely, own = label.cost - pricing.dominance_slack, inf, _first_bits(pricing, label)
    if not pricing.uses_second and not pricing.uses_third and (label.ng_memory < 2 * MEMORIES or pricing.heuristic):
        surely = cost + (0.0 if pricing.heuristic else penalty(pricing, label.odd_low, label.odd_high, inf))
    ng_memory = own
    while ng_memory < (1 if pricing.heuristic else MEMORIES):  # through all that hold its own
        known = side.by_memory[place * MEMORIES + ng_memory]
        known.maybe, known.surely = min(known.maybe, cost), min(known.surely, surely)
        ng_memory = (ng_memory + 1) | own
    side.dominated_from[place] = side.by_memory[place * MEMORIES].surely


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
        extend_ng_memory(pricing, label, target, new)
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
        rest, ceiling = other.settled[new.place, i], max(found.cost, pricing.least_ratio * new.main)
        if new.cost + rest.cost >= ceiling:
            break
        cost, work = joined_cost(pricing, new, rest, ceiling), work + 1
        if cost < ceiling:
            pricing.least_ratio = min(pricing.least_ratio, cost / max(new.main + rest.main, 1e-300))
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
