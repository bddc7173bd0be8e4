"""A tour improver after Lin and Kernighan: chains of reversals that go on while the gain so far is positive."""

import numpy as np

from matheur.core.run import Run
from matheur.heuristics.toolkit.toolkit_problem import ToolkitProblem
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.distances import distance
from matheur.kernels.problem import KernelProblem
from matheur.kernels.structs import Struct, rows

DEPTH = 12
NEIGHBOURS = 6
LONGEST_REVERSAL = 1_500  # so that a pass over a large tour takes linear time
AT_ONCE = 200  # customers between two looks at the clock


class Cycle(Struct):
    problem: KernelProblem
    order: np.ndarray
    position: np.ndarray  # by place
    chain: np.ndarray  # the reversals made so far
    neighbour_count: int
    tolerance: float


def lin_kernighan(instance: ToolkitProblem, tour: np.ndarray, run: Run) -> np.ndarray:
    """A closed tour through the customers that is no longer than this one, by the mean of both directions."""
    cycle = Cycle(
        problem=instance.kernel_problem,
        order=np.array(tour, np.int64),
        position=np.zeros(len(instance.arrays.ids), np.int64),
        chain=rows(DEPTH, start=int, end=int, joined=int),
        neighbour_count=min(NEIGHBOURS + 1, instance.kernel_problem.neighbour_count),
        tolerance=1e-12 * instance.distances.max(initial=instance.depot_legs[0].max()),
    )
    cycle.position[tour] = range(len(tour))
    firsts = range(0, len(tour), AT_ONCE)
    while len(tour) > 3 and sum(_improve(cycle, first) for first in firsts if run.seconds_left > 0):
        pass
    return cycle.order


@entry
def _improve(cycle: Cycle, first: int) -> bool:
    improved = False
    for at in range(first, min(first + AT_ONCE, len(cycle.order))):
        for direction in 1, -1:
            for rank in range(1, cycle.neighbour_count):
                improved |= _chain(cycle, cycle.order[at], direction, rank)
    return improved


@inlined
def _edge(cycle: Cycle, one: int, other: int) -> float:
    return (distance(cycle.problem, one, other) + distance(cycle.problem, other, one)) / 2


@inlined
def _span(cycle: Cycle, start: int, end: int, direction: int) -> int:
    return (end - start) * direction % len(cycle.order) + 1


@inlined
def _beside(cycle: Cycle, place: int, direction: int) -> int:
    return cycle.order[(cycle.position[place] + direction) % len(cycle.order)]


@kernel
def _chain(cycle: Cycle, fixed: int, direction: int, first_rank: int) -> bool:
    """Breaks the edge beside `fixed`, and keeps joining the loose end to a neighbour. Stays at the best closed tour."""
    loose = _beside(cycle, fixed, direction)
    gain, best_gain, best_depth, depth = _edge(cycle, fixed, loose), cycle.tolerance, 0, 0
    while depth < DEPTH:
        partner, freed, promise = -1, -1, 0.0
        for rank in range(1, cycle.neighbour_count) if depth else range(first_rank, first_rank + 1):
            near = int(cycle.problem.neighbours[loose, rank])
            before = _beside(cycle, near, -direction)
            fresh = near != fixed and before != loose and _edge(cycle, loose, near) < gain
            fresh = fresh and _span(cycle, cycle.position[loose], cycle.position[before], direction) <= LONGEST_REVERSAL
            for earlier in range(depth):
                fresh = fresh and cycle.chain[earlier].joined != near
            if fresh and gain - _edge(cycle, loose, near) + _edge(cycle, near, before) > promise:
                partner, freed, promise = near, before, gain - _edge(cycle, loose, near) + _edge(cycle, near, before)
        if partner < 0:
            break
        link = cycle.chain[depth]
        link.start, link.end, link.joined = cycle.position[loose], cycle.position[freed], partner
        _reverse(cycle, link.start, link.end, direction)
        gain, loose, depth = promise, freed, depth + 1
        if gain - _edge(cycle, fixed, loose) > best_gain:
            best_gain, best_depth = gain - _edge(cycle, fixed, loose), depth
    for undone in range(depth - 1, best_depth - 1, -1):
        _reverse(cycle, cycle.chain[undone].start, cycle.chain[undone].end, direction)
    return best_depth > 0


@kernel
def _reverse(cycle: Cycle, start: int, end: int, direction: int) -> None:
    order, size = cycle.order, len(cycle.order)
    for step in range(_span(cycle, start, end, direction) // 2):
        one, other = (start + direction * step) % size, (end - direction * step) % size
        order[one], order[other] = order[other], order[one]
        cycle.position[order[one]], cycle.position[order[other]] = one, other
