"""Fills a depot's vehicles by first fit, as in steps 4 to 11 of Xu and Jiang's start."""

from matheur.heuristics.toolkit.explicit.explicit_plan import (
    TRIAL,
    ExplicitPlan,
    commit,
    empty_route,
    hand_over,
    paste,
    update_route,
)
from matheur.heuristics.toolkit.explicit.intra_route import cost_with
from matheur.kernels.compiler import entry, kernel
from matheur.kernels.segments import work_time


@entry
def first_fit(plan: ExplicitPlan, count: int, depot: int) -> None:
    """Each of the queue's customers ends the first new route that can take it. If none can, the last one must."""
    first = plan.route_end
    for i in range(count):
        customer, route = plan.queue[i], first
        hand_over(plan, customer, plan.nowhere, depot)
        unused = empty_route(plan, depot)
        while route <= unused and not _fits(plan, route, customer):
            route += 1
        if route > unused:
            route = max(first, unused - 1)
        paste(plan, route, plan.routes[route].size, customer)
        update_route(plan, route)
        commit(plan)
        plan.route_end = max(route + 1, unused)


@kernel
def _fits(plan: ExplicitPlan, route: int, customer: int) -> bool:
    """The driving and service must keep to the longest duration even where overtime is allowed."""
    cost_with(plan, route, plan.routes[route].size, customer)
    trial = plan.routes[TRIAL]
    work = work_time(plan.problem, trial.length, trial.service)
    in_time = trial.size == 1 or work <= plan.problem.vehicles[trial.vehicle].max_duration
    return trial.penalty_cost == 0 and in_time
