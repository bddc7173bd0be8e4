"""2-opt and the full 3-opt within a route: the best of all moves is made, again and again, until none gains.

A long route has billions of moves, so the work comes in short steps, between which the caller can look at the clock.
"""

from math import inf
from typing import NamedTuple

from matheur.heuristics.toolkit.explicit.explicit_plan import TRIAL, ExplicitPlan, evaluate_route, leg
from matheur.heuristics.toolkit.explicit.intra_route import adopt_trial, begin_trial, reverse_in_trial
from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.structs import Struct
from matheur.kernels.vehicles import driving_cost, overload

# A move cuts out the neighbouring segments A and B. What it does to them is a sum of these:
TURN_A, TURN_B, SWAP = 1, 2, 4


class Move(NamedTuple):
    start: int  # of A
    middle: int  # where A ends and B starts
    end: int
    reconnection: int


class KOpt(Struct):
    """How far the scan of a route has come, and its best move."""

    k: int = 3
    start: int = 0
    middle: int = 0
    least: float = inf
    best_start: int = 0
    best_middle: int = 0
    best_end: int = 0
    best_reconnection: int = 0


@kernel
def k_opt_step(plan: ExplicitPlan, scan: KOpt, route: int) -> bool:
    """True once no move gains. The scan is then ready for another route."""
    size = plan.routes[route].size
    if scan.start < size:
        _scan_ends(plan, scan, route)
        scan.middle += 1
        if scan.k == 2 or scan.middle == size:
            scan.start = scan.middle = scan.start + 1
        return False
    best = Move(scan.best_start, scan.best_middle, scan.best_end, scan.best_reconnection)
    gains = scan.least < inf and _cost_after(plan, route, best) < plan.routes[route].cost - plan.tolerance
    if gains:
        adopt_trial(plan, route)
    scan.start, scan.middle, scan.least = 0, 0, inf
    return not gains


@kernel
def _scan_ends(plan: ExplicitPlan, scan: KOpt, route: int) -> None:
    """An empty A gives the moves of 2-opt. They are three of the seven reconnections, so any other A has four left."""
    start, middle = scan.start, scan.middle
    turning_a = turning_b = 0.0
    for position in range(start + 1, middle):
        turning_a += _turning(plan, route, position)
    for end in range(middle + 1, plan.routes[route].size + 1):
        if end > middle + 1:
            turning_b += _turning(plan, route, end - 1)
        kept = plan.routes[route].length - leg(plan, route, start - 1, start) - leg(plan, route, end - 1, end)
        if middle == start:
            length = kept + leg(plan, route, start - 1, end - 1) + turning_b + leg(plan, route, start, end)
            _consider(plan, scan, route, Move(start, middle, end, TURN_B), length)
            continue
        kept -= leg(plan, route, middle - 1, middle)
        for reconnection in TURN_A + TURN_B, SWAP, SWAP + TURN_A, SWAP + TURN_B:
            move = Move(start, middle, end, reconnection)
            turning = (turning_a if reconnection & TURN_A else 0.0) + (turning_b if reconnection & TURN_B else 0.0)
            _consider(plan, scan, route, move, kept + turning + _new_legs(plan, route, move))


@inlined
def _turning(plan: ExplicitPlan, route: int, position: int) -> float:
    """What it adds to drive the leg into this position backwards."""
    return leg(plan, route, position, position - 1) - leg(plan, route, position - 1, position)


@kernel
def _new_legs(plan: ExplicitPlan, route: int, move: Move) -> float:
    start, middle, end, reconnection = move
    first = (middle - 1, start) if reconnection & TURN_A else (start, middle - 1)
    second = (end - 1, middle) if reconnection & TURN_B else (middle, end - 1)
    if reconnection & SWAP:
        first, second = second, first
    into, between = leg(plan, route, start - 1, first[0]), leg(plan, route, first[1], second[0])
    return into + between + leg(plan, route, second[1], end)


@kernel
def _consider(plan: ExplicitPlan, scan: KOpt, route: int, move: Move, length: float) -> None:
    """Without windows the shortest route is the cheapest, so lengths are compared."""
    value = length
    if plan.timed:
        promising = _cost_without_windows(plan, route, length) < min(scan.least, plan.routes[route].cost)
        value = _cost_after(plan, route, move) if promising else inf
    if value < scan.least:
        scan.least = value
        scan.best_start, scan.best_middle, scan.best_end, scan.best_reconnection = move


@inlined
def _cost_without_windows(plan: ExplicitPlan, route: int, length: float) -> float:
    problem, record, least = plan.problem, plan.routes[route], inf
    for i in range(problem.places[record.depot].fleet_size):
        vehicle = problem.vehicles[problem.fleets[record.depot, i]]
        least = min(least, driving_cost(vehicle, length) + plan.load_penalty * overload(vehicle, record.load))
    return least


@kernel
def _cost_after(plan: ExplicitPlan, route: int, move: Move) -> float:
    """Leaves the changed route as the trial. To swap A and B is to turn each, and then both as one."""
    start, middle, end, reconnection = move
    swapped = reconnection & SWAP > 0
    begin_trial(plan, route)
    if (reconnection & TURN_A > 0) != swapped:
        reverse_in_trial(plan, start, middle)
    if (reconnection & TURN_B > 0) != swapped:
        reverse_in_trial(plan, middle, end)
    if swapped:
        reverse_in_trial(plan, start, end)
    evaluate_route(plan, TRIAL)
    return plan.routes[TRIAL].cost
