"""Cheapest insertion that may divide an order among the routes which have room for some of it."""

from math import inf
from typing import Any

import numpy as np

from matheur.heuristics.toolkit.divided.divided_plan import (
    MOST_PARTS,
    DividedPlan,
    commit,
    driving_penalty,
    empty_route,
    is_served,
    link,
    read_visits,
    take_out,
    times_with,
    total_cost,
    touch,
    undo,
    update_route,
    write_visits,
)
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange, uniform
from matheur.kernels.vehicles import overload

# Shares of the tries on a cluster, found by measuring.
LARGEST_FIRST, FARTHEST_FIRST = 0.4, 0.3  # the others insert in random order
WHOLE_FIRST = 0.7  # keep some of the first orders whole, or they would use up the room that the later ones need


def repair(plan: DividedPlan, visits: np.ndarray, at_random: bool = False) -> np.ndarray:
    """Inserts anew, in random order, whoever lacks some of their order in these visits.

    `at_random` takes any places that keep the limits, instead of the cheapest.
    """
    plan.visits[: len(visits)] = visits
    return plan.visits[: _reinsert(plan, len(visits), at_random, 0, 0)].copy()


def reinsert_clusters(plan: DividedPlan, visits: np.ndarray, tries: int, most: int) -> np.ndarray:
    """Each try inserts a customer and its nearest neighbours anew, and stands only if it gains."""
    plan.visits[: len(visits)] = visits
    return plan.visits[: _reinsert(plan, len(visits), False, tries, most)].copy()


@entry
def _reinsert(plan: DividedPlan, visit_count: int, at_random: bool, tries: int, most: int) -> int:
    """One entry for both, so that the insertion is compiled once. Returns the new count of visits."""
    plan.at_random = at_random
    read_visits(plan, visit_count)
    _insert_missing(plan)
    commit(plan)
    for _ in range(tries):
        _try_cluster(plan, most)
    return write_visits(plan)


@inlined
def _insert_missing(plan: DividedPlan) -> None:
    missing = 0
    for customer in range(plan.problem.depots, len(plan.orders)):
        if not is_served(plan, customer):
            _enqueue(plan, customer, uniform(plan), missing)
            missing += 1
    _insert_queue(plan, missing, 0)


@inlined
def _try_cluster(plan: DividedPlan, most: int) -> None:
    problem, cost = plan.problem, total_cost(plan)
    centre = problem.depots + randrange(plan, len(plan.orders) - problem.depots)
    count, rule = 1 + randrange(plan, min(most, problem.neighbour_count)), uniform(plan)
    for i in range(count):
        customer = problem.neighbours[centre, i]
        _enqueue(plan, customer, _priority(plan, customer, rule), i)
    _insert_queue(plan, count, randrange(plan, count) if uniform(plan) < WHOLE_FIRST else 0)
    if total_cost(plan) < cost:
        commit(plan)
    else:
        undo(plan)


@inlined
def _priority(plan: DividedPlan, customer: int, rule: float) -> float:
    if rule < LARGEST_FIRST:
        return float(plan.orders[customer])
    return float(plan.problem.distances[0, customer]) if rule < LARGEST_FIRST + FARTHEST_FIRST else uniform(plan)


@kernel
def _enqueue(plan: DividedPlan, customer: int, priority: float, waiting: int) -> None:
    """Takes the customer out of the plan."""
    take_out(plan, customer)
    at = waiting
    while at and plan.queue[at - 1].priority < priority:
        plan.queue[at] = plan.queue[at - 1]
        at -= 1
    plan.queue[at].customer, plan.queue[at].priority = customer, priority


@kernel
def _insert_queue(plan: DividedPlan, count: int, kept_whole: int) -> None:
    for i in range(count):
        plan.may_divide = plan.problem.divisible and i >= kept_whole
        _insert(plan, plan.queue[i].customer)


