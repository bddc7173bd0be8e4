"""A doubt stops the run with a question, and each answer that it offers settles it."""

import re
import shlex
import sys
import warnings

import pandas as pd
import pytest

import matheur
from matheur.cli import main
from tests.builders import SAMPLES, problem
from tests.sheets.lists import answers_in, stated

VAN, TIMED = "type|capacity / van|10", "qty|latest / 1|16:00"
DOUBTS = [  # the orders, the fleet, the column in doubt, and what the first answer makes of the first records
    ("demand_kg|demand_m3 / 5|2", VAN, "capacity", {"sizes": {"kg": 5, "m3": 2}, "capacities": {"kg": 10}}),
    ("Pallets|Kg / 5|200", VAN, "capacity", {"capacities": {"pallets": 10}}),
    ("qty|Pallets / 50|2", VAN, "Pallets", {"demand": 2, "capacity": 10}),
    ("Widgets / 5", VAN, "capacity", {"demand": 5, "capacity": 10}),
    ("Notes / none yet", VAN, "capacity", {"capacity": None}),
    ("Bags / 5", "type|Payload (kg) / van|900", "Payload (kg)", {"demand": 5, "capacity": 900}),
    ("Menge / 5", "type|Nutzlast (kg) / van|900", "Nutzlast (kg)", {"demand": 5, "capacity": 900}),
    ("Pallets|Weight (kg) / 5|900", "type|Max pallets / van|9", "Weight (kg)", {"sizes": {"pallets": 5, "kg": 900}}),
    ("Pallets / 5", "type|Max pallets|Max m3 / van|9|12", "Max m3", {"capacity": 9}),
    ("Ordered (l)|Confirmed (l) / 5|4", "type|Capacity (l) / van|9", "Capacity (l)", {"demand": 5}),
    ("Weight (kg) / 800", "type|GVW (kg) / van|3500", "GVW (kg)", {"capacities": {"kg": 3500}}),
    ("Weight (t) / 2.5", "type|Payload / van|3000", "Payload", {"demand": 2500, "capacity": 3000}),
    ("Weight / 800", "type|Payload (t) / van|3", "Weight", {"demand": 800, "capacity": 3000}),
    ("Weight / 2.5", "type|Max load (kg) / van|9000", "Weight", {"demand": 2.5}),
    ("Amount / 2.50", VAN, "capacity", {"demand": 2.5}),
    ("qty / 5", "type|capacty / van|9", "capacty", {"capacity": 9}),
    ("qty|earliest / 1|8", VAN, "earliest", {"earliest": 480}),
    ("qty|latest / 1|8.75", VAN, "latest", {"latest": 525}),
    ("qty|latest / 1|930", VAN, "latest", {"latest": 570}),
    ("qty|Appointment / 1|09:30", VAN, "Appointment", {"latest": 570}),
    ("qty|Stop time / 1|09:30", VAN, "Stop time", {"latest": 570}),
    ("qty|service / 1|0.25", VAN, "service", {"service": 15}),
    ("qty|latest|Dwelling / 1|16:00|15", VAN, "Dwelling", {"service": 15}),
    ("qty|Opening hours|Slot / 1|8:00-18:00|9:00-11:00", VAN, "Slot", {"earliest": 540}),
    (TIMED, "type|capacity|shift length / van|10|8", "shift length", {"max_duration": 480}),
    (TIMED, "type|capacity|Max driving hours / van|10|9", "Max driving hours", {"max_duration": 540}),
    (TIMED, "type|capacity|Break (min) / van|10|30", "Break (min)", {"breaks": ()}),
    ("qty / 1", "type|capacity|Cost / van|10|35", "Cost", {"fixed_cost": 35}),
    ("qty / 1", "vehicle|capacity / Transit|10 / Sprinter|12", "vehicle", {"count": 1}),
    ("qty / 1", "type|number|capacity / a|1|9 / b|2|9 / c|3|9", "number", {"count": 1}),
    ("qty / 1", "Reg|capacity|Status / A|9|Reserved / B|9|OK", "Status", {"count": 0}),
    ("qty / 1", "Reg|capacity|Notes / A|9|in the workshop / B|9|", "Notes", {"count": 0}),
    ("qty / 1", "Reg|capacity|Booked / A|9|N / B|9|Y", "Booked", {"count": 0}),
    ("qty / 1", "type|capacity|Speed / van|9|30", "Speed", {"capacity": 9}),
    ("qty|Max vehicle weight (t) / 1|7.5", VAN, "Max vehicle weight (t)", {"demand": 1}),
    ("qty|Vehicle / 1|van", VAN, "Vehicle", {"needs": ("van",), "skills": ("van",)}),
    ("qty|Crane / 1|yes", VAN, "Crane", {"needs": ("crane",)}),
    ("qty|Date / 1|2026-03-03 / 1|2026-03-02", VAN, "Date", {"earliest": 1440, "latest": 2880}),
    ("qty|Day / 1|Mon / 1|Tue", VAN, "Day", {"demand": 1}),
    ('qty|Max "x" size / 1|3', VAN, 'Max "x" size', {"demand": 1}),
]


