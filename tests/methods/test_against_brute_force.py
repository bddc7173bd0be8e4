from collections import Counter
from math import inf

import pytest

from matheur.bounds.brute_force import try_all_routes
from matheur.bounds.reasons import reasons_against
from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from tests.brute_force import optimum, partial_optimum
from tests.builders import seeds, solve
from tests.tiny import day_problem, rich_problem, tiny_problem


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


@pytest.mark.parametrize("first", [0, 1_000, 2_000])
@pytest.mark.parametrize("draw", [rich_problem, day_problem])
def test_they_agree_on_a_real_fleet(draw, first):
    statuses = Counter()
    for seed in seeds(first, 50):
        problem = draw(seed)
        best, result, tried = optimum(problem), solve(problem), try_all_routes(ProblemArrays(problem), Run())
        assert tried.infeasible if best == inf else tried.bound.value == pytest.approx(best), seed
        assert (result.status == "infeasible") if best == inf else (result.cost == pytest.approx(best)), seed
        statuses[result.status, bool(result.unserved)] += 1
    assert len(statuses) >= 4


@pytest.mark.parametrize("first", [0, 1_000])
@pytest.mark.parametrize("draw", [rich_problem, day_problem])
def test_exact_proves_a_real_fleet(draw, first):
    for seed in seeds(first, 30):
        best, result = optimum(problem := draw(seed)), solve(problem, method="exact")
        expected = ("infeasible", None) if best == inf else ("optimal", pytest.approx(best))
        assert (result.status, result.cost) == expected, seed


@pytest.mark.parametrize("draw", [rich_problem, day_problem])
def test_a_partial_plan_leaves_out_the_fewest_and_says_why(draw):
    partial = 0
    for seed in seeds(0, 70):
        problem = draw(seed)
        (fewest, cost), result = partial_optimum(problem), solve(problem, partial=True)
        unserved = set(result.unserved) - {customer.source for customer in problem.customers}
        missed = [c.id for c in problem.customers if c.id in unserved and c.skip_penalty is None]
        assert (len(missed), result.cost, result.status == "partial") == (fewest, pytest.approx(cost), fewest > 0), seed
        assert all(f"'{name}'" in " ".join(result.reasons) for name in missed), seed
        partial += fewest > 0
    assert partial > 15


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
