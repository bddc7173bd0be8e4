"""Every route that can be made of the possible trips. Each has a lower bound at first, and is timed only on demand."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from math import inf

import numpy as np

from matheur.bounds.all_trips import Spend, Trip, all_trips, lenient
from matheur.core.arrays import Limits, ProblemArrays
from matheur.core.courses import course_of
from matheur.core.evaluation import cost_of
from matheur.core.tours import joined

STEPS_PER_TIMING = 40
STEPS_PER_TRIP = 2  # of a route that is listed
SURE_GAIN = 1 - 1e-9


@dataclass
class Candidate:
    """The routes of one base among which a plan needs only the cheapest."""

    depot: int
    vehicle: int
    ceiling: float  # if it costs more, so does any plan with it
    cost: float = inf  # a lower bound. Once it is settled, that of `stops`, or infinite if it is of no use
    stops: tuple[int, ...] = ()
    days: list[tuple[float, tuple[Trip, ...]]] = field(default_factory=list)  # still to be timed; the last trip is last


class AllRoutes:
    def __init__(self, arrays: ProblemArrays, cutoff: float, spend: Spend) -> None:
        """Leaves out the routes that only a plan above the cutoff can have."""
        self.arrays, self.cutoff, self.spend = arrays.changed(loose=_lenient_limits(arrays)), cutoff, spend
        trips = {base: self._trips_from(*base) for base in arrays.bases}
        self.least_for = _least_to_visit(arrays, [trip for kinds in trips.values() for kind in kinds for trip in kind])
        self.everyone = len(self.least_for) - 1
        self.unsplit = sum(1 << bit for bit, whole in enumerate(arrays.one_visit[arrays.customers]) if whole)
        self.may_trade = arrays.problem.split == "any" and arrays.is_metric and arrays.loads.is_plain
        self.candidates = [candidate for base, kinds in trips.items() for candidate in self._candidates(*base, *kinds)]

    def _trips_from(self, depot: int, vehicle: int) -> tuple[list[Trip], list[Trip]]:
        """Those that can end a route, and those that a reload can follow."""
        arrays, course = self.arrays, course_of(self.arrays, depot, vehicle)
        last = all_trips(arrays, course, vehicle, self.spend)
        if arrays.max_trips[vehicle] == 1 or course.end == depot:
            return last, last if arrays.max_trips[vehicle] > 1 else []
        back = course._replace(end=depot, first_finish=0.0, last_finish=course.last_departure)
        return last, all_trips(arrays, back, vehicle, self.spend)

    def _candidates(self, depot: int, vehicle: int, last: list[Trip], earlier: list[Trip]) -> Iterator[Candidate]:
        arrays, found = self.arrays, dict[Hashable, Candidate]()
        reloading = arrays.time_cost[vehicle] * arrays.reload_time[depot]
        unextended: list[tuple[float, int, tuple[Trip, ...], int]] = [
            (arrays.fixed_cost[vehicle] + trip.least_cost, trip.customers, (trip,), 0) for trip in last
        ]
        while unextended:
            cost, customers, day, first = unextended.pop()
            ceiling = self.cutoff - self.least_for[self.everyone & ~customers] if self.cutoff < inf else inf
            if cost >= ceiling or sum(trip.customers.bit_count() for trip in day) > arrays.max_stops[vehicle]:
                continue
            self.spend(STEPS_PER_TRIP * len(day))
            key = customers if arrays.problem.split == "none" else frozenset(Counter(t.kind for t in day).items())
            candidate = found.setdefault(key, Candidate(depot, vehicle, ceiling))
            candidate.days.append((cost, day))
            if cost < candidate.cost:
                candidate.cost, candidate.stops = cost, joined(depot, (trip.orders[0][1] for trip in day))
            for i, trip in enumerate(earlier[first:] if len(day) < arrays.max_trips[vehicle] else (), first):
                if not trip.customers & customers & self.unsplit and not self._shares_too_much(trip, day):
                    unextended.append((cost + reloading + trip.least_cost, customers | trip.customers, (trip, *day), i))
        yield from found.values()

    def _shares_too_much(self, trip: Trip, day: tuple[Trip, ...]) -> bool:
        """Two trips that share two customers can trade quantities until one visit is needless (Dror and Trudeau)."""
        return self.may_trade and any((trip.customers & other.customers).bit_count() > 1 for other in day)

    def settle(self, candidate: Candidate) -> None:
        """Times its routes, as far as their bounds leave them a chance."""
        if not candidate.days:
            return
        least, best = candidate.ceiling, tuple[int, ...]()
        for floor, day in sorted(candidate.days, key=lambda found: found[0]):
            unextended: list[tuple[float, tuple[tuple[int, ...], ...], tuple[Trip, ...]]] = [(floor, (), day)]
            while unextended:
                floor, done, left = unextended.pop()
                if floor >= least * SURE_GAIN:
                    continue
                self.spend(1 if left else STEPS_PER_TIMING)
                if left:
                    unextended += [(floor + more, (*done, stops), rest) for more, stops, rest in _next_trips(left)][
                        ::-1
                    ]
                    continue
                stops = joined(candidate.depot, done)
                if (cost := cost_of(self.arrays, candidate.depot, candidate.vehicle, stops, proving=True)) < least:
                    least, best = cost, stops
        candidate.cost, candidate.stops, candidate.days = least if best else inf, best, []


def _next_trips(left: tuple[Trip, ...]) -> Iterator[tuple[float, tuple[int, ...], tuple[Trip, ...]]]:
    """Each order of stops that can come next: what it adds to the bound, and the trips that are then left."""
    for i, trip in enumerate(left[:-1] or left):
        if i == 0 or trip is not left[i - 1]:
            yield from ((cost - trip.least_cost, stops, left[:i] + left[i + 1 :]) for cost, stops in trip.orders)


def _least_to_visit(arrays: ProblemArrays, trips: Sequence[Trip]) -> list[float]:
    """By set of customers: what it costs at least to visit or to skip them all."""
    count = len(arrays.customers)
    sets, cheapest, least = np.arange(1 << count), np.full(1 << count, inf), np.zeros(1 << count)
    cheapest[1 << np.arange(count)] = arrays.skip_penalty[arrays.customers]
    for trip in trips:
        cheapest[trip.customers] = min(cheapest[trip.customers], trip.least_cost)
    sets, cheapest = sets[cheapest < inf], cheapest[cheapest < inf]
    for wanted in range(1, len(least)):
        least[wanted] = (cheapest + least[wanted & ~sets]).min(where=sets & wanted & -wanted > 0, initial=inf)
    return list(least.tolist())


def _lenient_limits(arrays: ProblemArrays) -> Limits:
    return Limits(*map(lenient, arrays.loose))