@pytest.mark.parametrize(("orders", "fleet", "title", "expected"), DOUBTS)
def test_a_doubt_is_asked_and_answered(listed, orders, fleet, title, expected):
    with pytest.raises(matheur.InputError) as question:
        listed(orders, fleet)
    assert f"({title}): " in str(question.value) and not question.value.details
    first, *others = answers_in(question.value)
    found = listed(orders, fleet, first)
    fields = dict(found.customers[0]) | dict(found.vehicle_types[0])
    assert {name: fields[name] for name in expected} == expected
    for answer in others:
        try:
            listed(orders, fleet, answer)
        except matheur.InputError as further:  # it may lead to another question, but not to the same
            assert f"({title}): " not in str(further) and answers_in(further), (answer, further)


@pytest.mark.parametrize(
    ("tables", "phrase", "field", "value"),
    [
        ({"distances": "|yard|c1 / yard|0|4000 / c1|4000|0"}, "4000 is far", "distances", 4),
        ({"durations": "|yard|c1 / yard|0|720 / c1|720|0"}, "720 is unlikely", "durations", 12),
        ({"Matrix": "|yard|c1 / yard|0|4 / c1|4|0"}, "does not say of what", "distances", 4),
    ],
)
def test_a_matrix_in_doubt(listed, tables, phrase, field, value):
    with pytest.raises(matheur.InputError, match=phrase) as question:
        listed(TIMED, **tables)
    assert getattr(listed(TIMED, columns=answers_in(question.value)[0], **tables), field)[0, 1] == value


def test_distances_and_times_need_a_speed(listed):
    with pytest.raises(matheur.InputError, match="--speed-kmh 40"):
        listed(
            TIMED,
            customers="name|qty|latest / c1|1|16:00",
            depots="name / yard",
            distances="|yard|c1 / yard|0|4 / c1|4|0",
            settings=None,
        )


def test_answers_on_a_sheet_give_way_to_those_that_are_passed(tmp_path, listed):
    (tmp_path / "columns.csv").write_text("title,field\n PALLETS ,demand\ncustomers:Kg,ignore\nGone,ignore\n")
    found = listed("Pallets|Kg / 5|7")
    assert stated(found.customers) == [{"demand": 5}] and any("no column 'Gone'" in note for note in found.notes)
    assert stated(listed("Pallets|Kg / 5|7", columns={"Pallets": "ignore", "Kg": "demand"}).customers) == [
        {"demand": 7}
    ]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"quantiti": "demand"}, "no column 'quantiti'; did you mean 'quantity'"),
        ({"quantity": "demnd"}, "cannot be 'demnd' in its table; did you mean 'demand'"),
        ({"quantity": "fixed_cost"}, "cannot be 'fixed_cost'"),
        (["quantity=demand"], r"must be \{title: field\}"),
    ],
)
def test_a_wrong_answer_is_refused(listed, columns, message):
    with pytest.raises(matheur.InputError, match=message):
        listed(columns=columns)


