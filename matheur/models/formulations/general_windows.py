"""`general`, with a choice among each customer's windows. Only `exact` uses it, to finish a tiny proof."""

from math import inf

import numpy as np
import pyomo.environ as pyo

from matheur.models.formulations import general
from matheur.models.formulations.blocks import Model, Rule
from matheur.models.model_data import ModelData


def formulate(data: ModelData) -> Model:
    m, arrays = general.formulate(data), data.arrays
    spans = [(arrays.ids[place], span) for place, span in np.argwhere(arrays.closed_from < inf).tolist()]
    m.after = pyo.Var(spans, m.vehicles, within=pyo.Binary)  # whether service follows that span between two windows

    @m.Constraint(spans, m.vehicles)
    def after_reopening(m: Model, i: str, span: int, k: int) -> Rule:
        return m.start[i, k] >= float(arrays.closed_until[data.place[i], span]) * m.after[i, span, k]

    @m.Constraint(spans, m.vehicles)
    def or_before_closing(m: Model, i: str, span: int, k: int) -> Rule:
        closing = float(arrays.closed_from[data.place[i], span])
        return m.start[i, k] <= closing * m.visits[i, k] + max(0.0, data.span[i][1] - closing) * m.after[i, span, k]

    return m
