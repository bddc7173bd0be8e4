"""What load and time do along a route, after Vidal and others (2013).

A segment sums up a run of consecutive stops, and two segments join in constant time. The search, savings and the
toolkit all work out routes this way, so a new rule of the road is a new field here. Only the cheapest timing of soft
windows takes a whole route; see `soft_windows.py`. A record stores a segment under the same field names.
"""

from math import inf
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


class LoadSegment(NamedTuple):
    """In one measure, within one trip. Only with pickups or shipments does the order of the stops matter."""

    delivered: float  # from the depot
    collected: float  # a shipment counts at its source, and negatively at its customer
    peak: float  # the most that these stops have aboard at once


SUM_FIELDS, TIME_FIELDS, LOAD_FIELDS = (
    dict.fromkeys(segment._fields, float) for segment in (SumSegment, TimeSegment, LoadSegment)
)
NO_SUMS, NO_LOADS = SumSegment(0.0, 0.0, 0.0), LoadSegment(0.0, 0.0, 0.0)
NO_TIMES = TimeSegment(0.0, 0.0, -inf, inf)


@inlined
def sums_at(problem: KernelProblem, place: int, load: float) -> SumSegment:
    """The load is the visit's own, since an order may be split."""
    return SumSegment(load, 0.0, problem.places[place].service)


@inlined
def join_sums(first: SumSegment, leg: float, second: SumSegment) -> SumSegment:
    return SumSegment(first.load + second.load, first.length + leg + second.length, first.service + second.service)


@inlined
def loads_at(problem: KernelProblem, place: int, load: float, measure: int) -> LoadSegment:
    """A visit that delivers a share of the quantity delivers that share of each size."""
    size, ordered = problem.sizes[place, measure], problem.places[place].quantity
    delivered = size.delivered * load / ordered if load < ordered else size.delivered
    return LoadSegment(delivered, size.collected, max(delivered, size.collected))


@inlined
def join_loads(first: LoadSegment, second: LoadSegment) -> LoadSegment:
    peak = max(first.peak + second.delivered, first.collected + second.peak)
    return LoadSegment(first.delivered + second.delivered, first.collected + second.collected, peak)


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
def times_in_window(problem: KernelProblem, place: int, window: int) -> TimeSegment:
    """In a problem with several windows."""
    span = problem.windows[place, window]
    return window_segment(problem.places[place].service, span.earliest, span.latest)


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


@inlined
def read_loads(record: Any) -> LoadSegment:
    return LoadSegment(record.delivered, record.collected, record.peak)


@inlined
def write_loads(record: Any, loads: LoadSegment) -> None:
    record.delivered, record.collected, record.peak = loads
