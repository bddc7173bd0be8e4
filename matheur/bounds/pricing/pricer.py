"""The labelling as Python sees it. Its methods are generators, which yield whenever they may be paused."""

from collections.abc import Callable, Hashable
from enum import IntEnum
from math import inf
from typing import NamedTuple

import numpy as np

from matheur.bounds.pricing.enumeration import TOO_MANY, enumerate_routes
from matheur.bounds.pricing.hours import hours_of, mirrored, needs_timing, window_counts
from matheur.bounds.pricing.joining import join
from matheur.bounds.pricing.kinks import MOST_KINKS
from matheur.bounds.pricing.labelling import grow
from matheur.bounds.pricing.listing import Listed, is_hopeless, listed_routes, set_costs
from matheur.bounds.pricing.ng_sets import NgSets
from matheur.bounds.pricing.resources import Base, Resource, Resources, are_symmetric, by_base
from matheur.bounds.pricing.route_pool import compile_inspection
from matheur.bounds.pricing.state import Side, new_enumeration, new_pricing, new_side
from matheur.bounds.pricing.steps import Steps
from matheur.core.arrays import loosened
from matheur.core.graph import Graph
from matheur.partitioning.columns import Columns

WORK_PER_STEP = 500_000  # a few milliseconds
QUICK_DEPTH = 2  # quick pricing compares timings by so many kinks
HASTE = 0.5  # to heuristic dominance, time is worth this share of what driving for so long costs
_RESOURCES = "main", "second", "third"


class PricingLevel(IntEnum):
    HEURISTIC = 0
    SPARSE = 1
    EXACT = 2


class Priced(NamedTuple):
    routes: Columns  # with their reduced costs
    least: float  # of any route, but at most 0; minus infinity if the labels outgrew their room
    least_ratio: float  # the same per unit of the main resource


def compile_kernels() -> None:
    pricing = new_pricing(np.ones(2), 1, timed=False)
    side, pricing.main_end = new_side(pricing), 1
    for kernel in grow, join:
        kernel(pricing, side, side, 0)
    enumerate_routes(pricing, side, side, new_enumeration(pricing), 0)
    compile_inspection()


def _nearest(by_arc: np.ndarray) -> np.ndarray:
    """By origin: the mean of its three least."""
    return np.sort(np.nan_to_num(by_arc, posinf=0), axis=1)[:, 1:4].mean(axis=1)


