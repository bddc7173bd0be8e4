"""What a dispatcher and a driver see: on a desk, on a phone and on paper."""

import pytest

import matheur
from matheur.problem import ColumnReading
from tests.builders import plan, problem

ADDRESS = "Unit 7, The Long Industrial Estate, Old Mill Road, Little Marsh"


def night_round(stops):
    """Two routes from 23:00, with a stop every ten minutes. The first stop of each is late."""
    customers = [
        {"id": f"shop {i}", "x": None, "y": None, "lat": 52 + i / 500, "lon": -1 + i % 2 / 100, "sizes": {"kg": 10}}
        | {"extra": {"Address": ADDRESS}, "latest": 1400 if i % stops == 0 else 3000, "late_penalty": 1}
        for i in range(2 * stops)
    ]
    fleet = [{"id": f"AB1{i} CDE", "count": 1, "fixed_cost": 90, "extra": {"Driver": "Driver A"}} for i in range(2)]
    fleet = [vehicle | {"capacities": {"kg": 900}} for vehicle in fleet]
    about = {"clock": True, "speed": 1, "date": "2026-03-02", "units": {"money": "£"}}
    night = problem(customers, fleet, [{"x": None, "y": None, "lat": 51.99, "lon": -1}], **about)
    night._with_notes(["row 7 is <b>hidden</b>"], [ColumnReading("orders", "<i>Gewicht</i>", "the measure kg")])
    visits = [[(f"shop {k * stops + i}", 1430 + 10 * i, 0) for i in range(stops)] for k in range(2)]
    routes = plan(*(("hub", f"AB1{k} CDE", 1380, visits[k]) for k in range(2))).routes
    cost = matheur.check(night, matheur.Result(routes=routes)).cost
    return matheur.Result(routes=routes, cost=cost, lower_bound=180, gap=1 - 180 / cost, problem=night)


def words(locator):
    return " ".join(locator.inner_text().split())


def test_the_page_leads_with_a_dispatchers_questions(show):
    page = show(night_round(3))
    assert "Monday 2 March 2026" in words(page.locator("header")) and "£180" not in words(page.locator("header"))
    assert words(page.locator(".headlines")).startswith("Served 6 of 6 Late 2 Vehicles 2 of 2 Hours 2 h 24 min")
    assert "shop 0 at 23:50, window by 23:20 30 min late" in words(page.locator(".off-window"))
    assert "Fixed £180.00" in words(page.locator(".costs")) and "Early or late £60.00" in words(page.locator(".costs"))
    assert "30 of 900 kg" in words(page.locator(".list")) and "Driver A" in words(page.locator(".list"))
    assert "row 7 is <b>hidden</b>" in words(page.locator(".notes"))
    assert "<i>Gewicht</i> the measure kg" in words(page.locator("#columns"))
    assert "No plan can cost less than £180.00" in words(page.locator(".search"))


def test_the_notebook_has_the_same_overview():
    shown = night_round(3)._repr_html_()
    for phrase in "Monday 2 March 2026", "shop 0 by 30 min", "fixed £180.00", " km<", "&lt;b&gt;hidden", "Gewicht":
        assert phrase in shown


def test_a_chosen_route_shows_its_direction_and_stop_numbers(show):
    square = problem([{"x": 10}, {"x": 10, "y": 10}, {"x": 10, "y": 10}, {"y": 10}])
    result = plan(("hub", "van", 0, [("a", 10, 0), ("b", 20, 0), ("c", 20, 0), ("d", 30, 0)]))
    page = show(result.model_copy(update={"problem": square}))
    page.locator(".list .badge").click()
    assert page.locator("#course text").all_text_contents() == ["1", "2\u20133", "4"]
    turns = [arrow.get_attribute("transform").split()[1] for arrow in page.locator("#course polygon").all()]
    assert turns == ["rotate(0)", "rotate(-90)", "rotate(180)", "rotate(90)"]
    page.keyboard.press("Escape")
    assert page.locator("#course *").count() == 0


def test_a_sheet_reads_on_a_phone(show):
    page = show(night_round(3))
    page.set_viewport_size({"width": 375, "height": 700})
    page.locator('.list a[href="#route-2"]').click()
    sheet = page.locator(".sheet:visible")
    text = words(sheet)
    assert text.startswith("2 AB11 CDE Monday 2 March 2026 Driver: Driver A Load 30 kg") and "£" not in text
    assert all(phrase in text for phrase in (ADDRESS, "by 23:20 30 min late", "00:10 (+1 day)"))
    assert sheet.locator(".visit a").first.get_attribute("href").endswith("query=52.006000,-0.990000")
    assert page.locator("td, dd").evaluate_all("cells => cells.every(c => c.getBoundingClientRect().right <= 375)")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.parametrize(("button", "pages"), [("", 2), ("2", 1)])
def test_long_sheets_print_on_a_page_each(show, paper, button, pages):
    page = show(night_round(30))
    page.evaluate("window.print = () => {}")
    page.locator(f'[data-print="{button}"]').click()
    assert page.pdf(format=paper).count(b"/Type /Page\n") == pages


def legend_of(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_the_pictures_legend():
    small = problem([{"x": 3}, {"y": 9, "skip_penalty": 1}], [{"id": "$van^$"}], units={"distance": "mi"})
    figure = matheur.plot(small, plan(("hub", "$van^$", 0, [("a", 3, 0)])))
    assert legend_of(figure) == ["1  $van^$: 1 stop, 6.0 mi", "1 depot", "1 unserved"]
    assert legend_of(matheur.plot(small)) == ["2 customers", "1 depot"]


def test_the_legend_of_many_routes_stays_short():
    many = problem([{"id": str(i), "x": 1} for i in range(200)])
    legend = legend_of(matheur.plot(many, plan(*(("hub", "van", 0, [(str(i), 1, 0)]) for i in range(200)))))
    assert legend[20:] == ["and 180 more routes:\n180 \u00d7 van", "1 depot"]
