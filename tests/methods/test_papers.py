"""The papers' heuristics as methods."""

from math import inf

import pytest

import matheur
from matheur.core.arrays import ProblemArrays
from matheur.core.evaluation import total_cost
from matheur.core.routes import tours_of
from matheur.core.run import Run
from matheur.solve import METHODS
from tests.brute_force import optimum
from tests.builders import INSTANCES, problem, solve
from tests.tiny import tiny_problem, without_fields

WINDOWS = "earliest", "latest", "finish_by", "close"
FLEET_MIX = ("none", False, False, (*WINDOWS, "count", "depot"))
STOCK = ("any", True, False, (*WINDOWS, "capacity", "count", "depot"))
# By method: a kind of generated problem, enough passes for it, and what its tiny problems have and lack.
SUITED = {
    "chu-beasley": ("multi-depot", 150, FLEET_MIX),
    "implicit-ils": ("multi-depot", 10, FLEET_MIX),
    "implicit-hgs": ("multi-depot", 100, FLEET_MIX),
    "ivns": ("soft-windows", 60, ("none", True, True, ())),
    "modified-ga": ("split-windows", 60, ("any", False, False, ("depot",))),
    "iterated-tabu": ("stock", 30, STOCK),
    "stock-hgs": ("stock", 40, ("by_product", *STOCK[1:])),
    "stock-vns": ("stock", 30, STOCK),
}


@pytest.mark.parametrize("method", SUITED)
def test_near_hybrid_and_repeatable(method):
    kind, passes, _ = SUITED[method]
    instance = matheur.generate(kind, customers=20, seed=2)
    first, second = (solve(instance, passes, method=method, workers=2, seed=3) for _ in range(2))
    assert first.routes == second.routes and first.iterations == passes and first.method == method
    assert first.cost <= 1.08 * solve(instance, 10_000, bound=False).cost


def tiny_problem_for(method, seed):
    split, stock, soft, dropped = SUITED[method][2]
    instance = without_fields(tiny_problem(seed, split, stock, soft), *dropped).replace(durations=None)
    if method == "modified-ga":
        orders = [
            dict(c) | {"demand": sum(c.demand.values()) if instance.products else c.demand} for c in instance.customers
        ]
        places = [i for i in range(len(instance.places)) if i == 0 or i >= len(instance.depots)]
        roads = None if instance.distances is None else instance.distances[places][:, places]
        instance = instance.replace(depots=instance.depots[:1], customers=orders, distances=roads)
    return instance if split == "none" else instance.replace(vehicle_types=instance.vehicle_types[:1])


@pytest.mark.parametrize("as_printed", [False, True], ids=["ours", "printed"])
@pytest.mark.parametrize("method", SUITED)
def test_tiny_problems(method, as_printed):
    solvable = solved = 0
    for seed in range(14):
        instance = tiny_problem_for(method, seed)
        best = optimum(instance)
        result = solve(instance, SUITED[method][1] // 4, method=method, parameters={"as_printed": as_printed})
        solvable, solved = solvable + (best < inf), solved + (result.cost is not None)
        assert result.cost is None or result.cost >= best - 1e-9
    assert solved >= 0.75 * solvable > 0


@pytest.mark.parametrize("split", ["any", "by_product"])
@pytest.mark.parametrize("method", ["iterated-tabu", "stock-hgs", "stock-vns"])
def test_stock_that_equals_demand(method, split):
    instance = matheur.generate("stock", customers=40, depots=4, products=4, margin=0, split=split)
    assert solve(instance, 3, method=method).status == "feasible"


@pytest.mark.parametrize("method", SUITED)
def test_the_search_itself_begins_at_the_start(method):
    """Not through `solve`, which falls back to the start."""
    instance = matheur.generate(SUITED[method][0], customers=100)
    good, arrays = solve(instance, 20_000, bound=False), ProblemArrays(instance)
    cold, warm = (
        total_cost(arrays, METHODS[method].run(arrays, Run(method=method, iterations=1, bound=False), start).tours)
        for start in (None, tours_of(arrays, good.routes))
    )
    assert warm < 1.002 * good.cost < cold


@pytest.mark.parametrize("method", SUITED)
def test_no_time_and_an_interrupt(method):
    instance = matheur.generate(SUITED[method][0], customers=30)
    assert matheur.solve(instance, method=method, time_limit=0).status == "feasible"

    def stop_at_a_plan(progress):
        if progress.cost is not None:
            raise KeyboardInterrupt

    result = matheur.solve(instance, method=method, time_limit=600, on_progress=stop_at_a_plan)
    assert result.interrupted and result.cost is not None


def test_ivns_solves_the_water_project():
    water = matheur.read(INSTANCES / "water-project.json")
    assert solve(water, 300, method="ivns").cost == pytest.approx(152.68, abs=0.005)


def test_recombining_gains_on_a_short_run():
    instances = [matheur.generate("cvrp", customers=60, seed=seed) for seed in range(3)]
    plain, joined = ([solve(i, 60, method="chu-beasley", recombine=on).cost for i in instances] for on in (False, True))
    assert sum(joined) < sum(plain) and all(a <= b for a, b in zip(joined, plain, strict=True))


@pytest.mark.parametrize("count", ["most_crossovers", "most_without_gain"])
def test_the_stopping_counts_of_the_genetic_algorithm(count):
    one = problem([{"x": 1}])
    assert solve(one, 999, method="modified-ga", parameters={count: "7"}).iterations == 7


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"method": "chu-beasley"}, "cannot honour time windows.*'hybrid'.*'ivns'"),
        ({"method": "ivns", "parameters": {"temperatur": 3}}, "did you mean 'temperature'"),
        ({"method": "ivns", "parameters": {"two_opt": 3}}, "'ivns': two_opt: must be less than or equal to 1"),
        ({"method": "ivns", "gap": 1}, "no use for 'gap'"),
        ({"recombine": True}, "no use for 'recombine'"),
    ],
)
def test_refusals(options, phrase):
    with pytest.raises(matheur.InputError, match=phrase):
        matheur.solve(problem([{"latest": 5}]), **options)
