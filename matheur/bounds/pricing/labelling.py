"""Growing the labels of one side, in the order of the main resource."""

from math import inf
from typing import Any

from matheur.bounds.pricing.label_queue import discard, enqueue, has_waiting, pop
from matheur.bounds.pricing.labels import (
    bucket,
    completes,
    count_from,
    drive,
    extend_memory,
    list_arcs,
    may_complete,
    penalty,
    start_at_depot,
    visit,
)
from matheur.bounds.pricing.state import BUCKETS, FORECASTS, MEMORIES, NONE, SLICES, Label, Pricing, Side
from matheur.bounds.pricing.timing import is_as_timely, may_be_as_timely, serve
from matheur.kernels.compiler import entry, inlined, kernel

RIVALS = 6  # so many of a place's cheapest labels are asked which arcs a new one can spare


@entry
def grow(pricing: Pricing, side: Side, other: Side, work: int) -> int:
    """Begins anew if there are no labels. Returns the work that was left over, which is positive only at the end."""
    if side.label_count == 0:
        _begin(pricing, side)
    while work > 0 and has_waiting(side):
        index = pop(side)
        label = side.labels[index]
        side.reached, work = label.main, work - 16 - side.comparisons // 4
        side.comparisons = 0
        if _is_dominated(pricing, side, label):
            discard(side, index)
            continue
        is_full = side.label_count + side.arc_counts[label.place].all >= len(side.labels)
        if is_full or side.counts[label.place] == side.most_settled:
            side.overflowed = True
            return 1
        work -= _extend(pricing, side, other, index)
        _settle(pricing, side, index)
    if has_waiting(side):
        return 0
    side.reached = side.reach
    return max(1, work)


@kernel
def _begin(pricing: Pricing, side: Side) -> None:
    for place in range(len(side.counts)):
        side.counts[place] = 0
        list_arcs(pricing, side, place, pricing.first_customer)
        for column in range(FORECASTS + 1):
            side.dominated_from[place, column] = inf
        for column in range(BUCKETS + 1):
            side.least[place, column] = inf
        for ng_memory in range(1 if pricing.heuristic else MEMORIES):
            known = side.by_memory[place * MEMORIES + ng_memory]
            known.maybe, known.surely, known.waiting = inf, inf, NONE
    start_at_depot(pricing, side, side.kinks, side.labels[0])
    for at in range(SLICES + 1):
        side.queues[at] = NONE
    side.heap_count, side.slice, side.overflowed = 0, 0, False
    side.spare, side.label_count, side.discarded = 0, 1, NONE
    enqueue(pricing, side, pricing.depot * MEMORIES)


@inlined
def _extend(pricing: Pricing, side: Side, other: Side, index: int) -> int:
    label, scale = side.labels[index], FORECASTS / pricing.main_end
    first, second, third = _advantages(pricing, side, label)
    count = side.arc_counts[label.place].near if first else side.arc_counts[label.place].all
    work = count // 4
    for position in range(count):
        arc = side.arcs[label.place, position]
        if first and not (arc.shared & first and arc.shared & second and arc.shared & third):
            continue
        stretch = min(FORECASTS, int((label.main + arc.step) * scale))
        if label.cost + arc.cost < side.dominated_from[arc.target, stretch]:
            work += _extend_along(pricing, side, other, index, arc)
    return work


@inlined
def _advantages(pricing: Pricing, side: Side, label: Label) -> tuple[int, int, int]:
    """Over up to three labels that would dominate it but for their memories: whom it may visit and they may not.

    It need only go where one of each is still remembered (partial dominance). All are 0 if there is no such label.
    """
    first = second = third = 0
    count = side.counts[label.place]
    for i in range(count - 1, max(-1, count - 1 - RIVALS), -1):
        rival = side.labels[side.settled[label.place, i].label]
        if rival.cost > label.cost or pricing.heuristic:
            break
        if _dominates_but_for_memory(pricing, side, rival, label):
            advantage = rival.ng_memory & ~label.ng_memory
            if not first:
                first = second = third = advantage
            elif second == first:
                second = advantage
            elif advantage != first and advantage != second:
                third = advantage
    return first, second, third


