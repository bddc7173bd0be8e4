"""What a solver's answer means for the problem."""

from collections.abc import Sequence
from itertools import compress
from math import inf

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost, visited_by
from matheur.core.results import is_feasible
from matheur.core.run import Bound, Outcome
from matheur.core.tours import Tour
from matheur.inputs.errors import figure, named
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort
from matheur.partitioning.set_covering import pack
from matheur.partitioning.set_partitioning import Selection


def as_plan(arrays: ProblemArrays, tours: list[Tour], repacking: bool = True) -> Selection:
    """With their own quantities or else with others. Complete without tours only if no plan has these routes."""
    if is_feasible(arrays, tours):
        return Selection(tours, True, 0)
    if (
        arrays.problem.split == "none"
        or (arrays.required & ~visited_by(arrays, tours)).any()
        or total_cost(arrays, tours) == inf
    ):
        return Selection(None, True, 0)
    packed = pack(arrays, Columns.of(tours, [0] * len(tours)), Effort())
    if packed.tours is None or (repacking and is_feasible(arrays, packed.tours)):
        return packed
    return Selection(None, False, packed.work)


def outcome_of(
    arrays: ProblemArrays, tours: Sequence[Tour] | None, bound: Bound, excluded_bound: float, nodes: int
) -> Outcome:
    """`excluded_bound` is the least cost of the plans that the model leaves out."""
    reasons = []
    if -inf < excluded_bound < bound.value:
        least = figure(float(f"{excluded_bound * arrays.units.cost:.6g}"))
        reasons.append(f"A cap on vehicles, or leaving out huge roads, may cut off plans that cost {least} or more.")
    if tours is None and bound.value == inf:
        customers = named("customer", compress(arrays.ids, arrays.required))
        fleet = named("vehicle type", arrays.vehicle_ids)
        reasons.append(f"The model ({bound.source}) has no solution that serves {customers} with {fleet}.")
    elif tours is None:
        reasons.append(f"The solver ({bound.source}) found no plan in time; the method 'hybrid' may.")
    bound = bound._replace(value=min(bound.value, excluded_bound))
    return Outcome(tours, reasons, tours is None and bound.value == inf, nodes, bound)
