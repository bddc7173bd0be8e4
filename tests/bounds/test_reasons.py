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
    assert len(given) == len(reasons.PROOFS) - (split == "any")  # no vehicle is too small for a divisible order


@pytest.mark.parametrize("stock", [None, {"rice": 8, "salt": 3}])
def test_a_small_vehicle_brings_the_small_product(stock):
    fleet = [{"capacity": 8, "count": 1, "depot": "hub"}, {"capacity": 3, "count": 1, "depot": "hub2"}]
    instance = problem([{"x": 2, "demand": {"rice": 8, "salt": 3}}], fleet, [{"stock": stock}] * 2, split="by_product")
    assert solve(instance).cost == 8
