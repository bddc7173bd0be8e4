"""With rounded distances, the way through another customer can be the shorter one, and with splits a route may take it.

Carrying such empty visits through the search would double its work. So the search sees the lengths of shortest
paths instead, and the visits are put into its plans afterwards, as far as no route meets a customer twice.
"""

import numpy as np

from matheur.core.arrays import ProblemArrays
from matheur.core.features import RICH, features_of
from matheur.core.shortest_paths import all_shortest_paths
from matheur.core.tours import Tour
from matheur.search.annealer import CostedPlan

MOST_PLACES = 500  # all shortest paths take cubic time


def has_shortcuts(arrays: ProblemArrays) -> bool:
    """Only without limits on time, length or stops, which an added visit or a lost shortcut could break."""
    problem = arrays.problem
    rounded = problem.rounding != "none" and problem.distances is None and problem.durations is None
    unlimited = all(np.isinf(limit).all() for limit in (arrays.latest, arrays.max_duration, arrays.max_distance))
    unlimited &= not features_of(arrays) & RICH
    return problem.split != "none" and rounded and unlimited and len(arrays.ids) <= MOST_PLACES


class Shortcuts:
    def __init__(self, arrays: ProblemArrays) -> None:
        self.original = arrays
        self.direct = arrays.matrices()[0]
        self.shortest = all_shortest_paths(arrays, self.direct)
        self.arrays = arrays.changed(distances=self.shortest)

    def spelt_out(self, plan: CostedPlan) -> CostedPlan:
        arrays, tours, costs = self.original, [], []
        for tour in plan.tours:
            legs = range(len(tour.stops) + 1)
            length, full = min((self._spell_out(tour, order) for order in (legs, legs[::-1])), key=lambda way: way[0])
            tours.append(full)
            costs.append(arrays.fixed_cost[tour.vehicle] + arrays.distance_cost[tour.vehicle] * length)
        return CostedPlan(tours, costs)

    def _spell_out(self, tour: Tour, legs: range) -> tuple[float, Tour]:
        """Legs that come first get the first choice of customers to pass."""
        path, taken, length, passed = [tour.depot, *tour.stops, tour.depot], set(tour.stops), 0.0, {}
        for leg in legs:
            distance, passed[leg] = self._path(path[leg], path[leg + 1], taken)
            taken.update(passed[leg])
            length += distance
        stops = [stop for leg in sorted(legs) for stop in (*passed[leg], path[leg + 1])][:-1]
        amounts = np.zeros((len(stops), tour.amounts.shape[1]))
        amounts[[stops.index(stop) for stop in tour.stops]] = tour.amounts
        return length, tour._replace(stops=tuple(stops), amounts=amounts)

    def _path(self, origin: int, target: int, avoided: set[int]) -> tuple[float, list[int]]:
        """The length of a shortest way and the customers on it, passed in order of their distance from the origin."""
        direct = self.direct
        useful = np.flatnonzero(self.shortest[origin] + self.shortest[target] < direct[origin, target] - 1e-9)
        useful = useful[np.argsort(self.shortest[origin, useful], kind="stable")].tolist()
        places = [origin, *(i for i in useful if i in self.original.customers and i not in avoided | {target}), target]
        steps = direct[np.ix_(places, places)].tolist()
        ways: list[tuple[float, list[int]]] = [(0.0, [])]
        for j in range(1, len(places)):
            i = min(range(j), key=lambda i: (round(ways[i][0] + steps[i][j], 9), len(ways[i][1])))
            ways.append((ways[i][0] + steps[i][j], [*ways[i][1], places[j]]))
        return ways[-1][0], ways[-1][1][:-1]
