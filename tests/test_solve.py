import math
import subprocess
import sys

import pytest

import matheur
from matheur.core.run import Outcome
from matheur.generator import KINDS
from matheur.methods.hybrid import method
from tests.builders import INSTANCES, plan, problem, solve


def test_water_project():
    assert solve(matheur.read(INSTANCES / "water-project.json"), 20_000).cost == pytest.approx(152.68, abs=0.005)


@pytest.mark.parametrize("kind", KINDS)
def test_the_same_seed_and_workers_give_the_same_plan(kind):
    instance = matheur.read(INSTANCES / f"{kind}.json")
    first, second = (solve(instance, 2000, workers=2, seed=5) for _ in range(2))
    assert first.routes == second.routes and first.iterations == 2000
    assert matheur.check(instance, first) == (first.cost, [])


@pytest.mark.parametrize("kind", ["mixed-fleet", "split-windows", "multi-depot"])
def test_regions_share_vehicles_and_stock_and_repeat(kind, monkeypatch):
    monkeypatch.setattr(method, "search_on_islands", None)
    instance = matheur.generate(kind, customers=300, depots=3)
    stock = math.ceil(sum(customer.demand for customer in instance.customers) * 0.36)
    instance = instance.replace(depots=[dict(depot) | {"stock": stock} for depot in instance.depots])
    first, second = (solve(instance, 6000, workers=3) for _ in range(2))
    assert first.routes == second.routes
    assert first.cost < 0.97 * solve(instance, 1).cost


@pytest.mark.parametrize("split", ["any", "by_product"])
def test_stock_that_equals_demand_is_shipped_to_the_last_unit(split):
    instance = matheur.generate("stock", customers=30, depots=3, products=3, margin=0, split=split)
    result = solve(instance, 3000)
    for depot in instance.depots:
        stops = [stop for route in result.routes if route.depot == depot.id for stop in route.stops]
        assert {name: sum(stop.delivered.get(name, 0) for stop in stops) for name in depot.stock} == depot.stock


def test_no_time_at_all_still_gives_a_plan():
    assert matheur.solve(matheur.generate("windows", customers=200), time_limit=0).status == "feasible"


def test_never_worse_than_the_start():
    instance = matheur.generate("windows", customers=60)
    good = solve(instance, 20_000)
    assert solve(instance, 1).cost > good.cost
    assert solve(instance, 1, start=good).cost <= good.cost


def test_a_broken_start_is_refused_with_the_cause():
    with pytest.raises(matheur.InputError, match="customer 'b' is not visited"):
        solve(problem([{}, {}]), start=plan(("hub", "van", 0, [("a", 0, 0)])))


def test_a_plan_that_fails_the_check_is_never_returned(monkeypatch):
    monkeypatch.setattr(method, "hybrid", lambda *_: Outcome([]))
    with pytest.raises(RuntimeError, match="not visited"):
        solve(problem([{}]))


def test_an_interrupt_from_the_callback_keeps_the_best_plan():
    seen = []

    def on_progress(progress):
        if progress.cost is not None:
            seen.append(progress.cost)
            raise KeyboardInterrupt

    result = matheur.solve(matheur.generate("cvrp"), time_limit=600, on_progress=on_progress)
    assert result.interrupted and result.cost <= seen[0] + 1e-6


def test_an_error_in_the_callback_ends_the_run():
    with pytest.raises(ZeroDivisionError):
        matheur.solve(matheur.generate("cvrp"), time_limit=600, on_progress=lambda now: now.cost and 1 / 0)


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"time_limit": math.nan}, "time limit"),
        ({"time_limit": -1}, "time limit"),
        ({"iterations": 0}, "iterations"),
        ({"workers": 0}, "workers"),
        ({"seed": -1}, "seed"),
        ({"method": "hybird"}, "did you mean 'hybrid'"),
        ({"start": "plan.json"}, "read_solution"),
    ],
)
def test_bad_options(options, phrase):
    with pytest.raises(matheur.InputError, match=phrase):
        matheur.solve(problem([{}]), **options)


def test_public_names_survive_importing_their_modules():
    code = "import matheur.solve, matheur.check, matheur as m; print([callable(getattr(m, n)) for n in m.__all__])"
    shown = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert shown.strip() == str([name != "__version__" for name in matheur.__all__])
