"""Jacobs and Mann: an iterated local search whose local search is a tabu search."""

import math
from math import inf
from typing import ClassVar

import numpy as np

from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.explicit import explicit_plan
from matheur.heuristics.toolkit.explicit.explicit_plan import TRIAL, ExplicitPlan
from matheur.heuristics.toolkit.explicit.plan_editor import DepotRoute, PlanEditor
from matheur.heuristics.toolkit.parameters import Fraction, PaperParameters, Positive
from matheur.heuristics.toolkit.starts import cut_greedily, sweep
from matheur.heuristics.toolkit.stock import allocation, stock_moves, visits
from matheur.heuristics.toolkit.stock.tabu_search import Tabu, iterate, new_tabu
from matheur.heuristics.toolkit.stock.visit_moves import replaces, unused_vehicle
from matheur.heuristics.toolkit.toolkit_problem import STRICT
from matheur.kernels.compiler import entry
from matheur.kernels.problem import NONE

ITERATIONS = 200_000  # over customers and depots: the paper's eta
ITERATIONS_PER_CALL = 20
MOST_EXCESS = 0.03  # over the best cost, in a worse plan that is accepted
LOWEST_PENALTY = 1e-3  # from a lower one it takes too long to get back
SHORTAGE_PRICE = 0.5  # of the usual penalty on a load: about what a repair costs


class Parameters(PaperParameters):
    other_depot: Fraction = 0.4  # the five neighbourhoods are drawn in these proportions
    other_vehicle: Fraction = 0.4
    split: Fraction = 0.05
    swap_in_depot: Fraction = 0.1
    swap_between_depots: Fraction = 0.05
    penalty_step: Fraction = 0.5  # delta is drawn up to this
    diversification: Fraction = 1  # and zeta up to this
    patience: Positive = 15  # the factor in mu
    polish: bool = True  # a descent, with moves inside routes, after each tabu search

    additions = ("polish",)
    printed: ClassVar = {"polish": False}


def search(context: SearchContext, parameters: Parameters) -> None:
    editor = PlanEditor(context)
    tabu = _new_tabu(editor, parameters)
    _start(editor)
    cost, accepted = _improve(editor, tabu, parameters, perturbed=1), _state(editor)
    for _ in context.passes():
        new_cost = _improve(editor, tabu, parameters, _perturb(editor))
        if _accepts(context, parameters, new_cost, cost):
            cost, accepted = new_cost, _state(editor)
        editor.restore(accepted)


def _new_tabu(editor: PlanEditor, parameters: Parameters) -> Tabu:
    names = "other_depot", "other_vehicle", "split", "swap_in_depot", "swap_between_depots"
    tabu = new_tabu(editor.plan, [getattr(parameters, name) for name in names])
    if not parameters.as_printed:
        tabu.rebalancing, tabu.lowest_penalty = True, LOWEST_PENALTY
        tabu.shortage_price = SHORTAGE_PRICE * editor.instance.penalties["load"]
    return tabu


def _start(editor: PlanEditor) -> None:
    """Everyone is served by the nearest depot, whatever its stock."""
    if editor.context.start:
        return editor.load(editor.context.start)
    tours = sweep(editor.instance)
    editor.amounts[:] = 0
    for depot, tour in enumerate(tours):
        editor.amounts[depot, tour] = editor.instance.arrays.demand[tour]
    editor.set_routes(route for depot, tour in enumerate(tours) for route in cut_greedily(editor.instance, depot, tour))


def _improve(editor: PlanEditor, tabu: Tabu, parameters: Parameters, perturbed: int) -> float:
    """One tabu search. It leaves the plan at the best that it met, or at the last if none counted."""
    context, best = editor.context, None
    _begin_phase(editor, tabu, parameters, perturbed)
    while tabu.idle < tabu.patience and context.run.seconds_left > 0:
        if iterate(tabu, min(ITERATIONS_PER_CALL, tabu.patience - tabu.idle)):
            best = _state(editor)
    editor.set_penalties(STRICT)
    editor.restore(best or _state(editor))
    if not parameters.as_printed:
        allocation.complete(editor.plan, 0)
    if parameters.polish:
        stock_moves.educate(editor)
    return editor.offer()


def _begin_phase(editor: PlanEditor, tabu: Tabu, parameters: Parameters, perturbed: int) -> None:
    """The values of section 5. The run's budget stands for eta, and the share spent for lambda over eta."""
    plan, random, count = editor.plan, editor.context.random, len(editor.instance.customers)
    tabu.tenure = _up_to_root(random, count * len(editor.routes()) * plan.problem.products)
    tabu.step = parameters.penalty_step * random.random()
    tabu.diversification = parameters.diversification * random.random()
    left = max(0, 1 - editor.context.spent) * ITERATIONS / (count * plan.problem.depots)
    tabu.patience = max(1, math.ceil(parameters.patience * (left * perturbed) ** 0.25))
    tabu.idle, tabu.best = 0, inf
    plan.length_penalty = plan.time_penalty = plan.supply_penalty = 1


def _perturb(editor: PlanEditor) -> int:
    """Moves a random customer and its nearest neighbours, and returns how many they are."""
    instance, random = editor.instance, editor.context.random
    cluster = instance.kernel_problem.nearest[
        random.choice(instance.customers), : 1 + _up_to_root(random, len(instance.customers))
    ]
    visited = editor.plan.visits["route"][:-1, cluster] != NONE
    depots = random.permutation(len(visited))
    takers = depots[visited[depots].argmin(axis=0)]  # for each, the first depot that is new to it
    for taker in np.unique(takers):
        _send(editor.plan, editor.enqueue(cluster[takers == taker]), taker)
    return len(cluster)


@entry
def _send(plan: ExplicitPlan, count: int, taker: int) -> None:
    """The queue goes to one of the depot's vehicles, drawn from an unused one and those that serve none of it."""
    chosen, options = unused_vehicle(plan, taker), 1
    for route in range(TRIAL + 1, plan.route_end):
        is_option = plan.routes[route].size > 0 and plan.routes[route].depot == taker
        for i in range(count):
            is_option &= plan.visits[taker, plan.queue[i]].route != route
        if is_option:
            options += 1
            chosen = route if replaces(plan, options) else chosen
    for i in range(count):
        for depot in range(plan.problem.depots):
            if plan.visits[depot, plan.queue[i]].route != NONE:
                visits.drop(plan, depot, plan.queue[i])
                explicit_plan.hand_over(plan, plan.queue[i], depot, taker)
    for i in range(count):
        visits.put_on(plan, chosen, plan.queue[i])
    explicit_plan.commit(plan)


def _accepts(context: SearchContext, parameters: Parameters, new_cost: float, cost: float) -> bool:
    by_chance = context.random.random() < 1 - context.spent**2
    if parameters.as_printed:
        return by_chance
    return new_cost < cost or (by_chance and new_cost < context.cost * (1 + MOST_EXCESS))


def _up_to_root(random: np.random.Generator, number: int) -> int:
    return int(random.integers(1 + math.ceil(math.sqrt(number))))


def _state(editor: PlanEditor) -> tuple[list[DepotRoute], np.ndarray]:
    """With the empty routes, so that every vehicle keeps the number by which the tabu list knows it."""
    plan = editor.plan
    sizes, depots = (plan.routes[name][: plan.route_end].tolist() for name in ("size", "depot"))
    routes = [(depots[route], plan.stops[route, : sizes[route]].copy()) for route in range(TRIAL + 1, len(sizes))]
    return routes, editor.amounts.copy()
