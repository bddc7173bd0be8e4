"""A plan with explicit depots, vehicles and amounts, whose changes can be undone. Limits may be broken, at a penalty.

A depot visits a customer at most once, so a visit is a depot and a customer. Goods that no depot has been given yet
belong to one more depot, `plan.nowhere`. Route 0 is for trying things out.
"""

from math import inf

import numpy as np

from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.distances import travel_time
from matheur.kernels.problem import NONE, KernelProblem
from matheur.kernels.segments import (
    NO_SUMS,
    TimeSegment,
    join_sums,
    join_times,
    sums_at,
    times_at,
    work_time,
    write_sums,
)
from matheur.kernels.soft_windows import Timing, join_greedily
from matheur.kernels.structs import Struct
from matheur.kernels.vehicles import (
    allows_overtime,
    driving_cost,
    overlength,
    overload,
    overtime,
)

TRIAL = 0


class ExplicitPlan(Struct):
    problem: KernelProblem
    stops: np.ndarray  # by route and position
    routes: np.ndarray
    visits: np.ndarray  # by depot and customer
    delivered: np.ndarray  # by depot and customer in one index, and by product
    spare: np.ndarray  # by depot: what is left of each stock, then of its capacity
    free: np.ndarray  # by vehicle type
    saved_stops: np.ndarray
    saved_routes: np.ndarray
    touched: np.ndarray
    transfers: np.ndarray
    depot_notes: np.ndarray
    estimates: np.ndarray  # by depot and customer: what a visit would add, or saves by going
    queue: np.ndarray  # customers that Python hands to a kernel
    nowhere: int
    timed: bool
    tolerance: float
    random_state: int
    load_penalty: float
    length_penalty: float
    time_penalty: float
    supply_penalty: float
    fleet_penalty: float
    touched_count: int = 0
    transfer_count: int = 0
    route_end: int = 1


@inlined
def widened(number: int) -> int:
    """From an array's 32 bits to 64, so that tuples have one type and a kernel is compiled only once."""
    return number + 0


@inlined
def leg(plan: ExplicitPlan, route: int, one: int, other: int) -> float:
    """Between the stops at two positions. Those before the first and after the last are the depot."""
    return plan.problem.distances[place_at(plan, route, one), place_at(plan, route, other)]


@inlined
def place_at(plan: ExplicitPlan, route: int, position: int) -> int:
    return int(plan.stops[route, position] if 0 <= position < plan.routes[route].size else plan.routes[route].depot)


@inlined
def delivered(plan: ExplicitPlan, depot: int, customer: int, product: int) -> float:
    return plan.delivered[depot * len(plan.problem.places) + customer, product]


@kernel
def evaluate_route(plan: ExplicitPlan, route: int) -> None:
    """Works out the route's cost with the cheapest vehicle that is its own or free, but books nothing."""
    problem, record = plan.problem, plan.routes[route]
    here, sums = record.depot, NO_SUMS
    for position in range(record.size):
        there = plan.stops[route, position]
        visit = sums_at(problem, there, plan.visits[record.depot, there].load)
        here, sums = there, join_sums(sums, problem.distances[here, there], visit)
    write_sums(record, join_sums(sums, problem.distances[here, record.depot], NO_SUMS))
    own, record.vehicle = record.vehicle, NONE
    record.cost, record.penalty_cost, record.time_cost = inf if record.size else 0.0, 0.0, 0.0
    for eager in range((1 + problem.soft_windows) * (record.size > 0)):
        timing = Timing(work_time(problem, record.length, record.service), 0.0, 0.0)
        if plan.timed:
            timing = _timing(plan, route, eager > 0)
        for i in range(problem.places[record.depot].fleet_size):
            kind = problem.fleets[record.depot, i]
            _take_if_cheaper(plan, route, kind, plan.free[kind] + (kind == own) > 0, timing)


@inlined
def _take_if_cheaper(plan: ExplicitPlan, route: int, kind: int, on_hand: bool, timing: Timing) -> None:
    record, vehicle = plan.routes[route], plan.problem.vehicles[kind]
    excess, soft = overtime(vehicle, timing.duration), allows_overtime(vehicle)
    for_hard_times = plan.time_penalty * (timing.time_warp + (0.0 if soft else excess))
    time_cost = for_hard_times + timing.window_cost + (vehicle.overtime_penalty * excess if soft else 0.0)
    for_limits = plan.load_penalty * overload(vehicle, record.load)
    for_limits += plan.length_penalty * overlength(vehicle, record.length)
    for_limits += 0.0 if on_hand else plan.fleet_penalty
    cost = driving_cost(vehicle, record.length) + for_limits + time_cost
    if cost < record.cost:
        record.cost, record.vehicle = cost, kind
        record.penalty_cost, record.time_cost = for_limits + for_hard_times, time_cost


@kernel
def _timing(plan: ExplicitPlan, route: int, eager: bool) -> Timing:
    """Nobody is eager at the first stop, since the route could leave later instead."""
    problem, here = plan.problem, plan.routes[route].depot
    times, window_cost = TimeSegment(0.0, 0.0, problem.places[here].earliest, inf), 0.0
    for position in range(plan.routes[route].size + 1):
        there = place_at(plan, route, position)
        travel = travel_time(problem, here, there, problem.distances[here, there])
        if problem.soft_windows:
            times, cost = join_greedily(problem, times, travel, there, eager and position > 0)
            window_cost += cost
        else:
            times = join_times(times, travel, times_at(problem, there))
        here = there
    return Timing(times.duration, times.time_warp, window_cost)


