"""What to tell the user when there is neither a plan nor a proof that none exists."""

from collections.abc import Sequence

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import is_drivable
from matheur.core.tours import Tour
from matheur.inputs.errors import counted, named


def who_stays_unserved(arrays: ProblemArrays, tours: Sequence[Tour]) -> list[str]:
    """Goes through the search's last attempt, and leaves out each visit that would break a limit."""
    spare, unserved = arrays.loose.supply.copy(), set(arrays.customers).difference(*(tour.stops for tour in tours))
    for tour in tours:
        kept: list[int] = []
        room, drivable = arrays.loose.capacity[tour.vehicle], is_drivable(arrays, tour.depot, tour.vehicle, tour.stops)
        for stop, amounts in zip(tour.stops, tour.amounts, strict=True):
            drawn = np.append(amounts, amounts.sum())
            fits = drawn[-1] <= room and (drawn <= spare[tour.depot]).all()
            if fits and (drivable or is_drivable(arrays, tour.depot, tour.vehicle, [*kept, stop])):
                kept.append(stop)
                room -= drawn[-1]
                spare[tour.depot] -= drawn
            else:
                unserved.add(stop)
    reasons = ["No plan was found in time, nor a proof that none exists. More time, vehicles or slack may help."]
    if unserved:
        names = named("customer", (arrays.ids[stop] for stop in sorted(unserved)), most=50)
        reasons.append(
            f"The last attempt left {len(unserved)} of {counted(len(arrays.customers), 'order')} unserved: {names}."
        )
    return reasons
