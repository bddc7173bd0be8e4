"""Witteveen and te Wierik: a variable neighbourhood search with limited stock."""

import numpy as np

from matheur.heuristics.toolkit import allocation, explicit_plan, stock_moves, visits
from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.explicit_plan import ExplicitPlan
from matheur.heuristics.toolkit.intra_route import EXCHANGE, INSERTION, TWO_OPT
from matheur.heuristics.toolkit.parameters import Fraction, PaperParameters, Size
from matheur.heuristics.toolkit.plan_editor import PlanEditor
from matheur.heuristics.toolkit.starts import borderline, closeness, cut_greedily, nearest_neighbour
from matheur.kernels.compiler import entry, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange

INTERCHANGE, SHIFT_TWO, PERTURBATION = SHAKES = range(3)
LOCAL_SEARCHES = (
    *(stock_moves.SHIFT_BETWEEN_DEPOTS, stock_moves.SHIFT_IN_DEPOT),
    *(stock_moves.SWAP_BETWEEN_DEPOTS, stock_moves.SWAP_IN_DEPOT),
    *(TWO_OPT, EXCHANGE, INSERTION),
)


class Parameters(PaperParameters):
    ratio: Fraction = 0.9  # Epsilon
    most_repeats: Size = 10  # Max_count
    most_loops: Size = 150  # of one local search
    tolerance: Fraction = 0.02  # the search goes on from a plan that is so much worse than the best, at first


def search(context: SearchContext, parameters: Parameters) -> None:
    editor = PlanEditor(context)
    _start(editor, parameters.ratio)
    record, kept = editor.offer(), editor.state()
    for _ in context.passes():
        cost, state = _descend(editor, parameters), editor.state()
        for shake in SHAKES:
            for _ in context.while_time_lasts(parameters.most_repeats):
                _shake(editor.plan, shake)
                if (new_cost := _descend(editor, parameters)) >= cost * (1 - 1e-9):
                    editor.restore(state)
                    break
                cost, state = new_cost, editor.state()
        record = min(record, cost)
        if cost <= record * (1 + parameters.tolerance * (1 - context.spent)):
            kept = state
        editor.restore(kept)
        _diversify(editor)


def _start(editor: PlanEditor, ratio: float) -> None:
    """Those clearly nearest to a depot get from it what it has. The borderline customers are inserted afterwards."""
    dense, amounts = editor.dense, editor.amounts
    if editor.context.start:
        return editor.load(editor.context.start)
    order = dense.customers[np.argsort(closeness(dense)[dense.customers], kind="stable")]
    homes, routes = borderline(dense, ratio)[order], []
    for depot in dense.arrays.depots:
        own = order[homes == depot]
        covered = amounts[-1, own].cumsum(axis=0) <= dense.arrays.stock[depot]
        amounts[depot, own], amounts[-1, own] = amounts[-1, own] * covered, amounts[-1, own] * ~covered
        routes += cut_greedily(dense, depot, nearest_neighbour(dense, depot, own[amounts[depot, own].any(axis=1)]))
    editor.set_routes(routes)
    allocation.complete(editor.plan, editor.enqueue(order))


def _descend(editor: PlanEditor, parameters: Parameters) -> float:
    for kind in LOCAL_SEARCHES:
        for _ in editor.context.while_time_lasts(parameters.most_loops):
            if not stock_moves.descend(editor.plan, kind):
                break
    return editor.offer()


def _diversify(editor: PlanEditor) -> None:
    """A depot's giant tour is opened at a random place, and cut into routes in the direction that is shorter."""
    dense, random = editor.dense, editor.context.random
    chosen = random.choice([depot for depot, _ in editor.routes()])
    tour = np.roll(tour := editor.giant_tour(chosen), random.integers(len(tour)))
    others = [route for route in editor.routes() if route[0] != chosen]
    options = [others + cut_greedily(dense, chosen, order) for order in (tour, tour[::-1])]
    editor.set_routes(min(options, key=editor.set_routes))


@entry
def _shake(plan: ExplicitPlan, kind: int) -> None:
    """What stock the shake overdraws is made up for by the cheapest further visits."""
    problem = plan.problem
    customer = problem.depots + randrange(plan, len(problem.places) - problem.depots)
    depot = _a_depot_of(plan, customer)
    taker = (depot + 1 + randrange(plan, problem.depots - 1)) % problem.depots
    visit = plan.visits[depot, customer]
    following = explicit_plan.place_at(plan, visit.route, visit.position + 1)
    visits.move(plan, customer, depot, taker)
    if kind == SHIFT_TWO and following != depot:
        visits.move(plan, following, depot, taker)
    elif kind != SHIFT_TWO:
        route = plan.visits[taker, customer].route
        other = plan.stops[route, randrange(plan, plan.routes[route].size)]
        visits.move(plan, other, taker, depot if kind == INTERCHANGE else randrange(plan, problem.depots))
    allocation.repair_all(plan)


@kernel
def _a_depot_of(plan: ExplicitPlan, customer: int) -> int:
    depot = randrange(plan, plan.problem.depots)
    while plan.visits[depot, customer].route == NONE:
        depot = (depot + 1) % plan.problem.depots
    return depot
