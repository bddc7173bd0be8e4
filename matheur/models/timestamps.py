"""A solver cannot tell timestamps apart, so a model of them counts from the opening of the depots."""

from typing import Any

import pyomo.environ as pyo

_MOMENTS = "start", "departure_to", "arrival", "departure", "homecoming", "clock", "left"


def restore_epoch(model: Any, epoch: float) -> None:
    """Renames each component that holds moments to `NAME_since_opening`. `NAME` then gives the problem's own times."""
    for name in (name for name in _MOMENTS if hasattr(model, name)):
        relative = getattr(model, name)
        model.del_component(relative)
        model.add_component(f"{name}_since_opening", relative)
        moments = {index: moment + epoch * _switch(model, name, index) for index, moment in relative.items()}
        model.add_component(name, pyo.Expression(relative.index_set(), initialize=moments))
    model.decoder.names |= {component.name for component in model.component_objects(descend_into=False)}


def _switch(model: Any, name: str, index: Any) -> Any:
    """Where times flow along the arcs, they are zero off the route."""
    if name in ("clock", "left"):
        return model.x[index]
    if not hasattr(model, "clock"):
        return 1
    customer, k = index
    first_arc = model.depot_of[k], customer, k
    return model.visits[index] if name == "start" else model.x[first_arc] if first_arc in model.arcs else 0
