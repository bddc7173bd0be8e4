"""Times for models with a set of arcs per vehicle: one variable per start of service, and the least M for each arc."""

from math import inf

import pyomo.environ as pyo
from pyomo.environ import quicksum

from matheur.models.formulations.blocks import Model, Rule
from matheur.models.model_data import ModelData


def schedule(m: Model, data: ModelData) -> Rule:
    """Ties `m.start` to the arcs and limits each route's duration. Returns the cost of overtime."""
    m.departure = pyo.Var(m.vehicles, bounds=lambda m, k: data.span[m.depot_of[k]])
    m.homecoming = pyo.Var(m.vehicles, bounds=lambda m, k: data.span[m.depot_of[k]])
    m.departure_to = pyo.Expression(m.customers, m.vehicles, rule=lambda m, j, k: m.departure[k])
    m.overtime = pyo.Var(m.vehicles, bounds=lambda m, k: (0, 0 if data.vehicles[k].overtime_penalty == inf else None))

    @m.Constraint(m.arcs)
    def time_passes(m: Model, i: str, j: str, k: int) -> Rule:
        before = m.departure[k] if i in m.depots else m.start[i, k]
        after = m.homecoming[k] if j in m.depots else m.start[j, k]
        big_m = max(0.0, data.span[i][1] + data.lag[i, j] - data.span[j][0])
        return before + data.lag[i, j] - big_m * (1 - m.x[i, j, k]) <= after

    @m.Constraint(data.limited("max_duration"))
    def work_takes_time(m: Model, k: int) -> Rule:
        return m.departure[k] + quicksum(data.lag[i, j] * m.x[i, j, k] for i, j in data.arcs_of[k]) <= m.homecoming[k]

    @m.Constraint(data.limited("max_duration"))
    def max_duration(m: Model, k: int) -> Rule:
        return m.homecoming[k] - m.departure[k] <= data.vehicles[k].max_duration * m.routes[k] + m.overtime[k]

    return quicksum(data.vehicles[k].overtime_penalty * m.overtime[k] for k in data.limited("overtime_penalty"))
