"""Our moves of goods between depots. A depot may run short, at a penalty."""

from math import inf

from matheur.heuristics.toolkit.explicit.explicit_plan import (
    ExplicitPlan,
    delivered,
    hand_over,
    transfer,
    undo,
    widened,
)
from matheur.heuristics.toolkit.stock.allocation import estimate, owed
from matheur.heuristics.toolkit.stock.education.state import Education, added_lack, keep_if_cheaper
from matheur.heuristics.toolkit.stock.education.strings import String, added_shortage
from matheur.heuristics.toolkit.stock.visits import cheapest_route, drop, move, put_on, saving
from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE


@kernel
def reallocate(education: Education, depot: int, customer: int) -> bool:
    """Another depot takes over the visit, or only goods of which this one is short."""
    plan, saved = education.plan, saving(education.plan, depot, customer)
    for taker in range(plan.problem.depots):
        detour = estimate(plan, taker, customer)
        if taker != depot and (
            _send(education, depot, customer, taker, True, detour - saved)
            or _send(education, depot, customer, taker, False, detour)
        ):
            return True
    return False


@kernel
def _send(education: Education, giver: int, customer: int, taker: int, everything: bool, added: float) -> bool:
    """`added` is what it does to the cost of the routes."""
    plan = education.plan
    if added >= plan.supply_penalty * education.shortage:
        return False
    for product in range(plan.problem.products):
        amount = delivered(plan, giver, customer, product)
        if plan.problem.divisible and not everything:
            amount = min(amount, owed(plan, giver, product))
        if amount > 0:
            short, depot = _best_supplier(plan, customer, product, amount, giver, taker)
            if everything or short < 0:
                transfer(plan, customer, product, giver, depot, amount)
                added += plan.supply_penalty * short
    if added >= -plan.tolerance:
        undo(plan)
        return False
    if everything:
        drop(plan, giver, customer)
        hand_over(plan, customer, giver, taker)
    put_on(plan, cheapest_route(plan, taker, customer, NONE)[1], customer)
    return keep_if_cheaper(education)


@inlined
def _best_supplier(
    plan: ExplicitPlan, customer: int, product: int, amount: float, giver: int, taker: int
) -> tuple[float, int]:
    """Of the taker and the depots that call anyway: the least that the shortage would grow, and with which."""
    least, best = inf, taker
    for depot in range(plan.problem.depots):
        if depot == taker or (depot != giver and plan.visits[depot, customer].route != NONE):
            short = _added_by(plan, depot, product, amount)
            if short < least:
                least, best = short, depot
    return least + _added_by(plan, giver, product, -amount), best


@inlined
def _added_by(plan: ExplicitPlan, depot: int, product: int, amount: float) -> float:
    return added_lack(plan, depot, product, amount) + added_lack(plan, depot, plan.problem.products, amount)


@kernel
def trade(education: Education, depot: int, customer: int) -> bool:
    """Two visits change depots, each to its cheapest place there. Stock ties them together, however far apart."""
    plan, at_stake = education.plan, education.plan.supply_penalty * education.shortage
    for taker in range(plan.problem.depots):
        own = estimate(plan, taker, customer) - plan.estimates[depot, customer]
        if taker == depot or 2 * own >= at_stake:  # a trade that gains is found from its cheaper half
            continue
        for other in range(plan.problem.depots, len(plan.problem.places)):
            if other == customer or plan.visits[taker, other].route == NONE:
                continue
            added = own + estimate(plan, depot, other) - plan.estimates[taker, other]
            if 2 * own <= added < at_stake:
                short = added_shortage(plan, _visit(plan, depot, customer), _visit(plan, taker, other))
                if added + plan.supply_penalty * short < -plan.tolerance:
                    move(plan, customer, depot, taker)
                    move(plan, other, taker, depot)
                    if keep_if_cheaper(education):
                        return True
    return False


@inlined
def _visit(plan: ExplicitPlan, depot: int, customer: int) -> String:
    visit = plan.visits[depot, customer]
    return String(widened(visit.route), widened(visit.position), visit.position + 1, False)
