"""Jacobs and Mann, (1)-(13): several products, limited stock, and orders divided between depots."""

import pyomo.environ as pyo
from pyomo.environ import quicksum

from matheur.models.formulations import blocks
from matheur.models.formulations.blocks import Model, Rule
from matheur.models.model_data import ModelData


def formulate(data: ModelData) -> Model:
    m = blocks.routing("jacobs-mann", data)  # (2) and (12)
    blocks.one_route_each(m, data)  # (3)
    m.b = pyo.Var(m.customers, m.products, m.depots, within=blocks.amounts(data))  # (13)
    m.z = pyo.Var(m.customers, m.products, m.vehicles, within=pyo.NonNegativeReals)  # (5), summed over the next place

    @m.Constraint(m.customers, m.products, m.vehicles)
    def only_if_visited(m: Model, i: str, p: str, k: int) -> Rule:  # (4)
        return m.z[i, p, k] <= data.demand[i, p] * m.visits[i, k]

    @m.Constraint(m.customers, m.products, m.depots)
    def brought_once(m: Model, i: str, p: str, d: str) -> Rule:  # in place of (6) and (7)
        return m.b[i, p, d] == quicksum(m.z[i, p, k] for k in blocks.based_at(m, d))

    @m.Constraint(m.customers, m.products)
    def demand(m: Model, i: str, p: str) -> Rule:  # (8)
        return quicksum(m.b[i, p, d] for d in m.depots) == data.demand[i, p]

    m.supplied = pyo.Expression(m.customers, m.products, m.depots, rule=lambda m, i, p, d: m.b[i, p, d])
    blocks.supply(m, data, lambda i, p, d: m.b[i, p, d])  # (9)
    blocks.length_limit(m, data)  # (10)
    blocks.work_limit(m, data)
    blocks.ordering(m, data)  # stands in for (11), whose rows are added to `subtour_cuts` on demand
    return blocks.objective(m, data)  # (1)
