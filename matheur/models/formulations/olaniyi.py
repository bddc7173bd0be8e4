"""Olaniyi, Adebayo, Ibrahim and Aderibigbe, (16)-(26): one depot, hard windows and split deliveries."""

import pyomo.environ as pyo

from matheur.models.formulations import blocks
from matheur.models.formulations.blocks import Model, Rule
from matheur.models.formulations.schedule import schedule
from matheur.models.model_data import ModelData


def formulate(data: ModelData) -> Model:
    m = blocks.routing("olaniyi", data)  # (18), (22) and (26)
    blocks.one_route_each(m, data)  # (17), as "at most"
    m.y = pyo.Var(m.customers, m.vehicles, bounds=(0, 1))  # (25): the share of an order that a vehicle brings
    m.delivered = pyo.Var(m.customers, m.products, m.vehicles, within=blocks.amounts(data))

    @m.Constraint(m.customers)
    def demand(m: Model, i: str) -> Rule:  # (19)
        return blocks.within(1, sum(m.y[i, k] for k in m.vehicles), 1)

    @m.Constraint(m.customers, m.products, m.vehicles)
    def share(m: Model, i: str, p: str, k: int) -> Rule:
        return m.delivered[i, p, k] == data.demand[i, p] * m.y[i, k]

    blocks.vehicle_capacity(m, data)  # (20)

    @m.Constraint(m.customers, m.vehicles)
    def only_if_visited(m: Model, i: str, k: int) -> Rule:  # (21)
        return m.y[i, k] <= m.visits[i, k]

    m.start = pyo.Var(m.customers, m.vehicles, bounds=lambda m, i, k: data.span[i])  # b, within (24)
    schedule(m, data)  # (23)
    blocks.ordering(m, data)
    blocks.length_limit(m, data)
    return blocks.objective(m, data)  # (16)
