"""Jacobs and Mann: an iterated local search whose local search is a tabu search."""

import math
from math import inf

import numpy as np

from matheur.heuristics.toolkit import allocation, explicit_plan, stock_moves, visits
from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.explicit_plan import TRIAL, ExplicitPlan
from matheur.heuristics.toolkit.parameters import Fraction, PaperParameters, Positive
from matheur.heuristics.toolkit.plan_editor import PlanEditor
from matheur.heuristics.toolkit.starts import cut_greedily, sweep
from matheur.heuristics.toolkit.stock_moves import swap
from matheur.kernels.compiler import entry, inlined, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange, uniform
from matheur.kernels.structs import Struct, rows

OTHER_DEPOT, OTHER_VEHICLE, SPLIT, SWAP_IN_DEPOT, SWAP_BETWEEN_DEPOTS = range(5)
SAMPLED = 0.4, 0.25, 1, 0.25, 0.25  # the share of the customers that each neighbourhood looks at
ITERATIONS = 200_000  # over customers and depots: the paper's eta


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


class _Tabu(Struct):
    plan: ExplicitPlan
    attributes: np.ndarray  # by customer and route
    wheel: np.ndarray
    sampled: np.ndarray
    tenure: int = 0
    step: float = 0
    diversification: float = 0
    iteration: int = 0
    idle: int = 0
    patience: int = 0
    best: float = inf  # of this tabu search


def search(context: SearchContext, parameters: Parameters) -> None:
    editor, random, dense = PlanEditor(context), context.random, context.dense
    plan, count, depots = editor.plan, len(dense.customers), len(dense.arrays.depots)
    weights = np.cumsum([getattr(parameters, name) for name in list(Parameters.model_fields)[1:6]]) + 1e-12
    attributes = rows(len(plan.routes) * len(dense.distances), aspiration=float, until=int, added=int)
    attributes["aspiration"] = inf
    tabu = _Tabu(
        plan=plan,
        attributes=attributes.reshape(-1, len(plan.routes)),
        wheel=weights / weights[-1],
        sampled=np.array(SAMPLED, float),
    )

    def improve(perturbed: int) -> float:
        """Leaves the plan at the best that it met, repaired if need be."""
        tabu.tenure = int(random.integers(1 + math.isqrt(count * plan.route_end * plan.problem.products)))
        tabu.step, tabu.diversification = (
            parameters.penalty_step * random.random(),
            parameters.diversification * random.random(),
        )
        left = (1 - context.spent) * ITERATIONS / (count * depots)
        tabu.patience, tabu.idle, tabu.best = 1 + parameters.patience * (left * max(1, perturbed)) ** 0.25, 0, inf
        plan.length_penalty = plan.time_penalty = plan.supply_penalty = 1
        best = None
        while tabu.idle < tabu.patience and context.run.seconds_left > 0:
            best = editor.state() if _search(tabu) else best
        editor.set_penalties(1e6)
        editor.restore(best or editor.state())
        allocation.complete(plan, 0)
        if parameters.polish:
            stock_moves.educate(editor)
        return editor.offer()

    _start(editor)
    cost, accepted = improve(0), editor.state()
    for _ in context.passes():
        cluster = dense.kernel_problem.neighbours[
            random.choice(dense.customers), : 1 + random.integers(1 + math.isqrt(count))
        ]
        _perturb(plan, editor.enqueue(cluster))
        new_cost = improve(len(cluster))
        if new_cost < cost or (new_cost < context.cost * (1 + 0.03) and random.random() < 1 - context.spent**2):
            cost, accepted = new_cost, editor.state()
        editor.restore(accepted)


def _start(editor: PlanEditor) -> None:
    """Everyone is served by the nearest depot, whatever its stock."""
    if editor.context.start:
        return editor.load(editor.context.start)
    tours = sweep(editor.dense)
    editor.amounts[:] = 0
    for depot, tour in enumerate(tours):
        editor.amounts[depot, tour] = editor.dense.arrays.demand[tour]
    editor.set_routes(route for depot, tour in enumerate(tours) for route in cut_greedily(editor.dense, depot, tour))


@entry
def _perturb(plan: ExplicitPlan, count: int) -> None:
    """The cluster goes to one depot, drawn at random."""
    taker = randrange(plan, plan.problem.depots)
    for i in range(count):
        for depot in range(plan.problem.depots):
            if plan.visits[depot, plan.queue[i]].route != NONE:
                visits.move(plan, plan.queue[i], depot, taker)
                explicit_plan.commit(plan)


@entry
def _search(tabu: _Tabu) -> bool:
    """Some iterations. Returns early, with True, at a feasible plan that is the best of this search."""
    plan = tabu.plan
    for _ in range(min(20, tabu.patience - tabu.idle)):
        tabu.iteration, tabu.idle = tabu.iteration + 1, tabu.idle + 1
        draw, kind = uniform(plan), 0
        while draw > tabu.wheel[kind]:
            kind += 1
        _take_best(tabu, kind, explicit_plan.refreshed(plan)[0])
        allocation.rebalance(plan)
        allocation.drop_idle_visits(plan)
        cost, penalties_paid = explicit_plan.totals(plan)
        short = plan.supply_penalty * explicit_plan.shortage(plan)
        plan.supply_penalty = _adapted(plan.supply_penalty, tabu.step, short > 0)
        plan.length_penalty = plan.time_penalty = _adapted(plan.length_penalty, tabu.step, penalties_paid > short)
        if penalties_paid == 0 and cost < tabu.best - plan.tolerance:
            tabu.best, tabu.idle = cost, 0
            return True
    return False


