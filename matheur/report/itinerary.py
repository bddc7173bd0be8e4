"""All that a driver does on a route, in order: stops, reloads and breaks."""

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from math import inf
from typing import Literal, NamedTuple

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import NOISE, Schedule, schedule_of
from matheur.core.routes import loads_on, times_of, tours_of, with_reloads
from matheur.core.tours import Tour, trips_in
from matheur.inputs.errors import figure
from matheur.problem import Break, Customer, Problem, VehicleType
from matheur.report.units import Figures
from matheur.solution import Route, Stop

_UNNOTICED = 0.005  # of a unit of time: more than the check forgives, and less than any report shows


class Reload(NamedTuple):
    """Its fields mean what those of a `Stop` mean."""

    trip: int  # that it loads for
    arrival: float
    wait: float
    start: float
    departure: float
    load: float
    loads: dict[str, float] | None
    distance: float


class Rest(NamedTuple):
    """A break that is taken."""

    start: float
    departure: float
    relation: Literal["after the stop at", "on the way to", "after arriving at"]
    place: str
    due: Break


Step = Stop | Reload | Rest


def trips_of(route: Route) -> list[list[Stop]]:
    return [list(stops) for _, stops in groupby(route.stops, lambda stop: stop.trip)] or [[]]


def latest_start(customer: Customer) -> float:
    """Of a customer with one window at most."""
    latest = inf if customer.latest is None else customer.latest
    return latest if customer.finish_by is None else min(latest, customer.finish_by - customer.service)


def lateness(customer: Customer, start: float) -> float:
    """Of a service that starts then; negative if it is early. Between two windows, it is late for the first."""
    if customer.windows:
        opens, closes = next((w for w in reversed(customer.windows) if w[0] <= start + _UNNOTICED), customer.windows[0])
    else:
        opens, closes = customer.earliest or 0, latest_start(customer)
    off = start - closes if start > closes else min(0, start - opens)
    return off if abs(off) > _UNNOTICED else 0


def overtime(vehicle: VehicleType, route: Route) -> float:
    over = 0 if vehicle.max_duration is None else duration_of(route) - vehicle.max_duration
    return over if over > _UNNOTICED else 0


def duration_of(route: Route) -> float:
    return (route.arrival or 0) - route.departure


class Itineraries:
    """Of routes whose details are worked out, as `detailed` returns them."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.figures = problem, Figures(problem)
        self.vehicles = {vehicle.id: vehicle for vehicle in problem.vehicle_types}
        self.recipients = {c.source: c for c in problem.customers if c.source is not None}  # by their sources
        self._known_steps: dict[int, tuple[Route, list[Step]]] = {}  # holding the route keeps its id its own

    @cached_property
    def arrays(self) -> ProblemArrays:
        return ProblemArrays(self.problem)

    def path(self, route: Route) -> list[str]:
        """The ids of all places on the route, from its depot to its end, with the depot again at each reload."""
        vehicle = self.vehicles[route.vehicle_type]
        calls = with_reloads(route, [stop.customer for stop in route.stops], [route.depot] * len(route.reloads))
        return [route.depot, *calls, *[vehicle.end or route.depot] * vehicle.returns]

    def steps(self, route: Route) -> list[Step]:
        if not route.stops or (not route.reloads and all(start is None for start in route.breaks)):
            return list(route.stops)
        if id(route) not in self._known_steps:
            self._known_steps[id(route)] = route, self._timed_steps(route)
        return self._known_steps[id(route)][1]

    def loadings(self, route: Route) -> list[Route | Reload]:
        """By trip: what has the `departure`, `load` and `loads` with which it leaves."""
        return [route, *(step for step in self.steps(route) if isinstance(step, Reload))]

    def in_short(self, route: Route, *, quantities: bool = False) -> Iterator[str]:
        """A few words for each step."""
        for step in self.steps(route):
            if not isinstance(step, Stop):
                what = "reload" if isinstance(step, Reload) else "break"
                yield f"[{what} {self.figures.moment(step.start)}]"
            elif step.customer in self.recipients:
                yield f"{step.customer}(for {self.recipients[step.customer].id})"
            elif quantities:
                amount = sum(step.delivered.values()) if isinstance(step.delivered, dict) else step.delivered
                yield f"{step.customer}({figure(round(amount, 2))})"
            else:
                yield step.customer

    def _timed_steps(self, route: Route) -> list[Step]:
        [tour] = tours_of(self.arrays, [route])
        schedule = schedule_of(self.arrays, tour, times_of(route))
        steps = with_reloads(route, list[Step](route.stops), self._reloads(tour, schedule))
        for leg, rest in reversed(list(self._rests(route, schedule))):
            steps.insert(leg, rest)
        return steps

    def _reloads(self, tour: Tour, schedule: Schedule) -> Iterator[Reload]:
        loads, sizes = loads_on(self.arrays, tour)
        for number, trip in enumerate(trips_in(tour.depot, tour.stops)[1:], 2):
            back, out = trip.start - 1, trip.start  # the legs to the depot and from it
            times = schedule.arrivals[back], round(schedule.waits[back], 9), schedule.starts[back]
            yield Reload(number, *times, schedule.departures[out], loads[out], sizes[out], schedule.distances[back])

    def _rests(self, route: Route, schedule: Schedule) -> Iterator[tuple[int, Rest]]:
        """Each with the leg on which it is taken."""
        path, stated = self.path(route), zip(route.breaks, self.vehicles[route.vehicle_type].breaks, strict=False)
        for start, due in ((start, due) for start, due in stated if start is not None):
            end = start + due.duration
            leg = int((schedule.starts[: len(path) - 2] < (start + end) / 2).sum())
            if start >= schedule.arrivals[leg] - NOISE:
                yield leg, Rest(start, end, "after arriving at", path[leg + 1], due)
            elif start <= schedule.departures[leg] + NOISE:
                yield leg, Rest(start, end, "after the stop at", path[leg], due)
            else:
                yield leg, Rest(start, end, "on the way to", path[leg + 1], due)
