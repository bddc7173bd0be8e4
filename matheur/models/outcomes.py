"""What a solver's answer means for the problem."""

from collections.abc import Sequence
from math import inf

from matheur.core.arrays import Tables
from matheur.core.evaluation import total_cost
from matheur.core.results import is_plan
from matheur.core.run import Bound, Outcome
from matheur.core.tours import Tour
from matheur.inputs.errors import figure, named
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort
from matheur.partitioning.set_covering import pack
from matheur.partitioning.set_partitioning import Choice


def as_plan(tables: Tables, tours: list[Tour], repacking: bool = True) -> Choice:
    """With their own quantities or else with others. Complete without tours only if no plan has these routes."""
    if is_plan(tables, tours):
        return Choice(tours, True, 0)
    visited = {stop for tour in tours for stop in tour.stops}
    if tables.problem.split == "none" or len(visited) < len(tables.customers) or total_cost(tables, tours) == inf:
        return Choice(None, True, 0)
    packed = pack(tables, Columns.of(tours, [0] * len(tours)), Effort())
    if packed.tours is None or (repacking and is_plan(tables, packed.tours)):
        return packed
    return Choice(None, False, packed.work)


def outcome_of(tables: Tables, tours: Sequence[Tour] | None, bound: Bound, beyond: float, nodes: int) -> Outcome:
    """`beyond` is the least cost of the plans that the model leaves out."""
    reasons = []
    if -inf < beyond < bound.value:
        least = figure(float(f"{beyond * tables.units.cost:.6g}"))
        reasons.append(f"A cap on vehicles, or leaving out huge roads, may cut off plans that cost {least} or more.")
    if tours is None and bound.value == inf:
        customers = named("customer", tables.ids[len(tables.depots) :])
        fleet = named("vehicle type", tables.vehicle_ids)
        reasons.append(f"The model ({bound.source}) has no solution that serves {customers} with {fleet}.")
    elif tours is None:
        reasons.append(f"The solver ({bound.source}) found no plan in time; the method 'hybrid' may.")
    bound = bound._replace(value=min(bound.value, beyond))
    return Outcome(tours, reasons, tours is None and bound.value == inf, nodes, bound)
