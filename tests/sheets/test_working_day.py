"""Trips, releases, breaks and shipments in tables."""

import csv

import openpyxl
import pandas as pd
import pytest

import matheur
from matheur.formats.delimited import render_csv
from tests.builders import SAMPLES, problem

SHEETS = SAMPLES / "sheets-1"
LUNCH, TEA = {"earliest": 690, "latest": 810, "duration": 45}, {"earliest": 900, "latest": 960, "duration": 15}
TABLES = {
    "customers": "id;x;y;demand;Source;Release time\n007;1;2;;-;\nb;3;4;2;7;9:30\nc;5;6;1;;\n",
    "vehicles": "id,Max trips,breaks\nvan,3,11:30-13:30 45; 15:00-16:00 15\n",
    "depots": "id,x,y,open,close,stock,capacity,reload_time\nhub,0,0,,,,,0:20\n",
}
IN_COLUMNS = "id,break earliest,break latest,break duration (h)\nvan,11:30,13:30,0.75\nbike,,,\n"


@pytest.fixture
def read(tmp_path):
    def from_folder(**tables):
        for name, content in (TABLES | tables).items():
            (tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
        return matheur.read(tmp_path).replace(name="")

    return from_folder


def breaks_of(instance):
    return [dict(rest) for rest in instance.vehicle_types[0].breaks]


def test_they_are_read_as_people_write_them(read):
    orders = [{"id": "007", "x": 1, "y": 2}, {"x": 3, "y": 4, "demand": 2, "source": "007", "release": 570}]
    orders.append({"x": 5, "y": 6, "demand": 1})
    assert read() == problem(orders, [{"max_trips": 3, "breaks": [LUNCH, TEA]}], [{"reload_time": 20}], clock=True)


@pytest.mark.parametrize(
    "cell",
    [
        "11:30-13:30 45,15:00-16:00 15",
        "11:30 to 13:30 (45 min), 15:00 \u2013 16:00 (15 min.)",
        "11:30-13:30, 0:45\n15h-16h00: 0,25 h",
        "11:30 AM-1:30 PM for 45 minutes and 3 pm-4 pm for 15 minutes",
        "45 min between 11:30 and 13:30; 15m (15:00-16:00)",
        "690-810 45,900-960 15",
        '[{"earliest": "11:30", "latest": 810, "duration": 45}, {"earliest": 900, "latest": 960, "duration": 15}]',
    ],
)
def test_ways_to_write_breaks(read, cell):
    assert breaks_of(read(vehicles=render_csv([["id", "breaks"], ["van", cell]]))) == [LUNCH, TEA]


def test_one_break_may_have_a_column_for_each_part(read):
    instance = read(vehicles=IN_COLUMNS)
    assert breaks_of(instance) == [LUNCH] and not instance.vehicle_types[1].breaks


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("van,3", "van,unlimited", r"row 2, column B \(Max trips\): must be a number, not 'unlimited'; write 1 for"),
        ("van,3", "van,None", r"row 2, column B \(Max trips\): must be a number"),
        ("van,3", "van,0", r"row 2, column B \(Max trips\): must be greater than or equal to 1"),
        ("0:20", "inf", r"row 2, column H \(reload_time\): must be a finite number"),
        (";1;;", ";1;phone;", r"row 4, column E \(Source\): unknown customer 'phone'"),
        (";1;;", ";1;007;", r"row 4, column E \(Source\): '007' is the source of 'b' already"),
        (";2;;-", ";2;4;-", r"row 2, column D \(demand\): must be left out, since '007' is the source of 'b'"),
        (" 45;", ";", r"row 2, column C \(breaks\): must say when each break may begin and how long"),
        (" 45; 15:00-16:00 15", " & 15:00-15:15", r"column C \(breaks\): must say when"),
        (" 45", " 1", r"column C \(breaks\): a break of 1 is ambiguous; write 1 h or 1 min"),
        ("11:30-13:30", "11.30-13.30", r"column C \(breaks\): 11.3 is ambiguous"),
        ("11:30-13:30", "1:00-2:00 pm", r"column C \(breaks\): '1:00' is ambiguous before '2:00 pm'"),
        ("16:00", "4:00", r"column C \(breaks\): break 2, latest: the window ends before it starts"),
        ("15:00", "13:00", r"column C \(breaks\): must be in order"),
    ],
)
def test_a_fault_is_traced_to_its_cell(read, old, new, message):
    with pytest.raises(matheur.InputError, match=message):
        read(**{name: content.replace(old, new) for name, content in TABLES.items()})


@pytest.mark.parametrize(
    ("vehicles", "message"),
    [
        (IN_COLUMNS.replace("13:30", ""), r"row 2, column C \(break latest\): is missing"),
        ("id,break_duration\nvan,45\n", "row 2: a break needs the columns .* no 'break_earliest'"),
        ("id,breaks,break_duration\nvan,690-810 45,45\n", r"column B \(breaks\): a break is also given as"),
        ("id,breaks\nvan,11-13 45\n", r"column B \(breaks\): 11 is ambiguous"),
    ],
)
def test_an_unclear_break_is_refused_under_a_stated_clock(read, vehicles, message):
    with pytest.raises(matheur.InputError, match=message):
        read(vehicles=vehicles, settings="clock,yes\n")


def test_frames_in_the_order_of_the_fields():
    expected = matheur.read(SAMPLES / "problem-1-day.json")
    orders = [dict(customer) | {"demand": 0} for customer in expected.customers]
    expected = expected.replace(customers=orders)
    frames = {
        section: pd.DataFrame([record.model_dump(exclude={"extra"}) for record in getattr(expected, section)])
        for section in ("customers", "depots", "vehicle_types")
    }
    assert expected.replace(**frames) == expected


