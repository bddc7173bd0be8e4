"""Every edit to a plan is followed, refused with its place, or named in a note."""

import datetime
import re

import openpyxl
import pytest

import matheur
from matheur.formats.workbook_writer import render_workbook
from matheur.report.facts import detailed, summary
from matheur.sheets.stops import stop_rows
from tests.builders import SAMPLES, plan, problem

ORDERS = [{"x": x, "demand": 2, "extra": {"door": "side"}} for x in (1, 3, 7, -2, -6)]
PROBLEM = problem(ORDERS, [{}, {"id": "truck", "fixed_cost": 9}, {"id": "twin"}], clock=True)
ROUTES = ("hub", "van", 0, [("a", 1, 2), ("b", 3, 2), ("c", 7, 2)]), ("hub", "van", 0, [("d", 2, 2), ("e", 6, 2)])
RESULT = detailed(plan(*ROUTES), PROBLEM)[1]
UNCHANGED = "van abc, van de"


def released_workbook():
    """Each route's sheet repeats its rows of the stops, and there are no fingerprints."""
    header, *rows = (row[:-2] for row in stop_rows(PROBLEM, RESULT))
    routes = {f"route {number}": [header, *(row for row in rows if row[0] == number)] for number in (1, 2)}
    return render_workbook({"stops": [header, *rows], "summary": [[line] for line in summary(RESULT)], **routes})


@pytest.fixture
def edited(tmp_path):
    """Gives the routes in short, and the notes."""

    def read(*edits, released=False):
        path = tmp_path / "plan.xlsx"
        path.write_bytes(released_workbook()) if released else matheur.write(RESULT, path)
        book = openpyxl.load_workbook(path)
        for edit in edits:
            edit(book)
        book.save(path)
        found = matheur.read_solution(path, PROBLEM)
        routes = (f"{route.vehicle_type} {''.join(stop.customer for stop in route.stops)}" for route in found.routes)
        return ", ".join(routes), " | ".join(found.reasons)

    return read


def cell_with(page, value):
    return next(cell for row in page for cell in row if cell.value == value)


def put(sheet, marks, title, value):
    """Under the title, in the row of each mark."""

    def edit(book):
        page = book[sheet]
        for row, column in [(cell_with(page, mark).row, cell_with(page, title).column) for mark in marks]:
            page.cell(row, column).value = value

    return edit


def retype(sheet, old, new):
    return lambda book: setattr(cell_with(book[sheet], old), "value", new)


def swap(sheet, one, other, only=None):
    def edit(book):
        page = book[sheet]
        for first, second in zip(page[cell_with(page, one).row], page[cell_with(page, other).row], strict=True):
            if only is None or first.column == cell_with(page, only).column:
                first.value, second.value = second.value, first.value

    return edit


def drop(sheet, mark):
    return lambda book: book[sheet].delete_rows(cell_with(book[sheet], mark).row)


def delete(*sheets):
    return lambda book: [book.remove(book[sheet]) for sheet in sheets]


def rename(old, new):
    return lambda book: setattr(book[old], "title", new)


def hide(sheet, mark):
    return lambda book: setattr(book[sheet].row_dimensions[cell_with(book[sheet], mark).row], "hidden", True)


BOTH = pytest.mark.parametrize("released", [False, True])


@BOTH
def test_saving_again_is_no_edit(edited, released):
    assert edited(released=released) == (UNCHANGED, "")


@BOTH
@pytest.mark.parametrize(
    ("edit", "routes"),
    [
        (swap("stops", "a", "b"), "van bac, van de"),
        (swap("stops", "a", "b", only="customer"), "van bac, van de"),
        (put("stops", "c", "route", 2), "van ab, van cde"),
        (put("stops", "c", "route", 3), "van ab, van c, van de"),
        (put("stops", "de", "route", "unserved"), "van abc"),
        (put("stops", "de", "vehicle_type", "truck"), "van abc, truck de"),
        (put("stops", "de", "vehicle_type", "twin"), "van abc, twin de"),
        (put("stops", "a", "delivered", 1), UNCHANGED),
        (drop("stops", "c"), "van ab, van de"),
    ],
)
def test_an_edit_on_the_stops_is_followed(edited, released, edit, routes):
    found, notes = edited(edit, released=released)
    assert found == routes and "sheet 'stops' was followed, and disagrees with the sheet" in notes


