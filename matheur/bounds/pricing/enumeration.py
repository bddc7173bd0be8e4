"""Listing every route below the ceiling, shortest paths first. The backward labels tell which paths can get there."""

from math import inf

from matheur.bounds.pricing.labels import Label, completes, drive, may_complete, recall, start_at_depot, visit
from matheur.bounds.pricing.state import MOST_NEIGHBOURS, NONE, Listing, Pricing, Side
from matheur.kernels.compiler import entry, inlined, kernel

TOO_MANY = -1


@entry
def enumerate_routes(pricing: Pricing, side: Side, other: Side, listing: Listing, work: int) -> int:
    """Returns as `grow` does, or TOO_MANY. A route is a label at the depot."""
    if listing.count == 0:
        _begin(pricing, side, listing)
    while listing.cursor < listing.count:
        index = listing.cursor
        if work <= 0:
            return 0
        if listing.count + len(side.counts) >= listing.most_labels or listing.routes > listing.most_routes:
            return TOO_MANY
        listing.cursor += 1
        if index == 0 or (listing.labels[index].place != pricing.depot and not listing.notes[index].dominated):
            work -= _extend(pricing, side, other, listing, index)
    return max(1, work)


@kernel
def _begin(pricing: Pricing, side: Side, listing: Listing) -> None:
    start_at_depot(pricing, side, listing.labels[0])
    for chain in range(len(listing.chains)):
        listing.chains[chain] = NONE
    listing.count, listing.cursor, listing.routes = 1, 0, 0


@inlined
def _has_visited(listing: Listing, index: int, place: int) -> bool:
    return listing.visited[index, place >> 6] >> (place & 63) & 1 == 1


@inlined
def _extend(pricing: Pricing, side: Side, other: Side, listing: Listing, index: int) -> int:
    label, work = listing.labels[index], len(side.counts) // 4
    for target in range(len(side.counts)):
        if side.costs[label.place, target] == inf or _has_visited(listing, index, target):
            continue
        new = listing.labels[listing.count]
        if drive(pricing, side, label, target, new) and may_complete(pricing, other, new, target, pricing.ceiling):
            recall(pricing, label, target, new)
            for slot in range(1, MOST_NEIGHBOURS):
                neighbour = pricing.neighbours[target, slot]
                if neighbour == NONE:
                    break
                new.memory |= int(_has_visited(listing, index, neighbour)) << slot
            work += 8 + other.counts[target] // 16
            if completes(pricing, other, new):
                visit(pricing, new)
                new.parent = index
                _keep_if_undominated(pricing, listing, new)
    return work


@kernel
def _keep_if_undominated(pricing: Pricing, listing: Listing, new: Label) -> None:
    index, closed, words = listing.count, new.place == pricing.depot, (len(listing.keys) >> 6) + 1
    note, before = listing.notes[index], listing.notes[new.parent]
    note.key, note.dominated = before.key + listing.keys[new.place], False
    note.plain_cost = before.plain_cost + listing.plain_costs[listing.labels[new.parent].place, new.place]
    for word in range(words):
        listing.visited[index, word] = listing.visited[new.parent, word]
    listing.visited[index, new.place >> 6] |= 1 << (new.place & 63)
    chain = (note.key + new.place) & (len(listing.chains) - 1)
    at = listing.chains[chain] if listing.dominates else NONE
    while at != NONE:
        old, rival = listing.labels[at], listing.notes[at]
        alike = old.place == new.place and not rival.dominated
        for word in range(words):
            alike = alike and listing.visited[at, word] == listing.visited[index, word]
        if alike and rival.plain_cost <= note.plain_cost and (closed or _uses_no_more(old, new)):
            return
        if alike and note.plain_cost <= rival.plain_cost and (closed or _uses_no_more(new, old)):
            rival.dominated = True
            listing.routes -= closed
        at = rival.next
    note.next, listing.chains[chain] = listing.chains[chain], index
    listing.count += 1
    listing.routes += closed


@inlined
def _uses_no_more(one: Label, other: Label) -> bool:
    noise = 1 + 1e-14  # of adding the same loads in another order
    return one.main <= other.main * noise and one.second <= other.second * noise and one.third <= other.third * noise
