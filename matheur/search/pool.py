"""Keeping the routes of good plans for recombination."""

from matheur.kernels.compiler import kernel
from matheur.kernels.problem import NONE
from matheur.search.state import Search, clear


@kernel
def pool_routes(search: Search, plan_cost: float) -> None:
    """Adds the feasible routes that changed since the last call. Of those with the same key, the cheapest stays."""
    problem, plan, pool = search.problem, search.plan, search.pool
    for i in range(search.unpooled.count):
        index = search.unpooled.items[i]
        route, head = plan.routes[index], search.first_head + index
        if route.size == 0 or route.broken:
            continue
        if pool.route_count == len(pool.routes) or pool.stop_count + route.size > len(pool.stops):
            break
        key = problem.vehicles[route.vehicle].key + (problem.places[route.depot].key if problem.limited_supply else 0)
        visit = plan.visits[head].next
        while visit != head:
            key, visit = key + problem.places[plan.visits[visit].place].key, plan.visits[visit].next
        slot = key & (len(pool.slots) - 1)
        while pool.slots[slot] != NONE and pool.routes[pool.slots[slot]].key != key:
            slot = (slot + 1) & (len(pool.slots) - 1)
        is_new = pool.slots[slot] == NONE
        if is_new:
            pool.slots[slot] = pool.route_count
            pool.route_count += 1
        kept = pool.routes[pool.slots[slot]]
        if is_new:
            kept.key, kept.start, kept.size, kept.plan_cost = key, pool.stop_count, route.size, plan_cost
            pool.stop_count += route.size
        kept.plan_cost = min(kept.plan_cost, plan_cost)
        if is_new or route.cost < kept.cost:
            kept.cost, kept.depot, kept.vehicle = route.cost, route.depot, route.vehicle
            for position in range(kept.start, kept.start + kept.size):
                visit = plan.visits[visit].next
                pool.stops[position] = plan.visits[visit].place
    clear(search.unpooled)