@BOTH
@pytest.mark.parametrize(
    "edit",
    [
        swap("route 1", "a", "b"),
        swap("route 1", "a", "b", only="customer"),
        swap("route 1", "a", "b", only="stop"),
        retype("route 1", "c", "e"),
        retype("route 1", "c", "someone new"),
        drop("route 1", "b"),
        drop("route 1", "c"),
        lambda book: book["route 1"].append([4, "d"]),
    ],
)
@pytest.mark.parametrize("also", [[], [swap("stops", "d", "e")]])
def test_an_edit_on_a_drivers_sheet_is_refused(edited, released, edit, also):
    with pytest.raises(matheur.InputError, match=r"sheet 'route 1' was changed.*only sheet 'stops' is read"):
        edited(edit, *also, released=released)


@pytest.mark.parametrize(
    ("edits", "released", "message"),
    [
        ([retype("route 2", "van", "twin")], False, "'route 2' was changed in row 2,"),
        ([put("route 2", "de", "vehicle_type", "truck")], True, "'route 2' was changed in rows 2-3,"),
        ([put("route 1", "b", "deliver", 1)], False, "'route 1' was changed in row 11,"),
        ([put("route 1", "b", "delivered", 1)], True, "'route 1' was changed in row 3,"),
        ([swap("route 1", "a", "b"), swap("stops", "b", "c")], False, "'route 1' was changed"),
        ([retype("summary", "van", "truck")], False, "'summary' was changed in row 14,"),
        ([drop("summary", "van")], False, "'summary' no longer lists route '1'"),
        ([delete("route 2")], False, "the sheet 'route 2' was deleted"),
        ([lambda book: book.copy_worksheet(book["route 2"])], False, "'route 2 Copy' was added or copied"),
        ([lambda book: book.copy_worksheet(book["stops"]), swap("stops Copy", "a", "b")], False, "'stops Copy' was"),
        ([rename("route 1", "x"), rename("route 2", "route 1"), rename("x", "route 2")], False, "'route 2' was"),
        ([rename("route 1", "north"), drop("north", "a")], False, "'north' was changed"),
        ([delete("stops")], False, "has no sheet with the columns"),
        ([delete("stops")], True, "the sheet 'stops' is missing"),
        ([retype("matheur", "matheur-plan/2", "matheur-plan/3")], False, "needs a later release"),
    ],
)
def test_a_refusal_names_its_place(edited, edits, released, message):
    with pytest.raises(matheur.InputError, match=message):
        edited(*edits, released=released)


@pytest.mark.parametrize(
    ("edits", "released", "note"),
    [
        ([swap("stops", "a", "b", only="stop")], False, "'stops', rows 2-3: the stop numbers disagree"),
        ([put("stops", "b", "start", datetime.time(9))], False, "row 3: other values were worked out for 'start'"),
        ([put("stops", "b", "latest", "9:00")], False, "row 3: the problem has other values for 'latest'"),
        ([put("stops", "b", "door", "back")], False, "row 3: the problem has other values for 'door'"),
        ([retype("stops", "door", "trip")], False, "not read, as no part of a plan: column 'trip'"),
        ([lambda book: book["stops"].append(["unserved", None, None, None, "a"])], False, "row 7: marked as unserved"),
        ([put("route 1", "b", "arrival", "09:00")], False, "'route 1', row 11: changed, but"),
        ([put("route 1", "b", "arrival", "09:00")], True, "'route 1', row 3: other values .* 'arrival'"),
        ([put("route 2", "de", "vehicle_type", "twin")], True, "disagrees with the sheet 'route 2'"),
        ([put("summary", ["van"], "leaves", "09:00")], False, "'summary', row 14: changed, but"),
        ([rename("route 1", "north")], False, "'north' is the renamed 'route 1'"),
        ([lambda book: book.copy_worksheet(book["route 2"])], True, "only compared .* sheet 'route 2 Copy'"),
        ([drop("summary", "hours")], False, "'summary', row 6: changed, but"),
        ([delete("summary")], False, "'summary' is gone"),
        ([delete("route 2")], True, "no sheet is named after route '2'"),
        ([delete("route 1", "route 2")], False, "the drivers' sheets were deleted"),
        ([delete("matheur"), drop("route 1", "a")], False, "disagrees with the sheet 'route 1'"),
        ([lambda book: book.create_sheet("ideas").append(["a first"])], False, "not read, .* sheet 'ideas'"),
    ],
)
def test_what_is_not_followed_is_named(edited, edits, released, note):
    routes, notes = edited(*edits, released=released)
    assert routes == UNCHANGED and re.search(note, notes)


