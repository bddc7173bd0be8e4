"""Matrices as people and routing services write them."""

import csv
import io
import random

import numpy as np
import pytest

import matheur
from matheur.formats import delimited
from matheur.formats.delimited import read_csv
from matheur.sheets.matrices import holds, is_matrix, matrix_of, stated_unit
from matheur.sheets.matrices import reading as matrix_reading
from matheur.sheets.packed import PackedCells
from matheur.sheets.sheet import Faults, Formatted, Sheet

IDS = ["hub", "a", "b"]
SQUARE = ",hub,a,b\nhub,0,6,12\na,6,0,30\nb,12,30,0\n"
PLAIN = np.array([[0, 6, 12], [6, 0, 30], [12, 30, 0]])
PAIRS = "hub,a,6,60\nhub,b,12,120\na,b,30,300\n"
MILE = 1.609344


@pytest.fixture
def sheet(tmp_path):
    def from_text(text, name="matrix.csv"):
        (tmp_path / "matrix.csv").write_text(text, encoding="utf-8")
        return read_csv(tmp_path / "matrix.csv", name)

    return from_text


def read(sheet, timed=False, ids=IDS):
    faults, notes = Faults(), []
    entries, unit = matrix_of(sheet, ids, timed, faults, notes)
    faults.raise_any()
    return entries, unit and unit.symbol, notes


@pytest.mark.parametrize(
    ("name", "text", "timed", "symbol", "factor"),
    [
        ("m.csv", "metres" + SQUARE, False, "m", 0.001),
        ("x.csv", "duration (h)" + SQUARE, True, "h", 60),
        ("x.csv", "Fahrzeit [m]" + SQUARE, True, "min", 1),
        ("x.csv", "von/nach (km)" + SQUARE, False, "km", 1),
        ("x.csv", "Distance (ft)" + SQUARE, False, "ft", 0.0003048),
        ("sheet 'Distances (miles)'", SQUARE, False, "mi", MILE),
        ("durations_sec.csv", SQUARE, True, "s", 1 / 60),
        ("DistanceMi.csv", SQUARE, False, "mi", MILE),
        ("x.csv", "Fahrzeiten in Std.\n\n" + SQUARE, True, "h", 60),
        ("x.csv", "Durées de trajet en secondes\n" + SQUARE, True, "s", 1 / 60),
        ("x.csv", "Distancias en metros\n" + SQUARE, False, "m", 0.001),
        ("x.csv", "Reistijden in uren\n" + SQUARE, True, "h", 60),
        ("x.csv", "Unit:,mi\n" + SQUARE, False, "mi", MILE),
        ("x.csv", SQUARE + "All distances in miles\n", False, "mi", MILE),
        ("x.csv", "Travel times at 50 km/h in rush hours\n" + SQUARE, True, None, 1),
        ("x.csv", "Miller's last mile distances in Metro area within 30 miles\n" + SQUARE, False, None, 1),
        ("x.csv", "min distance" + SQUARE, False, None, 1),
        ("x.csv", ",Yard,Miles Bakery,Metro\n" + SQUARE + "Miles Ltd\n", False, None, 1),
        ("x.csv", ",hub,a,b\nhub,0,6 mi,12 miles\na,6mi,0,30 mi\nb,12 mi,30 mi,0\n", False, "mi", MILE),
    ],
)
def test_units_are_found_and_converted(sheet, name, text, timed, symbol, factor):
    entries, unit, notes = read(found := sheet(text, name), timed)
    assert unit == symbol and entries == pytest.approx(PLAIN * factor)
    assert any("converted" in note for note in notes) == (factor != 1)
    assert getattr(stated_unit(found), "symbol", None) == symbol


def test_each_cell_may_have_its_own_unit(sheet):
    times = ";hub;a;b\nhub;x;1 h 5 min;90 s\na;1 Std. 5 Min.;x;1,1 h\nb;1 hour 5 mins;0:45;x\n"
    assert read(sheet(times), True)[0].tolist() == [[0, 65, 1.5], [65, 0, 66], [65, 45, 0]]
    assert read(sheet(",hub,a\nhub,0,850 m\na,1.2 km,0\n"), ids=IDS[:2])[0].tolist() == [[0, 0.85], [1.2, 0]]
    assert read(sheet("mm:ss,hub,a\nhub,0,12:30\na,1:00:00,0\n"), True, IDS[:2])[0].tolist() == [[0, 12.5], [60, 0]]
    rows = [[None, "hub", "a"], ["hub", 0, Formatted(500, "m")], ["a", Formatted(1500, "m"), 0]]
    entries, unit, _ = read(Sheet.of("sheet 'x'", enumerate(rows, 1)), ids=IDS[:2])
    assert (entries.tolist(), unit) == ([[0, 0.5], [1.5, 0]], "m")


