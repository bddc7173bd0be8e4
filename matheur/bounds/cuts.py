"""Separation of rounded capacity cuts, fleet cuts and subset-row cuts."""

from math import ceil, inf

import numpy as np

from matheur.bounds.rows import ArcRow, all_customers, base_numbers, entering
from matheur.core.arrays import ProblemArrays, loosened
from matheur.core.capacity_cuts import LEAST_VIOLATION, vehicles_needed, violated_sets
from matheur.partitioning.columns import Columns

MOST_CAPACITY_CUTS = 40  # per round
TRIPLES_PER_CUSTOMER = 12  # that are considered
LEAST_SUBSET_VIOLATION = 0.06


def arc_flow(arrays: ProblemArrays, routes: Columns, values: np.ndarray) -> np.ndarray:
    places, (origins, targets) = len(arrays.ids), routes.arcs
    return np.bincount(origins * places + targets, np.repeat(values, routes.size + 1), places**2).reshape(places, -1)


def capacity_cuts(arrays: ProblemArrays, routes: Columns, values: np.ndarray) -> list[ArcRow]:
    needed, flow, first = vehicles_needed(arrays), arc_flow(arrays, routes, values), len(arrays.depots)
    leans = 0, 1 / max(1e-9, min(arrays.capacity.max(), arrays.quantity.sum()))
    found = [violated_sets(flow, arrays.required_demand, first, needed, lean)[:MOST_CAPACITY_CUTS] for lean in leans]
    sets = {inside.tobytes(): inside for sets in found for inside in sets}.values()
    return [
        entering(inside, np.ones(len(arrays.bases)), float(needed(arrays.required_demand[inside].sum(0))))
        for inside in sets
    ]


def fleet_cuts(arrays: ProblemArrays, routes: Columns, values: np.ndarray) -> list[ArcRow]:
    """The vehicles used must hold all orders: that row divided by a capacity or a difference of two, and rounded."""
    kinds, total = np.array([kind for _, kind in arrays.bases]), arrays.required_quantity.sum()
    rooms = loosened(np.minimum(arrays.capacity[kinds], total))
    used = np.bincount(base_numbers(arrays, routes), values, len(kinds))
    sizes = np.unique(rooms)[-12:]
    candidates = []
    for divisor in {*sizes, *np.diff(sizes), *(sizes / 2), *(sizes / 3)}:
        if divisor > total * 1e-4 and 0.01 < (rest := total / divisor % 1) < 0.99:
            weights = np.floor(rooms / divisor) + np.minimum(1, rooms / divisor % 1 / rest)  # mixed-integer rounding
            candidates.append((weights + 1e-8, ceil(total / divisor)))
    if (fixed := arrays.fixed_cost[kinds]).any() and (cheapest := least_fleet_cost(arrays)) > 0:
        candidates.append((fixed / fixed.max(), cheapest / fixed.max() * (1 - 1e-9)))
    violated = [(weights, least) for weights, least in candidates if weights @ used < least - LEAST_VIOLATION]
    return [entering(all_customers(arrays), weights, least) for weights, least in violated]


def least_fleet_cost(arrays: ProblemArrays) -> float:
    """The fixed cost of the cheapest vehicles that hold all required orders, however many there are of each type.

    Unless all are whole, capacities are rounded up to a fine grid.
    """
    kinds, total = arrays.active_vehicles, arrays.required_quantity.sum()
    if total == 0:
        return float(arrays.fixed_cost[kinds].min() * arrays.required.any())
    grid = 1 if arrays.whole_units and total <= 50_000 else total / 50_000
    rooms = np.minimum(arrays.capacity[kinds], total)
    rooms = np.ceil((rooms if grid == 1 and arrays.whole_units else loosened(rooms)) / grid).astype(int)
    cheapest = np.append(0, np.full(int(total / grid), inf))  # by the load to be held
    largest = 0
    for cost, room in sorted(zip(arrays.fixed_cost[kinds].tolist(), rooms.tolist(), strict=True)):
        if room <= largest:  # a cheaper type holds as much
            continue
        largest = room
        while room < 2 * len(cheapest):  # one vehicle of the type, then two, then four
            cheapest = np.minimum(cheapest, np.append(np.zeros(room), cheapest)[: len(cheapest)] + cost)
            room, cost = 2 * room, 2 * cost
    return float(cheapest[-1]) if cheapest[-1] < inf else 0.0


def violated_triples(arrays: ProblemArrays, routes: Columns, values: np.ndarray, most: int) -> list[np.ndarray]:
    """Masks of three customers, of whom routes serve two too often. The most violated come first."""
    visits = np.zeros((len(routes), len(arrays.ids)))
    visits[routes.owner, routes.stops] = 1
    together, triples = (visits.T * values) @ visits, {}
    for centre in arrays.customers:
        near = np.flatnonzero((together[centre] > 0.01) & (together[centre] < 0.99))
        near, through = near[near != centre], visits[:, centre] > 0
        shared = visits[through][:, near]
        all_three = (shared.T * values[through]) @ shared
        counted = np.triu(
            together[centre, near, None] + together[centre, near] + together[np.ix_(near, near)] - 2 * all_three, 1
        )
        for cell in np.argsort(-counted, axis=None, kind="stable")[:TRIPLES_PER_CUSTOMER]:
            if counted.flat[cell] > 1 + LEAST_SUBSET_VIOLATION:
                triples[tuple(sorted([centre, *near[list(divmod(cell, len(near)))]]))] = counted.flat[cell]
    candidates = np.array(list(triples), int).reshape(-1, 3)
    lengths = arrays.travel(candidates, np.roll(candidates, 1, axis=1))[0].sum(axis=1)
    masks, taken = list[np.ndarray](), np.zeros(len(arrays.ids), int)
    for triple in candidates[np.lexsort((lengths, -np.round(list(triples.values()), 2)))]:
        if len(masks) < most and taken[triple].max() < max(3, most // 10):
            taken[triple] += 1
            masks.append(np.bincount(triple, minlength=len(taken)) > 0)
    return masks


def least_memory(members: np.ndarray, routes: Columns) -> np.ndarray:
    """The places that a subset row must remember to count these routes in full (Pecin and others)."""
    hits = np.flatnonzero(members[routes.stops])
    owners, memory = routes.owner[hits], members.copy()
    pairs = np.flatnonzero(owners[1:] == owners[:-1])
    pairs = pairs[np.lexsort((np.diff(hits)[pairs], owners[pairs]))]
    for closest in pairs[np.unique(owners[pairs], return_index=True)[1]]:
        memory[routes.stops[hits[closest] : hits[closest + 1]]] = True
    return memory