class Pricer:
    def __init__(self, graph: Graph, rough: bool = False) -> None:
        """A rough one gives its labels no timing, and so leaves out soft windows, waiting and overtime."""
        arrays, places, first = graph.arrays, len(graph.distance), len(graph.arrays.depots)
        self.graph, self.resources = graph, {base: Resources(graph, base, rough) for base in arrays.bases}
        timed = needs_timing(arrays) and not rough
        self.pricing = pricing = new_pricing(window_counts(arrays) if timed else np.ones(places), first, timed)
        self.forward, self.backward, self.enumeration = new_side(pricing), new_side(pricing), new_enumeration(pricing)
        self.symmetric = not timed and are_symmetric(graph, self.resources)
        self.usable = {base: graph.usable(*base) for base in arrays.bases}
        if self.symmetric:
            self.usable = {base: usable | usable.T for base, usable in self.usable.items()}
        self.ng_sets = NgSets(pricing, graph.distance, np.any(list(self.usable.values()), axis=0))
        self.nearest_arcs = _nearest(graph.distance[first:])
        self.typical_arc = self.nearest_arcs.mean() * arrays.distance_cost.mean()  # its cost
        pricing.timetable.haste = HASTE * self.typical_arc / (1e-9 + _nearest(graph.lag[first:]).mean())
        self.middle = dict.fromkeys(arrays.bases, 0.5)  # where the sides meet, as a share of the main resource
        self.loaded: dict[str, Hashable] = {}  # the names of the resources whose steps the sides hold
        self.work = 0

    def wake_resources(self, routes: Columns) -> bool:
        """For each base, the one that most of these routes overrun. False if there is none."""
        return sum(self.resources[base].activate_against(routes[own]) for base, own in by_base(routes)) > 0

    def allowed(self, routes: Columns) -> np.ndarray:
        """Which routes the relaxation still has."""
        allowed = self.ng_sets.allow(routes)
        for base, own in by_base(routes):
            for resource in self.resources[base].active:
                allowed[own] &= ~resource.is_overrun(routes[own])
        return allowed

    def price(self, base: Base, costs: np.ndarray, level: PricingLevel, dominance_slack: float) -> Steps[Priced]:
        """Only exact pricing without tolerance says how cheap a route can be."""
        pricing, forward = self.pricing, self.forward
        backward = self._prepare(base, costs, inf)
        pricing.heuristic, pricing.dominance_slack = level == PricingLevel.HEURISTIC, dominance_slack
        pricing.timetable.depth = MOST_KINKS if level == PricingLevel.EXACT else QUICK_DEPTH
        for side in dict.fromkeys([forward, backward]):
            if not (yield from self._grow(side, side)):
                return Priced(Columns.of([], []), -inf, -inf)
        pricing.cursor = pricing.least_ratio = 0
        yield from self._until_done(lambda work: join(pricing, forward, backward, work))
        if not pricing.heuristic:
            ahead, behind = forward.counts.sum(), backward.counts.sum()
            excess = (behind - ahead) / (behind + ahead)
            self.middle[base] = min(0.9, max(0.1, self.middle[base] + 0.05 * excess))
        found = np.flatnonzero(pricing.found["size"])
        found = found[np.unique(pricing.found["cost"][found].astype(np.float32), return_index=True)[1]]
        sizes = pricing.found["size"][found].astype(int)
        paths = pricing.paths[found, : sizes.max(initial=0)]
        stops = paths[np.arange(paths.shape[1]) < sizes[:, None]].astype(int)
        routes = Columns.from_base(base, sizes, stops).with_costs(pricing.found["cost"][found])
        return Priced(routes, float(pricing.found["cost"].min(initial=0)), pricing.least_ratio)

    def needed_arcs(self, base: Base, costs: np.ndarray, ceiling: float) -> Steps[np.ndarray | None]:
        """The arcs of all routes with a reduced cost below the ceiling; None if the labels outgrew their room."""
        pricing, forward, backward = self.pricing, self.forward, self._prepare(base, costs, ceiling)
        if backward is not forward:
            forward.reached = -inf
            if not (yield from self._grow(backward, forward)):
                return None
        for side, other in dict.fromkeys([(forward, backward), (backward, forward)]):
            side.reach = inf
            if not (yield from self._grow(side, other)):
                return None
        pricing.cursor = 0
        yield from self._until_done(lambda work: join(pricing, forward, backward, work))
        return pricing.needed | pricing.needed.T if backward is forward else pricing.needed.copy()

    def routes_below(self, base: Base, most_routes: int, most_labels: int) -> Steps[Listed | None]:
        """Right after `needed_arcs`: the cheapest route for each set of customers, unless there are too many."""
        pricing, enumeration, forward = self.pricing, self.enumeration, self.forward
        backward = forward if self.symmetric else self.backward
        forward.costs[~pricing.needed] = inf
        resources = self.resources[base]  # the backward labels that lack one are merely too hopeful
        self._load_resources(base, [resources.main, *resources.active, *resources.dormant])
        set_costs(enumeration, self.graph.costs(*base))
        enumeration.count, enumeration.notes["exact"][0], enumeration.most_routes = 0, resources.exact, most_routes
        enumeration.most_labels = min(most_labels, len(enumeration.labels) - forward.arcs.shape[1])

        def go_on(work: int) -> int:
            if is_hopeless(enumeration):
                return TOO_MANY
            return enumerate_routes(pricing, forward, backward, enumeration, work)

        if (yield from self._until_done(go_on)) == TOO_MANY:
            return None
        return (yield from listed_routes(enumeration, base[0], self.graph.arrays.fixed_cost[base[1]]))

    def _prepare(self, base: Base, costs: np.ndarray, ceiling: float) -> Side:
        """Returns the side that serves as the backward one."""
        pricing, forward, backward, depot = self.pricing, self.forward, self.backward, base[0]
        pricing.depot, pricing.ceiling, pricing.heuristic, pricing.dominance_slack = depot, ceiling, False, 0
        self._load_resources(base, [self.resources[base].main, *self.resources[base].active])
        if pricing.timed:
            self._set_timetable(*base)
        forward.costs[:] = costs
        if self.symmetric:
            forward.reach = pricing.main_end / 2
            return forward
        opening, backward.costs[:] = forward.windows["main_low"][depot], costs.T
        forward.reach = opening + self.middle[base] * (pricing.main_end - opening)
        backward.reach = pricing.main_end - forward.reach + 1e-12 * pricing.main_end
        return backward

    def _load_resources(self, base: Base, resources: list[Resource]) -> None:
        pricing, forward, backward = self.pricing, self.forward, self.backward
        pricing.uses_second, pricing.uses_third = len(resources) > 1, len(resources) > 2
        pricing.second_end = pricing.third_end = inf
        for slot, (name, steps, low, high, _) in zip(_RESOURCES, resources, strict=False):
            if self.loaded.get(slot) != name:
                self.loaded[slot], forward.steps[slot] = name, steps()
                backward.steps[slot] = forward.steps[slot].T
            setattr(pricing, f"{slot}_end", end := high[base[0]])
            forward.windows[f"{slot}_low"], forward.windows[f"{slot}_high"] = low, high
            backward.windows[f"{slot}_low"], backward.windows[f"{slot}_high"] = end - high, end - low

    def _set_timetable(self, depot: int, vehicle: int) -> None:
        arrays, timetable, forward, backward = self.graph.arrays, self.pricing.timetable, self.forward, self.backward
        limit, penalty = arrays.max_duration[vehicle], arrays.overtime_penalty[vehicle]
        timetable.max_duration = limit if penalty < inf else loosened(loosened(limit))
        timetable.time_cost, timetable.overtime_penalty = arrays.time_cost[vehicle], penalty if limit < inf else 0
        timetable.depth = MOST_KINKS
        hours = hours_of(self.graph, depot, vehicle)[:, : forward.hours.shape[1]]
        forward.hours[:], backward.hours[:] = hours, mirrored(hours, depot)
        work = self.graph.legs(depot, vehicle).lag + (arrays.service - arrays.service[:, None]) / 2
        forward.steps["work"], backward.steps["work"] = work, work.T

    def _grow(self, side: Side, other: Side) -> Steps[bool]:
        side.label_count = 0
        yield from self._until_done(lambda work: grow(self.pricing, side, other, work))
        return not side.overflowed

    def _until_done(self, kernel: Callable[[int], int]) -> Steps[int]:
        while not (left := kernel(WORK_PER_STEP)):
            self.work += WORK_PER_STEP
            yield
        self.work += WORK_PER_STEP - left if left > 0 else 0
        return left
