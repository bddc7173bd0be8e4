"""A run leaves the caller's process as it found it."""

import gc
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

import matheur
from matheur import models
from tests.builders import problem, solve

OURS = "matheur", "highspy"
SPLIT = problem([{"x": 1, "demand": 0.7}, {"x": 2, "demand": 0.6}], [{"capacity": 0.65}], split="any")
RUNS = {
    "hybrid": lambda: solve(matheur.generate("cvrp", customers=12), 40_000, gap=0.001),
    "split": lambda: solve(matheur.generate("split", customers=5), 40_000, gap=0.001),
    "no plan": lambda: solve(problem([{"x": 1, "service": 1, "latest": 1}] * 2, [{"count": 1}])),
    "paper": lambda: solve(matheur.generate("cvrp", customers=8), 2, method="ivns", recombine=True),
}
HIGHS_USERS = {
    "milp": lambda: solve(SPLIT, method="milp"),
    "cpsat": lambda: solve(SPLIT, method="milp", solver="cpsat"),
    "through Pyomo": lambda: solve(SPLIT, method="milp", solver="appsi_highs"),
    "model": lambda: models.solve(models.build(SPLIT)),
    "recombine": lambda: matheur.recombine(SPLIT, [[["a"], ["a", "b"]]]),
}


@pytest.mark.parametrize("name", RUNS)
def test_its_memory_does_not_wait_for_the_garbage_collector(name):
    """The collector counts objects, and a few of ours hold many megabytes."""

    def ours():
        return Counter(type(thing) for thing in gc.get_objects() if str(type(thing).__module__).startswith(OURS))

    RUNS[name]()
    gc.collect()
    gc.disable()
    try:
        before = ours()
        RUNS[name]()
        assert not ours() - before
    finally:
        gc.enable()


def callers_own_solve(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.minimize(highs.addIntegral(lb=2.5))
    return highs.getModelStatus(), highs.getObjectiveValue()


@pytest.mark.parametrize("caller_first", [True, False])
@pytest.mark.parametrize("name", HIGHS_USERS)
def test_the_callers_own_highs_keeps_its_threads(name, caller_first):
    def caller():
        before = callers_own_solve(3) if caller_first else None
        result = HIGHS_USERS[name]()
        assert result.cost == 6 and result.status == ("feasible" if name == "recombine" else "optimal")
        assert callers_own_solve(3) == (highspy.HighsModelStatus.kOptimal, 3) and before in (None, callers_own_solve(3))

    with ThreadPoolExecutor(1) as fresh_thread:
        fresh_thread.submit(caller).result()
