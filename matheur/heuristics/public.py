"""The toolkit for users: problems and customer ids in, plans and ids out."""

from collections.abc import Iterable, Sequence
from functools import partial
from math import inf

import numpy as np

from matheur.core.arrays import Tables
from matheur.core.evaluation import total_cost
from matheur.core.features import EVERYTHING, FLEET_MIX, Feature, features_of, require_ability
from matheur.core.pipeline import on_ordinary_roads_first
from matheur.core.presolve import presolved
from matheur.core.results import conclude, is_plan, require_problem
from matheur.core.run import Outcome, Run
from matheur.core.tours import Tour
from matheur.core.user_routes import giant_tour_of, known
from matheur.heuristics.toolkit import lin_kernighan as improver
from matheur.heuristics.toolkit import prins_split, starts
from matheur.heuristics.toolkit.dense_problem import Ground
from matheur.heuristics.toolkit.educator import Educator
from matheur.heuristics.toolkit.prins_split_divided import SplitWithDeliveries
from matheur.inputs.arguments import amount_option, listed, require_flags, whole_option
from matheur.inputs.errors import InputError
from matheur.kernels.problem import NONE
from matheur.problem import Problem
from matheur.solution import Result

_ROTATABLE = FLEET_MIX | Feature.WHOLE_PRODUCTS | Feature.SPLIT_ORDERS | Feature.SPLIT_PRODUCTS
_BATCH = 4_000_000  # stretches at once


def split(problem: Problem, giant_tour: Sequence[str], *, rotations: bool = False) -> Result:
    """The best routes that serve the customers in this order. With `rotations`, a route may begin at any of its stops.

    Orders are divided only where there is one depot, one vehicle type, one product and no soft limit.
    """
    require_flags(rotations=rotations)
    tables, run = Tables(require_problem(problem)), Run()
    tour = np.array(giant_tour_of(tables, giant_tour), int)
    if rotations:
        require_ability(tables, "option", "rotations", {"rotations": _ROTATABLE})

    def best_split(working: Tables, *_: object) -> Outcome:
        plans = _splits(Ground(working), tour, rotations) if working.active_vehicles else ()
        sound = (plan for plan in plans if plan and is_plan(working, plan))
        best = min(sound, key=partial(total_cost, working), default=None)
        return Outcome(best, () if best else ["No routes in this order keep the limits."])

    found = on_ordinary_roads_first(best_split, tables, run, ()) if len(tour) else Outcome([])
    return conclude(tables, run, "split", found)


def _splits(ground: Ground, tour: np.ndarray, rotations: bool) -> Iterable[list[Tour] | None]:
    tables, stretches = ground.tables, prins_split.Stretches(ground, tour[None])
    if routes := prins_split.cheapest_routes(tour, stretches.costs(rotations)):
        yield (tours := [prins_split.best_tour(tables, stops.tolist(), rotations) for stops in routes])
        if not is_plan(tables, tours):
            yield prins_split.split_within_limits(stretches, tour)
    excluded = Feature.DEPOTS | Feature.VEHICLE_TYPES | Feature.PENALTIES | Feature.SPLIT_PRODUCTS
    if tables.problem.split == "any" and not features_of(tables) & excluded:
        divided = SplitWithDeliveries(ground)
        divided(tour)
        yield divided.tours()


def arc_costs(
    problem: Problem, giant_tour: Sequence[str], *, rotations: bool = False, penalty: float | None = None
) -> np.ndarray:
    """The Split graph: entry [i, j] is the cost of the best route for `giant_tour[i:j]`, or infinite.

    With a `penalty` per unit, a route may pass its limits on load, length and duration.
    """
    [costs] = _batches(problem, [giant_tour], rotations, penalty)
    (_, count, width), graph = costs.shape, np.full((costs.shape[1] + 1, costs.shape[1] + costs.shape[2] + 1), inf)
    graph[np.arange(count)[:, None], np.arange(count)[:, None] + 1 + np.arange(width)] = costs[0]
    return graph[:, : count + 1]


