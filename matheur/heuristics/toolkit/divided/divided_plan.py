"""Routes from one depot with one vehicle type, among which an order may be divided. Changes can be undone.

Each route is a ring of nodes, and the node with the route's number is its depot. Limits may be broken, at a penalty.
"""

from typing import Any

import numpy as np

from matheur.heuristics.toolkit.divided.prins_split_divided import SplitWithDeliveries, visit_rows
from matheur.heuristics.toolkit.toolkit_problem import STRICT, ToolkitProblem
from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.distances import travel_time
from matheur.kernels.problem import NONE, KernelProblem
from matheur.kernels.segments import TIME_FIELDS, TimeSegment, join_times, read_times, times_at, write_times
from matheur.kernels.structs import Struct, rows
from matheur.kernels.vehicles import driving_cost, overlength, overload, overtime

MOST_PARTS = 6  # of one order, besides its full loads
ROUTE_PENALTY = 100  # in arcs, for a route without a vehicle: dearer than most overloads and delays


class DividedPlan(Struct):
    problem: KernelProblem
    orders: np.ndarray  # by place
    routes: np.ndarray
    nodes: np.ndarray
    heads: np.ndarray  # by node: the times from the depot up to it
    tails: np.ndarray  # by node: the times from it back to the depot
    visits: np.ndarray  # the plan as Python hands it in and gets it back
    saved: np.ndarray  # the visits of the touched routes, as they were
    queue: np.ndarray  # customers to insert, by falling priority
    offers: np.ndarray  # what each route would charge for a visit to one customer
    vehicles: float
    load_penalty: float
    length_penalty: float
    time_penalty: float
    fleet_penalty: float
    random_state: int
    at_random: bool = False  # whether an insertion takes any place that keeps the limits
    may_divide: bool = False  # whether it may divide the order
    saved_count: int = 0
    route_count: int = 0
    route_end: int = 0  # no route from here on has a visit


def new_divided_plan(instance: ToolkitProblem, split: SplitWithDeliveries, random: np.random.Generator) -> DividedPlan:
    """For the orders and the vehicles that the full loads leave."""
    places = len(instance.arrays.ids)
    most = MOST_PARTS * places  # visits, and so routes
    nodes = rows(2 * most, amount=float, customer=int, route=int, previous=int, next=int)
    nodes["customer"][most:] = np.repeat(np.arange(places), MOST_PARTS)
    return DividedPlan(
        problem=instance.kernel_problem,
        orders=split.orders,
        routes=rows(most, load=float, length=float, cost=float, driving_penalty=float, size=int, touched=bool),
        nodes=nodes,
        heads=rows(2 * most, **TIME_FIELDS),
        tails=rows(2 * most, **TIME_FIELDS),
        visits=visit_rows(3 * most),  # Split may double the visits, and a crossover adds some
        saved=visit_rows(most),
        queue=rows(places, priority=float, customer=int),
        offers=rows(most, cost=float, room=float, after=int),
        vehicles=split.vehicles_left,
        load_penalty=STRICT * instance.penalties["load"],
        length_penalty=STRICT * instance.penalties["length"],
        time_penalty=STRICT * instance.penalties["time"],
        fleet_penalty=STRICT * ROUTE_PENALTY * instance.arc_cost,
        random_state=int(random.integers(2**63)),
    )


@inlined
def first_node(plan: DividedPlan, customer: int) -> int:
    """The customer's `MOST_PARTS` nodes begin here. Those without a route are free."""
    return len(plan.routes) + MOST_PARTS * customer


@inlined
def joined(plan: DividedPlan, first: TimeSegment, origin: int, target: int, second: TimeSegment) -> TimeSegment:
    return join_times(first, travel_time(plan.problem, origin, target, plan.problem.distances[origin, target]), second)


@inlined
def driving_penalty(plan: DividedPlan, length: float, times: TimeSegment) -> float:
    vehicle = plan.problem.vehicles[0]
    too_slow = times.time_warp + overtime(vehicle, times.duration)
    return plan.length_penalty * overlength(vehicle, length) + plan.time_penalty * too_slow


@kernel
def update_route(plan: DividedPlan, route: int) -> None:
    """After a change to the route's visits."""
    problem, record, nodes = plan.problem, plan.routes[route], plan.nodes
    head = tail = times_at(problem, 0)
    ahead = behind = route
    record.load = record.length = 0.0
    for _ in range(record.size + 1):
        write_times(plan.heads[ahead], head)
        write_times(plan.tails[behind], tail)
        here, there = nodes[ahead].customer, nodes[nodes[ahead].next].customer
        record.load, record.length = record.load + nodes[ahead].amount, record.length + problem.distances[here, there]
        head, ahead = joined(plan, head, here, there, times_at(problem, there)), nodes[ahead].next
        here, there = nodes[nodes[behind].previous].customer, nodes[behind].customer
        tail, behind = joined(plan, times_at(problem, here), here, there, tail), nodes[behind].previous
    record.driving_penalty = driving_penalty(plan, record.length, head)
    penalty_cost = record.driving_penalty + plan.load_penalty * overload(problem.vehicles[0], record.load)
    record.cost = driving_cost(problem.vehicles[0], record.length) + penalty_cost if record.size else 0.0


