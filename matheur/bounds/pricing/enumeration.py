"""Route enumeration: every route below the ceiling. The backward labels tell which paths can get there."""

from math import inf

from matheur.bounds.pricing.labels import Label, completes, drive, extend_ng_memory, may_complete, start_at_depot, visit
from matheur.bounds.pricing.state import MOST_NG_SIZE, NONE, Enumeration, Pricing, Side
from matheur.kernels.compiler import entry, inlined, kernel

TOO_MANY = -1


@entry
def enumerate_routes(pricing: Pricing, side: Side, other: Side, enumeration: Enumeration, work: int) -> int:
    """Returns as `grow` does, or TOO_MANY. A route is a label at the depot."""
    if enumeration.count == 0:
        _begin(pricing, side, enumeration)
    while enumeration.cursor < enumeration.count:
        index = enumeration.cursor
        if work <= 0:
            return 0
        if (
            enumeration.count + len(side.counts) >= enumeration.most_labels
            or enumeration.routes > enumeration.most_routes
        ):
            return TOO_MANY
        enumeration.cursor += 1
        if index == 0 or (enumeration.labels[index].place != pricing.depot and not enumeration.notes[index].dominated):
            work -= _extend(pricing, side, other, enumeration, index)
    return max(1, work)


@kernel
def _begin(pricing: Pricing, side: Side, enumeration: Enumeration) -> None:
    start_at_depot(pricing, side, enumeration.labels[0])
    for chain in range(len(enumeration.chains)):
        enumeration.chains[chain] = NONE
    enumeration.count, enumeration.cursor, enumeration.routes = 1, 0, 0


@inlined
def _has_visited(enumeration: Enumeration, index: int, place: int) -> bool:
    return enumeration.visited[index, place >> 6] >> (place & 63) & 1 == 1


@inlined
def _extend(pricing: Pricing, side: Side, other: Side, enumeration: Enumeration, index: int) -> int:
    label, work = enumeration.labels[index], len(side.counts) // 4
    for target in range(len(side.counts)):
        if side.costs[label.place, target] == inf or _has_visited(enumeration, index, target):
            continue
        new = enumeration.labels[enumeration.count]
        if drive(pricing, side, label, target, new) and may_complete(pricing, other, new, target, pricing.ceiling):
            extend_ng_memory(pricing, label, target, new)
            for slot in range(1, MOST_NG_SIZE):
                neighbour = pricing.ng_sets[target, slot]
                if neighbour == NONE:
                    break
                new.ng_memory |= int(_has_visited(enumeration, index, neighbour)) << slot
            work += 8 + other.counts[target] // 16
            if completes(pricing, other, new):
                visit(pricing, new)
                new.parent = index
                _keep_if_undominated(pricing, enumeration, new)
    return work


@kernel
def _keep_if_undominated(pricing: Pricing, enumeration: Enumeration, new: Label) -> None:
    index, closed, words = enumeration.count, new.place == pricing.depot, (len(enumeration.keys) >> 6) + 1
    note, before = enumeration.notes[index], enumeration.notes[new.parent]
    note.key, note.dominated = before.key + enumeration.keys[new.place], False
    note.plain_cost = before.plain_cost + enumeration.plain_costs[enumeration.labels[new.parent].place, new.place]
    for word in range(words):
        enumeration.visited[index, word] = enumeration.visited[new.parent, word]
    enumeration.visited[index, new.place >> 6] |= 1 << (new.place & 63)
    chain = (note.key + new.place) & (len(enumeration.chains) - 1)
    at = enumeration.chains[chain] if enumeration.dominates else NONE
    while at != NONE:
        old, rival = enumeration.labels[at], enumeration.notes[at]
        alike = old.place == new.place and not rival.dominated
        for word in range(words):
            alike = alike and enumeration.visited[at, word] == enumeration.visited[index, word]
        if alike and rival.plain_cost <= note.plain_cost and (closed or _uses_no_more(old, new)):
            return
        if alike and note.plain_cost <= rival.plain_cost and (closed or _uses_no_more(new, old)):
            rival.dominated = True
            enumeration.routes -= closed
        at = rival.next
    note.next, enumeration.chains[chain] = enumeration.chains[chain], index
    enumeration.count += 1
    enumeration.routes += closed


@inlined
def _uses_no_more(one: Label, other: Label) -> bool:
    noise = 1 + 1e-14  # of adding the same loads in another order
    return one.main <= other.main * noise and one.second <= other.second * noise and one.third <= other.third * noise
