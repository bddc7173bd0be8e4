"""The toolkit for users: problems and customer ids in, plans and ids out."""

from collections.abc import Iterable, Sequence
from functools import partial
from math import inf

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost
from matheur.core.features import CLASSIC, FLEET_MIX, SPLITS, features_of, require_ability
from matheur.core.pipeline import on_ordinary_roads_first
from matheur.core.presolve import presolved
from matheur.core.results import is_feasible, require_problem, result_of
from matheur.core.run import Outcome, Run
from matheur.core.tours import Tour
from matheur.core.user_routes import giant_tour_of, number_of
from matheur.heuristics.toolkit import starts
from matheur.heuristics.toolkit.divided.prins_split_divided import SplitWithDeliveries
from matheur.heuristics.toolkit.giant_tours import lin_kernighan as improver
from matheur.heuristics.toolkit.giant_tours import prins_split
from matheur.heuristics.toolkit.implicit.educator import Educator
from matheur.heuristics.toolkit.toolkit_problem import ToolkitProblem, require_matrix
from matheur.inputs.arguments import amount_option, listed, require_flags, whole_option
from matheur.inputs.errors import InputError
from matheur.inputs.fields import Feature
from matheur.kernels.problem import NONE
from matheur.problem import Problem
from matheur.solution import Result

_ROTATABLE = FLEET_MIX | SPLITS
_BATCH = 4_000_000  # arcs at once


def split(problem: Problem, giant_tour: Sequence[str], *, rotations: bool = False) -> Result:
    """Prins's Split: cut a giant tour into the cheapest routes for `problem`.

    Args:
        giant_tour: Every customer's id once, in the order in which they are to be served.
        rotations: Whether a route may begin at any of its stops. It is refused beside windows, penalties, a limited
            fleet or supply, or a vehicle type that belongs to one of several depots.

    Returns a Result, whose status is "unknown" if no routes in this order keep the limits. Orders are divided between
    routes only where the problem allows it and has one depot, one vehicle type, one product and no soft limit.
    In that case, and with scarce vehicles or stock, it may miss the cheapest routes. It takes up to 1,500 places.
    """
    require_flags(rotations=rotations)
    arrays, run = ProblemArrays(require_problem(problem)), Run()
    tour = np.array(giant_tour_of(arrays, giant_tour), int)
    require_ability(arrays, "function", "split", {"split": CLASSIC})
    require_matrix(arrays, "the function 'split'", "'improve'")
    if rotations:
        require_ability(arrays, "option", "rotations", {"rotations": _ROTATABLE})

    def best_split(working: ProblemArrays, *_: object) -> Outcome:
        plans = _splits(ToolkitProblem(working), tour, rotations) if working.active_vehicles else ()
        feasible = (plan for plan in plans if plan and is_feasible(working, plan))
        best = min(feasible, key=partial(total_cost, working), default=None)
        return Outcome(best, () if best else ["No routes in this order keep the limits."])

    found = on_ordinary_roads_first(best_split, arrays, run, ()) if len(tour) else Outcome([])
    return result_of(arrays, run, "split", found)


def _splits(instance: ToolkitProblem, tour: np.ndarray, rotations: bool) -> Iterable[list[Tour] | None]:
    arrays, graph = instance.arrays, prins_split.SplitGraph(instance, tour[None])
    if routes := prins_split.cheapest_routes(tour, graph.costs(rotations)):
        yield (tours := [prins_split.best_tour(arrays, stops.tolist(), rotations) for stops in routes])
        if not is_feasible(arrays, tours):
            yield prins_split.split_within_limits(graph, tour)
    excluded = Feature.DEPOTS | Feature.VEHICLE_TYPES | Feature.PENALTIES | Feature.SPLIT_PRODUCTS
    if arrays.problem.split == "any" and not features_of(arrays) & excluded:
        divided = SplitWithDeliveries(instance)
        divided(tour)
        yield divided.tours()


def arc_costs(
    problem: Problem, giant_tour: Sequence[str], *, rotations: bool = False, penalty: float | None = None
) -> np.ndarray:
    """The auxiliary graph of Prins's Split for `problem`, as a square numpy array.

    Entry [i, j] is the cost of the best route for giant_tour[i:j], or infinite if there is none. `rotations` is as in
    `split`. With a `penalty` per unit, a route may pass its limits on load, length and duration.
    """
    [costs] = _batches(problem, [giant_tour], rotations, penalty)
    (_, count, width), graph = costs.shape, np.full((costs.shape[1] + 1, costs.shape[1] + costs.shape[2] + 1), inf)
    graph[np.arange(count)[:, None], np.arange(count)[:, None] + 1 + np.arange(width)] = costs[0]
    return graph[:, : count + 1]


def split_costs(
    problem: Problem, giant_tours: Iterable[Sequence[str]], *, rotations: bool = False, penalty: float | None = None
) -> np.ndarray:
    """The cost of Prins's Split for each of `giant_tours`, worked out together as a numpy batch.

    `rotations` and `penalty` are as in `arc_costs`. Orders stay whole, and `problem` may not limit the number of
    vehicles or the stock. The cost is infinite for a tour that cannot be cut.
    """
    batches = _batches(problem, giant_tours, rotations, penalty, CLASSIC & ~(Feature.COUNT | Feature.SUPPLY))
    return np.concatenate([np.zeros(0), *(prins_split.bellman(costs)[:, 0] for costs in batches)])


