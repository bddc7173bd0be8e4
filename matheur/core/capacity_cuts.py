"""Rounded capacity inequalities: sets of customers that too few vehicles enter."""

from collections.abc import Callable

import numpy as np

from matheur.core.arrays import ProblemArrays, loosened

LEAST_VIOLATION = 0.02
MOST_WORK = 2e7  # array entries per call

Needed = Callable[[np.ndarray], np.ndarray]  # the last axis of its argument is by product


def vehicles_needed(arrays: ProblemArrays) -> Needed:
    """From the total demand of some orders, of at least one customer, to the least number of routes that serve them.

    It must be the required demand, since optional customers need none.
    """
    usable = [vehicle for vehicle in np.argsort(-arrays.capacity) if arrays.count[vehicle] > 0]
    # The largest vehicles first, as far as the first kind that is plentiful.
    counts = np.minimum(arrays.count[usable], len(arrays.customers) + 1).astype(int)
    plentiful = np.flatnonzero(counts > len(arrays.customers))
    last = int(plentiful[0]) if len(plentiful) else len(usable) - 1
    rooms = np.minimum(loosened(arrays.capacity[usable]), 1 + arrays.quantity.sum())
    carried = np.append(0, np.cumsum(np.repeat(rooms[:last], counts[:last])))

    def needed(demand: np.ndarray) -> np.ndarray:
        size = demand.sum(axis=-1)
        scarce = np.minimum(np.searchsorted(carried, size), len(carried) - 1)
        return np.maximum(least, scarce + np.ceil(np.maximum(0, size - carried[-1]) / rooms[last]))

    least = 0 if arrays.optional.any() else 1
    return needed if usable else lambda demand: np.full(demand.shape[:-1], least)


def routes_owed(arrays: ProblemArrays, depot: int) -> Needed:
    """From the total demand of some orders to the fewest routes that the depot must send, as others run out."""
    others = np.delete(np.arange(len(arrays.depots)), depot)
    stock = np.minimum(arrays.stock[others], arrays.depot_capacity[others, None]).sum(axis=0)
    most = np.minimum(arrays.depot_capacity[others], arrays.stock[others].sum(axis=1)).sum()
    room = max(arrays.capacity[arrays.may_drive[depot]], default=np.inf)
    room = loosened(min(room, 1 + arrays.quantity.sum()))

    def needed(demand: np.ndarray) -> np.ndarray:
        lack = np.maximum(np.maximum(0, demand - loosened(stock)).sum(axis=-1), demand.sum(axis=-1) - loosened(most))
        return np.ceil(lack / room)

    return needed


def violated_sets(
    flow: np.ndarray, demand: np.ndarray, first: int, needed: Needed, lean: float = 0
) -> list[np.ndarray]:
    """Masks over the places, the most violated first. Places before `first` are depots.

    A set grows from each customer by the neighbour that adds least to the flow into it, less `lean` times its size.
    """
    if not (count := len(flow) - first):
        return []
    seeds = np.unique(np.linspace(0, count - 1, min(count, 128)).astype(int))
    steps, rows = int(min(count, max(8, MOST_WORK / count / len(seeds)))), np.arange(len(seeds))
    ties, demand = (flow + flow.T)[first:, first:], demand[first:]
    bias = lean * demand.sum(axis=1)
    added = np.tile(flow.sum(axis=0)[first:] - bias, (len(seeds), 1))  # by set and customer
    order, inflow, chosen = np.zeros((steps, len(seeds)), int), np.zeros((steps, len(seeds))), seeds
    for step in range(steps):
        order[step], inflow[step] = chosen, added[rows, chosen] + bias[chosen]
        added -= ties[chosen]
        added[rows, chosen] = np.inf
        chosen = added.argmin(axis=1)
    violation = needed(np.cumsum(demand[order], axis=0)) - np.cumsum(inflow, axis=0)
    worst = np.argmax(violation - 1e-4 * np.arange(steps)[:, None], axis=0)
    found = {}
    for seed in np.argsort(-violation[worst, rows], kind="stable"):
        if violation[worst[seed], seed] > LEAST_VIOLATION:
            inside = np.zeros(len(flow), bool)
            inside[first + order[: worst[seed] + 1, seed]] = True
            found[inside.tobytes()] = inside
    return list(found.values())
