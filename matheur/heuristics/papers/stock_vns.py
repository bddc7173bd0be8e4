"""Witteveen and te Wierik: a variable neighbourhood search with limited stock."""

import numpy as np

from matheur.heuristics.toolkit import allocation, explicit_plan, stock_moves, visits
from matheur.heuristics.toolkit.context import Session, Share, Size
from matheur.heuristics.toolkit.explicit_plan import Plan
from matheur.heuristics.toolkit.intra_route import EXCHANGE, INSERTION, TWO_OPT
from matheur.heuristics.toolkit.plan_editor import Planner
from matheur.heuristics.toolkit.starts import borderline, closeness, cut_greedily, nearest_neighbour
from matheur.inputs.records import Record
from matheur.kernels.compiler import entry, kernel
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import below

INTERCHANGE, SHIFT_TWO, PERTURBATION = SHAKES = range(3)
LOCAL_SEARCHES = (
    *(stock_moves.SHIFT_BETWEEN_DEPOTS, stock_moves.SHIFT_IN_DEPOT),
    *(stock_moves.SWAP_BETWEEN_DEPOTS, stock_moves.SWAP_IN_DEPOT),
    *(TWO_OPT, EXCHANGE, INSERTION),
)


class Parameters(Record):
    ratio: Share = 0.9  # Epsilon
    most_repeats: Size = 10  # Max_count
    most_loops: Size = 150  # of one local search
    tolerance: Share = 0.02  # the search goes on from a plan that is so much worse than the best, at first


def search(session: Session, parameters: Parameters) -> None:
    planner = Planner(session)
    _start(planner, parameters.ratio)
    record, kept = planner.offer(), planner.state()
    for _ in session.passes():
        cost, state = _descend(planner, parameters), planner.state()
        for shake in SHAKES:
            for _ in session.while_time_lasts(parameters.most_repeats):
                _shake(planner.plan, shake)
                if (new_cost := _descend(planner, parameters)) >= cost * (1 - 1e-9):
                    planner.restore(state)
                    break
                cost, state = new_cost, planner.state()
        record = min(record, cost)
        if cost <= record * (1 + parameters.tolerance * (1 - session.spent)):
            kept = state
        planner.restore(kept)
        _diversify(planner)


def _start(planner: Planner, ratio: float) -> None:
    """Those clearly nearest to a depot get from it what it has. The borderline customers are inserted afterwards."""
    ground, amounts = planner.ground, planner.amounts
    if planner.session.start:
        return planner.load(planner.session.start)
    order = ground.customers[np.argsort(closeness(ground)[ground.customers], kind="stable")]
    homes, routes = borderline(ground, ratio)[order], []
    for depot in ground.tables.depots:
        own = order[homes == depot]
        covered = amounts[-1, own].cumsum(axis=0) <= ground.tables.stock[depot]
        amounts[depot, own], amounts[-1, own] = amounts[-1, own] * covered, amounts[-1, own] * ~covered
        routes += cut_greedily(ground, depot, nearest_neighbour(ground, depot, own[amounts[depot, own].any(axis=1)]))
    planner.set_routes(routes)
    allocation.complete(planner.plan, planner.enqueue(order))


def _descend(planner: Planner, parameters: Parameters) -> float:
    for kind in LOCAL_SEARCHES:
        for _ in planner.session.while_time_lasts(parameters.most_loops):
            if not stock_moves.descend(planner.plan, kind):
                break
    return planner.offer()


def _diversify(planner: Planner) -> None:
    """A depot's giant tour is opened at a random place, and cut into routes in the direction that is shorter."""
    ground, random = planner.ground, planner.session.random
    chosen = random.choice([depot for depot, _ in planner.routes()])
    tour = np.roll(tour := planner.giant_tour(chosen), random.integers(len(tour)))
    others = [route for route in planner.routes() if route[0] != chosen]
    options = [others + cut_greedily(ground, chosen, order) for order in (tour, tour[::-1])]
    planner.set_routes(min(options, key=planner.set_routes))


@entry
def _shake(plan: Plan, kind: int) -> None:
    """What stock the shake overdraws is made up for by the cheapest further visits."""
    network = plan.network
    customer = network.depots + below(plan, len(network.places) - network.depots)
    depot = _a_depot_of(plan, customer)
    taker = (depot + 1 + below(plan, network.depots - 1)) % network.depots
    visit = plan.visits[depot, customer]
    following = explicit_plan.place_at(plan, visit.route, visit.position + 1)
    visits.move(plan, customer, depot, taker)
    if kind == SHIFT_TWO and following != depot:
        visits.move(plan, following, depot, taker)
    elif kind != SHIFT_TWO:
        route = plan.visits[taker, customer].route
        other = plan.stops[route, below(plan, plan.routes[route].size)]
        visits.move(plan, other, taker, depot if kind == INTERCHANGE else below(plan, network.depots))
    allocation.repair_all(plan)


@kernel
def _a_depot_of(plan: Plan, customer: int) -> int:
    depot = below(plan, plan.network.depots)
    while plan.visits[depot, customer].route == NONE:
        depot = (depot + 1) % plan.network.depots
    return depot
