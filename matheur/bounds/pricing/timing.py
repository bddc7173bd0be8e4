"""What the timing of a path costs: soft windows, a choice of windows, waiting and overtime, with a free departure.

As in `core/timing.py`, a shift is a time less the work before it. The best shifts between two limits are the best free
ones, clipped. So the penalties of a path are a constant, plus a function of the shift by which it must be at its last
stop, plus one of how late it must leave. Each has a row of kinks: the `arrival` row, and the `departure` row, in which
time is negated. The backward side negates all times once more.

A label's cost holds the constant, and what its duration would cost if the route ended there. It also has an
outline of its rows, which settles most comparisons without them: it is `ready` at the first arrival kink, whose slope
is its `urgency`; it must `leave` by the departure wall, and takes at least its `span`.
"""

from math import inf
from typing import Any

from matheur.bounds.pricing.kinks import (
    MOST_KINKS,
    NOISE,
    Kinks,
    add_kink,
    copy_row,
    greatest_excess,
    least_sum,
    wall_of,
)
from matheur.bounds.pricing.state import Label, Timetable
from matheur.kernels.compiler import inlined, kernel


@inlined
def _rows(number: int) -> tuple[int, int]:
    """The arrival row and the departure row."""
    return 2 * number, 2 * number + 1


@inlined
def depart(kinks: Kinks, hours: Any) -> None:
    """The timing of the first label."""
    arrival, departure = _rows(0)
    kinks[arrival, 0].at, kinks[arrival, 0].slope = hours.earliest, inf
    kinks[departure, 0].at, kinks[departure, 0].slope = -hours.latest, inf


@kernel
def serve(timetable: Timetable, kinks: Kinks, new: Label, number: int, hours: Any) -> float:
    """Gives a label on the doorstep a timing of its own, under that number. Returns how much dearer it is."""
    (arrival, departure), counted = _rows(number), new.duration_cost
    _copy(kinks, new.timing, kinks, number)
    add_kink(kinks, arrival, hours.earliest - new.work, hours.early_penalty)
    penalties = _add_deadline(kinks, number, hours.latest - new.work, hours.late_penalty)
    wall = _limit_delay(timetable, kinks, departure)
    new.timing, new.duration_cost = number, _duration_cost(timetable, kinks, number, new.work)
    new.ready, new.urgency, new.leave = kinks[arrival, 0].at + new.work, kinks[arrival, 0].slope, -wall
    new.span = new.work + max(0.0, kinks[arrival, wall_of(kinks, arrival)].at + wall)
    return penalties + new.duration_cost - counted


@inlined
def is_full(kinks: Kinks, number: int) -> bool:
    """Then it may have lost kinks, and be too cheap."""
    arrival, departure = _rows(number)
    return max(wall_of(kinks, arrival), wall_of(kinks, departure)) == MOST_KINKS - 1


@inlined
def _copy(kinks: Kinks, number: int, copies: Kinks, copy: int) -> None:
    for row in range(2):
        copy_row(kinks, 2 * number + row, 0, copies, 2 * copy + row)


@kernel
def _add_deadline(kinks: Kinks, number: int, latest: float, penalty: float) -> float:
    """Earlier stops give way while that costs less than being late. Returns what it costs at best."""
    arrival, departure = _rows(number)
    cost, moved, used_up = 0.0, 0.0, 0
    while penalty > 0 and kinks[arrival, used_up].at > latest:
        kink = kinks[arrival, used_up]
        slope = min(penalty, kink.slope)
        if slope == inf:
            return inf
        add_kink(kinks, departure, -kink.at, slope)
        cost, moved, penalty = cost + slope * (kink.at - latest), moved + slope, penalty - slope
        kink.slope -= slope
        used_up += kink.slope <= NOISE * slope
    if moved:
        copy_row(kinks, arrival, used_up, kinks, arrival)
        add_kink(kinks, arrival, latest, moved)
    add_kink(kinks, departure, -latest, penalty)
    return cost