@inlined
def times_with(plan: DividedPlan, after: int, customer: int) -> TimeSegment:
    """Of the whole route, if it visited the customer after this node."""
    node = plan.nodes[after]
    head = joined(plan, read_times(plan.heads[after]), node.customer, customer, times_at(plan.problem, customer))
    return joined(plan, head, customer, plan.nodes[node.next].customer, read_times(plan.tails[node.next]))


@kernel
def empty_route(plan: DividedPlan) -> int:
    route = 0
    while route < plan.route_end and plan.routes[route].size:
        route += 1
    if route == plan.route_end:
        depot, plan.route_end = plan.nodes[route], route + 1
        depot.route = depot.previous = depot.next = route
        plan.routes[route].size, plan.routes[route].touched = 0, False
        update_route(plan, route)
    return route


@kernel
def link(plan: DividedPlan, after: int, customer: int, amount: float) -> None:
    """Adds a visit, unless the customer has no free node."""
    nodes, before = plan.nodes, plan.nodes[after]
    for new in range(first_node(plan, customer), first_node(plan, customer + 1)):
        if nodes[new].route == NONE:
            nodes[new].route, nodes[new].amount = before.route, amount
            nodes[new].previous, nodes[new].next = after, before.next
            nodes[before.next].previous = before.next = new
            plan.route_count += plan.routes[before.route].size == 0
            plan.routes[before.route].size += 1
            return


@inlined
def _unlink(plan: DividedPlan, node: Any) -> None:
    plan.nodes[node.previous].next, plan.nodes[node.next].previous = node.next, node.previous
    plan.routes[node.route].size -= 1
    plan.route_count -= plan.routes[node.route].size == 0
    node.route = NONE


@kernel
def take_out(plan: DividedPlan, customer: int) -> None:
    """Every visit to the customer."""
    for node in range(first_node(plan, customer), first_node(plan, customer + 1)):
        route = plan.nodes[node].route
        if route != NONE:
            touch(plan, route)
            _unlink(plan, plan.nodes[node])
            update_route(plan, route)


@inlined
def is_served(plan: DividedPlan, customer: int) -> bool:
    visited, owed = False, plan.orders[customer]
    for node in range(first_node(plan, customer), first_node(plan, customer + 1)):
        if plan.nodes[node].route != NONE:
            visited, owed = True, owed - plan.nodes[node].amount
    return visited and owed <= plan.problem.load_tolerance


@kernel
def total_cost(plan: DividedPlan) -> float:
    """With the penalties."""
    cost = plan.fleet_penalty * max(0.0, plan.route_count - plan.vehicles)
    for route in range(plan.route_end):
        cost += plan.routes[route].cost
    return cost


@kernel
def read_visits(plan: DividedPlan, count: int) -> None:
    """The plan becomes the first `count` of `plan.visits`."""
    plan.route_count = plan.route_end = plan.saved_count = 0
    for node in range(len(plan.routes), len(plan.nodes)):
        plan.nodes[node].route = NONE
    _add_routes(plan, plan.visits, count)


@kernel
def write_visits(plan: DividedPlan) -> int:
    """Into `plan.visits`. Returns how many."""
    count = 0
    for route in range(plan.route_end):
        count = _write_route(plan, route, plan.visits, count)
    return count


@kernel
def _add_routes(plan: DividedPlan, visits: np.ndarray, count: int) -> None:
    at = 0
    while at < count:
        route, label = empty_route(plan), visits[at].route
        while at < count and visits[at].route == label:
            link(plan, plan.nodes[route].previous, visits[at].customer, visits[at].amount)
            at += 1
        update_route(plan, route)


@kernel
def _write_route(plan: DividedPlan, route: int, visits: np.ndarray, start: int) -> int:
    node, end = plan.nodes[route], start + plan.routes[route].size
    for at in range(start, end):
        node = plan.nodes[node.next]
        visits[at].customer, visits[at].amount, visits[at].route = node.customer, node.amount, route
    return end


@inlined
def touch(plan: DividedPlan, route: int) -> None:
    """Before a change to the route."""
    if not plan.routes[route].touched:
        plan.routes[route].touched, plan.saved_count = True, _write_route(plan, route, plan.saved, plan.saved_count)


@kernel
def commit(plan: DividedPlan) -> None:
    for route in range(plan.route_end):
        plan.routes[route].touched = False
    plan.saved_count = 0


@kernel
def undo(plan: DividedPlan) -> None:
    """Back to the routes of the last commit, though perhaps in another order."""
    for route in range(plan.route_end):
        if plan.routes[route].touched:
            while plan.routes[route].size:
                _unlink(plan, plan.nodes[plan.nodes[route].next])
            update_route(plan, route)
    _add_routes(plan, plan.saved, plan.saved_count)
    commit(plan)
