"""Scherphof and Kramer: a hybrid genetic search with a giant tour per depot."""

from typing import NamedTuple

import numpy as np

from matheur.heuristics.toolkit import allocation, explicit_plan, stock_moves
from matheur.heuristics.toolkit.context import CostPerLength, Members, Session, Share
from matheur.heuristics.toolkit.explicit_plan import Plan
from matheur.heuristics.toolkit.plan_editor import Planner
from matheur.heuristics.toolkit.population import Population, adapted, tournament
from matheur.heuristics.toolkit.prins_split import Stretches, cheapest_routes
from matheur.heuristics.toolkit.starts import cut_greedily, nearest_neighbour
from matheur.inputs.records import Record
from matheur.kernels.compiler import entry

CHILDREN_BETWEEN_UPDATES = 50  # of the penalty


class Parameters(Record):
    population: Members = 8  # mu
    offspring: Members = 12  # lambda
    education_rate: Share = 1
    feasible_share: Share = 0.3
    penalty: CostPerLength = 10  # omega, at first


class _Individual(NamedTuple):
    cost: float
    excess: float  # of length
    tours: list[np.ndarray]  # by depot


def search(session: Session, parameters: Parameters) -> None:
    planner, random = Planner(session), session.random
    feasible, infeasible = (Population(parameters.population, parameters.offspring) for _ in range(2))
    penalty, recent = parameters.penalty, list[bool]()

    def admit() -> None:
        _set_penalty(planner.plan, penalty)
        _split(planner, penalty)
        if random.random() < parameters.education_rate or not session.tours:
            stock_moves.educate(planner)
        cost, fines = explicit_plan.settle_all(planner.plan)
        tours = [planner.giant_tour(depot) for depot in session.ground.tables.depots]
        (infeasible if fines else feasible).add(
            _Individual(cost, float(planner.plan.routes["fine"][1:].sum()) / penalty, tours)
        )
        recent.append(not fines)
        if fines and not session.tours:
            _set_penalty(planner.plan, 1e9)
            _split(planner, 1e9)
        planner.offer()

    for number in session.while_time_lasts(4 * parameters.population):
        planner.load(session.start) if number == 0 and session.start else _ranked_start(planner)
        admit()
    for _ in session.passes():
        _cross(planner, *(tournament(random, feasible, infeasible) for _ in range(2)))
        admit()
        if len(recent) >= CHILDREN_BETWEEN_UPDATES:
            old, penalty = penalty, adapted(penalty, float(np.mean(recent)), parameters.feasible_share)
            infeasible.reprice(
                [one._replace(cost=one.cost + (penalty - old) * one.excess) for one in infeasible.members]
            )
            recent.clear()


def _set_penalty(plan: Plan, penalty: float) -> None:
    plan.length_penalty = plan.time_penalty = penalty


def _ranked_start(planner: Planner) -> None:
    """Those to whom the choice of depot matters most choose first, as far as a random point of that ranking."""
    ground, random = planner.ground, planner.session.random
    ranked = ground.customers[np.argsort(-ground.depot_distances[:, ground.customers].std(axis=0), kind="stable")]
    random.shuffle(ranked[random.integers(len(ranked) + 1) :])
    planner.clear()
    allocation.complete(planner.plan, planner.enqueue(ranked))
    depots = ground.tables.depots
    planner.set_routes([(depot, nearest_neighbour(ground, depot, planner.giant_tour(depot))) for depot in depots])


def _cross(planner: Planner, first: _Individual, second: _Individual) -> None:
    random, plan, count = planner.session.random, planner.plan, len(first.tours)
    low, high = np.sort(random.integers(count + 1, size=2))  # step 1
    from_first, from_second, mixed = np.split(random.permutation(count), [low, high])
    planner.clear()
    for depot in from_first:  # step 2
        _inherit(plan, depot, planner.enqueue(first.tours[depot]))
    for depot in mixed:
        start, end = np.sort(random.integers(len(first.tours[depot]) + 1, size=2))
        _inherit(plan, depot, planner.enqueue(first.tours[depot][start:end]))
    for depot in random.permutation([*from_second, *mixed]).astype(int):  # step 3
        _inherit(plan, depot, planner.enqueue(second.tours[depot]))
    customers = random.permutation(planner.ground.customers)  # step 4
    open_products = (planner.amounts[-1, customers] > 0).sum(axis=1)
    allocation.complete(plan, planner.enqueue(customers[np.argsort(-open_products, kind="stable")]))


@entry
def _inherit(plan: Plan, depot: int, count: int) -> None:
    """Adds to the depot's giant tour those of the queue whose whole order it can still supply."""
    route = explicit_plan.TRIAL + 1 + depot
    plan.routes[route].depot, plan.route_end = depot, max(plan.route_end, route + 1)
    for i in range(count):
        customer = plan.queue[i]
        if (
            not allocation.is_served(plan, customer)
            and allocation.can_supply(plan, depot, customer) > plan.network.products
        ):
            explicit_plan.hand_over(plan, customer, plan.nowhere, depot)
            explicit_plan.paste(plan, route, plan.routes[route].size, customer)
            plan.visits[depot, customer].route = route
    explicit_plan.refreshed(plan)


def _split(planner: Planner, penalty: float) -> None:
    routes = []
    for depot in planner.ground.tables.depots:
        tour = planner.giant_tour(depot)
        if len(uncut := cut_greedily(planner.ground, depot, tour)) <= 1:
            routes += uncut
        else:
            costs = Stretches(planner.ground, tour[None], penalty).costs_from(depot, 0)
            routes += [(depot, stops) for stops in cheapest_routes(tour, costs) or [tour]]
    planner.set_routes(routes)
