"""The dual ascent from start to end: on each relaxation that suits the problem, and then wider on the best."""

from collections.abc import Callable, Sequence
from itertools import islice
from math import inf

import numpy as np

from matheur.bounds.ascent.choices import Choice, by_load, by_time, cells_of, fullness
from matheur.bounds.ascent.climb import Climb
from matheur.bounds.ascent.first_prices import first_prices
from matheur.bounds.ascent.network import new_network
from matheur.bounds.ascent.relaxation import Relaxation
from matheur.bounds.pricing.steps import Steps
from matheur.bounds.single_trips import single_trips_of
from matheur.core.arrays import ProblemArrays
from matheur.core.run import NO_BOUND, Bound
from matheur.core.tours import Tour
from matheur.kernels.problem import KernelProblem, kernel_problem_of
from matheur.partitioning.columns import Columns
from matheur.problem import Problem

SOURCE = "dual ascent"
FULL = 0.9  # where a plan's trips are fuller on average, load matters more than time
WIDTHS = 6, 14, 32  # labels in a cell
WIDTH_IN_HASTE = 3
MOST_CUSTOMERS = 40_000  # each has a distance to every block
MOST_BASES = 200
FEWEST_LEVELS = 5
MOST_CELLS = 8e6


def compile_ascent() -> None:
    places = [{"id": name, "x": x, "y": 0} for x, name in enumerate("abc")]
    arrays = ProblemArrays(Problem(depots=places[:1], customers=places[1:], vehicle_types=[{"id": "van"}]))
    list(islice(DualAscent(arrays, kernel_problem_of(arrays), inf).search(lambda: 1), 4))


class DualAscent:
    def __init__(self, arrays: ProblemArrays, problem: KernelProblem, most_cells: float) -> None:
        """It has no options if orders may be split, or if every relaxation has more cells."""
        self.arrays, self.problem = arrays, problem
        self.tours: Sequence[Tour] = ()  # the best plan so far
        self.climbs: list[Climb] = []
        self.most_cells = most_cells = min(most_cells, MOST_CELLS)
        bases, count = arrays.may_drive.sum(), len(arrays.customers)
        is_small = bases <= MOST_BASES and count <= MOST_CUSTOMERS and bases * count * FEWEST_LEVELS <= most_cells
        options = [by_load(arrays)] if is_small and arrays.problem.split == "none" else []
        options += [by_time(arrays, problem)] if options and arrays.is_timed else []
        self.options = [choices for choices in options if 0 < cells_of(arrays, choices) <= most_cells]

    @property
    def bound(self) -> Bound:
        return max([NO_BOUND, *(Bound(climb.bound, SOURCE) for climb in self.climbs if climb.bound > -inf)])

    def search(self, effort_left: Callable[[], float]) -> Steps[None]:
        """`effort_left` may count in any unit. The search plans to end with it, and with a bound."""
        network, arcs = new_network(self.arrays, self.problem)
        yield
        for choices in self._in_order():
            relaxation, plan = Relaxation(self.arrays, choices, network, arcs), self._plan()
            in_haste = self._is_large(choices)
            width = WIDTH_IN_HASTE if in_haste else WIDTHS[0]
            if relaxation.pricer.has_room(width):
                prices = first_prices(self.arrays, self.problem.nearest, relaxation.trips, plan, in_haste)
                self.climbs.append(climb := Climb(relaxation, prices, effort_left))
                yield from climb.at(width, plan)
                if climb.has_time_to_widen() and len(self.climbs) == 1:
                    yield from self._widen(climb, WIDTHS[1:2])
                if not climb.has_time_to_widen():
                    return
        if self.climbs:
            yield from self._widen(max(self.climbs, key=lambda climb: climb.bound), WIDTHS[1:])

    def _widen(self, climb: Climb, widths: Sequence[int]) -> Steps[None]:
        for width in widths:
            if width > climb.width and climb.has_time_to_widen() and climb.relaxation.pricer.has_room(width):
                yield from climb.at(width, self._plan())

    def _in_order(self) -> list[list[Choice]]:
        """The more promising first, unless it alone is large."""
        trips = single_trips_of(self.tours)
        has_reloads = len(trips) > len(self.tours)
        load_first = has_reloads or fullness(self.arrays, trips) >= FULL
        return sorted(self.options[:: 1 if load_first else -1], key=self._is_large)

    def _is_large(self, choices: Sequence[Choice]) -> bool:
        """Whether there is time for only a few rounds."""
        return cells_of(self.arrays, choices) > self.most_cells / 3

    def _plan(self) -> Columns:
        plan = Columns.costed(self.arrays, self.tours)
        return plan[np.flatnonzero(plan.cost < inf)]
