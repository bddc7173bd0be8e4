"""The cost that a published plan states. Programs round and scale in their own ways, so it is only compared."""

import math
from decimal import Decimal
from typing import NamedTuple, get_args

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of_skipping
from matheur.core.routes import route_of
from matheur.core.tours import Tour
from matheur.inputs.errors import figure
from matheur.problem import Problem, Rounding
from matheur.solution import Result

COST = r"\d{1,18}(?:\.\d*)?(?:e[-+]?\d\d?)?"
_SCALES = 10, 100, 1_000, 10_000, 0.01  # solvers scale distances to whole numbers, and some files their prices
_NOISE = 1e-9  # relative; of a sum in another order


class _Stated(NamedTuple):
    value: float
    last_digit: float

    def equals(self, cost: float) -> bool:
        return math.isclose(self.value, cost, rel_tol=_NOISE)

    def abbreviates(self, cost: float) -> bool:
        """Whether it is the cost, rounded or cut off."""
        return self.equals(cost) or -self.last_digit / 2 <= cost - self.value < self.last_digit


def notes_on(written: str | None, plan: Result, arrays: ProblemArrays, tours: list[Tour]) -> list[str]:
    """Nothing if the file states no cost, or ours."""
    if written is None:
        return []
    stated = _Stated(float(written), 10.0 ** int(Decimal(written).as_tuple().exponent))
    problem, ours = arrays.problem, math.fsum(route.cost or 0 for route in plan.routes)
    ours += cost_of_skipping(arrays, tours)
    if stated.equals(ours) or (stated.last_digit < 0.1 and stated.abbreviates(ours)):  # no rounding is that fine
        return []
    costs = {problem.rounding: ours}
    if problem.distances is None:
        costs |= {rule: _cost_with(rule, problem, tours) for rule in get_args(Rounding) if rule not in costs}
    opening = f"the file states a cost of {written}, but its routes cost {figure(round(ours, 4))} here"
    explanation = _explanation(stated, costs, legs=sum(len(tour.stops) + 1 for tour in tours))
    if explanation is None:
        return [opening if len(costs) == 1 else f"{opening}; no other rounding explains that"]
    rounding, scale = explanation
    if (rounding, scale) == (problem.rounding, 1):
        return [] if stated.last_digit < 1 else [f"{opening}; it leaves out the decimals"]
    if scale == 1:
        return [f"{opening}; --rounding {rounding} gives the stated cost"]
    source = "that" if rounding == problem.rounding else f"the cost with --rounding {rounding}"
    return [f"{opening}; it states {source} times {scale:,}"]


def _cost_with(rounding: Rounding, problem: Problem, tours: list[Tour]) -> float:
    arrays = ProblemArrays(problem.model_copy(update={"rounding": rounding}))
    return math.fsum(route_of(arrays, tour).cost or 0 for tour in tours) + cost_of_skipping(arrays, tours)


def _explanation(stated: _Stated, costs: dict[Rounding, float], legs: int) -> tuple[Rounding, float] | None:
    """The rounding and the scale that give the stated cost. An exact match comes before a near one."""
    for scale in 1, *_SCALES:
        for rounding, cost in costs.items():
            if stated.equals(cost * scale):
                return rounding, scale
        for rounding, cost in costs.items():
            # A solver that scales exact distances rounds each leg, and such errors add up like a random walk.
            is_near = scale > 1 and abs(cost * scale - stated.value) <= math.sqrt(legs)
            if (rounding == "none" or scale < 1) and (is_near or stated.abbreviates(cost * scale)):
                return rounding, scale
    return None
