"""Vidal, Crainic, Gendreau and Prins, (2)-(9): a set of arcs for each vehicle at each depot."""

from matheur.models.formulations import blocks
from matheur.models.formulations.blocks import Model
from matheur.models.model_data import ModelData


def formulate(data: ModelData) -> Model:
    m = blocks.routing("vidal", data)  # (3), (5), (6) and (9)
    blocks.one_route_each(m, data)  # (4)
    blocks.whole_orders(m, data)
    blocks.vehicle_capacity(m, data)  # (7)
    blocks.ordering(m, data)  # stands in for (8), whose rows are added to `subtour_cuts` on demand
    blocks.length_limit(m, data)
    blocks.work_limit(m, data)
    return blocks.objective(m, data)  # (2)
