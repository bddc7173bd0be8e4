"""Plans in tables: what is written for people and programs."""

import csv
import datetime
import json
import sys

import openpyxl
import pandas as pd
import pytest

import matheur
from matheur.cli.terminal import show_problem, show_result
from matheur.problem import ColumnReading
from matheur.report.facts import detailed
from matheur.sheets.book import writing
from tests.builders import SAMPLES, plan, problem

UNITS = {"distance": "mi", "time": "min", "quantity": "crates", "money": "£"}


@pytest.fixture
def monday():
    """One van drives 60 miles in 70 minutes. It is 12 minutes late at the inn, and skips the kiosk."""
    customers = [
        {"id": "inn", "lat": 53.1, "demand": {"tea": 4, "jam": 2}, "service": 10, "latest": 488, "late_penalty": 0.5},
        {"id": "mill", "lat": 53.2, "demand": {"tea": 5}, "extra": {"phone": "0161"}},
        {"id": "kiosk", "lat": 53.3, "demand": {"jam": 1}, "skip_penalty": 7},
    ]
    miles = [[0 if i == j else 20 for j in range(4)] for i in range(4)]
    instance = matheur.Problem(
        customers=[customer | {"lon": -2} for customer in customers],
        depots=[{"id": "yard", "lat": 53, "lon": -2, "open": 480}],
        vehicle_types=[{"id": "van", "fixed_cost": 30, "count": 2, "extra": {"driver": "Driver A"}}],
        **{"distances": miles, "durations": miles, "clock": True, "date": "2026-03-02", "units": UNITS},
    )._with_notes(["a guess"], [ColumnReading("orders", title, "carried") for title in ("phone", "door")])
    route = plan(("yard", "van", 480, [("inn", 500, {"tea": 4, "jam": 2}), ("mill", 530, {"tea": 5})]))
    claims = {"cost": 103, "lower_bound": 10, "gap": 93 / 103, "seconds": 1, "unserved": ["kiosk"]}
    return detailed(route.model_copy(update=claims), instance)[1]


def written(result, path):
    matheur.write(result, path)
    return openpyxl.load_workbook(path) if path.suffix == ".xlsx" else path.read_text(encoding="utf-8-sig")


def filled(page):
    return [cells for row in page.values if (cells := [cell for cell in row if cell is not None])]


def test_the_workbook_opens_on_what_a_dispatcher_asks(monday, tmp_path):
    book = written(monday, tmp_path / "plan.xlsx")
    assert [page.title for page in book if page.sheet_state == "visible"] == ["summary", "stops", "route 1"]
    rows, hours = filled(book.active), datetime.timedelta(minutes=70)
    assert rows[:12] == [
        ["plan, Monday 2 March 2026"],
        ["Skipped, for £7.00 in penalties: customer 'kiosk'."],
        ["Late: 'inn' by 12 min (route 1)."],
        ["served", "2 of 3 customers"],
        ["vehicles", "1 of 2"],
        ["hours", hours],
        ["distance (mi)", 60],
        ["cost (£)", 103],
        ["    fixed", 30],
        ["    distance", 60],
        ["    early or late", 6],
        ["    skipped", 7],
    ]
    assert rows[14] == [1, "van", "Driver A", "yard", 2, 1, "08:00", "09:10", hours, 60, 11, 96]
    above, notes = str(rows).split("Notes")
    assert "£10.00" not in above and "£10.00" in notes and "a guess" in notes and "'door' → carried" in notes


def test_a_drivers_sheet_has_what_the_driver_needs_on_one_page(monday, tmp_path):
    page = written(monday, tmp_path / "plan.xlsx")["route 1"]
    rows = filled(page)
    assert rows[3:9] == [
        ["date", "Monday 2 March 2026"],
        ["driver", "Driver A"],
        ["to load", "trip 1"],
        ["tea", 9],
        ["jam", 2],
        ["crates in all", 11],
    ]
    assert rows[9] == ["stop", "customer", "arrival", "departure", "window", "lateness", "deliver", "phone", "map"]
    assert rows[11][:6] == [1, "inn", "08:20", "08:30", "by 08:08", "12 min late"] and "£" not in str(rows)
    links = [cell.hyperlink.target.split("=")[-1] for row in page for cell in row if cell.hyperlink]
    assert links == [f"53.{tenths}00000,-2.000000" for tenths in (0, 1, 2, 0)]
    assert page.sheet_properties.pageSetUpPr.fitToPage and page.page_setup.fitToHeight == 1


def test_too_many_routes_get_no_sheets_and_the_summary_says_so(monday, tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "MOST_ROUTE_SHEETS", 0)
    book = written(monday, path := tmp_path / "plan.xlsx")
    assert "route 1" not in book and "no sheets of their own" in str(filled(book["summary"]))
    assert matheur.read_solution(path, monday.problem).reasons == []


