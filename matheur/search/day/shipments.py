"""The cheapest slot for a source and its customer with other stops in between, in one pass along the route.

A few places for the source stay open: those that cost least on their own, with the overload on the way since.
Only these are paired with a place for the customer, and only if the two alone leave hope of a gain.
"""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import uniform
from matheur.search.day.loads import overload_on_leg
from matheur.search.day.slots import Order, cost_in_slot, is_hopeless, least_cost_of_times
from matheur.search.day.trips import detour_of
from matheur.search.positions import BLINK_RATE, NOWHERE, Slot, slot_of
from matheur.search.rich.drafts import only_gets_dearer
from matheur.search.state import Search


@kernel
def cheapest_apart(search: Search, order: Order, ceiling: float) -> tuple[float, Slot]:
    visits, marks, sources = search.plan.visits, search.plan.marks, search.open_sources
    leeway = 0.0 if only_gets_dearer(search, order.route) else inf  # else the two may cost less together than alone
    least, best, count, visit = ceiling, NOWHERE, 0, search.first_head + order.route
    for _ in range(search.plan.routes[order.route].size + 1):
        after, visit = visit, visits[visit].next
        count, lowest = _carry_on(search, order, after, count, least + leeway) if count else (0, inf)
        alone = _cost_alone(search, order, after, order.customer, least + leeway - lowest) if count else inf
        for i in range(count):
            if sources[i].cost + sources[i].strain + alone < least + leeway:
                first = sources[i].after
                slot = slot_of(after, first, marks[visits[first].next].reloads, marks[visit].reloads)
                detour = detour_of(search, slot, order.source, order.customer, order.end)
                cost = cost_in_slot(search, order, slot, detour, least)
                if cost < least and uniform(search) >= BLINK_RATE:
                    least, best = cost, slot
        count = 0 if marks[visit].reloads else count
        if visit < search.first_head:
            count = _open_source(search, order, after, count, least + leeway)
    return inf if best.after == NONE else least, best


@inlined
def _carry_on(search: Search, order: Order, visit: int, count: int, ceiling: float) -> tuple[int, float]:
    """Takes the goods past one more visit. Returns how many places stay open, and the least that one of them costs."""
    sources, kept, lowest = search.open_sources, 0, inf
    strain = search.penalties.load * (overload_on_leg(search, order.carrier, visit, order.source) - order.unavoidable)
    for i in range(count):
        sources[kept] = sources[i]
        sources[kept].strain = max(sources[kept].strain, strain)
        cost = sources[kept].cost + sources[kept].strain
        kept, lowest = kept + (cost < ceiling), min(lowest, cost)
    return kept, lowest


@inlined
def _open_source(search: Search, order: Order, after: int, count: int, ceiling: float) -> int:
    """Behind this visit, in place of the dearest if there is no room for more. Returns how many are open."""
    sources, at = search.open_sources, count
    if count == len(sources):
        ceiling = -inf
        for i in range(count):
            if sources[i].cost + sources[i].strain > ceiling:
                ceiling, at = sources[i].cost + sources[i].strain, i
    cost = _cost_alone(search, order, after, order.source, ceiling)
    if cost >= ceiling:
        return count
    sources[at].cost, sources[at].strain, sources[at].after = cost, 0.0, after
    return max(count, at + 1)


@inlined
def _cost_alone(search: Search, order: Order, after: int, place: int, ceiling: float) -> float:
    """Of one end of the shipment, without its load. At a reload, the source comes after it and the customer before."""
    if is_hopeless(search, order, after, place, ceiling):
        return inf
    reloads = search.plan.marks[search.plan.visits[after].next].reloads
    slot = slot_of(after, after, reloads and place == order.source, reloads and place == order.customer)
    detour = detour_of(search, slot, NONE, place, order.end)
    cost = search.problem.vehicles[search.plan.routes[order.route].vehicle].distance_cost * detour
    if cost < ceiling and only_gets_dearer(search, order.route):
        cost += max(0.0, least_cost_of_times(search, order, slot, NONE, place, detour) - order.paid)
    return cost