@pytest.mark.parametrize(
    ("name", "text", "phrase"),
    [
        ("x.csv", "minutes" + SQUARE, "must be a distance, but 'minutes' names a time"),
        ("x.csv", "Cost (€)" + SQUARE, "names money"),
        ("miles.csv", "km" + SQUARE, "in km by 'km' and in mi by 'miles.csv'"),
        ("x.csv", "km" + SQUARE.replace("0,30", "0,30 mi"), r"row 3, column D \(b\): is in mi, but .* in km"),
        ("x.csv", SQUARE.replace("0,30", "0,30 kg"), "must be a distance, but kg is a weight"),
        ("x.csv", SQUARE.replace("0,30", "0,30 mi"), "numbers in 'mi' and numbers without a unit"),
        ("x.csv", SQUARE.replace("0,30", "0,30,5"), "row 3: has more numbers than the header"),
        ("x.csv", "from,to,km,min\n" + PAIRS + "hub,a,7,60\n", r"row 5, column C \(km\): differs from row 2"),
        ("x.csv", "from,to,km\nhub,a,6\n", "has no row for place 'b'"),
        ("x.csv", "from,to,toll,minutes\n" + PAIRS, "has no column of distances"),
        ("x.csv", "from,to,km,miles\n" + PAIRS, "columns C and D could be the distances"),
        ("x.csv", "from,to,distance (min),time\n" + PAIRS, "names a time"),
    ],
)
def test_refusals(sheet, name, text, phrase):
    with pytest.raises(matheur.InputError, match=phrase):
        read(sheet(text, name))


@pytest.mark.parametrize(
    "header",
    [
        "from,to,km,seconds",
        "origin_id,destination_id,distance_km,duration_s",
        "Von,Nach,Entfernung,Fahrzeit (Sek.)",
        "De,À,Distance,Durée en secondes",
        "Origen,Destino,Distancia (km),Tiempo (s)",
        "Van,Naar,Afstand,Reistijd (seconden)",
        "Place 1,Place 2,Distance,Time (s)",
        "from,to,distance,time\n,,km,s",
        "Distances in km and times in seconds\nfrom,to,distance,time",
    ],
)
def test_a_row_for_each_pair(sheet, header):
    pairs = sheet(f"{header}\n{PAIRS}")
    entries, _, notes = read(pairs)
    assert (entries == PLAIN).all() and len(notes) == 1 and "one way only" in notes[0]
    assert (read(pairs, timed=True)[0] == PLAIN / 6).all()
    assert is_matrix(pairs, IDS) and holds(pairs, True) and holds(pairs, False)


def test_pairs_keep_their_direction_once_any_is_given_both_ways(sheet):
    entries, _, notes = read(sheet("to,from,km,min\n" + PAIRS + "a,hub,7,1\nz,hub,1,1\n"))
    assert entries.tolist() == [[0, 7, np.inf], [6, 0, np.inf], [12, 30, 0]]
    assert notes[0].endswith("not used: 'z'") and "no row from 'hub' to 'b' and for 1 other pair" in notes[1]


@pytest.mark.parametrize(
    "text",
    [
        "b,a,hub,miles\n12,6,0,hub\n30,0,6,a\n0,30,12,b\n",
        "miles,id,hub,a,b\nYard,hub,0,6,12\nAlder,a,6,0,30\nBirch,b,12,30,0\n",
        "miles" + SQUARE.replace("\na,", "\n\uff41,"),
    ],
)
def test_labels_in_another_column_or_spelling(sheet, text):
    assert read(sheet(text))[0] == pytest.approx(PLAIN * MILE)


def test_not_available_is_no_road_with_a_note(sheet):
    entries, _, notes = read(sheet(",hub,a,b\nhub,n/a,6,-\na,6,0,N/A\nb,12,30,0\n"))
    assert entries[0, 2] == entries[1, 2] == np.inf
    assert notes == ["matrix.csv: has 'n/a' from 'a' to 'b', which was taken to mean no road"]


