"""One thread's annealer, as Python sees it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from matheur.core.tours import Tour, without
from matheur.kernels.magnitudes import Magnitudes
from matheur.kernels.problem import NONE, KernelProblem
from matheur.search.annealing import anneal
from matheur.search.state import LinkedPlan, new_search

UNLIMITED = 2**30
STRICTNESS, UTMOST_STRICTNESS = 1e4, 1e14  # of a first plan's penalties, relative to the usual ones
SECONDS_OF_GRACE = 0.25
SECONDS_PER_SLICE = 0.005  # how long a kernel runs before it looks at the clock


class Subproblem(NamedTuple):
    """What a worker may plan with: its customers, vehicles by type, and rows of KernelProblem.supply."""

    customers: np.ndarray
    vehicles: np.ndarray
    supply: np.ndarray
    skippable: np.ndarray  # the optional customers whom no other worker's routes visit


class CostedPlan(NamedTuple):
    tours: list[Tour]
    costs: list[float]
    skip_cost: float = 0

    @property
    def cost(self) -> float:
        return sum(self.costs) + self.skip_cost

    @property
    def exists(self) -> bool:
        """A plan that skips everyone has no tours."""
        return self.skip_cost < np.inf


NO_PLAN = CostedPlan([], [], np.inf)


def cheaper(first: CostedPlan, second: CostedPlan) -> CostedPlan:
    return second if second.cost < first.cost * (1 - 1e-12) else first


def next_slice(steps: int, seconds: float) -> int:
    """Given how long the last one took."""
    return max(1, min(2 * steps, int(steps * SECONDS_PER_SLICE / max(seconds, 1e-6))))


def whole_problem(arrays: ProblemArrays) -> Subproblem:
    return Subproblem(
        np.array(arrays.customers),
        np.minimum(arrays.count, UNLIMITED).astype(int),
        arrays.supply,
        np.flatnonzero(arrays.optional),
    )


class Annealer:
    def __init__(
        self, kernel_problem: KernelProblem, magnitudes: Magnitudes, seed: np.random.SeedSequence, run: Run
    ) -> None:
        self.kernel_problem, self.magnitudes, self.clock = kernel_problem, magnitudes, run
        self.supply_limit_count = max(1, np.isfinite(kernel_problem.supply).sum())
        self.random = np.random.default_rng(seed)
        self.search = new_search(kernel_problem, magnitudes.penalties, int(self.random.integers(2**63)))
        self.search.most_allowance = magnitudes.route_cost

    def compile(self) -> None:
        anneal(self.search, 0)

    def load(self, tours: Sequence[Tour] | None, subproblem: Subproblem) -> None:
        """Starts from these tours, or with None from nothing. Whoever is missing is inserted while there is time.

        An optional customer whom the tours skip is not missing.
        """
        self._take_over(tours, subproblem)
        self._insert_waiting(lambda: self.clock.seconds_left > 0)

    def construct(self, tours: Sequence[Tour], subproblem: Subproblem, strictness: float = STRICTNESS) -> None:
        """As `load`, but a limit is broken only where there is no other way, and it may run a little late."""
        clock = self.clock
        grace = max(SECONDS_OF_GRACE, clock.loading_seconds)  # a problem that is slow to load is slow to build
        deadline = max(clock.time_limit, clock.seconds + grace)
        self._set_penalties(strictness)
        self._take_over(tours or None, subproblem)
        self._insert_waiting(lambda: clock.seconds < deadline and not clock.interrupted)
        self.search.hurried, deadline = True, clock.seconds + SECONDS_OF_GRACE
        self._insert_waiting(lambda: clock.seconds < deadline)
        self.search.hurried = False
        self._set_penalties(1)

    def _insert_waiting(self, has_time: Callable[[], bool]) -> None:
        steps = 8
        while self.search.waiting and has_time():
            began = self.clock.seconds
            anneal(self.search, min(steps, self.search.waiting))
            steps = next_slice(steps, self.clock.seconds - began)

    def _take_over(self, start: Sequence[Tour] | None, subproblem: Subproblem) -> None:
        search, tours = self.search, self._within_room(start or ())
        customers, penalties = subproblem.customers, self.kernel_problem.orders["skip_penalty"]
        search.skippable[:] = False
        search.skippable[subproblem.skippable] = True
        skipped = self._skipped_by(start or ()) & (start is not None)
        settled = skipped.copy()
        settled[[stop for tour in tours for stop in tour.stops]] = True
        waiting = self.random.permutation(customers[~settled[customers]])
        burdens = self.kernel_problem.orders["burden"][waiting]
        waiting = waiting[np.lexsort((-burdens, ~search.skippable[waiting]))]  # the last is inserted first
        members = np.append(waiting, customers[settled[customers]])
        search.members[: len(members)] = members
        search.member_count, search.waiting = len(members), len(waiting)
        if self.kernel_problem.splits:
            search.missing[waiting] = self.kernel_problem.demand[waiting]
        for plan in search.plan, search.current, search.best:
            self._empty(plan, subproblem)
        self._write(tours)
        search.plan.cost = search.plan.skip_cost = penalties[skipped].sum()
        search.best.cost = np.inf
        search.route_end, search.route_count = self.kernel_problem.depots + len(tours), max(1, len(tours))
        for indices in search.unsaved, search.unpooled:
            indices.holds[:], indices.count = False, 0
        search.loaded, search.focus = True, 0
        anneal(search, 1)

    def run(self, iterations: int, temperature: float, tolerated: float, tolerated_shortage: float) -> None:
        """The temperature is in units of the cost of a short arc."""
        self.search.temperature, self.search.tolerated = temperature * self.magnitudes.arc_cost, tolerated
        self.search.tolerated_shortage = max(tolerated_shortage, tolerated / self.supply_limit_count)
        anneal(self.search, iterations)

    def focus_on(self, customers: np.ndarray) -> None:
        """Until the next `load`, ruins begin only at these members."""
        members = self.search.members[: self.search.member_count]
        members[:] = members[np.argsort(~np.isin(members, customers), kind="stable")]
        self.search.focus = len(customers)

    def raise_penalties(self, factor: float) -> None:
        """Raises the penalty for breaking a route's limits."""
        for name in self.magnitudes.penalties:
            setattr(self.search.penalties, name, factor * getattr(self.search.penalties, name))

    def pool_routes(self, margin: float, hottest: float) -> None:
        """From now on, of the plans so near to the best that are met below this temperature."""
        self.search.pool.margin, self.search.pool.hottest = margin, hottest * self.magnitudes.arc_cost

    def take_pool(self) -> tuple[np.ndarray, np.ndarray]:
        """Empties the pool: its routes as records, and the stops that they point into."""
        pool = self.search.pool
        found = pool.routes[: pool.route_count].copy(), pool.stops[: pool.stop_count].copy()
        pool.slots[:], pool.route_count, pool.stop_count = NONE, 0, 0
        return found

    def best(self) -> CostedPlan:
        """The cheapest plan since the last `load` that keeps every limit."""
        best = self.search.best
        if best.cost == np.inf:
            return NO_PLAN
        routes = best.routes[: self.search.route_end]
        tours = self._tours(best)
        skip_cost = self.kernel_problem.orders["skip_penalty"][self._skipped_by(tours)].sum()
        return CostedPlan(tours, routes["cost"][routes["size"] > 0].tolist(), float(skip_cost))

    def current(self) -> list[Tour]:
        """Where the search stands. It may break limits."""
        return self._tours(self.search.current)

    def _skipped_by(self, tours: Sequence[Tour]) -> np.ndarray:
        """By place."""
        skipped = self.search.skippable.copy()
        if skipped.any():
            skipped[[stop for tour in tours for stop in tour.stops]] = False
        return skipped

    def _tours(self, plan: LinkedPlan) -> list[Tour]:
        following, first_head, tours = plan.visits["next"].tolist(), self.search.first_head, []
        routes, places = plan.routes[: self.search.route_end], plan.visits["place"]
        for index, (depot, vehicle, size) in enumerate(routes[["depot", "vehicle", "size"]].tolist()):
            visits = [first_head + index]
            for _ in range(size):
                visits.append(following[visits[-1]])
            if size:
                stops, amounts = places[visits[1:]], plan.amounts[visits[1:]]
                if self.kernel_problem.may_reload:
                    reloads = np.flatnonzero(plan.marks["reloads"][visits[1:]])
                    stops, amounts = np.insert(stops, reloads, depot), np.insert(amounts, reloads, 0, axis=0)
                tours.append(Tour(depot, vehicle, tuple(stops.tolist()), amounts))
        return tours

    def _set_penalties(self, strictness: float) -> None:
        for name, usual in self.magnitudes.penalties.items():
            setattr(self.search.penalties, name, strictness * usual)
        self.search.penalties.supply[:] = strictness * self.search.usual_penalties.supply

    def _within_room(self, tours: Sequence[Tour]) -> Sequence[Tour]:
        """Without the customers who have more visits than the search has room for."""
        places = self.kernel_problem.places
        stops = np.array([stop for tour in tours for stop in tour.customers], int)
        crowded = np.bincount(stops, minlength=len(places)) > places["end_visit"] - places["first_visit"]
        return without(tours, set(np.flatnonzero(crowded).tolist())) if crowded.any() else tours

    def _empty(self, plan: LinkedPlan, subproblem: Subproblem) -> None:
        kernel_problem, first_head = self.kernel_problem, self.search.first_head
        plan.routes.view(np.uint8)[:] = plan.marks.view(np.uint8)[:] = 0
        plan.routes["vehicle"] = NONE
        heads = plan.visits[first_head:]
        heads["route"] = np.arange(len(heads))
        heads["next"] = heads["previous"] = first_head + heads["route"]
        heads["place"][: kernel_problem.depots] = plan.routes["depot"][: kernel_problem.depots] = range(
            kernel_problem.depots
        )
        plan.visits["route"][:first_head] = NONE
        plan.visits["load"][:first_head] = kernel_problem.places["quantity"][plan.visits["place"][:first_head]]
        plan.free[:], plan.spare[:] = subproblem.vehicles, subproblem.supply
        plan.cost = plan.skip_cost = plan.broken = plan.shortage_cost = 0

    def _write(self, tours: Sequence[Tour]) -> None:
        search, plan, depots = self.search, self.search.plan, self.kernel_problem.depots
        unused = self.kernel_problem.places["first_visit"].tolist()
        for index, tour in enumerate(tours, depots):
            visits, head, amounts = [], search.first_head + index, tour.amounts
            for stop in tour.customers:
                visits.append(unused[stop])
                unused[stop] += 1
            plan.visits["next"][[head, *visits]] = [*visits, head]
            plan.visits["route"][visits], plan.visits["place"][head] = index, tour.depot
            if len(visits) < len(tour.stops):
                is_visit = np.array(tour.stops) != tour.depot
                plan.marks["reloads"][visits], amounts = ~np.roll(is_visit, 1)[is_visit], amounts[is_visit]
            if self.kernel_problem.splits:
                plan.amounts[visits], plan.visits["load"][visits] = amounts, amounts.sum(axis=1)
            route = plan.routes[index]
            route["depot"], route["vehicle"], route["size"] = tour.depot, tour.vehicle, len(visits)
            plan.free[tour.vehicle] -= 1
            if self.kernel_problem.limited_supply:
                plan.spare[tour.depot] -= tour.drawn
        shared = np.flatnonzero(unused - self.kernel_problem.places["first_visit"] > 1)
        search.shared.holds[:], search.shared.count = False, len(shared)
        search.shared.holds[shared], search.shared.items[: len(shared)] = True, shared
