"""One thread's annealer, as Python sees it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Tables
from matheur.core.run import Run
from matheur.core.tours import Tour, without
from matheur.kernels.magnitudes import Scale
from matheur.kernels.problem import NONE, Network
from matheur.search.annealing import anneal
from matheur.search.state import Plan, new_search

UNLIMITED = 2**30
STRICTNESS, UTMOST_STRICTNESS = 1e4, 1e14  # of a first plan's penalties, relative to the usual ones
SECONDS_OF_GRACE = 0.25
SECONDS_PER_SLICE = 0.005  # how long a kernel runs before it looks at the clock


class Share(NamedTuple):
    """What a worker may plan with: its customers, vehicles by type, and rows of Network.supply."""

    customers: np.ndarray
    vehicles: np.ndarray
    supply: np.ndarray


class Solution(NamedTuple):
    tours: list[Tour]
    costs: list[float]

    @property
    def cost(self) -> float:
        return sum(self.costs)


NO_SOLUTION = Solution([], [np.inf])


def cheaper(first: Solution, second: Solution) -> Solution:
    return second if second.cost < first.cost * (1 - 1e-12) else first


def next_slice(steps: int, seconds: float) -> int:
    """Given how long the last one took."""
    return max(1, min(2 * steps, int(steps * SECONDS_PER_SLICE / max(seconds, 1e-6))))


def everything(tables: Tables) -> Share:
    return Share(np.array(tables.customers), np.minimum(tables.count, UNLIMITED).astype(int), tables.supply)


class Annealer:
    def __init__(self, network: Network, scale: Scale, seed: np.random.SeedSequence, run: Run) -> None:
        self.network, self.scale, self.clock = network, scale, run
        self.limits = max(1, np.isfinite(network.supply).sum())
        self.random = np.random.default_rng(seed)
        self.search = new_search(network, scale.penalties, int(self.random.integers(2**63)))

    def compile(self) -> None:
        anneal(self.search, 0)

    def load(self, tours: Sequence[Tour], share: Share) -> None:
        """Starts from these tours. Customers of the share whom they do not serve are put in, while there is time."""
        self._take_over(tours, share)
        self._insert_waiting(lambda: self.clock.seconds_left > 0)

    def construct(self, tours: Sequence[Tour], share: Share, strictness: float = STRICTNESS) -> None:
        """As `load`, but a limit is broken only where there is no other way, and it may run a little late."""
        clock = self.clock
        grace = max(SECONDS_OF_GRACE, clock.loading_seconds)  # a problem that is slow to load is slow to build
        deadline = max(clock.time_limit, clock.seconds + grace)
        self._set_penalties(strictness)
        self._take_over(tours, share)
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

    def _take_over(self, tours: Sequence[Tour], share: Share) -> None:
        search, tours = self.search, self._within_room(tours)
        served = np.zeros(len(self.network.places), bool)
        served[[stop for tour in tours for stop in tour.stops]] = True
        waiting = self.random.permutation(share.customers[~served[share.customers]])
        members = np.append(waiting, share.customers[served[share.customers]])
        search.members[: len(members)] = members
        search.member_count, search.waiting = len(members), len(waiting)
        if self.network.splits:
            search.missing[waiting] = self.network.demand[waiting]
        for plan in search.plan, search.current, search.best:
            self._empty(plan, share)
        self._write(tours)
        search.best.cost = np.inf
        search.route_end, search.route_count = self.network.depots + len(tours), max(1, len(tours))
        for indices in search.unsaved, search.unpooled:
            indices.holds[:], indices.count = False, 0
        search.loaded = True
        anneal(search, 1)

    def run(self, iterations: int, temperature: float, tolerated: float, tolerated_shortage: float) -> None:
        """The temperature is in units of the cost of a short arc."""
        self.search.temperature, self.search.tolerated = temperature * self.scale.arc_cost, tolerated
        self.search.tolerated_shortage = max(tolerated_shortage, tolerated / self.limits)
        anneal(self.search, iterations)

    def press(self, factor: float) -> None:
        """Raises the price of breaking a route's limits."""
        for name in self.scale.penalties:
            setattr(self.search.penalties, name, factor * getattr(self.search.penalties, name))

    def harvest(self) -> tuple[np.ndarray, np.ndarray]:
        """Empties the pool: its routes as records, and the stops that they point into."""
        pool = self.search.pool
        found = pool.routes[: pool.route_count].copy(), pool.stops[: pool.stop_count].copy()
        pool.slots[:], pool.route_count, pool.stop_count = NONE, 0, 0
        return found

    def best(self) -> Solution:
        """The cheapest plan since the last `load` that keeps every limit."""
        best = self.search.best
        if best.cost == np.inf:
            return NO_SOLUTION
        routes = best.routes[: self.search.route_end]
        return Solution(self._tours(best), routes["cost"][routes["size"] > 0].tolist())

    def current(self) -> list[Tour]:
        """Where the search stands. It may break limits."""
        return self._tours(self.search.current)

    def _tours(self, plan: Plan) -> list[Tour]:
        following, first_head, tours = plan.visits["next"].tolist(), self.search.first_head, []
        routes, places = plan.routes[: self.search.route_end], plan.visits["place"]
        for index, (depot, vehicle, size) in enumerate(routes[["depot", "vehicle", "size"]].tolist()):
            visits = [first_head + index]
            for _ in range(size):
                visits.append(following[visits[-1]])
            if size:
                tours.append(Tour(depot, vehicle, tuple(places[visits[1:]].tolist()), plan.amounts[visits[1:]]))
        return tours

    def _set_penalties(self, strictness: float) -> None:
        for name, usual in self.scale.penalties.items():
            setattr(self.search.penalties, name, strictness * usual)
        self.search.penalties.supply[:] = strictness * self.search.usual_penalties.supply

    def _within_room(self, tours: Sequence[Tour]) -> Sequence[Tour]:
        """Without the customers who have more visits than the search has room for."""
        places = self.network.places
        stops = np.array([stop for tour in tours for stop in tour.stops], int)
        crowded = np.bincount(stops, minlength=len(places)) > places["end_visit"] - places["first_visit"]
        return without(tours, set(np.flatnonzero(crowded).tolist())) if crowded.any() else tours

    def _empty(self, plan: Plan, share: Share) -> None:
        network, first_head = self.network, self.search.first_head
        plan.routes.view(np.uint8)[:] = 0
        plan.routes["vehicle"] = NONE
        heads = plan.visits[first_head:]
        heads["route"] = np.arange(len(heads))
        heads["next"] = heads["previous"] = first_head + heads["route"]
        heads["place"][: network.depots] = plan.routes["depot"][: network.depots] = range(network.depots)
        plan.visits["route"][:first_head] = NONE
        plan.visits["load"][:first_head] = network.places["size"][plan.visits["place"][:first_head]]
        plan.free[:], plan.spare[:] = share.vehicles, share.supply
        plan.cost = plan.broken = plan.shortage = 0

    def _write(self, tours: Sequence[Tour]) -> None:
        search, plan, depots = self.search, self.search.plan, self.network.depots
        unused = self.network.places["first_visit"].tolist()
        for index, tour in enumerate(tours, depots):
            visits, head = [unused[stop] for stop in tour.stops], search.first_head + index
            for stop in tour.stops:
                unused[stop] += 1
            plan.visits["next"][[head, *visits]] = [*visits, head]
            plan.visits["route"][visits], plan.visits["place"][head] = index, tour.depot
            if self.network.splits:
                plan.amounts[visits], plan.visits["load"][visits] = tour.amounts, tour.amounts.sum(axis=1)
            route = plan.routes[index]
            route["depot"], route["vehicle"], route["size"] = tour.depot, tour.vehicle, len(visits)
            plan.free[tour.vehicle] -= 1
            if self.network.limited_supply:
                plan.spare[tour.depot] -= np.append(tour.amounts.sum(axis=0), tour.amounts.sum())
        shared = np.flatnonzero(unused - self.network.places["first_visit"] > 1)
        search.shared.holds[:], search.shared.count = False, len(shared)
        search.shared.holds[shared], search.shared.items[: len(shared)] = True, shared
