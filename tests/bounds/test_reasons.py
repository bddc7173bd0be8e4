"""Each quick proof of infeasibility on its own, against brute force, where vehicles and stock are scarce and unlike."""

import random
from collections import Counter
from functools import partial
from math import inf

import pytest

from matheur import Problem
from matheur.bounds import reach, reasons
from matheur.bounds.reach import Reach
from matheur.bounds.trips import best_trips, free_trips
from matheur.core.arrays import ProblemArrays
from matheur.core.run import Run
from tests.brute_force import optimum
from tests.builders import problem, seeds, solve
from tests.tiny import day_problem, rich_problem


def scarce_problem(seed, split):
    draw = random.Random(f"{seed} {split}")

    def maybe(chance, value):
        return value if draw.random() < chance else None

    def place(name):
        return {"id": name, "x": draw.randint(0, 8), "y": draw.randint(0, 8)}

    most = 2 if split == "any" else 6
    customers = [
        place(f"c{i}") | {"demand": {"a": draw.randint(0, most), "b": draw.randint(0, most // 2)}}
        for i in range(draw.randint(2, 3))
    ]
    depots = [
        place(f"d{i}")
        | {"stock": maybe(0.5, {"a": draw.randint(0, 2 * most), "b": draw.randint(0, 2 * most)})}
        | {"capacity": maybe(0.3, draw.randint(1, 3 * most))}
        for i in range(draw.randint(1, 2))
    ]
    vehicles = [
        {"id": f"v{i}", "capacity": draw.randint(1, 3 * most // 2), "count": maybe(0.9, draw.randint(1, 2))}
        | {"depot": maybe(0.4, draw.choice(depots)["id"]), "max_distance": maybe(0.3, draw.randint(6, 18))}
        for i in range(draw.randint(2, 3))
    ]
    return Problem(depots=depots, customers=customers, vehicle_types=vehicles, split=split, rounding="nearest")


@pytest.mark.parametrize("split", ["none", "by_product", "any"])
def test_no_reason_is_given_against_a_problem_that_has_a_plan(split, monkeypatch):
    given = Counter()
    for seed in seeds(0, 200):
        monkeypatch.setattr(reach, "MOST_TRIALS", inf if seed % 4 else 0)
        arrays = ProblemArrays(scarce_problem(seed, split))
        reaches = [Reach(arrays, trips) for trips in (free_trips, partial(best_trips, Run()))]
        found = {proof for proof in reasons.PROOFS for within in reaches if list(proof(arrays, within))}
        assert not found or optimum(arrays.problem) == inf, seed
        given.update(found)
    # One proof is for other measures, and no vehicle is too small for a divisible order.
    assert len(given) == len(reasons.PROOFS) - 1 - (split == "any")


@pytest.mark.parametrize("stock", [None, {"rice": 8, "salt": 3}])
def test_a_small_vehicle_brings_the_small_product(stock):
    fleet = [{"capacity": 8, "count": 1, "depot": "hub"}, {"capacity": 3, "count": 1, "depot": "hub2"}]
    instance = problem([{"x": 2, "demand": {"rice": 8, "salt": 3}}], fleet, [{"stock": stock}] * 2, split="by_product")
    assert solve(instance).cost == 8


@pytest.mark.parametrize("draw", [rich_problem, day_problem])
def test_no_reason_is_given_against_a_real_fleet_that_has_a_plan(draw, monkeypatch):
    given = Counter()
    for seed in seeds(0, 300):
        monkeypatch.setattr(reach, "MOST_TRIALS", inf if seed % 4 else 0)
        arrays = ProblemArrays(draw(seed))
        within = Reach(arrays, partial(best_trips, Run()))
        found = {proof for proof in reasons.PROOFS if list(proof(arrays, within))}
        assert not found or optimum(arrays.problem) == inf, seed
        given.update(found)
    assert given[reasons._out_of_reach] > 30 and given[reasons._short_in_other_measures]


FAR = {"x": 10, "demand": 1}
OBSTACLES = {
    "lacks the skill 'cold'": ([FAR | {"needs": ["lift", "cold"]}], {"skills": ["lift"]}),
    "in one piece is 900 'kg', above the capacity of 800": (
        [FAR | {"sizes": {"kg": 900}}],
        {"capacities": {"kg": 800}},
    ),
    "released at 50, so service cannot start before 60": ([FAR | {"release": 50, "latest": 55}], {}),
    "its shipment is 9, above the capacity of 8": ([{"demand": 9, "source": "b"}, {}], {"capacity": 8}),
    "by way of its source 'b', service cannot start before 20": ([{"source": "b", "latest": 15}, {"x": 10}], {}),
    "its pickup is 9, above the capacity of 8": ([FAR | {"pickup": 9}], {"capacity": 8}),
    "the shift starts at 50, so service cannot start before 60": ([FAR | {"latest": 55}], {"shift_start": 50}),
    "no route ends before 20, but the shift ends at 19": ([FAR], {"shift_end": 19}),
    "no route ends before 40, but the shift ends at 39": ([FAR | {"windows": [[0, 5], [30, 50]]}], {"shift_end": 39}),
    "a trip takes at least 20, above": ([FAR], {"speed_factor": 0.5, "returns": False, "max_duration": 19}),
    "'a' and 'b' is 12 'kg', but only vehicle type 'van'": (
        [FAR | {"sizes": {"kg": 6}}] * 2,
        {"capacities": {"kg": 9}},
    ),
    "'a' and 'b' is 2, but only vehicle type 'van' can serve them, with a total max_stops": (
        [FAR] * 2,
        {"max_stops": 1},
    ),
}


@pytest.mark.parametrize("phrase", OBSTACLES)
def test_reasons_know_skills_shifts_and_measures(phrase):
    customers, vehicle = OBSTACLES[phrase]
    result = solve(problem(customers, [vehicle | {"count": 1}]))
    assert result.status == "infeasible" and phrase in result.reasons[0]
