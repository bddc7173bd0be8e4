"""Witteveen and te Wierik, (1)-(11): amounts by depot, and at most one visit from each."""

import pyomo.environ as pyo
from pyomo.environ import quicksum

from matheur.models.formulations import blocks
from matheur.models.formulations.blocks import Model, Rule
from matheur.models.model_data import ModelData


def formulate(data: ModelData) -> Model:
    m = blocks.routing("witteveen-te-wierik", data)  # (2) and (11)
    blocks.one_route_each(m, data)  # R of (9) is a number known to be enough
    blocks.length_limit(m, data)  # (3)
    blocks.work_limit(m, data)
    m.a = pyo.Var(m.customers, m.products, m.depots, within=blocks.amounts(data))  # (10)
    m.supplied = pyo.Expression(m.a.index_set(), rule=lambda m, i, p, d: m.a[i, p, d])

    @m.Expression(m.customers, m.depots)
    def visits_from(m: Model, i: str, d: str) -> Rule:
        return quicksum(m.visits[i, k] for k in blocks.based_at(m, d))

    @m.Constraint(m.a.index_set())
    def only_if_visited(m: Model, i: str, p: str, d: str) -> Rule:  # (4)
        return m.a[i, p, d] <= min(data.demand[i, p], data.stock[d, p]) * m.visits_from[i, d]

    @m.Constraint(m.customers, m.products)
    def demand(m: Model, i: str, p: str) -> Rule:  # (5)
        return quicksum(m.a[i, p, d] for d in m.depots) == data.demand[i, p]

    blocks.supply(m, data, lambda i, p, d: m.a[i, p, d])  # (6)

    @m.Constraint(m.customers, m.depots)
    def one_visit(m: Model, i: str, d: str) -> Rule:  # (7), unless a second visit could be a shortcut
        return m.visits_from[i, d] <= 1 if data.arrays.is_metric else pyo.Constraint.Skip

    blocks.ordering(m, data)  # stands in for (8), whose rows are added to `subtour_cuts` on demand
    return blocks.objective(m, data)  # (1)
