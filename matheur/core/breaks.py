"""On which legs of a route its breaks are taken. Times are shifts, as in `timing.py`.

A break may begin anywhere on its leg. So it counts as a stop at the leg's beginning, whose window opens sooner by
the time of the drive. One that lies before the route only delays the departure, and one after it hastens the end.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.timing import Waiting, Windows, cost_of_shifts, least_wait
from matheur.core.window_choice import MOST_TIMINGS, Choices, cheapest_choice, quickest_choice

BEFORE = -1  # in place of a leg. The number after the last leg stands for after the route
Placement = tuple[int, ...]  # the leg of each break, or of the first few


class Breaks(NamedTuple):
    """By break, as times of day."""

    earliest: np.ndarray
    latest: np.ndarray
    loose_latest: np.ndarray
    duration: np.ndarray


class Timeline(NamedTuple):
    """A route as if it had no breaks, and the breaks that it may need."""

    choices: Choices
    windows: Windows
    waiting: Waiting
    most_wait: float  # with the breaks
    work: np.ndarray  # by position: the driving and service before it
    drives: np.ndarray  # by leg. A route that does not return has no last leg to rest on
    breaks: Breaks

    @property
    def after(self) -> int:
        return len(self.work) - 1

    def window(self, number: int, leg: int) -> tuple[float, float, float]:
        """Of a break on a leg: when it opens, closes, and closes loosely."""
        arrival, breaks = self.work[leg + 1], self.breaks
        leaving = arrival - self.drives[leg]
        return breaks.earliest[number] - arrival, breaks.latest[number] - leaving, breaks.loose_latest[number] - leaving


class _Label(NamedTuple):
    """A way to get to a position. The shift there is the later of `soonest`, and the departure plus `rest`."""

    soonest: float
    rest: float
    last_departure: float
    placement: Placement

    def within(self, opens: float, closes: float) -> Iterator["_Label"]:
        if (soonest := max(self.soonest, opens)) <= closes:
            yield _Label(soonest, self.rest, min(self.last_departure, closes - self.rest), self.placement)


def quickest_placement(line: Timeline) -> Placement | None:
    """The cheapest by the hard limits alone, and of those the one that ends first. None if there is none."""
    breaks, count = line.breaks, len(line.breaks.duration)
    departures = enumerate([-inf, *breaks.earliest.tolist()])
    labels = [_Label(soonest, 0.0, inf, (BEFORE,) * passed) for passed, soonest in departures]
    for position, spans in enumerate(zip(line.choices.opens.tolist(), line.choices.loose_closes.tolist(), strict=True)):
        windows = dict.fromkeys(zip(*spans, strict=True))
        labels = _undominated([new for label in labels for window in windows for new in label.within(*window)])
        for number in range(count if position < len(line.drives) else 0):
            opens, _, closes = line.window(number, position)
            labels += [
                _Label(soonest + breaks.duration[number], rest + breaks.duration[number], last, (*placement, position))
                for label in labels
                if len(label.placement) == number
                for soonest, rest, last, placement in label.within(opens, closes)
            ]
    ends, waiting, finished = [*(breaks.loose_latest - line.work[-1]).tolist(), inf], line.waiting, []
    for soonest, rest, last, placement in (end for at in labels for end in at.within(-inf, ends[len(at.placement)])):
        if (wait := max(rest, soonest - last)) <= line.most_wait:
            overtime = max(0.0, wait - waiting.allowed) if waiting.overtime_penalty < inf else 0
            cost = waiting.time_cost * wait + (overtime and overtime * waiting.overtime_penalty)
            finished.append((round(cost, 9), soonest, wait, placement + (line.after,) * (count - len(placement))))
    return min(finished)[-1] if finished else None


def _undominated(labels: list[_Label]) -> list[_Label]:
    by_breaks: defaultdict[int, list[_Label]] = defaultdict(list)
    for label in sorted(labels, key=lambda label: (label.soonest, label.rest, -label.last_departure)):
        rivals = by_breaks[len(label.placement)]
        if not any(rival.rest <= label.rest and rival.last_departure >= label.last_departure for rival in rivals):
            rivals.append(label)
    return [label for rivals in by_breaks.values() for label in rivals]


class Timed(NamedTuple):
    cost: float  # of the soft windows, the waiting and the breaks; infinite if a hard limit is broken
    least_cost: float  # lower only if there were too many choices to try
    placement: Placement
    shifts: np.ndarray  # in which the breaks are waiting


def cheapest_placement(line: Timeline) -> Timed:
    """Beside soft windows it is branch and bound, in which the breaks that have no leg yet are left out."""
    best = _timed(line, quickest_placement(line) or ())
    if best.cost == inf or not line.windows.are_soft:
        return best
    least, timings, nodes = best.least_cost, 0, list[tuple[float, Placement]]([(0.0, ())])
    while nodes and nodes[0][0] < best.cost and timings < MOST_TIMINGS:
        _, placement = heapq.heappop(nodes)
        for leg in _possible_legs(line, placement):
            timed, timings = _timed(line, (*placement, leg)), timings + 1
            if len(timed.placement) < len(line.breaks.duration):
                heapq.heappush(nodes, (timed.least_cost, timed.placement))
            else:
                least, best = min(least, timed.least_cost), timed if timed.cost < best.cost - 1e-9 else best
    return _without_needless_breaks(line, best)._replace(least_cost=min(least, nodes[0][0] if nodes else inf))


def _without_needless_breaks(line: Timeline, timed: Timed) -> Timed:
    """A break that costs nothing may still be all that keeps the route out until another is due."""
    for number, leg in enumerate(timed.placement):
        if BEFORE < leg < line.after and line.choices.opens[:, 0].max() + line.work[-1] <= line.breaks.latest[number]:
            sooner = _timed(line, timed.placement[:number] + (line.after,) * (len(timed.placement) - number))
            if sooner.cost <= timed.cost + 1e-9:
                return sooner
    return timed


def _possible_legs(line: Timeline, placement: Placement) -> Iterator[int]:
    """For the next break, as far as the hard windows leave room for it."""
    soonest = np.maximum.accumulate(line.choices.opens[:, 0])
    last = np.minimum.accumulate(line.choices.loose_closes[::-1, -1])[::-1]
    for leg in range(placement[-1] if placement else BEFORE, len(line.drives)):
        opens, _, closes = line.window(len(placement), max(0, leg))
        if leg == BEFORE or (soonest[leg] <= closes and opens <= last[leg + 1]):
            yield leg
    yield line.after


def _timed(line: Timeline, placement: Placement) -> Timed:
    choices, windows, rest = _with_breaks(line, placement)
    total, chosen = rest.max(), quickest_choice(choices)
    waiting, most_wait = line.waiting._replace(allowed=line.waiting.allowed - total), line.most_wait - total
    shifts, doubt = cheapest_choice(choices, windows, waiting, most_wait)
    shifts = (shifts + rest)[np.delete(np.arange(len(rest)), _positions(line, placement))]
    wait = least_wait(*choices.hard_limits(chosen, chosen))
    cost = cost_of_shifts(line.windows, line.waiting, shifts) if wait < inf and wait <= most_wait else inf
    return Timed(cost, cost - doubt, placement, shifts)


def _positions(line: Timeline, placement: Placement) -> list[int]:
    """Of the breaks that are taken, among the other positions."""
    return [leg + 1 + earlier for earlier, leg in enumerate(leg for leg in placement if BEFORE < leg < line.after)]


def _with_breaks(line: Timeline, placement: Placement) -> tuple[Choices, Windows, np.ndarray]:
    """The route with a position for each break that it takes, and the time of the breaks before each position."""
    taken = [(number, leg) for number, leg in enumerate(placement) if BEFORE < leg < line.after]
    at, breaks = [leg + 1 for _, leg in taken], line.breaks
    own = np.reshape([line.window(*placed) for placed in taken], (-1, 3)).T
    durations = np.insert(np.zeros(len(line.work)), at, [breaks.duration[number] for number, _ in taken])
    rest = np.cumsum(durations) - durations
    opens, closes, loose_closes = (
        np.insert(table, at, moments[:, None], axis=0) for table, moments in zip(line.choices, own, strict=True)
    )
    earliest, latest, *penalties = (
        np.insert(column, at, values) for column, values in zip(line.windows, (own[0], own[1], inf, inf), strict=True)
    )
    for number, leg in enumerate(placement):
        if leg == BEFORE:
            opens[0] = earliest[0] = max(earliest[0], breaks.earliest[number])
        elif leg == line.after:
            closes[-1] = latest[-1] = min(latest[-1], breaks.latest[number] - line.work[-1])
            loose_closes[-1] = min(loose_closes[-1, 0], breaks.loose_latest[number] - line.work[-1])
    choices = Choices(opens - rest[:, None], closes - rest[:, None], loose_closes - rest[:, None])
    return choices, Windows(earliest - rest, latest - rest, *penalties), rest


def break_starts(line: Timeline, timed: Timed) -> list[float | None]:
    """None for those that are not needed. A break is taken at a stop where it can be, and else as soon as it may."""
    breaks, times, starts = line.breaks, timed.shifts + line.work, list[float | None]()
    free = -inf
    for number, leg in enumerate(timed.placement):
        if not BEFORE < leg < line.after or times[0] >= breaks.earliest[number] or times[-1] <= breaks.latest[number]:
            starts.append(None)
            continue
        arrival = timed.shifts[leg] + line.work[leg + 1]
        leaving = arrival - line.drives[leg]
        start = max(free, leaving, breaks.earliest[number])
        last_start = min(breaks.latest[number], times[leg + 1] - breaks.duration[number])
        if leaving < start < arrival <= last_start + 1e-9 and timed.placement.count(leg) == 1:
            start = arrival
        starts.append(start)
        free = start + breaks.duration[number]
    return starts
