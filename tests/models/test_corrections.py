"""Each correction is undone on a small problem, which the model then gets wrong."""

from math import inf

import pyomo.environ as pyo
import pytest

from matheur import models
from matheur.core.run import Run
from matheur.models.solvers import Highs
from tests.builders import problem

CLUSTER = [[0, 3, 3, 3], [3, 0, 1, 1], [3, 1, 0, 1], [3, 1, 1, 0]]
FORK = [[0, 1, None, None], [None, 0, 1, 1], [1, None, 0, None], [1, None, None, 0]]
APART = [{"x": 5}, {"x": -5}]
NEAR_AND_FAR = [{"stock": 3}, {"x": 10, "stock": 9}]


def without(*names):
    def undo(m):
        for name in names:
            getattr(m, name).deactivate()

    return undo


def instead(names, rows):
    def undo(m):
        without(*names)(m)
        m.printed = pyo.ConstraintList()
        for row in rows(m):
            m.printed.add(row)

    return undo


def no_way_back(m):
    m.cost.set_value(m.cost.expr - sum(5 * m.x[i, j, k] for i, j, k in m.arcs if j == "hub"))


def from_depot(m, i, d):
    return sum(m.visits[i, k] for k in m.vehicles if m.depot_of[k] == d)


def small_m(m):
    """With service 2, travel 0 and both windows [5, 5]: M = 5 + 0 - 5."""
    return [m.start["a", k] + 2 <= m.start["b", k] for k in m.vehicles]


def counted_per_visit(m):
    yield from (m.z[i, p, k] <= m.b[i, p, m.depot_of[k]] for i, p, k in m.z)
    yield sum(m.z["a", "goods", k] for k in m.vehicles) == 6


# A formulation, a problem, its optimum, how the paper prints the model, and what that gives.
CORRECTIONS = {
    "salhi lacks the limit on length": (
        "salhi", problem([{}] * 3, [{"max_distance": 7}], distances=CLUSTER), 13, without("driven"), 8
    ),
    "salhi lets customers without demand form a loop": (
        "salhi", problem([{"x": 50}, {"x": 51}]), 102, without("no_subtour"), 2
    ),
    "xu-jiang adds up the depots' capacities": (
        "xu-jiang",
        problem([{"x": 1, "demand": 4}] * 2, depots=[{"capacity": 4}, {"x": 10, "capacity": 4}]),
        20,
        instead(["depot_capacity"], lambda m: [sum(4 * z for z in m.z.values()) <= 8]),
        2,
    ),
    "xu-jiang adds up the vehicles' distances": (
        "xu-jiang",
        problem(APART, [{"max_distance": 10}]),
        20,
        instead([], lambda m: [sum(m.length.values()) <= 10]),
        inf,
    ),
    "xu-jiang does not tie times to arcs": (
        "xu-jiang", problem([{"x": 5, "latest": 6, "service": 1}] * 3), 20, without("time_passes"), 10
    ),
    "olaniyi leaves out the way back": ("olaniyi", problem([{"x": 5}], split="any"), 10, no_way_back, 5),
    "olaniyi sends out every vehicle": (
        "olaniyi",
        problem([{"x": 5}] * 2, split="any"),
        10,
        instead([], lambda m: [routes == 1 for routes in m.routes.values()]),
        20,
    ),
    "olaniyi adds loads over vehicles": (
        "olaniyi",
        problem([{"x": 5, "demand": 3}] * 2, [{"capacity": 4}], split="any"),
        20,
        instead(
            ["capacity", "fleet_holds_all"],
            lambda m: [sum(3 * m.y[i, k] for k in m.vehicles) <= 4 for i in m.customers],
        ),
        10,
    ),
    "olaniyi lets one vehicle deliver where another visits": (
        "olaniyi",
        problem([{"x": 5, "demand": 6}, {"x": 1}], [{"capacity": 4}], split="any"),
        20,
        instead(["only_if_visited"], lambda m: [m.y[i, k] <= from_depot(m, i, "hub") for i, k in m.y]),
        12,
    ),
    "olaniyi's M lacks the service": (
        "olaniyi",
        problem([{"x": 5, "earliest": 5, "latest": 5, "service": 2}] * 2, split="any"),
        20,
        instead([], small_m),
        inf,
    ),
    "jacobs-mann counts a delivery once per visit": (
        "jacobs-mann",
        problem([{"x": 1, "demand": 6}, {"x": 1}], depots=NEAR_AND_FAR, split="any"),
        18,
        instead(["brought_once", "demand"], counted_per_visit),
        4,
    ),
    "scherphof-kramer does not tie y to x": (
        "scherphof-kramer",
        problem([{"x": 1, "demand": 6}], depots=NEAR_AND_FAR, split="by_product"),
        18,
        without("only_if_visited", "served", "fleet_holds_all"),
        0,
    ),
    "scherphof-kramer's flow conservation binds nothing": (
        "scherphof-kramer", problem([{"x": 5}], split="by_product"), 10, without("flow_conservation"), 5
    ),
    "witteveen-te-wierik has every depot visit everyone": (
        "witteveen-te-wierik",
        problem([{"x": 1, "demand": 2}], depots=NEAR_AND_FAR, split="any"),
        2,
        instead([], lambda m: [visits == 1 for visits in m.visits_from.values()]),
        20,
    ),
    "witteveen-te-wierik allows one route per depot": (
        "witteveen-te-wierik",
        problem(APART, [{"max_distance": 10}], split="any"),
        20,
        instead([], lambda m: [sum(m.routes.values()) == 1]),
        inf,
    ),
    "witteveen-te-wierik forbids passing through": (
        "witteveen-te-wierik",
        problem([{}] * 3, split="any", distances=FORK),
        6,
        instead([], lambda m: [visits <= 1 for visits in m.visits_from.values()]),
        inf,
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", CORRECTIONS)
def test_correction(name):
    formulation, small, best, undo, wrong = CORRECTIONS[name]
    assert models.solve(models.build(small, formulation)).cost == pytest.approx(best)
    printed = models.build(small, formulation)
    undo(printed)
    assert Highs(printed, Run()).solve([]).bound == pytest.approx(wrong, abs=1e-5)


@pytest.mark.parametrize(("formulation", "split"), [("jacobs-mann", "any"), ("scherphof-kramer", "by_product")])
def test_no_shortcut_through_another_depot(formulation, split):
    roads = [[0, 1, 9], [1, 0, 1], [9, 1, 0]]  # by way of hub2 the trip would cost 4
    small = problem([{"demand": 1}], depots=[{}, {"stock": 0}], split=split, distances=roads)
    assert models.solve(models.build(small, formulation)).cost == 18
