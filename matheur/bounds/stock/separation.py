"""Cuts on connection, on the length of routes, and on the stock of teams of depots."""

from math import inf

import numpy as np

from matheur.bounds.min_cuts import bottlenecks
from matheur.bounds.shortages import Shortages, shortages_of
from matheur.bounds.stock.relaxation import Cuts, EdgeRelaxation, Ways, entering, on_visits, within_length
from matheur.bounds.stock.set_search import Support, large_sets

LEAST_VIOLATION = 0.01
MOST_SEARCHES = 50  # for large sets, in one round
MOST_SEARCH_WORK = 2e7  # searches times places squared
MOST_OVERLAP = 0.8  # of two sets for the same team


class Separation:
    def __init__(self, ways: Ways) -> None:
        self.ways, self.random, self.shortages = ways, np.random.default_rng(0), shortages_of(ways.arrays)

    def cuts(self, relaxation: EdgeRelaxation) -> Cuts:
        ways, used = self.ways, relaxation.driven > 1e-4
        support = Support(relaxation.edges[used, 0], relaxation.edges[used, 1:], relaxation.driven[used] / 2)
        parts = [self._supplies(relaxation.visits), self._covers(support, relaxation.visits), self._subtours(support)]
        for base in ways.bases:
            ends, halves = support.ends[own := support.base == base], support.halves[own]
            parts.append(self._connections(base, ends, halves, relaxation.visits[base]))
            if ways.longest[base] < inf:
                parts.append(self._lengths(base, ends, halves))
        return Cuts.joined(parts)

    def _subtours(self, support: Support) -> Cuts:
        """Some route enters each set. These say less than the cuts by base, but raise the bound sooner."""
        is_customer = self.ways.is_customer
        stuck, sets = bottlenecks(support.ends, support.halves.repeat(2), 1.0 * is_customer, ~is_customer, apart=True)
        return entering(np.ones(len(self.ways.bases)), sets[stuck > LEAST_VIOLATION], 1)

    def _connections(self, base: int, ends: np.ndarray, halves: np.ndarray, visits: np.ndarray) -> Cuts:
        """A base's routes enter a set as often as they visit any customer in it."""
        stuck, sets = bottlenecks(ends, halves.repeat(2), visits, ~self.ways.is_customer, apart=True)
        cut_off = np.flatnonzero(stuck > LEAST_VIOLATION)
        return entering(self.ways.only(base), sets[cut_off], 0, cut_off)

    def _lengths(self, base: int, ends: np.ndarray, halves: np.ndarray) -> Cuts:
        """Each customer sends the length of its edges home, through the length that routes have to spare."""
        ways = self.ways
        lengths, out = ways.lengths[tuple(ends.T)] / ways.longest[base], ways.lengths[ways.depots[base]]
        rooms = halves[:, None] * np.maximum(0, 1 - lengths[:, None] - 2 * out[ends[:, ::-1]] / ways.longest[base])
        supply = np.bincount(ends.ravel(), np.repeat(halves * lengths, 2), len(out))
        stuck, sets = bottlenecks(ends, rooms, supply, ~ways.is_customer, apart=False)
        violated = np.array([stuck.sum() > LEAST_VIOLATION])
        return within_length(ways.only(base)[None][violated], sets.max(axis=0)[None][violated])

    def _supplies(self, visits: np.ndarray) -> Cuts:
        """A team visits enough orders of a group to bring what the others lack for it (Hall's condition)."""
        teams, orders, others_supply, _ = self.shortages
        groups = orders * ((visited := teams @ visits) < 1)
        lacks = groups.sum(axis=1) - others_supply
        shares = np.minimum(1, groups[lacks > 0] / lacks[lacks > 0, None])
        met = (shares * visited[lacks > 0]).sum(axis=1)
        worst = np.argsort(met, kind="stable")[: min(MOST_SEARCHES, (met < 1 - LEAST_VIOLATION / 10).sum())]
        return on_visits(teams[lacks > 0][worst, :, None] * shares[worst, None], 1)

    def _covers(self, support: Support, visits: np.ndarray) -> Cuts:
        """A team enters each set that orders more than the others have."""
        known, first = len(self.shortages.team), len(self.ways.arrays.depots)
        count = int(min(MOST_SEARCHES, MOST_SEARCH_WORK / len(self.ways.places) ** 2)) if known else 0
        drawn = self.random.integers(max(1, known), size=count)
        shortages = Shortages(*(part[drawn] for part in self.shortages))
        entries, sets = large_sets(support, visits, shortages, first, self.random)
        violated = np.argsort(entries, kind="stable")[: (entries < 1 - LEAST_VIOLATION).sum()]
        teams, sets = shortages.team[violated], sets[violated]
        shared, sizes = 1.0 * sets @ sets.T, sets.sum(axis=1)
        alike = (shared > MOST_OVERLAP * (sizes[:, None] + sizes - shared)) & (teams[:, None] == teams).all(axis=2)
        fresh = ~np.tril(alike, -1).any(axis=1)
        return entering(teams[fresh], sets[fresh], 1)
