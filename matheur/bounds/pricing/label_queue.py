"""The labels that wait to be extended. Only those of the nearest slice are sorted, as most never get their turn."""

from matheur.bounds.pricing.state import NONE, SLICES, Label, Pricing, Side
from matheur.kernels.compiler import inlined, kernel


@inlined
def enqueue(pricing: Pricing, side: Side, cell: int) -> None:
    """Keeps the label that was written in the spare place. `cell` is its entry in `by_memory`."""
    index = side.spare
    at = min(SLICES, int(side.labels[index].main / pricing.main_end * SLICES))
    if at <= side.slice:
        _push(side, index)
    else:
        link = side.links[index]
        link.cost, link.cell, link.next, side.queues[at] = side.labels[index].cost, cell, side.queues[at], index
    if side.discarded == NONE:
        side.spare, side.label_count = side.label_count, side.label_count + 1
    else:
        side.spare, side.discarded = side.discarded, side.links[side.discarded].next


@inlined
def discard(side: Side, index: int) -> None:
    side.links[index].next, side.discarded = side.discarded, index


@kernel
def has_waiting(side: Side) -> bool:
    while side.heap_count == 0 and side.slice < SLICES:
        side.slice += 1
        index = side.queues[side.slice]
        while index != NONE:
            link, following = side.links[index], side.links[index].next
            if link.cost < side.by_memory[link.cell].surely:
                _push(side, index)
            else:
                discard(side, index)
            index = following
    return side.heap_count > 0


@inlined
def _comes_first(main: float, cost: float, other: Label) -> bool:
    return main < other.main or (main == other.main and cost < other.cost)


@kernel
def _push(side: Side, index: int) -> None:
    new, at = side.labels[index], side.heap_count
    while at and _comes_first(new.main, new.cost, side.heap[(at - 1) >> 1]):
        side.heap[at] = side.heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    side.heap[at].main, side.heap[at].cost, side.heap[at].label = new.main, new.cost, index
    side.heap_count += 1


@kernel
def pop(side: Side) -> int:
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
