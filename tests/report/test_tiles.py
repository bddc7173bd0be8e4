"""A street map behind the page's routes."""

import io
import re
from math import asinh, pi, radians, tan

import pytest
from matplotlib.image import imsave

import matheur
from tests.builders import INSTANCES, solve
from tests.roads.servers import Relay

PHARMACIES = INSTANCES / "pharmacies"


@pytest.fixture
def tile_server():
    imsave(tile := io.BytesIO(), [[0.5]], format="png")
    with Relay() as server:
        server.fault = lambda _: (200, tile.getvalue())
        yield server
        server.shutdown()


def test_each_place_lies_on_its_own_spot_of_its_tile(browser, tile_server, run, tmp_path):
    template = tile_server.url + "/{z}/{x}/{y}{r}.png?key=a&b='\"<"
    assert (
        run("solve", PHARMACIES, "--iterations", 50, "-o", "plan.html", "-o", "plan.json", "--tiles", template)[0] == 0
    )
    page, levels = browser.new_page(), []
    page.goto((tmp_path / "plan.html").as_uri())
    depot = matheur.read(PHARMACIES).depots[0]
    x, y = map(float, re.findall(r"[\d.]+", page.locator(".depot").first.get_attribute("d"))[:2])
    for _ in range(2):
        tiles = page.eval_on_selector_all(
            "#tiles image", "all => all.map(t => [t.href.baseVal, ...[t.x, t.y, t.width].map(v => v.baseVal.value)])"
        )
        address, left, top, side = tiles[0]
        level, column, row = map(int, re.search(r"/(\d+)/(\d+)/(\d+)\.png", address).groups())
        east, south = (depot.lon + 180) / 360, (1 - asinh(tan(radians(depot.lat))) / pi) / 2
        spot = column + (x - left) / side, row + (y - top) / side
        assert spot == pytest.approx((east * 2**level, south * 2**level), abs=0.02) and len(tiles) < 40
        levels.append(level)
        page.evaluate("zoom(0.25)")
    assert levels[1] == levels[0] + 2 and page.get_by_text("OpenStreetMap").is_visible()
    assert tile_server.asked and all("key=a&b=" in path for path in tile_server.asked)
    page.close()


@pytest.mark.parametrize(
    ("problem", "template", "output", "cause"),
    [
        (PHARMACIES, "http://127.0.0.1/tiles", "plan.html", "needs {z}, {x} and {y}"),
        (PHARMACIES, "http://127.0.0.1/{z}/{x}/{y}?key={key}", "plan.html", "no other braces"),
        (PHARMACIES, "javascript:{z}{x}{y}", "plan.html", "needs an address"),
        (PHARMACIES, "http://127.0.0.1; script-src */{z}/{x}/{y}", "plan.html", "needs an address"),
        (PHARMACIES, "http://127.0.0.1/{z}/{x}/{y}", "plan.png", "needs an output such as -o plan.html"),
        (INSTANCES / "cvrp.json", "http://127.0.0.1/{z}/{x}/{y}", "plan.html", "needs lat and lon"),
    ],
)
def test_tiles_that_cannot_be_shown_are_refused_before_the_search(run, problem, template, output, cause):
    code, shown, errors = run("solve", problem, "-o", output, "--tiles", template)
    assert (code, shown) == (2, "") and cause in errors


def test_in_python_only_a_page_takes_tiles(tmp_path):
    result = solve(matheur.read(PHARMACIES), 50, bound=False)
    matheur.write(result, tmp_path / "plan.html", tiles="https://{s}.tiles.example/{z}/{x}/{y}.png")
    assert 'img-src https://a.tiles.example"' in (tmp_path / "plan.html").read_text(encoding="utf-8")
    with pytest.raises(matheur.InputError, match="only a page shows tiles"):
        matheur.write(result, tmp_path / "plan.json", tiles="https://tiles.example/{z}/{x}/{y}.png")
