import random
from math import inf

import pytest

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import cost_of
from tests.brute_force import route_cost
from tests.builders import seeds
from tests.tiny import tiny_problem


def test_the_cheapest_timing_is_that_of_trying_every_time():
    priced = 0
    for seed in seeds(0, 150):
        instance, draw = tiny_problem(seed, soft=True), random.Random(seed)
        arrays, vehicle = ProblemArrays(instance), instance.vehicle_types[0]
        for _ in range(6):
            order = draw.sample(range(5), draw.randint(1, 4))
            stops = [len(instance.depots) + customer for customer in order]
            best = route_cost(instance, 0, vehicle, order)
            assert cost_of(arrays, 0, 0, stops) == pytest.approx(best), seed
            priced += vehicle.fixed_cost + vehicle.distance_cost * arrays.legs(0, stops)[0].sum() < best < inf
    assert priced > 80
