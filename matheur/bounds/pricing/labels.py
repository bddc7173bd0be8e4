"""One label: a path from the depot, with its reduced cost, its resources, and what it remembers.

`ng_memory` has a bit for each neighbour of the last place that may not be visited again yet. `odd_low` and `odd_high`
have one for each subset row whose members the path has met an odd number of times.
"""

from math import inf
from typing import Any

from matheur.bounds.pricing.state import BUCKETS, NONE, Pricing, Side
from matheur.kernels.compiler import inlined, trailing_zeros

Label = Any


@inlined
def drive(pricing: Pricing, side: Side, label: Label, target: int, new: Label) -> bool:
    """Gives `new` the cost and resources on reaching the target. False if it cannot be reached."""
    step, window = side.steps[label.place, target], side.windows[target]
    new.main = max(window.main_low, label.main + step.main)
    slot = pricing.slots[label.place, target]
    if new.main > window.main_high or (slot != NONE and label.ng_memory >> slot & 1):
        return False
    new.cost, new.second, new.third = label.cost + side.costs[label.place, target], 0.0, 0.0
    if pricing.uses_second:
        new.second = max(window.second_low, label.second + step.second)
        if new.second > window.second_high:
            new.cost += pricing.second_penalty * (new.second - window.second_high)
            new.second = window.second_high
    if pricing.uses_third:
        new.third = max(window.third_low, label.third + step.third)
    return new.cost < inf and new.third <= window.third_high


@inlined
def extend_ng_memory(pricing: Pricing, label: Label, target: int, new: Label) -> None:
    """Gives `new` what it remembers on the doorstep of the target."""
    ng_memory, left = 0, label.ng_memory
    while left:
        slot = pricing.slots[target, pricing.ng_sets[label.place, trailing_zeros(left)]]
        if slot != NONE:
            ng_memory |= 1 << slot
        left &= left - 1
    new.ng_memory, new.odd_low, new.odd_high, new.place = ng_memory, label.odd_low, label.odd_high, target


@inlined
def visit(pricing: Pricing, new: Label) -> None:
    subsets = pricing.subsets[new.place]
    new.ng_memory |= 1
    new.cost += penalty(pricing, new.odd_low & subsets.member_low, new.odd_high & subsets.member_high, inf)
    new.odd_low = (new.odd_low & subsets.memory_low) ^ subsets.member_low
    new.odd_high = (new.odd_high & subsets.memory_high) ^ subsets.member_high


@inlined
def penalty(pricing: Pricing, low: int, high: int, enough: float) -> float:
    """Of these subset rows together. The sum stops once it is above `enough`."""
    total = 0.0
    while low and total <= enough:
        total += pricing.penalties[trailing_zeros(low)]
        low &= low - 1
    while high and total <= enough:
        total += pricing.penalties[64 + trailing_zeros(high)]
        high &= high - 1
    return total


@inlined
def bucket(pricing: Pricing, main: float) -> int:
    return min(BUCKETS, max(0, int(main / pricing.main_end * BUCKETS)))


@inlined
def may_complete(pricing: Pricing, other: Side, new: Label, target: int, ceiling: float) -> bool:
    return new.cost + other.least[target, bucket(pricing, pricing.main_end - new.main)] < ceiling


@inlined
def joined_cost(pricing: Pricing, new: Label, rest: Label, ceiling: float) -> float:
    """Of a label on the doorstep and one from the other side at the same place; infinite if they do not fit."""
    if (
        new.main + rest.main > pricing.main_end
        or new.ng_memory & rest.ng_memory
        or new.third + rest.third > pricing.third_end
    ):
        return inf
    cost = new.cost + rest.cost
    if new.second + rest.second > pricing.second_end:
        cost += pricing.second_penalty * (new.second + rest.second - pricing.second_end)
    return cost + penalty(pricing, new.odd_low & rest.odd_low, new.odd_high & rest.odd_high, ceiling - cost)


@inlined
def completes(pricing: Pricing, other: Side, new: Label) -> bool:
    """Whether some route below the ceiling begins with this label, which is on the doorstep."""
    for i in range(other.counts[new.place] - 1, -1, -1):
        rest = other.settled[new.place, i]
        if new.cost + rest.cost >= pricing.ceiling:
            break
        if joined_cost(pricing, new, rest, pricing.ceiling) < pricing.ceiling:
            return True
    return False


@inlined
def start_at_depot(pricing: Pricing, side: Side, root: Label) -> None:
    window = side.windows[pricing.depot]
    root.cost, root.main, root.parent, root.place = 0.0, window.main_low, NONE, pricing.depot
    root.second = window.second_low if pricing.uses_second else 0.0
    root.third = root.ng_memory = root.odd_low = root.odd_high = 0
