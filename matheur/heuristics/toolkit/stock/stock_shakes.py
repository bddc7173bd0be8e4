"""Witteveen and te Wierik's shakes, section 3.2.2. A shake is feasible if it adds nothing to the penalties paid."""

from math import inf

from matheur.heuristics.toolkit.explicit.explicit_plan import TRIAL, ExplicitPlan, commit, lack, totals, undo, widened
from matheur.heuristics.toolkit.stock.best_moves import best_shift
from matheur.heuristics.toolkit.stock.visit_moves import (
    NO_MOVE,
    Move,
    goods,
    make,
    replaces,
    totals_after,
    unused_vehicle,
)
from matheur.heuristics.toolkit.stock.visits import cheapest_route
from matheur.kernels.compiler import entry, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange

INTERCHANGE, SHIFT_TWO, PERTURBATION = range(3)


@entry
def shake(plan: ExplicitPlan, kind: int) -> bool:
    """One try. If it finds no feasible shake, it returns False and the plan stays as it is."""
    allowed, pairs = totals(plan)[1], int(kind == SHIFT_TWO)
    route, seen = NONE, 0
    for option in range(TRIAL + 1, plan.route_end):
        if plan.routes[option].size > pairs:
            seen += 1
            route = option if replaces(plan, seen) else route
    if route == NONE:
        return False
    depot, position = widened(plan.routes[route].depot), randrange(plan, plan.routes[route].size - pairs)
    customer, following = widened(plan.stops[route, position]), widened(plan.stops[route, position + pairs])
    taker = (depot + 1 + randrange(plan, plan.problem.depots - 1)) % plan.problem.depots
    if kind == INTERCHANGE:
        found = _interchange(plan, customer, depot, taker != depot, allowed)
        found = found or _interchange(plan, customer, depot, False, allowed)
    elif kind == SHIFT_TWO:
        found = _shift_two(plan, customer, following, depot, taker, allowed)
        found = found or _shift_two(plan, customer, following, depot, depot, allowed)
    else:
        found = taker != depot and _perturb(plan, customer, depot, taker, allowed)
    if not found:
        undo(plan)
    commit(plan)
    return found


@kernel
def _interchange(plan: ExplicitPlan, customer: int, depot: int, between: bool, allowed: float) -> bool:
    """With someone on a random one of the routes that allow it, of the other depots or else of the same."""
    chosen, seen = NO_MOVE, 0
    for route in range(TRIAL + 1, plan.route_end):
        if (plan.routes[route].depot != depot) == between and route != plan.visits[depot, customer].route:
            move = _random_swap(plan, customer, depot, route, allowed)
            if move.customer != NONE:
                seen += 1
                chosen = move if replaces(plan, seen) else chosen
    if seen:
        make(plan, chosen)
    return seen > 0


@kernel
def _random_swap(plan: ExplicitPlan, customer: int, depot: int, route: int, allowed: float) -> Move:
    chosen, seen = NO_MOVE, 0
    for position in range(plan.routes[route].size):
        move = Move(customer, depot, route, widened(plan.stops[route, position]), NONE)
        if move.other != customer and totals_after(plan, move)[1] <= allowed:
            seen += 1
            chosen = move if replaces(plan, seen) else chosen
    return chosen


@kernel
def _shift_two(plan: ExplicitPlan, customer: int, following: int, depot: int, taker: int, allowed: float) -> bool:
    """To a random one of the taker's routes that allow it. A depot without a route starts one."""
    chosen, seen, first_route = NONE, 0, unused_vehicle(plan, taker)
    for route in range(TRIAL + 1, plan.route_end):
        if plan.routes[route].size and plan.routes[route].depot == taker:
            first_route = NONE
            if (
                route != plan.visits[depot, customer].route
                and _send_two(plan, customer, following, depot, route) <= allowed
            ):
                seen += 1
                chosen = route if replaces(plan, seen) else chosen
            undo(plan)
    chosen = chosen if seen else first_route
    if chosen != NONE and _send_two(plan, customer, following, depot, chosen) <= allowed:
        return True
    undo(plan)
    return False


@kernel
def _send_two(plan: ExplicitPlan, customer: int, following: int, depot: int, route: int) -> float:
    """Returns the penalties paid afterwards."""
    make(plan, Move(customer, depot, route, NONE, NONE))
    make(plan, Move(following, depot, route, NONE, NONE))
    return totals(plan)[1]


@kernel
def _perturb(plan: ExplicitPlan, customer: int, depot: int, taker: int, allowed: float) -> bool:
    """The customer goes to the taker whatever its stock, and one whose leaving restores that stock goes elsewhere."""
    make(plan, Move(customer, depot, widened(cheapest_route(plan, taker, customer, NONE)[1]), NONE, NONE))
    leaving, seen = NONE, 0
    for other in range(plan.problem.depots, len(plan.problem.places)):
        if other != customer and plan.visits[taker, other].route != NONE and _restores(plan, taker, other):
            seen += 1
            leaving = other if replaces(plan, seen) else leaving
    move = best_shift(plan, leaving, taker, True, (inf, NO_MOVE))[1] if seen else NO_MOVE
    if move.customer == NONE:
        return False
    make(plan, move)
    return totals(plan)[1] <= allowed


@kernel
def _restores(plan: ExplicitPlan, depot: int, customer: int) -> bool:
    """Whether the depot has enough without this visit."""
    enough = True
    for column in range(plan.problem.products + 1):
        enough &= lack(plan, depot, column) <= goods(plan, depot, customer, column) + plan.problem.load_tolerance
    return enough
