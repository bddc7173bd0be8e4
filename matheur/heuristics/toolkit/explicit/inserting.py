"""Cheapest insertion of whole orders into a plan, under every limit."""

from math import inf

from matheur.heuristics.toolkit.explicit.explicit_plan import (
    TRIAL,
    ExplicitPlan,
    commit,
    cut,
    empty_route,
    hand_over,
    leg,
    paste,
    place_at,
    shortage,
    update_route,
)
from matheur.heuristics.toolkit.explicit.intra_route import cost_with
from matheur.kernels.compiler import entry, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.vehicles import (
    overload,
)


@entry
def reinsert(plan: ExplicitPlan, count: int, only_depot: int) -> None:
    """Takes the queue's customers out, then puts each in at its cheapest place; at any depot if that is NONE."""
    for i in range(count):
        for depot in range(plan.problem.depots):
            take_out(plan, depot, plan.queue[i])
    for i in range(count):
        _insert(plan, plan.queue[i], only_depot)
        commit(plan)


@kernel
def take_out(plan: ExplicitPlan, depot: int, customer: int) -> None:
    visit = plan.visits[depot, customer]
    route = visit.route
    if route != NONE:
        hand_over(plan, customer, depot, plan.nowhere)
        cut(plan, route, visit.position)
        update_route(plan, route)


@kernel
def _insert(plan: ExplicitPlan, customer: int, only_depot: int) -> None:
    problem, least, best = plan.problem, inf, (NONE, NONE, NONE)
    for depot in range(problem.depots):
        if only_depot not in (NONE, depot) or problem.places[depot].fleet_size == 0:
            continue
        hand_over(plan, customer, plan.nowhere, depot)
        penalty_cost, fresh = plan.supply_penalty * shortage(plan), empty_route(plan, depot)
        for route in range(TRIAL + 1, plan.route_end):
            record = plan.routes[route]
            if record.depot != depot or (record.size == 0 and route != fresh):
                continue
            if problem.metric and record.size and _overload_cost(plan, route, customer) + penalty_cost >= least:
                continue
            rate = problem.vehicles[record.vehicle].distance_cost if record.size and problem.metric else 0.0
            for position in range(record.size + 1):
                detour = problem.distances[place_at(plan, route, position - 1), customer] - leg(
                    plan, route, position - 1, position
                )
                if (
                    penalty_cost + rate * (detour + problem.distances[customer, place_at(plan, route, position)])
                    < least
                ):
                    added = penalty_cost + cost_with(plan, route, position, customer) - record.cost
                    if added < least:
                        least, best = added, (depot, route, position)
        hand_over(plan, customer, depot, plan.nowhere)
    depot, route, position = best
    plan.routes[route].depot = depot
    hand_over(plan, customer, plan.nowhere, depot)
    paste(plan, route, position, customer)
    update_route(plan, route)


@kernel
def _overload_cost(plan: ExplicitPlan, route: int, customer: int) -> float:
    """What one more order adds to the route's penalty, if there is only one vehicle type."""
    problem, record = plan.problem, plan.routes[route]
    load = plan.visits[record.depot, customer].load
    excess = min(load, overload(problem.vehicles[0], record.load + load))
    return plan.load_penalty * excess if len(problem.vehicles) == 1 else 0.0