@inlined
def _adapted(penalty: float, step: float, broken: bool) -> float:
    return min(1e6, penalty * (1 + step)) if broken else max(1e-3, penalty / (1 + step))


@kernel
def _take_best(tabu: _Tabu, kind: int, cost: float) -> None:
    """Each move is made, judged and undone; the best is then made again."""
    plan, problem = tabu.plan, tabu.plan.problem
    least, best = inf, (NONE, NONE, NONE, NONE)
    nearest = min(problem.neighbour_count, 1 + int(math.sqrt(len(problem.places)))) if kind > SPLIT else 2
    for customer in range(problem.depots, len(problem.places)):
        for depot in range(problem.depots if uniform(plan) < tabu.sampled[kind] else 0):
            if plan.visits[depot, customer].route == NONE or (kind == SPLIT and _to_split(plan, depot)[0] != customer):
                continue
            for taker in range(problem.depots):
                for rank in range(1, nearest if (taker == depot) == (kind in (OTHER_VEHICLE, SWAP_IN_DEPOT)) else 0):
                    other = int(problem.neighbours[customer, rank]) if kind > SPLIT else NONE
                    value = _judge(tabu, kind, customer, depot, taker, other, cost, least)
                    if value < least:
                        least, best = value, (customer, depot, taker, other)
    customer, depot, taker, other = best
    if customer != NONE:
        left = plan.visits[depot, customer].route, plan.visits[taker, other if other != NONE else customer].route
        _make(plan, kind, customer, depot, taker, other)
        if kind != SPLIT:
            _record(tabu, customer, left[0], taker)
        if other != NONE:
            _record(tabu, other, left[1], depot)
    explicit_plan.commit(plan)


@kernel
def _judge(
    tabu: _Tabu, kind: int, customer: int, depot: int, taker: int, other: int, cost: float, least: float
) -> float:
    """g of the paper; infinite for a move that is tabu, impossible, or cannot beat `least`."""
    plan, route = tabu.plan, tabu.plan.visits[depot, customer].route
    if other != NONE and not NONE != plan.visits[taker, other].route != route:
        return inf
    if kind < SPLIT:
        relief = (
            plan.supply_penalty
            * min(explicit_plan.shortage(plan), 2 * plan.visits[depot, customer].load)
            * (taker != depot)
        )
        added = visits.cheapest_route(plan, taker, customer, route)[0]
        if cost + added - visits.saving(plan, depot, customer) - relief >= least:
            return inf
    _make(plan, kind, customer, depot, taker, other)
    (value, penalties_paid), repeats, allowed = explicit_plan.totals(plan), 0, True
    for moved, home in (customer, taker), (other, depot):
        if moved != NONE and plan.visits[home, moved].route != NONE:
            attribute = tabu.attributes[moved, plan.visits[home, moved].route]
            allowed &= attribute.until < tabu.iteration or (
                penalties_paid == 0 and value < attribute.aspiration - plan.tolerance
            )
            repeats += attribute.added
    explicit_plan.undo(plan)
    return value * (1 + tabu.diversification * repeats / tabu.iteration) if allowed else inf


@kernel
def _make(plan: ExplicitPlan, kind: int, customer: int, depot: int, taker: int, other: int) -> None:
    if kind < SPLIT:
        visits.move(plan, customer, depot, taker)
    elif kind > SPLIT:
        swap(plan, customer, depot, other, taker)
    else:
        product = _to_split(plan, depot)[1]
        held = explicit_plan.delivered(plan, depot, customer, product)
        half = min(held, float(math.ceil(held / 2))) if plan.problem.divisible else held
        explicit_plan.transfer(plan, customer, product, depot, taker, half)
        visits.put_on(plan, visits.cheapest_route(plan, taker, customer, NONE)[1], customer)


@kernel
def _to_split(plan: ExplicitPlan, depot: int) -> tuple[int, int]:
    """The product that the depot is most short of, and the customer who gets most of it there."""
    problem, product, customer, most = plan.problem, 0, NONE, 0.0
    for other in range(problem.products):
        product = other if allocation.owed(plan, depot, other) > allocation.owed(plan, depot, product) else product
    for other in range(problem.depots, len(problem.places) if allocation.owed(plan, depot, product) else 0):
        if explicit_plan.delivered(plan, depot, other, product) > most:
            customer, most = other, explicit_plan.delivered(plan, depot, other, product)
    return customer, product


@kernel
def _record(tabu: _Tabu, customer: int, left: int, depot: int) -> None:
    cost, penalties_paid = explicit_plan.totals(tabu.plan)
    attribute = tabu.attributes[customer, left]
    attribute.until = tabu.iteration + tabu.tenure
    attribute.aspiration = min(attribute.aspiration, cost if penalties_paid == 0 else inf)
    tabu.attributes[customer, max(TRIAL, tabu.plan.visits[depot, customer].route)].added += 1
