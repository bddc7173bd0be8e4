"""Moves of visits between two given routes, for the searches that look at many and make the best."""

import math
from typing import NamedTuple

from matheur.heuristics.toolkit.explicit.explicit_plan import (
    TRIAL,
    ExplicitPlan,
    delivered,
    empty_route,
    hand_over,
    place_at,
    totals,
    transfer,
    undo,
    widened,
)
from matheur.heuristics.toolkit.stock.stock_moves import swap
from matheur.heuristics.toolkit.stock.visits import drop, least_detour, put_on, route_cost
from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange


class Move(NamedTuple):
    """A depot's visit to a customer goes to the cheapest place on a route."""

    customer: int
    depot: int
    route: int
    other: int  # of that route, who comes in exchange; or NONE
    product: int  # only half of which goes; or NONE


NO_MOVE = Move(NONE, NONE, NONE, NONE, NONE)
Judged = tuple[float, Move]  # a move with the value that a search wants low


@inlined
def route_of(plan: ExplicitPlan, depot: int, customer: int) -> int:
    return widened(plan.visits[depot, customer].route)


@kernel
def make(plan: ExplicitPlan, move: Move) -> None:
    """A depot that visits the customer already brings the goods on that visit."""
    customer, depot, route, other, product = move
    taker = plan.routes[route].depot
    if other != NONE:
        swap(plan, customer, depot, other, taker)
        return
    if product != NONE:
        transfer(plan, customer, product, depot, taker, _half(plan, delivered(plan, depot, customer, product)))
    if product == NONE or plan.visits[depot, customer].load <= plan.problem.load_tolerance:
        drop(plan, depot, customer)
        hand_over(plan, customer, depot, taker)
    put_on(plan, route, customer)


@inlined
def _half(plan: ExplicitPlan, amount: float) -> float:
    """Of a whole number it is rounded up. A product that may not be divided goes whole."""
    if not plan.problem.divisible:
        return amount
    return float(math.ceil(amount / 2)) if amount == math.floor(amount) else amount / 2


@kernel
def totals_after(plan: ExplicitPlan, move: Move) -> tuple[float, float]:
    """The cost with penalties that the move would lead to, and those penalties."""
    make(plan, move)
    outcome = totals(plan)
    undo(plan)
    return outcome


@inlined
def may_take(plan: ExplicitPlan, customer: int, depot: int, route: int) -> bool:
    """Whether the route can take over the visit, and the plan is then another."""
    own, record = plan.visits[depot, customer].route, plan.routes[route]
    if record.depot == depot:
        return route != own and (record.size > 0 or plan.routes[own].size > 1)
    return plan.visits[record.depot, customer].route in (NONE, route)


@kernel
def cost_change(plan: ExplicitPlan, move: Move) -> float:
    """What a shift or a swap would add to the cost with penalties. Much quicker than to make and undo it."""
    customer, depot, route, other, _ = move
    taker, products, short = plan.routes[route].depot, plan.problem.products, 0.0
    for column in range(products + 1 if taker != depot else 0):
        amount = goods(plan, depot, customer, column) - (goods(plan, taker, other, column) if other != NONE else 0.0)
        short += _more_lack(plan, taker, column, amount) + _more_lack(plan, depot, column, -amount)
    (forth, _), (back, own) = arrivals(plan, move)
    routing = _route_change(plan, own, customer, back) + _route_change(plan, route, other, forth)
    return routing + plan.supply_penalty * short


@inlined
def arrivals(plan: ExplicitPlan, move: Move) -> tuple[tuple[int, int], tuple[int, int]]:
    """Who is a new stop on each of the two routes, with that route. NONE if nobody comes, or two visits merge."""
    own, taker = route_of(plan, move.depot, move.customer), plan.routes[move.route].depot
    within = taker == move.depot
    forth = move.customer if within or route_of(plan, taker, move.customer) == NONE else NONE
    back = move.other if move.other == NONE or within or route_of(plan, move.depot, move.other) == NONE else NONE
    return (forth, move.route), (back, own)


@kernel
def _route_change(plan: ExplicitPlan, route: int, leaving: int, entering: int) -> float:
    record, places = plan.routes[route], plan.problem.places
    length, service = (record.length, record.service) if record.size else (0.0, 0.0)
    if leaving != NONE:
        length -= detour_in_place_of(plan, record.depot, leaving, leaving)
        service -= places[leaving].service
    if entering != NONE:
        length += least_detour(plan, route, entering, leaving)[0]
        service += places[entering].service
    is_used = record.size + (entering != NONE) > (leaving != NONE)
    return (route_cost(plan, length, service) if is_used else 0.0) - record.cost


@inlined
def detour_in_place_of(plan: ExplicitPlan, depot: int, leaving: int, customer: int) -> float:
    visit, distances = plan.visits[depot, leaving], plan.problem.distances
    before, after = place_at(plan, visit.route, visit.position - 1), place_at(plan, visit.route, visit.position + 1)
    return distances[before, customer] + distances[customer, after] - distances[before, after]


@inlined
def goods(plan: ExplicitPlan, depot: int, customer: int, column: int) -> float:
    """By the columns of `plan.spare`."""
    is_product = column < plan.problem.products
    return delivered(plan, depot, customer, column) if is_product else plan.visits[depot, customer].load


@inlined
def _more_lack(plan: ExplicitPlan, depot: int, column: int, amount: float) -> float:
    before, after, noise = -plan.spare[depot, column], amount - plan.spare[depot, column], plan.problem.load_tolerance
    return (after if after > noise else 0.0) - (before if before > noise else 0.0)


@kernel
def unused_vehicle(plan: ExplicitPlan, depot: int) -> int:
    """An empty route. While there is room, no depot takes over another's, so a route's number names a vehicle."""
    for route in range(TRIAL + 1, plan.route_end):
        if plan.routes[route].size == 0 and plan.routes[route].depot == depot:
            return route
    if plan.route_end == len(plan.routes):
        return empty_route(plan, depot)
    plan.routes[plan.route_end].depot, plan.route_end = depot, plan.route_end + 1
    return plan.route_end - 1


@inlined
def replaces(plan: ExplicitPlan, seen: int) -> bool:
    """Reservoir sampling: if the option that was seen last replaces the chosen one so, all are equally likely."""
    return randrange(plan, seen) == 0
