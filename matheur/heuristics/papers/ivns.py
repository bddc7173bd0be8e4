"""Xu and Jiang's improved variable neighbourhood search."""

import math

import numpy as np

from matheur.heuristics.toolkit import explicit_plan
from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.explicit_plan import TRIAL, ExplicitPlan
from matheur.heuristics.toolkit.inserting import reinsert
from matheur.heuristics.toolkit.intra_route import THREE_OPT, TWO_OPT, polish, restring
from matheur.heuristics.toolkit.parameters import Cost, Fraction, PaperParameters, Positive, Size
from matheur.heuristics.toolkit.plan_editor import PlanEditor
from matheur.heuristics.toolkit.population import adapted
from matheur.heuristics.toolkit.starts import borderline, closeness
from matheur.kernels.compiler import entry, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange, uniform
from matheur.kernels.structs import Struct

NEIGHBOURS = 12  # the second route of a shake is that of one of these
NEW_ROUTE_RATE = 0.05
HOPE = 0.5  # the share of a shake's detour that the local search may win back
LENIENCY = 0.01, 1  # each cooling begins with penalties between these, relative to the usual ones
FEASIBLE_SHARE = 0.3
SHAKES_PER_CUSTOMER = 20  # in a pass, after which the temperature and the penalties are renewed


class Parameters(PaperParameters):
    ratio: Fraction = 0.8  # epsilon
    insert: Positive = 0.2  # the three shakes are drawn in these proportions
    cross: Positive = 0.15
    inverted_cross: Positive = 0.1
    two_opt: Fraction = 0.5
    temperature: Cost = 10
    cooling: Fraction = 0.9
    cooling_steps: Size = 30
    coolings: Size = 6  # how often the temperature falls in the run
    neighbourhoods: Size = 6  # the k-th moves up to k customers, and the last any number


class _Walk(Struct):
    plan: ExplicitPlan
    insert: float
    cross: float
    two_opt: float
    neighbourhoods: int
    temperature: float = 0
    best: float = math.inf
    neighbourhood: int = 1
    shakes_left: int = 0
    feasible: int = 0


def search(context: SearchContext, parameters: Parameters) -> None:
    editor, strictness, cooling = PlanEditor(context), 1.0, 0
    _start(editor, parameters.ratio)
    editor.offer()
    weights = np.cumsum([parameters.insert, parameters.cross, parameters.inverted_cross])
    shares = {"insert": weights[0] / weights[2], "cross": weights[1] / weights[2], "two_opt": parameters.two_opt}
    walk = _Walk(plan=editor.plan, neighbourhoods=parameters.neighbourhoods, **shares)
    shakes = min(2_000, SHAKES_PER_CUSTOMER * len(context.dense.customers))
    for _ in context.passes():
        number, step = divmod(
            int(context.spent * parameters.coolings * parameters.cooling_steps), parameters.cooling_steps
        )
        if number > cooling:
            cooling, strictness = number, np.exp(context.random.uniform(*np.log(LENIENCY)))
        walk.temperature, walk.shakes_left, walk.feasible = parameters.temperature * parameters.cooling**step, shakes, 0
        editor.set_penalties(strictness)
        editor.offer()
        while walk.shakes_left and context.run.seconds_left > 0:
            walk.best = context.cost
            if _walk(walk):
                editor.offer()
        strictness = adapted(strictness, walk.feasible / shakes, FEASIBLE_SHARE)


def _start(editor: PlanEditor, ratio: float) -> None:
    """Customers who are clearly nearest to one depot fill its vehicles; the others go where they add least."""
    dense = editor.dense
    if editor.context.start:
        return editor.load(editor.context.start)
    order = dense.customers[np.argsort(closeness(dense)[dense.customers], kind="stable")]
    homes = borderline(dense, ratio)[order]
    for depot in *dense.arrays.depots, NONE:
        reinsert(editor.plan, editor.enqueue(order[homes == depot]), depot)


