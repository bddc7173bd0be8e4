"""From a giant tour to a locally optimal plan, with depots and vehicles left implicit."""

from math import inf
from typing import NamedTuple

import numpy as np

from matheur.core.run import Run
from matheur.core.tours import Tour
from matheur.heuristics.toolkit import implicit_moves
from matheur.heuristics.toolkit.dense_problem import STRICT, DenseProblem
from matheur.heuristics.toolkit.implicit_plan import (
    ImplicitPlan,
    closed_length,
    excess,
    joined,
    rewrite,
    sequence_cost,
    single,
    stretch,
)
from matheur.heuristics.toolkit.prins_split import MOST_OVERLOAD
from matheur.kernels.compiler import entry, inlined
from matheur.kernels.problem import NONE
from matheur.kernels.random_numbers import randrange
from matheur.kernels.segments import SUM_FIELDS
from matheur.kernels.structs import rows
from matheur.kernels.vehicles import driving_cost


class Individual(NamedTuple):
    tour: np.ndarray
    cost: float  # with penalties
    true_cost: float  # infinite if no vehicle can drive one of its routes
    excess_load: float
    excess_length: float
    route_costs: np.ndarray  # by place, to recognise its routes in a child
    following: np.ndarray  # by place; NONE at the end of a route


class Educator:
    def __init__(
        self, dense: DenseProblem, run: Run, random: np.random.Generator, neighbours: int, rotations: bool
    ) -> None:
        places, count = len(dense.distances), len(dense.customers)
        totals = [*SUM_FIELDS, "length_back", "load_before", "service_before", "route_cost"]
        self.dense, self.run = dense, run
        self.plan = ImplicitPlan(
            problem=dense.kernel_problem,
            through_depot=dense.through_depot,
            stops=np.zeros((count + 1, count), np.int32),
            routes=rows(count + 1, cost=float, size=int, changed=int, vehicle=int, in_tour=bool),
            customers=rows(places, **dict.fromkeys(totals, float), route=int, position=int, tried=int, following=int),
            detours=np.full((places, places), inf),
            tour=np.zeros(count, np.int64),
            labels=rows(count + 1, cost=float, end=int),
            removal_costs=np.zeros(implicit_moves.LONGEST_SHIFT + 1),
            neighbour_count=min(neighbours + 1, dense.kernel_problem.neighbour_count),
            random_state=int(random.integers(2**63)),
            tolerance=1e-7 * dense.arc_cost,
            rotations=rotations,
        )
        self.set_penalties(STRICT, STRICT)

    def set_penalties(self, load: float, length: float) -> None:
        """Relative to the usual ones."""
        self.plan.load_penalty = load * self.dense.penalties["load"]
        self.plan.length_penalty = length * self.dense.penalties["length"]

    def split(self, tour: np.ndarray, parent: Individual | None = None, ends: list[int] | None = None) -> None:
        """Routes that the parent has too are not tried against each other again. `ends` are cuts found elsewhere."""
        self.plan.tour[:] = tour
        self.plan.customers["route_cost"] = -1 if parent is None else parent.route_costs
        if ends:
            self.plan.labels["end"][[0, *ends[:-1]]] = ends
        _split(self.plan, bool(ends))

    def improve(self, kinds: int = implicit_moves.ALL_MOVES, anew: bool = False) -> None:
        """`anew` after a change of the penalties, the rotations or the kinds of moves."""
        self.plan.moves = kinds
        if anew:
            _update_costs(self.plan, False)
        while self.run.seconds_left > 0 and implicit_moves.improve(self.plan):
            pass

    def individual(self) -> Individual:
        totals, customers = _sum_up(self.plan), self.plan.customers
        return Individual(self.plan.tour.copy(), *totals, customers["route_cost"].copy(), customers["following"].copy())

    def repaired(self) -> Individual:
        """Under ever higher penalties, until it keeps the limits. Set the penalties again before the next split."""
        for factor in 10, 10, STRICT:
            if not (individual := self.individual()).excess_load + individual.excess_length:
                return individual
            self.plan.load_penalty *= factor
            self.plan.length_penalty *= factor
            _update_costs(self.plan, True)
            self.improve()
        return self.individual()

    def tours(self) -> list[Tour]:
        """Of the last individual."""
        arrays, distances, tours = self.dense.arrays, self.dense.distances, []
        for stops, (size, vehicle) in zip(
            self.plan.stops, self.plan.routes[["size", "vehicle"]][: self.plan.route_end].tolist(), strict=False
        ):
            if size:
                depot = int((distances[stops[size - 1], arrays.depots] + distances[arrays.depots, stops[0]]).argmin())
                tours.append(Tour(depot, vehicle, tuple(stops[:size].tolist()), arrays.demand[stops[:size]]))
        return tours


