"""Unstringing and stringing, the second phase of GENIUS (Gendreau, Hertz and Laporte), on one route.

The route and its depot are a ring. Each customer in turn is taken out of it and put back, both in the cheapest way of
type I or II, in either orientation. That may make the ring dearer; the plan gets only a ring that beats its route, and
then the turns begin again. The letters i, j, k and l are those of the authors.
"""

from math import inf

import numpy as np

from matheur.heuristics.toolkit.explicit.explicit_plan import TRIAL, ExplicitPlan, evaluate_route, place_at
from matheur.heuristics.toolkit.explicit.intra_route import adopt_trial, begin_trial
from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.structs import Struct

NEAREST = 5  # p: a new leg leads to one of so many nearest places on the ring
FOR_I, FOR_J, FOR_K, FOR_L = range(4)  # the rows of `Stringing.near`


class Stringing(Struct):
    ring: np.ndarray  # the depot, and then the stops as they are driven
    path: np.ndarray  # the ring, opened where the customer leaves or comes, in one of its orientations
    draft: np.ndarray  # pieces of the path
    cheapest: np.ndarray  # of the drafts, as a ring
    near: np.ndarray  # positions on the path
    route: int = NONE
    turn: int = 0  # the position on the route of the next customer
    size: int = 0  # of the path
    orientation: int = 1
    drafted: int = 0
    least: float = inf


def new_stringing(customers: int) -> Stringing:
    ring, path, draft, cheapest = np.zeros((4, customers + 1), np.int64)
    return Stringing(ring=ring, path=path, draft=draft, cheapest=cheapest, near=np.zeros((4, NEAREST), np.int64))


@kernel
def stringing_step(plan: ExplicitPlan, state: Stringing, route: int) -> bool:
    """One customer's turn. True once all have had theirs without a gain; the state is then ready for another route."""
    size = plan.routes[route].size
    if state.turn == size or size < 2:
        state.turn = 0
        return True
    if state.turn == 0:
        state.route = route
        for position in range(size + 1):
            state.ring[position] = place_at(plan, route, position - 1)
    customer = int(plan.stops[route, state.turn])
    unstring(plan, state, customer)
    string(plan, state, customer)
    state.turn += 1
    if state.least < plan.routes[route].cost - plan.tolerance:
        for position in range(size):
            plan.stops[TRIAL, position] = state.ring[position + 1]
        adopt_trial(plan, route)
        state.turn = 0
    return False


@kernel
def unstring(plan: ExplicitPlan, state: Stringing, customer: int) -> None:
    """The path runs from the customer's successor to its predecessor."""
    size, i = int(plan.routes[state.route].size), 0
    while state.ring[i] != customer:
        i += 1
    state.size, state.least = size, inf
    for orientation in 1, -1:
        _open_ring(state, size + 1, i, orientation)
        _close(plan, state, 0, NONE)
        for j_rank in range(_find_nearest(plan, state, FOR_J, state.path[0])):
            for k_rank in range(_find_nearest(plan, state, FOR_K, state.path[size - 1])):
                _unstring_at(plan, state, state.near[FOR_J, j_rank], state.near[FOR_K, k_rank])
    _keep_cheapest(state, size)


@kernel
def _unstring_at(plan: ExplicitPlan, state: Stringing, j: int, k: int) -> None:
    if k < j < state.size - 1:  # type I
        _follow(state, k, 0)
        _follow(state, j, k + 1)
        _close(plan, state, j + 1, NONE)
    for rank in range(_find_nearest(plan, state, FOR_L, state.path[k + 1]) if j < k else 0):  # type II
        ell = state.near[FOR_L, rank]
        if j <= ell < k:
            _follow(state, k, ell + 1)
            _follow(state, j - 1, 0)
            _follow(state, j, ell)
            _close(plan, state, k + 1, NONE)


@kernel
def string(plan: ExplicitPlan, state: Stringing, customer: int) -> None:
    """The path runs from the successor of i to i, behind which the customer comes."""
    size = int(plan.routes[state.route].size)
    state.size, state.least = size, inf
    _open_ring(state, size, size - 1, 1)  # so that positions on the path are those on the ring
    for i_rank in range(_find_nearest(plan, state, FOR_I, customer)):
        for orientation in 1, -1:
            _open_ring(state, size, state.near[FOR_I, i_rank], orientation)
            _close(plan, state, 0, customer)
            for j_rank in range(_find_nearest(plan, state, FOR_J, customer)):
                for k_rank in range(_find_nearest(plan, state, FOR_K, state.path[0])):
                    _string_at(plan, state, customer, state.near[FOR_J, j_rank], state.near[FOR_K, k_rank])
    _keep_cheapest(state, size + 1)


@kernel
def _string_at(plan: ExplicitPlan, state: Stringing, customer: int, j: int, k: int) -> None:
    if j < k < state.size - 1:  # type I
        _follow(state, j, 0)
        _follow(state, k, j + 1)
        _close(plan, state, k + 1, customer)
    for rank in range(_find_nearest(plan, state, FOR_L, state.path[j + 1]) if j + 1 < k else 0):  # type II
        ell = state.near[FOR_L, rank]
        if 0 < ell <= j:
            _follow(state, j, ell)
            _follow(state, j + 1, k - 1)
            _follow(state, ell - 1, 0)
            _close(plan, state, k, customer)


@kernel
def _open_ring(state: Stringing, ring_size: int, behind: int, orientation: int) -> None:
    state.orientation = orientation
    for position in range(state.size):
        state.path[position] = state.ring[(ring_size + behind + orientation * (position + 1)) % ring_size]


@kernel
def _find_nearest(plan: ExplicitPlan, state: Stringing, row: int, place: int) -> int:
    """Notes where on the path the places nearest to this one are. Returns how many those are."""
    distances, path, near, count = plan.problem.distances, state.path, state.near, 0
    for position in range(state.size):
        if path[position] == place:
            continue
        rank = count
        while rank and distances[place, path[position]] < distances[place, path[near[row, rank - 1]]]:
            rank -= 1
        count = min(count + 1, NEAREST)
        for later in range(count - 1, rank, -1):
            near[row, later] = near[row, later - 1]
        if rank < count:
            near[row, rank] = position
    return count


@kernel
def _follow(state: Stringing, first: int, last: int) -> None:
    """Adds a piece of the path to the draft, backwards if `last` comes before `first`."""
    step = 1 if first <= last else -1
    for position in range(first, last + step, step):
        state.draft[state.drafted] = state.path[position]
        state.drafted += 1


@kernel
def _close(plan: ExplicitPlan, state: Stringing, rest: int, customer: int) -> None:
    """Ends the draft with the rest of the path and the customer, if any, and keeps it if it is the cheapest."""
    _follow(state, rest, state.size - 1)
    state.draft[state.size] = customer
    size, depot_at, state.drafted = state.size + (customer != NONE), 0, 0
    while state.draft[depot_at] != state.ring[0]:
        depot_at += 1
    begin_trial(plan, state.route)
    plan.routes[TRIAL].size = size - 1
    for position in range(size - 1):
        plan.stops[TRIAL, position] = state.draft[(size + depot_at + state.orientation * (position + 1)) % size]
    evaluate_route(plan, TRIAL)
    if plan.routes[TRIAL].cost < state.least:
        state.least = plan.routes[TRIAL].cost
        for position in range(size):
            state.cheapest[position] = place_at(plan, TRIAL, position - 1)


@inlined
def _keep_cheapest(state: Stringing, size: int) -> None:
    for position in range(size):
        state.ring[position] = state.cheapest[position]
