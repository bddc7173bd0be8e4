"""An easier problem without trips, releases, breaks and shipments, whose bounds hold for the whole day.

Each trip counts as a route of its own, with its share of the vehicle. A source and its customer are only visited.
"""

from collections.abc import Iterable

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.features import is_whole_day
from matheur.core.tours import Tour, trips_in


def in_single_trips(arrays: ProblemArrays) -> ProblemArrays:
    """The same arrays if they have none of these fields."""
    if not is_whole_day(arrays):
        return arrays
    trips = np.minimum(arrays.max_trips, len(arrays.customers) if arrays.problem.split == "none" else np.inf)
    ends_anywhere = (trips > 1) & arrays.ends_elsewhere
    return arrays.changed(
        fixed_cost=arrays.fixed_cost / trips,
        count=arrays.count * trips,
        max_trips=np.ones(len(trips)),
        returns=arrays.returns & ~ends_anywhere,
        end=np.where(ends_anywhere, -1, arrays.end),
        source=np.full(len(arrays.ids), -1),
        **{
            name: np.zeros_like(getattr(arrays, name))
            for name in ("release", "break_earliest", "shipped", "shipped_sizes")
        },
    )


def single_trips_of(tours: Iterable[Tour]) -> list[Tour]:
    return [
        tour._replace(stops=tour.stops[trip], amounts=tour.amounts[trip])
        for tour in tours
        for trip in trips_in(tour.depot, tour.stops)
    ]
