"""Hall's condition: some customers need more than all the suppliers that can serve them have."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import tolerance


class Bottleneck(NamedTuple):
    customers: np.ndarray
    suppliers: np.ndarray
    needed: float
    available: float


def find_bottleneck(needs: np.ndarray, eligible: np.ndarray, supply: np.ndarray) -> Bottleneck | None:
    """`eligible` has a row per need and a column per supply. No customer can be dropped from the group returned."""
    customers = np.flatnonzero((needs > 0) & ~eligible[:, np.isinf(supply)].any(axis=1))
    if not len(customers):
        return None
    packed = np.packbits(eligible[customers], axis=1)  # rows of booleans sort far more slowly
    rows = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    _, firsts, pattern_of = np.unique(rows, return_index=True, return_inverse=True)
    patterns, totals = eligible[customers[firsts]], np.bincount(pattern_of, needs[customers])
    if _fits_greedily(totals, patterns, supply):
        return None
    starved = _cut(totals, patterns, supply)

    def is_short(groups: np.ndarray) -> bool:
        return falls_short(totals[groups].sum(), supply[patterns[groups].any(axis=0)])

    if not is_short(starved):
        return None
    for supplier in np.flatnonzero(patterns[starved].any(axis=0)):
        if is_short(fewer := starved & ~patterns[:, supplier]):
            starved = fewer
    group = customers[starved[pattern_of]]
    group = group[np.argsort(-needs[group], kind="stable")]
    suppliers = patterns[starved].any(axis=0)
    enough = next(i for i, total in enumerate(np.cumsum(needs[group]), 1) if falls_short(total, supply[suppliers]))
    group = np.sort(group[:enough])
    suppliers = np.flatnonzero(eligible[group].any(axis=0))
    return Bottleneck(group, suppliers, needs[group].sum(), supply[suppliers].sum())


def falls_short(needed: float, supplies: np.ndarray) -> bool:
    """Even if every order and every supply uses the tolerance of `check`."""
    return bool(needed * (1 - 2e-6) > (supplies + tolerance(supplies)).sum())


def _fits_greedily(totals: np.ndarray, patterns: np.ndarray, supply: np.ndarray) -> bool:
    """Settles nearly every real problem without the cost of importing networkx."""
    spare = supply.copy()
    for group in np.argsort(patterns.sum(axis=1), kind="stable"):
        available = spare[patterns[group]].sum()
        if available < totals[group]:
            return False
        spare[patterns[group]] *= 1 - totals[group] / available
    return True


def _cut(totals: np.ndarray, patterns: np.ndarray, supply: np.ndarray) -> np.ndarray:
    """The groups on the source's side of a minimum cut, found in whole numbers, since networkx's flows need them."""
    import networkx as nx

    graph, scale = nx.DiGraph(), 1e12 / totals.sum()
    graph.add_node("sink")
    for group, (total, pattern) in enumerate(zip(totals, patterns, strict=True)):
        graph.add_edge("source", group, capacity=int(total * scale))
        for supplier in np.flatnonzero(pattern):
            graph.add_edge(group, ("supplier", supplier))
            graph.add_edge(("supplier", supplier), "sink", capacity=int(supply[supplier] * scale))
    side = nx.minimum_cut(graph, "source", "sink")[1][0]
    return np.array([group in side for group in range(len(totals))])
