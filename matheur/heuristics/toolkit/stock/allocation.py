"""Which depot delivers what, where stock is limited."""

from math import inf

from matheur.heuristics.toolkit.explicit.explicit_plan import ExplicitPlan, commit, delivered, hand_over, lack, transfer
from matheur.heuristics.toolkit.stock.visits import cheapest_route, drop, put_on, saving
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.problem import NONE

UNSEEN = -2


@inlined
def room(plan: ExplicitPlan, depot: int, product: int) -> float:
    return min(plan.spare[depot, product], plan.spare[depot, plan.problem.products])


@inlined
def owed(plan: ExplicitPlan, depot: int, product: int) -> float:
    """How much of a product the depot should be rid of."""
    return max(lack(plan, depot, product), lack(plan, depot, plan.problem.products))


@kernel
def rebalance(plan: ExplicitPlan) -> None:
    """Cures what shortage it can without a new visit, by shifting goods between depots that visit the same customer."""
    for depot in range(plan.problem.depots):
        for product in range(plan.problem.products):
            for _ in range(len(plan.problem.places)):
                if owed(plan, depot, product) == 0 or not _shift_along(plan, depot, product):
                    break


@kernel
def _shift_along(plan: ExplicitPlan, source: int, product: int) -> bool:
    """A breadth-first search for a depot with some to spare. Whole products are only shifted straight there."""
    problem, notes = plan.problem, plan.depot_notes
    if not _may_note(plan):
        return False
    for depot in range(problem.depots):
        notes[depot].parent, notes[depot].next = UNSEEN, NONE
    notes[source].parent, notes[source].amount = NONE, owed(plan, source, product)
    giver = last = source
    while giver != NONE:
        for customer in range(problem.depots, len(problem.places)):
            held = delivered(plan, giver, customer, product)
            for taker in range(problem.depots if held > 0 else 0):
                note = notes[taker]
                if note.parent != UNSEEN or plan.visits[taker, customer].route == NONE:
                    continue
                amount = min(held, notes[giver].amount) if problem.divisible else held
                spare = room(plan, taker, product)
                if problem.divisible or spare >= amount - problem.load_tolerance:
                    note.parent, note.customer, note.amount = giver, customer, amount
                    if spare > problem.load_tolerance or not problem.divisible:
                        _shift_back(plan, taker, product, min(amount, spare) if problem.divisible else amount)
                        return True
                    notes[last].next, last = taker, taker
        giver = notes[giver].next
    return False


@inlined
def _shift_back(plan: ExplicitPlan, taker: int, product: int, amount: float) -> None:
    while plan.depot_notes[taker].parent != NONE:
        note = plan.depot_notes[taker]
        transfer(plan, note.customer, product, note.parent, taker, amount)
        taker = note.parent


@kernel
def estimate_all(plan: ExplicitPlan) -> None:
    """What each visit saves by going, or would add. These stay good estimates while a few routes change."""
    for depot in range(plan.problem.depots):
        for customer in range(plan.problem.depots, len(plan.problem.places)):
            if plan.visits[depot, customer].route != NONE:
                plan.estimates[depot, customer] = saving(plan, depot, customer)
            else:
                plan.estimates[depot, customer] = cheapest_route(plan, depot, customer, NONE)[0]


@inlined
def estimate(plan: ExplicitPlan, depot: int, customer: int) -> float:
    """Of having the depot visit the customer."""
    return max(0.0, plan.estimates[depot, customer]) if plan.visits[depot, customer].route == NONE else 0.0


@kernel
def repair(plan: ExplicitPlan, budget: float) -> None:
    """Ends every shortage that it can, with the new visits that cost least per unit. Gives up beyond the budget."""
    rebalance(plan)
    for depot in range(plan.problem.depots):
        for product in range(plan.problem.products):
            while owed(plan, depot, product) > 0:
                spent = _relieve(plan, depot, product, budget)
                spent = spent if spent < inf or plan.problem.divisible else _trade(plan, depot, product, budget)
                if spent == inf and budget < inf:
                    return
                if spent == inf:
                    break
                budget -= spent
                rebalance(plan)


@inlined
def _may_note(plan: ExplicitPlan) -> bool:
    return plan.transfer_count + plan.problem.depots + 4 * plan.problem.products < len(plan.transfers)


@kernel
def _relieve(plan: ExplicitPlan, giver: int, product: int, budget: float) -> float:
    """Returns about what it cost; infinite if nothing could be done."""
    problem, least, best, wanted = plan.problem, inf, (NONE, NONE, 0.0, inf), owed(plan, giver, product)
    for taker in range(problem.depots if budget == inf or _may_note(plan) else 0):
        spare = room(plan, taker, product)
        for customer in range(problem.depots, len(problem.places) if spare > problem.load_tolerance else 0):
            held, cost = delivered(plan, giver, customer, product), estimate(plan, taker, customer)
            amount = min(held, spare, wanted) if problem.divisible else held
            if (
                0 < amount <= spare + problem.load_tolerance
                and cost < budget
                and cost + plan.tolerance < least * min(amount, wanted)
            ):
                least, best = (cost + plan.tolerance) / min(amount, wanted), (taker, customer, amount, cost)
    taker, customer, amount, cost = best
    if taker != NONE:
        _send(plan, customer, product, giver, taker, amount)
    return cost


