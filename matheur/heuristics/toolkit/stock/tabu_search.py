"""The iterations of Jacobs and Mann's tabu search, section 4.2. An attribute is a customer on a route."""

import math
from collections.abc import Sequence
from math import inf

import numpy as np

from matheur.heuristics.toolkit.explicit import explicit_plan
from matheur.heuristics.toolkit.explicit.explicit_plan import TRIAL, ExplicitPlan, widened
from matheur.heuristics.toolkit.stock import allocation
from matheur.heuristics.toolkit.stock.visit_moves import (
    NO_MOVE,
    Judged,
    Move,
    arrivals,
    cost_change,
    make,
    may_take,
    route_of,
    totals_after,
    unused_vehicle,
)
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import uniform
from matheur.kernels.structs import Struct, rows

OTHER_DEPOT, OTHER_VEHICLE, SPLIT, SWAP_IN_DEPOT, SWAP_BETWEEN_DEPOTS = range(5)
SAMPLED = 0.4, 0.25, 1, 0.25, 0.25  # xi: the share of the customers that each neighbourhood looks at
HIGHEST_PENALTY = 1e30  # only so that a long search cannot overflow


class Tabu(Struct):
    plan: ExplicitPlan
    attributes: np.ndarray  # by route and customer: tabu until when, sigma and rho
    wheel: np.ndarray  # the neighbourhoods' probabilities, added up
    sampled: np.ndarray
    lowest_penalty: float = 1 / HIGHEST_PENALTY
    shortage_price: float = inf  # per unit: the most that beta may be, and what a plan is charged to count as the best
    rebalancing: bool = False  # after each move, goods shift between the depots that visit the same customer
    tenure: int = 0  # theta
    step: float = 0  # delta
    diversification: float = 0  # zeta
    patience: int = 0  # mu
    iteration: int = 0  # lambda
    idle: int = 0  # iterations since the best plan of this search
    best: float = inf  # its cost


def new_tabu(plan: ExplicitPlan, proportions: Sequence[float]) -> Tabu:
    wheel, places = np.cumsum(proportions) + 1e-12, len(plan.problem.places)
    attributes = rows(len(plan.routes) * places, aspiration=float, until=int, added=int).reshape(-1, places)
    attributes["aspiration"] = inf
    return Tabu(plan=plan, attributes=attributes, wheel=wheel / wheel[-1], sampled=np.array(SAMPLED, float))


@entry
def iterate(tabu: Tabu, most: int) -> bool:
    """Up to so many iterations. Returns early, with True, at the best plan of this search."""
    plan = tabu.plan
    for _ in range(most):
        tabu.iteration, tabu.idle = tabu.iteration + 1, tabu.idle + 1
        draw, kind = uniform(plan), 0
        while draw > tabu.wheel[kind]:
            kind += 1
        move = _best_move(tabu, kind)
        if move.customer != NONE:
            _take(tabu, move)
        cost, too_long, short = _standing(plan)
        plan.length_penalty = plan.time_penalty = _adapted(tabu, plan.length_penalty, too_long)
        plan.supply_penalty = min(tabu.shortage_price, _adapted(tabu, plan.supply_penalty, short > 0))
        cost += tabu.shortage_price * short if short else 0.0
        if not too_long and cost < tabu.best - plan.tolerance:
            tabu.best, tabu.idle = cost, 0
            return True
    return False


@kernel
def _standing(plan: ExplicitPlan) -> tuple[float, bool, float]:
    """The routes' cost, whether one of them is too long, and the shortage of stock."""
    cost, too_long = 0.0, False
    for route in range(TRIAL + 1, plan.route_end):
        cost, too_long = cost + plan.routes[route].cost, too_long or plan.routes[route].penalty_cost > 0
    return cost, too_long, explicit_plan.shortage(plan)


@inlined
def _adapted(tabu: Tabu, penalty: float, broken: bool) -> float:
    if broken:
        return min(HIGHEST_PENALTY, penalty * (1 + tabu.step))
    return max(tabu.lowest_penalty, penalty / (1 + tabu.step))


@kernel
def _best_move(tabu: Tabu, kind: int) -> Move:
    plan, problem, best = tabu.plan, tabu.plan.problem, (inf, NO_MOVE)
    for depot in range(problem.depots):
        unused_vehicle(plan, depot)
    cost = explicit_plan.refreshed(plan)[0]
    for depot in range(problem.depots if kind == SPLIT else 0):
        best = _best_split(tabu, depot, best)
    for customer in range(problem.depots, len(problem.places) if kind != SPLIT else 0):
        for depot in range(problem.depots if uniform(plan) < tabu.sampled[kind] else 0):
            if plan.visits[depot, customer].route == NONE:
                continue
            if kind < SPLIT:
                best = _best_shift(tabu, customer, depot, kind == OTHER_DEPOT, cost, best)
            else:
                best = _best_swap(tabu, customer, depot, kind == SWAP_BETWEEN_DEPOTS, cost, best)
    return best[1]