def _batches(
    problem: Problem,
    giant_tours: Iterable[Sequence[str]],
    rotations: bool,
    penalty: float | None,
    able: Feature = CLASSIC,
) -> Iterable[np.ndarray]:
    require_flags(rotations=rotations)
    instance = _instance(problem)
    require_matrix(instance.arrays, "Split in numpy", "'improve'")
    require_ability(instance.arrays, "function", "split_costs", {"split_costs": able})
    if rotations:
        require_ability(instance.arrays, "option", "rotations", {"rotations": _ROTATABLE})
    given = listed("giant_tours", giant_tours, "tours")
    tours = np.array([giant_tour_of(instance.arrays, tour) for tour in given], int)
    at_once = max(1, _BATCH // len(instance.customers) ** 2)
    for first in range(0, len(tours), at_once):
        rate = inf if penalty is None else amount_option("penalty", penalty)
        yield prins_split.SplitGraph(instance, tours[first : first + at_once], rate).costs(rotations)


def improve(
    problem: Problem, giant_tour: Sequence[str], *, rotations: bool = True, neighbours: int = 20, seed: int = 0
) -> Result:
    """Cut `giant_tour` into routes for `problem`, and improve them by local search until no move gains.

    Args:
        rotations: Whether a route may begin at any of its stops.
        neighbours: How many of its nearest customers each one is tried beside.
        seed: Decides where each pass begins.

    The moves are shifts, swaps, 2-opt* and 2-opt. Returns a Result. The problem may have several depots, unlimited
    vehicle types, capacities and limits on length and duration; any other field raises InputError.
    """
    require_flags(rotations=rotations)
    arrays, run = _arrays(problem), Run(seed=whole_option("seed", seed, 0))
    require_ability(arrays, "function", "improve", {"improve": FLEET_MIX})
    neighbours, tour = whole_option("neighbours", neighbours, 1), np.array(giant_tour_of(arrays, giant_tour))

    def descend(working: ProblemArrays, *_: object) -> Outcome:
        educator = Educator(ToolkitProblem(working), run, np.random.default_rng(seed), neighbours, rotations)
        educator.split(tour)
        educator.improve()
        feasible = educator.individual().true_cost < inf
        return Outcome(educator.tours()) if feasible else Outcome(None, ["A limit stayed broken."])

    return result_of(arrays, run, "improve", on_ordinary_roads_first(descend, arrays, run, ()))


def nearest_neighbour(problem: Problem, *, first: str | None = None) -> list[str]:
    """A giant tour for `problem` that always goes on to the nearest customer who is left.

    It begins at the customer with the id `first`, or else at the first in the problem.
    """
    instance = _instance(problem)
    customers = {instance.arrays.ids[i]: i for i in instance.arrays.customers}
    start = instance.customers[0] if first is None else number_of("customer", first, customers, "first")
    return _ids(instance, starts.nearest_neighbour_tour(instance, start))


def lin_kernighan(problem: Problem, giant_tour: Sequence[str]) -> list[str]:
    """Shorten `giant_tour`, as a closed tour through the customers of `problem`, by chains of reversals.

    Returns the ids in the new order, which is never longer. Depots and limits play no part.
    """
    instance = ToolkitProblem(presolved(_arrays(problem)).arrays)
    return _ids(instance, improver.lin_kernighan(instance, np.array(giant_tour_of(instance.arrays, giant_tour)), Run()))


def sweep(problem: Problem) -> dict[str, list[str]]:
    """Give each customer of `problem` to its nearest depot, and order them by their angle around it.

    Returns {depot id: [customer ids]}. Without coordinates the order is that of the nearest neighbour.
    """
    instance = _instance(problem)
    return {instance.arrays.ids[depot]: _ids(instance, tour) for depot, tour in enumerate(starts.sweep(instance))}


def borderline(problem: Problem, *, ratio: float = 0.9) -> dict[str, str | None]:
    """Tell the customers of `problem` who clearly belong to one depot from those who lie between two.

    Returns {customer id: id of the nearest depot}, with None where the distance to it is at least `ratio` times that
    to the second nearest.
    """
    instance = _instance(problem)
    homes, ids = starts.borderline(instance, amount_option("ratio", ratio)), instance.arrays.ids
    return {ids[i]: None if homes[i] == NONE else ids[homes[i]] for i in instance.customers}


def _instance(problem: Problem) -> ToolkitProblem:
    return ToolkitProblem(_arrays(problem))


def _arrays(problem: Problem) -> ProblemArrays:
    arrays = ProblemArrays(require_problem(problem))
    if not arrays.customers or not arrays.active_vehicles:
        raise InputError("the problem needs at least one customer and one vehicle")
    return arrays


def _ids(instance: ToolkitProblem, places: np.ndarray) -> list[str]:
    return [instance.arrays.ids[place] for place in places]
