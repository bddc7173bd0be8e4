"""How many visits to each customer the search keeps room for."""

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.inputs.errors import InputError

MOST_VISITS = 2_000_000
SPARE_VISITS = 3  # how many more parts than it needs an order may be split into
PASSING_VISITS = 300  # for all customers together; room for more would slow the search


def most_visits(arrays: ProblemArrays) -> np.ndarray:
    """By place: how many visits the search has room for."""
    visits = np.ones(len(arrays.ids))
    if arrays.problem.split != "none":
        loads = _most_loads(arrays)
        sources = len(arrays.depots) if arrays.limited_supply else 1
        if arrays.problem.split == "any":
            visits = loads + min(sources, 2 * SPARE_VISITS)
        else:  # whole products may leave each vehicle half empty
            visits = np.minimum((arrays.demand > 0).sum(axis=1), 2 * loads + sources)
        # Where roads are missing, every route may have to pass the same customer.
        has_matrix = arrays.problem.distances is not None or arrays.durations is not None
        passing = min(visits.sum(), PASSING_VISITS // len(arrays.customers)) if has_matrix else 0
        visits = visits + max(SPARE_VISITS, passing)
        visits[arrays.one_visit] = 1
    visits[arrays.depots] = 0
    if visits.sum() > MOST_VISITS:
        largest = arrays.ids[int(visits.argmax())]
        raise InputError(f"customer '{largest}' and the others may need more than the limit of {MOST_VISITS:,} visits")
    return visits.astype(int)


def _most_loads(arrays: ProblemArrays) -> np.ndarray:
    """By place: enough to use the smallest vehicles, unless they are absurdly small beside the others."""
    most, fleet = np.zeros(len(arrays.ids)), np.minimum(arrays.count * arrays.max_trips, MOST_VISITS).sum()
    for measure, (size, capacity) in enumerate(zip(arrays.loads.delivered.T, arrays.loads.capacity.T, strict=True)):
        plentiful = capacity[np.isinf(arrays.count) & arrays.meets_needs.all(axis=0)].max(initial=0)
        smallest = max(capacity[(arrays.count > 0) & (capacity > 0)].min(initial=np.inf), plentiful / 100)
        loads = np.ceil(size / smallest)
        if measure and arrays.whole_units:  # whole units may leave each vehicle half empty
            loads = np.minimum(2 * loads, arrays.quantity)
        most = np.maximum(most, loads)
    return np.minimum(most, fleet)
