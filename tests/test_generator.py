import pytest

import matheur
from matheur.core.arrays import ProblemArrays
from matheur.core.results import is_feasible
from matheur.core.tours import Tour
from matheur.generator import KINDS
from tests.builders import solve


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_plan_and_follows_its_seed(kind):
    first, again, other = (matheur.generate(kind, customers=12, seed=seed) for seed in (3, 3, 4))
    assert first == again and first.customers != other.customers
    assert solve(first).status == "feasible"


@pytest.mark.parametrize("margin", [0, 20])
def test_stock_is_the_margin_above_demand(margin):
    instance = matheur.generate("stock", customers=80, depots=4, products=5, margin=margin)
    for product in instance.products:
        demand = sum(customer.demand.get(product, 0) for customer in instance.customers)
        assert sum(depot.stock.get(product, 0) for depot in instance.depots) == round(demand * (1 + margin / 100))


def test_an_option_that_the_kind_would_ignore_is_refused():
    with pytest.raises(matheur.InputError, match="no use for 'products'"):
        matheur.generate("cvrp", products=3)


@pytest.mark.parametrize(("customers", "depots", "capacity"), [(1, 1, 100), (6, 5, 1), (13, 2, 7), (150, 1, 100)])
def test_couriers_alone_can_serve_a_working_day(customers, depots, capacity):
    for seed in range(4):
        day = matheur.generate("working-day", customers=customers, depots=depots, capacity=capacity, seed=seed)
        arrays, courier = ProblemArrays(day), [vehicle.id for vehicle in day.vehicle_types].index("courier")
        orders = [[i for i in (arrays.source[c], c) if i >= 0] for c in arrays.customers if not arrays.is_source[c]]
        assert is_feasible(arrays, [Tour(0, courier, tuple(stops), arrays.demand[stops]) for stops in orders])
        assert (len(day.customers), len(day.depots)) == (customers, depots)


def test_a_working_day_has_everything_and_a_fleet_that_grows():
    day, larger = (matheur.generate("working-day", customers=customers) for customers in (30, 300))
    fields = "sizes", "pickup", "windows", "needs", "skip_penalty", "release", "source"
    assert not [name for name in fields if not any(getattr(customer, name) for customer in day.customers)]
    assert not day.notes and larger.vehicle_types[0].count > 5 * day.vehicle_types[0].count
