"""Algorithm 3 of Scherphof and Kramer: each kind of move in random order, each until it gains no more."""

import numpy as np

from matheur.heuristics.toolkit.explicit.explicit_plan import TRIAL, empty_route, widened
from matheur.heuristics.toolkit.stock.allocation import estimate_all
from matheur.heuristics.toolkit.stock.education.goods import reallocate, trade
from matheur.heuristics.toolkit.stock.education.state import Education, mark_all
from matheur.heuristics.toolkit.stock.education.strings import String, exchange, turn
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange

TWO_OPT, INSERTION, SWAP_WITHIN_DEPOT, SWAP_BETWEEN_DEPOTS, OR_OPT, TWO_OPT_STAR, REALLOCATION, TRADE = range(8)
PRINTED_MOVES = TWO_OPT, INSERTION, SWAP_WITHIN_DEPOT, SWAP_BETWEEN_DEPOTS
ADDED_MOVES = OR_OPT, TWO_OPT_STAR, REALLOCATION, TRADE
LONGEST_STRING = 3  # that Or-opt moves
PAIRS_PER_CALL = 10**6  # of customers. A sweep may look at them all, and the clock is only read between calls


@entry
def descend(education: Education) -> bool:
    """Works for a moment, and says whether to call again. It ends with a round of all the moves that gains nothing."""
    mark_all(education)
    for _ in range(1 + PAIRS_PER_CALL // len(education.customers) ** 2):
        if education.moves_left == 0:
            if not education.worth_a_round:
                education.worth_a_round = True  # the next plan will be
                return False
            _shuffle(education, education.moves)
            _shuffle(education, education.customers)
            education.moves_left, education.worth_a_round = len(education.moves), False
        if _sweep(education, education.moves[len(education.moves) - education.moves_left]):
            education.worth_a_round = True
        else:
            education.moves_left -= 1
    return True


@inlined
def _shuffle(education: Education, values: np.ndarray) -> None:
    for i in range(1, len(values)):
        other = randrange(education.plan, i + 1)
        values[i], values[other] = values[other], values[i]


@kernel
def _sweep(education: Education, move: int) -> bool:
    """Tries the move on every visit. True if it gained."""
    plan, gained = education.plan, False
    if move in (REALLOCATION, TRADE):
        estimate_all(plan)
    for i in range(len(education.customers)):
        customer = education.customers[i]
        for depot in range(plan.problem.depots):
            mark = education.marks[depot, customer]
            if plan.visits[depot, customer].route == NONE:
                continue
            if move == REALLOCATION:
                gained |= reallocate(education, depot, customer)
            elif move == TRADE:
                gained |= trade(education, depot, customer)
            elif education.as_printed or mark.untried & (1 << move):
                mark.untried &= ~(1 << move)
                gained |= _try_partners(education, move, depot, customer)
    return gained


@kernel
def _try_partners(education: Education, move: int, depot: int, customer: int) -> bool:
    """The visits to its neighbours, and both ends of its depot's routes. As printed, all the stops of those too."""
    plan, visit = education.plan, education.plan.visits[depot, customer]
    route, position, within = widened(visit.route), widened(visit.position), move <= SWAP_WITHIN_DEPOT
    for rank in range(1, education.neighbours + 1):
        for other_depot in range(depot if within else 0, depot + 1 if within else plan.problem.depots):
            other = plan.visits[other_depot, plan.problem.neighbours[customer, rank]]
            if other.route != NONE and _try(
                education, move, route, position, widened(other.route), widened(other.position)
            ):
                return True
    if move == SWAP_BETWEEN_DEPOTS:
        return False
    new_route = NONE if education.as_printed else empty_route(plan, depot)
    for other_route in range(TRIAL + 1, plan.route_end):
        size = plan.routes[other_route].size
        if plan.routes[other_route].depot == depot and (size or other_route == new_route):
            for other_position in range(-1, size + 1, 1 if education.as_printed else size + 1):
                if _try(education, move, route, position, other_route, other_position):
                    return True
    return False


@kernel
def _try(education: Education, move: int, route: int, i: int, other: int, j: int) -> bool:
    """Swaps the stops at two positions, or else brings them side by side."""
    if move == TWO_OPT:
        low, high = min(i, j), max(i, j)
        return route == other and (turn(education, route, low + 1, high + 1) or turn(education, route, low, high))
    if move == INSERTION:
        return _insert(education, route, i, other, j, 1)
    if move == OR_OPT:
        for size in range(2, LONGEST_STRING + 1):  # noqa: SIM110, since a kernel has no generators
            if _insert(education, route, i, other, j, size):
                return True
        return False
    if move == TWO_OPT_STAR:
        return route != other and _swap_ends(education, route, i, other, j)
    between = education.plan.routes[route].depot != education.plan.routes[other].depot
    one, partner = String(route, i, i + 1, False), String(other, j, j + 1, False)
    return between == (move == SWAP_BETWEEN_DEPOTS) and exchange(education, one, partner)


@inlined
def _insert(education: Education, route: int, i: int, other: int, j: int, size: int) -> bool:
    """The string that begins or ends at i goes after or before j."""
    for begins in range(1 + (size > 1)):
        start = i if begins else i + 1 - size
        for after in range(2):
            string, gap = String(route, start, start + size, begins != after), j + after
            if exchange(education, string, String(other, gap, gap, False)):
                return True
    return False


@inlined
def _swap_ends(education: Education, route: int, i: int, other: int, j: int) -> bool:
    """All that comes after or before i changes places with all from j on, or up to j."""
    size, other_size = widened(education.plan.routes[route].size), widened(education.plan.routes[other].size)
    for tail in range(2):
        for other_tail in range(2):
            turned = tail != other_tail
            one = String(route, i + 1, size, turned) if tail else String(route, 0, i, turned)
            partner = String(other, j, other_size, turned) if other_tail else String(other, 0, j + 1, turned)
            if exchange(education, one, partner):
                return True
    return False
