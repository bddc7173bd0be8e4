"""From a giant tour to a locally optimal plan, with depots and vehicles left implicit."""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.run import Run
from matheur.core.tours import Tour
from matheur.heuristics.toolkit import implicit_moves
from matheur.heuristics.toolkit.dense_problem import STRICT, Ground
from matheur.heuristics.toolkit.implicit_plan import (
    Routes,
    closed_length,
    excess,
    joined,
    price,
    rewrite,
    single,
    stretch,
)
from matheur.heuristics.toolkit.prins_split import MOST_OVERLOAD
from matheur.kernels.compiler import entry, inlined
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import below
from matheur.kernels.structs import rows


class Individual(NamedTuple):
    tour: np.ndarray
    cost: float  # with penalties
    true_cost: float  # infinite if no vehicle can drive one of its routes
    overload: float
    overlength: float
    route_costs: np.ndarray  # by place, to recognise its routes in a child
    following: np.ndarray  # by place; NONE at the end of a route


class Educator:
    def __init__(self, ground: Ground, run: Run, random: np.random.Generator, neighbours: int, rotations: bool) -> None:
        places, count = len(ground.distances), len(ground.customers)
        totals = ["length", "length_back", "load_before", "load_after", "service_before", "service_after", "route_cost"]
        self.ground, self.run = ground, run
        self.routes = Routes(
            network=ground.network,
            through_depot=ground.through_depot,
            stops=np.zeros((count + 1, count), np.int32),
            routes=rows(count + 1, cost=float, size=int, changed=int, vehicle=int, listed=bool),
            customers=rows(places, **dict.fromkeys(totals, float), route=int, position=int, tried=int, following=int),
            detours=np.full((places, places), inf),
            tour=np.zeros(count, np.int64),
            labels=rows(count + 1, cost=float, end=int),
            removal_costs=np.zeros(implicit_moves.LONGEST_SHIFT + 1),
            neighbour_count=min(neighbours + 1, ground.network.neighbour_count),
            random_state=int(random.integers(2**63)),
            noise=1e-7 * ground.arc_cost,
            rotations=rotations,
        )
        self.set_penalties(STRICT, STRICT)

    def set_penalties(self, load: float, length: float) -> None:
        """Relative to the usual ones."""
        self.routes.load_penalty = load * self.ground.penalties["load"]
        self.routes.length_penalty = length * self.ground.penalties["distance"]

    def split(self, tour: np.ndarray, parent: Individual | None = None) -> None:
        """Routes that the parent has too are not tried against each other again."""
        self.routes.tour[:] = tour
        self.routes.customers["route_cost"] = -1 if parent is None else parent.route_costs
        _split(self.routes)

    def improve(self, kinds: int = implicit_moves.ALL_MOVES, anew: bool = False) -> None:
        """`anew` after a change of the penalties, the rotations or the kinds of moves."""
        self.routes.moves = kinds
        if anew:
            _reprice(self.routes, False)
        while self.run.seconds_left > 0 and implicit_moves.improve(self.routes):
            pass

    def individual(self) -> Individual:
        totals, customers = _sum_up(self.routes), self.routes.customers
        return Individual(
            self.routes.tour.copy(), *totals, customers["route_cost"].copy(), customers["following"].copy()
        )

    def repaired(self) -> Individual:
        """Under ever higher penalties, until it keeps the limits. Set the penalties again before the next split."""
        for factor in 10, 10, STRICT:
            if not (individual := self.individual()).overload + individual.overlength:
                return individual
            self.routes.load_penalty *= factor
            self.routes.length_penalty *= factor
            _reprice(self.routes, True)
            self.improve()
        return self.individual()

    def tours(self) -> list[Tour]:
        """Of the last individual."""
        tables, distances, tours = self.ground.tables, self.ground.distances, []
        for stops, (size, vehicle) in zip(
            self.routes.stops, self.routes.routes[["size", "vehicle"]][: self.routes.route_end].tolist(), strict=False
        ):
            if size:
                depot = int((distances[stops[size - 1], tables.depots] + distances[tables.depots, stops[0]]).argmin())
                tours.append(Tour(depot, vehicle, tuple(stops[:size].tolist()), tables.demand[stops[:size]]))
        return tours


