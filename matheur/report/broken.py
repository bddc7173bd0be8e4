"""A plan that breaks rules, made ready to be drawn with its faults."""

from collections import defaultdict
from math import fsum, inf

import numpy as np

from matheur.check import Violation, Wording, audited
from matheur.core.arrays import ProblemArrays
from matheur.core.routes import route_of, times_of, tours_of
from matheur.core.tours import Tour
from matheur.inputs.errors import counted
from matheur.problem import Problem
from matheur.report.itinerary import trips_of
from matheur.report.units import Figures
from matheur.solution import Result, Route


def can_be_drawn(problem: Problem, plan: Result) -> bool:
    """Whether it names only what the problem has, and reloads once between each two trips."""
    depots, vehicles, customers = (
        {record.id for record in records} for records in (problem.depots, problem.vehicle_types, problem.customers)
    )
    return all(
        route.depot in depots
        and route.vehicle_type in vehicles
        and customers.issuperset(stop.customer for stop in route.stops)
        and len(route.reloads) == len(trips_of(route)) - 1
        for route in plan.routes
    )


class Faults:
    """A plan's violations, by what to mark them on. It is empty for a valid plan."""

    def __init__(self, routes: list[Route], violations: list[Violation]) -> None:
        self.listed: list[tuple[str, list[int]]] = []  # each sentence, with the routes that it concerns
        self.by_route: defaultdict[int, list[Violation]] = defaultdict(list)
        self.by_place: defaultdict[str, list[Violation]] = defaultdict(list)
        self.closed_roads = [(fault.route, fault.origin, fault.place) for fault in violations if fault.origin]
        by_vehicle, by_place = _routes_by_name(routes if violations else [])
        for fault in violations:
            numbers = [fault.route] if fault.route else by_vehicle.get(fault.vehicle) or by_place.get(fault.place, [])
            self.listed.append((fault.sentence, numbers))
            for number in numbers:
                self.by_route[number].append(fault)
            if fault.place is not None:
                self.by_place[fault.place].append(fault)

    def __bool__(self) -> bool:
        return bool(self.listed)

    @property
    def headline(self) -> str:
        return f"This plan is broken: it has {counted(len(self.listed), 'fault')}."

    def on_stop(self, number: int, customer: str) -> list[str]:
        return [fault.sentence for fault in self.by_place.get(customer, ()) if fault.route in (None, number)]

    def is_cut_off(self, number: int) -> bool:
        """Whether the route takes a closed road, so that it has no distance and no cost."""
        return any(fault.origin for fault in self.by_route.get(number, ()))


class BrokenPlan:
    """Its `result` has the details that `detailed` gives a valid one. It claims nothing, and is only for drawing."""

    def __init__(self, problem: Problem, plan: Result, partial: bool) -> None:
        figures = Figures(problem)
        words = Wording(figures.moment, figures.duration, figures.distance)
        checked_cost, violations = audited(problem, Result(routes=plan.routes), partial, words)
        arrays, visited = ProblemArrays(problem), {stop.customer for route in plan.routes for stop in route.stops}
        routes = [route_of(arrays, _tour_of(arrays, route), times_of(route)) for route in plan.routes]
        unserved = {c.id: c.skip_penalty or 0 for c in problem.customers if c.id not in visited}
        # Of the routes as they are drawn: the check may time a misplaced break otherwise.
        cost = fsum([*(route.cost or 0 for route in routes), *unserved.values()]) if checked_cost < inf else None
        self.problem, self.faults = problem, Faults(routes, violations)
        self.result = Result(routes=routes, status="unknown", cost=cost, unserved=list(unserved))


def _tour_of(arrays: ProblemArrays, route: Route) -> Tour:
    """An empty route is kept, so that the numbers are those in the faults."""
    if route.stops:
        return tours_of(arrays, [route])[0]
    depot, vehicle = arrays.ids.index(route.depot), arrays.vehicle_ids.index(route.vehicle_type)
    return Tour(depot, vehicle, (), np.zeros((0, arrays.demand.shape[1])))


def _routes_by_name(routes: list[Route]) -> tuple[dict[str | None, list[int]], dict[str | None, list[int]]]:
    """Their numbers by vehicle type, and by place."""
    by_vehicle: defaultdict[str | None, list[int]] = defaultdict(list)
    by_place: defaultdict[str | None, list[int]] = defaultdict(list)
    for number, route in enumerate(routes, 1):
        by_vehicle[route.vehicle_type].append(number)
        for name in {route.depot, *(stop.customer for stop in route.stops)}:
            by_place[name].append(number)
    return by_vehicle, by_place
