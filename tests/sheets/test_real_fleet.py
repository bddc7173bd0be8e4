"""The fields of a real fleet in tables."""

import pandas as pd
import pytest

import matheur
from tests.builders import SAMPLES, problem, seeds, solve
from tests.tiny import rich_problem

CUSTOMERS = """id;x;y;demand;Sizes (kg);Pickup sizes: KG;pickup;windows;needs;skip penalty
a;1;2;3;120,5;10;1;8:00-12:00, 14:00 to 17:30;Lift, cold;
b;3;4;2;;;;-;none;7,5
"""
VEHICLES = """id,capacities_kg,skills,shift start,shift end,time cost,speed factor,end,returns,max stops
van,900,"lift;cold",06:00,2:30 PM,0.4,0.8,HUB,,12
bike,inf,,,,,,-,no,unlimited
"""


@pytest.fixture
def read(tmp_path):
    def from_folder(customers=CUSTOMERS, vehicles=VEHICLES):
        for name, content in {"customers": customers, "vehicles": vehicles, "depots": "id,x,y\nhub,0,0\n"}.items():
            (tmp_path / f"{name}.csv").write_text(content)
        return matheur.read(tmp_path)

    return from_folder


def test_they_are_read_as_people_write_them(read):
    order = {"x": 1, "y": 2, "demand": 3, "sizes": {"kg": 120.5}, "pickup_sizes": {"kg": 10}, "pickup": 1}
    order |= {"windows": [[480, 720], [840, 1050]], "needs": ["lift", "cold"]}
    van = {"capacities": {"kg": 900}, "skills": ["lift", "cold"], "shift_start": 360, "shift_end": 870}
    van |= {"time_cost": 0.4, "speed_factor": 0.8, "end": "hub", "max_stops": 12}
    other, bike = {"x": 3, "y": 4, "demand": 2, "skip_penalty": 7.5}, {"id": "bike", "returns": False}
    assert read().replace(name="") == problem([order, other], [van, bike], clock=True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "capacities_kg",
            "capacities_kgx",
            r"column B \(capacities_kgx\): is a limit, but on what.*Sizes \(kg\)",
        ),
        ("Sizes (kg)", "sizes", r"row 2, column E \(sizes\): needs a column for each measure"),
        ("14:00 to", "11:00 to", r"row 2, column H \(windows\): must be in order"),
        ("14:00 to 17:30", "14:00", r"row 2, column H \(windows\): must be like 08:00-12:00, 14:00-17:00"),
        ("14:00 to 17:30", "900-1000", r"row 2, column H \(windows\): 900 is ambiguous"),
        ("HUB", "hob", r"row 2, column H \(end\): unknown depot 'hob'"),
        ("-,no", "hub,no", r"row 3, column H \(end\): is 'hub', but returns is false"),
        (",no,", ",never,", r"row 3, column I \(returns\): must be true or false"),
        ("120,5", "inf", r"row 2, column E \(Sizes \(kg\)\): must be a finite number, not 'inf'"),
        (";2;3;", ";2;\u221e;", r"row 2, column D \(demand\): must be a finite number"),
        ("0.4", "Unlimited", r"row 2, column F \(time cost\): must be a finite number"),
        ("120,5", "-1", r"row 2, column E \(Sizes \(kg\)\): must not be negative"),
    ],
)
def test_a_fault_is_traced_to_its_cell(read, old, new, message):
    with pytest.raises(matheur.InputError, match=message):
        read(CUSTOMERS.replace(old, new), VEHICLES.replace(old, new))


def test_frames_may_hold_lists_and_dictionaries():
    order = {"id": "a", "x": 0, "y": 0, "sizes": {"kg": 2}, "needs": ["lift"], "windows": [[1, 2], [3, 4]]}
    expected = problem([order], [{"capacities": {"kg": 5}}])
    assert expected.replace(customers=pd.DataFrame([order])) == expected


@pytest.mark.parametrize("extension", ["json", "xlsx"])
def test_they_are_written_and_read(extension, tmp_path):
    order = {"needs": ["a, b", "none", "[", "Lift"], "windows": [[1e-7, 1.234], [2, 1e12]], "sizes": {"m3 (loose)": 0}}
    odd = problem([order | {"extra": {"needs": "a call", "sizes_kg": "heavy"}}], [{"skills": ["lift", "Lift"]}])
    for instance in odd, odd.replace(clock=True), *map(rich_problem, seeds(0, 12)):
        matheur.write(instance := instance.replace(name="day"), path := tmp_path / f"day.{extension}")
        again = matheur.read(path)
        assert again.vehicle_types == instance.vehicle_types
        assert [dict(c) | {"demand": 0} for c in again.customers] == [
            dict(c) | {"demand": 0} for c in instance.customers
        ]


def test_a_released_workbook_still_only_carries_columns_that_are_now_fields(tmp_path):
    instance = matheur.read(SAMPLES / "sheets-1" / "carried.xlsx")
    carried = {"needs": "call first", "pickup": "back door", "windows": "2", "sizes_kg": "heavy", "skip_penalty": "9"}
    vehicle = {"end": "garage", "skills": "lift", "returns": "no", "shift_start": "early", "capacities": "plenty"}
    assert instance == problem([{"x": 3, "demand": 1, "extra": carried}], [{"extra": vehicle}], name="carried")
    assert "to plan with such a column" in instance.notes[1]
    matheur.write(instance, tmp_path / "again.xlsx")
    assert matheur.read(tmp_path / "again.xlsx") == instance


def test_the_table_of_stops_has_their_columns(read, tmp_path):
    instance = read()
    matheur.write(result := solve(instance), tmp_path / "plan.csv")
    [row] = pd.read_csv(tmp_path / "plan.csv").query("customer == 'a'").to_dict("records")
    assert (row["pickup"], row["pickup_kg"], row["needs"]) == (1, 10, "lift, cold")
    assert (row["windows"], row["route_ends_at"]) == ("08:00-12:00, 14:00-17:30", "hub")
    assert row["load_kg"] == 10
    assert matheur.check(instance, matheur.read_solution(tmp_path / "plan.csv", instance)) == (result.cost, [])
