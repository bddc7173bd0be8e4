import pytest

import matheur
from matheur.partitioning import neighbourhoods, recombining
from matheur.partitioning.set_partitioning import Selection
from tests.builders import problem, solve

PAIRS = [[f"{side}{i}" for side in "ab"] for i in range(6)]


@pytest.fixture(autouse=True)
def only_neighbourhoods(monkeypatch):
    monkeypatch.setattr(recombining, "LARGE", 0)
    monkeypatch.setattr(recombining, "recombined", lambda *_: Selection(None, False, 0))
    monkeypatch.setattr(neighbourhoods, "SIZES", (2, 8))


def recombined(vehicles, depots=({},), **fields):
    """Each customer begins on a van of its own from the first depot, for 20. The pool pairs them."""
    customers = [{"id": name, "x": 10, "demand": 1} | fields for pair in PAIRS for name in pair]
    instance = problem(customers, vehicles, depots)
    stops = ({"customer": customer.id, "start": 10, "delivered": 1} for customer in instance.customers)
    alone = matheur.Result(
        routes=[{"depot": "hub", "vehicle_type": "van", "departure": 0, "stops": [s]} for s in stops]
    )
    return matheur.recombine(instance, [alone, PAIRS]).cost


def test_every_neighbourhood_gains():
    assert recombined([{}]) == 6 * 20


def test_the_routes_that_stay_keep_their_vehicles():
    assert recombined([{"capacity": 1}, {"capacity": 2, "count": 2}]) == 2 * 20 + 8 * 20


def test_the_routes_that_stay_keep_their_stock():
    assert recombined([{}], [{}, {"x": 9, "stock": 4}]) == 2 * 2 + 4 * 20


def test_customers_may_be_skipped():
    assert recombined([{}], skip_penalty=9) == 12 * 9


@pytest.mark.parametrize("kind", ["roads", "working-day"])
def test_any_plan_stays_valid_and_none_gets_dearer(kind, monkeypatch):
    found, usual = [], neighbourhoods.improved_locally
    monkeypatch.setattr(recombining, "improved_locally", lambda *given: found.append(usual(*given)) or found[-1])
    instance = matheur.generate(kind, customers=20)
    plans = [solve(instance, 60, seed=seed, bound=False) for seed in range(4)]
    monkeypatch.setattr(recombining, "is_feasible", lambda *_: True)  # the result's own check then raises at a fault
    assert matheur.recombine(instance, plans).cost <= min(plan.cost for plan in plans) + 1e-9 and found
