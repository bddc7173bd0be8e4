"""From the bare orders of customers in a published plan to routes, with depots, vehicles, quantities and times."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Tables, loosened
from matheur.core.evaluation import cost_of, routes_of
from matheur.core.tours import Tour
from matheur.formats.stated_cost import notes_on
from matheur.inputs.errors import InputError
from matheur.problem import Problem
from matheur.solution import Result


class Order(NamedTuple):
    stops: tuple[int, ...]
    vehicle: int | None = None  # if the file tells


class Plan(NamedTuple):
    result: Result
    notes: list[str]  # what a person should know about how the file was read


def node_numbers(problem: Problem) -> list[int]:
    """Of each place: its id if all are numbers, as in published files, and otherwise its position from 1."""
    ids = [place.id for place in problem.places]
    numbers = [int(name) for name in ids if name.isdecimal() and len(name) < 19]
    return numbers if len(set(numbers)) == len(ids) else list(range(1, len(ids) + 1))


def plan_of(problem: Problem, orders: list[Order], stated_cost: str | None) -> Plan:
    tables, notes = Tables(problem), list[str]()
    tours = _tours_for(tables, orders, notes)
    result = Result(routes=routes_of(tables, tours), problem=problem)
    return Plan(result, notes + notes_on(stated_cost, result, tables, tours))


def _tours_for(tables: Tables, orders: list[Order], notes: list[str]) -> list[Tour]:
    """What the file leaves open is settled in the plan's favour."""
    visits = Counter(stop for order in orders for stop in order.stops)
    is_split = tables.problem.split != "none" and max(visits.values(), default=0) > 1
    choices = [_bases_for(tables, order) for order in orders]
    if any(len(bases) > 1 for bases in choices):
        if tables.limited_supply or (is_split and len(tables.vehicles) > 1 and orders[0].vehicle is None):
            raise InputError("does not say which depot and vehicle each route has; give the plan as JSON")
        notes.append("the file does not say which depot and vehicle each route has, so the cheapest that fit were used")
        bases = _cheapest_bases(tables, orders, choices, is_split)
    else:
        bases = [base for (base,) in choices]
    tours = [
        Tour(*base, order.stops, tables.demand[list(order.stops)]) for base, order in zip(bases, orders, strict=True)
    ]
    return _with_shares(tables, tours) if is_split else tours


def _bases_for(tables: Tables, order: Order) -> list[tuple[int, int]]:
    return [
        (depot, vehicle)
        for vehicle in (tables.vehicles if order.vehicle is None else [order.vehicle])
        for depot in tables.depots
        if tables.home[vehicle] in (-1, depot)
    ]


def _cheapest_bases(
    tables: Tables, orders: list[Order], choices: list[list[tuple[int, int]]], is_split: bool
) -> list[tuple[int, int]]:
    """A route that fits nowhere gets the largest vehicle, for `check` to judge."""
    costs = np.full((len(orders), len(tables.vehicles)), np.inf)
    depots = np.full(costs.shape, -1)
    for i, (order, bases) in enumerate(zip(orders, choices, strict=True)):
        load = 0 if is_split else tables.size[list(order.stops)].sum()
        for depot, vehicle in bases:
            fits = load <= loosened(tables.capacity[vehicle])
            cost = cost_of(tables, depot, vehicle, order.stops) if fits else np.inf
            if cost < costs[i, vehicle] or depots[i, vehicle] < 0:
                costs[i, vehicle], depots[i, vehicle] = cost, depot
    largest = int(tables.capacity.argmax())
    matched = _matched_vehicles(costs, tables.count)
    vehicles = [matched.get(i, largest) if order.vehicle is None else order.vehicle for i, order in enumerate(orders)]
    return [(int(depots[i, vehicle]), vehicle) for i, vehicle in enumerate(vehicles)]


def _matched_vehicles(costs: np.ndarray, counts: np.ndarray) -> dict[int, int]:
    """The vehicle type of as many routes as can have one, at the least cost."""
    from scipy.optimize import linear_sum_assignment

    fits = np.isfinite(costs)
    vehicles = np.repeat(np.arange(len(counts)), np.minimum(counts, fits.sum(axis=0)).astype(int))
    prices = np.where(fits, costs, 1 + 2 * costs[fits].sum())
    pairs = zip(*linear_sum_assignment(prices[:, vehicles]), strict=True)
    return {route: int(vehicles[column]) for route, column in pairs if fits[route, vehicles[column]]}


def _with_shares(tables: Tables, tours: list[Tour]) -> list[Tour]:
    """Divides the demands by a maximum flow. What finds no room goes on the first visit, for `check` to judge."""
    import networkx as nx

    if tables.products or tables.problem.split != "any" or tables.limited_supply:
        raise InputError("does not say what each visit delivers; give the plan as JSON")
    graph = nx.DiGraph()
    for i, tour in enumerate(tours):
        graph.add_edge("fleet", f"route {i}", capacity=min(tables.capacity[tour.vehicle], tables.size.sum()))
        for stop in tour.stops:
            graph.add_edge(f"route {i}", stop)
            graph.add_edge(stop, "demand", capacity=tables.size[stop])
    # The default algorithm can fail on capacities with fractions.
    _, flow = nx.maximum_flow(graph, "fleet", "demand", flow_func=nx.flow.edmonds_karp)
    left = {stop: max(0, tables.size[stop] - flow[stop]["demand"]) for stop in graph.predecessors("demand")}
    return [
        tour._replace(amounts=np.array([[flow[f"route {i}"][stop] + left.pop(stop, 0)] for stop in tour.stops], float))
        for i, tour in enumerate(tours)
    ]
