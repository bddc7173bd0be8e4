"""The segments, as plain Python, held against the exact evaluator and against each other."""

from functools import reduce
from itertools import permutations

import numpy as np
import pytest

from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import is_drivable, schedule_of
from matheur.core.tours import Tour
from matheur.kernels.segments import join_times, window_segment
from tests.builders import problem, seeds


@pytest.mark.parametrize("seed", seeds(0, 4))
def test_joined_in_any_order_they_time_a_route_as_the_evaluator_does(seed):
    random, verdicts = np.random.default_rng(seed), set()
    customers = [
        {"x": random.integers(9), "service": random.integers(4), "earliest": opens, "latest": opens + 18}
        for opens in (0, 8, 16, 30)
    ]
    arrays = ProblemArrays(problem(customers, depots=[{"open": 2, "close": 70}]))

    def joined(first, second):  # each is its first place, its last place and its segment
        return first[0], second[1], join_times(first[2], arrays.travel(first[1], second[0])[1], second[2])

    for stops in permutations(arrays.customers, 3):
        parts = [
            (i, i, window_segment(arrays.service[i], arrays.earliest[i], arrays.latest[i])) for i in (0, *stops, 0)
        ]
        whole = reduce(joined, parts)[2]
        for cut in range(1, len(parts)):
            assert joined(reduce(joined, parts[:cut]), reduce(joined, parts[cut:]))[2] == whole
        verdicts.add(drivable := is_drivable(arrays, 0, 0, stops))
        assert drivable == (whole.time_warp == 0)
        if drivable:
            schedule = schedule_of(arrays, Tour(0, 0, stops, arrays.demand[list(stops)]))
            assert schedule.arrivals[-1] - schedule.departures[0] == whole.duration
    assert verdicts == {True, False}