@entry
def _split(routes: Routes) -> None:
    """Bellman's recursion, in which a route grows by one customer at a time."""
    labels, count, heaviest = routes.labels, len(routes.tour), 0.0
    for kind in range(len(routes.network.vehicles)):
        heaviest = max(heaviest, MOST_OVERLOAD * routes.network.vehicles[kind].max_load)
    labels[count].cost = 0.0
    for start in range(count - 1, -1, -1):
        sequence, labels[start].cost = single(routes, routes.tour[start]), inf
        for end in range(start + 1, count + 1):
            cost = price(routes, sequence) + labels[end].cost
            if cost < labels[start].cost:
                labels[start].cost, labels[start].end = cost, end
            if end == count or sequence[2] > heaviest:
                break
            sequence = joined(routes, sequence, single(routes, routes.tour[end]))
    for route in range(routes.route_end):
        routes.routes[route].size, routes.routes[route].cost = 0, 0.0
    routes.route_end = routes.clock = start = 0
    while start < count:
        record = routes.routes[routes.route_end]
        rewrite(routes, routes.route_end, start, labels[start].end)
        inherited = True
        for position in range(start, labels[start].end):
            customer = routes.customers[routes.tour[position]]
            customer.tried, inherited = 0, inherited and abs(customer.route_cost - record.cost) < routes.noise
        record.changed, start = 0 if inherited else record.changed, labels[start].end


@entry
def _reprice(routes: Routes, only_fined: bool) -> None:
    for route in range(routes.route_end):
        record = routes.routes[route]
        if only_fined and price(routes, stretch(routes, route, 0, record.size, False)) == record.cost:
            continue
        for position in range(routes.routes[route].size):
            routes.tour[position] = routes.stops[route, position]
        rewrite(routes, route, 0, routes.routes[route].size)


@entry
def _sum_up(routes: Routes) -> tuple[float, float, float, float]:
    """Also writes the giant tour, in which each route is followed by the nearest that is left."""
    cost = true_cost = overload = overlength = 0.0
    for route in range(routes.route_end):
        routes.routes[route].listed = routes.routes[route].size == 0
    written, here = 0, int(routes.network.depots + below(routes, len(routes.tour)))
    while written < len(routes.tour):
        route = _nearest_route(routes, here)
        record = routes.routes[route]
        for position in range(record.size):
            customer = routes.tour[written + position] = routes.stops[route, position]
            routes.customers[customer].route_cost = record.cost
            routes.customers[customer].following = (
                routes.stops[route, position + 1] if position + 1 < record.size else NONE
            )
        sound_cost, too_heavy, too_long = _choose_vehicle(routes, route)
        cost, true_cost = cost + record.cost, true_cost + sound_cost
        overload, overlength = overload + too_heavy, overlength + too_long
        record.listed, written, here = True, written + record.size, int(routes.stops[route, record.size // 2])
    return cost, true_cost, overload, overlength


@inlined
def _nearest_route(routes: Routes, here: int) -> int:
    nearest, least = 0, inf
    for route in range(routes.route_end):
        if not routes.routes[route].listed:
            apart = routes.network.distances[here, routes.stops[route, routes.routes[route].size // 2]]
            if apart < least:
                nearest, least = route, apart
    return nearest


@inlined
def _choose_vehicle(routes: Routes, route: int) -> tuple[float, float, float]:
    """The cost with the cheapest vehicle that keeps the limits, and the excesses that the route is fined for."""
    record = routes.routes[route]
    sequence = stretch(routes, route, 0, record.size, False)
    length, least, least_fined, overload, overlength = closed_length(routes, sequence), inf, inf, 0.0, 0.0
    record.vehicle = 0
    for kind in range(len(routes.network.vehicles)):
        cost = routes.network.vehicles[kind].fixed_cost + routes.network.vehicles[kind].distance_cost * length
        too_heavy, too_long = excess(routes, kind, sequence[2], sequence[3], length)
        fined = cost + routes.load_penalty * too_heavy + routes.length_penalty * too_long
        if fined < least_fined:
            least_fined, overload, overlength = fined, too_heavy, too_long
        if too_heavy + too_long == 0 and cost < least:
            least, record.vehicle = cost, kind
    return least, overload, overlength