def test_how_each_column_was_read_is_kept_and_python_warns_of_guesses(listed):
    with pytest.warns(UserWarning, match="'Gewicht t' as demand, in t, converted to kg") as warned:
        found = listed("Gewicht t|Ort / 1|Ede", "type|capacity (kg) / van|1000")
    assert warned[0].filename.endswith("lists.py")
    assert [tuple(reading) for reading in found.replace(name="x").column_readings][3:5] == [
        ("customers", "Gewicht t", "demand, in t, converted to kg"),
        ("customers", "Ort", "only copied"),
    ]
    with warnings.catch_warnings(action="error"):
        listed("quantity|address / 1|Main Street")


def test_frames_are_asked_only_where_the_plan_would_be_wrong():
    fields = {"depots": [{"id": "hub", "x": 0, "y": 0}], "vehicle_types": [{"id": "van", "capacity": 10}]}
    orders = pd.DataFrame({"id": ["a", "b"], "x": 1, "y": 0, "Pallets": [8, None], "Kg": [70, None]})
    with pytest.raises(matheur.InputError, match="Pallets"):
        matheur.Problem(customers=orders, **fields)
    with pytest.warns(UserWarning, match="has no quantity"):
        found = matheur.Problem(customers=orders, columns={"Pallets": "demand", "Kg": "ignore"}, **fields)
    assert stated(found.customers) == [{"demand": 8}, {}]
    with pytest.warns(UserWarning, match="looks like a quantity"):
        found = matheur.Problem(customers=orders.rename(columns={"Pallets": "demand"}), **fields)
    assert stated(found.customers) == [{"demand": 8}, {}]


def test_a_template_keeps_its_answers_its_units_and_its_date(tmp_path):
    extra = {"Pallets": "3", "Status": "cancelled", "Slot": "08:00-09:00", "demand": "high", "extra x": "1"}
    fleet = [{"id": "AB01 AAA", "capacity": 9, "extra": {"Driver": "Driver A", "Available": "no"}}]
    labels = {"date": "2026-03-02", "units": {"quantity": "crates", "money": "€"}, "name": "day"}
    day = problem([{"demand": {"kg": 1, "m3": 2}, "extra": extra}], fleet, **labels)
    for name in "day.xlsx", "day.json":
        matheur.write(day, tmp_path / name)
        again = matheur.read(tmp_path / name)
        assert (again, again.date, again.units) == (day, "2026-03-02", day.units)


def test_an_x_and_a_y_that_look_like_degrees(listed):
    tables = {"customers": "name|X|Y|qty / a|5.1234|52.1234|1", "depots": "name|X|Y / yard|5.2345|52.2345"}
    with pytest.raises(matheur.InputError, match="looks like a longitude") as question:
        listed(**tables)
    degrees, plane = (listed(columns=answer, **tables).depots[0] for answer in answers_in(question.value))
    assert (degrees.lat, plane.y) == (52.2345, 52.2345)


def test_the_frozen_template_with_a_version_opens_whole():
    found = matheur.read(SAMPLES / "sheets-2" / "template.xlsx")
    expected = matheur.read(SAMPLES / "sheets-2" / "template.json")
    assert (found, found.date, found.units.money, found.vehicle_types[0].count) == (expected, "2026-03-02", "€", None)


def test_the_command_asks_and_takes_the_flag_as_it_was_printed(listed, tmp_path, monkeypatch, capsys):
    def convert(*flags):
        monkeypatch.setattr(
            sys, "argv", ["matheur", "convert", str(tmp_path), "-o", str(tmp_path / "day.json"), *flags]
        )
        with pytest.raises(SystemExit) as ended, warnings.catch_warnings(action="error"):
            main()
        return ended.value.code, "".join(capsys.readouterr())

    listed("Pallets|Kg / 5|200", columns={"Kg": "ignore"})
    code, question = convert()
    assert code == 2 and convert("--column", "Pallets")[0] == 2
    code, shown = convert(*shlex.split(re.search('--column ".*?"', question)[0]))
    assert code == 0 and "sizes_pallets" in shown
