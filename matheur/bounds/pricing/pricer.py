"""The labelling as Python sees it. Its methods are generators, which yield whenever they may be paused."""

from collections.abc import Callable, Generator, Sequence
from enum import IntEnum
from math import inf
from typing import NamedTuple, TypeVar

import numpy as np

from matheur.bounds.pricing.enumeration import TOO_MANY, enumerate_routes
from matheur.bounds.pricing.labelling import grow, join
from matheur.bounds.pricing.resources import Base, Resource, resources_of
from matheur.bounds.pricing.state import (
    MOST_NG_SIZE,
    MOST_SUBSET_ROWS,
    NONE,
    Side,
    new_enumeration,
    new_pricing,
    new_side,
)
from matheur.core.graph import Graph
from matheur.partitioning.columns import Columns

Returned = TypeVar("Returned")
Steps = Generator[None, None, Returned]

WORK_PER_STEP = 500_000  # a few milliseconds
FIRST_NG_SIZE = 8
MANY_PLACES = 500
FEW_ARCS = 10  # per customer, where not all are tried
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
    pricing, side = new_pricing(2, 1), new_side(2)
    pricing.main_end = 1
    for kernel in grow, join:
        kernel(pricing, side, side, 0)
    enumerate_routes(pricing, side, side, new_enumeration(2), 0)


