import pytest

import matheur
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
