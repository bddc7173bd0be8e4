"""Taillard's cross exchange of two strings, and two ways to draw them. It is an insertion if the second is empty."""

from typing import NamedTuple

from matheur.heuristics.toolkit.explicit.explicit_plan import (
    TRIAL,
    ExplicitPlan,
    cut,
    empty_route,
    hand_over,
    paste,
    update_route,
)
from matheur.kernels.compiler import kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange, uniform

NEIGHBOURS = 12
NEW_ROUTE_RATE = 0.15  # of insertions beside a neighbour on another route. With fewer, a poor mix of vehicles stays
NEW_ROUTE_RATE_WITHIN = 0.7  # where it is on the same one


class String(NamedTuple):
    """Consecutive stops."""

    route: int
    start: int
    length: int


@kernel
def cross_exchange(plan: ExplicitPlan, one: String, other: String, inverted: bool) -> None:
    """The strings may be on the same route, if they do not overlap. `inverted` turns both round."""
    within = one.route == other.route
    first, second = (other, one) if within and one.start + one.length > other.start else (one, other)
    _take(plan, second, first.route, first.length)
    _take(plan, first, second.route, 0)
    _put(plan, String(second.route, second.start - within * first.length, first.length), 0, inverted)
    _put(plan, String(first.route, first.start, second.length), first.length, inverted)
    update_route(plan, one.route)
    update_route(plan, other.route)


@kernel
def _take(plan: ExplicitPlan, string: String, taker: int, queued_at: int) -> None:
    for i in range(string.length):
        customer = plan.queue[queued_at + i] = plan.stops[string.route, string.start]
        hand_over(plan, customer, plan.routes[string.route].depot, plan.routes[taker].depot)
        cut(plan, string.route, string.start)


@kernel
def _put(plan: ExplicitPlan, string: String, queued_at: int, inverted: bool) -> None:
    for i in range(string.length):
        paste(plan, string.route, string.start + (0 if inverted else i), plan.queue[queued_at + i])


@kernel
def random_strings(plan: ExplicitPlan, longest: int, inserting: bool) -> tuple[String, String]:
    """An exchange may draw the same route twice. An insertion that does so goes to an unused vehicle."""
    route, other = _random_route(plan), _random_route(plan)
    size = plan.routes[route].size
    start, target = randrange(plan, size), randrange(plan, plan.routes[other].size + inserting)
    if other == route and inserting:
        other, target = _new_route(plan, route), 0
    elif other == route:
        target = (start + 1 + randrange(plan, size - 1)) % size
    return _strings_at(plan, route, start, other, target, longest, inserting)


@kernel
def near_strings(plan: ExplicitPlan, longest: int, inserting: bool) -> tuple[String, String]:
    """The second string starts at a near neighbour of the first one's first customer, or just behind it.

    An exchange looks on for a neighbour on another route, since the local search undoes most changes within one.
    """
    problem = plan.problem
    customer = problem.depots + randrange(plan, len(problem.places) - problem.depots)
    rank = 1 + randrange(plan, min(NEIGHBOURS, problem.neighbour_count) - 1) if problem.neighbour_count > 1 else 0
    route, start = _find(plan, customer)
    other, target = _find(plan, problem.neighbours[customer, rank])
    while other == route and not inserting and rank + 1 < problem.neighbour_count:
        rank += 1
        other, target = _find(plan, problem.neighbours[customer, rank])
    if target + 1 < plan.routes[other].size + inserting and (other != route or target + 1 != start):
        target += randrange(plan, 2)
    if inserting and uniform(plan) < (NEW_ROUTE_RATE_WITHIN if other == route else NEW_ROUTE_RATE):
        other, target = _new_route(plan, route), 0
    return _strings_at(plan, route, start, other, target, longest, inserting)


@kernel
def _strings_at(
    plan: ExplicitPlan, route: int, start: int, other: int, target: int, longest: int, inserting: bool
) -> tuple[String, String]:
    """A string ends with its route at the latest, and before the other one."""
    end = target if other == route and start < target else int(plan.routes[route].size)
    other_end = start if other == route and target <= start else int(plan.routes[other].size)
    length = min(1 + randrange(plan, longest), end - start)
    other_length = 0 if inserting else min(1 + randrange(plan, longest), other_end - target)
    return String(route, start, length), String(other, target, other_length)


@kernel
def _random_route(plan: ExplicitPlan) -> int:
    route = TRIAL
    while route == TRIAL or plan.routes[route].size == 0:
        route = randrange(plan, plan.route_end)
    return route


@kernel
def _new_route(plan: ExplicitPlan, route: int) -> int:
    """At a random depot, or at that of `route` if the one drawn has no vehicles."""
    depot = randrange(plan, plan.problem.depots)
    return empty_route(plan, depot if plan.problem.places[depot].fleet_size else plan.routes[route].depot)


@kernel
def _find(plan: ExplicitPlan, customer: int) -> tuple[int, int]:
    depot = 0
    while plan.visits[depot, customer].route == NONE:
        depot += 1
    return int(plan.visits[depot, customer].route), int(plan.visits[depot, customer].position)
