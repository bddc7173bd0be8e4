"""Problems and plans in CSV files, workbooks and data frames."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import matheur
from matheur.formats import workbook
from matheur.generator import KINDS
from tests.builders import INSTANCES, SAMPLES, problem, solve

CLEAN = "id,x,y,demand,earliest,latest,address\n007,1.5,2,1200,08:30,13:00,Café Müller\nb,3,4.25,2,,,\n"
DEPOTS, VEHICLES = "id,x,y\nhub,0,0\n", "id,capacity\nvan,2000\n"
EXPECTED = problem(
    [
        {
            "id": "007",
            "x": 1.5,
            "y": 2,
            "demand": 1200,
            "earliest": 510,
            "latest": 780,
            "extra": {"address": "Café Müller"},
        },
        {"x": 3, "y": 4.25, "demand": 2},
    ],
    [{"capacity": 2000}],
    clock=True,
    name="round",
)


@pytest.fixture
def read(tmp_path):
    def from_folder(customers=CLEAN, options=None, **others):
        (folder := tmp_path / "round").mkdir(exist_ok=True)
        for name, content in ({"customers": customers, "depots": DEPOTS, "vehicles": VEHICLES} | others).items():
            (folder / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return matheur.read(folder, **options or {})

    return from_folder


def book(path, **sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in (
        {"Depots": [["id", "x", "y"], ["hub", 0, 0]], "Vehicles": [["id", "capacity"], ["van", 2000]]} | sheets
    ).items():
        page = made.create_sheet(title)
        for row in rows:
            page.append(row)
    made.save(path)
    return made


SAVED = {
    "clean": CLEAN,
    "excel": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows": CLEAN.encode("cp1252"),
    "german": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "fenced": f"```csv\n{CLEAN}```\n",
    "declared": "sep=|\n" + CLEAN.replace(",", "|"),
    "title and gaps": "Orders, Monday,,,,,\n,,,,,,\n" + CLEAN.replace("\nb", "\n\n,,,,,,\nb"),
    "synonyms": CLEAN.replace("id,x,y,demand,earliest,latest", " Name , X ,Y,Quantity (kg),Ready Time,DUE"),
    "spaces": CLEAN.replace(",", " , "),
    "twelve hours": CLEAN.replace("08:30", "8:30 AM").replace("13:00", "1 p.m."),
    "one window": CLEAN.replace("earliest,latest", "time window")
    .replace("08:30,13:00", "8:30 - 13:00")
    .replace(",,,", ",,"),
}


@pytest.mark.parametrize("name", SAVED)
def test_files_as_people_save_them(read, name):
    assert read(SAVED[name]) == EXPECTED


def test_a_guessed_encoding_is_reported_and_can_be_set(read):
    russian = CLEAN.replace("Café Müller", "Аптека на улице Ленина, дом пять".replace(",", "")).encode("cp1251")
    assert read(russian).customers[0].extra["address"].startswith("Аптека") and "cp1251" in read(russian).notes[0]
    polish = CLEAN.replace("Café Müller", "Łódź").encode("cp1250")
    assert read(polish, {"encoding": "cp1250"}).customers[0].extra == {"address": "Łódź"}


def test_all_faulty_cells_are_reported_together(read):
    customers = 'id,lat,lon,demand,latest\na,121,5,-1,9:75\na,52,east,"1,234",8\nc,,,1,10:00\n'
    with pytest.raises(matheur.InputError) as refusal:
        read(customers, depots="id,lat,lon\nhub,52,5\n", vehicles="id,depot\nvan,hbu\n")
    assert [line.removeprefix("customers.csv, ") for line in refusal.value.details] == [
        "row 2, column B (lat): must be less than or equal to 90, not 121.0",
        "row 2, column D (demand): must not be negative, but is -1",
        "row 2, column E (latest): '9:75' is not a time",
        "row 3, column A (id): 'a' is also in row 2 of customers.csv",
        "row 3, column C (lon): must be a number, not 'east'",
        "row 3, column D (demand): '1,234' is ambiguous; write 1234, or 1,2340 if it has three decimals",
        "row 3, column E (latest): 8 is ambiguous beside clock times; write it like 08:30",
        "row 4, column B (lat): is empty, and there is no sheet of distances",
        "vehicles.csv, row 2, column B (depot): unknown depot 'hbu'; did you mean 'hub'?",
    ]


@pytest.mark.parametrize(
    ("customers", "phrase"),
    [
        ("id,x,y,qty,weight\na,1,1,1,1\n", r"column E \(weight\): looks like a quantity"),
        ("id,x,y,demand,due,to\na,1,1,1,50,60\n", "could be latest, and so could column E"),
        ("id,x,y,demand\na,1,5,2,3\n", "row 2: has more cells than the header"),
        ('id,x,y,note\na,1,1,"open\nb,2,2,\n', "never closed"),
        ("id,x,y,earliest,latest\na,1,1,10:00,9:00\n", r"column E \(latest\): the window ends before it starts"),
        ("id,demand\na,1\n", "needs the columns x and y"),
        ("id,lat,lon,demand\na,1,1,1\n", "depots.csv, row 2.*other places have lat, lon"),
    ],
)
def test_refusals(read, customers, phrase):
    with pytest.raises(matheur.InputError, match=phrase):
        read(customers)


def test_latitudes_with_times_need_a_speed(read):
    arrays = {"customers": "id,lat,lon,demand,latest\na,52,5,1,9:00\n", "depots": "id,lat,lon\nhub,52.1,5\n"}
    with pytest.raises(matheur.InputError, match="--speed-kmh"):
        read(**arrays)
    assert read(options={"speed_kmh": 30}, **arrays).speed == 0.5


def test_products_and_matrices(read):
    arrays = {"customers": "id,Demand_Tea,demand jam\n1,2,\n2,,3\n", "depots": "id,stock_tea\n0,9\n"}
    found = read(
        **arrays, distances="km\n,2,0,1\n1,5,,0\n0,7,0,4\n2,0,8,6\n", durations=",0,1,2\n0\n1,0:10\n2,20,1:00\n"
    )
    assert found.products == ("Tea", "jam") and found.depots[0].stock == {"Tea": 9}
    assert found.distances.tolist() == [[0, 4, 7], [np.inf, 0, 5], [8, 6, 0]]
    assert found.durations.tolist() == [[0, 10, 20], [10, 0, 60], [20, 60, 0]] and "one half" in found.notes[0]


def test_three_files_by_any_name(tmp_path):
    for name, content in ("round", CLEAN), ("d", DEPOTS), ("v", VEHICLES):
        (tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
    assert matheur.read(tmp_path / "round.csv", depots=tmp_path / "d.csv", vehicles=tmp_path / "v.csv") == EXPECTED
    with pytest.raises(matheur.InputError, match="--depots FILE and --vehicles FILE"):
        matheur.read(tmp_path / "round.csv")


def test_excel_times_and_padded_ids(tmp_path):
    titles = CLEAN.splitlines()[0].split(",")
    rows = [
        ["Monday"],
        [],
        titles,
        [7, 1.5, 2, 1200, datetime.time(8, 30), datetime.timedelta(hours=13), "Café Müller"],
    ]
    made = book(path := tmp_path / "round.xlsx", Customers=[*rows, ["b", 3, "4,25", 2]], Notes=[["x"]])
    made["Customers"]["A4"].number_format = "000"
    made.save(path)
    assert matheur.read(path) == EXPECTED and "'Notes'" in matheur.read(path).notes[-1]


def test_broken_workbooks(tmp_path, monkeypatch):
    book(path := tmp_path / "round.xlsx", customers=[["id", "x", "y", "demand"], ["a", 1, 1, "=1+1"]])
    with pytest.raises(matheur.InputError, match=r"sheet 'customers', row 2, column D .*never calculated"):
        matheur.read(path)
    monkeypatch.setattr(workbook, "MOST_UNPACKED_BYTES", 100_000)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(200_000))
    with pytest.raises(matheur.InputError, match="unpacked bytes"):
        matheur.read(path)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(matheur.InputError, match="not a readable"):
        matheur.read(path)


@pytest.mark.parametrize("name", [*(f"{kind}.json" for kind in KINDS), "pharmacies"])
def test_a_template_holds_the_whole_problem(name, tmp_path):
    instance = matheur.read(INSTANCES / name)
    matheur.write(instance, tmp_path / "template.xlsx")
    assert matheur.read(tmp_path / "template.xlsx") == instance


@pytest.mark.parametrize("extension", [".csv", ".xlsx"])
@pytest.mark.parametrize("name", ["stock.json", "split-windows.json", "pharmacies"])
def test_a_table_of_stops_is_the_same_plan(name, extension, tmp_path):
    instance = matheur.read(INSTANCES / name)
    result = solve(instance, 300, bound=False)
    matheur.write(result, tmp_path / f"plan{extension}")
    assert matheur.check(instance, matheur.read_solution(tmp_path / f"plan{extension}", instance)) == (
        pytest.approx(result.cost),
        [],
    )


def test_reordered_rows_are_timed_again(tmp_path):
    line = problem([{"id": "01", "x": 1, "service": 5}, {"x": 2}, {"x": 3}], clock=True)
    matheur.write(matheur.heuristics.split(line, ["01", "b", "c"]), path := tmp_path / "plan.csv")
    header, first, second, third = path.read_text(encoding="utf-8-sig").replace(",01,", ",1,").splitlines()
    assert first.startswith("1,1,hub,van,1,00:01,0,00:01,00:06")
    path.write_text("\n".join([header, second, first, third]).replace(",", ";"))
    plan = matheur.read_solution(path, line)
    assert matheur.check(line, plan) == (8, []) and [stop.start for stop in plan.routes[0].stops] == [2, 3, 10]


def test_a_change_on_a_drivers_sheet_is_not_overlooked(tmp_path):
    line = problem([{"x": 1}, {"x": 2}])
    matheur.write(solve(line, 9), path := tmp_path / "plan.xlsx")
    made = openpyxl.load_workbook(path)
    made["route 1"].move_range("A2:Z2", rows=2)
    made.save(path)
    with pytest.raises(matheur.InputError, match="'route 1' was changed"):
        matheur.read_solution(path, line)


def test_text_is_never_a_formula(tmp_path):
    odd = problem([{"id": "=1+1", "x": 1, "extra": {"@note": "-2\x1b_x0041_"}}, {"id": "'+x", "x": 2}])
    for name in "plan.csv", "plan.xlsx":
        matheur.write(solve(odd, 9), tmp_path / name)
        assert matheur.check(odd, matheur.read_solution(tmp_path / name, odd)) == (4, [])
    assert all(cell in (tmp_path / "plan.csv").read_text(encoding="utf-8") for cell in (",'=1+1,", ",'@note", ",'-2"))
    matheur.write(odd, tmp_path / "odd.xlsx")
    assert matheur.read(tmp_path / "odd.xlsx").customers == odd.customers
    for name in "plan.xlsx", "odd.xlsx":
        pages = openpyxl.load_workbook(tmp_path / name).worksheets
        assert "f" not in {cell.data_type for page in pages for row in page for cell in row}


def test_data_frames():
    customers = pd.DataFrame({"Name": ["a", "b"], "demand_tea": [1, None], "latest": [datetime.time(9), None]})
    labels = ["b", "a", "hub"]
    distances = pd.DataFrame([[0, 1, 2], [3, 0, np.nan], [5, 6, 0]], labels, labels)
    vehicles = pd.DataFrame({"capacity": [9]}, index=["van"])
    made = matheur.Problem(customers=customers, depots=[{"id": "hub"}], vehicle_types=vehicles, distances=distances)
    assert [(c.id, c.demand, c.latest) for c in made.customers] == [("a", {"tea": 1}, 540), ("b", 0, None)]
    assert made.vehicle_types[0].id == "van" and made.distances.tolist() == [[0, 6, 5], [np.inf, 0, 3], [2, 1, 0]]


@pytest.mark.parametrize(("problem_name", "plan_name"), [("problem.xlsx", "plan.xlsx"), ("problem", "plan.csv")])
def test_frozen_sheets_open_whole(problem_name, plan_name):
    frozen = matheur.read(SAMPLES / "problem-1.json")
    assert matheur.read(SAMPLES / "sheets-1" / problem_name) == frozen
    expected = matheur.read_solution(SAMPLES / "solution-1.json", frozen)
    found = matheur.read_solution(SAMPLES / "sheets-1" / plan_name, frozen)
    assert matheur.check(frozen, found) == (pytest.approx(expected.cost), [])
