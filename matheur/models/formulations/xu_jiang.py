"""Xu and Jiang, (1)-(14): several depots, a mixed fleet, depot capacity and soft windows."""

from math import inf

import pyomo.environ as pyo
from pyomo.environ import quicksum

from matheur.models.formulations import blocks
from matheur.models.formulations.blocks import Model, Rule
from matheur.models.formulations.schedule import schedule
from matheur.models.model_data import ModelData


def formulate(data: ModelData) -> Model:
    m = blocks.routing("xu-jiang", data)  # (2), (5), (6) and (12); Y of (13) is `visits`
    blocks.one_route_each(m, data)  # (7)
    blocks.whole_orders(m, data)
    blocks.vehicle_capacity(m, data)  # (3)
    m.z = pyo.Var(m.customers, m.depots, within=pyo.Binary)  # (14)

    @m.Constraint(m.customers, m.depots)
    def assignment(m: Model, i: str, d: str) -> Rule:
        return m.z[i, d] == quicksum(m.visits[i, k] for k in blocks.based_at(m, d))

    blocks.supply(m, data, lambda i, p, d: data.demand[i, p] * m.z[i, d])  # (4), for each depot
    blocks.ordering(m, data)  # (8)
    blocks.length_limit(m, data)  # (9), for each vehicle

    m.arrival = pyo.Var(m.customers, bounds=lambda m, i: data.span[i])  # A, the start of service
    m.start = pyo.Expression(m.customers, m.vehicles, rule=lambda m, i, k: m.arrival[i])
    m.early = pyo.Var([i for i in m.customers if data.early_penalty[i] < inf], within=pyo.NonNegativeReals)
    m.late = pyo.Var([i for i in m.customers if data.late_penalty[i] < inf], within=pyo.NonNegativeReals)

    @m.Constraint(m.early.index_set())
    def earliness(m: Model, i: str) -> Rule:  # (10)
        return m.early[i] >= data.earliest[i] - m.arrival[i]

    @m.Constraint(m.late.index_set())
    def lateness(m: Model, i: str) -> Rule:  # (11)
        return m.late[i] >= m.arrival[i] - data.latest[i]

    penalties = schedule(m, data) + quicksum(data.early_penalty[i] * m.early[i] for i in m.early)
    return blocks.objective(m, data, penalties + quicksum(data.late_penalty[i] * m.late[i] for i in m.late))  # (1)
