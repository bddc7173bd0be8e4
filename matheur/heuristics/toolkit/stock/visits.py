"""Adding, removing and moving visits, where there is one vehicle type and it holds anything."""

from math import inf

from matheur.heuristics.toolkit.explicit.explicit_plan import (
    TRIAL,
    ExplicitPlan,
    cut,
    empty_route,
    hand_over,
    leg,
    paste,
    place_at,
    update_route,
)
from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.segments import (
    work_time,
)
from matheur.kernels.vehicles import (
    driving_cost,
    overlength,
    overtime,
)


@inlined
def route_cost(plan: ExplicitPlan, length: float, service: float) -> float:
    vehicle = plan.problem.vehicles[0]
    cost = driving_cost(vehicle, length) + plan.length_penalty * overlength(vehicle, length)
    return cost + plan.time_penalty * overtime(vehicle, work_time(plan.problem, length, service))


@kernel
def saving(plan: ExplicitPlan, depot: int, customer: int) -> float:
    """Of doing without a visit."""
    route, at = plan.visits[depot, customer].route, plan.visits[depot, customer].position
    record = plan.routes[route]
    length = (
        record.length + leg(plan, route, at - 1, at + 1) - leg(plan, route, at - 1, at) - leg(plan, route, at, at + 1)
    )
    rest = route_cost(plan, length, record.service - plan.problem.places[customer].service) if record.size > 1 else 0.0
    return record.cost - rest


@inlined
def least_detour(plan: ExplicitPlan, route: int, customer: int, without: int) -> tuple[float, int]:
    """The length that the customer adds to the route, and its position. `without` is a stop that goes, or NONE."""
    distances, least, best, before = plan.problem.distances, inf, 0, plan.routes[route].depot
    for position in range(plan.routes[route].size + 1):
        after = place_at(plan, route, position)
        if after != without:
            detour = distances[before, customer] + distances[customer, after] - distances[before, after]
            if detour < least:
                least, best = detour, position
            before = after
    return least, best


@kernel
def insertion_cost(plan: ExplicitPlan, route: int, customer: int) -> tuple[float, int]:
    """What the cheapest insertion adds, and its position."""
    record, (least, best) = plan.routes[route], least_detour(plan, route, customer, NONE)
    length, service = (record.length, record.service) if record.size else (0.0, 0.0)
    return route_cost(plan, length + least, service + plan.problem.places[customer].service) - record.cost, best


@kernel
def cheapest_route(plan: ExplicitPlan, depot: int, customer: int, other_than: int) -> tuple[float, int]:
    """Among the depot's routes and a new one. Nothing is added where it visits the customer already."""
    visiting = int(plan.visits[depot, customer].route)
    if visiting not in (NONE, other_than):
        return 0.0, visiting
    best = empty_route(plan, depot)
    least = insertion_cost(plan, best, customer)[0]
    for route in range(TRIAL + 1, plan.route_end):
        if route != other_than and plan.routes[route].size and plan.routes[route].depot == depot:
            added = insertion_cost(plan, route, customer)[0]
            if added < least:
                least, best = added, route
    return least, best


@kernel
def put_on(plan: ExplicitPlan, route: int, customer: int) -> None:
    if plan.visits[plan.routes[route].depot, customer].route == NONE:
        paste(plan, route, insertion_cost(plan, route, customer)[1], customer)
        update_route(plan, route)


@kernel
def drop(plan: ExplicitPlan, depot: int, customer: int) -> None:
    """Removes the visit; its goods must go elsewhere."""
    route = plan.visits[depot, customer].route
    cut(plan, route, plan.visits[depot, customer].position)
    update_route(plan, route)


@kernel
def move(plan: ExplicitPlan, customer: int, giver: int, taker: int) -> None:
    """A visit with all its goods goes to the cheapest place at a depot; at its own, on another route."""
    origin = plan.visits[giver, customer].route
    drop(plan, giver, customer)
    hand_over(plan, customer, giver, taker)
    put_on(plan, cheapest_route(plan, taker, customer, origin)[1], customer)
