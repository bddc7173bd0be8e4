from collections import Counter
from math import inf

import pytest

from matheur.bounds.brute_force import try_all_routes
from matheur.bounds.reasons import reasons_against
from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from tests.brute_force import optimum
from tests.builders import seeds, solve
from tests.tiny import tiny_problem


@pytest.mark.parametrize("soft", [False, True], ids=["hard", "soft"])
@pytest.mark.parametrize("stock", [False, True], ids=["plenty", "stock"])
@pytest.mark.parametrize("split", ["none", "by_product", "any"])
def test_search_and_proofs_agree_with_brute_force(split, stock, soft):
    solvable = 0
    for seed in seeds(0, 25):
        problem = tiny_problem(seed, split, stock, soft)
        best, result, arrays = optimum(problem), solve(problem), ProblemArrays(problem)
        assert try_all_routes(arrays, Run()).infeasible == (best == inf), seed
        if best == inf:
            assert result.status == "infeasible" and result.reasons, seed
            continue
        solvable += 1
        assert not reasons_against(arrays, Run()), seed
        assert result.cost == pytest.approx(best), seed
        assert_nothing_lost_or_invented(problem, result)
    assert solvable >= 5


def amounts(quantity):
    return +Counter(quantity if isinstance(quantity, dict) else {"": quantity})


def assert_nothing_lost_or_invented(problem, result):
    totals = {place.id: Counter() for place in problem.places}
    for route in result.routes:
        for stop in route.stops:
            assert all(amount % 1 == 0 for amount in amounts(stop.delivered).values())
            totals[stop.customer] += amounts(stop.delivered)
            totals[route.depot] += amounts(stop.delivered)
    for customer in problem.customers:
        assert totals[customer.id] == amounts(customer.demand)
    for depot in problem.depots:
        assert depot.stock is None or totals[depot.id] <= amounts(depot.stock)
        assert depot.capacity is None or totals[depot.id].total() <= depot.capacity
