"""`matheur report` on plans that break a rule."""

import json

import pytest

import matheur
from tests.builders import plan, problem

ROADS = [[0, 10, 10, 10], [10, 0, 10, None], [10, 10, 0, 10], [10, 10, 10, 0]]
SHOPS = problem(
    [{"x": 10, "demand": 4}, {"y": 10, "demand": 4, "earliest": 480, "latest": 540}, {"x": -10, "demand": 4}],
    [{"capacity": 9, "count": 2}],
    distances=ROADS,
    clock=True,
)
A, B, C = ("a", 490, 4), ("b", 500, 4), ("c", 510, 4)


@pytest.fixture
def report(run, tmp_path):
    """The routes claim to be optimal."""

    def of(routes, *outputs):
        matheur.write(SHOPS, tmp_path / "shops.json")
        stated = plan(*(("hub", "van", 480, stops) for stops in routes)).model_dump(exclude_none=True)
        claims = {"status": "optimal", "cost": 50, "lower_bound": 50, "gap": 0}
        (tmp_path / "stated.json").write_text(json.dumps(stated | claims))
        return run("report", "shops.json", "stated.json", *(part for name in outputs for part in ("-o", name)))[:2]

    return of


@pytest.mark.parametrize(
    ("routes", "fault", "marked_routes", "marked_stops", "marked_places"),
    [
        ([[A, B, C]], "Route 1 carries more than the capacity of 'van' (12 > 9)", "1", "", ""),
        ([[C], [A, ("b", 555, 4)]], "after the latest start (09:15 > 09:00)", "2", "b", "b"),
        ([[A, B]], "Customer 'c' is not visited", "", "", "c"),
        ([[A, B], [B, C]], "Customer 'b' is visited 2 times", "12", "bb", "b"),
        ([[B], [A, C]], "from 'a' to 'c', where there is no road", "2", "c", "c"),
        ([[A], [B], [C]], "'van' drives 3 routes, but its count is 2", "123", "", ""),
        ([[], [A, B, C]], "Route 2 carries more", "2", "", ""),
    ],
)
def test_faults_come_first_and_are_marked(report, show, routes, fault, marked_routes, marked_stops, marked_places):
    assert report(routes, "plan.html")[0] == 1
    page = show()

    def each(selector, what):
        return "".join(page.locator(selector).evaluate_all(f"parts => parts.map(part => part.{what})"))

    assert fault in page.locator("header + .faults").inner_text()
    assert each(".list .faulty", "dataset.route") == each(".reach.faulty", "parentNode.dataset.route") == marked_routes
    assert each(".sheet .faulty strong", "textContent") == marked_stops
    assert each(".halo.faulty, .halo.missed", "parentNode.dataset.tip[0]") == marked_places
    assert page.locator(".closed").count() == ("no road" in fault) != ("Cost" in each(".headlines", "textContent"))
    text = each(".dispatch, .sheet", "textContent")
    assert text.count("Do not drive") == len(routes)
    assert not [claim for claim in ("keeps every", "proven", "less than", "bound") if claim in text]


def test_only_pages_and_pictures_are_written(report, tmp_path):
    (tmp_path / "plan.csv").write_text("yesterday")
    code, shown = report([[B], [A, C]], "plan.svg", "plan.csv", "plan.xlsx")
    assert code == 1 and "plan.csv was not written, and is left as it was" in shown and "xlsx was not written" in shown
    assert (tmp_path / "plan.csv").read_text() == "yesterday" and not (tmp_path / "plan.xlsx").exists()
    picture = (tmp_path / "plan.svg").read_text(encoding="utf-8")
    assert all(words in picture for words in ("This plan is broken", "2 stops, no road", "place with a fault"))


def test_an_unknown_id_cannot_be_drawn(report, tmp_path):
    code, shown = report([[A, B], [("z", 500, 4)]], "plan.html")
    assert code == 1 and "unknown customer 'z'" in shown and "plan.html was not written" in shown
    assert not (tmp_path / "plan.html").exists()


def test_writing_a_broken_plan_from_python_is_refused(tmp_path):
    overloaded = plan(("hub", "van", 480, [A, B, C])).model_copy(update={"problem": SHOPS})
    with pytest.raises(matheur.InputError, match="not a valid plan"):
        matheur.write(overloaded, tmp_path / "plan.html")


def test_a_missed_window_does_not_bring_a_second_fault(tmp_path):
    """Leaving early to wait at the first stop would make nobody less late, and the route too long."""
    late = problem([{"x": 10, "earliest": 100}, {"x": 20, "latest": 50}], [{"max_duration": 60}])
    (tmp_path / "plan.csv").write_text("route,customer\n1,a\n1,b\n")
    [fault] = matheur.check(late, matheur.read_solution(tmp_path / "plan.csv", late)).violations
    assert "after the latest start (110 > 50)" in fault
