"""Vehicle types that differ only in name. The methods see them as one, so a row for each vehicle costs nothing."""

from collections.abc import Sequence

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.field_arrays import ARRAYS
from matheur.core.tours import Tour


def pooled(arrays: ProblemArrays) -> ProblemArrays:
    """The first of some equal types stands in for them all: it gets their counts, and they have none left."""
    names = [name for name, field in ARRAYS.items() if field.section == "vehicle_types" and name != "count"]
    columns = [getattr(arrays, name) for name in (*names, "home", "end", "returns")]
    traits = np.column_stack([*columns, np.packbits(arrays.meets_needs, axis=0).T])
    firsts: dict[bytes, int] = {}
    stand_in = np.array([firsts.setdefault(row.tobytes(), kind) for kind, row in enumerate(traits)])
    if len(firsts) == len(stand_in):
        return arrays
    return arrays.changed(stand_in=stand_in, count=np.bincount(stand_in, arrays.count, len(stand_in)))


def with_stand_ins(arrays: ProblemArrays, tours: Sequence[Tour]) -> list[Tour]:
    stand_in = arrays.stand_in.tolist()
    return [t if stand_in[t.vehicle] == t.vehicle else t._replace(vehicle=stand_in[t.vehicle]) for t in tours]


def with_own_vehicles(arrays: ProblemArrays, tours: Sequence[Tour]) -> Sequence[Tour]:
    """Equal types are used up in the order in which the problem lists them."""
    if len(set(arrays.stand_in)) == len(arrays.vehicles):
        return tours
    free = arrays.original.count.copy()
    waiting = {first: np.flatnonzero(arrays.stand_in == first).tolist() for first in set(arrays.stand_in.tolist())}
    handed_out = []
    for tour in tours:
        equals = waiting[tour.vehicle]
        while len(equals) > 1 and free[equals[0]] < 1:
            equals.pop(0)
        free[equals[0]] -= 1
        handed_out.append(tour if equals[0] == tour.vehicle else tour._replace(vehicle=equals[0]))
    return handed_out
