"""What education knows about a plan, so that it can price a move without making it."""

import numpy as np

from matheur.heuristics.toolkit.explicit.explicit_plan import (
    TRIAL,
    ExplicitPlan,
    commit,
    lack,
    leg,
    place_at,
    shortage,
    totals,
    undo,
)
from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.structs import Struct, rows

EVERY_MOVE = -1  # as a set of bits
NEIGHBOURS = 12  # of a customer, beside or for whom a move may put it


class Education(Struct):
    plan: ExplicitPlan
    moves: np.ndarray  # the kinds in use
    customers: np.ndarray  # in the order in which they are tried
    marks: np.ndarray  # by depot and customer
    lifted: np.ndarray  # two rows: the stops that a move has taken out
    labels: np.ndarray  # of Split, by position in a giant tour
    neighbours: int
    symmetric: bool
    as_printed: bool
    cost: float = 0.0  # with penalties
    shortage: float = 0.0
    moves_left: int = 0  # in this round
    worth_a_round: bool = True


def new_education(plan: ExplicitPlan, moves: tuple[int, ...], as_printed: bool) -> Education:
    depots, places = plan.problem.depots, len(plan.problem.places)
    marks = rows(
        depots * places,
        forward=float,  # the length of the route up to this visit
        backward=float,  # the same, driven the other way
        service=float,  # up to and with this visit
        before=int,  # the two places beside it; the lower first where direction does not matter
        after=int,
        untried=int,  # a bit for each kind of move, set when those places change
    )
    marks["untried"] = EVERY_MOVE
    return Education(
        plan=plan,
        moves=np.array(moves),
        customers=np.arange(depots, places),
        marks=marks.reshape(depots, places),
        lifted=np.zeros((2, places), np.int64),
        labels=rows(places, cost=float, end=int),
        neighbours=min(NEIGHBOURS, plan.problem.neighbour_count - 1),
        symmetric=np.array_equal(plan.problem.distances, plan.problem.distances_back),
        as_printed=as_printed,
    )


@kernel
def mark_all(education: Education) -> None:
    """After the plan was changed from outside."""
    for route in range(TRIAL + 1, education.plan.route_end):
        _mark(education, route)
    commit(education.plan)
    education.cost, education.shortage = totals(education.plan)[0], shortage(education.plan)


@kernel
def keep_if_cheaper(education: Education) -> bool:
    """Ends a move that has been made."""
    plan = education.plan
    cost = totals(plan)[0]
    if cost >= education.cost * (1 - 1e-12) - plan.tolerance:  # high penalties magnify rounding noise
        undo(plan)
        return False
    for i in range(plan.touched_count):
        _mark(education, plan.touched[i])
    commit(plan)
    education.cost, education.shortage = cost, shortage(plan)
    return True


@kernel
def _mark(education: Education, route: int) -> None:
    plan, forward, backward, service = education.plan, 0.0, 0.0, 0.0
    for position in range(plan.routes[route].size):
        customer = plan.stops[route, position]
        forward += leg(plan, route, position - 1, position)
        backward += leg(plan, route, position, position - 1)
        service += plan.problem.places[customer].service
        mark = education.marks[plan.routes[route].depot, customer]
        mark.forward, mark.backward, mark.service = forward, backward, service
        before, after = place_at(plan, route, position - 1), place_at(plan, route, position + 1)
        if education.symmetric and before > after:
            before, after = after, before
        if before != mark.before or after != mark.after:
            mark.before, mark.after, mark.untried = before, after, EVERY_MOVE


@inlined
def added_lack(plan: ExplicitPlan, depot: int, column: int, amount: float) -> float:
    """If the depot shipped so much more of a product. The last column is that of its capacity."""
    return max(0.0, amount - plan.spare[depot, column] - plan.problem.load_tolerance) - lack(plan, depot, column)