@kernel
def _trade(plan: ExplicitPlan, giver: int, product: int, budget: float) -> float:
    """Where products come whole and none fits elsewhere, a larger one is exchanged for a smaller."""
    problem, least, best = plan.problem, budget, (NONE, NONE, NONE)
    for taker in range(problem.depots if budget == inf or _may_note(plan) else 0):
        spare = room(plan, taker, product)
        for large in range(problem.depots, len(problem.places) if spare > problem.load_tolerance else 0):
            held, there = delivered(plan, giver, large, product), estimate(plan, taker, large)
            for small in range(problem.depots, len(problem.places) if held > 0 and there < least else 0):
                back = delivered(plan, taker, small, product)
                if (
                    back > 0
                    and problem.load_tolerance < held - back <= spare
                    and there + estimate(plan, giver, small) < least
                ):
                    least, best = there + estimate(plan, giver, small), (taker, large, small)
    taker, large, small = best
    if taker == NONE:
        return inf
    _send(plan, small, product, taker, giver, delivered(plan, taker, small, product))
    _send(plan, large, product, giver, taker, delivered(plan, giver, large, product))
    return least


@kernel
def repair_all(plan: ExplicitPlan) -> None:
    estimate_all(plan)
    repair(plan, inf)
    drop_idle_visits(plan)
    commit(plan)


@kernel
def _send(plan: ExplicitPlan, customer: int, product: int, giver: int, taker: int, amount: float) -> None:
    transfer(plan, customer, product, giver, taker, amount)
    put_on(plan, cheapest_route(plan, taker, customer, NONE)[1], customer)


@kernel
def drop_idle_visits(plan: ExplicitPlan) -> None:
    """Those that bring nothing, to a customer who has another."""
    problem = plan.problem
    for customer in range(problem.depots, len(problem.places)):
        visits = 0
        for depot in range(problem.depots):
            visits += plan.visits[depot, customer].route != NONE
        for depot in range(problem.depots if visits > 1 else 0):
            visit = plan.visits[depot, customer]
            if (
                visits > 1
                and visit.route != NONE
                and visit.load <= problem.load_tolerance
                and saving(plan, depot, customer) >= 0
            ):
                drop(plan, depot, customer)
                visits -= 1
                for keeper in range(problem.depots):
                    if plan.visits[keeper, customer].route != NONE:
                        hand_over(plan, customer, depot, keeper)


@kernel
def is_served(plan: ExplicitPlan, customer: int) -> bool:
    visited = False
    for depot in range(plan.problem.depots):
        visited |= plan.visits[depot, customer].route != NONE
    return visited and plan.visits[plan.nowhere, customer].load <= plan.problem.load_tolerance


@kernel
def can_supply(plan: ExplicitPlan, depot: int, customer: int) -> int:
    """How many of the products that are still open the depot has enough of; one more if that is all of them."""
    count, whole, load_tolerance = 0, True, plan.problem.load_tolerance
    for product in range(plan.problem.products):
        wanted = delivered(plan, plan.nowhere, customer, product)
        count, whole = (
            count + (0 < wanted <= room(plan, depot, product) + load_tolerance),
            whole and wanted <= max(0.0, room(plan, depot, product)) + load_tolerance,
        )
    fits = (
        whole and plan.visits[plan.nowhere, customer].load <= plan.spare[depot, plan.problem.products] + load_tolerance
    )
    return plan.problem.products + 1 if fits else count


@entry
def complete(plan: ExplicitPlan, count: int) -> None:
    """Serves the queue: whole orders first, from the nearest depot that has them; then as many products as can be."""
    problem = plan.problem
    for wanted in range(problem.products + 1, -1, -1):
        for i in range(count):
            customer, nearest = plan.queue[i], NONE
            for depot in range(0 if is_served(plan, customer) else problem.depots):
                nearer = nearest == NONE or problem.distances[depot, customer] < problem.distances[nearest, customer]
                nearest = depot if nearer and can_supply(plan, depot, customer) >= wanted else nearest
            if nearest != NONE:
                for product in range(problem.products):
                    amount = delivered(plan, plan.nowhere, customer, product)
                    if amount > 0 and (wanted == 0 or amount <= room(plan, nearest, product) + problem.load_tolerance):
                        transfer(plan, customer, product, plan.nowhere, nearest, amount)
                put_on(plan, cheapest_route(plan, nearest, customer, NONE)[1], customer)
                commit(plan)
    repair_all(plan)
