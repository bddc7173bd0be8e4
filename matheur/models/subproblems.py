"""The two subproblems of the heuristics as Pyomo models. `solve` takes them, but they bound nothing."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf
from typing import Any

import numpy as np
import pyomo.environ as pyo

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of, has_room
from matheur.core.features import require_ability
from matheur.core.results import require_problem
from matheur.core.tours import Tour
from matheur.core.user_routes import feasible_tours, giant_tour_of
from matheur.inputs.fields import Feature
from matheur.models.catalogue import require_room
from matheur.models.decoding import Decoder
from matheur.models.formulations.blocks import Model, Rule, within
from matheur.problem import Problem
from matheur.solution import Result, Route

_ANY_ROUTE = Feature.FLEET | Feature.CAPACITY | Feature.WINDOWS | Feature.PENALTIES | Feature.WHOLE_ORDERS


def set_partitioning(problem: Problem, routes: Iterable[Result | Route]) -> Any:
    """Build a Pyomo model that picks routes so that each customer of `problem` is served once.

    `routes` holds Route objects or whole Results. The model has a binary x[r] for each route that keeps its limits.
    `solve` takes the model, and returns a plan without a bound.
    """
    arrays = ProblemArrays(require_problem(problem))
    require_ability(arrays, "model", "set_partitioning", {"set_partitioning": _ANY_ROUTE | Feature.SUPPLY})
    tours = dict(enumerate(feasible_tours(arrays, routes)))
    m = _choice_model("set partitioning", arrays, tours, 1)

    @m.Constraint(arrays.ids[len(arrays.depots) :])
    def served(m: Model, customer: str) -> Rule:
        place = arrays.ids.index(customer)
        return within(1, sum(m.x[r] for r, tour in tours.items() if place in tour.stops), 1)

    @m.Constraint([arrays.vehicle_ids[kind] for kind in np.flatnonzero(arrays.count < inf)])
    def fleet_size(m: Model, name: str) -> Rule:
        kind = arrays.vehicle_ids.index(name)
        return within(None, sum(m.x[r] for r, tour in tours.items() if tour.vehicle == kind), arrays.count[kind])

    @m.Constraint([tuple(entry) for entry in np.argwhere(arrays.supply < inf).tolist()])
    def supply(m: Model, depot: int, column: int) -> Rule:  # the last column is the depot's capacity
        drawn = {r: t.drawn for r, t in tours.items() if t.depot == depot}
        return within(None, sum(float(drawn[r][column]) * m.x[r] for r in drawn), arrays.supply[depot, column])

    m.decoder = Decoder(m, arrays, tours)
    return m


def shortest_path(problem: Problem, giant_tour: Sequence[str]) -> Any:
    """Build Prins's Split of `giant_tour` for `problem` as a Pyomo model: (14)-(16) of Bolaños and others.

    The binary x[i, j] is 1 if giant_tour[i:j] is a route, with its cheapest depot and vehicle.
    `solve` takes the model, and returns a plan without a bound.
    """
    arrays = ProblemArrays(require_problem(problem))
    require_ability(arrays, "model", "shortest_path", {"shortest_path": _ANY_ROUTE & ~Feature.COUNT})
    order = giant_tour_of(arrays, giant_tour)
    tours, balance = _split_graph(arrays, order), defaultdict(list)
    m = _choice_model("shortest path", arrays, tours, 2)  # (14) and (16)
    for i, j in tours:
        balance[i].append(m.x[i, j])
        balance[j].append(-m.x[i, j])

    @m.Constraint(range(len(order) + 1))
    def flow_conservation(m: Model, i: int) -> Rule:  # (15)
        surplus = (i == 0) - (i == len(order))
        return within(surplus, sum(balance[i]), surplus)

    m.decoder = Decoder(m, arrays, tours)
    return m


def _choice_model(name: str, arrays: ProblemArrays, tours: dict[Any, Tour], dimensions: int) -> Model:
    m = pyo.ConcreteModel(name)
    m.routes = pyo.Set(dimen=dimensions, initialize=list(tours))
    m.route_cost = pyo.Param(m.routes, initialize={r: cost_of(arrays, *tour[:3]) for r, tour in tours.items()})
    m.x = pyo.Var(m.routes, within=pyo.Binary)
    m.cost = pyo.Objective(expr=pyo.quicksum(m.route_cost[r] * m.x[r] for r in m.routes))
    m.rejected_plans = pyo.ConstraintList()
    return m


def _split_graph(arrays: ProblemArrays, order: Sequence[int]) -> dict[tuple[int, int], Tour]:
    loads = np.append(0, np.cumsum(arrays.quantity[list(order)]))
    ends = np.searchsorted(loads, loads + arrays.loose.capacity.max(), side="right")
    require_room(int((ends - np.arange(len(ends))).sum()) * len(arrays.bases))
    tours = {}
    for i in range(len(order)):
        for j in range(i + 1, ends[i]):
            stops = tuple(order[i:j])
            fits = has_room(arrays, stops)
            bases = [base for base in arrays.bases if fits[base[1]]]
            cost, base = min(((cost_of(arrays, *base, stops), base) for base in bases), default=(inf, (0, 0)))
            if cost < inf:
                tours[i, j] = Tour(*base, stops, arrays.demand[list(stops)])
    return tours
