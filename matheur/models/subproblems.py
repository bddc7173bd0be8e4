"""The two subproblems of the heuristics as Pyomo models. `solve` takes them, but they bound nothing."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf
from typing import Any

import numpy as np
import pyomo.environ as pyo

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of, has_room
from matheur.core.features import CLASSIC, require_ability
from matheur.core.results import require_problem
from matheur.core.tours import Tour
from matheur.core.user_routes import feasible_tours, giant_tour_of
from matheur.inputs.fields import Feature
from matheur.models.catalogue import require_room
from matheur.models.decoding import Decoder, DeliveryDecoder
from matheur.models.formulations.blocks import Model, Rule, within
from matheur.partitioning.recombining import with_repeats
from matheur.partitioning.set_covering import is_countable
from matheur.problem import Problem
from matheur.solution import Result, Route

_SPLITTABLE = Feature.FLEET & ~Feature.COUNT | Feature.CAPACITY | Feature.WINDOWS | Feature.PENALTIES
_SPLITTABLE |= Feature.WHOLE_ORDERS


def set_partitioning(problem: Problem, routes: Iterable[Result | Route]) -> Any:
    """Build a Pyomo model that picks routes so that each customer of `problem` is served once.

    `routes` holds Route objects or whole Results. The model has a binary x[r] for each route that keeps its limits.
    Where orders may be split it picks quantities too, and with the rule "any" x[r] is how often r is driven.
    `solve` takes the model, and returns a plan without a bound.
    """
    arrays = ProblemArrays(require_problem(problem))
    require_ability(arrays, "model", "set_partitioning", {"set_partitioning": CLASSIC})
    tours = with_repeats(arrays, feasible_tours(arrays, routes))
    return set_partitioning_model(arrays, tours, [cost_of(arrays, *tour[:3]) for tour in tours])


def set_partitioning_model(arrays: ProblemArrays, tours: Sequence[Tour], costs: Sequence[float]) -> Model:
    split, options = arrays.problem.split, dict(enumerate(tours))
    m = _choice_model("set partitioning", dict(enumerate(costs)), 1, repeatable=split == "any")
    visiting, of_type, from_depot = defaultdict(list), defaultdict(list), defaultdict(list)
    for r, tour in options.items():
        of_type[arrays.vehicle_ids[tour.vehicle]].append(m.x[r])
        from_depot[tour.depot].append(r)
        for stop in tour.stops:
            visiting[arrays.ids[stop]].append(m.x[r])

    @m.Constraint(arrays.ids[len(arrays.depots) :])
    def served(m: Model, customer: str) -> Rule:
        return within(1, sum(visiting[customer]), 1 if split == "none" else None)

    counts = {name: count for name, count in zip(arrays.vehicle_ids, arrays.count, strict=True) if count < inf}

    @m.Constraint(list(counts))
    def fleet_size(m: Model, name: str) -> Rule:
        return within(None, sum(of_type[name]), counts[name])

    if split != "none":
        _deliveries(m, arrays, tours)

    def drawn(r: int, column: int) -> Rule:
        if split == "none":
            return float(tours[r].drawn[column]) * m.x[r]
        return m.quantity[r] if column == arrays.demand.shape[1] else m.carried[r, column]

    @m.Constraint([tuple(entry) for entry in np.argwhere(arrays.supply < inf).tolist()])
    def supply(m: Model, depot: int, column: int) -> Rule:  # the last column is the depot's capacity
        return within(None, sum(drawn(r, column) for r in from_depot[depot]), arrays.supply[depot, column])

    m.decoder = (Decoder if split == "none" else DeliveryDecoder)(m, arrays, options)
    return m


def _deliveries(m: Model, arrays: ProblemArrays, tours: Sequence[Tour]) -> None:
    """delivered[r, i, p] is what route r brings the place i of the product p, on all its drives together."""
    demand, products = arrays.demand.tolist(), range(arrays.demand.shape[1])
    drops = [(r, i, p) for r, tour in enumerate(tours) for i in tour.stops for p in products if demand[i][p]]
    m.drops = pyo.Set(dimen=3, initialize=drops)
    if arrays.problem.split == "by_product":
        m.brings = pyo.Var(m.drops, within=pyo.Binary)
        m.delivered = pyo.Expression(m.drops, rule=lambda m, r, i, p: demand[i][p] * m.brings[r, i, p])
    else:
        domain = pyo.NonNegativeIntegers if is_countable(arrays) else pyo.NonNegativeReals
        m.delivered = pyo.Var(m.drops, within=domain, bounds=lambda m, r, i, p: (0, demand[i][p]))
    received, aboard = defaultdict(list), defaultdict(list)
    for r, i, p in drops:
        received[i, p].append(m.delivered[r, i, p])
        aboard[r, p].append(m.delivered[r, i, p])
    m.carried = pyo.Expression(m.routes, products, rule=lambda m, r, p: sum(aboard[r, p]))
    m.quantity = pyo.Expression(m.routes, rule=lambda m, r: sum(m.carried[r, p] for p in products))

    @m.Constraint([(i, p) for i in arrays.customers for p in products if demand[i][p]])
    def demand_met(m: Model, i: int, p: int) -> Rule:
        return within(demand[i][p], sum(received[i, p]), demand[i][p])

    @m.Constraint(m.drops)
    def only_if_driven(m: Model, r: int, i: int, p: int) -> Rule:
        return m.delivered[r, i, p] <= demand[i][p] * m.x[r]

    @m.Constraint(m.routes)
    def capacity(m: Model, r: int) -> Rule:
        room = float(arrays.capacity[tours[r].vehicle])
        return m.quantity[r] <= room * m.x[r] if room < tours[r].amounts.sum() else pyo.Constraint.Skip


def shortest_path(problem: Problem, giant_tour: Sequence[str]) -> Any:
    """Build Prins's Split of `giant_tour` for `problem` as a Pyomo model: (14)-(16) of Bolaños and others.

    The binary x[i, j] is 1 if giant_tour[i:j] is a route, with its cheapest depot and vehicle.
    `solve` takes the model, and returns a plan without a bound.
    """
    arrays = ProblemArrays(require_problem(problem))
    require_ability(arrays, "model", "shortest_path", {"shortest_path": _SPLITTABLE})
    return shortest_path_model(arrays, giant_tour_of(arrays, giant_tour))


def shortest_path_model(arrays: ProblemArrays, order: Sequence[int]) -> Model:
    arcs, balance = _split_graph(arrays, order), defaultdict(list)
    m = _choice_model("shortest path", {arc: cost for arc, (cost, _) in arcs.items()}, 2)  # (14) and (16)
    for i, j in arcs:
        balance[i].append(m.x[i, j])
        balance[j].append(-m.x[i, j])

    @m.Constraint(range(len(order) + 1))
    def flow_conservation(m: Model, i: int) -> Rule:  # (15)
        surplus = (i == 0) - (i == len(order))
        return within(surplus, sum(balance[i]), surplus)

    m.decoder = Decoder(m, arrays, {arc: tour for arc, (_, tour) in arcs.items()})
    return m


def _choice_model(name: str, costs: dict[Any, float], dimensions: int, repeatable: bool = False) -> Model:
    m = pyo.ConcreteModel(name)
    m.routes = pyo.Set(dimen=dimensions, initialize=list(costs))
    m.route_cost = pyo.Param(m.routes, initialize=costs)
    m.x = pyo.Var(m.routes, within=pyo.NonNegativeIntegers if repeatable else pyo.Binary)
    m.cost = pyo.Objective(expr=pyo.quicksum(m.route_cost[r] * m.x[r] for r in m.routes))
    m.rejected_plans = pyo.ConstraintList()
    return m


def _split_graph(arrays: ProblemArrays, order: Sequence[int]) -> dict[tuple[int, int], tuple[float, Tour]]:
    loads = np.append(0, np.cumsum(arrays.quantity[list(order)]))
    ends = np.searchsorted(loads, loads + arrays.loose.capacity.max(), side="right")
    require_room(int((ends - np.arange(len(ends))).sum()) * len(arrays.bases))
    arcs = ((i, j) for i in range(len(order)) for j in range(i + 1, ends[i]))
    return {(i, j): best for i, j in arcs if (best := _best_route(arrays, tuple(order[i:j])))}


def _best_route(arrays: ProblemArrays, stops: tuple[int, ...]) -> tuple[float, Tour] | None:
    """Bases are timed in the order of their costs without penalties, until none can be cheaper."""
    depots, kinds = (arrays.may_drive & has_room(arrays, stops)).nonzero()
    paths = np.column_stack([depots, np.tile(stops, (len(depots), 1)), depots])
    lengths = arrays.travel(paths[:, :-1], paths[:, 1:])[0].sum(axis=1)
    usable = np.flatnonzero((lengths < inf) & (lengths <= arrays.loose.max_distance[kinds]))
    floors = arrays.fixed_cost[kinds[usable]] + arrays.distance_cost[kinds[usable]] * lengths[usable]
    cost, base = inf, (0, 0)
    for floor, depot, kind in sorted(
        zip(floors.tolist(), depots[usable].tolist(), kinds[usable].tolist(), strict=True)
    ):
        if floor >= cost:
            break
        cost, base = min((cost, base), (cost_of(arrays, depot, kind, stops), (depot, kind)))
    return (cost, Tour(*base, stops, arrays.demand[list(stops)])) if cost < inf else None