@kernel
def _best_shift(tabu: Tabu, customer: int, depot: int, between: bool, cost: float, best: Judged) -> Judged:
    plan = tabu.plan
    for route in range(TRIAL + 1, plan.route_end):
        if (plan.routes[route].depot != depot) == between and _is_option(plan, customer, depot, route):
            move = Move(customer, depot, route, NONE, NONE)
            best = _better(tabu, move, cost + cost_change(plan, move), best)
    return best


@kernel
def _best_split(tabu: Tabu, depot: int, best: Judged) -> Judged:
    """Of the product that the depot is most short of, for the customer who gets most of it there."""
    plan, problem, product, customer, most = tabu.plan, tabu.plan.problem, 0, NONE, 0.0
    for other in range(problem.products):
        product = other if allocation.owed(plan, depot, other) > allocation.owed(plan, depot, product) else product
    for other in range(problem.depots, len(problem.places) if allocation.owed(plan, depot, product) else 0):
        if explicit_plan.delivered(plan, depot, other, product) > most:
            customer, most = other, explicit_plan.delivered(plan, depot, other, product)
    for route in range(TRIAL + 1, plan.route_end if customer != NONE else 0):
        if plan.routes[route].depot != depot and _is_option(plan, customer, depot, route):
            move = Move(customer, depot, route, NONE, product)
            best = _better(tabu, move, totals_after(plan, move)[0], best)
    return best


@kernel
def _best_swap(tabu: Tabu, customer: int, depot: int, between: bool, cost: float, best: Judged) -> Judged:
    plan, problem = tabu.plan, tabu.plan.problem
    nearest = math.ceil(math.sqrt(len(problem.places) - problem.depots))
    for rank in range(1, min(1 + nearest, problem.neighbour_count)):
        other = widened(problem.nearest[customer, rank])
        for taker in range(problem.depots):
            route = route_of(plan, taker, other)
            if (taker != depot) == between and NONE != route != route_of(plan, depot, customer):
                move = Move(customer, depot, route, other, NONE)
                best = _better(tabu, move, cost + cost_change(plan, move), best)
    return best


@inlined
def _is_option(plan: ExplicitPlan, customer: int, depot: int, route: int) -> bool:
    """A depot's unused vehicles are all alike, so one stands for them."""
    record = plan.routes[route]
    return may_take(plan, customer, depot, route) and (record.size > 0 or route == unused_vehicle(plan, record.depot))


@kernel
def _better(tabu: Tabu, move: Move, cost: float, best: Judged) -> Judged:
    """The move that leads to this cost, if its g is lower and it is not tabu or aspires. Else the best so far."""
    repeats, aspiration, is_tabu = 0, inf, False
    for customer, route in arrivals(tabu.plan, move):
        if customer != NONE:
            attribute = tabu.attributes[route, customer]
            repeats += attribute.added
            if attribute.until >= tabu.iteration:
                aspiration, is_tabu = min(aspiration, attribute.aspiration), True
    value = cost * (1 + tabu.diversification * repeats / tabu.iteration)
    if value >= best[0]:
        return best
    if is_tabu and (cost >= aspiration - tabu.plan.tolerance or totals_after(tabu.plan, move)[1] > 0):
        return best
    return value, move


@kernel
def _take(tabu: Tabu, move: Move) -> None:
    """Makes the move, counts the attributes that come, and makes those that go tabu."""
    plan, own = tabu.plan, route_of(tabu.plan, move.depot, move.customer)
    for customer, route in arrivals(plan, move):
        if customer != NONE:
            tabu.attributes[route, customer].added += 1
    make(plan, move)
    cost, penalties_paid = explicit_plan.totals(plan)
    for customer, route in (move.customer, own), (move.other, move.route):
        if customer != NONE and plan.visits[plan.routes[route].depot, customer].route != route:
            attribute = tabu.attributes[route, customer]
            attribute.until = tabu.iteration + tabu.tenure
            attribute.aspiration = min(attribute.aspiration, cost if penalties_paid == 0 else inf)
    if tabu.rebalancing:
        allocation.rebalance(plan)
        allocation.drop_idle_visits(plan)
    explicit_plan.commit(plan)
