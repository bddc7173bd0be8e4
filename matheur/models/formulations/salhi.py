"""Salhi, Imran and Wassan's load flow, as (1)-(11) in Bolaños and others. A `k` is a vehicle type at a depot."""

import pyomo.environ as pyo
from pyomo.environ import quicksum

from matheur.models.formulations import blocks, flows
from matheur.models.formulations.blocks import Model, Rule
from matheur.models.model_data import ModelData


def formulate(data: ModelData) -> Model:
    m = blocks.routing("salhi", data)  # (2)-(4) and (8)-(10)
    total = sum(data.quantity.values())
    m.roads = pyo.Set(dimen=2, initialize=[(i, j) for i, j in data.drivers if j in m.customers])
    m.y = pyo.Var(m.roads, within=pyo.NonNegativeReals)  # (11): the load on the way to j

    @m.Constraint()
    def all_is_loaded(m: Model) -> Rule:  # (5)
        return blocks.within(total, sum(m.y[d, j] for d, j in m.roads if d in m.depots), total)

    @m.Constraint(m.customers)
    def load_conservation(m: Model, j: str) -> Rule:  # (6)
        arriving = sum(m.y[i, j] for i in data.place if (i, j) in m.roads)
        leaving = sum(m.y[j, i] for i in m.customers if (j, i) in m.roads)
        return blocks.within(data.quantity[j], arriving - leaving, data.quantity[j])

    @m.Constraint(m.roads)
    def capacity(m: Model, i: str, j: str) -> Rule:  # (7), less what was left at i
        room = {k: min(data.vehicles[k].capacity, total) - data.quantity[i] for k in data.drivers[i, j]}
        return m.y[i, j] <= quicksum(room[k] * m.x[i, j, k] for k in room)

    @m.Constraint(m.roads)
    def order_is_aboard(m: Model, i: str, j: str) -> Rule:
        return m.y[i, j] >= data.quantity[j] * quicksum(m.x[i, j, k] for k in data.drivers[i, j])

    flows.distance_flow(m, data)
    flows.work_flow(m, data)
    blocks.ordering(m, data)
    blocks.whole_orders(m, data)
    return blocks.objective(m, data)  # (1)