@entry
def _split(plan: ImplicitPlan, is_cut: bool) -> None:
    """Bellman's recursion, in which a route grows by one customer at a time."""
    labels, count, heaviest = plan.labels, len(plan.tour), 0.0
    for kind in range(len(plan.problem.vehicles)):
        heaviest = max(heaviest, MOST_OVERLOAD * plan.problem.vehicles[kind].max_load)
    labels[count].cost = 0.0
    for start in range(-1 if is_cut else count - 1, -1, -1):
        sequence, labels[start].cost = single(plan, plan.tour[start]), inf
        for end in range(start + 1, count + 1):
            cost = sequence_cost(plan, sequence) + labels[end].cost
            if cost < labels[start].cost:
                labels[start].cost, labels[start].end = cost, end
            if end == count or sequence.sums.load > heaviest:
                break
            sequence = joined(plan, sequence, single(plan, plan.tour[end]))
    for route in range(plan.route_end):
        plan.routes[route].size, plan.routes[route].cost = 0, 0.0
    plan.route_end = plan.clock = start = 0
    while start < count:
        record = plan.routes[plan.route_end]
        rewrite(plan, plan.route_end, start, labels[start].end)
        inherited = True
        for position in range(start, labels[start].end):
            customer = plan.customers[plan.tour[position]]
            customer.tried, inherited = 0, inherited and abs(customer.route_cost - record.cost) < plan.tolerance
        record.changed, start = 0 if inherited else record.changed, labels[start].end


@entry
def _update_costs(plan: ImplicitPlan, only_penalised: bool) -> None:
    for route in range(plan.route_end):
        record = plan.routes[route]
        if only_penalised and sequence_cost(plan, stretch(plan, route, 0, record.size, False)) == record.cost:
            continue
        for position in range(plan.routes[route].size):
            plan.tour[position] = plan.stops[route, position]
        rewrite(plan, route, 0, plan.routes[route].size)


@entry
def _sum_up(plan: ImplicitPlan) -> tuple[float, float, float, float]:
    """Also writes the giant tour, in which each route is followed by the nearest that is left."""
    cost = true_cost = excess_load = excess_length = 0.0
    for route in range(plan.route_end):
        plan.routes[route].in_tour = plan.routes[route].size == 0
    written, here = 0, int(plan.problem.depots + randrange(plan, len(plan.tour)))
    while written < len(plan.tour):
        route = _nearest_route(plan, here)
        record = plan.routes[route]
        for position in range(record.size):
            customer = plan.tour[written + position] = plan.stops[route, position]
            plan.customers[customer].route_cost = record.cost
            plan.customers[customer].following = plan.stops[route, position + 1] if position + 1 < record.size else NONE
        feasible_cost, too_heavy, too_long = _choose_vehicle(plan, route)
        cost, true_cost = cost + record.cost, true_cost + feasible_cost
        excess_load, excess_length = excess_load + too_heavy, excess_length + too_long
        record.in_tour, written, here = True, written + record.size, int(plan.stops[route, record.size // 2])
    return cost, true_cost, excess_load, excess_length


@inlined
def _nearest_route(plan: ImplicitPlan, here: int) -> int:
    nearest, least = 0, inf
    for route in range(plan.route_end):
        if not plan.routes[route].in_tour:
            apart = plan.problem.distances[here, plan.stops[route, plan.routes[route].size // 2]]
            if apart < least:
                nearest, least = route, apart
    return nearest


@inlined
def _choose_vehicle(plan: ImplicitPlan, route: int) -> tuple[float, float, float]:
    """The cost with the cheapest vehicle that keeps the limits, and the excesses that the route is penalised for."""
    record = plan.routes[route]
    sequence = stretch(plan, route, 0, record.size, False)
    length, least, least_penalised, excess_load, excess_length = closed_length(plan, sequence), inf, inf, 0.0, 0.0
    record.vehicle = 0
    for kind in range(len(plan.problem.vehicles)):
        cost = driving_cost(plan.problem.vehicles[kind], length)
        too_heavy, too_long = excess(plan, kind, sequence.sums, length)
        penalised = cost + plan.load_penalty * too_heavy + plan.length_penalty * too_long
        if penalised < least_penalised:
            least_penalised, excess_load, excess_length = penalised, too_heavy, too_long
        if too_heavy + too_long == 0 and cost < least:
            least, record.vehicle = cost, kind
    return least, excess_load, excess_length