@kernel
def _insert(plan: DividedPlan, customer: int) -> None:
    """A greedy knapsack: routes are filled by their cost per unit, for as long as that pays, and one takes the rest."""
    offers, count = plan.offers, _collect_offers(plan, customer)
    rest, spent, least, best = plan.orders[customer], 0.0, inf, (0, 0)
    for filled in range(MOST_PARTS):
        thriftiest, least_per_unit = NONE, inf
        for i in range(filled, count):
            cost = spent + offers[i].cost + _overload_cost(plan, offers[i].room, rest)
            if cost < least:
                least, best = cost, (filled, int(offers[i].after))
            if _takes_part(plan, offers[i].room, rest) and offers[i].cost < least_per_unit * offers[i].room:
                thriftiest, least_per_unit = i, offers[i].cost / offers[i].room
        if thriftiest == NONE:
            break
        rest, spent = rest - offers[thriftiest].room, spent + offers[thriftiest].cost
        _swap(offers, filled, thriftiest)
    (filled, last), rest = best, plan.orders[customer]
    for i in range(filled):
        _deliver(plan, offers[i].after, customer, offers[i].room)
        rest -= offers[i].room
    _deliver(plan, last, customer, rest)


@inlined
def _collect_offers(plan: DividedPlan, customer: int) -> int:
    """Each route's cheapest position, unless it costs more than the whole order does elsewhere. Returns how many."""
    vehicle, order, fresh = plan.problem.vehicles[0], plan.orders[customer], empty_route(plan)
    count, least_whole = 0, inf
    for route in range(plan.route_end):
        record, offer = plan.routes[route], plan.offers[count]
        offer.room = vehicle.capacity - record.load
        for_whole = _overload_cost(plan, offer.room, order)
        offer.cost = least_whole if _takes_part(plan, offer.room, order) else least_whole - for_whole
        if (record.size or route == fresh) and _finds_position(plan, route, customer, offer):
            count, least_whole = count + 1, min(least_whole, offer.cost + for_whole)
    return count


@inlined
def _finds_position(plan: DividedPlan, route: int, customer: int, offer: Any) -> bool:
    """Whether the route has one that is cheaper than `offer.cost`. The offer then holds the cheapest."""
    distances, vehicle, record = plan.problem.distances, plan.problem.vehicles[0], plan.routes[route]
    base, after, found = -record.driving_penalty, route, False
    if record.size == 0:
        base = vehicle.fixed_cost + plan.fleet_penalty * (plan.route_count >= plan.vehicles)
    if plan.problem.metric and base >= offer.cost:
        return False
    for _ in range(record.size + 1):
        here, there = plan.nodes[after].customer, plan.nodes[plan.nodes[after].next].customer
        detour = distances[here, customer] + distances[customer, there] - distances[here, there]
        cost = base + (uniform(plan) if plan.at_random else vehicle.distance_cost * detour)
        if cost < offer.cost:
            cost += driving_penalty(plan, record.length + detour, times_with(plan, after, customer))
            if cost < offer.cost:
                offer.cost, offer.after, found = cost, after, True
        after = plan.nodes[after].next
    return found


@inlined
def _takes_part(plan: DividedPlan, room: float, amount: float) -> bool:
    return plan.may_divide and room > plan.problem.load_tolerance and _overload_cost(plan, room, amount) > 0


@inlined
def _overload_cost(plan: DividedPlan, room: float, amount: float) -> float:
    """What the amount adds to the penalty of a route with this much room."""
    vehicle = plan.problem.vehicles[0]
    if amount <= room:
        return 0.0
    return plan.load_penalty * min(amount, overload(vehicle, vehicle.capacity - room + amount))


@inlined
def _swap(offers: np.ndarray, one: int, other: int) -> None:
    """By way of the last record, which no route needs."""
    spare = len(offers) - 1
    offers[spare] = offers[one]
    offers[one] = offers[other]
    offers[other] = offers[spare]


@kernel
def _deliver(plan: DividedPlan, after: int, customer: int, amount: float) -> None:
    route = plan.nodes[after].route
    touch(plan, route)
    link(plan, after, customer, amount)
    update_route(plan, route)