@inlined
def _limit_delay(timetable: Timetable, kinks: Kinks, departure: int) -> float:
    """No route leaves later once that costs more than a longer duration. A wall there lets more labels be compared."""
    position, slope = 0, kinks[departure, 0].slope
    while slope < timetable.time_cost + timetable.overtime_penalty:
        position += 1
        slope += kinks[departure, position].slope
    kinks[departure, position].slope = inf
    return kinks[departure, position].at


@kernel
def _duration_cost(timetable: Timetable, kinks: Kinks, number: int, work: float) -> float:
    """Waiting and overtime, or the penalties that avoid them. The arcs pay for the time of the work itself."""
    arrival, departure = _rows(number)
    rate, allowed = timetable.time_cost, timetable.max_duration - work
    cost = least_sum(kinks, arrival, kinks, departure, 0.0, 0.0, rate)
    cost += least_sum(kinks, arrival, kinks, departure, max(0.0, allowed), rate, rate + timetable.overtime_penalty)
    return cost if allowed >= 0 else cost - allowed * timetable.overtime_penalty


@kernel
def cost_of_joining(timetable: Timetable, own: Kinks, new: Label, other: Kinks, rest: Label, enough: float) -> float:
    """Of a label on the doorstep and one from the other side. It stops at a lower bound once that is `enough`."""
    (arrival, departure), work = _rows(rest.timing), new.work + rest.work
    counted = new.duration_cost + rest.duration_cost
    cost = least_sum(own, _rows(new.timing)[0], other, arrival, -work, 0.0, inf) - counted
    if cost >= enough or timetable.time_cost + timetable.overtime_penalty == 0:
        return cost
    joined = timetable.scratch
    _copy(own, new.timing, joined, 0)
    cost = -counted
    for position in range(wall_of(other, arrival) + 1):
        kink = other[arrival, position]
        cost += _add_deadline(joined, 0, -kink.at - work, kink.slope)
    for position in range(wall_of(other, departure) + 1):
        kink = other[departure, position]
        add_kink(joined, _rows(0)[0], kink.at - work, kink.slope)
    return max(0.0, cost + _duration_cost(timetable, joined, 0, work))


@inlined
def may_be_as_timely(timetable: Timetable, old: Label, new: Label, lead: float) -> bool:
    """By their outlines."""
    sooner = max(old.span - new.span, new.leave - old.leave)
    lead += old.duration_cost - new.duration_cost - timetable.time_cost * (sooner - old.work + new.work)
    lead -= timetable.overtime_penalty * sooner if sooner > 0 else 0.0
    return lead >= (old.urgency * (old.ready - new.ready) if old.ready > new.ready else 0.0)


@kernel
def is_as_timely(timetable: Timetable, kinks: Kinks, old: Label, new: Label, lead: float) -> bool:
    """Whether the old label's timing never costs more than that of the new one, by more than its lead in cost."""
    more_work = old.work - new.work
    (old_arrival, old_departure), (arrival, departure) = _rows(old.timing), _rows(new.timing)
    lead += old.duration_cost - new.duration_cost
    if timetable.time_cost + timetable.overtime_penalty == 0:
        return greatest_excess(kinks, old_arrival, more_work, arrival, timetable.depth) <= lead
    old_wall, wall = kinks[old_departure, wall_of(kinks, old_departure)], kinks[departure, wall_of(kinks, departure)]
    least_wait = max(0.0, kinks[arrival, wall_of(kinks, arrival)].at + wall.at)
    sooner = max(more_work - least_wait, old_wall.at - wall.at)  # by so much the old label leaves before the new one
    lead -= timetable.time_cost * (sooner - more_work) + (timetable.overtime_penalty * sooner if sooner > 0 else 0.0)
    if lead >= 0:
        lead -= greatest_excess(kinks, old_arrival, more_work, arrival, timetable.depth)
    return lead >= 0 and greatest_excess(kinks, old_departure, -sooner, departure, timetable.depth) <= lead