@entry
def _walk(walk: _Walk) -> bool:
    """Returns early, with True, at a new best plan."""
    plan = walk.plan
    cost, penalties_paid = explicit_plan.totals(plan)
    for _ in range(min(walk.shakes_left, 250)):
        walk.shakes_left -= 1
        _shake(walk)
        kind = TWO_OPT if uniform(plan) < walk.two_opt else THREE_OPT
        threshold = cost - walk.temperature * math.log(1 - uniform(plan))
        for i in range(plan.touched_count if _at_best(plan) < threshold else 0):
            polish(plan, plan.touched[i], kind)
        new_cost, new_penalties_paid = explicit_plan.totals(plan)
        walk.neighbourhood = 1 if new_cost < cost - plan.tolerance else walk.neighbourhood % walk.neighbourhoods + 1
        if new_penalties_paid == 0 and new_cost < walk.best * (1 - 1e-9):
            for route in range(TRIAL + 1, plan.route_end):
                restring(plan, route)
            explicit_plan.commit(plan)
            return True
        if new_cost < threshold:
            cost, penalties_paid = new_cost, new_penalties_paid
            explicit_plan.commit(plan)
        else:
            explicit_plan.undo(plan)
        walk.feasible += penalties_paid == 0
    return False


@kernel
def _at_best(plan: ExplicitPlan) -> float:
    """The least cost that the local search can be hoped to reach after a shake."""
    cost = explicit_plan.totals(plan)[0]
    for i in range(plan.touched_count):
        now, before = plan.routes[plan.touched[i]], plan.saved_routes[plan.touched[i]]
        if now.size:
            rate = plan.problem.vehicles[now.vehicle].distance_cost
            cost -= HOPE * rate * max(0.0, now.length - before.length) + max(0.0, now.time_cost - before.time_cost)
    return cost


@kernel
def _shake(walk: _Walk) -> None:
    """A string goes behind a neighbour of its first customer. In a cross exchange, what stood there comes back."""
    plan, problem = walk.plan, walk.plan.problem
    customer = problem.depots + randrange(plan, len(problem.places) - problem.depots)
    route, start = _find(plan, customer)
    rank = 1 + randrange(plan, min(NEIGHBOURS, problem.neighbour_count) - 1) if problem.neighbour_count > 1 else 0
    other, target = _find(plan, problem.neighbours[customer, rank])
    depot, draw, target = randrange(plan, problem.depots), uniform(plan), target + randrange(plan, 2)
    if (other == route or uniform(plan) < NEW_ROUTE_RATE) and problem.places[depot].fleet_size and uniform(plan) < 0.3:
        other, target = explicit_plan.empty_route(plan, depot), 0
    longest = walk.neighbourhood if walk.neighbourhood < walk.neighbourhoods else len(problem.places)
    length = min(1 + randrange(plan, longest), plan.routes[route].size - start)
    returned = 0
    if draw >= walk.insert and other != route:
        returned = min(1 + randrange(plan, longest), plan.routes[other].size - target)
    for i in range(length + returned):
        giver, taker, at = (route, other, start) if i < length else (other, route, target)
        plan.queue[i] = plan.stops[giver, at]
        explicit_plan.hand_over(plan, plan.queue[i], plan.routes[giver].depot, plan.routes[taker].depot)
        explicit_plan.cut(plan, giver, at)
    target, inverted = min(target, plan.routes[other].size), draw >= walk.cross
    for i in range(length + returned):
        taker, at, offset = (other, target, i) if i < length else (route, start, i - length)
        explicit_plan.paste(plan, taker, at + (0 if inverted else offset), plan.queue[i])
    explicit_plan.update_route(plan, route)
    explicit_plan.update_route(plan, other)


@kernel
def _find(plan: ExplicitPlan, customer: int) -> tuple[int, int]:
    depot = 0
    while plan.visits[depot, customer].route == NONE:
        depot += 1
    return int(plan.visits[depot, customer].route), int(plan.visits[depot, customer].position)