@BOTH
def test_hidden_rows_and_sheets_still_count(edited, released):
    edits = hide("stops", "b"), hide("route 1", "b"), lambda book: setattr(book["route 2"], "sheet_state", "hidden")
    routes, notes = edited(*edits, released=released)
    assert routes == UNCHANGED and re.search("'stops', row 3: hidden.*'route 1', row .*: hidden.*'route 2': hid", notes)


@BOTH
def test_the_same_edit_on_both_sides_is_followed(edited, released):
    edits = (swap(sheet, "a", "b", only="customer") for sheet in ("stops", "route 1"))
    routes, notes = edited(*edits, released=released)
    assert routes == "van bac, van de" and "disagrees" not in notes


def test_a_route_may_be_changed_or_dropped_on_every_sheet(edited):
    trucks = put("stops", "abc", "vehicle_type", "truck"), *(retype(s, "van", "truck") for s in ("summary", "route 1"))
    dropped = drop("stops", "d"), drop("stops", "e"), delete("route 2"), drop("summary", "van")
    assert edited(*trucks, *dropped)[0] == "truck abc"


def test_sorting(edited):
    assert edited(swap("summary", "00:14", "00:12")) == (UNCHANGED, "")
    routes, notes = edited(swap("stops", "a", "e"))
    assert routes == "van ed, van bca" and "stop numbers disagree" in notes and "'2' is route 1" in notes


def test_the_frozen_fingerprints_tell_which_side_was_edited(tmp_path):
    day, book = matheur.read(SAMPLES / "problem-1-day.json"), openpyxl.load_workbook(SAMPLES / "sheets-2/day-plan.xlsx")
    put("stops", ["mill"], "trip", 1)(book)
    book.save(path := tmp_path / "plan.xlsx")
    assert [stop.trip for stop in matheur.read_solution(path, day).routes[0].stops] == [1, 1, 2, 2]
    swap("route 1", "reload", "inn")(book)
    book.save(path)
    with pytest.raises(matheur.InputError, match="'route 1' was changed"):
        matheur.read_solution(path, day)


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        (r"1,2,,yard,van,reload.*\n", "", "route '1': the rows of loads, reloads and breaks were worked out again"),
        ("08:30,09:00", "08:40,09:10", "row 5: other values were worked out for 'start' and 'departure'"),
        ("van,load", "truck,load", "row 2: other values were worked out for 'vehicle_type'"),
        ("1,2,4,", "1,2,1,", "rows 7-8: the stop numbers disagree"),
    ],
)
def test_edits_in_a_csv_file(old, new, note, tmp_path):
    text = (SAMPLES / "sheets-1" / "day-plan.csv").read_text(encoding="utf-8")
    (path := tmp_path / "plan.csv").write_text(re.sub(old, new, text), encoding="utf-8")
    [found] = matheur.read_solution(path, matheur.read(SAMPLES / "problem-1-day.json")).reasons
    assert note in found


def test_an_edit_that_takes_a_closed_road_is_a_broken_plan(tmp_path):
    roads = problem([{}, {}], clock=True, distances=[[0, 1, 1], [1, 0, 1], [1, None, 0]])
    matheur.write(matheur.heuristics.split(roads, ["a", "b"]), path := tmp_path / "plan.xlsx")
    swap("stops", "a", "b")(book := openpyxl.load_workbook(path))
    book.save(path)
    assert "no road" in matheur.check(roads, matheur.read_solution(path, roads)).violations[0]
