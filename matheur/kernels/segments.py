"""What load and time do along a route, after Vidal and others (2013).

A segment sums up a run of consecutive stops, and two segments join in constant time. The search, savings and the
toolkit all work out routes this way, so a new rule of the road is a new field here. Only the cheapest timing of soft
windows takes a whole route; see `soft_windows.py`. A record stores a segment under the same field names.
"""

from typing import Any, NamedTuple

from matheur.kernels.compiler import inlined
from matheur.kernels.problem import KernelProblem


class SumSegment(NamedTuple):
    """What simply adds up, in whatever order the stops come."""

    load: float
    length: float
    service: float


class TimeSegment(NamedTuple):
    duration: float  # the least, with waiting
    time_warp: float  # how far the clock must be turned back to keep the windows
    earliest: float  # any start between these two achieves both
    latest: float


SUM_FIELDS, TIME_FIELDS = (dict.fromkeys(segment._fields, float) for segment in (SumSegment, TimeSegment))
NO_SUMS = SumSegment(0.0, 0.0, 0.0)


@inlined
def sums_at(problem: KernelProblem, place: int, load: float) -> SumSegment:
    """The load is the visit's own, since an order may be split."""
    return SumSegment(load, 0.0, problem.places[place].service)


@inlined
def join_sums(first: SumSegment, leg: float, second: SumSegment) -> SumSegment:
    return SumSegment(first.load + second.load, first.length + leg + second.length, first.service + second.service)


@inlined
def work_time(problem: KernelProblem, length: float, service: float) -> float:
    """Without windows nobody waits, so this is the duration, and no time segment is needed."""
    return length * problem.pace + service


@inlined
def times_at(problem: KernelProblem, place: int) -> TimeSegment:
    """Unlike `window_segment`, it lets a stop start early where its window ends before it begins."""
    stop = problem.places[place]
    if stop.latest < stop.earliest:  # a soft window that is shorter than the service
        return TimeSegment(stop.service, stop.earliest - stop.latest, stop.latest, stop.latest)
    return TimeSegment(stop.service, 0.0, stop.earliest, stop.latest)


@inlined
def window_segment(service: float, earliest: float, latest: float) -> TimeSegment:
    """Of a stop that never starts before `earliest`. If the window ends before that, the rest is time warp."""
    return TimeSegment(service, max(0.0, earliest - latest), earliest, max(earliest, latest))


@inlined
def time_to_next(first: TimeSegment, travel: float) -> float:
    """From the start of a segment to the arrival at the next."""
    return first.duration - first.time_warp + travel


@inlined
def join_times(first: TimeSegment, travel: float, second: TimeSegment) -> TimeSegment:
    lag = time_to_next(first, travel)
    wait = max(second.earliest - lag - first.latest, 0.0)
    late = max(first.earliest + lag - second.latest, 0.0)
    return TimeSegment(
        first.duration + travel + wait + second.duration,
        first.time_warp + late + second.time_warp,
        max(second.earliest - lag, first.earliest) - wait,
        min(second.latest - lag, first.latest) + late,
    )


@inlined
def read_sums(record: Any) -> SumSegment:
    return SumSegment(record.load, record.length, record.service)


@inlined
def write_sums(record: Any, sums: SumSegment) -> None:
    record.load, record.length, record.service = sums


@inlined
def read_times(record: Any) -> TimeSegment:
    return TimeSegment(record.duration, record.time_warp, record.earliest, record.latest)


@inlined
def write_times(record: Any, times: TimeSegment) -> None:
    record.duration, record.time_warp, record.earliest, record.latest = times
