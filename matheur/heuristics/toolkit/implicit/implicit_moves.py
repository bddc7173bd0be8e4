"""Local search on neighbour lists. Each move puts a customer next to a neighbour, and is evaluated in constant time."""

from matheur.heuristics.toolkit.implicit.implicit_plan import (
    ImplicitPlan,
    Subsequence,
    joined,
    make_room,
    rewrite,
    sequence_cost,
    stop_at,
    stretch,
)
from matheur.kernels.compiler import entry, inlined, kernel

SHIFT, SWAP, TAILS, TWO_OPT, REORDER = 1, 2, 4, 8, 16
BACKWARDS, NEW_ROUTE = 32, 64  # a string may be turned round on its way to another route; a shift may open a route
ALL_MOVES = 127
LONGEST_SHIFT, LONGEST_SWAP = 3, 2


@entry
def improve(plan: ImplicitPlan, first: int, end: int) -> None:
    """Tries `plan.moves` on these customers, counted round. Two routes that have not changed are not tried again."""
    depots, count, granular = plan.problem.depots, len(plan.tour), len(plan.neighbours) > 0
    for number in range(first, end):
        customer = depots + number % count
        own = plan.customers[customer]
        tried, own.tried, known = own.tried, plan.clock, -1
        for rank in range(granular, plan.neighbour_count):
            near = plan.customers[plan.neighbours[customer, rank] if granular else depots + rank]
            if max(plan.routes[own.route].changed, plan.routes[near.route].changed) <= tried:
                continue
            if own.route == near.route:
                _within(plan, own.route, own.position, near.position)
                continue
            if known != plan.clock:
                known = _fill_removal_costs(plan, own.route, own.position)
            _between(plan, own.route, own.position, near.route, near.position)
            if not granular and near.position == 0 and known == plan.clock:
                _between(plan, own.route, own.position, near.route, -1)
        if plan.routes[own.route].changed > tried and plan.moves & NEW_ROUTE:
            _fill_removal_costs(plan, own.route, own.position)
            _between(plan, own.route, own.position, _empty_route(plan), -1)


@inlined
def _empty_route(plan: ImplicitPlan) -> int:
    if plan.routes[plan.spare_route].size:
        plan.spare_route = 0
        while plan.routes[plan.spare_route].size:
            plan.spare_route += 1
    return plan.spare_route


@kernel
def _cost_with(plan: ImplicitPlan, route: int, cut: int, middle: Subsequence, resume: int) -> float:
    """The cost of a route with another sequence in place of the stops from `cut` up to `resume`."""
    head, tail = stretch(plan, route, 0, cut, False), stretch(plan, route, resume, plan.routes[route].size, False)
    return sequence_cost(plan, joined(plan, joined(plan, head, middle), tail))


@kernel
def _fill_removal_costs(plan: ImplicitPlan, route: int, at: int) -> int:
    for length in range(1, min(LONGEST_SHIFT, plan.routes[route].size - at) + 1):
        plan.removal_costs[length] = _cost_with(plan, route, at, stretch(plan, route, 0, 0, False), at + length)
    return plan.clock


@kernel
def _between(plan: ImplicitPlan, route: int, at: int, other: int, near: int) -> None:
    """The string from `at` on goes after the neighbour, or backwards before it, and may push out what is there."""
    size, other_size = plan.routes[route].size, plan.routes[other].size
    ceiling = plan.routes[route].cost + plan.routes[other].cost - plan.tolerance
    for length in range(1, min(LONGEST_SHIFT, size - at) + 1):
        most_pushed = min(length, LONGEST_SWAP) if plan.moves & SWAP and length <= LONGEST_SWAP else 0
        for backwards in False, True:
            if backwards and not plan.moves & BACKWARDS:
                break
            string = stretch(plan, route, at, at + length, backwards)
            for pushed in range(0 if plan.moves & SHIFT else 1, most_pushed + 1):
                cut = near - pushed if backwards else near + 1
                if cut < 0 or cut + pushed > other_size:
                    break
                cost = _cost_with(plan, other, cut, string, cut + pushed)
                rest = plan.removal_costs[length]
                if pushed and (cost + rest < ceiling or not plan.problem.metric):  # or more stops cannot cost less
                    rest = _cost_with(plan, route, at, stretch(plan, other, cut, cut + pushed, backwards), at + length)
                if cost + rest < ceiling:
                    _exchange(plan, route, at, at + length, other, cut, cut + pushed, backwards)
                    return
    for backwards in False, True:
        # The rest of the route follows the neighbour, or runs backwards into it.
        start, end = (0, near) if backwards else (near + 1, other_size)
        if plan.moves & TAILS and end >= 0:
            cost = _cost_with(plan, other, start, stretch(plan, route, at, size, backwards), end)
            if cost + _cost_with(plan, route, at, stretch(plan, other, start, end, backwards), size) < ceiling:
                _exchange(plan, route, at, size, other, start, end, backwards)
                return


@kernel
def _within(plan: ImplicitPlan, route: int, at: int, near: int) -> None:
    size, ceiling = plan.routes[route].size, plan.routes[route].cost - plan.tolerance
    for shift in range(2 if plan.moves & TWO_OPT else 0):
        start, end = min(at, near) + shift, max(at, near) + shift
        if end - start > 1 and _cost_with(plan, route, start, stretch(plan, route, start, end, True), end) < ceiling:
            _reorder(plan, route, start, start, end, True)
            return
    for length in range(1, min(LONGEST_SHIFT, size - at) + 1 if plan.moves & REORDER else 0):
        for target in near, near + 1:
            if at <= target <= at + length:
                continue
            start, middle, end = (target, at, at + length) if target < at else (at, at + length, target)
            swapped = joined(plan, stretch(plan, route, middle, end, False), stretch(plan, route, start, middle, False))
            if _cost_with(plan, route, start, swapped, end) < ceiling:
                _reorder(plan, route, start, middle, end, False)
                return


@kernel
def _copy(plan: ImplicitPlan, to: int, route: int, start: int, end: int, backwards: bool) -> int:
    """Writes stops into `tour` from `to` on, and returns where they end."""
    for step in range(end - start):
        plan.tour[to + step] = stop_at(plan, route, end - 1 - step if backwards else start + step)
    return to + end - start


@kernel
def _exchange(
    plan: ImplicitPlan, route: int, start: int, end: int, other: int, other_start: int, other_end: int, backwards: bool
) -> None:
    to = _copy(plan, 0, route, 0, start, False)
    to = _copy(plan, to, other, other_start, other_end, backwards)
    middle = _copy(plan, to, route, end, plan.routes[route].size, False)
    to = _copy(plan, middle, other, 0, other_start, False)
    to = _copy(plan, to, route, start, end, backwards)
    to = _copy(plan, to, other, other_end, plan.routes[other].size, False)
    make_room(plan)
    rewrite(plan, route, 0, middle)
    rewrite(plan, other, middle, to)


@kernel
def _reorder(plan: ImplicitPlan, route: int, start: int, middle: int, end: int, backwards: bool) -> None:
    to = _copy(plan, _copy(plan, 0, route, 0, start, False), route, middle, end, backwards)
    to = _copy(plan, _copy(plan, to, route, start, middle, False), route, end, plan.routes[route].size, False)
    rewrite(plan, route, 0, to)
