"""Routes drawn along the streets."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import matheur
from tests.builders import plan, solve
from tests.roads import town
from tests.roads.servers import osrm_routed

CREDIT = "© OpenStreetMap contributors"


def lines_in(path):
    features = json.loads(Path(path).read_text(encoding="utf-8"))["features"]
    return [(f["geometry"]["coordinates"], f["properties"]) for f in features if f["geometry"]["type"] == "LineString"]


def solved(path, roads):
    return solve(matheur.read(path, roads=roads), 200, bound=False)


@pytest.mark.parametrize("van", [{}, {"count": 1, "max_trips": 4}, {"returns": False}], ids=["plain", "trips", "open"])
def test_each_route_is_one_line_on_the_streets_as_long_as_its_distance(roads, day, tmp_path, van):
    result = solved(day(town.scattered(9) | {"west": town.WEST, "east": town.EAST}, van | {"capacity": 3}), roads)
    matheur.write(result, tmp_path / "plan.geojson")
    for (line, facts), route in zip(lines_in(tmp_path / "plan.geojson"), result.routes, strict=True):
        assert town.is_on_streets(line) and town.length_of(line) == approx(route.distance, rel=0.005)
        assert (line[0] == line[-1]) == van.get("returns", True) and CREDIT in facts["attribution"]


def test_a_route_too_long_for_one_request_is_still_one_line(package, graph, day, tmp_path):
    with osrm_routed(package, graph, "--max-viaroute-size", "4") as url:
        matheur.write(result := solved(day(town.scattered(15)), url), tmp_path / "plan.geojson")
    [(line, _)] = lines_in(tmp_path / "plan.geojson")
    assert town.is_on_streets(line) and town.length_of(line) == approx(result.cost, rel=0.005)


def test_report_draws_the_streets_later_and_asks_once_for_all_files(relay, day, run):
    run("convert", day(), "--roads", relay.url, "-o", "saved.json")
    run("solve", "saved.json", "--iterations", 50, "-o", "plan.json", "-o", "straight.geojson", "-o", "straight.html")
    assert not town.is_on_streets(lines_in("straight.geojson")[0][0])
    assert CREDIT not in Path("straight.geojson").read_text("utf-8") + Path("straight.html").read_text("utf-8")
    for problem in "saved.json", day():
        relay.asked.clear()
        outputs = [part for kind in ("geojson", "html", "svg") for part in ("-o", f"plan.{kind}")]
        assert run("report", problem, "plan.json", "--roads", relay.url, *outputs)[0] == 0
        assert town.is_on_streets(lines_in("plan.geojson")[0][0]) and sum("/route/" in p for p in relay.asked) == 1
        assert all(CREDIT in Path(name).read_text("utf-8") for name in outputs[1::2])


def test_the_picture_follows_the_streets(server, day):
    result = solved(day(), server)
    [axes] = matheur.plot(result.problem, result).axes
    line = axes.lines[0].get_xydata()
    assert np.hypot(*np.diff(line, axis=0).T).sum() * 111.2 == approx(result.cost, rel=0.01)
    assert CREDIT in result._repr_html_()


def test_the_page_follows_the_streets_offline(server, day, show):
    page = show(solved(day({"west": town.WEST, "east": town.EAST, "house": (10.5, -1)}), server))
    points = np.array(page.eval_on_selector(".street", "line => [...line.points].map(p => [p.x, p.y])"))
    assert len(points) > 20 and (np.abs(np.diff(points, axis=0)).min(axis=1) < 0.1).all()
    assert points.min() >= 0 and points.max() <= 1_000  # the way back passes no place, and is in the frame
    page.click(".list [data-route='1'] .name")
    assert sorted(page.locator("#course text").all_text_contents()) == ["1", "2", "3"]
    assert page.locator("#course polygon").count() > 5
    page.emulate_media(media="print")
    assert page.get_by_text(CREDIT).is_visible()


def test_a_broken_plan_is_straight_only_where_there_is_no_road(roads, day, run):
    path, stops = day({"west": town.WEST, "isle": town.ISLAND}), [("west", 10, 1), ("isle", 20, 1)]
    matheur.write(plan(("hub", "van", 0, stops)), "plan.json")
    assert run("report", path, "plan.json", "--roads", roads, "-o", "plan.html", "-o", "plan.svg")[0] == 1
    assert "No road&#10;from west to isle" in Path("plan.html").read_text("utf-8")
    problem = matheur.read(path, roads=roads)
    [(line, kerbs)] = problem._streets.tracks([[*problem.places, problem.depots[0]]])
    assert town.is_on_streets(line[:-2]) and town.steps(line[-2:]) == approx(np.array([town.ISLAND, town.HUB]))
    assert len(kerbs) == 4


@pytest.mark.parametrize("reply", [(500, b""), (200, b'{"code": "Ok", "routes": [], "waypoints": []}')])
def test_the_plan_is_saved_if_the_server_fails_after_the_search(relay, day, run, reply):
    relay.fault = lambda request: "/route/" in request.path and reply
    outputs = "-o", "plan.html", "-o", "plan.json"
    code, shown, errors = run("solve", day(), "--roads", relay.url, "--iterations", 50, *outputs)
    assert code == 2 and relay.url in errors and "1 route" in shown
    assert sorted(os.listdir()) == ["cache", "day.json", "plan.json"]


def test_a_changed_problem_keeps_its_streets_while_it_has_road_distances(server, day):
    problem = matheur.read(day(), roads=server)
    assert CREDIT in solve(problem.replace(durations=problem.durations * 1.3), 50)._repr_html_()
    assert CREDIT not in solve(problem.replace(distances=None), 50)._repr_html_()
