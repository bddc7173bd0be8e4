"""Every formulation that applies, and both solvers, against brute force."""

from collections import Counter
from math import inf

import pytest

from matheur import models
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost
from matheur.core.features import able
from matheur.core.graph import Graph
from matheur.core.run import Run
from matheur.models.catalogue import FORMULATIONS
from matheur.models.circuits import solve_circuits
from matheur.models.vehicles import fleet_for
from tests.brute_force import optimum
from tests.builders import seeds
from tests.methods.test_awkward_problems import IMPOSSIBLE, OPTIMA
from tests.tiny import rich_problem, tiny_problem, without_fields

WINDOWS = "earliest", "latest", "finish_by", "close"


def assert_all_agree(problem, best, formulations=None):
    arrays = ProblemArrays(problem)
    names = formulations or able(arrays, FORMULATIONS)
    for name in names:
        result = models.solve(models.build(problem, name), time_limit=60)
        assert (result.status, result.cost) == (
            ("infeasible", None) if best == inf else ("optimal", pytest.approx(best))
        )
    roads = Graph(arrays)
    second = solve_circuits(roads, fleet_for(roads, best), Run(time_limit=60), ())
    assert total_cost(arrays, second.tours) == pytest.approx(best) == second.bound.value
    return names


@pytest.mark.parametrize("split", ["none", "by_product", "any"])
def test_all_features_at_once(split):
    for seed in seeds(0, 8):
        problem = tiny_problem(seed, split, stock=seed % 2 == 0, soft=seed % 4 < 2)
        assert_all_agree(problem, optimum(problem))


@pytest.mark.parametrize(
    ("split", "stock", "dropped", "expected"),
    [
        ("none", False, WINDOWS, ["salhi", "vidal"]),
        ("any", False, (), ["olaniyi"]),
        ("any", True, (*WINDOWS, "capacity"), ["jacobs-mann", "witteveen-te-wierik"]),
        ("by_product", True, (*WINDOWS, "capacity"), ["scherphof-kramer"]),
    ],
)
def test_each_paper_on_its_own_ground(split, stock, dropped, expected):
    tried = Counter()
    for seed in range(10, 22):
        problem = without_fields(tiny_problem(seed, split, stock), *dropped)
        if names := [name for name in able(ProblemArrays(problem), FORMULATIONS) if name in expected]:
            tried.update(assert_all_agree(problem, optimum(problem), names))
    assert all(tried[name] >= 3 for name in expected)


@pytest.mark.parametrize("name", [name for name in OPTIMA if name != "forty loads"])
def test_awkward_optimum(name):
    assert_all_agree(*OPTIMA[name], ["general"])


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_awkward_impossibility(name):
    assert_all_agree(IMPOSSIBLE[name][0], inf, ["general"])


@pytest.mark.parametrize("first", [0, 1_000])
def test_general_knows_a_real_fleet(first):
    for seed in seeds(first, 30):
        best = optimum(problem := without_fields(rich_problem(seed), "windows"))
        result = models.solve(models.build(problem, "general"), time_limit=60)
        expected = ("infeasible", None) if best == inf else ("optimal", pytest.approx(best))
        assert (result.status, result.cost) == expected, seed
