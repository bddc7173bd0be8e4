"""Cheapest insertion of whole orders into a plan, under every limit."""

from math import inf

from matheur.heuristics.toolkit.explicit_plan import (
    TRIAL,
    Plan,
    commit,
    cut,
    empty_route,
    hand_over,
    leg,
    paste,
    place_at,
    settle,
    shortage,
    totals,
    undo,
)
from matheur.heuristics.toolkit.intra_route import cost_with
from matheur.kernels.compiler import entry, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import below


@entry
def reinsert(plan: Plan, count: int, only_depot: int) -> None:
    """Takes the queue's customers out, then puts each in at its cheapest place; at any depot if that is NONE."""
    for i in range(count):
        for depot in range(plan.network.depots):
            take_out(plan, depot, plan.queue[i])
    for i in range(count):
        _insert(plan, plan.queue[i], only_depot)
        commit(plan)


@entry
def reinsert_clusters(plan: Plan, tries: int, most: int) -> None:
    """Each try inserts a customer and its nearest neighbours anew, in random order, and stands only if it gains."""
    network = plan.network
    for _ in range(tries):
        cost, centre = totals(plan)[0], network.depots + below(plan, len(network.places) - network.depots)
        count = 1 + below(plan, min(most, network.neighbour_count))
        for i in range(count):
            at = below(plan, i + 1)
            plan.queue[i] = plan.queue[at]
            plan.queue[at] = network.neighbours[centre, i]
            for depot in range(network.depots):
                take_out(plan, depot, network.neighbours[centre, i])
        for i in range(count):
            _insert(plan, plan.queue[i], NONE)
        if totals(plan)[0] < cost:
            commit(plan)
        else:
            undo(plan)


@kernel
def take_out(plan: Plan, depot: int, customer: int) -> None:
    visit = plan.visits[depot, customer]
    route = visit.route
    if route != NONE:
        hand_over(plan, customer, depot, plan.nowhere)
        cut(plan, route, visit.position)
        settle(plan, route)


@kernel
def _insert(plan: Plan, customer: int, only_depot: int) -> None:
    network, least, best = plan.network, inf, (NONE, NONE, NONE)
    for depot in range(network.depots):
        if only_depot not in (NONE, depot) or network.places[depot].fleet_size == 0:
            continue
        hand_over(plan, customer, plan.nowhere, depot)
        fine, fresh = plan.supply_penalty * shortage(plan), empty_route(plan, depot)
        for route in range(TRIAL + 1, plan.route_end):
            record = plan.routes[route]
            if record.depot != depot or (record.size == 0 and route != fresh):
                continue
            if network.metric and record.size and _overload_fine(plan, route, customer) + fine >= least:
                continue
            rate = network.vehicles[record.vehicle].distance_cost if record.size and network.metric else 0.0
            for position in range(record.size + 1):
                detour = network.distances[place_at(plan, route, position - 1), customer] - leg(
                    plan, route, position - 1, position
                )
                if fine + rate * (detour + network.distances[customer, place_at(plan, route, position)]) < least:
                    added = fine + cost_with(plan, route, position, customer) - record.cost
                    if added < least:
                        least, best = added, (depot, route, position)
        hand_over(plan, customer, depot, plan.nowhere)
    depot, route, position = best
    plan.routes[route].depot = depot
    hand_over(plan, customer, plan.nowhere, depot)
    paste(plan, route, position, customer)
    settle(plan, route)


@kernel
def _overload_fine(plan: Plan, route: int, customer: int) -> float:
    """What one more order adds to the route's fine, if there is only one vehicle type."""
    network, record = plan.network, plan.routes[route]
    load = plan.visits[record.depot, customer].load
    excess = min(load, record.load + load - network.vehicles[0].max_load)
    return plan.load_penalty * max(0.0, excess) if len(network.vehicles) == 1 else 0.0
