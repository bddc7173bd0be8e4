"""Where on a route an order can go, and which of these positions an insertion looks at."""

from typing import NamedTuple

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.search.state import Search

BLINK_RATE = 0.01  # how often a position is overlooked, for variety
MOST_NEIGHBOURS = 30  # that are looked for on a long route, once one was found


class Slot(NamedTuple):
    """Only a whole day has use for more than `after`."""

    after: int  # the visit before the customer
    first: int  # the visit before its source. If that is the same, or it has none, they come in a row
    reload_before: bool  # the order's first stop
    reload_after: bool


ANYWHERE = NOWHERE = Slot(NONE, NONE, False, False)


@inlined
def slot_of(after: int, first: int, reload_before: bool, reload_after: bool) -> Slot:
    """It gives every slot the same types, as numba needs."""
    return Slot(after, first, reload_before, reload_after)


@inlined
def behind(after: int) -> Slot:
    return Slot(after, after, False, False)


@kernel
def list_positions(search: Search, index: int, customer: int) -> int:
    """On a long route only the positions beside the depot and the nearest neighbours are tried."""
    problem, visits, positions, head = search.problem, search.plan.visits, search.positions, search.first_head + index
    positions[0], positions[1], count = head, visits[head].previous, 2
    for rank in range(1, problem.neighbour_count):
        place = problem.places[problem.neighbours[customer, rank]]
        for visit in range(place.first_visit, place.end_visit):
            if visits[visit].route == index:
                positions[count], positions[count + 1], count = visit, visits[visit].previous, count + 2
        if count == len(positions) or (rank >= MOST_NEIGHBOURS and count > 2):
            break
    return count
