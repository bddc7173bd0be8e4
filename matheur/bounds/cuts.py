"""Rows that every plan keeps and the master's solution breaks."""

from math import ceil, inf

import numpy as np

from matheur.bounds.rows import ArcRow, SubsetRow, all_customers, base_numbers, entering
from matheur.core.arrays import Tables, loosened
from matheur.core.capacity_cuts import LEAST_VIOLATION, short_sets, vehicles_needed
from matheur.partitioning.columns import Columns

MOST_CAPACITY_CUTS = 40  # per round
MOST_SUBSET_CUTS_PER_CUSTOMER = 3  # likewise
LEAST_SUBSET_VIOLATION = 0.06


def arc_flow(tables: Tables, routes: Columns, values: np.ndarray) -> np.ndarray:
    places, (origins, targets) = len(tables.ids), routes.arcs
    return np.bincount(origins * places + targets, np.repeat(values, routes.size + 1), places**2).reshape(places, -1)


def capacity_cuts(tables: Tables, routes: Columns, values: np.ndarray) -> list[ArcRow]:
    needed, flow, first = vehicles_needed(tables), arc_flow(tables, routes, values), len(tables.depots)
    leans = 0, 1 / max(1e-9, min(tables.capacity.max(), tables.size.sum()))
    found = [short_sets(flow, tables.demand, first, needed, lean)[:MOST_CAPACITY_CUTS] for lean in leans]
    sets = {inside.tobytes(): inside for sets in found for inside in sets}.values()
    return [
        entering(inside, np.ones(len(tables.bases)), float(needed(tables.demand[inside].sum(0)))) for inside in sets
    ]


def fleet_cuts(tables: Tables, routes: Columns, values: np.ndarray) -> list[ArcRow]:
    """The vehicles used must hold all orders: that row divided by a capacity or a difference of two, and rounded."""
    kinds, total = np.array([kind for _, kind in tables.bases]), tables.size.sum()
    rooms = loosened(np.minimum(tables.capacity[kinds], total))
    used = np.bincount(base_numbers(tables, routes), values, len(kinds))
    sizes = np.unique(rooms)[-12:]
    candidates = []
    for divisor in {*sizes, *np.diff(sizes), *(sizes / 2), *(sizes / 3)}:
        if divisor > total * 1e-4 and 0.01 < (rest := total / divisor % 1) < 0.99:
            weights = np.floor(rooms / divisor) + np.minimum(1, rooms / divisor % 1 / rest)  # mixed-integer rounding
            candidates.append((weights + 1e-8, ceil(total / divisor)))
    if (fixed := tables.fixed_cost[kinds]).any() and (cheapest := least_fleet_cost(tables)) > 0:
        candidates.append((fixed / fixed.max(), cheapest / fixed.max() * (1 - 1e-9)))
    violated = [(weights, least) for weights, least in candidates if weights @ used < least - LEAST_VIOLATION]
    return [entering(all_customers(tables), weights, least) for weights, least in violated]


def least_fleet_cost(tables: Tables) -> float:
    """The fixed cost of the cheapest vehicles that hold all orders, however many there are of each type.

    Unless all are whole, capacities are rounded up to a fine grid.
    """
    kinds, total = tables.active_vehicles, tables.size.sum()
    if total == 0:
        return float(tables.fixed_cost[kinds].min())
    grid = 1 if tables.whole_units and total <= 50_000 else total / 50_000
    rooms = np.minimum(tables.capacity[kinds], total)
    rooms = np.ceil((rooms if grid == 1 and tables.whole_units else loosened(rooms)) / grid).astype(int)
    cheapest = np.append(0, np.full(int(total / grid), inf))  # by the load to be held
    largest = 0
    for cost, room in sorted(zip(tables.fixed_cost[kinds].tolist(), rooms.tolist(), strict=True)):
        if room <= largest:  # a cheaper type holds as much
            continue
        largest = room
        while room < 2 * len(cheapest):  # one vehicle of the type, then two, then four
            cheapest = np.minimum(cheapest, np.append(np.zeros(room), cheapest)[: len(cheapest)] + cost)
            room, cost = 2 * room, 2 * cost
    return float(cheapest[-1]) if cheapest[-1] < inf else 0.0


def subset_cuts(tables: Tables, routes: Columns, values: np.ndarray, most: int, forgetful: bool) -> list[SubsetRow]:
    """A forgetful row keeps in mind only the places that the present routes pass between two of its members."""
    visits = np.zeros((len(routes), len(tables.ids)))
    visits[routes.owner, routes.stops] = 1
    together, triples = (visits.T * values) @ visits, {}
    for centre in tables.customers:
        near = np.flatnonzero((together[centre] > 0.01) & (together[centre] < 0.99))
        near, through = near[near != centre], visits[:, centre] > 0
        shared = visits[through][:, near]
        all_three = (shared.T * values[through]) @ shared
        counted = np.triu(
            together[centre, near, None] + together[centre, near] + together[np.ix_(near, near)] - 2 * all_three, 1
        )
        for cell in np.argsort(-counted, axis=None, kind="stable")[:12]:
            if counted.flat[cell] > 1 + LEAST_SUBSET_VIOLATION:
                triples[tuple(sorted([centre, *near[list(divmod(cell, len(near)))]]))] = counted.flat[cell]
    distance = {triple: tables.travel(np.array(triple), np.roll(triple, 1))[0].sum() for triple in triples}
    cuts, taken, paths = list[SubsetRow](), np.zeros(len(tables.ids), int), routes.paths()
    for triple in sorted(triples, key=lambda triple: (-round(triples[triple], 2), distance[triple])):
        if len(cuts) < most and taken[list(triple)].max() < MOST_SUBSET_CUTS_PER_CUSTOMER:
            taken[list(triple)] += 1
            members = np.isin(np.arange(len(taken)), triple)
            kept = members.copy() if forgetful else np.ones_like(members)
            for route in np.flatnonzero(visits[:, members].sum(axis=1) >= 2) if forgetful else ():
                positions = np.flatnonzero(members[paths[route]])
                closest = np.diff(positions).argmin()
                kept[paths[route][positions[closest] : positions[closest + 1]]] = True
            cuts.append(SubsetRow(members, kept))
    return cuts
