"""Local search on neighbour lists. Each move puts a customer next to a neighbour, and is priced in constant time."""

from matheur.heuristics.toolkit.implicit_plan import Routes, Sequence, joined, price, rewrite, stretch
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.random_numbers import below

SHIFT, SWAP, TAILS, TWO_OPT, REORDER = 1, 2, 4, 8, 16
ALL_MOVES = 31
LONGEST_SHIFT, LONGEST_SWAP = 3, 2


@entry
def improve(routes: Routes) -> bool:
    """One pass with the moves in `routes.moves`. Two routes that have not changed are not tried again."""
    network, began = routes.network, routes.clock
    count = len(network.places) - network.depots
    offset = below(routes, count)
    for step in range(count):
        customer = network.depots + (offset + step) % count
        own = routes.customers[customer]
        tried, own.tried, known = own.tried, routes.clock, -1
        for rank in range(1, routes.neighbour_count):
            near = routes.customers[network.neighbours[customer, rank]]
            if max(routes.routes[own.route].changed, routes.routes[near.route].changed) <= tried:
                continue
            if own.route == near.route:
                _within(routes, own.route, own.position, near.position)
                continue
            if known != routes.clock:
                known = _price_removals(routes, own.route, own.position)
            _between(routes, own.route, own.position, near.route, near.position)
        if routes.routes[own.route].changed > tried and routes.moves & SHIFT:
            _price_removals(routes, own.route, own.position)
            _between(routes, own.route, own.position, _empty_route(routes), -1)
    return routes.clock > began


@inlined
def _empty_route(routes: Routes) -> int:
    route = 0
    while routes.routes[route].size:
        route += 1
    return route


@kernel
def _three(routes: Routes, route: int, cut: int, middle: Sequence, resume: int) -> float:
    """The price of a route with another sequence in place of the stops from `cut` up to `resume`."""
    head, tail = stretch(routes, route, 0, cut, False), stretch(routes, route, resume, routes.routes[route].size, False)
    return price(routes, joined(routes, joined(routes, head, middle), tail))


@kernel
def _price_removals(routes: Routes, route: int, at: int) -> int:
    for length in range(1, min(LONGEST_SHIFT, routes.routes[route].size - at) + 1):
        routes.removal_costs[length] = _three(routes, route, at, stretch(routes, route, 0, 0, False), at + length)
    return routes.clock


@kernel
def _between(routes: Routes, route: int, at: int, other: int, near: int) -> None:
    """The string from `at` on goes after the neighbour, or backwards before it, and may push out what is there."""
    size, other_size = routes.routes[route].size, routes.routes[other].size
    ceiling = routes.routes[route].cost + routes.routes[other].cost - routes.noise
    for length in range(1, min(LONGEST_SHIFT, size - at) + 1):
        most_pushed = min(length, LONGEST_SWAP) if routes.moves & SWAP and length <= LONGEST_SWAP else 0
        for backwards in False, True:
            string = stretch(routes, route, at, at + length, backwards)
            for pushed in range(0 if routes.moves & SHIFT else 1, most_pushed + 1):
                cut = near - pushed if backwards else near + 1
                if cut < 0 or cut + pushed > other_size:
                    break
                cost = _three(routes, other, cut, string, cut + pushed)
                if cost + routes.removal_costs[length] >= ceiling:  # and taking others in will not make it cheaper
                    continue
                if (
                    pushed == 0
                    or cost
                    + _three(routes, route, at, stretch(routes, other, cut, cut + pushed, backwards), at + length)
                    < ceiling
                ):
                    _exchange(routes, route, at, at + length, other, cut, cut + pushed, backwards)
                    return
    for backwards in False, True:
        # The rest of the route follows the neighbour, or runs backwards into it.
        start, end = (0, near) if backwards else (near + 1, other_size)
        if routes.moves & TAILS and end >= 0:
            cost = _three(routes, other, start, stretch(routes, route, at, size, backwards), end)
            if cost + _three(routes, route, at, stretch(routes, other, start, end, backwards), size) < ceiling:
                _exchange(routes, route, at, size, other, start, end, backwards)
                return


@kernel
def _within(routes: Routes, route: int, at: int, near: int) -> None:
    size, ceiling = routes.routes[route].size, routes.routes[route].cost - routes.noise
    for shift in range(2 if routes.moves & TWO_OPT else 0):
        start, end = min(at, near) + shift, max(at, near) + shift
        if end - start > 1 and _three(routes, route, start, stretch(routes, route, start, end, True), end) < ceiling:
            _reorder(routes, route, start, start, end, True)
            return
    for length in range(1, min(LONGEST_SHIFT, size - at) + 1 if routes.moves & REORDER else 0):
        for target in near, near + 1:
            if at <= target <= at + length:
                continue
            start, middle, end = (target, at, at + length) if target < at else (at, at + length, target)
            swapped = joined(
                routes, stretch(routes, route, middle, end, False), stretch(routes, route, start, middle, False)
            )
            if _three(routes, route, start, swapped, end) < ceiling:
                _reorder(routes, route, start, middle, end, False)
                return


@kernel
def _copy(routes: Routes, to: int, route: int, start: int, end: int, backwards: bool) -> int:
    """Writes stops into `tour` from `to` on, and returns where they end."""
    for step in range(end - start):
        routes.tour[to + step] = routes.stops[route, end - 1 - step if backwards else start + step]
    return to + end - start


@kernel
def _exchange(
    routes: Routes, route: int, start: int, end: int, other: int, other_start: int, other_end: int, backwards: bool
) -> None:
    to = _copy(routes, 0, route, 0, start, False)
    to = _copy(routes, to, other, other_start, other_end, backwards)
    middle = _copy(routes, to, route, end, routes.routes[route].size, False)
    to = _copy(routes, middle, other, 0, other_start, False)
    to = _copy(routes, to, route, start, end, backwards)
    to = _copy(routes, to, other, other_end, routes.routes[other].size, False)
    rewrite(routes, route, 0, middle)
    rewrite(routes, other, middle, to)


@kernel
def _reorder(routes: Routes, route: int, start: int, middle: int, end: int, backwards: bool) -> None:
    to = _copy(routes, _copy(routes, 0, route, 0, start, False), route, middle, end, backwards)
    to = _copy(routes, _copy(routes, to, route, start, middle, False), route, end, routes.routes[route].size, False)
    rewrite(routes, route, 0, to)
