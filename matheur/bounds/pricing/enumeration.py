"""Route enumeration: every route below the ceiling. The backward labels tell which paths can get there."""

from math import inf
from typing import Any

from matheur.bounds.pricing.labels import (
    completes,
    drive,
    extend_memory,
    list_arcs,
    may_complete,
    start_at_depot,
    visit,
)
from matheur.bounds.pricing.state import MOST_NG_SIZE, NONE, Enumeration, Label, Pricing, Side
from matheur.bounds.pricing.timing import is_as_timely, is_full, serve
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
        if enumeration.count >= enumeration.most_labels or enumeration.routes > enumeration.most_routes:
            return TOO_MANY
        enumeration.cursor += 1
        if index == 0 or (enumeration.labels[index].place != pricing.depot and not enumeration.notes[index].dominated):
            work -= _extend(pricing, side, other, enumeration, index)
    return max(1, work)


@kernel
def _begin(pricing: Pricing, side: Side, enumeration: Enumeration) -> None:
    start_at_depot(pricing, side, enumeration.kinks, enumeration.labels[0])
    for place in range(len(side.counts)):
        list_arcs(pricing, side, place, 0)
    for chain in range(len(enumeration.chains)):
        enumeration.chains[chain] = NONE
    enumeration.count, enumeration.cursor, enumeration.routes = 1, 0, 0


@inlined
def _has_visited(enumeration: Enumeration, index: int, place: int) -> bool:
    return enumeration.visited[index, place >> 6] >> (place & 63) & 1 == 1


@inlined
def _extend(pricing: Pricing, side: Side, other: Side, enumeration: Enumeration, index: int) -> int:
    count = side.arc_counts[enumeration.labels[index].place].all
    work = count // 4
    for position in range(count):
        arc = side.arcs[enumeration.labels[index].place, position]
        if not _has_visited(enumeration, index, arc.target):
            work += _extend_along(pricing, side, other, enumeration, index, arc)
    return work


@inlined
def _extend_along(pricing: Pricing, side: Side, other: Side, enumeration: Enumeration, index: int, arc: Any) -> int:
    label, new, target = enumeration.labels[index], enumeration.labels[enumeration.count], arc.target
    if not drive(pricing, side, label, target, new) or not may_complete(pricing, other, new, target, pricing.ceiling):
        return 1
    extend_memory(pricing, label, target, new)
    for slot in range(1, MOST_NG_SIZE):
        neighbour = pricing.ng_sets[target, slot]
        if neighbour == NONE:
            break
        new.ng_memory |= int(_has_visited(enumeration, index, neighbour)) << slot
    if completes(pricing, enumeration.kinks, new, other):
        visit(pricing, new)
        new.parent, timing_cost = index, 0.0
        if pricing.timed:
            hours = side.hours[target, arc.window]
            timing_cost = serve(pricing.timetable, enumeration.kinks, new, enumeration.count, hours)
        new.cost += timing_cost
        if new.cost < inf:
            _keep_if_undominated(pricing, enumeration, new, timing_cost)
    return 8 + other.counts[target] // 16


@kernel
def _keep_if_undominated(pricing: Pricing, enumeration: Enumeration, new: Label, timing_cost: float) -> None:
    index, closed, words = enumeration.count, new.place == pricing.depot, (len(enumeration.keys) >> 6) + 1
    note, before = enumeration.notes[index], enumeration.notes[new.parent]
    note.key, note.dominated = before.key + enumeration.keys[new.place], False
    arc = enumeration.labels[new.parent].place, new.place
    note.cost = before.cost + enumeration.plain_costs[arc] + timing_cost
    note.tie_break = before.tie_break + enumeration.tie_breaks[arc]
    note.exact = before.exact and not (pricing.timed and is_full(enumeration.kinks, index))
    for word in range(words):
        enumeration.visited[index, word] = enumeration.visited[new.parent, word]
    enumeration.visited[index, new.place >> 6] |= 1 << (new.place & 63)
    chain = (note.key + new.place) & (len(enumeration.chains) - 1)
    at = enumeration.chains[chain] if enumeration.notes[0].exact else NONE
    while at != NONE:
        old, rival = enumeration.labels[at], enumeration.notes[at]
        alike = old.place == new.place and not rival.dominated
        for word in range(words):
            alike = alike and enumeration.visited[at, word] == enumeration.visited[index, word]
        lead = note.cost - rival.cost + (note.tie_break - rival.tie_break)
        if alike and rival.exact and _is_as_good(pricing, enumeration, old, new, lead):
            return
        if alike and note.exact and _is_as_good(pricing, enumeration, new, old, -lead):
            rival.dominated = True
            enumeration.routes -= closed
        at = rival.next
    note.next, enumeration.chains[chain] = enumeration.chains[chain], index
    enumeration.count += 1
    enumeration.routes += closed


@kernel
def _is_as_good(pricing: Pricing, enumeration: Enumeration, one: Label, other: Label, lead: float) -> bool:
    """Of two paths through the same customers, of which the first is cheaper by the lead."""
    if lead < 0 or one.place == pricing.depot:
        return lead >= 0
    noise = 1 + 1e-14  # of adding the same loads in another order
    if one.main > other.main * noise or one.second > other.second * noise or one.third > other.third * noise:
        return False
    return not pricing.timed or is_as_timely(pricing.timetable, enumeration.kinks, one, other, lead)
