"""From a giant tour to a locally optimal plan, with depots and vehicles left implicit."""

from functools import partial
from math import inf

import numpy as np

from matheur.core.run import Run
from matheur.core.tours import Tour
from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.implicit import implicit_moves
from matheur.heuristics.toolkit.implicit.implicit_plan import (
    ImplicitPlan,
    rewrite,
    sequence_cost,
    stop_at,
    stretch,
)
from matheur.heuristics.toolkit.implicit.implicit_split import cuts_for, make_routes, split_by_bellman, split_linearly
from matheur.heuristics.toolkit.implicit.individuals import Individual, individual_of
from matheur.heuristics.toolkit.toolkit_problem import STRICT, ToolkitProblem
from matheur.kernels.compiler import entry
from matheur.kernels.neighbours import nearest_customers
from matheur.kernels.segments import SUM_FIELDS
from matheur.kernels.structs import rows

LARGE_PENALTY = 50  # times that of a small problem
PAIRS_AT_ONCE = 30_000  # of a customer and a neighbour, between two looks at the clock


class Educator:
    def __init__(
        self, instance: ToolkitProblem, run: Run, random: np.random.Generator, neighbours: int, rotations: bool
    ) -> None:
        self.instance, self.run, self.random = instance, run, random
        self.plan = _new_plan(instance, neighbours, rotations, seed=int(random.integers(2**63)))
        self.cuts = cuts_for(instance, self.plan)
        self.usual_penalties = _usual_penalties(instance)
        self.set_penalties(STRICT, STRICT)

    def set_penalties(self, load: float, length: float) -> None:
        """Relative to the usual ones."""
        self.plan.load_penalty = load * self.usual_penalties[0]
        self.plan.length_penalty = length * self.usual_penalties[1]

    def split(self, tour: np.ndarray, parent: Individual | None = None, ends: list[int] | None = None) -> None:
        """Routes that the parent has too are not tried against each other again. `ends` are cuts found elsewhere."""
        self.plan.tour[:] = tour
        self.plan.customers["route_cost"] = -1 if parent is None else parent.route_costs
        if ends:
            self.cuts.labels["end"][[0, *ends[:-1]]] = ends
        elif len(self.cuts.bases) and (self.instance.is_large or not self.plan.rotations):
            split_linearly(self.cuts)
        else:
            split_by_bellman(self.cuts)
        make_routes(self.cuts)

    def improve(self, kinds: int = implicit_moves.ALL_MOVES) -> None:
        """Until none of these moves gains. It looks only at routes that have changed since the last call."""
        plan, began = self.plan, -1
        plan.moves, count, at_once = kinds, len(plan.tour), max(1, PAIRS_AT_ONCE // plan.neighbour_count)
        offset = int(self.random.random() * count)
        while began < plan.clock:
            began = plan.clock
            for first in range(offset, offset + count, at_once):
                if self.run.seconds_left <= 0:
                    return
                implicit_moves.improve(plan, first, min(first + at_once, offset + count))

    def rotate(self) -> None:
        """Gives each route its best rotation once, where the moves do not. All routes then count as changed."""
        for rotations in True, False:
            self.plan.rotations = rotations
            _update_costs(self.plan, False)

    def individual(self) -> Individual:
        return individual_of(self.plan)

    def repaired(self) -> Individual:
        """Under ever higher penalties, until it keeps the limits. Set the penalties again before the next split."""
        for factor in 10, 10, STRICT:
            if not (individual := self.individual()).excess_load + individual.excess_length:
                return individual
            self.plan.load_penalty *= factor
            self.plan.length_penalty *= factor
            _update_costs(self.plan, True)
            self.improve()
        if (individual := self.individual()).true_cost < inf:
            return individual
        self.split(individual.tour)  # where the moves had no time, or found no way
        return self.individual()

    def offer(self, context: SearchContext, individual: Individual) -> bool:
        """Hands in the last individual. True if it is the best so far."""
        return context.offer(individual.true_cost, self.tours, partial(self.tours, only_new=self.instance.is_large))

    def tours(self, only_new: bool = False) -> list[Tour]:
        """Of the last individual. The new ones are those that its parent lacks."""
        routes, (out, home) = self.plan.routes[: self.plan.route_end], self.instance.depot_legs
        wanted = (routes["size"] > 0) & ((routes["changed"] > 0) | (not only_new))
        starts, sizes, vehicles = (routes[name][wanted] for name in ("start", "size", "vehicle"))
        stops, ends = self.plan.stops[: self.plan.stops_end], starts + sizes
        depots = (out[stops[starts]] + home[stops[ends - 1]]).argmin(axis=1)
        numbers, amounts = stops.tolist(), self.instance.arrays.demand[stops]
        return [
            Tour(depot, vehicle, tuple(numbers[start:end]), amounts[start:end].copy())
            for depot, vehicle, start, end in np.column_stack([depots, vehicles, starts, ends]).tolist()
        ]


def _usual_penalties(instance: ToolkitProblem) -> tuple[float, float]:
    """Of load and of length. Among hundreds of routes some would always break a limit, unless it is much dearer."""
    load, length = instance.penalties["load"], instance.penalties["length"]
    if not instance.is_large:
        return load, length
    # With a far depot, room in a vehicle is worth more than the arcs in which the usual penalty is measured.
    worth_of_room = instance.route_cost / instance.arrays.loose.capacity.max()
    return LARGE_PENALTY * max(load, worth_of_room / 3), LARGE_PENALTY * length


def _new_plan(instance: ToolkitProblem, neighbours: int, rotations: bool, seed: int) -> ImplicitPlan:
    places, count, lists = len(instance.arrays.ids), len(instance.customers), instance.kernel_problem.neighbours
    if neighbours + 1 > lists.shape[1]:
        lists = nearest_customers(instance.arrays, neighbours + 1) if neighbours + 1 < count else lists[:0]
    totals = [*SUM_FIELDS, "length_back", "load_before", "service_before", "route_cost"]
    return ImplicitPlan(
        problem=instance.kernel_problem,
        is_large=instance.is_large,
        through_depot=np.zeros((0, 0)) if instance.is_large else instance.through_depot,
        out_of_depot=instance.depot_legs[0],
        into_depot=instance.depot_legs[1],
        neighbours=lists,
        stops=np.zeros(4 * count, np.int32),
        routes=rows(count + 1, cost=float, start=int, size=int, changed=int, vehicle=int, in_tour=bool),
        customers=rows(places, **dict.fromkeys(totals, float), route=int, position=int, tried=int, following=int),
        detours=rows(places * count.bit_length(), ahead=float, back=float).reshape(places, -1),
        levels=np.frexp(np.arange(count))[1].astype(np.int64) - 1,
        tour=np.zeros(count, np.int64),
        removal_costs=np.zeros(implicit_moves.LONGEST_SHIFT + 1),
        neighbour_count=min(neighbours + 1, count),
        random_state=seed,
        tolerance=1e-7 * instance.arc_cost,
        rotations=rotations,
    )


@entry
def _update_costs(plan: ImplicitPlan, only_penalised: bool) -> None:
    for route in range(plan.route_end):
        record = plan.routes[route]
        if only_penalised and sequence_cost(plan, stretch(plan, route, 0, record.size, False)) == record.cost:
            continue
        for position in range(plan.routes[route].size):
            plan.tour[position] = stop_at(plan, route, position)
        rewrite(plan, route, 0, plan.routes[route].size)
