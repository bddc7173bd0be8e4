"""Scherphof and Kramer, (1)-(9): each product of an order comes whole from one depot."""

import pyomo.environ as pyo
from pyomo.environ import quicksum

from matheur.models.formulations import blocks
from matheur.models.formulations.blocks import Model, Rule
from matheur.models.model_data import ModelData


def formulate(data: ModelData) -> Model:
    m = blocks.routing("scherphof-kramer", data)  # (4), (5) and (8)
    blocks.one_route_each(m, data)
    m.y = pyo.Var(m.customers, m.products, m.depots, within=pyo.Binary)  # (9)
    m.supplied = pyo.Expression(m.y.index_set(), rule=lambda m, i, p, d: data.demand[i, p] * m.y[i, p, d])
    blocks.supply(m, data, lambda i, p, d: m.supplied[i, p, d])  # (2)

    @m.Constraint(m.customers, m.products)
    def one_source(m: Model, i: str, p: str) -> Rule:  # (3)
        return quicksum(m.y[i, p, d] for d in m.depots) == (1 if data.demand[i, p] else 0)

    @m.Constraint(m.y.index_set())
    def only_if_visited(m: Model, i: str, p: str, d: str) -> Rule:
        return m.y[i, p, d] <= quicksum(m.visits[i, k] for k in blocks.based_at(m, d))

    blocks.ordering(m, data)  # stands in for (6), whose rows are added to `subtour_cuts` on demand
    blocks.length_limit(m, data)  # (7)
    blocks.work_limit(m, data)
    return blocks.objective(m, data)  # (1)