def test_the_workbook_of_no_plan_gives_the_reasons(monday, tmp_path):
    nothing = matheur.Result(routes=[], status="infeasible", reasons=["Too heavy."], problem=monday.problem)
    assert filled(written(nothing, tmp_path / "plan.xlsx").active)[2] == ["Too heavy."]


def test_lateness_the_date_and_units_come_after_the_released_columns(monday, tmp_path):
    header, _, inn, _ = csv.reader(written(monday, tmp_path / "plan.csv").splitlines())
    assert header[-7:] == ["phone", "vehicle driver", "late", "date", "distance_unit", "time_unit", "quantity_unit"]
    assert inn[-5:] == ["12", "2026-03-02", "mi", "min", "crates"]
    assert list(next(written(monday, tmp_path / "plan.xlsx")["stops"].values)) == header


@pytest.mark.parametrize("date", ["02.03.2026", "3/2/26", "2 March 2026", "46083", "2026-03-03"])
def test_a_date_that_was_saved_another_way_is_no_edit(monday, date, tmp_path):
    text = written(monday, path := tmp_path / "plan.csv")
    path.write_text(text.replace("2026-03-02", date).replace("route_leaves", "Route Leaves"), encoding="utf-8")
    assert len(matheur.read_solution(path, monday.problem).reasons) == (date == "2026-03-03")


def test_a_carried_column_keeps_its_title_beside_a_new_one(tmp_path):
    instance = problem([{"extra": {"date": "soon", "Late": "never"}}], date="2026-03-02")
    text = written(matheur.heuristics.split(instance, ["a"]), path := tmp_path / "plan.csv")
    [row] = csv.DictReader(text.splitlines())
    assert [row[title] for title in ("date", "Late", "plan_date", "plan_late")] == ["soon", "never", "2026-03-02", "0"]
    assert matheur.read_solution(path, instance).reasons == []


def test_files_for_programs_have_the_date_the_units_and_lateness(monday, tmp_path):
    result, shapes = (json.loads(written(monday, tmp_path / name)) for name in ("plan.json", "plan.geojson"))
    assert [(file["date"], file["units"]) for file in (result, shapes)] == [("2026-03-02", UNITS)] * 2
    assert [stop.get("late") for stop in result["routes"][0]["stops"]] == [12, None]
    assert [visit.get("late") for f in shapes["features"] for visit in f["properties"].get("visits", ())] == [12, None]
    assert matheur.read_solution(tmp_path / "plan.json", monday.problem).routes == monday.routes


def test_the_terminal_shows_columns_troubles_and_units(monday, capsys):
    show_problem(monday.problem)
    show_result(monday.problem, monday)
    lines = capsys.readouterr().out.splitlines()
    assert "2026-03-02" in lines[0] and lines[1:3] == ["columns of orders: phone, door = carried", "note: a guess"]
    assert lines[3].startswith("Skipped") and lines[4] == "Late: 'inn' by 12 min (route 1)."
    assert "load (crates)  distance (mi)  cost (£)" in lines[5] and "1 h 10 min, distance 60.0 mi" in lines[7]
    assert "cost £103.00" in lines[8] and "too weak" in lines[9] and "cheaper" not in lines[9]


def test_the_stops_as_a_frame(monday, tmp_path):
    frame = monday.to_frame()
    assert ",".join(frame.columns) == written(monday, tmp_path / "plan.csv").splitlines()[0]
    assert frame["route"].tolist() == [pd.NA, 1, 1] and frame["route"].dtype == "Int64"
    assert frame["start"][1] == pd.Timestamp("2026-03-02 08:20") and frame["phone"][2] == "0161"
    assert (frame["delivered_tea"].sum(), frame["late"].sum()) == (9, 12)
    for changes, start in ({"date": ""}, pd.Timedelta(minutes=500)), ({"clock": False}, 500):
        assert monday.model_copy(update={"problem": monday.problem.replace(**changes)}).to_frame()["start"][1] == start


def test_a_frame_is_not_rounded_and_may_be_empty():
    instance = problem([{"x": 0.001}], clock=True, date="2026-03-02")
    assert matheur.heuristics.split(instance, ["a"]).to_frame()["distance"].tolist() == [0.001]
    assert matheur.Result(routes=[], status="unknown", problem=instance).to_frame()["customer"].empty


def test_a_frame_needs_pandas(monday, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(matheur.InputError, match="pip install pandas"):
        monday.to_frame()


def test_the_frozen_workbook_opens_whole():
    day = matheur.read(SAMPLES / "problem-1-day.json")
    found = matheur.read_solution(SAMPLES / "sheets-2" / "day-plan.xlsx", day)
    assert (matheur.check(day, found), found.reasons) == ((250, []), [])
