"""What the formulations have in common. `i` and `j` are places, `k` is a vehicle, `d` a depot and `p` a product."""

from collections.abc import Callable
from math import inf
from typing import Any

import pyomo.environ as pyo
from pyomo.environ import quicksum

from matheur.models.model_data import ModelData
from matheur.partitioning.set_covering import MOST_COUNTED

Model = Any
Rule = Any


def routing(name: str, data: ModelData) -> Model:
    """Arcs that form closed walks and meet every customer. Arcs that no route can use get no variable."""
    m = pyo.ConcreteModel(name)
    m.depots, m.customers = pyo.Set(initialize=data.depots), pyo.Set(initialize=data.customers)
    m.products, m.vehicles = pyo.Set(initialize=data.products), pyo.Set(initialize=range(len(data.vehicles)))
    m.type_of = pyo.Param(m.vehicles, initialize=lambda m, k: data.vehicles[k].type, within=pyo.Any)
    m.depot_of = pyo.Param(m.vehicles, initialize=lambda m, k: data.vehicles[k].depot, within=pyo.Any)
    m.arcs = pyo.Set(dimen=3, initialize=[(i, j, k) for k, arcs in enumerate(data.arcs_of) for i, j in arcs])
    m.x = pyo.Var(m.arcs, within=pyo.Binary)

    @m.Expression(m.customers, m.vehicles)
    def visits(m: Model, j: str, k: int) -> Rule:
        return quicksum(m.x[i, j, k] for i in data.into[j, k])

    @m.Expression(m.vehicles)
    def routes(m: Model, k: int) -> Rule:
        return quicksum(m.x[m.depot_of[k], j, k] for j in data.out_of[m.depot_of[k], k])

    @m.Expression(m.vehicles)
    def length(m: Model, k: int) -> Rule:
        return quicksum(data.distance_of[k][i, j] * m.x[i, j, k] for i, j in data.arcs_of[k])

    m.skipped = pyo.Var([i for i in data.customers if data.skip_penalty[i] < inf], within=pyo.Binary)

    @m.Constraint(m.customers)
    def served(m: Model, i: str) -> Rule:
        return within(1, sum(m.visits[i, k] for k in m.vehicles) + skipped(m, i), 1 if data.one_visit[i] else None)

    @m.Constraint(m.customers, m.vehicles)
    def flow_conservation(m: Model, i: str, k: int) -> Rule:
        return m.visits[i, k] == quicksum(m.x[i, j, k] for j in data.out_of[i, k])

    # Whole numbers of vehicles give the solver something to round and to branch on.
    m.used = pyo.Var(list(data.count), within=pyo.NonNegativeIntegers, bounds=lambda m, kind: (0, data.count[kind]))

    @m.Constraint(m.used.index_set())
    def fleet_size(m: Model, kind: str) -> Rule:
        return quicksum(m.routes[k] for k in m.vehicles if m.type_of[k] == kind) == m.used[kind]

    @m.Constraint()
    def fleet_holds_all(m: Model) -> Rule:
        total = sum(data.arrays.required_quantity.tolist())
        rooms = zip(m.used.values(), data.arrays.capacity.tolist(), strict=True)
        return within(total * (1 - 1e-9), sum(min(room, total) * used for used, room in rooms), None)

    m.subtour_cuts, m.capacity_cuts, m.rejected_plans = (pyo.ConstraintList() for _ in range(3))
    return m


def skipped(m: Model, i: str) -> Rule:
    return m.skipped[i] if i in m.skipped.index_set() else 0


def work(m: Model, data: ModelData, k: int) -> Rule:
    """The time that a vehicle drives and serves."""
    return quicksum(data.lag_of[k][i, j] * m.x[i, j, k] for i, j in data.arcs_of[k])


def within(least: float | None, total: Rule, most: float | None) -> Rule:
    """A constraint on a sum that may be empty."""
    if not isinstance(total, int | float):
        return (total == least) if least == most else (least, total, most)
    holds = (least is None or least <= total) and (most is None or total <= most)
    return pyo.Constraint.Skip if holds else pyo.Constraint.Infeasible


def one_route_each(m: Model, data: ModelData) -> None:
    """Equal vehicles are ordered by the first customer in the list whom they visit."""
    twins = [k for k in m.vehicles if k and data.bases[k] == data.bases[k - 1]]

    @m.Constraint(m.vehicles)
    def one_route(m: Model, k: int) -> Rule:
        return m.routes[k] <= 1

    @m.Constraint(m.customers, m.vehicles)
    def only_if_driven(m: Model, i: str, k: int) -> Rule:
        return m.visits[i, k] <= m.routes[k]

    @m.Constraint(m.customers, twins)
    def symmetry(m: Model, i: str, k: int) -> Rule:
        before = data.customers[: data.customers.index(i) + (data.split != "none")]
        return m.visits[i, k] <= quicksum(m.visits[h, k - 1] for h in before)


