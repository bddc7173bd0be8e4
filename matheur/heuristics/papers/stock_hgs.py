"""Scherphof and Kramer: a hybrid genetic search with a giant tour per depot."""

from typing import NamedTuple

import numpy as np

from matheur.heuristics.toolkit import allocation, explicit_plan, stock_moves
from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.explicit_plan import ExplicitPlan
from matheur.heuristics.toolkit.parameters import CostPerLength, Fraction, Members, PaperParameters
from matheur.heuristics.toolkit.plan_editor import PlanEditor
from matheur.heuristics.toolkit.population import Population, adapted, tournament
from matheur.heuristics.toolkit.prins_split import SplitGraph, cheapest_routes
from matheur.heuristics.toolkit.starts import cut_greedily, nearest_neighbour
from matheur.kernels.compiler import entry

CHILDREN_BETWEEN_UPDATES = 50  # of the penalty


class Parameters(PaperParameters):
    population: Members = 8  # mu
    offspring: Members = 12  # lambda
    education_rate: Fraction = 1
    feasible_share: Fraction = 0.3
    penalty: CostPerLength = 10  # omega, at first


class _Individual(NamedTuple):
    cost: float
    excess: float  # of length
    tours: list[np.ndarray]  # by depot


def search(context: SearchContext, parameters: Parameters) -> None:
    editor, random = PlanEditor(context), context.random
    feasible, infeasible = (Population(parameters.population, parameters.offspring) for _ in range(2))
    penalty, recent = parameters.penalty, list[bool]()

    def admit() -> None:
        _set_penalty(editor.plan, penalty)
        _split(editor, penalty)
        if random.random() < parameters.education_rate or not context.tours:
            stock_moves.educate(editor)
        cost, penalties_paid = explicit_plan.update_all_routes(editor.plan)
        tours = [editor.giant_tour(depot) for depot in context.dense.arrays.depots]
        (infeasible if penalties_paid else feasible).add(
            _Individual(cost, float(editor.plan.routes["penalty_cost"][1:].sum()) / penalty, tours)
        )
        recent.append(not penalties_paid)
        if penalties_paid and not context.tours:
            _set_penalty(editor.plan, 1e9)
            _split(editor, 1e9)
        editor.offer()

    for number in context.while_time_lasts(4 * parameters.population):
        editor.load(context.start) if number == 0 and context.start else _ranked_start(editor)
        admit()
    for _ in context.passes():
        _cross(editor, *(tournament(random, feasible, infeasible) for _ in range(2)))
        admit()
        if len(recent) >= CHILDREN_BETWEEN_UPDATES:
            old, penalty = penalty, adapted(penalty, float(np.mean(recent)), parameters.feasible_share)
            infeasible.update_costs(
                [one._replace(cost=one.cost + (penalty - old) * one.excess) for one in infeasible.members]
            )
            recent.clear()


def _set_penalty(plan: ExplicitPlan, penalty: float) -> None:
    plan.length_penalty = plan.time_penalty = penalty


def _ranked_start(editor: PlanEditor) -> None:
    """Those to whom the choice of depot matters most choose first, as far as a random point of that ranking."""
    dense, random = editor.dense, editor.context.random
    ranked = dense.customers[np.argsort(-dense.depot_distances[:, dense.customers].std(axis=0), kind="stable")]
    random.shuffle(ranked[random.integers(len(ranked) + 1) :])
    editor.clear()
    allocation.complete(editor.plan, editor.enqueue(ranked))
    depots = dense.arrays.depots
    editor.set_routes([(depot, nearest_neighbour(dense, depot, editor.giant_tour(depot))) for depot in depots])


def _cross(editor: PlanEditor, first: _Individual, second: _Individual) -> None:
    random, plan, count = editor.context.random, editor.plan, len(first.tours)
    low, high = np.sort(random.integers(count + 1, size=2))  # step 1
    from_first, from_second, mixed = np.split(random.permutation(count), [low, high])
    editor.clear()
    for depot in from_first:  # step 2
        _inherit(plan, depot, editor.enqueue(first.tours[depot]))
    for depot in mixed:
        start, end = np.sort(random.integers(len(first.tours[depot]) + 1, size=2))
        _inherit(plan, depot, editor.enqueue(first.tours[depot][start:end]))
    for depot in random.permutation([*from_second, *mixed]).astype(int):  # step 3
        _inherit(plan, depot, editor.enqueue(second.tours[depot]))
    customers = random.permutation(editor.dense.customers)  # step 4
    open_products = (editor.amounts[-1, customers] > 0).sum(axis=1)
    allocation.complete(plan, editor.enqueue(customers[np.argsort(-open_products, kind="stable")]))


@entry
def _inherit(plan: ExplicitPlan, depot: int, count: int) -> None:
    """Adds to the depot's giant tour those of the queue whose whole order it can still supply."""
    route = explicit_plan.TRIAL + 1 + depot
    plan.routes[route].depot, plan.route_end = depot, max(plan.route_end, route + 1)
    for i in range(count):
        customer = plan.queue[i]
        if (
            not allocation.is_served(plan, customer)
            and allocation.can_supply(plan, depot, customer) > plan.problem.products
        ):
            explicit_plan.hand_over(plan, customer, plan.nowhere, depot)
            explicit_plan.paste(plan, route, plan.routes[route].size, customer)
            plan.visits[depot, customer].route = route
    explicit_plan.refreshed(plan)


def _split(editor: PlanEditor, penalty: float) -> None:
    routes = []
    for depot in editor.dense.arrays.depots:
        tour = editor.giant_tour(depot)
        if len(uncut := cut_greedily(editor.dense, depot, tour)) <= 1:
            routes += uncut
        else:
            costs = SplitGraph(editor.dense, tour[None], penalty).costs_from(depot, 0)
            routes += [(depot, stops) for stops in cheapest_routes(tour, costs) or [tour]]
    editor.set_routes(routes)
