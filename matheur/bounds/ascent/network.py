"""Who is near whom, for the relaxed labelling: its first arcs, its ng-sets, and blocks for all other arcs."""

import numpy as np

from matheur.bounds.ascent.labelling import WORD
from matheur.bounds.ascent.state import COLOURS, NOWHERE, Network
from matheur.core.arrays import ProblemArrays
from matheur.kernels.distances import roads_of
from matheur.kernels.neighbours import WAITING_WEIGHT
from matheur.kernels.problem import KernelProblem

FIRST_ARCS = 8  # into each customer, and out of it
NG_SIZE = 12
BLOCK_SIZE = 0.5  # at most, times the square root of the customers
_CELLS_AT_ONCE = 2**20


def new_network(arrays: ProblemArrays, problem: KernelProblem) -> tuple[Network, np.ndarray]:
    """And the arcs to list first, as origin times places plus target."""
    customers, places = np.array(arrays.customers)[:, None], len(arrays.ids)
    near = problem.nearest[len(arrays.depots) :, 1 : None if arrays.is_timed else 2 * FIRST_ARCS]
    there, back = _remoteness(arrays, customers, near), _remoteness(arrays, near, customers)

    def closest(apart: np.ndarray, count: int) -> np.ndarray:
        return np.take_along_axis(near, np.argsort(apart, axis=1, kind="stable")[:, :count], axis=1).astype(int)

    arcs = np.append(customers * places + closest(there, FIRST_ARCS), closest(back, FIRST_ARCS) * places + customers)
    ng_sets = np.full((places, COLOURS), NOWHERE, np.int32)
    for neighbours in closest(there + back, NG_SIZE).T[::-1]:  # of two with one colour, the nearer stays
        ng_sets[customers[:, 0], neighbours % COLOURS] = neighbours
    for depot in arrays.depots if arrays.may_reload else ():  # or routes would shuttle there to earn a reload's price
        neighbours = customers[np.argsort(arrays.travel(depot, customers[:, 0])[0], kind="stable")[:NG_SIZE][::-1], 0]
        ng_sets[depot, neighbours % COLOURS] = neighbours
    network = Network(
        roads=roads_of(problem),
        ng_sets=ng_sets,
        ng_bits=np.packbits(ng_sets != NOWHERE, axis=1, bitorder="little").view("<i8").ravel(),
        **_blocks(arrays),
    )
    return network, arcs


def _remoteness(arrays: ProblemArrays, origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """The distance, and some of the waiting. Infinite where the target would be closed."""
    distance, time = arrays.travel(origins, targets)
    lag = arrays.service[origins] + np.nan_to_num(time, posinf=0) / arrays.speed_factor.max()
    waiting = np.maximum(0, arrays.earliest[targets] - arrays.latest[origins] - lag)
    lateness = np.maximum(0, arrays.earliest[origins] + lag - arrays.latest[targets])
    is_closed = arrays.hard_earliest[origins] + lag > arrays.hard_latest[targets]
    return np.where(is_closed, np.inf, distance + arrays.speed * (WAITING_WEIGHT * waiting + lateness))


def _blocks(arrays: ProblemArrays) -> dict[str, np.ndarray]:
    places, exact = np.arange(len(arrays.ids)), arrays.unrounded()
    blocks = _halved(exact, np.array(arrays.customers), min(WORD, max(8, BLOCK_SIZE * len(places) ** 0.5)))
    members, starts = np.concatenate(blocks), np.cumsum([0, *map(len, blocks)])
    by_centres = not arrays.has_matrix and len(places) ** 2 > 2 * _CELLS_AT_ONCE
    if by_centres:
        reaches = [exact.travel(block[:, None], block)[0].max(axis=1) for block in blocks]
        centres = np.array([block[reach.argmin()] for block, reach in zip(blocks, reaches, strict=True)])
        radii = np.array([reach.min() for reach in reaches]) * (1 + 1e-9) + arrays.rounding_error
    to_blocks = np.zeros((len(places), len(blocks)), np.float32)
    for some in np.array_split(places, 1 + len(places) * len(blocks if by_centres else members) // _CELLS_AT_ONCE):
        if by_centres:  # and the triangle inequality
            least = np.maximum(0, exact.travel(some[:, None], centres)[0] - radii)
        else:
            ways = arrays.travel(some[:, None], members)[0]
            ways = np.minimum(ways, arrays.travel(members, some[:, None])[0]) if arrays.has_matrix else ways
            least = np.minimum.reduceat(ways, starts[:-1], axis=1)
        to_blocks[some] = np.minimum(least, 1e30) * (1 - 1e-6)  # so that none grows in 32 bits
    return {"in_blocks": members, "block_starts": starts, "to_blocks": to_blocks}


def _halved(arrays: ProblemArrays, customers: np.ndarray, most: float) -> list[np.ndarray]:
    """Again and again, by which of two far-flung customers they lie nearer to."""
    if len(customers) <= most:
        return [customers]

    def away_from(farthest: np.ndarray) -> np.ndarray:
        return np.nan_to_num(arrays.travel(customers[farthest.argmax()], customers)[0], posinf=0)

    one = away_from(away_from(customers))
    halves = np.array_split(customers[np.argsort(one**2 - away_from(one) ** 2, kind="stable")], 2)
    return [block for half in halves for block in _halved(arrays, half, most)]
