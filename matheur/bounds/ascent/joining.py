"""The cheapest route through each customer, from a label of each side."""

from math import inf

from matheur.bounds.ascent.labelling import levels_left
from matheur.bounds.ascent.state import NOWHERE, Direction, Joined, Side
from matheur.kernels.compiler import entry, inlined, kernel


@entry
def join(direction: Direction, forward: Side, backward: Side, joined: Joined, first_customer: int) -> None:
    for place in range(first_customer, len(direction.stations)):
        cost, ahead, behind = _best_pair(direction, forward, backward, place)
        joined.costs[place], joined.sizes[place] = inf, 0
        if ahead != NOWHERE:
            joined.costs[place] = cost + direction.stations[place].price
            _write_path(forward, backward, joined, place, ahead, behind)


@inlined
def _best_pair(direction: Direction, forward: Side, backward: Side, place: int) -> tuple[float, int, int]:
    station, top = direction.stations[place], forward.level - 1
    best, ahead, behind = forward.ceiling - station.price, NOWHERE, NOWHERE
    i = forward.newest[top, place]
    while i != NOWHERE:
        label = forward.labels[i]
        room = min(top, levels_left(direction, place, label.level))
        j = backward.newest[room, place] if room >= 0 else NOWHERE
        while j != NOWHERE and label.cost + backward.cheapest[room, place] < best:
            rest = backward.labels[j]
            cost, excess = label.cost + rest.cost, label.second + rest.second - station.amount - direction.second_end
            if excess > 0:
                cost += direction.second_penalty * excess
            if cost < best and not label.memory & rest.memory:
                best, ahead, behind = cost, i, j
            j, room = rest.previous, rest.level
        i = label.previous
    return best, ahead, behind


@kernel
def _write_path(forward: Side, backward: Side, joined: Joined, place: int, ahead: int, behind: int) -> None:
    size, at = 0, ahead
    while at != NOWHERE:
        size, at = size + 1, forward.labels[at].parent
    at = ahead
    for position in range(size - 1, -1, -1):
        joined.paths[place, position], at = forward.labels[at].place, forward.labels[at].parent
    at = backward.labels[behind].parent
    while at != NOWHERE:
        joined.paths[place, size], size, at = backward.labels[at].place, size + 1, backward.labels[at].parent
    joined.sizes[place] = size
