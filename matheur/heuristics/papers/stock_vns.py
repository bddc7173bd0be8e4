"""Witteveen and te Wierik: a variable neighbourhood search with limited stock."""

import numpy as np

from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.explicit.intra_route import EXCHANGE, INSERTION, TWO_OPT
from matheur.heuristics.toolkit.explicit.plan_editor import PlanEditor
from matheur.heuristics.toolkit.parameters import Fraction, PaperParameters, Size
from matheur.heuristics.toolkit.starts import borderline, closeness, cut_greedily, nearest_neighbour
from matheur.heuristics.toolkit.stock import allocation, best_moves, stock_moves
from matheur.heuristics.toolkit.stock.stock_shakes import INTERCHANGE, PERTURBATION, SHIFT_TWO, shake

MOST_TRIES = 4  # of a shake: Max_Shake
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

    additions = ("tolerance",)


def search(context: SearchContext, parameters: Parameters) -> None:
    editor = PlanEditor(context)
    shakes = INTERCHANGE, SHIFT_TWO, PERTURBATION if len(context.instance.arrays.depots) > 2 else INTERCHANGE
    _start(editor, parameters.ratio)
    record, kept = editor.offer(), editor.state()
    for _ in context.passes():
        cost = editor.offer()
        for kind in shakes:
            cost = _shake_while_it_gains(editor, parameters, kind, cost)
        if not parameters.as_printed:
            record = min(record, cost)
            if cost <= record * (1 + parameters.tolerance * (1 - context.spent)):
                kept = editor.state()
            editor.restore(kept)
        depots = sorted({depot for depot, _ in editor.routes()})
        for depot in depots if parameters.as_printed else [context.random.choice(depots)]:
            _diversify(editor, depot)


def _start(editor: PlanEditor, ratio: float) -> None:
    """Those clearly nearest to a depot get from it what it has. The borderline customers are inserted afterwards."""
    instance, amounts = editor.instance, editor.amounts
    if editor.context.start:
        return editor.load(editor.context.start)
    order = instance.customers[np.argsort(closeness(instance)[instance.customers], kind="stable")]
    homes, routes = borderline(instance, ratio)[order], []
    for depot in instance.arrays.depots:
        own, left = order[homes == depot], instance.arrays.stock[depot].copy()
        for customer in own:
            wanted = amounts[-1, customer]
            given = np.minimum(wanted, left) if editor.plan.problem.divisible else wanted * (wanted <= left)
            amounts[depot, customer], amounts[-1, customer], left = given, wanted - given, left - given
        served = amounts[depot, own].any(axis=1) | ~amounts[-1, own].any(axis=1)
        routes += cut_greedily(instance, depot, nearest_neighbour(instance, depot, own[served]))
    editor.set_routes(routes)
    allocation.complete(editor.plan, editor.enqueue(order))


def _shake_while_it_gains(editor: PlanEditor, parameters: Parameters, kind: int, cost: float) -> float:
    """Returns the cost. The first shake that leads to no gain is undone."""
    for _ in editor.context.while_time_lasts(parameters.most_repeats):
        state = editor.state()
        for _ in range(MOST_TRIES):
            if shake(editor.plan, kind):
                break
        if (new_cost := _descend(editor, parameters)) >= cost * (1 - 1e-9):
            editor.restore(state)
            break
        cost = new_cost
    return cost


def _descend(editor: PlanEditor, parameters: Parameters) -> float:
    loop = best_moves.improve if parameters.as_printed else stock_moves.descend
    for kind in LOCAL_SEARCHES:
        for _ in editor.context.while_time_lasts(parameters.most_loops):
            if not loop(editor.plan, kind):
                break
    return editor.offer()


def _diversify(editor: PlanEditor, depot: int) -> None:
    """The depot's giant tour is opened between two inner stops of a route, and cut anew in the shorter direction."""
    inner = {stop for home, stops in editor.routes() if home == depot for stop in stops[1:-1].tolist()}
    tour = editor.giant_tour(depot)
    openings = [at for at in range(1, len(tour)) if {tour[at - 1], tour[at]} <= inner]
    if openings:
        tour = np.roll(tour, -editor.context.random.choice(openings))
        others = [route for route in editor.routes() if route[0] != depot]
        options = [others + cut_greedily(editor.instance, depot, order) for order in (tour, tour[::-1])]
        editor.set_routes(min(options, key=editor.set_routes))
