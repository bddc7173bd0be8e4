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
        reloads = route.trips - 1 if problem.whole_day else 0
        if pool.route_count == len(pool.routes) or pool.stop_count + route.size + reloads > len(pool.stops):
            break
        key = problem.vehicles[route.vehicle].key + problem.places[route.depot].key * (reloads + problem.limited_supply)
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
            kept.key, kept.start, kept.size, kept.plan_cost = key, pool.stop_count, route.size + reloads, plan_cost
            pool.stop_count += kept.size
        kept.plan_cost = min(kept.plan_cost, plan_cost)
        if is_new or route.cost < kept.cost:
            kept.cost, kept.depot, kept.vehicle = route.cost, route.depot, route.vehicle
            position = kept.start
            for _ in range(route.size):
                visit = plan.visits[visit].next
                if problem.whole_day and plan.marks[visit].reloads:
                    pool.stops[position], position = route.depot, position + 1
                pool.stops[position], position = plan.visits[visit].place, position + 1
    clear(search.unpooled)
