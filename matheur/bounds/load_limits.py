"""The limits on a trip that add up over its customers, whatever their order. Labels keep them as resources."""

from typing import NamedTuple

import numpy as np

from matheur.bounds.rows import all_customers
from matheur.core.arrays import ProblemArrays

STOPS = "stops"


class LoadLimit(NamedTuple):
    name: str  # the same for all vehicles
    sizes: np.ndarray  # by place
    room: float

    @property
    def share(self) -> float:
        """Of all customers' sizes, that one trip can take."""
        return min(1.0, float(self.room / self.sizes.sum()))


def load_limits(arrays: ProblemArrays, vehicle: int) -> list[LoadLimit]:
    """On the stops, and on what is delivered and what is collected in each measure. The tightest comes first."""
    loads, limits = arrays.loads, [LoadLimit(STOPS, all_customers(arrays) * 1.0, arrays.max_stops[vehicle])]
    for way, table in ("delivered", loads.delivered), ("collected", loads.collected):
        for measure, (sizes, room) in enumerate(zip(table.T, loads.capacity[vehicle], strict=True)):
            limits.append(LoadLimit(f"{way} {measure}", sizes, room))
    return sorted((limit for limit in limits if limit.sizes.any()), key=lambda limit: limit.share)
