"""Which of its windows each customer on a route is served in. Times are shifts, as in `timing.py`."""

import heapq
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.timing import Waiting, Windows, cheapest_shifts, cost_of_shifts, least_wait

MOST_TIMINGS = 300  # of one route. Beside soft windows, the choices to try can double with each customer


class Choices(NamedTuple):
    """By position and window. A position's last window is repeated to fill its row. Soft sides are left open."""

    opens: np.ndarray
    closes: np.ndarray
    loose_closes: np.ndarray

    def hard_limits(self, first: np.ndarray, last: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From the opening of each position's window `first` to the closing of its window `last`."""
        positions = np.arange(len(first))
        return self.opens[positions, first], self.loose_closes[positions, last]

    def narrowed(self, windows: Windows, first: np.ndarray, last: np.ndarray) -> Windows:
        positions = np.arange(len(first))
        return windows._replace(
            earliest=np.maximum(windows.earliest, self.opens[positions, first]),
            latest=np.minimum(windows.latest, self.closes[positions, last]),
        )


def quickest_choice(choices: Choices) -> np.ndarray:
    """The windows with the least waiting, or else those that a driver who cannot keep them all would try.

    Each round serves everyone as soon as possible. To leave later, the next gives up the window that closes first.
    """
    opens, closes = choices.opens.tolist(), choices.loose_closes.tolist()
    chosen, last = [0] * len(opens), len(opens[0]) - 1
    best, least = chosen, inf
    while True:
        now, tightest, closing = -inf, 0, inf
        for i in range(len(chosen)):
            while closes[i][chosen[i]] < now and chosen[i] < last:
                chosen[i] += 1
            if (now := max(now, opens[i][chosen[i]])) > closes[i][chosen[i]]:
                return np.array(best)
            if closes[i][chosen[i]] < closing:
                tightest, closing = i, closes[i][chosen[i]]
        if now - closing < least:
            best, least = chosen.copy(), now - closing
        if least <= 0 or closes[tightest][last] == closing:
            return np.array(best)
        chosen[tightest] += 1


def cheapest_choice(choices: Choices, windows: Windows, waiting: Waiting, most_wait: float) -> tuple[np.ndarray, float]:
    """The shifts, and by how much they may miss the least cost. That is 0 unless there were too many choices.

    Branch and bound: the times between a customer's windows count as open, until a timing uses one.
    """
    chosen = quickest_choice(choices)
    best = cheapest_shifts(choices.narrowed(windows, chosen, chosen), waiting)
    if not windows.are_soft:
        return best, 0.0
    least, numbers = cost_of_shifts(windows, waiting, best), count()
    nodes = [(0.0, next(numbers), np.zeros_like(chosen), np.full_like(chosen, choices.opens.shape[1] - 1))]
    for _ in range(MOST_TIMINGS):
        if not nodes or nodes[0][0] >= least:
            return best, 0.0
        *_, first, last = heapq.heappop(nodes)
        if (wait := least_wait(*choices.hard_limits(first, last))) == inf or wait > most_wait:
            continue
        shifts = cheapest_shifts(choices.narrowed(windows, first, last), waiting)
        cost = cost_of_shifts(windows, waiting, shifts)
        between = (choices.loose_closes[:, :-1] < shifts[:, None]) & (shifts[:, None] < choices.opens[:, 1:] - 1e-9)
        if cost < least and not between.any():
            best, least = shifts, cost
        for position, before in np.argwhere(between)[:1] if cost < least else ():
            earlier, later = last.copy(), first.copy()
            earlier[position], later[position] = before, before + 1
            heapq.heappush(nodes, (cost, next(numbers), first, earlier))
            heapq.heappush(nodes, (cost, next(numbers), later, last))
    return best, max(0.0, least - nodes[0][0]) if nodes else 0.0
