"""Reads and writes an ExplicitPlan from Python."""

from collections.abc import Iterable, Sequence
from math import inf

import numpy as np

from matheur.core.tours import Tour
from matheur.heuristics.toolkit.context import SearchContext
from matheur.heuristics.toolkit.explicit.explicit_plan import TRIAL, ExplicitPlan, update_all_routes
from matheur.heuristics.toolkit.toolkit_problem import STRICT
from matheur.kernels.problem import NONE
from matheur.kernels.segments import (
    SUM_FIELDS,
)
from matheur.kernels.structs import rows

DepotRoute = tuple[int, np.ndarray]  # a depot and its stops


class PlanEditor:
    def __init__(self, context: SearchContext) -> None:
        self.context, self.instance, arrays = context, context.instance, context.instance.arrays
        kernel_problem, depots, places = self.instance.kernel_problem, len(arrays.depots), len(arrays.ids)
        count, products = len(arrays.customers), kernel_problem.products
        most_routes = 3 + count * (depots if kernel_problem.splits else 1)
        numbers = dict.fromkeys(["cost", "penalty_cost", "time_cost"], float) | SUM_FIELDS
        routes = rows(most_routes, **numbers, size=int, depot=int, vehicle=int, touched=bool)
        self.plan = ExplicitPlan(
            problem=kernel_problem,
            stops=np.zeros((most_routes, count + 1), np.int32),
            routes=routes,
            visits=rows((depots + 1) * places, load=float, route=int, position=int).reshape(-1, places),
            delivered=np.zeros(((depots + 1) * places, products)),
            spare=np.zeros((depots + 1, products + 1)),
            free=np.zeros(len(arrays.vehicles), np.int64),
            saved_stops=np.zeros((most_routes, count + 1), np.int32),
            saved_routes=routes.copy(),
            touched=np.zeros(most_routes, np.int64),
            transfers=rows(
                8 * (count + depots) * products + 64, amount=float, customer=int, product=int, giver=int, taker=int
            ),
            depot_notes=rows(depots, amount=float, parent=int, customer=int, next=int),
            estimates=np.zeros((depots, places)),
            queue=np.zeros(count * depots, np.int64),
            nowhere=depots,
            timed=kernel_problem.windowed,
            tolerance=1e-7 * self.instance.arc_cost,
            random_state=int(context.random.integers(2**63)),
            **dict.fromkeys([f"{name}_penalty" for name in ("load", "length", "time", "supply", "fleet")], 0),
        )
        self.amounts = self.plan.delivered.reshape(depots + 1, places, products)
        self.set_penalties(STRICT)
        self.clear()

    def set_penalties(self, strictness: float) -> None:
        plan, usual = self.plan, self.instance.penalties
        plan.load_penalty = plan.supply_penalty = strictness * usual["load"]
        plan.length_penalty, plan.time_penalty = strictness * usual["length"], strictness * usual["time"]
        plan.fleet_penalty = strictness * 100 * self.instance.arc_cost

    def clear(self) -> None:
        """Nobody is served."""
        self.amounts[:], self.amounts[-1] = 0, self.instance.arrays.demand
        self.set_routes([])

    def set_routes(self, routes: Iterable[DepotRoute]) -> tuple[float, float]:
        """The amounts stay as they are. Returns the cost with penalties, and those penalties."""
        plan, arrays = self.plan, self.instance.arrays
        plan.routes["size"], plan.routes["vehicle"], plan.visits["route"] = 0, NONE, NONE
        plan.free[:], plan.visits["load"] = np.minimum(arrays.count, 2**30), self.amounts.sum(axis=2)
        plan.spare[:-1] = arrays.supply - np.column_stack(
            [self.amounts[:-1].sum(axis=1), plan.visits["load"][:-1].sum(axis=1)]
        )
        plan.routes["cost"], plan.routes["penalty_cost"], number = 0, 0, TRIAL
        for number, (depot, stops) in enumerate(routes, TRIAL + 1):
            plan.stops[number, : len(stops)] = stops
            plan.routes["size"][number], plan.routes["depot"][number] = len(stops), depot
        plan.route_end = number + 1
        return update_all_routes(plan)

    def load(self, tours: Sequence[Tour]) -> None:
        """Of a depot's visits to one customer, the first takes over the others."""
        self.amounts[:], routes, seen = 0, [], set[tuple[int, int]]()
        for tour in tours:
            self.amounts[tour.depot, tour.stops] += tour.amounts
            routes.append((tour.depot, np.array([stop for stop in tour.stops if (tour.depot, stop) not in seen], int)))
            seen.update((tour.depot, stop) for stop in tour.stops)
        self.set_routes(routes)

    def enqueue(self, customers: np.ndarray) -> int:
        self.plan.queue[: len(customers)] = customers
        return len(customers)

    def routes(self) -> list[DepotRoute]:
        sizes, depots = (self.plan.routes[name][: self.plan.route_end].tolist() for name in ("size", "depot"))
        return [
            (depots[r], self.plan.stops[r, :size].astype(int)) for r, size in enumerate(sizes) if size and r != TRIAL
        ]

    def giant_tour(self, depot: int) -> np.ndarray:
        return np.concatenate([np.zeros(0, int), *(stops for home, stops in self.routes() if home == depot)])

    def state(self) -> tuple[list[DepotRoute], np.ndarray]:
        return self.routes(), self.amounts.copy()

    def restore(self, state: tuple[list[DepotRoute], np.ndarray]) -> tuple[float, float]:
        self.amounts[:] = state[1]
        return self.set_routes(state[0])

    def tours(self) -> list[Tour]:
        tours, demand = [], self.instance.arrays.demand
        for depot, stops in self.routes():
            vehicle = int(self.plan.routes["vehicle"][self.plan.visits["route"][depot, stops[0]]])
            amounts = np.clip(self.amounts[depot, stops], 0, demand[stops])
            whole = demand[stops] * (amounts > demand[stops] / 2)
            tours.append(Tour(depot, vehicle, tuple(stops.tolist()), amounts if self.plan.problem.divisible else whole))
        return tours

    def offer(self) -> float:
        """Hands the plan to the context. Returns its cost with penalties."""
        cost, penalties_paid = update_all_routes(self.plan)
        self.context.offer(inf if penalties_paid else cost, self.tours)
        return cost
