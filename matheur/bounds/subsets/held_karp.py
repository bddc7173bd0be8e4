"""The shortest route through each set of customers, by the recursion of Held and Karp with labels for the time.

Only hard windows count, and several count as one that spans them. So a route may cost more than is said here.
"""

from math import inf

import numpy as np

from matheur.bounds.pricing.steps import Steps
from matheur.core.arrays import loosened
from matheur.core.courses import course_of
from matheur.core.graph import Graph
from matheur.kernels.compiler import entry, kernel
from matheur.kernels.structs import Struct, rows

MOST_LABELS = 25_000_000  # of 24 bytes
SETS_PER_STEP, LABELS_PER_STEP = 100_000, 300_000
LABELS_PER_END = 50  # on average, for each set and last customer


class Recursion(Struct):
    """The customers count from 0, and the depot comes last. A set has a bit for each customer."""

    legs: np.ndarray  # by target and origin
    stops: np.ndarray
    labels: np.ndarray  # in the order of their sets; the first is the departure
    starts: np.ndarray  # by set: its first label
    shortest: np.ndarray  # by set
    best: np.ndarray  # by set: the last label of that route
    done: int = 1  # sets
    count: int = 1  # labels


def compile_recursion() -> None:
    _extend(_new_recursion(0, 0))


def shortest_routes(graph: Graph, base: tuple[int, int]) -> Steps[np.ndarray | None]:
    """By set, with a bit for each customer: the length, which may be infinite. None if the labels find no room."""
    recursion = yield from _finished(_recursion_for(graph, *base, np.array(graph.arrays.customers)))
    return None if recursion is None else recursion.shortest


def shortest_order(graph: Graph, base: tuple[int, int], customers: np.ndarray) -> Steps[tuple[int, ...]]:
    """Empty if none is found."""
    if (recursion := (yield from _finished(_recursion_for(graph, *base, customers)))) is None:
        return ()
    order, label = [], recursion.best[-1]
    while label:
        order.append(int(customers[recursion.labels["last"][label]]))
        label = recursion.labels["parent"][label]
    return tuple(order[::-1])


def _new_recursion(customers: int, departure: float) -> Recursion:
    places, sets = customers + 1, 2**customers
    labels = rows(min(MOST_LABELS, LABELS_PER_END * places * sets), length=float, time=float, last=int, parent=int)
    labels[0] = 0, departure, customers, 0
    return Recursion(
        legs=rows(places**2, length=float, lag=float).reshape(places, places),
        stops=rows(places, opens=float, closes=float, longest=float),
        labels=labels,
        starts=np.minimum(1, np.arange(sets + 1)),
        shortest=np.full(sets, inf),
        best=np.zeros(sets, int),
    )


def _recursion_for(graph: Graph, depot: int, vehicle: int, customers: np.ndarray) -> Recursion:
    arrays, paths, places = graph.arrays, graph.paths(depot, vehicle), np.append(customers, depot)
    departure, last = course_of(arrays, depot, vehicle).first_departure, paths.last[places]
    if arrays.hard_earliest[customers].max() <= departure:  # nobody waits, so a duration is a deadline
        last = np.minimum(last, departure + arrays.hard_duration[vehicle])
    recursion = _new_recursion(len(customers), departure)
    (distance, lag), cells = graph.legs(depot, vehicle), np.ix_(places, places)
    legs, stops, longest = recursion.legs, recursion.stops, loosened(arrays.max_distance[vehicle])
    legs["length"] = np.where(graph.usable(depot, vehicle), distance, inf)[cells].T
    stops["longest"] = longest - paths.home[places] if longest < inf else np.finfo(float).max
    stops["closes"] = loosened(np.maximum(last, -1)) if arrays.is_timed else inf
    if arrays.is_timed:  # otherwise one label for each end will do
        legs["lag"], stops["opens"] = lag[cells].T, arrays.hard_earliest[places]
    return recursion


def _finished(recursion: Recursion) -> Steps[Recursion | None]:
    while _extend(recursion):
        if recursion.done == len(recursion.shortest):
            return recursion
        yield
    return None


@entry
def _extend(recursion: Recursion) -> bool:
    """A step's worth of sets. False if there is no room for their labels."""
    labels, starts, depot = recursion.labels, recursion.starts, len(recursion.stops) - 1
    last_set, until = min(recursion.done + SETS_PER_STEP, len(recursion.shortest)), recursion.count + LABELS_PER_STEP
    while recursion.done < last_set and recursion.count < until:
        members = recursion.done
        for last in range(depot):
            if members >> last & 1:
                before = members ^ 1 << last
                if recursion.count + starts[before + 1] - starts[before] > len(labels):
                    return False
                _arrive(recursion, starts[before], starts[before + 1], last)
        starts[members + 1], recursion.done = recursion.count, members + 1
        for k in range(starts[members], recursion.count):
            leg, end = recursion.legs[depot, labels[k].last], recursion.stops[depot]
            length = labels[k].length + leg.length
            is_within_limits = length <= end.longest and labels[k].time + leg.lag <= end.closes
            if is_within_limits and length < recursion.shortest[members]:
                recursion.shortest[members], recursion.best[members] = length, k
    return True


@kernel
def _arrive(recursion: Recursion, first_parent: int, end_of_parents: int, last: int) -> None:
    """Adds the labels that no other beats in both length and time."""
    labels, stop = recursion.labels, recursion.stops[last]
    first = count = recursion.count
    for parent in range(first_parent, end_of_parents):
        leg = recursion.legs[last, labels[parent].last]
        length, time = labels[parent].length + leg.length, max(stop.opens, labels[parent].time + leg.lag)
        is_wanted, k = length <= stop.longest and time <= stop.closes, first
        while is_wanted and k < count:
            rival = labels[k]
            if rival.length <= length and rival.time <= time:
                is_wanted = False
            elif length <= rival.length and time <= rival.time:
                count -= 1
                moved = labels[count]
                rival.length, rival.time, rival.parent = moved.length, moved.time, moved.parent
            else:
                k += 1
        if is_wanted:
            label, count = labels[count], count + 1
            label.length, label.time, label.last, label.parent = length, time, last, parent
    recursion.count = count
