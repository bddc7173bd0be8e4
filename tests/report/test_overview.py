"""The figures that every report leads with."""

import pytest

import matheur
from matheur.report.facts import bound_in_words, detailed, summary
from matheur.report.overview import OffWindow, Peak, overview_of
from matheur.report.units import Figures
from tests.builders import INSTANCES, plan, problem, solve

COSTLY = problem(
    [
        {"x": 10, "demand": 2, "latest": 4, "late_penalty": 2},
        {"x": 20, "demand": 3, "earliest": 25, "early_penalty": 0.5},
        {"x": 90, "skip_penalty": 7},
    ],
    [{"capacity": 8, "count": 3, "fixed_cost": 50, "time_cost": 0.25, "max_duration": 30, "overtime_penalty": 3}],
    units={"quantity": "pallets", "money": "£"},
)


def test_every_kind_of_cost_and_who_is_off_their_window():
    overview = overview_of(*detailed(plan(("hub", "van", 0, [("a", 10, 2), ("b", 20, 3)])), COSTLY))
    kinds = {"fixed": 50, "distance": 40, "time": 10, "overtime": 30, "early or late": 14.5, "skipped": 7}
    assert overview.costs == kinds and overview.cost == 151.5
    assert (overview.late, overview.early) == ([OffWindow("a", 1, 10, 6)], [OffWindow("b", 1, 20, -5)])
    assert (overview.served, overview.customers, overview.missed, overview.skipped) == (2, 3, [], {"c": 7})
    assert (overview.vehicles, overview.fleet, overview.duration, overview.distance) == (1, 3, 40, 40)
    [row] = overview.routes
    assert (row.peaks, row.late_stops, row.overtime) == ([Peak("pallets", 5, 8)], 1, 10)


def test_the_kinds_add_up_to_the_cent():
    thirds = problem([{"x": 0.5}], [{"fixed_cost": 1.004, "distance_cost": 1.003, "time_cost": 1.003}])
    overview = overview_of(*detailed(plan(("hub", "van", 0, [("a", 0.5, 0)])), thirds))
    assert overview.costs == {"fixed": 1.01, "distance": 1, "time": 1}


@pytest.mark.parametrize("name", ["soft-windows", "working-day", "prizes", "open-routes", "shifts"])
def test_the_kinds_add_up_to_what_the_check_finds(name):
    result = solve(matheur.read(INSTANCES / f"{name}.json"), 20)
    assert sum(overview_of(*detailed(result)).costs.values()) == pytest.approx(round(result.cost, 2), abs=1e-9)


@pytest.mark.parametrize(("bound", "is_headline"), [(95, True), (40, False)])
def test_only_a_near_bound_is_a_headline(bound, is_headline):
    result = matheur.Result(routes=[], cost=100, lower_bound=bound, gap=1 - bound / 100, problem=COSTLY)
    assert (f"£{bound}.00" in " ".join(summary(result))) == is_headline
    assert f"£{bound}.00" in bound_in_words(result)


def test_times_past_midnight():
    figures = Figures(problem([], clock=True, date="2026-03-02"))
    assert figures.date == "Monday 2 March 2026"
    assert [figures.moment(time) for time in (510, 1439.7, 1530, 2900)] == [
        "08:30",
        "00:00 (+1 day)",
        "01:30 (+1 day)",
        "00:20 (+2 days)",
    ]
    assert [figures.period(*window) for window in ((1320, 1440), (1320, 1560), (1500, 1560))] == [
        "22:00\u201324:00",
        "22:00\u201302:00 (+1 day)",
        "01:00\u201302:00 (+1 day)",
    ]


@pytest.mark.parametrize(
    ("unit", "time", "words"),
    [("", 90.5, "90.5"), ("min", 119.7, "2 h 00 min"), ("min", 0.3, "18 s"), ("h", 1.5, "1 h 30 min"), ("d", 2, "2 d")],
)
def test_durations_are_hours_where_the_unit_is_known(unit, time, words):
    assert Figures(problem([], units={"time": unit})).duration(time) == words
