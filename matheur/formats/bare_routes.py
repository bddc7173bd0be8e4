"""From the bare orders of customers in a published plan to routes, with depots, vehicles, quantities and times."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of, has_room, has_room_for_some
from matheur.core.routes import routes_of
from matheur.core.tours import Tour, trips_in
from matheur.formats.stated_cost import notes_on
from matheur.inputs.errors import InputError
from matheur.problem import Problem
from matheur.solution import Result


class BareRoute(NamedTuple):
    stops: tuple[int, ...]
    vehicle: int | None = None  # if the file tells
    depot: int | None = None  # if it reloads, which is a stop there


class ImportedPlan(NamedTuple):
    result: Result
    notes: list[str]  # what a person should know about how the file was read


def node_numbers(problem: Problem) -> list[int]:
    """Of each place: its id if all are numbers, as in published files, and otherwise its position from 1."""
    ids = [place.id for place in problem.places]
    numbers = [int(name) for name in ids if name.isdecimal() and len(name) < 19]
    return numbers if len(set(numbers)) == len(ids) else list(range(1, len(ids) + 1))


def plan_of(problem: Problem, routes: list[BareRoute], stated_cost: str | None) -> ImportedPlan:
    arrays, notes = ProblemArrays(problem), list[str]()
    tours = _tours_for(arrays, routes, notes)
    result = Result(routes=routes_of(arrays, tours), problem=problem)
    return ImportedPlan(result, notes + notes_on(stated_cost, result, arrays, tours))


def _tours_for(arrays: ProblemArrays, routes: list[BareRoute], notes: list[str]) -> list[Tour]:
    """What the file leaves open is settled in the plan's favour."""
    visits = Counter(stop for route in routes for stop in route.stops if stop != route.depot)
    is_split = arrays.problem.split != "none" and max(visits.values(), default=0) > 1
    choices = [_bases_for(arrays, route) for route in routes]
    if any(len(bases) > 1 for bases in choices):
        if arrays.limited_supply or (is_split and len(arrays.vehicles) > 1 and routes[0].vehicle is None):
            raise InputError("does not say which depot and vehicle each route has; give the plan as JSON")
        notes.append("the file does not say which depot and vehicle each route has, so the cheapest that fit were used")
        bases = _cheapest_bases(arrays, routes, choices, is_split)
    else:
        bases = [base for (base,) in choices]
    tours = [
        Tour(*base, route.stops, arrays.demand[list(route.stops)]) for base, route in zip(bases, routes, strict=True)
    ]
    return _with_shares(arrays, tours) if is_split else tours


def _bases_for(arrays: ProblemArrays, route: BareRoute) -> list[tuple[int, int]]:
    return [
        (depot, vehicle)
        for vehicle in (arrays.vehicles if route.vehicle is None else [route.vehicle])
        for depot in (arrays.depots if route.depot is None else [route.depot])
        if arrays.home[vehicle] in (-1, depot)
    ]


def _cheapest_bases(
    arrays: ProblemArrays, routes: list[BareRoute], choices: list[list[tuple[int, int]]], is_split: bool
) -> list[tuple[int, int]]:
    """A route that fits nowhere gets the largest vehicle, for `check` to judge."""
    costs = np.full((len(routes), len(arrays.vehicles)), np.inf)
    depots = np.full(costs.shape, -1)
    for i, (route, bases) in enumerate(zip(routes, choices, strict=True)):
        fits = (has_room_for_some if is_split else has_room)(arrays, route.stops)
        for depot, vehicle in bases:
            cost = cost_of(arrays, depot, vehicle, route.stops) if fits[vehicle] else np.inf
            if cost < costs[i, vehicle] or depots[i, vehicle] < 0:
                costs[i, vehicle], depots[i, vehicle] = cost, depot
    matched = _matched_vehicles(costs, arrays.count)
    vehicles = [
        matched.get(i, largest) for i, largest in enumerate(np.where(depots < 0, -1, arrays.capacity).argmax(1))
    ]
    return [(int(depots[i, vehicle]), int(vehicle)) for i, vehicle in enumerate(vehicles)]


def _matched_vehicles(costs: np.ndarray, counts: np.ndarray) -> dict[int, int]:
    """The vehicle type of as many routes as can have one, at the least cost."""
    from scipy.optimize import linear_sum_assignment

    fits = np.isfinite(costs)
    vehicles = np.repeat(np.arange(len(counts)), np.minimum(counts, fits.sum(axis=0)).astype(int))
    prices = np.where(fits, costs, 1 + 2 * costs[fits].sum())
    pairs = zip(*linear_sum_assignment(prices[:, vehicles]), strict=True)
    return {route: int(vehicles[column]) for route, column in pairs if fits[route, vehicles[column]]}


def _with_shares(arrays: ProblemArrays, tours: list[Tour]) -> list[Tour]:
    """Divides the demands by a maximum flow. What finds no room goes on the first visit, for `check` to judge."""
    import networkx as nx

    if arrays.products or arrays.problem.split != "any" or arrays.limited_supply or not arrays.loads.is_plain:
        raise InputError("does not say what each visit delivers; give the plan as JSON")
    graph = nx.DiGraph()
    trips = [(i, trip) for i, tour in enumerate(tours) for trip in trips_in(tour.depot, tour.stops)]
    for number, (i, trip) in enumerate(trips):
        room = min(arrays.capacity[tours[i].vehicle], arrays.quantity.sum())
        graph.add_edge("fleet", f"trip {number}", capacity=room)
        for stop in tours[i].stops[trip]:
            graph.add_edge(f"trip {number}", stop)
            graph.add_edge(stop, "demand", capacity=arrays.quantity[stop])
    # The default algorithm can fail on capacities with fractions.
    _, flow = nx.maximum_flow(graph, "fleet", "demand", flow_func=nx.flow.edmonds_karp)
    left = {stop: max(0, arrays.quantity[stop] - flow[stop]["demand"]) for stop in graph.predecessors("demand")}
    shared = [tour._replace(amounts=np.zeros_like(tour.amounts)) for tour in tours]
    for number, (i, trip) in enumerate(trips):
        shared[i].amounts[trip, 0] = [flow[f"trip {number}"][stop] + left.pop(stop, 0) for stop in tours[i].stops[trip]]
    return shared
