"""Witteveen and te Wierik's local searches, section 3.2.3: look at all moves of a kind, and make the best.

The plan's penalties must be strict, so that the best move is a feasible one.
"""

from matheur.heuristics.toolkit.explicit.explicit_plan import (
    TRIAL,
    ExplicitPlan,
    commit,
    leg,
    shortage,
    totals,
    touch,
    undo,
    update_route,
    widened,
)
from matheur.heuristics.toolkit.explicit.intra_route import TWO_OPT, polish
from matheur.heuristics.toolkit.stock.stock_moves import SHIFT_BETWEEN_DEPOTS, SHIFT_IN_DEPOT, SWAP_BETWEEN_DEPOTS
from matheur.heuristics.toolkit.stock.visit_moves import (
    NO_MOVE,
    Judged,
    Move,
    arrivals,
    cost_change,
    detour_in_place_of,
    make,
    may_take,
    unused_vehicle,
)
from matheur.heuristics.toolkit.stock.visits import least_detour, saving
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange

MOST_PAIRS = 800  # of edges, that 2-opt draws in a route


@entry
def improve(plan: ExplicitPlan, kind: int) -> bool:
    """One loop of a local search, with the kinds of `stock_moves`. True if it gained."""
    before = totals(plan)[0]
    for route in range(TRIAL + 1, plan.route_end if kind < SHIFT_IN_DEPOT else 0):
        if kind == TWO_OPT:
            _two_opt(plan, route)
        else:
            polish(plan, route, kind)
    if kind >= SHIFT_IN_DEPOT:
        move = _best_move(plan, kind)
        if move.customer != NONE:
            make(plan, move)
    commit(plan)
    return totals(plan)[0] < before - plan.tolerance


@kernel
def _best_move(plan: ExplicitPlan, kind: int) -> Move:
    best, between = (-plan.tolerance, NO_MOVE), kind in (SHIFT_BETWEEN_DEPOTS, SWAP_BETWEEN_DEPOTS)
    for route in range(TRIAL + 1, plan.route_end):
        depot = widened(plan.routes[route].depot)
        if kind <= SHIFT_BETWEEN_DEPOTS:
            for position in range(plan.routes[route].size):
                best = best_shift(plan, widened(plan.stops[route, position]), depot, between, best)
        else:
            for other_route in range(route + 1, plan.route_end):
                if (plan.routes[other_route].depot != depot) == between:
                    best = _best_swap(plan, route, other_route, best)
    return best[1]


@kernel
def best_shift(plan: ExplicitPlan, customer: int, depot: int, between: bool, best: Judged) -> Judged:
    """Of a visit, to a route of another depot or else of its own, if that adds less than the best so far."""
    for taker in range(plan.problem.depots):
        unused_vehicle(plan, taker)
    for route in range(TRIAL + 1, plan.route_end):
        if (plan.routes[route].depot != depot) == between and may_take(plan, customer, depot, route):
            best = _better(plan, Move(customer, depot, route, NONE, NONE), best)
    return best


@kernel
def _best_swap(plan: ExplicitPlan, route: int, other_route: int, best: Judged) -> Judged:
    """A bound in constant time rules out most pairs."""
    depot, taker = widened(plan.routes[route].depot), plan.routes[other_route].depot
    _note_detours(plan, route, other_route)
    _note_detours(plan, other_route, route)
    most_relief, rate = plan.supply_penalty * shortage(plan), plan.problem.vehicles[0].distance_cost
    for position in range(plan.routes[route].size):
        customer = widened(plan.stops[route, position])
        saved = most_relief + saving(plan, depot, customer)
        for other_position in range(plan.routes[other_route].size):
            other = widened(plan.stops[other_route, other_position])
            move = Move(customer, depot, other_route, other, NONE)
            (forth, _), (back, _) = arrivals(plan, move)
            detours = _detour_bound(plan, forth, depot, other, taker) + _detour_bound(
                plan, back, taker, customer, depot
            )
            if other != customer and rate * detours - saved - saving(plan, taker, other) < best[0]:
                best = _better(plan, move, best)
    return best


@kernel
def _note_detours(plan: ExplicitPlan, route: int, target: int) -> None:
    for position in range(plan.routes[route].size):
        customer = plan.stops[route, position]
        plan.estimates[plan.routes[route].depot, customer] = least_detour(plan, target, customer, NONE)[0]


@inlined
def _detour_bound(plan: ExplicitPlan, customer: int, depot: int, leaving: int, taker: int) -> float:
    if customer == NONE:
        return 0.0
    return min(plan.estimates[depot, customer], detour_in_place_of(plan, taker, leaving, customer))


@kernel
def _better(plan: ExplicitPlan, move: Move, best: Judged) -> Judged:
    change = cost_change(plan, move)
    return (change, move) if change < best[0] else best


@kernel
def _two_opt(plan: ExplicitPlan, route: int) -> None:
    """The best of some pairs of edges, drawn at random. An edge is known by the position that it leads to."""
    size, cost = plan.routes[route].size, plan.routes[route].cost
    gain, start, end = 0.0, 0, 0
    for _ in range(min(MOST_PAIRS, size * size)):
        one = randrange(plan, size + 1)
        other = (one + 1 + randrange(plan, size)) % (size + 1)
        one, other = min(one, other), max(one, other)
        saved = leg(plan, route, one - 1, one) + leg(plan, route, other - 1, other)
        saved -= leg(plan, route, one - 1, other - 1) + leg(plan, route, one, other)
        if saved > gain:
            gain, start, end = saved, one, other
    commit(plan)
    touch(plan, route)
    for step in range((end - start) // 2):
        one, other = start + step, end - 1 - step
        plan.stops[route, one], plan.stops[route, other] = plan.stops[route, other], plan.stops[route, one]
    update_route(plan, route)
    if plan.routes[route].cost > cost:  # where the way back is longer
        undo(plan)
