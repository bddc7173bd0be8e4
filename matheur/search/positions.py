"""Which positions on a route an insertion looks at."""

from matheur.kernels.compiler import kernel
from matheur.search.state import Search

BLINK_RATE = 0.01  # how often a position is overlooked, for variety
MOST_NEIGHBOURS = 30  # that are looked for on a long route, once one was found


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
