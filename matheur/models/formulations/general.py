"""Every field of the problem model. Load, length and time flow along the arcs, so that there is no big M.

Without splits a `k` is a vehicle type at a depot, and drives any number of routes. With splits it is one vehicle.
"""

from math import inf

import pyomo.environ as pyo
from pyomo.environ import quicksum

from matheur.core.features import features_of
from matheur.inputs.fields import Feature
from matheur.models.formulations import blocks, flows
from matheur.models.formulations.blocks import Model, Rule
from matheur.models.model_data import ModelData


def formulate(data: ModelData) -> Model:
    m = blocks.routing("general", data)
    if data.split == "none":
        blocks.whole_orders(m, data)
        _load_flow(m, data)
        flows.distance_flow(m, data)
    else:
        blocks.one_route_each(m, data)
        _split_orders(m, data)
        blocks.length_limit(m, data)
        blocks.vehicle_capacity(m, data)
    blocks.supply(m, data)
    blocks.ordering(m, data)
    if features_of(data.arrays) & Feature.WINDOWS or (data.arrays.soft_times and data.split == "none"):
        return blocks.objective(m, data, flows.time_flow(m, data) + _soft_windows(m, data))
    if data.split != "none":
        return blocks.objective(m, data, blocks.work_limit(m, data))
    flows.work_flow(m, data)
    return blocks.objective(m, data)


def _split_orders(m: Model, data: ModelData) -> None:
    """`units` counts whole products under `by_product`, and else plain amounts."""
    whole = data.split == "by_product"
    m.units = pyo.Var(m.customers, m.products, m.vehicles, within=pyo.Binary if whole else blocks.amounts(data))

    @m.Expression(m.units.index_set())
    def delivered(m: Model, i: str, p: str, k: int) -> Rule:
        return (data.demand[i, p] if whole else 1) * m.units[i, p, k]

    @m.Constraint(m.customers, m.products)
    def demand(m: Model, i: str, p: str) -> Rule:
        return blocks.within(data.demand[i, p], sum(m.delivered[i, p, k] for k in m.vehicles), data.demand[i, p])

    @m.Constraint(m.units.index_set())
    def only_if_visited(m: Model, i: str, p: str, k: int) -> Rule:
        most = min(data.demand[i, p], data.vehicles[k].capacity, data.stock[m.depot_of[k], p])
        return m.delivered[i, p, k] <= most * m.visits[i, k]


def _load_flow(m: Model, data: ModelData) -> None:
    limited = data.limited("capacity")
    laden = [(i, j, k) for k in limited for i, j in data.arcs_of[k] if j in m.customers]
    m.aboard = pyo.Var(laden, within=pyo.NonNegativeReals)

    @m.Constraint(m.customers, limited)
    def load_conservation(m: Model, i: str, k: int) -> Rule:
        arriving = quicksum(m.aboard[h, i, k] for h in data.into[i, k])
        leaving = quicksum(m.aboard[i, j, k] for j in data.out_of[i, k] if j in m.customers)
        return arriving - leaving == quicksum(m.delivered[i, p, k] for p in m.products)

    @m.Constraint(laden)
    def capacity(m: Model, i: str, j: str, k: int) -> Rule:
        return m.aboard[i, j, k] <= (data.vehicles[k].capacity - data.quantity[i]) * m.x[i, j, k]


def _soft_windows(m: Model, data: ModelData) -> Rule:
    m.early = pyo.Var([i for i in m.customers if data.early_penalty[i] < inf], m.vehicles, within=pyo.NonNegativeReals)
    m.late = pyo.Var([i for i in m.customers if data.late_penalty[i] < inf], m.vehicles, within=pyo.NonNegativeReals)

    @m.Constraint(m.early.index_set())
    def earliness(m: Model, i: str, k: int) -> Rule:
        return m.early[i, k] >= data.earliest[i] * m.visits[i, k] - m.start[i, k]

    @m.Constraint(m.late.index_set())
    def lateness(m: Model, i: str, k: int) -> Rule:
        return m.late[i, k] >= m.start[i, k] - data.latest[i] * m.visits[i, k]

    early = quicksum(data.early_penalty[i] * m.early[i, k] for i, k in m.early)
    return early + quicksum(data.late_penalty[i] * m.late[i, k] for i, k in m.late)