class Pricer:
    def __init__(self, graph: Graph) -> None:
        self.graph, self.resources = graph, resources_of(graph)
        places, first = len(graph.distance), len(graph.arrays.depots)
        self.pricing, self.enumeration = new_pricing(places, first), new_enumeration(places)
        self.forward, self.backward = new_side(places), new_side(places)
        self.work, self.has_shrunk = 0, False
        nearest = np.sort(np.nan_to_num(graph.distance[first:], posinf=0), axis=1)[:, 1:4]
        self.nearest_arcs, self.typical_arc = nearest.mean(axis=1), nearest.mean()
        self.middle = dict.fromkeys(graph.arrays.bases, 0.5)  # where the sides meet, as a share of the main resource
        arrays = graph.arrays
        self.symmetric = np.array_equal(graph.distance, graph.distance.T) and not arrays.ends_elsewhere.any()
        self.symmetric &= not arrays.time_cost.any()  # its arcs pay for the service at their origin
        for name, resource in self._resources():
            self.forward.steps[name], self.backward.steps[name] = resource.steps, resource.steps.T
            self.symmetric &= np.allclose(resource.steps, resource.steps.T, rtol=1e-14, atol=0) and all(
                np.allclose(window.low + window.high, window.high[depot], rtol=1e-14, atol=0)
                for (depot, _), window in resource.windows.items()
            )
        # Ties between paths must break the same way in every branch, or each could discard what the other needs.
        perturbation = np.random.default_rng(0).random((places, places))
        shortest = np.min(graph.distance, where=graph.distance > 0, initial=1)
        self.perturbation = (
            1e-11 * (perturbation + perturbation.T) * (shortest + np.nan_to_num(graph.distance, posinf=0))
        )

    def _resources(self) -> list[tuple[str, Resource]]:
        return [(name, resource) for name, resource in zip(_RESOURCES, self.resources[:3], strict=True) if resource]

    def choose_ng_sets(self, usable: np.ndarray) -> None:
        """The nearest customers to whom a route could return."""
        first, distance = self.pricing.first_customer, self.graph.distance
        count = FIRST_NG_SIZE if len(distance) < MANY_PLACES else FIRST_NG_SIZE // 2
        apart = np.where(usable & usable.T, distance + distance.T, 1e18 + np.nan_to_num(distance, posinf=1e18))
        for place in range(first, len(distance)):
            for other in place, *(first + np.argsort(apart[place, first:], kind="stable")[:count]):
                self._remember(place, other)

    def shrink_ng_sets(self) -> bool:
        """After the labels have outgrown their room: halves the ng-sets. False if nothing is left of them."""
        pricing, self.has_shrunk = self.pricing, True
        most = np.count_nonzero(pricing.ng_sets != NONE, axis=1).max()
        kept = min(FIRST_NG_SIZE + 1, most - 1) if most > FIRST_NG_SIZE + 1 else most // 2 + 1
        pricing.ng_sets[:, kept:], pricing.slots[pricing.slots >= kept] = NONE, NONE
        return bool(kept < most)

    def _remember(self, place: int, other: int) -> bool:
        slot = np.count_nonzero(self.pricing.ng_sets[place] != NONE)
        if slot == MOST_NG_SIZE or self.pricing.slots[place, other] != NONE:
            return False
        self.pricing.ng_sets[place, slot], self.pricing.slots[place, other] = other, slot
        return True

    def forbid(self, routes: Columns) -> bool:
        """Tightens the relaxation against those of these routes that no vehicle can drive. False if it stays as is."""
        tightened = False
        for name in "second", "third":
            if not getattr(self.pricing, f"uses_{name}") and self._overruns(name, routes).any():
                setattr(self.pricing, f"uses_{name}", True)
                tightened = True
        for stops in routes.paths():
            last_seen, cycles = dict[int, int](), []
            for position, stop in enumerate(stops):
                if stop in last_seen:
                    cycles.append(stops[last_seen[stop] : position])
                last_seen[stop] = position
            for stop, *between in sorted(cycles, key=len)[:2]:
                tightened |= any([self._remember(place, stop) for place in between])  # noqa: C419
        return tightened

    def allowed(self, routes: Columns) -> np.ndarray:
        """Which routes the relaxation still has."""
        allowed = np.ones(len(routes), bool)
        for name in "second", "third":
            if getattr(self.pricing, f"uses_{name}"):
                allowed &= ~self._overruns(name, routes, hard_only=True)
        order = np.lexsort((routes.stops, routes.owner))
        for at in np.flatnonzero((np.diff(routes.stops[order]) == 0) & (np.diff(routes.owner[order]) == 0)):
            first, again = order[at : at + 2]
            if (self.pricing.slots[routes.stops[first:again], routes.stops[first]] != NONE).all():
                allowed[routes.owner[first]] = False
        return allowed

    def _overruns(self, name: str, routes: Columns, hard_only: bool = False) -> np.ndarray:
        resource, overruns = getattr(self.resources, name), np.zeros(len(routes), bool)
        if resource is None or not len(routes):
            return overruns
        (origins, targets), firsts = routes.arcs, routes.start + np.arange(len(routes))
        for (depot, vehicle), window in resource.windows.items():
            chosen = np.flatnonzero((routes.depot == depot) & (routes.vehicle == vehicle))
            used = np.full(len(routes), window.low[depot])
            for position in range(routes.size.max() + 1) if window.penalty == inf or not hard_only else ():
                chosen = chosen[routes.size[chosen] >= position]
                here, there = origins[firsts[chosen] + position], targets[firsts[chosen] + position]
                used[chosen] = np.maximum(window.low[there], used[chosen] + resource.steps[here, there])
                overruns[chosen] |= used[chosen] > window.high[there]
        return overruns

    def set_subset_rows(
        self, members: Sequence[np.ndarray], memories: Sequence[np.ndarray], penalties: np.ndarray
    ) -> None:
        self.pricing.penalties[: len(penalties)] = penalties
        for name, masks in ("member", members), ("memory", memories):
            bits = np.zeros((len(self.graph.distance), MOST_SUBSET_ROWS), bool)
            bits[:, : len(masks)] = np.reshape(masks, (len(masks), len(bits))).T
            words = np.packbits(bits, axis=1, bitorder="little").view("<i8")
            self.pricing.subsets[f"{name}_low"], self.pricing.subsets[f"{name}_high"] = words.T

    def price(self, base: Base, costs: np.ndarray, level: PricingLevel, dominance_slack: float) -> Steps[Priced]:
        """Only exact pricing without tolerance says how cheap a route can be."""
        pricing, forward = self.pricing, self.forward
        backward = self._prepare(base, costs if level == PricingLevel.EXACT else self._thinned(costs), inf)
        pricing.heuristic, pricing.dominance_slack = level == PricingLevel.HEURISTIC, dominance_slack
        for side in dict.fromkeys([forward, backward]):
            if not (yield from self._grow(side, side)):
                return Priced(Columns.of([], []), -inf, -inf)
        pricing.cursor = pricing.least_ratio = 0
        yield from self._until_done(lambda work: join(pricing, forward, backward, work))
        if level != PricingLevel.HEURISTIC:
            ahead, behind = forward.counts.sum(), backward.counts.sum()
            excess = (behind - ahead) / (behind + ahead)
            self.middle[base] = min(0.9, max(0.1, self.middle[base] + 0.05 * excess))
        found = np.flatnonzero(pricing.found["size"])
        found = found[np.unique(pricing.found["cost"][found].astype(np.float32), return_index=True)[1]]
        sizes = pricing.found["size"][found].astype(int)
        paths = pricing.paths[found, : sizes.max(initial=0)]
        stops = paths[np.arange(paths.shape[1]) < sizes[:, None]].astype(int)
        routes = Columns.from_base(base, sizes, stops).with_costs(pricing.found["cost"][found])
        return Priced(routes, float(pricing.found["cost"].min()), pricing.least_ratio)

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

    def routes_below(self, base: Base, most_routes: int, most_labels: int) -> Steps[Columns | None]:
        """Right after `needed_arcs`: the cheapest route for each set of customers, unless there are too many."""
        pricing, enumeration, forward = self.pricing, self.enumeration, self.forward
        backward = forward if self.symmetric else self.backward
        forward.costs[~pricing.needed] = inf
        enumeration.plain_costs[:] = self.graph.legs(*base).distance + self.perturbation
        enumeration.count, enumeration.dominates = 0, self.resources.exact
        enumeration.most_routes, enumeration.most_labels = most_routes, min(most_labels, len(enumeration.labels))
        usual = pricing.uses_second, pricing.uses_third
        if self.resources.exact:  # the backward labels that lack a resource are merely too hopeful
            pricing.uses_second, pricing.uses_third = bool(self.resources.second), bool(self.resources.third)
        ended = yield from self._until_done(
            lambda work: enumerate_routes(pricing, forward, backward, enumeration, work)
        )
        pricing.uses_second, pricing.uses_third = usual
        if ended == TOO_MANY:
            return None
        places, parents = (enumeration.labels[name][: enumeration.count] for name in ("place", "parent"))
        at = parents[(places == base[0]) & ~enumeration.notes["dominated"][: enumeration.count] & (parents != NONE)]
        layers = []
        while at.any():
            layers.append(places[at])
            at = np.maximum(0, parents[at])
        paths = np.array(layers[::-1], int).reshape(len(layers), len(at)).T
        return Columns.from_base(base, (paths != base[0]).sum(axis=1), paths[paths != base[0]])

    def _prepare(self, base: Base, costs: np.ndarray, ceiling: float) -> Side:
        """Returns the side that serves as the backward one."""
        pricing, forward, backward, depot = self.pricing, self.forward, self.backward, base[0]
        pricing.depot, pricing.ceiling, pricing.heuristic, pricing.dominance_slack = depot, ceiling, False, 0
        for name, resource in self._resources():
            low, high, penalty = resource.windows[base]
            setattr(pricing, f"{name}_end", high[depot])
            forward.windows[f"{name}_low"], forward.windows[f"{name}_high"] = low, high
            backward.windows[f"{name}_low"], backward.windows[f"{name}_high"] = high[depot] - high, high[depot] - low
            if name == "second":
                pricing.second_penalty = penalty
        forward.costs[:] = costs
        if self.symmetric:
            forward.reach = pricing.main_end / 2
            return forward
        opening, backward.costs[:] = forward.windows["main_low"][depot], costs.T
        forward.reach = opening + self.middle[base] * (pricing.main_end - opening)
        backward.reach = pricing.main_end - forward.reach + 1e-12 * pricing.main_end
        return backward

    def _thinned(self, costs: np.ndarray) -> np.ndarray:
        first = self.pricing.first_customer
        if len(costs) <= 2 * FEW_ARCS:
            return costs
        kept = costs <= np.partition(costs, FEW_ARCS, axis=1)[:, FEW_ARCS, None]
        kept |= kept.T if self.symmetric else costs <= np.partition(costs, FEW_ARCS, axis=0)[FEW_ARCS]
        kept[:first], kept[:, :first] = True, True
        return np.where(kept, costs, inf)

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
