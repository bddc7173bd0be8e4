"""Separation of rank-1 cuts on four and five customers, by local search (Pecin, Pessoa, Poggi, Uchoa and Santos)."""

import numpy as np

from matheur.bounds.rows import RankOneRow
from matheur.partitioning.columns import Columns

# The only multipliers that are needed for so many customers: numerators, and their denominator.
MULTIPLIERS: tuple[tuple[tuple[int, ...], int], ...] = (
    ((2, 1, 1, 1), 3),
    ((1, 1, 1, 1, 1), 3),
    ((1, 1, 1, 1, 1), 2),
    ((2, 2, 1, 1, 1), 4),
    ((3, 1, 1, 1, 1), 4),
    ((3, 2, 2, 1, 1), 5),
    ((2, 2, 1, 1, 1), 3),
    ((3, 3, 2, 2, 1), 4),
)
MOST_STARTS = 200  # for each of them
SWEEPS = 3
LEAST_VIOLATION = 0.03
MOST_CUTS_PER_CUSTOMER = 8  # per round


def rank_one_cuts(places: int, routes: Columns, values: np.ndarray, most: int) -> list[RankOneRow]:
    """The most violated first. The routes must not repeat a customer."""
    fractional = np.flatnonzero(values < 1 - 1e-6)
    routes, values = routes[fractional], values[fractional].astype(np.float32)
    visits = np.zeros((places, len(routes)), np.float32)
    visits[routes.stops, routes.owner] = 1
    served = np.flatnonzero(visits.any(axis=1))
    if len(served) < 5:
        return []
    found, visits = list[tuple[float, int, tuple[int, ...], list[int]]](), visits[served]
    for numerators, denominator in MULTIPLIERS:
        members = _starts(visits, values, len(numerators), len(found))
        excess = _climb(members, numerators, denominator, visits, values) - sum(numerators) // denominator
        for start in np.flatnonzero(excess > LEAST_VIOLATION):
            found.append((-round(float(excess[start]), 3), denominator, numerators, served[members[start]].tolist()))
    cuts, taken, seen = list[RankOneRow](), np.zeros(places, int), set()
    for _, denominator, numerators, customers in sorted(found):
        if len(cuts) < most and taken[customers].max() < MOST_CUTS_PER_CUSTOMER and frozenset(customers) not in seen:
            taken[customers] += 1
            seen.add(frozenset(customers))
            weights = np.bincount(customers, numerators, places).astype(np.int8)
            cuts.append(RankOneRow(weights, denominator, most=sum(numerators) // denominator))
    return cuts


def _starts(visits: np.ndarray, values: np.ndarray, size: int, seed: int) -> np.ndarray:
    """A random customer each, and others with whom it shares some of its routes."""
    random, together = np.random.default_rng(seed), (visits * values) @ visits.T
    starts = min(MOST_STARTS, 2 * len(visits))
    centres = random.integers(len(visits), size=starts)
    appeal = (together * (1 - together))[centres] + 0.2 * random.random((starts, len(visits)))
    appeal[np.arange(starts), centres] = 1
    return np.argsort(-appeal, axis=1, kind="stable")[:, :size]


def _climb(
    members: np.ndarray, numerators: tuple[int, ...], denominator: int, visits: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """Replaces one member at a time by the best customer. Returns the left-hand sides."""
    sums = np.einsum("k,skr->sr", np.array(numerators, np.float32), visits[members])
    for position in list(range(len(numerators)))[::-1] * SWEEPS:
        weight = numerators[position]
        sums -= weight * visits[members[:, position]]
        gains = ((np.floor((sums + weight) / denominator) - np.floor(sums / denominator)) * values) @ visits.T
        np.put_along_axis(gains, np.delete(members, position, axis=1), -1, axis=1)
        members[:, position] = gains.argmax(axis=1)
        sums += weight * visits[members[:, position]]
    return np.floor(sums / denominator) @ values