@pytest.mark.parametrize("clock", [False, True])
@pytest.mark.parametrize("rest", [LUNCH, {"earliest": 0.5, "latest": 1.234, "duration": 1}, TEA | {"duration": 1.234}])
def test_they_are_written_and_read(clock, rest, tmp_path):
    orders = [{"id": "none", "extra": {"source": "web"}}, {"source": "none", "release": 7.5}]
    fleet = [{"max_trips": 2, "breaks": [rest], "extra": {"break": "paid"}}]
    instance = problem(orders, fleet, [{"reload_time": 5}], clock=clock, name="day")
    matheur.write(instance, tmp_path / "day.xlsx")
    assert matheur.read(tmp_path / "day.xlsx") == instance


@pytest.mark.parametrize("name", ["carried-day-1.xlsx", "carried-day-2.xlsx"])
def test_released_sheets_still_only_carry_such_columns(name, tmp_path):
    first = {"source": "b", "release": "2", "trip": "2", "activity": "reload", "needs": "call first"}
    orders = [{"x": 3, "demand": 1, "extra": first}, {"x": 4, "extra": {"source": "web", "trip": "1"}}]
    fleet, depots = [{"extra": {"max_trips": "3", "breaks": "two a day"}}], [{"extra": {"reload_time": "20"}}]
    expected = problem(orders, fleet, depots, name="carried")
    for page in openpyxl.load_workbook(SHEETS / name):
        (tmp_path / f"{page.title}.csv").write_text(render_csv(page.values), encoding="utf-8")
    matheur.write(expected, tmp_path / "again.xlsx")
    assert [matheur.read(path) for path in (SHEETS / name, tmp_path, tmp_path / "again.xlsx")] == [expected] * 3
    assert sum("to plan with such a column" in note for note in matheur.read(tmp_path).notes) == 3
    assert matheur.check(expected, matheur.read_solution(SHEETS / "carried-day-plan.csv", expected)) == (8, [])


@pytest.fixture
def day():
    return matheur.read_solution(SAMPLES / "solution-1-day.json", matheur.read(SAMPLES / "problem-1-day.json"))


def test_the_frozen_sheets_of_a_working_day_open_whole(day):
    assert matheur.read(SHEETS / "day.xlsx") == day.problem
    plan = matheur.read_solution(SHEETS / "day-plan.csv", day.problem)
    assert (matheur.check(day.problem, plan), plan.reasons) == ((250, []), [])


def test_the_stops_show_trips_what_to_load_and_breaks(day, tmp_path):
    matheur.write(day, tmp_path / "plan.csv")
    shown = "trip stop activity customer start departure loaded_tea loaded_jam loaded_sizes_kg loaded_for distance"
    rows = csv.DictReader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [",".join(row[title] for title in shown.split()) for row in rows] == [
        "1,,load,,,07:00,4,2,120,,",
        "1,1,visit,inn,07:30,07:40,,,,,30",
        "2,,reload,,08:10,08:30,5,0,100,,30",
        "2,,break,,08:30,09:00,,,,,",
        "2,2,collect,farm,09:10,09:15,0,3,45,shop,10",
        "2,3,visit,shop,09:25,09:30,,,,,10",
        "2,4,visit,mill,09:50,10:00,,,,,20",
    ]


def test_a_moved_reload_on_a_drivers_sheet_is_not_overlooked(day, tmp_path):
    matheur.write(day, path := tmp_path / "plan.xlsx")
    assert matheur.check(day.problem, matheur.read_solution(path, day.problem)) == (250, [])
    made = openpyxl.load_workbook(path)
    made["route 1"].move_range("A4:Z4", rows=9)
    made.save(path)
    with pytest.raises(matheur.InputError, match="'route 1' was changed"):
        matheur.read_solution(path, day.problem)


@pytest.fixture
def read_stops(tmp_path):
    def read(rows):
        (tmp_path / "plan.csv").write_text("\n".join(["route,trip,activity,customer,delivered", *rows.split()]))
        instance = problem([{}, {}, {"source": "b", "demand": 2}], [{"max_trips": 3}])
        return matheur.read_solution(tmp_path / "plan.csv", instance)

    return read


@pytest.mark.parametrize(
    ("rows", "routes", "stray"),
    [
        ("1,1,load 1,1,,a 1,2,reload 1,2,,c 1,2,break 1,2,,b", ["a1 c2 b2"], None),
        ("1,1,,a 1,2,reload 1,,,b 1,,Reload 1,,,c", ["a1 b2 c3"], None),
        ("1,,,a 1,5,,b 1,,,c", ["a1 b2 c2"], None),
        ("1,1,load 2,1,,a 1,2,reload 2,1,,b", ["a1 b1"], None),
        ("1,1,,a 1,2,reload 1,2,,b 1,1,,c", ["a1 c1 b2"], "row '5'"),
        ("1,2,,a 1,1,,b", ["b1 a2"], "row '3'"),
    ],
)
def test_the_column_trip_decides_and_else_the_place(read_stops, rows, routes, stray):
    plan = read_stops(rows)
    assert [" ".join(f"{stop.customer}{stop.trip}" for stop in route.stops) for route in plan.routes] == routes
    assert [stray in reason for reason in plan.reasons] == [True] * bool(stray)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,1.5,,a", r"row 2, column B \(trip\): must be a trip's number"),
        ("1,1,visit", r"row 2, column D \(customer\): is empty"),
        ("1,1,,b 1,1,,c,1", r"row 3, column E \(delivered\): an order with a source comes whole"),
    ],
)
def test_a_faulty_stop_is_traced_to_its_cell(read_stops, rows, message):
    with pytest.raises(matheur.InputError, match=message):
        read_stops(rows)
