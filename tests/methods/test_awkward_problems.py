"""Small problems whose answers can be worked out on paper."""

import pytest

from tests.builders import problem, solve

RING = [[0, 2, None, None], [None, 0, 3, None], [None, None, 0, 4], [5, None, None, 0]]

OPTIMA = {
    "no customers": (problem([]), 0),
    "everyone at the depot": (problem([{"demand": 2}] * 3, [{"capacity": 4, "fixed_cost": 7}]), 14),
    "no demand is still a visit": (problem([{"x": 30}, {"x": 40}], [{"capacity": 0}]), 80),
    "tenths fill the only van": (problem([{"x": 1, "demand": 0.1}] * 3, [{"capacity": 0.3, "count": 1}]), 2),
    "one-way ring": (problem([{}] * 3, distances=RING), 14),
    "missing roads bind a vehicle that drives for free": (
        problem([{}] * 3, [{"distance_cost": 0, "fixed_cost": 3}], distances=RING),
        3,
    ),
    "on time only by a detour": (problem([{}, {"latest": 5}], distances=[[0, 2, 9], [1, 0, 2], [8, 1, 0]]), 12),
    "a depot without roads": (problem([{}], depots=[{}, {}], distances=[[0, 1, None], [1, 0, 6], [None, 7, 0]]), 13),
    "a late departure keeps the duration": (problem([{"x": 5, "earliest": 500}], [{"max_duration": 10}]), 10),
    "finish_by counts the service": (problem([{"x": 5, "service": 4, "finish_by": 9}] * 2), 20),
    "speed": (problem([{"x": 10, "latest": 5}], speed=2), 20),
    "two small beat one large": (
        problem([{"x": 1, "demand": 5}] * 2, [{"capacity": 10, "fixed_cost": 9}, {"capacity": 5, "fixed_cost": 2}]),
        8,
    ),
    "a vehicle stays with its depot": (problem([{"x": 9}], [{"depot": "hub"}], [{}, {"x": 10}]), 18),
    "forty loads": (problem([{"x": 1, "demand": 395}, {"x": 1, "demand": 5}], [{"capacity": 10}], split="any"), 80),
    "three orders in two vans": (problem([{"x": 5, "demand": 2}] * 3, [{"capacity": 3}], split="any"), 20),
    "fractions are split": (problem([{"x": 5, "demand": 0.7}] * 3, [{"capacity": 1.05}], split="any"), 20),
    "products come whole": (
        problem([{"x": 5, "demand": {"p": 2, "q": 2, "r": 2}}], [{"capacity": 3}], split="by_product"),
        30,
    ),
    "stock equals demand": (
        problem([{"x": 1, "demand": 7}], depots=[{"stock": 3}, {"x": 10, "stock": 4}], split="any"),
        20,
    ),
    "depot capacity": (problem([{"x": 1, "demand": 4}] * 2, depots=[{"capacity": 7}, {"x": 10, "capacity": 4}]), 20),
    "the second van passes through": (
        problem(
            [{"demand": 0}, {"demand": 8}],
            [{"capacity": 4}],
            split="any",
            distances=[[0, 1, None], [None, 0, 1], [1, None, 0]],
        ),
        6,
    ),
    "rounding makes a shortcut": (
        problem([{"x": 1.4}, {"x": 2.8, "demand": 2}], [{"capacity": 1}], split="any", rounding="nearest"),
        10,
    ),
    "early is cheaper than late": (
        problem(
            [
                {"x": 1, "earliest": 20, "latest": 20, "service": 6, "early_penalty": 1, "late_penalty": 9},
                {"x": 1, "earliest": 22, "latest": 22, "service": 50, "late_penalty": 5},
            ],
            [{"count": 1}],
        ),
        2 + 4,
    ),
    "overtime is cheaper than being early": (
        problem(
            [{"x": 1, "latest": 1}, {"x": 1, "earliest": 21, "early_penalty": 3}],
            [{"count": 1, "max_duration": 10, "overtime_penalty": 2}],
        ),
        2 + 24,
    ),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_optimum(name):
    awkward, cost = OPTIMA[name]
    assert solve(awkward).cost == pytest.approx(cost)


FAR = {"x": 100}
IMPOSSIBLE = {
    "order too large": (problem([{"demand": 47}], [{"capacity": 18}]), ["'a'", "47", "18"]),
    "product too large": (problem([{"demand": {"p": 9}}], [{"capacity": 8}], split="by_product"), ["'a'", "9", "8"]),
    "window": (problem([{"x": 30, "latest": 25}]), ["'a'", "30", "25"]),
    "closing time": (problem([{"x": 30, "service": 5}], depots=[{"close": 62}]), ["'hub'", "65", "62"]),
    "duration": (problem([{"x": 30}], [{"max_duration": 59}]), ["'van'", "60", "59"]),
    "ring too long": (problem([{}] * 3, [{"max_distance": 13}], distances=RING), ["'van'", "14", "13"]),
    "no road": (problem([{}], distances=[[0, 1], [None, 0]]), ["'a'", "no roads"]),
    "no vehicle": (problem([{}], [{"count": 0}]), ["'van'"]),
    "small fleet": (problem([{"demand": 4}] * 3, [{"capacity": 5, "count": 2}], split="any"), ["12", "10", "'van'"]),
    "few large vehicles": (
        problem([{"demand": 6}] * 3 + [{"demand": 1}], [{"capacity": 5}, {"capacity": 11, "count": 2}]),
        ["'a', 'b' and 'c'", "'van2'", "2 of these 3"],
    ),
    "stock": (problem([{"demand": {"tea": 11}}], depots=[{"stock": {"tea": 9}}], split="any"), ["'tea'", "11", "9"]),
    "unlisted product": (problem([{"demand": {"tea": 1}}], depots=[{"stock": {"jam": 9}}], split="any"), ["'tea'"]),
    "stock out of reach": (
        problem(
            [{"demand": 1}, {"demand": 4}, {"demand": 4}, FAR | {"demand": 1}],
            [{"max_distance": 50}],
            [{"stock": 7}, FAR | {"stock": 99}],
        ),
        ["customers 'b' and 'c' is 8", "depot 'hub' ", "7"],
    ),
    "depot capacity": (problem([{"demand": 4}] * 2, depots=[{"capacity": 7}]), ["'hub'", "8", "7"]),
    "one van, two places at once": (
        problem([{"x": 5, "latest": 5}, {"x": -5, "latest": 5}], [{"count": 1}]),
        ["'a' and 'b'", "1 vehicle of type 'van'"],
    ),
}


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_reason(name):
    impossible, phrases = IMPOSSIBLE[name]
    result = solve(impossible)
    assert (result.status, result.cost, result.routes) == ("infeasible", None, [])
    assert [phrase for phrase in phrases if phrase not in " ".join(result.reasons)] == []


def test_without_plan_or_proof_the_unserved_are_named():
    result = solve(problem([{"x": 1, "service": 1, "latest": 18}] * 20, [{"count": 1}]))
    assert (result.status, result.routes) == ("unknown", [])
    assert "left 2 of 20 orders unserved: customers '" in result.reasons[1]
