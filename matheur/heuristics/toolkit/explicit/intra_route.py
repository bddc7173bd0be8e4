"""Moves within one route of an explicit plan. Each kind takes the best move, again and again, until none gains."""

from math import inf

from matheur.heuristics.toolkit.explicit.explicit_plan import (
    TRIAL,
    ExplicitPlan,
    cut,
    evaluate_route,
    leg,
    paste,
    place_at,
    touch,
    update_route,
)
from matheur.kernels.compiler import inlined, kernel

TWO_OPT, SEGMENT_SWAP, INSERTION, EXCHANGE = range(4)
LONGEST_SEGMENT = 12  # of the shorter one in a segment swap, and of those that are turned in stringing


@kernel
def polish(plan: ExplicitPlan, route: int, kind: int) -> bool:
    """A segment swap, the part of 3-opt that turns nothing, exchanges two neighbouring segments.

    Insertion is that with one of a single stop.
    """
    record, improved = plan.routes[route], False
    while record.size > 1:
        rate = plan.problem.vehicles[record.vehicle].distance_cost + 1e-12
        gain, best = plan.tolerance, (0, 0, 0)
        for start in range(record.size):
            turning = 0.0  # what driving the stops between start and end backwards adds
            for end in range(start + 2, record.size + 1):
                turning += leg(plan, route, end - 1, end - 2) - leg(plan, route, end - 2, end - 1)
                middle = start if kind in (TWO_OPT, EXCHANGE) else start + 1
                while middle < end:
                    saved = -rate * _added(plan, route, kind, start, middle, end, turning)
                    if saved + record.time_cost * plan.timed > gain:
                        if plan.timed:
                            saved = record.cost - _tried(plan, route, kind, start, middle, end)
                        if saved > gain:
                            gain, best = saved, (start, middle, end)
                    middle = _next_middle(kind, start, middle, end)
        if best[2] == 0 or _tried(plan, route, kind, best[0], best[1], best[2]) >= record.cost - plan.tolerance / 2:
            break
        adopt_trial(plan, route)
        improved = True
    return improved


@inlined
def _next_middle(kind: int, start: int, middle: int, end: int) -> int:
    longest = LONGEST_SEGMENT if kind == SEGMENT_SWAP else 1
    return end if middle == start else middle + 1 if middle - start < longest else max(middle + 1, end - longest)


@inlined
def _added(plan: ExplicitPlan, route: int, kind: int, start: int, middle: int, end: int, turning: float) -> float:
    last = end - 1
    added = -leg(plan, route, start - 1, start) - leg(plan, route, last, end)
    if middle > start:
        added += leg(plan, route, start - 1, middle) + leg(plan, route, last, start)
        return added + leg(plan, route, middle - 1, end) - leg(plan, route, middle - 1, middle)
    added += leg(plan, route, start - 1, last) + leg(plan, route, start, end)
    if kind == TWO_OPT or end - start <= 3:
        return added + turning
    added += leg(plan, route, last, start + 1) + leg(plan, route, last - 1, start)
    return added - leg(plan, route, start, start + 1) - leg(plan, route, last - 1, last)


@kernel
def _tried(plan: ExplicitPlan, route: int, kind: int, start: int, middle: int, end: int) -> float:
    begin_trial(plan, route)
    if kind == EXCHANGE:
        plan.stops[TRIAL, start], plan.stops[TRIAL, end - 1] = plan.stops[route, end - 1], plan.stops[route, start]
    else:
        if middle > start:
            reverse_in_trial(plan, start, middle)
            reverse_in_trial(plan, middle, end)
        reverse_in_trial(plan, start, end)
    evaluate_route(plan, TRIAL)
    return plan.routes[TRIAL].cost


@kernel
def cost_with(plan: ExplicitPlan, route: int, position: int, customer: int) -> float:
    """Of the route with one more stop."""
    begin_trial(plan, route)
    paste(plan, TRIAL, position, customer)
    evaluate_route(plan, TRIAL)
    return plan.routes[TRIAL].cost


@inlined
def begin_trial(plan: ExplicitPlan, route: int) -> None:
    plan.routes[TRIAL] = plan.routes[route]
    plan.routes[TRIAL].touched = True  # so that it is never saved
    for position in range(plan.routes[route].size):
        plan.stops[TRIAL, position] = plan.stops[route, position]


@kernel
def adopt_trial(plan: ExplicitPlan, route: int) -> None:
    touch(plan, route)
    for position in range(plan.routes[route].size):
        plan.stops[route, position] = plan.stops[TRIAL, position]
    update_route(plan, route)


@kernel
def reverse_in_trial(plan: ExplicitPlan, start: int, end: int) -> None:
    for step in range((end - start) // 2):
        one, other = start + step, end - 1 - step
        plan.stops[TRIAL, one], plan.stops[TRIAL, other] = plan.stops[TRIAL, other], plan.stops[TRIAL, one]


@kernel
def restring(plan: ExplicitPlan, route: int) -> None:
    """Unstringing and stringing of type I (Gendreau, Hertz and Laporte), for each stop in turn.

    Where a stop goes out, and where it comes in again, the two segments that follow may each be turned round.
    """
    position, depot = 0, plan.routes[route].depot
    while position < plan.routes[route].size:
        begin_trial(plan, route)
        customer = plan.stops[TRIAL, position]
        cut(plan, TRIAL, position)
        plan.visits[depot, customer].route = route
        _, middle, end = _best_turns(plan, position, place_at(plan, TRIAL, position - 1))
        reverse_in_trial(plan, position, middle)
        reverse_in_trial(plan, middle, end)
        least, target = inf, 0
        for start in range(plan.routes[TRIAL].size + 1):
            added, turn, turn_end = _best_turns(plan, start, customer)
            added += plan.problem.distances[place_at(plan, TRIAL, start - 1), customer] - leg(
                plan, TRIAL, start - 1, start
            )
            if added < least:
                least, target, middle, end = added, start, turn, turn_end
        reverse_in_trial(plan, target, middle)
        reverse_in_trial(plan, middle, end)
        paste(plan, TRIAL, target, customer)
        evaluate_route(plan, TRIAL)
        position += 1
        if plan.routes[TRIAL].cost < plan.routes[route].cost - plan.tolerance:
            adopt_trial(plan, route)
            position = 0


@kernel
def _best_turns(plan: ExplicitPlan, start: int, origin: int) -> tuple[float, int, int]:
    """The cheapest way on from `origin` into the trial route at `start`: its cost, and where the two segments end."""
    size, distances = plan.routes[TRIAL].size, plan.problem.distances
    least, best_middle, best_end = distances[origin, place_at(plan, TRIAL, start)], start, start
    for middle in range(start + 1, min(size, start + LONGEST_SEGMENT) + 1):
        entering = distances[origin, place_at(plan, TRIAL, middle - 1)] - leg(plan, TRIAL, middle - 1, middle)
        for end in range(middle, min(size, middle + LONGEST_SEGMENT) + 1):
            added = entering + leg(plan, TRIAL, start, middle)
            if end > middle:
                added = (
                    entering
                    + leg(plan, TRIAL, start, end - 1)
                    + leg(plan, TRIAL, middle, end)
                    - leg(plan, TRIAL, end - 1, end)
                )
            if added < least:
                least, best_middle, best_end = added, middle, end
    return least, best_middle, best_end