@kernel
def update_route(plan: ExplicitPlan, route: int) -> None:
    """After a change to the route's stops."""
    record = plan.routes[route]
    _book(plan, route, 1)
    record.vehicle = NONE
    evaluate_route(plan, route)
    _book(plan, route, -1)
    _locate(plan, route)


@inlined
def _book(plan: ExplicitPlan, route: int, change: int) -> None:
    if plan.routes[route].vehicle != NONE:
        plan.free[plan.routes[route].vehicle] += change


@inlined
def _locate(plan: ExplicitPlan, route: int) -> None:
    for position in range(plan.routes[route].size):
        visit = plan.visits[plan.routes[route].depot, plan.stops[route, position]]
        visit.route, visit.position = route, position


@kernel
def touch(plan: ExplicitPlan, route: int) -> None:
    """Before a change to the route."""
    if not plan.routes[route].touched:
        plan.saved_routes[route], plan.touched[plan.touched_count] = plan.routes[route], route
        plan.routes[route].touched, plan.touched_count = True, plan.touched_count + 1
        for position in range(plan.routes[route].size):
            plan.saved_stops[route, position] = plan.stops[route, position]


@kernel
def cut(plan: ExplicitPlan, route: int, position: int) -> None:
    touch(plan, route)
    record = plan.routes[route]
    plan.visits[record.depot, plan.stops[route, position]].route = NONE
    record.size -= 1
    for later in range(position, record.size):
        plan.stops[route, later] = plan.stops[route, later + 1]


@kernel
def paste(plan: ExplicitPlan, route: int, position: int, customer: int) -> None:
    touch(plan, route)
    for later in range(plan.routes[route].size, position, -1):
        plan.stops[route, later] = plan.stops[route, later - 1]
    plan.stops[route, position] = customer
    plan.routes[route].size += 1


@kernel
def empty_route(plan: ExplicitPlan, depot: int) -> int:
    route = TRIAL + 1
    while plan.routes[route].size:
        route += 1
    plan.route_end, plan.routes[route].depot = max(plan.route_end, route + 1), depot
    return route


@kernel
def transfer(plan: ExplicitPlan, customer: int, product: int, giver: int, taker: int, amount: float) -> None:
    """Lets another depot deliver an amount."""
    if plan.transfer_count < len(plan.transfers):  # more are only made where nothing is undone
        note = plan.transfers[plan.transfer_count]
        note.customer, note.product, note.giver, note.taker, note.amount = customer, product, giver, taker, amount
        plan.transfer_count += 1
    for depot, change in (giver, -amount), (taker, amount):
        plan.delivered[depot * len(plan.problem.places) + customer, product] += change
        plan.visits[depot, customer].load += change
        plan.spare[depot, product] -= change
        plan.spare[depot, plan.problem.products] -= change


@kernel
def hand_over(plan: ExplicitPlan, customer: int, giver: int, taker: int) -> None:
    for product in range(plan.problem.products if giver != taker else 0):
        if delivered(plan, giver, customer, product) > 0:
            transfer(plan, customer, product, giver, taker, delivered(plan, giver, customer, product))


@kernel
def commit(plan: ExplicitPlan) -> None:
    for i in range(plan.touched_count):
        plan.routes[plan.touched[i]].touched = False
    plan.touched_count = plan.transfer_count = 0


@kernel
def undo(plan: ExplicitPlan) -> None:
    """Back to the last commit."""
    for i in range(plan.transfer_count - 1, -1, -1):
        note, plan.transfer_count = plan.transfers[i], len(plan.transfers)
        transfer(plan, note.customer, note.product, note.taker, note.giver, note.amount)
    for i in range(plan.touched_count):
        route = plan.touched[i]
        for position in range(plan.routes[route].size):
            plan.visits[plan.routes[route].depot, plan.stops[route, position]].route = NONE
    for i in range(plan.touched_count):
        route = plan.touched[i]
        _book(plan, route, 1)
        plan.routes[route] = plan.saved_routes[route]
        for position in range(plan.routes[route].size):
            plan.stops[route, position] = plan.saved_stops[route, position]
        _book(plan, route, -1)
        _locate(plan, route)
    commit(plan)


@inlined
def lack(plan: ExplicitPlan, depot: int, column: int) -> float:
    return -plan.spare[depot, column] if plan.spare[depot, column] < -plan.problem.load_tolerance else 0.0


@kernel
def shortage(plan: ExplicitPlan) -> float:
    total = 0.0
    for depot in range(plan.problem.depots * plan.problem.limited_supply):
        for column in range(plan.problem.products + 1):
            total += lack(plan, depot, column)
    return total


@kernel
def totals(plan: ExplicitPlan) -> tuple[float, float]:
    """The cost with penalties, and those penalties."""
    cost = penalties_paid = plan.supply_penalty * shortage(plan)
    for route in range(TRIAL + 1, plan.route_end):
        cost, penalties_paid = cost + plan.routes[route].cost, penalties_paid + plan.routes[route].penalty_cost
    return cost, penalties_paid


@entry
def update_all_routes(plan: ExplicitPlan) -> tuple[float, float]:
    """After Python has changed routes or penalties. Returns the totals."""
    return refreshed(plan)


@kernel
def refreshed(plan: ExplicitPlan) -> tuple[float, float]:
    for route in range(TRIAL + 1, plan.route_end):
        update_route(plan, route)
    commit(plan)
    return totals(plan)