def test_a_matrix_is_known_by_its_labels(sheet):
    assert is_matrix(sheet("from" + SQUARE), IDS) and is_matrix(sheet(SQUARE), [*IDS, "c", "d", "e", "f"])
    assert not is_matrix(sheet(SQUARE), ["p", "q", "a"])
    assert not is_matrix(sheet("id,x,y,demand\n1,1,2,3\n2,3,1,2\n3,2,2,1\n"), ["1", "2", "3"])
    assert not is_matrix(sheet("id,from,to,time\nhub,8:00,9:00,5\na,8:00,9:00,5\nb,9:00,10:00,5\n"), IDS)
    assert not is_matrix(sheet("from,to,pallets,kg\n" + PAIRS), IDS)
    assert not is_matrix(sheet("id,depot,km\na,hub,5\nb,hub,7\n"), IDS)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("Entfernungen.csv", SQUARE, [True, False]),
        ("x.csv", "seconds" + SQUARE, [False, True]),
        ("x.csv", "from" + SQUARE, [False, False]),
        ("distances.csv", "from,to,toll,minutes\n" + PAIRS, [False, True]),
        ("distances.csv", "from,to,value,toll\n" + PAIRS, [True, False]),
    ],
)
def test_what_a_matrix_holds(sheet, name, text, expected):
    assert [holds(sheet(text, name), timed) for timed in (False, True)] == expected


ODD_CELLS = ["", " ", "-", "n/a", "inf", "nan", "1e3", "-4", "+4", "1_0", "1.234", "1,234", "1.234,5", "1 234", "7 "]
ODD_CELLS += [
    ".",
    ",",
    ".5",
    "5,",
    "1.2.3",
    "9" * 20,
    "0." + "3" * 20,
    "1:30",
    "2 km",
    "3 min",
    "'-2",
    "é",
    "\u0663",
    "\x1f",
]


def random_matrix(draw):
    ids = [draw.choice(["{}", "c{}", "Café, {}"]).format(number) for number in range(draw.randint(2, 12))]
    delimiter, mark, decimals = draw.choice(",;\t"), draw.choice(".,"), draw.choice([0, 1, 3, 14])
    odd, is_half = draw.sample(ODD_CELLS, draw.randint(0, 2)), draw.random() < 0.2

    def cell():
        is_odd = odd and draw.random() < 0.1
        return draw.choice(odd) if is_odd else f"{draw.uniform(0, 1500):.{decimals}f}".replace(".", mark)

    labels = [*ids, "elsewhere"][: len(ids) + draw.randint(0, 1)]
    rows = [[draw.choice(["", "", "m", "from"]), *draw.sample(labels, len(labels))]]
    rows += [[label, *(cell() for _ in labels[: at + 1 if is_half else None])] for at, label in enumerate(labels)]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])).writerows(rows)
    return text.getvalue(), ids


def outcome(sheet, timed, ids):
    try:
        entries, unit, notes = read(sheet, timed, ids)
    except matheur.InputError as error:
        return str(error)
    return entries.tolist(), unit, notes


def test_packed_rows_read_as_cell_by_cell(sheet, monkeypatch):
    draw, refused = random.Random(1), 0
    for _ in range(400):
        (text, ids), timed = random_matrix(draw), draw.random() < 0.5
        monkeypatch.setattr(delimited, "WIDE", 99)
        slow = sheet(text)
        monkeypatch.setattr(delimited, "WIDE", 1)
        quick = sheet(text)
        expected = outcome(slow, timed, ids)
        assert outcome(quick, timed, ids) == expected, text
        assert quick == slow
        refused += isinstance(expected, str)
    assert 50 < refused < 300


def wide_matrix(cell, places=200):
    ids = [f"c{number}" for number in range(places)]
    return "\n".join([",".join(["km", *ids]), *(",".join([name, *[cell] * places]) for name in ids)]), ids


def test_a_wide_matrix_is_recognised_and_read_without_unpacking_it(sheet):
    text, ids = wide_matrix("2.5")
    wide = sheet(text)
    assert is_matrix(wide, ids) and holds(wide, False) and read(wide, ids=ids)[0].sum() == 2.5 * 200 * 199
    assert all(isinstance(row.cells, PackedCells) and "_cells" not in vars(row.cells) for row in wide.rows[60:-5])


def test_reading_stops_after_many_faults(sheet):
    text, ids = wide_matrix("far")
    with pytest.raises(matheur.InputError, match="not read to its end") as refusal:
        read(sheet(text), ids=ids)
    assert int(str(refusal.value).split()[0]) < 2 * matrix_reading.MOST_FAULTY_CELLS
