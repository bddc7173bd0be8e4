"""The timing of a route whose customers may have several windows. `core/window_choice.py` explains the methods."""

from math import inf
from typing import Any

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import NONE, KernelProblem
from matheur.kernels.segments import NO_TIMES, join_times, window_segment
from matheur.kernels.soft_windows import MOST_TIMINGS, Timetable, Timing, cheapest_timing
from matheur.kernels.vehicles import allows_overtime, overtime

HARDNESS = 1e6  # keeping the hard limits comes before any saving
NOISE = 1e-9


@inlined
def best_timing(problem: KernelProblem, timetable: Timetable, count: int, work: float, vehicle: int) -> Timing:
    """Of the `count` stops that were entered, with so much work in all."""
    if not problem.soft_windows:
        return quickest_timing(problem, timetable, count, work, vehicle)
    if problem.several_windows:
        return cheapest_choice(problem, timetable, count, work, vehicle)
    return cheapest_timing(problem, timetable, count, work, vehicle)


@kernel
def quickest_timing(problem: KernelProblem, timetable: Timetable, count: int, work: float, vehicle: int) -> Timing:
    """By the hard windows alone. Each stop's `window` is then the one that it is served in."""
    stops, limits, best = timetable.stops, problem.vehicles[vehicle], Timing(inf, inf, 0.0)
    for i in range(count if problem.several_windows else 0):
        _allow(problem, stops[i], 0, 0)
    while True:
        times, now, tightest, closing = NO_TIMES, -inf, 0, inf
        for i in range(count):
            stop = stops[i]
            while stop.latest < now and _has_later_window(problem, stop):
                _allow(problem, stop, stop.last_window + 1, stop.last_window + 1)
            opens = stop.earliest if stop.early_penalty == problem.hard_penalty else -stop.work
            closes = stop.latest if stop.late_penalty == problem.hard_penalty else inf
            times, now = join_times(times, 0.0, window_segment(0.0, opens, closes)), min(max(now, opens), closes)
            if closes < closing:
                tightest, closing = i, closes
        if best.duration == inf or (times.time_warp == 0 and work + times.duration < best.duration):
            best = Timing(work + times.duration, times.time_warp, 0.0)
            for i in range(count if problem.several_windows else 0):
                stops[i].window = stops[i].last_window
        waiting_costs = times.duration > 0 and (limits.time_cost > 0 or overtime(limits, best.duration) > 0)
        if times.time_warp > 0 or not waiting_costs or not _has_later_window(problem, stops[tightest]):
            return best
        _allow(problem, stops[tightest], stops[tightest].last_window + 1, stops[tightest].last_window + 1)


@kernel
def cheapest_choice(problem: KernelProblem, timetable: Timetable, count: int, work: float, vehicle: int) -> Timing:
    """Beside soft windows: depth first, from the quickest choice."""
    stops, branches = timetable.stops, timetable.branches
    quickest_timing(problem, timetable, count, work, vehicle)
    for i in range(count):
        _allow(problem, stops[i], stops[i].window, stops[i].window)
    best, depth = cheapest_timing(problem, timetable, count, work, vehicle), 0
    for i in range(count):
        _allow(problem, stops[i], 0, problem.orders[stops[i].place].windows - 1)
    for _ in range(MOST_TIMINGS):
        timing = cheapest_timing(problem, timetable, count, work, vehicle)
        if score_of(problem, vehicle, timing) < score_of(problem, vehicle, best):
            position, before = _between_windows(problem, timetable, count)
            if position != NONE:
                branch, stop, depth = branches[depth], stops[position], depth + 1
                branch.position, branch.before, branch.is_later = position, before, False
                branch.first, branch.last = stop.first_window, stop.last_window
                _allow(problem, stop, branch.first, before)
                continue
            best = timing
        while depth and branches[depth - 1].is_later:
            depth -= 1
            _allow(problem, stops[branches[depth].position], branches[depth].first, branches[depth].last)
        if depth == 0:
            break
        branch = branches[depth - 1]
        branch.is_later = True
        _allow(problem, stops[branch.position], branch.before + 1, branch.last)
    return best


@inlined
def _has_later_window(problem: KernelProblem, stop: Any) -> bool:
    return problem.several_windows and stop.last_window + 1 < problem.orders[stop.place].windows


@kernel
def _allow(problem: KernelProblem, stop: Any, first: int, last: int) -> None:
    """Lets the stop be served from the opening of one of its windows to the closing of another."""
    stop.first_window, stop.last_window = first, last
    if problem.orders[stop.place].windows > 1:
        stop.earliest = problem.windows[stop.place, first].earliest - stop.work
        stop.latest = problem.windows[stop.place, last].latest - stop.work


@inlined
def _between_windows(problem: KernelProblem, timetable: Timetable, count: int) -> tuple[int, int]:
    """The first position that is served while it is closed, and the window before that."""
    for i in range(count):
        stop = timetable.stops[i]
        for window in range(stop.first_window, stop.last_window):
            closes, reopens = (
                problem.windows[stop.place, window].latest,
                problem.windows[stop.place, window + 1].earliest,
            )
            if closes - stop.work < stop.shift < reopens - stop.work - NOISE:
                return i, window
    return NONE, NONE


@kernel
def score_of(problem: KernelProblem, vehicle: int, timing: Timing) -> float:
    limits, breach = problem.vehicles[vehicle], HARDNESS * problem.hard_penalty
    cost = timing.window_cost + limits.time_cost * timing.duration + breach * timing.time_warp
    return cost + (limits.overtime_penalty if allows_overtime(limits) else breach) * overtime(limits, timing.duration)
