"""For a handful of customers: list every possible route, and ask HiGHS for the best plan that they make."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from math import inf

import numpy as np

from matheur.bounds.all_routes import AllRoutes, Candidate
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of_skipping, has_room
from matheur.core.run import Bound, Outcome, OutOfTime, Run
from matheur.core.tours import Tour
from matheur.inputs.errors import counted, named
from matheur.partitioning.columns import Columns
from matheur.partitioning.program import Effort
from matheur.partitioning.room_covering import offer_room
from matheur.partitioning.set_covering import cover, pack
from matheur.partitioning.set_partitioning import Selection, partition

MOST_CUSTOMERS = 12
MOST_STEPS = 1_200_000  # a few seconds
MOST_COLUMNS = 5_000
MOST_NODES = 6_000
MOST_BASES = 200
DEAREST = 1e6  # more would disturb the solver, and less is still a bound
SETTLED = 1e-7  # relative
SOURCE = "trying all routes"


def try_all_routes(arrays: ProblemArrays, run: Run, cutoff: float = inf, share: float = 1 / 3) -> Outcome:
    """The best plan below the cutoff with a bound, or a proof that there is none. Less if that is too much work.

    It takes at most this share of the time that is left, and works the harder the larger that is.
    """
    if len(arrays.customers) > MOST_CUSTOMERS or arrays.may_drive.sum() > MOST_BASES:
        return Outcome(None)
    deadline, steps, found = run.seconds + max(0.2, share * run.seconds_left), 0.0, Outcome(None)
    effort = Effort(lambda: 0 if run.interrupted else deadline - run.seconds, int(share * MOST_NODES))

    def spend(more: float) -> None:
        nonlocal steps
        steps += more
        if steps > share * MOST_STEPS or (steps > 5_000 and effort.seconds_left() <= 0):
            raise OutOfTime

    with suppress(OutOfTime), run.surviving_failure():
        for outcome in _better_and_better(arrays, AllRoutes(arrays, cutoff, spend), effort):
            found = outcome
    return found


def _better_and_better(arrays: ProblemArrays, routes: AllRoutes, effort: Effort) -> Iterator[Outcome]:
    """Routes are chosen by their bounds, and then timed. That goes on until a choice costs what it promised."""
    best, least = Outcome(None), routes.cutoff
    for round_ in count():
        candidates = [candidate for candidate in routes.candidates if candidate.cost < inf]
        choice = _choose(arrays, candidates, least, effort)
        if choice.bound == inf and least == inf:
            yield Outcome(None, [_why_no_plan(arrays, candidates)], infeasible=True)
            return
        yield (best := best._replace(bound=max(best.bound, Bound(min(least, choice.bound), SOURCE))))
        if choice.tours is None or choice.bound >= least * (1 - SETTLED):
            return
        by_route = {(candidate.depot, candidate.vehicle, candidate.stops): candidate for candidate in candidates}
        chosen = [by_route[tour[:3]] for tour in choice.tours]
        promised, unsettled = [candidate.cost for candidate in chosen], [c for c in chosen if c.days]
        for candidate in unsettled:
            routes.settle(candidate)
        cost = sum(candidate.cost for candidate in chosen) + cost_of_skipping(arrays, choice.tours)
        if cost < least and (tours := _loaded(arrays, _columns_of(arrays, chosen), effort)) is not None:
            yield (best := best._replace(tours=tours))
            least = cost
        if not unsettled or sum(candidate.cost for candidate in chosen) <= sum(promised) * (1 + SETTLED):
            return
        # Ever more of the others are timed too, so that there are few rounds even where the bounds are poor.
        for candidate in sorted((c for c in candidates if c.days), key=lambda c: c.cost)[: 2**round_ - 1]:
            routes.settle(candidate)


def _choose(arrays: ProblemArrays, candidates: list[Candidate], cutoff: float, effort: Effort) -> Selection:
    """Its bound holds for the plans below the cutoff. It may rule out candidates that none of them has."""
    if arrays.problem.split == "none" or not candidates:
        return _choose_among(arrays, candidates, effort)
    routes = _columns_of(arrays, candidates)
    offer = offer_room(arrays, routes, cutoff, effort)
    for i in np.delete(np.arange(len(candidates)), offer.useful).tolist():
        candidates[i].cost, candidates[i].days = inf, []
    if offer.bound >= cutoff * (1 - SETTLED):
        return Selection(None, True, 0, offer.bound)
    if offer.chosen is not None and (tours := _loaded(arrays, routes[offer.chosen], effort)) is not None:
        return Selection(tours, True, 0, offer.bound)
    copies = [candidates[i] for i in offer.useful.tolist() for _ in range(_copies(arrays, candidates[i]))]
    choice = _choose_among(arrays, copies, effort)
    return choice._replace(bound=max(choice.bound, offer.bound))


def _choose_among(arrays: ProblemArrays, candidates: list[Candidate], effort: Effort) -> Selection:
    if _out_of_reach(arrays, candidates):
        return Selection(None, True, 0, inf)
    if not candidates:
        return Selection([], True, 0, cost_of_skipping(arrays, []))
    if len(candidates) > MOST_COLUMNS:
        return Selection(None, False, 0)
    if arrays.problem.split == "none":
        return partition(arrays, _columns_of(arrays, candidates), 0, len(candidates), effort, proving=True)
    return cover(arrays, _columns_of(arrays, candidates), 0, effort, proving=True)


def _loaded(arrays: ProblemArrays, routes: Columns, effort: Effort) -> list[Tour] | None:
    """With quantities, if there are any that make a plan."""
    if arrays.problem.split == "none":
        return routes.tours(arrays.demand[routes.stops])
    return pack(arrays, routes, effort._replace(seconds_left=lambda: effort.seconds_left() + 0.2)).tours


def _columns_of(arrays: ProblemArrays, candidates: list[Candidate]) -> Columns:
    tours = [Tour(route.depot, route.vehicle, route.stops, arrays.demand[:0]) for route in candidates]
    return Columns.of(tours, [min(DEAREST, route.cost) for route in candidates])


def _out_of_reach(arrays: ProblemArrays, candidates: list[Candidate]) -> list[int]:
    return sorted(set(np.flatnonzero(arrays.required).tolist()).difference(*(c.stops for c in candidates)))


def _why_no_plan(arrays: ProblemArrays, candidates: list[Candidate]) -> str:
    if missed := _out_of_reach(arrays, candidates):
        names = named("customer", (arrays.ids[customer] for customer in missed))
        return f"No route that keeps the limits can serve {names}: every one was tried."
    return no_combination(arrays, counted(len(candidates), "possible route"))


def _copies(arrays: ProblemArrays, route: Candidate) -> int:
    """Whole products may need the same route several times, each packed in its own way."""
    if arrays.problem.split != "by_product" or has_room(arrays, route.stops)[route.vehicle]:
        return 1
    return int(min(arrays.count[route.vehicle], max(1, (arrays.demand[list(set(route.stops))] > 0).sum())))


def no_combination(arrays: ProblemArrays, routes: str) -> str:
    limits = [
        f"{counted(count, 'vehicle')} of type '{name}'"
        for name, count in zip(arrays.vehicle_ids, arrays.original.count, strict=True)
        if count < inf
    ]
    if arrays.limited_supply:
        limits.append("the depots' stock and capacity")
    within = f" with {', '.join(limits)}" if limits else ""
    customers = named("customer", (arrays.ids[customer] for customer in np.flatnonzero(arrays.required)))
    return f"No combination of the {routes} serves {customers}{within}."
