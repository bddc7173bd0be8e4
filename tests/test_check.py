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
    "more 'kg' than the capacity of 'van' (5 > 4)": (
        problem([A | {"sizes": {"kg": 10}}], [{"capacities": {"kg": 4}}, {}], split="any"),
        [HALF, ("hub", "van2", 0, [("a", 5, 2)])],
    ),
    "capacity of 'van' after customer 'a' (7 > 6)": (
        problem([A | {"pickup": 5}, A | {"demand": 2}], [{"capacity": 6}]),
        [("hub", "van", 0, [("a", 5, 4), ("b", 5, 2)])],
    ),
    "but it has a pickup": (problem([A | {"pickup_sizes": {"kg": 1}}], split="any"), [HALF, HALF]),
    "sizes and no demand": (problem([{"sizes": {"kg": 1}}], split="any"), [("hub", "van", 0, [("a", 0, 0)])] * 2),
    "in none of its windows": (problem([A | {"windows": [[0, 4], [6, 9]]}]), [VISIT]),
    "lacks the skill 'cold'": (problem([A | {"needs": ["lift", "cold"]}], [{"skills": ["lift"]}]), [VISIT]),
    "max_stops": (problem([A], [{"max_stops": 0}]), [VISIT]),
    "shift of 'van' starts after": (problem([A], [{"shift_start": 1}]), [VISIT]),
    "ends after the shift of 'van' (5 > 4)": (problem([A], [{"shift_end": 4, "returns": False}]), [VISIT]),
    "stated start (10 > 5)": (problem([A], [{"speed_factor": 0.5}]), [VISIT]),
    "depot 'hub2' closes (10 > 9)": (problem([A], [{"end": "hub2"}], [{}, {"close": 9}]), [VISIT]),
    "'van' (30 > 29)": (problem([A], [{"end": "hub2", "max_duration": 29}], [{}, {"open": 30}]), [VISIT]),
    "leaves after depot 'hub' closes": (
        problem([A], [{"returns": False}], [{"close": 1}]),
        [("hub", "van", 2, [("a", 7, 4)])],
    ),
    "'a' gets 2, but": (problem([A | {"skip_penalty": 1}], split="any"), [HALF]),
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


def test_time_and_skipping_cost_too():
    instance = problem([A | {"service": 2}, {"skip_penalty": 100}], [{"time_cost": 3, "returns": False}])
    assert matheur.check(instance, plan(("hub", "van", 1, [("a", 8, 4)]))) == (5 + 3 * 9 + 100, [])


def test_a_partial_plan_needs_the_flag_and_an_honest_list():
    instance, routes = problem([A, {}]), plan(VISIT).routes
    partial = matheur.Result(routes=routes, status="partial", unserved=["b"])
    assert matheur.check(instance, partial).violations == ["customer 'b' is not visited"]
    assert matheur.check(instance, partial, partial=True) == (10, [])
    lying = matheur.Result(routes=routes, status="optimal", lower_bound=10, unserved=["a"])
    assert matheur.check(instance, lying, partial=True).violations == [
        "the list of the unserved lacks customer 'b'",
        "the list of the unserved wrongly has customer 'a'",
        "the status is optimal, but the plan is partial",
    ]