@inlined
def _extend_along(pricing: Pricing, side: Side, other: Side, index: int, arc: Any) -> int:
    label, new, target = side.labels[index], side.labels[side.spare], arc.target
    if not drive(pricing, side, label, target, new) or new.main > side.reach:
        return 1
    prunable = pricing.ceiling < inf and pricing.main_end - new.main < other.reached
    if prunable and not may_complete(pricing, other, new, target, pricing.ceiling):
        return 1
    extend_memory(pricing, label, target, new)
    cell = target * MEMORIES + _first_bits(pricing, new)
    known = side.by_memory[cell]
    if new.cost >= known.surely or (prunable and not completes(pricing, side.kinks, new, other)):
        return 2
    visit(pricing, new)
    if pricing.timed:
        new.cost += serve(pricing.timetable, side.kinks, new, side.spare, side.hours[target, arc.window])
    if new.cost == inf:
        return 4
    if known.waiting != NONE and known.waiting != side.spare:
        rival = side.labels[known.waiting]  # it may have been overwritten since
        ahead = rival.place == target and rival.main <= new.main and rival.cost <= new.cost + pricing.dominance_slack
        if ahead and _remembers_no_more(pricing, rival, new) and _dominates_but_for_memory(pricing, side, rival, new):
            return 4
    if not _is_dominated(pricing, side, new):
        new.parent, known.waiting = index, side.spare
        if new.ng_memory == 1 or pricing.heuristic:
            _forecast(pricing, side, new)
        enqueue(pricing, side, cell)
    return 10


@inlined
def _sure_cost(pricing: Pricing, label: Label) -> float:
    """From which on it dominates the labels that come after it, and remember as much."""
    if pricing.uses_second or pricing.uses_third or pricing.timed:
        return inf
    penalties = 0.0 if pricing.heuristic else penalty(pricing, label.place, label.odd_low, label.odd_high, inf)
    return label.cost - pricing.dominance_slack + penalties


@inlined
def _forecast(pricing: Pricing, side: Side, new: Label) -> None:
    """A label that remembers nobody spares others from being made, long before its turn comes."""
    cost, first = _sure_cost(pricing, new), int(new.main * (FORECASTS / pricing.main_end)) + 1
    if first <= FORECASTS and cost < side.dominated_from[new.place, first]:
        for column in range(first, FORECASTS + 1):
            side.dominated_from[new.place, column] = min(cost, side.dominated_from[new.place, column])


@inlined
def _first_bits(pricing: Pricing, label: Label) -> int:
    return 0 if pricing.heuristic else label.ng_memory >> 1 & (MEMORIES - 1)


@inlined
def _remembers_no_more(pricing: Pricing, old: Label, new: Label) -> bool:
    return pricing.heuristic or not old.ng_memory & ~new.ng_memory


@inlined
def _dominates_but_for_memory(pricing: Pricing, side: Side, old: Label, new: Label) -> bool:
    """Given that it costs no more, and has no more of the main resource."""
    if old.second > new.second or old.third > new.third:
        return False
    lead = new.cost + pricing.dominance_slack - old.cost
    if pricing.heuristic:
        return not pricing.timed or pricing.timetable.haste * (old.ready - new.ready) <= lead
    if pricing.timed and not may_be_as_timely(pricing.timetable, old, new, lead):
        return False
    lead -= penalty(pricing, new.place, old.odd_low & ~new.odd_low, old.odd_high & ~new.odd_high, lead)
    return lead >= 0 and (not pricing.timed or is_as_timely(pricing.timetable, side.kinks, old, new, lead))


@kernel
def _is_dominated(pricing: Pricing, side: Side, new: Label) -> bool:
    """Settled labels have no more of the main resource than any that come after them."""
    known, place = side.by_memory[new.place * MEMORIES + _first_bits(pricing, new)], new.place
    if new.cost < known.maybe or new.cost >= known.surely:
        return new.cost >= known.surely
    for i in range(count_from(side, place, known.maybe) - 1, -1, -1):  # the cheaper ones remember too much
        old = side.settled[place, i]
        if old.cost > new.cost + pricing.dominance_slack:
            break
        side.comparisons += 1
        rival = side.labels[old.label]
        if _remembers_no_more(pricing, old, new) and _dominates_but_for_memory(pricing, side, rival, new):
            return True
    return False


@kernel
def _settle(pricing: Pricing, side: Side, index: int) -> None:
    label = side.labels[index]
    place = label.place
    at = side.counts[place]
    while at and side.settled[place, at - 1].cost < label.cost:
        side.settled[place, at] = side.settled[place, at - 1]
        at -= 1
    kept = side.settled[place, at]
    kept.cost, kept.main, kept.ng_memory, kept.label = label.cost, label.main, label.ng_memory, index
    side.counts[place] += 1
    for column in range(bucket(pricing, label.main), BUCKETS + 1):
        if side.least[place, column] <= label.cost:
            break
        side.least[place, column] = label.cost
    cost, own = label.cost - pricing.dominance_slack, _first_bits(pricing, label)
    surely = _sure_cost(pricing, label) if label.ng_memory < 2 * MEMORIES or pricing.heuristic else inf
    ng_memory, known = own, side.by_memory[place * MEMORIES + own]
    if known.maybe <= cost and known.surely <= surely:
        return
    while ng_memory < (1 if pricing.heuristic else MEMORIES):  # through all that hold its own
        known = side.by_memory[place * MEMORIES + ng_memory]
        known.maybe, known.surely = min(known.maybe, cost), min(known.surely, surely)
        ng_memory = (ng_memory + 1) | own
