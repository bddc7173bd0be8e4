"""Local search where stock is limited. A move between depots stands only if it pays for the repair that it needs."""

from math import inf

from matheur.heuristics.toolkit.explicit.explicit_plan import (
    TRIAL,
    ExplicitPlan,
    commit,
    hand_over,
    shortage,
    totals,
    undo,
)
from matheur.heuristics.toolkit.explicit.intra_route import SEGMENT_SWAP, TWO_OPT, polish
from matheur.heuristics.toolkit.explicit.plan_editor import PlanEditor
from matheur.heuristics.toolkit.stock.allocation import drop_idle_visits, estimate, estimate_all, repair
from matheur.heuristics.toolkit.stock.visits import cheapest_route, drop, move, put_on, saving
from matheur.kernels.compiler import entry, kernel
from matheur.kernels.problem import NONE

# After the kinds of `polish`:
SHIFT_IN_DEPOT, SHIFT_BETWEEN_DEPOTS, SWAP_IN_DEPOT, SWAP_BETWEEN_DEPOTS = range(4, 8)
ALL_KINDS = TWO_OPT, SEGMENT_SWAP, *range(4, 8)
NEIGHBOURS = 12  # with whom a customer may be swapped in a depot
MOST_TRIES = 6  # swaps between depots, per visit


@entry
def descend(plan: ExplicitPlan, kind: int) -> bool:
    """One pass over all routes or all visits with one kind of move. True if it gained."""
    problem, before = plan.problem, totals(plan)[0]
    commit(plan)
    for route in range(TRIAL + 1, plan.route_end if kind < SHIFT_IN_DEPOT else 0):
        polish(plan, route, kind)
    if kind in (SHIFT_BETWEEN_DEPOTS, SWAP_BETWEEN_DEPOTS):
        estimate_all(plan)
    for customer in range(problem.depots, len(problem.places) if kind >= SHIFT_IN_DEPOT else 0):
        for depot in range(problem.depots):
            if plan.visits[depot, customer].route == NONE:
                continue
            if kind <= SHIFT_BETWEEN_DEPOTS:
                _shift(plan, customer, depot, kind == SHIFT_BETWEEN_DEPOTS)
            elif kind == SWAP_IN_DEPOT:
                _swap_in_depot(plan, customer, depot)
            else:
                _swap_between_depots(plan, customer, depot)
    drop_idle_visits(plan)
    commit(plan)
    return totals(plan)[0] < before - plan.tolerance


@kernel
def _keep_if_better(plan: ExplicitPlan, cost: float, short: float) -> bool:
    if shortage(plan) > short:
        budget = cost - plan.supply_penalty * short
        for route in range(TRIAL + 1, plan.route_end):
            budget -= plan.routes[route].cost
        repair(plan, min(budget, 1e300))
    better = shortage(plan) <= short and totals(plan)[0] < cost - plan.tolerance
    if better:
        commit(plan)
    else:
        undo(plan)
    return better


@kernel
def _shift(plan: ExplicitPlan, customer: int, depot: int, between: bool) -> None:
    saved, route = saving(plan, depot, customer), plan.visits[depot, customer].route
    for taker in range(plan.problem.depots):
        if (taker != depot) == between and cheapest_route(plan, taker, customer, route)[0] < saved - plan.tolerance:
            cost, short = totals(plan)[0], shortage(plan)
            move(plan, customer, depot, taker)
            if _keep_if_better(plan, cost, short):
                return


@kernel
def swap(plan: ExplicitPlan, one: int, depot: int, other: int, other_depot: int) -> None:
    """Each takes the cheapest place on the other's route."""
    route, other_route = plan.visits[depot, one].route, plan.visits[other_depot, other].route
    drop(plan, depot, one)
    drop(plan, other_depot, other)
    hand_over(plan, one, depot, other_depot)
    hand_over(plan, other, other_depot, depot)
    put_on(plan, other_route, one)
    put_on(plan, route, other)


@kernel
def _swap_in_depot(plan: ExplicitPlan, customer: int, depot: int) -> None:
    for rank in range(1, min(NEIGHBOURS, plan.problem.neighbour_count)):
        other = plan.problem.neighbours[customer, rank]
        if NONE != plan.visits[depot, other].route != plan.visits[depot, customer].route:
            cost = totals(plan)[0]
            swap(plan, customer, depot, other, depot)
            _keep_if_better(plan, cost, inf)


@kernel
def _estimate(plan: ExplicitPlan, customer: int, giver: int, taker: int) -> float:
    return estimate(plan, taker, customer) - plan.estimates[giver, customer]


@kernel
def _swap_between_depots(plan: ExplicitPlan, customer: int, depot: int) -> None:
    """The two need not be near each other: each goes to the cheapest place at the other's depot."""
    problem = plan.problem
    for taker in range(problem.depots):
        own, tries = _estimate(plan, customer, depot, taker), 0
        for other in range(problem.depots, len(problem.places) if taker != depot and own < 0 else 0):
            if other == customer or plan.visits[taker, other].route == NONE or tries == MOST_TRIES:
                continue
            if own + _estimate(plan, other, taker, depot) < -plan.tolerance:
                cost, short, tries = totals(plan)[0], shortage(plan), tries + 1
                move(plan, customer, depot, taker)
                move(plan, other, taker, depot)
                if _keep_if_better(plan, cost, short):
                    return


def educate(editor: PlanEditor) -> None:
    """In random order, until none of the moves gains."""
    context, gained = editor.context, True
    while gained and context.run.seconds_left > 0:
        gained = sum(descend(editor.plan, kind) for kind in context.random.permutation(ALL_KINDS)) > 0