def split_costs(
    problem: Problem, giant_tours: Iterable[Sequence[str]], *, rotations: bool = False, penalty: float | None = None
) -> np.ndarray:
    """The cost of the shortest path through `arc_costs`, for a whole population at once. Orders stay whole."""
    batches = _batches(problem, giant_tours, rotations, penalty, ~(Feature.COUNT | Feature.SUPPLY))
    return np.concatenate([np.zeros(0), *(prins_split.shortest_paths(costs)[:, 0] for costs in batches)])


def _batches(
    problem: Problem,
    giant_tours: Iterable[Sequence[str]],
    rotations: bool,
    penalty: float | None,
    able: Feature = EVERYTHING,
) -> Iterable[np.ndarray]:
    require_flags(rotations=rotations)
    ground = _ground(problem)
    require_ability(ground.tables, "function", "split_costs", {"split_costs": able})
    if rotations:
        require_ability(ground.tables, "option", "rotations", {"rotations": _ROTATABLE})
    tours = np.array([giant_tour_of(ground.tables, tour) for tour in listed("giant_tours", giant_tours, "tours")], int)
    at_once = max(1, _BATCH // len(ground.customers) ** 2)
    for first in range(0, len(tours), at_once):
        price = inf if penalty is None else amount_option("penalty", penalty)
        yield prins_split.Stretches(ground, tours[first : first + at_once], price).costs(rotations)


def improve(
    problem: Problem, giant_tour: Sequence[str], *, rotations: bool = True, neighbours: int = 20, seed: int = 0
) -> Result:
    """Split, then shifts, swaps, exchanges of tails and 2-opt among near neighbours, until no move gains."""
    require_flags(rotations=rotations)
    tables, run = _tables(problem), Run(seed=whole_option("seed", seed, 0))
    require_ability(tables, "function", "improve", {"improve": FLEET_MIX})
    neighbours, tour = whole_option("neighbours", neighbours, 1), np.array(giant_tour_of(tables, giant_tour))

    def descend(working: Tables, *_: object) -> Outcome:
        educator = Educator(Ground(working), run, np.random.default_rng(seed), neighbours, rotations)
        educator.split(tour)
        educator.improve()
        sound = educator.individual().true_cost < inf
        return Outcome(educator.tours()) if sound else Outcome(None, ["A limit stayed broken."])

    return conclude(tables, run, "improve", on_ordinary_roads_first(descend, tables, run, ()))


def nearest_neighbour(problem: Problem, *, first: str | None = None) -> list[str]:
    """A giant tour that always goes on to the nearest customer."""
    ground = _ground(problem)
    customers = {ground.tables.ids[i]: i for i in ground.tables.customers}
    start = ground.customers[0] if first is None else known("customer", first, customers, "first")
    return _ids(ground, starts.nearest_neighbour_tour(ground, start))


def lin_kernighan(problem: Problem, giant_tour: Sequence[str]) -> list[str]:
    """A shorter closed tour through the customers, if chains of reversals find one."""
    ground = Ground(presolved(_tables(problem)).tables)
    return _ids(ground, improver.lin_kernighan(ground, np.array(giant_tour_of(ground.tables, giant_tour))))


def sweep(problem: Problem) -> dict[str, list[str]]:
    """By depot: the customers nearest to it, in order of their angle."""
    ground = _ground(problem)
    return {ground.tables.ids[depot]: _ids(ground, tour) for depot, tour in enumerate(starts.sweep(ground))}


def borderline(problem: Problem, *, ratio: float = 0.9) -> dict[str, str | None]:
    """By customer: its nearest depot, or None if the distance to it is `ratio` of that to the next or more."""
    ground = _ground(problem)
    homes, ids = starts.borderline(ground, amount_option("ratio", ratio)), ground.tables.ids
    return {ids[i]: None if homes[i] == NONE else ids[homes[i]] for i in ground.customers}


def _ground(problem: Problem) -> Ground:
    return Ground(_tables(problem))


def _tables(problem: Problem) -> Tables:
    tables = Tables(require_problem(problem))
    if not tables.customers or not tables.active_vehicles:
        raise InputError("the problem needs at least one customer and one vehicle")
    return tables


def _ids(ground: Ground, places: np.ndarray) -> list[str]:
    return [ground.tables.ids[place] for place in places]
