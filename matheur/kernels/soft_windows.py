"""The cheapest timing of a route whose windows have penalties.

A stop's shift is its start less the driving and service before it, so shifts rise along a route by the waiting.
Choosing them is an isotonic regression. A limit on duration then squeezes the first and last shift together.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import KernelProblem
from matheur.kernels.segments import (
    TimeSegment,
    join_times,
    time_to_next,
    window_segment,
)
from matheur.kernels.structs import Struct, rows

MOST_TIMINGS = 100  # of one route, where windows must be chosen


class Timetable(Struct):
    """The stops of one route, from its departure to its end, with their windows as shifts."""

    stops: np.ndarray
    kinks: np.ndarray
    branches: np.ndarray  # for `window_choice.py`, as are a stop's place, its work and its windows
    calls: np.ndarray  # the stops without the breaks. This and what follows is for `breaks.py`
    placement: np.ndarray  # by break
    rest: float = 0  # how long the breaks of the best timing take


class Timing(NamedTuple):
    duration: float
    time_warp: float  # past hard windows
    window_cost: float  # of soft ones


def new_timetable(stops: int, breaks: int) -> Timetable:
    """For a route with at most so many stops and breaks."""
    numbers = ["earliest", "latest", "early_penalty", "late_penalty", "shift", "work", "leaving", "soonest", "last"]
    fields = dict.fromkeys(numbers, float) | dict.fromkeys(["place", "first_window", "last_window", "window"], int)
    positions = stops + breaks + 2
    return Timetable(
        stops=rows(positions, **fields),
        kinks=rows(2 * positions, shift=float, slope=float),
        branches=rows(MOST_TIMINGS, **dict.fromkeys(["position", "first", "before", "last"], int), is_later=bool),
        calls=rows(positions * (breaks > 0), **fields),
        placement=rows(breaks + 1, floor=float, rest=float, leg=int),
    )


@inlined
def enter_stop(problem: KernelProblem, timetable: Timetable, position: int, place: int, work: float) -> None:
    """`work` is the driving and service that come before it."""
    stop, window = timetable.stops[position], problem.places[place]
    stop.earliest, stop.latest = window.earliest - work, window.latest - work
    stop.early_penalty = min(window.early_penalty, problem.hard_penalty)
    stop.late_penalty = min(window.late_penalty, problem.hard_penalty)


@inlined
def enter_call(problem: KernelProblem, stop: Any, depot: int, hours: TimeSegment, work: float) -> None:
    """A stop that is no customer's, and has a hard window: an end of the route, a reload or a break."""
    stop.earliest, stop.latest = hours.earliest - work, hours.latest - hours.time_warp - work
    stop.early_penalty = stop.late_penalty = problem.hard_penalty
    stop.place, stop.work = depot, work


@kernel
def cheapest_timing(problem: KernelProblem, timetable: Timetable, count: int, work: float, vehicle: int) -> Timing:
    """Of the `count` stops that were entered, with so much work in all."""
    stops = timetable.stops
    _choose_shifts(timetable, count)
    limits = problem.vehicles[vehicle]
    allowed_wait = max(0.0, limits.max_duration - work)
    first, last = stops[0].shift, stops[count - 1].shift
    saving = min(limits.overtime_penalty + limits.time_cost, problem.hard_penalty)  # for each unit less of waiting
    wait, aim = last - first, allowed_wait
    while wait > aim or (problem.rich and wait > 0 and limits.time_cost > 0):
        if problem.rich and wait <= aim:
            aim, saving = 0.0, limits.time_cost
        raising, raise_to = _slope(timetable, count, first, 1.0)
        lowering, lower_to = _slope(timetable, count, last, -1.0)
        if min(raising, lowering) >= saving:
            break
        if raising <= lowering:
            first = min(raise_to, last - aim)
            wait = last - first if first == raise_to else aim
        else:
            last = max(lower_to, first + aim)
            wait = last - first if last == lower_to else aim
    time_warp = cost = 0.0
    for i in range(count):
        stop = stops[i]
        shift = stop.shift = min(max(stop.shift, first), last)
        for missed, penalty in (stop.earliest - shift, stop.early_penalty), (shift - stop.latest, stop.late_penalty):
            if missed > 0 and penalty == problem.hard_penalty:
                time_warp += missed
            elif missed > 0:
                cost += penalty * missed
    duration = work + wait
    if wait <= allowed_wait:  # rounding must not make it overtime
        duration = max(work, min(duration, limits.max_duration))
    return Timing(duration, time_warp, cost)


@kernel
def _choose_shifts(timetable: Timetable, count: int) -> None:
    """Keeps the kinks of the least cost so far, as a falling function of the latest shift, in a sorted stack."""
    stops, kinks, top = timetable.stops, timetable.kinks, 0
    for i in range(count):
        stop = stops[i]
        rising = stop.late_penalty if stop.latest < inf else 0.0
        for shift, slope in (stop.earliest, stop.early_penalty), (stop.latest, rising):
            if slope > 0:
                at = top
                while at and kinks[at - 1].shift > shift:
                    kinks[at] = kinks[at - 1]
                    at -= 1
                kinks[at].shift, kinks[at].slope = shift, slope
                top += 1
        while top > 1 and kinks[top - 1].slope <= rising:
            top -= 1
            rising -= kinks[top].slope
        kinks[top - 1].slope -= rising
        stop.shift = kinks[top - 1].shift
    for i in range(count - 1, 0, -1):
        stops[i - 1].shift = min(stops[i - 1].shift, stops[i].shift)


@kernel
def _slope(timetable: Timetable, count: int, edge: float, direction: float) -> tuple[float, float]:
    """The cost per unit of pushing the stops at `edge` in a direction, and how far that rate holds."""
    slope, here, reach = 0.0, direction * edge, inf
    for i in range(count):
        stop = timetable.stops[i]
        if direction * stop.shift > here:
            reach = min(reach, direction * stop.shift)
            continue
        behind, gain, ahead, loss = stop.earliest, stop.early_penalty, stop.latest, stop.late_penalty
        if direction < 0:
            behind, gain, ahead, loss = -stop.latest, stop.late_penalty, -stop.earliest, stop.early_penalty
        if behind > here:
            slope, reach = slope - gain, min(reach, behind)
        if ahead > here:
            reach = min(reach, ahead)
        else:
            slope += loss
    return slope, direction * reach


@inlined
def join_greedily(
    problem: KernelProblem, times: TimeSegment, travel: float, place: int, eager: bool
) -> tuple[TimeSegment, float]:
    """A quick stand-in for the cheapest timing: one more stop, served as soon as can be, and its window's cost.

    An `eager` driver waits only at a hard window.
    """
    stop, lag = problem.places[place], time_to_next(times, travel)
    earliest = 0.0 if eager and stop.early_penalty < inf else stop.earliest
    start = max(times.earliest + lag, earliest)
    cost = stop.early_penalty * (stop.earliest - start) if start < stop.earliest else 0.0
    if stop.late_penalty == inf:
        return join_times(times, travel, window_segment(stop.service, earliest, stop.latest)), cost
    duration, time_warp, soonest, last = join_times(times, travel, TimeSegment(stop.service, 0.0, earliest, inf))
    last = min(last, max(start, stop.latest) - lag)  # leaving later must not add to the lateness
    return TimeSegment(duration, time_warp, soonest, last), cost + stop.late_penalty * max(0.0, start - stop.latest)
