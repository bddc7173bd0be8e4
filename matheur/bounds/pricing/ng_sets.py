"""Whose visits a label remembers at each place. Larger sets forbid more cycles, and make more labels."""

import numpy as np

from matheur.bounds.pricing.state import MOST_NG_SIZE, NONE, Pricing
from matheur.partitioning.columns import Columns

FIRST_NG_SIZE = 8
MANY_PLACES = 500


class NgSets:
    def __init__(self, pricing: Pricing, distance: np.ndarray, usable: np.ndarray) -> None:
        """They begin with the nearest customers to whom a route could return."""
        self.sets, self.slots, self.has_shrunk, first = pricing.ng_sets, pricing.slots, False, pricing.first_customer
        count = FIRST_NG_SIZE if len(distance) < MANY_PLACES else FIRST_NG_SIZE // 2
        apart = np.where(usable & usable.T, distance + distance.T, 1e18 + np.nan_to_num(distance, posinf=1e18))
        for place in range(first, len(distance)):
            for other in place, *(first + np.argsort(apart[place, first:], kind="stable")[:count]):
                self._remember(place, other)

    def shrink(self) -> bool:
        """After the labels have outgrown their room: halves them. False if nothing is left of them."""
        most, self.has_shrunk = np.count_nonzero(self.sets != NONE, axis=1).max(), True
        kept = min(FIRST_NG_SIZE + 1, most - 1) if most > FIRST_NG_SIZE + 1 else most // 2 + 1
        self.sets[:, kept:], self.slots[self.slots >= kept] = NONE, NONE
        return bool(kept < most)

    def forbid_cycles(self, routes: Columns) -> bool:
        """The two shortest of each of these routes. False if the sets stay as they are."""
        added = 0
        for stops in routes.paths():
            last_seen, cycles = dict[int, int](), []
            for position, stop in enumerate(stops):
                if stop in last_seen:
                    cycles.append(stops[last_seen[stop] : position])
                last_seen[stop] = position
            for stop, *between in sorted(cycles, key=len)[:2]:
                added += sum(self._remember(place, stop) for place in between)
        return added > 0

    def allow(self, routes: Columns) -> np.ndarray:
        """By route: whether it has no cycle that they forbid."""
        allowed, order = np.ones(len(routes), bool), np.lexsort((routes.stops, routes.owner))
        for at in np.flatnonzero((np.diff(routes.stops[order]) == 0) & (np.diff(routes.owner[order]) == 0)):
            first, again = order[at : at + 2]
            if (self.slots[routes.stops[first:again], routes.stops[first]] != NONE).all():
                allowed[routes.owner[first]] = False
        return allowed

    def _remember(self, place: int, other: int) -> bool:
        slot = np.count_nonzero(self.sets[place] != NONE)
        if slot == MOST_NG_SIZE or self.slots[place, other] != NONE:
            return False
        self.sets[place, slot], self.slots[place, other] = other, slot
        return True
