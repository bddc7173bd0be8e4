"""Time limits that are used up, and problems at the limits of size. The times themselves are in the benchmarks."""

import numpy as np
import pytest

import matheur
from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from matheur.core.tours import Tour
from matheur.kernels.problem import kernel_problem_of
from matheur.methods.hybrid.team import Team
from matheur.solve import METHODS
from tests.builders import problem, solve
from tests.methods.test_papers import SUITED


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_of_zero_gives_a_plan_and_says_so(method):
    kind = SUITED[method][0] if method in SUITED else "cvrp"
    result = matheur.solve(matheur.generate(kind, customers=1 + 4 * (method != "hybrid")), method=method, time_limit=0)
    assert result.routes and any("used up the time limit" in reason for reason in result.reasons)


def test_the_first_plan_is_polished():
    instance = matheur.generate("cvrp", customers=100)
    hurried = matheur.solve(instance, time_limit=0, workers=1)
    assert hurried.iterations > 0 and hurried.cost < solve(instance, 1).cost
    assert not solve(instance, 1).reasons


def test_a_limit_of_years_ends_at_the_proof():
    assert matheur.lower_bound(matheur.generate("cvrp", customers=3), time_limit=1e15).status == "optimal"


def test_after_ctrl_c_construction_gives_each_customer_a_route():
    team = Team(ProblemArrays(matheur.generate("cvrp", customers=50)), Run(interrupted=True), None)
    annealer = team.workers[0].annealer
    annealer.compile()
    annealer.construct([], team.whole)
    assert len(annealer.best().tours) == 50
    annealer.load([], team.whole)
    assert annealer.search.waiting == 50 and not annealer.best().tours


def test_a_thousand_depots_and_vehicle_types():
    depots = [{"x": i % 40, "y": i // 40} for i in range(1000)]
    fleet = [{"capacity": 1 + i % 7, "fixed_cost": 1 + i} for i in range(1000)]
    assert solve(problem([{"x": 3, "y": 3, "demand": 7}], fleet, depots), 5).cost == 7
    assert "its order is 8" in solve(problem([{"demand": 8}], fleet, depots)).reasons[0]


def test_thousands_of_full_loads():
    fleet = [{"capacity": 10, "count": 1000, "distance_cost": 0.5}, {"capacity": 10}]
    depots = [{"stock": {"sand": 30_000, "salt": 5}}, {"x": -1}]
    orders = [{"x": 4, "demand": {"sand": 50_005}}, {"x": 4, "demand": {"salt": 5}}]
    instance = problem(orders, fleet, depots, split="any")
    result = solve(instance, 300)
    assert (len(result.routes), result.cost) == (5001, 1000 * 4 + 2000 * 8 + 2001 * 10)
    assert 0 < result.lower_bound <= result.cost == result.history[-2][1]
    apart = matheur.Result(routes=[route.model_copy() for route in result.routes])
    assert matheur.check(instance, apart) == (result.cost, [])
    assert len(matheur.check(instance, matheur.Result(routes=result.routes[:1] * 2 + result.routes)).violations) == 3


def test_full_loads_leave_a_vehicle_that_another_customer_needs():
    fleet = [{"capacity": 1, "count": 1, "distance_cost": 0.5}, {"capacity": 1, "max_distance": 5}]
    assert solve(problem([{"x": 1, "demand": 150}, {"x": 9, "demand": 1}], fleet, split="any"), 300).cost == 309


def test_a_thousand_products_come_on_few_visits():
    sizes = np.random.default_rng(0).integers(2, 4, (12, 1000))
    orders = [{"x": i, "demand": {f"p{j}": size for j, size in enumerate(row)}} for i, row in enumerate(sizes)]
    instance = problem(orders, [{"capacity": 100}], split="by_product")
    assert kernel_problem_of(ProblemArrays(instance)).places["end_visit"][-1] < 12 * 60
    assert solve(instance, 1, bound=False).status == "feasible"


def test_a_large_order_is_not_dumped_on_a_shortlist_of_nearly_full_routes():
    instance = problem([{"x": 50, "demand": 9}] * 12 + [{"x": 50, "demand": 200}], [{"capacity": 10}], split="any")
    arrays = ProblemArrays(instance)
    team = Team(arrays, Run(), None)
    team.workers[0].annealer.construct([Tour(0, 0, (i,), arrays.demand[[i]]) for i in range(1, 13)], team.whole)
    assert team.workers[0].annealer.best().tours


def test_every_route_may_pass_the_same_customer():
    ring = [[0, 1, None, None], [1, 0, 1, None], [None, None, 0, 1], [1, None, None, 0]]
    orders = [{"demand": {"a": 1}}, {"demand": dict.fromkeys("abcdef", 2)}, {}]
    assert solve(problem(orders, [{"capacity": 2}], split="by_product", distances=ring), bound=False).cost == 26
