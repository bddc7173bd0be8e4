"""A tour improver after Lin and Kernighan: chains of reversals that go on while the gain so far is positive."""

import numpy as np

from matheur.heuristics.toolkit.dense_problem import DenseProblem
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.structs import Struct, rows

DEPTH = 12
NEIGHBOURS = 6


class Cycle(Struct):
    distances: np.ndarray  # symmetric
    neighbours: np.ndarray
    order: np.ndarray
    position: np.ndarray  # by place
    chain: np.ndarray  # the reversals made so far
    neighbour_count: int
    tolerance: float


def lin_kernighan(dense: DenseProblem, tour: np.ndarray) -> np.ndarray:
    """A closed tour through the customers that is no longer than this one, by the mean of both directions."""
    cycle = Cycle(
        distances=(dense.distances + dense.distances.T) / 2,
        neighbours=dense.kernel_problem.neighbours,
        order=np.array(tour, np.int64),
        position=np.zeros(len(dense.distances), np.int64),
        chain=rows(DEPTH, start=int, end=int, joined=int),
        neighbour_count=min(NEIGHBOURS + 1, dense.kernel_problem.neighbour_count),
        tolerance=1e-12 * dense.distances.max(),
    )
    cycle.position[tour] = range(len(tour))
    while len(tour) > 3 and _improve(cycle):
        pass
    return cycle.order


@entry
def _improve(cycle: Cycle) -> bool:
    improved = False
    for at in range(len(cycle.order)):
        for direction in 1, -1:
            for rank in range(1, cycle.neighbour_count):
                improved |= _chain(cycle, cycle.order[at], direction, rank)
    return improved


@inlined
def _beside(cycle: Cycle, place: int, direction: int) -> int:
    return cycle.order[(cycle.position[place] + direction) % len(cycle.order)]


@kernel
def _chain(cycle: Cycle, fixed: int, direction: int, first_rank: int) -> bool:
    """Breaks the edge beside `fixed`, and keeps joining the loose end to a neighbour. Stays at the best closed tour."""
    distances, loose = cycle.distances, _beside(cycle, fixed, direction)
    gain, best_gain, best_depth, depth = distances[fixed, loose], cycle.tolerance, 0, 0
    while depth < DEPTH:
        partner, freed, promise = -1, -1, 0.0
        for rank in range(1, cycle.neighbour_count) if depth else range(first_rank, first_rank + 1):
            near = int(cycle.neighbours[loose, rank])
            before = _beside(cycle, near, -direction)
            fresh = near != fixed and before != loose and distances[loose, near] < gain
            for earlier in range(depth):
                fresh = fresh and cycle.chain[earlier].joined != near
            if fresh and gain - distances[loose, near] + distances[near, before] > promise:
                partner, freed, promise = near, before, gain - distances[loose, near] + distances[near, before]
        if partner < 0:
            break
        link = cycle.chain[depth]
        link.start, link.end, link.joined = cycle.position[loose], cycle.position[freed], partner
        _reverse(cycle, link.start, link.end, direction)
        gain, loose, depth = promise, freed, depth + 1
        if gain - distances[fixed, loose] > best_gain:
            best_gain, best_depth = gain - distances[fixed, loose], depth
    for undone in range(depth - 1, best_depth - 1, -1):
        _reverse(cycle, cycle.chain[undone].start, cycle.chain[undone].end, direction)
    return best_depth > 0


@kernel
def _reverse(cycle: Cycle, start: int, end: int, direction: int) -> None:
    order, size = cycle.order, len(cycle.order)
    for step in range(((end - start) * direction % size + 1) // 2):
        one, other = (start + direction * step) % size, (end - direction * step) % size
        order[one], order[other] = order[other], order[one]
        cycle.position[order[one]], cycle.position[order[other]] = one, other
