import random
from math import inf

import pytest

from matheur.core import window_choice
from matheur.core.arrays import ProblemArrays
from matheur.core.courses import course_of, legs_of
from matheur.core.evaluation import cost_of
from tests.brute_force import route_cost
from tests.builders import problem, seeds
from tests.tiny import tiny_problem


@pytest.mark.parametrize("rich", [False, True], ids=["classic", "rich"])
def test_the_cheapest_timing_is_that_of_trying_every_time(rich):
    priced = 0
    for seed in seeds(0, 250 if rich else 150):
        instance, draw = tiny_problem(seed, soft=seed % 3 > 0 or not rich, rich=rich), random.Random(seed)
        arrays, vehicle = ProblemArrays(instance), instance.vehicle_types[0]
        for _ in range(6):
            order = draw.sample(range(5), draw.randint(1, 4))
            stops = [len(instance.depots) + customer for customer in order]
            best = route_cost(instance, 0, 0, order)
            assert cost_of(arrays, 0, 0, stops) == pytest.approx(best), seed
            length = legs_of(arrays, course_of(arrays, 0, 0), stops)[0].sum()
            priced += vehicle.fixed_cost + vehicle.distance_cost * length < best < inf
    assert priced > 80


def test_a_choice_of_windows_that_is_given_up_still_bounds_the_cost(monkeypatch):
    customers = [{"x": 1, "earliest": 20, "early_penalty": 1}, {"x": 2, "windows": [[0, 5], [22, 30]]}]
    arrays = ProblemArrays(problem(customers))
    assert cost_of(arrays, 0, 0, [1, 2]) == cost_of(arrays, 0, 0, [1, 2], proving=True) == 4
    monkeypatch.setattr(window_choice, "MOST_TIMINGS", 0)
    assert (cost_of(arrays, 0, 0, [1, 2], proving=True), cost_of(arrays, 0, 0, [1, 2])) == (4, 20)
