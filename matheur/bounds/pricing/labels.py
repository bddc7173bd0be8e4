"""One label: a path from the depot, with its reduced cost, its resources, and what it remembers.

`ng_memory` has a bit for each neighbour of the last place that may not be visited again yet. `odd_low` and `odd_high`
have one for each subset row whose members the path has met an odd number of times.
"""

from math import inf
from typing import Any

from matheur.bounds.pricing.kinks import Kinks
from matheur.bounds.pricing.state import BUCKETS, MOST_NG_SIZE, NONE, Label, Pricing, Side
from matheur.bounds.pricing.timing import cost_of_joining, depart
from matheur.kernels.compiler import inlined, kernel, trailing_zeros


@kernel
def list_arcs(pricing: Pricing, side: Side, place: int, first_target: int) -> None:
    near = count = 0
    for target in range(first_target, len(side.counts)):
        if side.costs[place, target] == inf:
            continue
        shared = 0
        for slot in range(1, MOST_NG_SIZE):
            neighbour = pricing.ng_sets[place, slot]
            if neighbour == NONE:
                break
            shared |= int(pricing.slots[target, neighbour] != NONE) << slot
        for window in range(pricing.timetable.window_counts[target]):
            arc = side.arcs[place, count]
            if shared:
                side.arcs[place, count] = side.arcs[place, near]
                arc, near = side.arcs[place, near], near + 1
            arc.cost, arc.step = side.costs[place, target], side.steps[place, target].main
            arc.target, arc.window, arc.shared, count = target, window, shared, count + 1
    side.arc_counts[place].near, side.arc_counts[place].all = near, count


@inlined
def drive(pricing: Pricing, side: Side, label: Label, target: int, new: Label) -> bool:
    """Gives `new` the cost and resources on reaching the target. False if it cannot be reached."""
    step, window = side.steps[label.place, target], side.windows[target]
    new.main = max(window.main_low, label.main + step.main)
    slot = pricing.slots[label.place, target]
    if new.main > window.main_high or (slot != NONE and label.ng_memory >> slot & 1):
        return False
    new.cost, new.second, new.third = label.cost + side.costs[label.place, target], 0.0, 0.0
    if pricing.timed:
        new.work, new.duration_cost, new.timing = label.work + step.work, label.duration_cost, label.timing
    if pricing.uses_second:
        new.second = max(window.second_low, label.second + step.second)
    if pricing.uses_third:
        new.third = max(window.third_low, label.third + step.third)
    return (new.second <= window.second_high or not pricing.uses_second) and (
        new.third <= window.third_high or not pricing.uses_third
    )


@inlined
def extend_memory(pricing: Pricing, label: Label, target: int, new: Label) -> None:
    """Gives `new` what it remembers on the doorstep of the target."""
    ng_memory, left = 0, label.ng_memory
    while left:
        slot = pricing.slots[target, pricing.ng_sets[label.place, trailing_zeros(left)]]
        if slot != NONE:
            ng_memory |= 1 << slot
        left &= left - 1
    arc = label.place * len(pricing.members) + target
    new.odd_low, new.odd_high = label.odd_low & pricing.memories[arc, 0], label.odd_high & pricing.memories[arc, 1]
    new.ng_memory, new.place = ng_memory, target


@inlined
def visit(pricing: Pricing, new: Label) -> None:
    low, high = pricing.members[new.place, 0], pricing.members[new.place, 1]
    new.cost += penalty(pricing, new.place, new.odd_low & low, new.odd_high & high, inf)
    new.ng_memory, new.odd_low, new.odd_high = new.ng_memory | 1, new.odd_low ^ low, new.odd_high ^ high


@inlined
def penalty(pricing: Pricing, place: int, low: int, high: int, enough: float) -> float:
    """Of these subset rows together. The sum stops once it is above `enough`."""
    total = 0.0
    while low and total <= enough:
        total += pricing.penalties[place, trailing_zeros(low)]
        low &= low - 1
    while high and total <= enough:
        total += pricing.penalties[place, 64 + trailing_zeros(high)]
        high &= high - 1
    return total


@inlined
def bucket(pricing: Pricing, main: float) -> int:
    return min(BUCKETS, max(0, int(main / pricing.main_end * BUCKETS)))


@inlined
def may_complete(pricing: Pricing, other: Side, new: Label, target: int, ceiling: float) -> bool:
    return new.cost + other.least[target, bucket(pricing, pricing.main_end - new.main)] < ceiling


@inlined
def joined_cost(pricing: Pricing, kinks: Kinks, new: Label, other: Side, entry: Any, ceiling: float) -> float:
    """Of a label on the doorstep and one from the other side at the same place; infinite if they do not fit."""
    if new.main + entry.main > pricing.main_end or new.ng_memory & entry.ng_memory:
        return inf
    rest = other.labels[entry.label]
    if new.second + rest.second > pricing.second_end or new.third + rest.third > pricing.third_end:
        return inf
    cost = new.cost + rest.cost
    cost += penalty(pricing, new.place, new.odd_low & rest.odd_low, new.odd_high & rest.odd_high, ceiling - cost)
    if pricing.timed and cost < ceiling:
        cost += cost_of_joining(pricing.timetable, kinks, new, other.kinks, rest, ceiling - cost)
    return cost


@inlined
def count_from(side: Side, place: int, cost: float) -> int:
    """How many of the settled labels cost so much or more, or a few more than that."""
    low, high = 0, side.counts[place]
    while high - low > 4:
        middle = (low + high) >> 1
        low, high = (middle, high) if side.settled[place, middle].cost >= cost else (low, middle)
    return high


@inlined
def count_fitting(pricing: Pricing, other: Side, new: Label) -> int:
    """Those of the other side's labels that come after so many use too much of the main resource."""
    return count_from(other, new.place, other.least[new.place, bucket(pricing, pricing.main_end - new.main)])


@kernel
def completes(pricing: Pricing, kinks: Kinks, new: Label, other: Side) -> bool:
    """Whether some route below the ceiling begins with this label, which is on the doorstep."""
    for i in range(count_fitting(pricing, other, new) - 1, -1, -1):
        rest = other.settled[new.place, i]
        if new.cost + rest.cost >= pricing.ceiling:
            break
        if joined_cost(pricing, kinks, new, other, rest, pricing.ceiling) < pricing.ceiling:
            return True
    return False


@inlined
def start_at_depot(pricing: Pricing, side: Side, kinks: Kinks, root: Label) -> None:
    window = side.windows[pricing.depot]
    root.cost, root.main, root.parent, root.place = 0.0, window.main_low, NONE, pricing.depot
    root.second = window.second_low if pricing.uses_second else 0.0
    root.third = window.third_low if pricing.uses_third else 0.0
    root.work = root.duration_cost = root.timing = root.ng_memory = root.odd_low = root.odd_high = 0
    if pricing.timed:
        depart(kinks, side.hours[pricing.depot, 1])
