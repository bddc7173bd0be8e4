"""Trips, breaks and shipments in each output."""

import html
import json
import re

import pytest

import matheur
from matheur.cli.terminal import show_result
from matheur.report.facts import detailed
from tests.builders import problem

LUNCH = {"earliest": 20, "latest": 200, "duration": 15}
DAY = problem(
    [
        {"x": 10, "demand": {"tea": 6, "jam": 2}, "sizes": {"kg": 80}, "service": 5},
        {"x": 20},
        {"x": 30, "demand": {"jam": 1}, "sizes": {"kg": 7}, "source": "b", "pickup": 2},
    ],
    [{"capacity": 6, "capacities": {"kg": 70}, "max_trips": 2, "breaks": [LUNCH]}],
    [{"reload_time": 10, "stock": {"tea": 9, "jam": 4}}],
    split="any",
    clock=True,
)


def day_with_a_break_at(start):
    """Without the break it would be back at the depot at 65, and it is stated to reload at 90."""
    stops = [
        {"customer": "a", "start": 10, "delivered": {"tea": 2}},
        {"customer": "b", "start": 25, "delivered": 0},
        {"customer": "c", "start": 35, "delivered": {"jam": 1}},
        {"customer": "a", "start": 110, "delivered": {"tea": 4, "jam": 2}, "trip": 2},
    ]
    route = {"depot": "hub", "vehicle_type": "van", "departure": 0, "reloads": [90], "breaks": [start], "stops": stops}
    return matheur.Result(routes=[route], problem=DAY, seconds=0)


@pytest.fixture
def written(tmp_path):
    def write(result, extension="html"):
        matheur.write(result, path := tmp_path / f"plan.{extension}")
        return path.read_text(encoding="utf-8")

    return write


def sheet_rows(page):
    rows = re.findall(r"<tr.*?</tr>", page[page.index('<section class="sheet"') :], re.DOTALL)
    return [" ".join(html.unescape(re.sub("<.*?>", " ", row)).split()) for row in rows[1:]]


def test_a_sheet_tells_the_whole_day(written):
    assert sheet_rows(written(day_with_a_break_at(50))) == [
        "00:00 Load at hub.",
        "1 00:10 00:10 00:15 a 2 tea (20 kg)",
        "2 00:25 00:25 00:25 b 1 jam (7 kg) for c",
        "3 00:35 00:35 00:35 c 1 jam (7 kg) from b 2",
        "Break from 00:50 to 01:05, on the way to hub.",
        "01:20 01:30 01:40 Trip 2. Back at hub, unload 2 and load 4 tea, 2 jam (60 kg).",
        "4 01:50 01:50 01:55 a 4 tea, 2 jam (60 kg)",
        "02:05 Back at hub.",
    ]


@pytest.mark.parametrize(
    ("start", "row", "where"),
    [(35, 4, "after the stop at c"), (70, 4, "after arriving at hub"), (120, 6, "on the way to hub")],
)
def test_a_break_stands_where_it_is_taken(written, start, row, where):
    assert sheet_rows(written(day_with_a_break_at(start)))[row].endswith(f"{where}.")


def test_the_timeline_and_the_cards(written):
    page = written(day_with_a_break_at(50))
    assert '"reload" style="left:72.00%;width:8.00%"' in page and '"rest" style="left:40.00%;width:12.00%"' in page
    assert "</i>break<" in page and "</i>reload<" in page and "1 route of 2 trips" in page
    text = " ".join(re.sub("<.*?>", " ", page).split())
    assert "6 of 6 60 of 70 kg" in text  # the second trip is the fuller
    assert "Load for trip 1 2 tea (20 kg) Load for trip 2 4 tea, 2 jam (60 kg)" in text
    assert "jam 2 of 4" in text  # the shipment takes no stock
    assert "4 tea, 2 jam on trip 2" in text and 'data-route="1 1"' not in page


def test_a_break_that_is_not_needed_is_not_shown(written):
    result = day_with_a_break_at(None)
    assert not re.search('class="rest"|>Break|</i>break', written(result))
    assert "break" not in result._repr_html_()


def test_lines_go_back_through_the_depot(written):
    result, way = day_with_a_break_at(50), [0, 10, 20, 30, 0, 10, 0]
    assert list(matheur.plot(DAY, result).axes[0].lines[0].get_xdata()) == way
    line, _, a, b, c = json.loads(written(result, "geojson"))["features"]
    assert [x for x, _ in line["geometry"]["coordinates"]] == way
    assert [line["properties"][name] for name in ("stops", "reloads", "breaks")] == [list("abca"), [90], [50]]
    assert [visit["trip"] for visit in a["properties"]["visits"]] == [1, 2]
    assert (b["properties"]["source_of"], c["properties"]["source"]) == ("c", "b")
    assert 'class="leg" d="M0,0 333.33,0M1000,0 0,0M0,0 333.33,0M333.33,0 0,0"' in written(result)


def test_the_terminal_and_the_notebook(capsys):
    show_result(*detailed(result := day_with_a_break_at(50)))
    shown = capsys.readouterr().out
    assert re.search(r"2\+6 +20\+60 .* a\(2\) b\(for c\) c\(1\) \[break 00:50\] \[reload 01:30\] a\(6\)\n", shown)
    assert (
        "2 tea (20 kg) + 4 tea, 2 jam (60 kg)" in result._repr_html_() and "[reload 01:30], a" in result._repr_html_()
    )


@pytest.mark.parametrize(
    ("penalty", "status", "words", "marks"),
    [
        (3, "feasible", "Skipped, for 3.00 in penalties: customer 'b'.", 0),
        (None, "partial", "served: customer 'b'.", 2),
    ],
)
def test_a_shipment_is_left_out_as_one(written, penalty, status, words, marks):
    shipment = problem([{"x": 5}, {"x": 9, "demand": 1, "source": "a", "skip_penalty": penalty}])
    page = html.unescape(written(matheur.Result(routes=[], status=status, problem=shipment)))
    assert words in page and page.count('"halo missed"') == marks
    assert re.search(r"Unserved</dt><dd[^>]*>1<", page)