def ordering(m: Model, data: ModelData) -> None:
    """Lifted Miller-Tucker-Zemlin rows. They make a model whole without the subtour cuts that solving adds."""
    count, customers = len(data.customers), set(data.customers)
    teams = [set(m.vehicles)] if data.split == "none" else [{k} for k in m.vehicles]
    pairs = {(i, j, team): None for team, ks in enumerate(teams) for k in sorted(ks) for i, j in data.arcs_of[k]}
    m.position = pyo.Var(m.customers, range(len(teams)), bounds=(1, count))

    @m.Constraint([index for index in pairs if {*index[:2]} <= customers])
    def no_subtour(m: Model, i: str, j: str, team: int) -> Rule:
        there = quicksum(m.x[i, j, k] for k in teams[team].intersection(data.drivers[i, j]))
        back = quicksum(m.x[j, i, k] for k in teams[team].intersection(data.drivers[j, i]))
        return m.position[i, team] - m.position[j, team] + count * there + (count - 2) * back <= count - 1


def whole_orders(m: Model, data: ModelData) -> None:
    @m.Expression(m.customers, m.products, m.vehicles)
    def delivered(m: Model, i: str, p: str, k: int) -> Rule:
        return data.demand[i, p] * m.visits[i, k]


def amounts(data: ModelData) -> Any:
    """The domain of a quantity. Where a unit is too small to be counted, the plan is rounded afterwards."""
    arrays = data.arrays
    counted = arrays.whole_units and arrays.units.load == 1 and arrays.quantity.max() <= MOST_COUNTED
    return pyo.NonNegativeIntegers if counted else pyo.NonNegativeReals


def vehicle_capacity(m: Model, data: ModelData) -> None:
    @m.Constraint(data.limited("capacity"))
    def capacity(m: Model, k: int) -> Rule:
        load = quicksum(m.delivered[i, p, k] for i in m.customers for p in m.products)
        return load <= data.vehicles[k].capacity * m.routes[k]


def length_limit(m: Model, data: ModelData) -> None:
    @m.Constraint(data.limited("max_distance"))
    def max_distance(m: Model, k: int) -> Rule:
        return m.length[k] <= data.vehicles[k].max_distance * m.routes[k]


def work_limit(m: Model, data: ModelData) -> Rule:
    """Without windows nobody waits, so a route lasts as long as its driving and service. Returns the overtime cost."""
    m.overtime = pyo.Var(data.limited("overtime_penalty"), within=pyo.NonNegativeReals)

    @m.Constraint(data.limited("max_duration"))
    def max_duration(m: Model, k: int) -> Rule:
        overtime = m.overtime[k] if data.vehicles[k].overtime_penalty < inf else 0
        return work(m, data, k) <= data.vehicles[k].max_duration * m.routes[k] + overtime

    return quicksum(data.vehicles[k].overtime_penalty * m.overtime[k] for k in m.overtime)


def supply(m: Model, data: ModelData, supplied: Callable[[str, str, str], Rule] | None = None) -> None:
    """`supplied(i, p, d)` is what a depot sends a customer; by default, what its vehicles deliver."""

    @m.Expression(m.depots, m.products)
    def shipped(m: Model, d: str, p: str) -> Rule:
        if supplied:
            return quicksum(supplied(i, p, d) for i in m.customers)
        return quicksum(m.delivered[i, p, k] for k in based_at(m, d) for i in m.customers)

    @m.Constraint([index for index, stock in data.stock.items() if stock < inf])
    def stock(m: Model, d: str, p: str) -> Rule:
        return m.shipped[d, p] <= data.stock[d, p]

    @m.Constraint([d for d in data.depots if data.depot_capacity[d] < inf])
    def depot_capacity(m: Model, d: str) -> Rule:
        return quicksum(m.shipped[d, p] for p in m.products) <= data.depot_capacity[d]


def based_at(m: Model, d: str) -> list[int]:
    return [k for k in m.vehicles if m.depot_of[k] == d]


def objective(m: Model, data: ModelData, penalties: Rule = 0) -> Model:
    vehicles = enumerate(data.vehicles)
    driving = quicksum(v.fixed_cost * m.routes[k] + v.distance_cost * m.length[k] for k, v in vehicles)
    skipping = quicksum(data.skip_penalty[i] * m.skipped[i] for i in m.skipped)
    m.cost = pyo.Objective(expr=driving + penalties + skipping)
    return m
