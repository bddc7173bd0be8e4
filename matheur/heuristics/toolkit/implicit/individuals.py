"""An implicit plan as a member of a population: its giant tour, its costs and its excesses."""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.heuristics.toolkit.implicit.implicit_plan import ImplicitPlan, closed_length, excess, stop_at, stretch
from matheur.kernels.compiler import entry, inlined
from matheur.kernels.distances import distance
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange
from matheur.kernels.vehicles import driving_cost


class Individual(NamedTuple):
    tour: np.ndarray
    cost: float  # with penalties
    true_cost: float  # infinite if no vehicle can drive one of its routes
    excess_load: float
    excess_length: float
    route_costs: np.ndarray  # by place, to recognise its routes in a child
    following: np.ndarray  # by place; NONE at the end of a route


def individual_of(plan: ImplicitPlan) -> Individual:
    totals, customers = _sum_up(plan), plan.customers
    return Individual(plan.tour.copy(), *totals, customers["route_cost"].copy(), customers["following"].copy())


@entry
def _sum_up(plan: ImplicitPlan) -> tuple[float, float, float, float]:
    """Also writes the giant tour, in which a route is as a rule followed by the nearest that is left."""
    cost = true_cost = excess_load = excess_length = 0.0
    for route in range(plan.route_end):
        plan.routes[route].in_tour = plan.routes[route].size == 0
    written, route, here = 0, 0, int(plan.problem.depots + randrange(plan, len(plan.tour)))
    while written < len(plan.tour):
        route = _nearest_route(plan, here) if plan.nearest_first else _next_route(plan, route)
        record = plan.routes[route]
        for position in range(record.size):
            customer = plan.tour[written + position] = stop_at(plan, route, position)
            following = stop_at(plan, route, position + 1) if position + 1 < record.size else NONE
            plan.customers[customer].route_cost, plan.customers[customer].following = record.cost, following
        feasible_cost, too_heavy, too_long = _choose_vehicle(plan, route)
        cost, true_cost = cost + record.cost, true_cost + feasible_cost
        excess_load, excess_length = excess_load + too_heavy, excess_length + too_long
        record.in_tour, written, here = True, written + record.size, stop_at(plan, route, record.size // 2)
    return cost, true_cost, excess_load, excess_length


@inlined
def _next_route(plan: ImplicitPlan, route: int) -> int:
    while plan.routes[route].in_tour:
        route += 1
    return route


@inlined
def _nearest_route(plan: ImplicitPlan, here: int) -> int:
    for rank in range(plan.problem.neighbour_count):
        if not plan.routes[plan.customers[plan.problem.neighbours[here, rank]].route].in_tour:
            return int(plan.customers[plan.problem.neighbours[here, rank]].route)
    nearest, least = 0, inf
    for route in range(plan.route_end):
        if not plan.routes[route].in_tour:
            apart = distance(plan.problem, here, stop_at(plan, route, plan.routes[route].size // 2))
            if apart < least:
                nearest, least = route, apart
    return nearest


@inlined
def _choose_vehicle(plan: ImplicitPlan, route: int) -> tuple[float, float, float]:
    """The cost with the cheapest vehicle that keeps the limits, and the excesses that the route is penalised for."""
    record = plan.routes[route]
    sequence = stretch(plan, route, 0, record.size, False)
    length, least, least_penalised, excess_load, excess_length = closed_length(plan, sequence), inf, inf, 0.0, 0.0
    record.vehicle = 0
    for kind in range(len(plan.problem.vehicles)):
        cost = driving_cost(plan.problem.vehicles[kind], length)
        too_heavy, too_long = excess(plan, kind, sequence.sums, length)
        penalised = cost + plan.load_penalty * too_heavy + plan.length_penalty * too_long
        if penalised < least_penalised:
            least_penalised, excess_load, excess_length = penalised, too_heavy, too_long
        if too_heavy + too_long == 0 and cost < least:
            least, record.vehicle = cost, kind
    return least, excess_load, excess_length
