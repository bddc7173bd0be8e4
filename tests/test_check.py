import pytest

import matheur
from tests.builders import plan, problem

A = {"x": 3, "y": 4, "demand": 4}
VISIT = ("hub", "van", 0, [("a", 5, 4)])
HALF = ("hub", "van", 0, [("a", 5, 2)])
TEA = ("hub", "van", 0, [("a", 5, {"tea": 2})])

BROKEN = {
    "is not visited": (problem([A]), []),
    "unknown customer 'z'": (problem([]), [("hub", "van", 0, [("z", 5, 4)])]),
    "gets 2, but ordered 4": (problem([A]), [HALF]),
    "split is 'none'": (problem([A]), [HALF, HALF]),
    "visits customer 'a' 2 times": (problem([A], split="any"), [("hub", "van", 0, [("a", 5, 2)] * 2)]),
    "in 2 parts": (problem([A | {"demand": {"tea": 4}}], split="by_product"), [TEA, TEA]),
    "not a whole number": (problem([A | {"demand": 1}], split="any"), [("hub", "van", 0, [("a", 5, 0.5)])] * 2),
    "negative": (problem([A | {"demand": 1}], split="any"), [HALF, ("hub", "van", 0, [("a", 5, -1)])]),
    "capacity of 'van' (4 > 3)": (problem([A], [{"capacity": 3}]), [VISIT]),
    "its count is 1": (problem([A], [{"count": 1}], split="any"), [HALF, HALF]),
    "belongs to 'hub2'": (problem([A], [{"depot": "hub2"}], [{}, {}]), [VISIT]),
    "max_distance": (problem([A], [{"max_distance": 9}]), [VISIT]),
    "max_duration": (problem([A | {"service": 1}], [{"max_duration": 10}]), [VISIT]),
    "opens after": (problem([A], depots=[{"open": 1}]), [VISIT]),
    "closes": (problem([A], depots=[{"close": 9}]), [VISIT]),
    "than its stock": (problem([A], depots=[{"stock": 3}]), [VISIT]),
    "than its capacity": (problem([A], depots=[{"capacity": 3}]), [VISIT]),
    "after the stated start": (problem([A], speed=0.5), [VISIT]),
    "too early": (problem([A | {"earliest": 6}]), [VISIT]),
    "latest start (5 > 4)": (problem([A | {"latest": 4}]), [VISIT]),
    "latest start (5 > 3)": (problem([A | {"finish_by": 6, "service": 3}]), [VISIT]),
    "no road": (problem([A], distances=[[0, 5], [None, 0]]), [VISIT]),
}


@pytest.mark.parametrize("phrase", BROKEN)
def test_each_rule_is_enforced(phrase):
    rules, routes = BROKEN[phrase]
    violations = matheur.check(rules, plan(*routes)).violations
    assert violations and all(phrase in violation for violation in violations)


def test_cost_adds_rates_and_penalties():
    van = {"fixed_cost": 100, "distance_cost": 2, "max_duration": 8, "overtime_penalty": 0.5}
    assert matheur.check(problem([A | {"latest": 2, "late_penalty": 10}], [van]), plan(VISIT)) == (151, [])


@pytest.mark.parametrize(("rounding", "cost"), [("none", 5.18), ("nearest", 6), ("truncate1", 5)])
def test_rounding(rounding, cost):
    assert matheur.check(problem([A | {"x": 2.59, "y": 0}], rounding=rounding), plan(VISIT)).cost == pytest.approx(cost)


def test_a_degree_of_latitude_is_111_km():
    place = {"x": None, "y": None, "lon": 5}
    globe = problem([place | {"lat": 51}], depots=[place | {"lat": 50}])
    assert matheur.check(globe, plan(("hub", "van", 0, [("a", 200, 0)]))).cost == pytest.approx(222.39, abs=0.01)


@pytest.mark.parametrize("claim", [{"cost": 9}, {"lower_bound": 11}, {"status": "optimal"}])
def test_false_claims_are_violations(claim):
    assert len(matheur.check(problem([A]), plan(VISIT).model_copy(update=claim)).violations) == 1


@pytest.mark.parametrize(
    ("latest", "forgiven", "too_late"), [(0.5, 9e-7, 2e-6), (100, 9e-5, 2e-4), (1.7e9, 9e-4, 2e-3), (1e15, 5, 20)]
)
def test_the_tolerance_is_relative_but_capped(latest, forgiven, too_late):
    for late, violations in (forgiven, 0), (too_late, 1):
        verdict = matheur.check(problem([{"latest": latest}]), plan(("hub", "van", 0, [("a", latest + late, 0)])))
        assert len(verdict.violations) == violations


def test_a_large_cost_is_optimal_within_a_relative_gap():
    claims = {"status": "optimal", "cost": 1e10, "lower_bound": 1e10 - 5000}
    assert not matheur.check(problem([A], [{"distance_cost": 1e9}]), plan(VISIT).model_copy(update=claims)).violations
