"""The timing of a route with breaks. `core/breaks.py` explains how a break becomes a stop."""

from math import inf

from matheur.kernels.compiler import inlined, kernel
from matheur.kernels.problem import KernelProblem
from matheur.kernels.segments import window_segment
from matheur.kernels.soft_windows import Timetable, Timing, enter_call
from matheur.kernels.window_choice import best_timing, score_of

BEFORE, EXHAUSTED = -1, -2  # in place of a leg. The number of the route's last position stands for after it
MOST_PLACEMENTS = 60  # that are timed for one route
MOST_CALLS_TIMED_EXACTLY = 8  # with more, breaks are tried only where they would fit if all windows were hard
SURE_GAIN = 1 - 1e-12


@kernel
def timing_with_breaks(problem: KernelProblem, timetable: Timetable, count: int, vehicle: int, legs: int) -> Timing:
    """Depth first, with each break as late as can be at first. Breaks may lie on the first so many `legs`.

    The stops are left as they were entered, with the windows that were chosen.
    """
    calls, placement, breaks = timetable.calls, timetable.placement, problem.duties[vehicle].breaks
    _keep_calls(problem, timetable, count)
    best, least, depth, timed = Timing(inf, inf, 0.0), inf, 0, 0
    placement[0].leg = count
    while depth >= 0 and (timed < MOST_PLACEMENTS or least == inf):
        node = placement[depth]
        node.leg = _next_leg(problem, timetable, count, vehicle, legs, depth)
        if node.leg == EXHAUSTED:
            depth -= 1
            continue
        rest = node.rest + (problem.breaks[vehicle, depth].duration if BEFORE < node.leg < count - 1 else 0.0)
        duration = calls[count - 1].work + rest + _unavoidable_rest(problem, timetable, count, vehicle, depth + 1)
        floor = max(node.floor, score_of(problem, vehicle, Timing(duration, 0.0, 0.0)))
        if floor >= least * SURE_GAIN:
            continue
        positions = _enter_breaks(problem, timetable, count, vehicle, depth + 1)
        timing, timed = best_timing(problem, timetable, positions, calls[count - 1].work + rest, vehicle), timed + 1
        floor = score_of(problem, vehicle, timing)
        if floor < least and depth + 1 == breaks:
            best, least, timetable.rest = timing, floor, rest
            _keep_windows(problem, timetable, positions)
        elif floor < least:
            depth += 1
            placement[depth].leg, placement[depth].floor, placement[depth].rest = count, floor, rest
    for i in range(count):
        timetable.stops[i] = calls[i]
    return best


@inlined
def _keep_calls(problem: KernelProblem, timetable: Timetable, count: int) -> None:
    """Each with the soonest and the last shift that the windows leave it."""
    calls, soonest, last = timetable.calls, -inf, inf
    hard = problem.hard_penalty if count <= MOST_CALLS_TIMED_EXACTLY else 0.0
    for i in range(count):
        calls[i] = timetable.stops[i]
        call = calls[i]
        call.last = call.latest if call.late_penalty >= hard else inf
        soonest = max(soonest, call.earliest) if call.early_penalty >= hard else soonest
        soonest = call.soonest = min(soonest, call.last)
    for i in range(count - 1, -1, -1):
        last = calls[i].last = max(min(last, calls[i].last), calls[i].soonest)


@inlined
def _next_leg(problem: KernelProblem, timetable: Timetable, count: int, vehicle: int, legs: int, number: int) -> int:
    """The next one down that the break may fit on. If it fits nowhere, it still gets one."""
    calls, rule, node = timetable.calls, problem.breaks[vehicle, number], timetable.placement[number]
    after, lowest = count - 1, timetable.placement[number - 1].leg if number else BEFORE
    if node.leg <= lowest:
        return EXHAUSTED
    if lowest == BEFORE and rule.earliest <= calls[0].soonest:
        return BEFORE
    soonest_end = max(calls[after].soonest, calls[0].soonest + node.rest) + calls[after].work
    if node.leg > after and (lowest == after or soonest_end <= rule.latest):
        return after
    for leg in range(min(node.leg, legs) - 1, max(0, lowest) - 1, -1):
        in_time = calls[leg].soonest + calls[leg].leaving <= rule.latest
        has_room = rule.earliest + rule.duration <= calls[leg + 1].last + calls[leg + 1].work
        if (in_time or leg == max(0, lowest)) if node.leg >= after else has_room:
            return leg
    return BEFORE if lowest == BEFORE and rule.earliest <= calls[0].last else EXHAUSTED


@inlined
def _unavoidable_rest(problem: KernelProblem, timetable: Timetable, count: int, vehicle: int, first: int) -> float:
    """Of the breaks from `first` on."""
    start, end, rest = timetable.calls[0], timetable.calls[count - 1], 0.0
    for number in range(first, problem.duties[vehicle].breaks):
        rule = problem.breaks[vehicle, number]
        if start.last < rule.earliest and rule.latest < end.soonest + end.work:
            rest += rule.duration
    return rest


@kernel
def _enter_breaks(problem: KernelProblem, timetable: Timetable, count: int, vehicle: int, placed: int) -> int:
    """Enters the calls with the first so many breaks, and returns the number of stops."""
    stops, calls, position, number, rest = timetable.stops, timetable.calls, 0, 0, 0.0
    for i in range(count):
        stops[position] = calls[i]
        stop, position = stops[position], position + 1
        stop.earliest, stop.latest, stop.work = stop.earliest - rest, stop.latest - rest, stop.work + rest
        while number < placed and timetable.placement[number].leg <= i:
            rule = problem.breaks[vehicle, number]
            if timetable.placement[number].leg == BEFORE:
                stop.earliest = max(stop.earliest, rule.earliest)
            elif i == count - 1:
                stop.latest = min(stop.latest, rule.latest - stop.work)
            else:
                hours = window_segment(0.0, rule.earliest - (calls[i + 1].work - calls[i].leaving), rule.latest)
                enter_call(problem, stops[position], calls[0].place, hours, calls[i].leaving + rest)
                position, rest = position + 1, rest + rule.duration
            number += 1
    return position


@inlined
def _keep_windows(problem: KernelProblem, timetable: Timetable, positions: int) -> None:
    call = 0
    for position in range(positions if problem.several_windows else 0):
        stop = timetable.stops[position]
        if stop.place >= problem.depots:
            while timetable.calls[call].place != stop.place:
                call += 1
            timetable.calls[call].window, call = stop.window, call + 1
