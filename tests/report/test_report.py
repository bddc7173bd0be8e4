"""Pages, pictures and map data."""

import json
from xml.etree import ElementTree

import pytest

import matheur
from tests.builders import INSTANCES, plan, problem, solve

SCRIPT = '<script>document.title="run"</script><img src=x onerror=alert(1)>"$x^$'
ODD = problem(
    [
        {"id": SCRIPT, "x": 10, "demand": {SCRIPT: 6}, "latest": 4, "late_penalty": 1, "extra": {SCRIPT: SCRIPT}},
        {"y": 10, "demand": {SCRIPT: 4}, "earliest": 30},
    ],
    [{"id": SCRIPT, "capacity": 4}],
    [{"stock": {SCRIPT: 20}}],
    name=SCRIPT,
    split="any",
    clock=True,
)


def test_the_page_shows_everything_and_runs_no_text(show):
    page = show(solve(ODD, 200))
    page.locator("#map").scroll_into_view_if_needed()
    page.mouse.move(
        *page.locator("#map .dot").first.evaluate("dot => (({x, y}) => [x, y])(dot.getBoundingClientRect())")
    )
    assert page.title() == page.locator("h1").inner_text() == SCRIPT and page.locator("img").count() == 0
    assert page.locator("#tip").inner_text().startswith(SCRIPT) and "6 min late" in page.locator("#tip").inner_text()
    text = page.locator("body").text_content()
    assert all(phrase in text for phrase in ("3 routes and costs 72.00", "Split deliveries", "10 of 20", "from 00:30"))


def test_choosing_zooming_and_printing(show):
    result = solve(matheur.read(INSTANCES / "pharmacies"), 500)
    page = show(result)
    page.locator('.list [data-route="2"]').click()
    assert page.locator("#map .chosen .dot").count() == len(result.routes[1].stops)
    assert (
        page.locator(".lane.chosen").get_attribute("data-route") == "2" and page.locator(".sheet:visible").count() == 1
    )
    widths = [float(page.locator("#map").get_attribute("viewBox").split()[2])]
    page.locator("#zoom-in").click()
    assert float(page.locator("#map").get_attribute("viewBox").split()[2]) < widths[0]
    assert page.pdf().count(b"/Type /Page\n") - len(result.routes) in (1, 2, 3)


def test_reasons_and_a_map_without_coordinates(show):
    places = {"depots": [{"id": "hub"}], "customers": [{"id": "mill", "demand": 9}], "distances": [[0, 1], [1, 0]]}
    page = show(solve(matheur.Problem(vehicle_types=[{"id": "van", "capacity": 2}], **places)))
    assert "'mill' cannot be served" in page.locator(".reasons").inner_text()
    assert "laid out by their distances" in page.locator(".hint").inner_text()


@pytest.mark.parametrize("extension", [".html", ".xlsx", ".csv", ".geojson", ".png", ".svg"])
@pytest.mark.parametrize(
    "small", [problem([]), problem([{"demand": 2}], [{"capacity": 1}]), ODD], ids=["empty", "none", "odd"]
)
def test_every_status_can_be_written(small, extension, tmp_path):
    matheur.write(solve(small, 50), path := tmp_path / f"plan{extension}")
    assert path.stat().st_size > 100
    assert extension != ".svg" or not ElementTree.parse(path).findall(".//{*}script")


def test_geojson_has_longitude_first(tmp_path):
    instance = matheur.read(INSTANCES / "pharmacies")
    matheur.write(result := solve(instance, 50), tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text(encoding="utf-8"))["features"]
    assert len(features) == len(result.routes) + len(instance.places)
    assert features[0]["geometry"]["coordinates"][0] == [instance.depots[0].lon, instance.depots[0].lat]
    assert features[-1]["properties"]["address"] == instance.customers[-1].extra["address"]


def test_plot_and_the_notebook():
    result = solve(ODD, 200)
    assert len(matheur.plot(ODD, result).axes[0].lines) == 3
    assert "&lt;script&gt;" in result._repr_html_() and "<script>" not in result._repr_html_()
    assert repr(result).startswith("Result(status=") and plan()._repr_html_() is None
    with pytest.raises(matheur.InputError, match="not visited"):
        matheur.plot(ODD, plan(("hub", SCRIPT, 0, [("b", 30, {SCRIPT: 4})])))


def test_outputs_show_ends_loads_windows_and_the_unserved(tmp_path):
    served = {"x": 3, "demand": 2, "sizes": {SCRIPT: 40}, "pickup": 1, "windows": [[1, 2], [60, 90]]}
    fleet, depots = [{"end": "hub2", "depot": "hub", "capacities": {SCRIPT: 50}}], [{}, {"x": 5}]
    result = solve(problem([served, {"y": 90, "skip_penalty": 1}], fleet, depots, clock=True))
    for extension in "html", "geojson", "svg":
        matheur.write(result, tmp_path / f"plan.{extension}")
    page, features = (tmp_path / "plan.html").read_text(), json.loads((tmp_path / "plan.geojson").read_text())
    for words in "Skipped, for 1.00 in penalties", "End at hub2, unload 1.", "01:00\u201301:30", "Collect", "of 50":
        assert words in page
    assert SCRIPT not in page and features["unserved"] == ["b"] and features["features"][-1]["properties"]["unserved"]
    assert features["features"][0]["geometry"]["coordinates"] == [[0, 0], [3, 0], [5, 0]]
