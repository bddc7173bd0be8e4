"""Split with implicit depots and vehicles, compiled: by Bellman's recursion, or in linear time.

Both label each position of `plan.tour` with the least cost of serving everyone from there on, and with the end of the
route that begins there.
"""

from math import inf

import numpy as np

from matheur.heuristics.toolkit.giant_tours.prins_split import MOST_OVERLOAD
from matheur.heuristics.toolkit.implicit.implicit_plan import ImplicitPlan, joined, rewrite, sequence_cost, single
from matheur.heuristics.toolkit.toolkit_problem import ToolkitProblem
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.distances import distance
from matheur.kernels.problem import NONE
from matheur.kernels.structs import Struct, rows
from matheur.kernels.vehicles import driving_cost, overload

MOST_BASES = 200  # beyond this, a queue for each is no quicker than Bellman's recursion


class Cuts(Struct):
    plan: ImplicitPlan
    labels: np.ndarray  # by position; with the load and the length of the tour before it
    bases: np.ndarray  # empty where the linear Split does not apply
    queues: np.ndarray  # by base: the ends that may yet be the best, the furthest first
    heaviest: float  # Bellman's recursion tries no route beyond these
    longest: float


def cuts_for(instance: ToolkitProblem, plan: ImplicitPlan) -> Cuts:
    limits, count = instance.arrays.loose, len(instance.customers)
    reach = np.minimum(instance.max_length, limits.max_duration * instance.arrays.speed)
    pairs = instance.arrays.bases if np.isinf(reach).all() and len(instance.arrays.bases) <= MOST_BASES else []
    bases = rows(len(pairs), depot=int, vehicle=int, front=int, back=int, overloaded=int)
    bases["depot"], bases["vehicle"] = np.reshape(pairs, (-1, 2)).T
    return Cuts(
        plan=plan,
        labels=rows(count + 1, cost=float, load=float, length=float, end=int),
        bases=bases,
        queues=np.zeros((len(bases), count), np.int32),
        heaviest=MOST_OVERLOAD * limits.capacity.max(),
        longest=MOST_OVERLOAD * reach.max(),
    )


@entry
def split_by_bellman(cuts: Cuts) -> float:
    """A route grows by one customer at a time, with its best rotation if the plan has them."""
    plan, labels, count = cuts.plan, cuts.labels, len(cuts.plan.tour)
    for start in range(count - 1, -1, -1):
        sequence, labels[start].cost = single(plan, plan.tour[start]), inf
        for end in range(start + 1, count + 1):
            cost = sequence_cost(plan, sequence) + labels[end].cost
            if cost < labels[start].cost:
                labels[start].cost, labels[start].end = cost, end
            least_length = min(sequence.sums.length, sequence.with_depot)
            if end == count or sequence.sums.load > cuts.heaviest or least_length > cuts.longest:
                break
            sequence = joined(plan, sequence, single(plan, plan.tour[end]))
    return labels[0].cost


@entry
def split_linearly(cuts: Cuts) -> float:
    """After Vidal (2016), without rotations or limits on length. A base's route then costs a term for each end."""
    plan, labels, count = cuts.plan, cuts.labels, len(cuts.plan.tour)
    for position in range(count):
        customer, before = plan.tour[position], labels[position]
        labels[position + 1].load = before.load + plan.problem.places[customer].quantity
        if position + 1 < count:
            labels[position + 1].length = before.length + distance(plan.problem, customer, plan.tour[position + 1])
    for base in range(len(cuts.bases)):
        cuts.bases[base].front, cuts.bases[base].back, cuts.bases[base].overloaded = 0, 0, NONE
    for start in range(count - 1, -1, -1):
        labels[start].cost = inf
        for base in range(len(cuts.bases)):
            cost, end = _best_end(cuts, base, start)
            if cost < labels[start].cost:
                labels[start].cost, labels[start].end = cost, end
    return labels[0].cost


@kernel
def _best_end(cuts: Cuts, base: int, start: int) -> tuple[float, int]:
    """An end that is no dearer than a further one stays so for every earlier start, as it is never the heavier."""
    queue, alone = cuts.bases[base], _cost(cuts, base, start, start + 1)[0]
    while queue.back > queue.front and _cost(cuts, base, start, cuts.queues[base, queue.back - 1])[0] >= alone:
        queue.back -= 1
    cuts.queues[base, queue.back], queue.back = start + 1, queue.back + 1
    least = inf
    if queue.overloaded != NONE:
        cost, penalty_cost = _cost(cuts, base, start, queue.overloaded)
        least = cost + penalty_cost
    while queue.front < queue.back:
        end = int(cuts.queues[base, queue.front])
        cost, penalty_cost = _cost(cuts, base, start, end)
        if penalty_cost == 0:
            return (cost, end) if cost <= least else (least, int(queue.overloaded))
        if cost + penalty_cost < least:  # overloaded routes all grow dearer alike, so only the best is kept
            least, queue.overloaded = cost + penalty_cost, end
        queue.front += 1
    return least, int(queue.overloaded)


@inlined
def _cost(cuts: Cuts, base: int, start: int, end: int) -> tuple[float, float]:
    """Of the route with all that follows it, and the penalty on its load."""
    plan, labels, depot = cuts.plan, cuts.labels, cuts.bases[base].depot
    vehicle = plan.problem.vehicles[cuts.bases[base].vehicle]
    length = labels[end - 1].length - labels[start].length
    length += plan.out_of_depot[plan.tour[start], depot] + plan.into_depot[plan.tour[end - 1], depot]
    too_heavy = overload(vehicle, labels[end].load - labels[start].load)
    return driving_cost(vehicle, length) + labels[end].cost, plan.load_penalty * too_heavy


@entry
def make_routes(cuts: Cuts) -> None:
    """Those that the labels name. One that the parent has too counts as unchanged."""
    plan, labels = cuts.plan, cuts.labels
    for route in range(plan.route_end):
        plan.routes[route].size, plan.routes[route].cost = 0, 0.0
    plan.route_end = plan.stops_end = plan.clock = start = 0
    while start < len(plan.tour):
        record = plan.routes[plan.route_end]
        rewrite(plan, plan.route_end, start, labels[start].end)
        inherited = True
        for position in range(start, labels[start].end):
            customer = plan.customers[plan.tour[position]]
            customer.tried, inherited = 0, inherited and abs(customer.route_cost - record.cost) < plan.tolerance
        record.changed, start = 0 if inherited else record.changed, labels[start].end
