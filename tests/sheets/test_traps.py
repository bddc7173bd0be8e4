"""Lists whose first reading is the wrong one."""

import pytest

import matheur
from tests.sheets.lists import answers_in, save, stated

VAN, KG = "type|capacity / van|10", "type|Payload (kg) / van|3500"
FARM, FLEET = "name|lat|lon / yard|52.2|5.1", "Reg|Max kg / A|900"


@pytest.mark.parametrize(
    ("orders", "fleet", "order"),
    [
        ("Euro pallets / 5", "type|EUR-Paletten / van|10", {"demand": 5}),
        ("Stellplätze / 5", "type|Stellplätze / van|10", {"demand": 5}),
        ("Menge|Stückgewicht (kg) / 4|100", KG, {"demand": 4, "sizes": {"kg": 400}}),
        ("Paletten|kg/Pal / 4|100", KG, {"sizes": {"pallets": 4, "kg": 400}}),
        ("Total net weight|Gross weight / 200|230", KG, {"demand": 230}),
        ("Menge|ME / 1|TO / 400|KG", KG, {"demand": 1000}),
        ("Gewicht in to / 0.4", KG, {"demand": 400}),
        ("Weight (1000 kg) / 0.4", KG, {"demand": 400}),
        ("Lossen (kg) / 40", KG, {"demand": 40}),
        ("qty|Credit limit|Load No / 1|5000|7", VAN, {"demand": 1}),
        ("qty|Active / 1|0 / 2|1", VAN, {"demand": 2}),
        ("qty|No delivery / 1|12:00-14:00", VAN, {"demand": 1, "windows": ((0, 720), (840, 1440))}),
        ("qty|Ruhezeit von|Ruhezeit bis / 1|12:00|14:00", VAN, {"demand": 1, "windows": ((0, 720), (840, 1440))}),
        ("qty|From|To / 1|00:00|00:00", VAN, {"demand": 1}),
        ("qty|Deliver by / 1|2026-03-02 / 1|2026-03-02 10:00", VAN, {"demand": 1, "latest": 1440}),
        ("qty|Von|Bis / 1|0820|1710", VAN, {"demand": 1, "earliest": 500, "latest": 1030}),
        ("qty|Hours / 1|Mo-Fr 08:00-18:00", VAN, {"demand": 1, "earliest": 480, "latest": 1080}),
        ("qty|Open|Close / 1|9:00|5:00", VAN, {"demand": 1, "earliest": 540, "latest": 1020}),
        ("qty|Open / 1|25:30", VAN, {"demand": 1, "earliest": 1530}),
        ("qty|Required by / 1|11:00", VAN, {"demand": 1, "latest": 660}),
        (
            "Kegs|Empties|kg / 4|3|9",
            "type|Max kegs|Max kg / van|9|99",
            {"sizes": {"kegs": 4, "kg": 9}, "pickup_sizes": {"kegs": 3}},
        ),
        ("qty|PM from|PM to / 1|2:00|5:00", VAN, {"demand": 1, "earliest": 840, "latest": 1020}),
    ],
)
def test_an_order(listed, orders, fleet, order):
    assert stated(listed(orders, fleet).customers)[0] == order


@pytest.mark.parametrize(
    ("fleet", "vehicles"),
    [
        ("Type|Trucks|capacity / rigid|3|9", [{"count": 3}]),
        ("type|number|capacity / a|100|9 / b|200|9", [{"count": 100}, {"count": 200}]),
        ("Number|Type|capacity / 12|van|9 / 31|van|9", [{"count": 1}, {"count": 1}]),
        ("id|capacity / MAN 7500|9 / DAF 1200|5", [{}, {"capacity": 5}]),
        ("Reg|capacity / A|9 / B|9 / Fleet capacity|18", [{"count": 1}, {"count": 1}]),
        ("Type|capacity / 7.5t|9 / 18t|9", [{}, {}]),
        ("Reg|capacity / Vans / A|9", [{"count": 1}]),
        ("Reg|capacity|Available / A|9|1 / B|9|", [{"count": 1}, {"count": 0}]),
        ("type|capacity|€/100 km / van|9|45", [{"distance_cost": 0.45}]),
        ("type|capacity|Max. werktijd (uur) / van|9|8", [{"max_duration": 480}]),
        ("type|capacity|Cost per km / van|9|45p", [{"distance_cost": 0.45}]),
        ("type|capacity|Start / van|9|25:30", [{"shift_start": 1530}]),
    ],
)
def test_a_fleet(listed, fleet, vehicles):
    assert stated(listed(fleet=fleet).vehicle_types) == [{"capacity": 9} | vehicle for vehicle in vehicles]


@pytest.mark.parametrize(
    ("orders", "fleet", "title", "answer", "expected"),
    [
        ("Qty|Item weight (kg) / 4|100", KG, "Item weight (kg)", 0, {"sizes": {"kg": 400}}),
        ("Nettogewicht|Verpackungsgewicht / 200|30", KG, "Payload (kg)", 0, {"demand": 200}),
        ("Bags|Bag size (kg) / 4|25", KG, "Bag size (kg)", 0, {"sizes": {"kg": 100, "bags": 4}}),
        ("Volume / 9", "type|Capacity (l) / van|12000", "Volume", 1, {"demand": 9}),
        ("kg|Empties / 260|3", KG, "Empties", -1, {"pickup": 0}),
        ("Amount / 249.99 / 120.5", VAN, "capacity", -1, {"demand": 0}),
        ("qty|D/C / 1|C / 2|D", VAN, "D/C", 0, {"pickup": 1}),
        ("qty|Status / 1|On stop / 2|open", VAN, "Status", 0, {"demand": 2}),
        ("qty|Mon|Tue|Wed / 1|Y|N|Y / 2|N|Y|Y", VAN, "Mon", 1, {"demand": 2}),
        ("qty|Time on site / 1|10-15", VAN, "Time on site", -1, {"earliest": None}),
        ("qty / 1", "Type|Owned|capacity / box|3|9", "Owned", 0, {"count": 3}),
        ("qty / 1", "type|capacity|Cost per mile|Range / van|9|1|100", "Range", 0, {"max_distance": 160.9344}),
        ("Weight / 2", KG, "Weight", 1, {"demand": 2000}),
        ("Weight (cwt) / 400", KG, "Weight (cwt)", 0, {"demand": 400}),
        ("Qty|Unit / 4|Pal / 70|Stk", "type|Max pallets / van|10", "Qty", 0, {"demand": 4}),
        ("Brot|Kuchen / 4|3", VAN, "capacity", 2, {"demand": {"Brot": 4, "Kuchen": 3}}),
        ("kg / 200", "type|Max towing weight (kg) / van|3500", "Max towing weight (kg)", 0, {}),
        ("kg / 200", "type|Max. Gesamtgewicht (kg) / van|3500", "Max. Gesamtgewicht (kg)", 0, {}),
        ("qty|Type / 1|Collection / 2|Delivery", VAN, "Type", 0, {"demand": 0, "pickup": 1}),
        ("qty|Status / 1|Delivered / 2|open", VAN, "Status", 0, {"demand": 2}),
        ("qty|Notes / 1|CANCELLED by phone / 2|ring twice", VAN, "Notes", 0, {"demand": 2}),
        ("qty|Quiet hour / 1|12:00-14:00", VAN, "Quiet hour", 1, {"windows": ((0, 720), (840, 1440))}),
        ("qty|Von|Bis / 1|830|1710", VAN, "Von", 0, None),
        ("qty|From (h) / 1|8.30", VAN, "From (h)", 0, {"earliest": 510}),
        ("qty|Wunschtermin / 1|2026-03-03 / 1|2026-03-02", VAN, "Wunschtermin", 0, {"earliest": 1440}),
        ("qty|Temp / 1|2-8°C", "type|capacity|Fridge / van|9|no", "Temp", -1, {}),
        ("qty|Access / 1|van only", VAN, "Access", -1, {}),
        ("qty / 1", "type|capacity|Charging / van|9|12:00-13:00", "Charging", -1, {"shift_start": None}),
        ("qty / 1", "type|capacity|Max waiting time (min) / van|9|30", "Max waiting time (min)", -1, {}),
        ("qty / 1", "type|capacity|Fixed cost per month / van|9|900", "Fixed cost per month", -1, {}),
        ("qty / 1", "type|capacity|count|In workshop / van|9|3|1", "In workshop", -1, {"count": 3}),
    ],
)
def test_a_question(listed, orders, fleet, title, answer, expected):
    with pytest.raises(matheur.InputError) as question:
        listed(orders, fleet)
    assert f"({title}): " in str(question.value)
    if expected is not None:
        found = listed(orders, fleet, answers_in(question.value)[answer])
        fields = dict(found.customers[0]) | dict(found.vehicle_types[0])
        assert {name: fields[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"orders": "qty|Slot / 1|9-11 / 1|3-5"}, "'3-5' may be in the afternoon"),
        ({"orders": "qty|Deliver by / 1|11:00 / 1|2:30"}, "'2:30' may be in the afternoon"),
        ({"orders": "qty|Slot / 1|8:00-12:00, 1:00-5:00"}, "may be in the afternoon"),
        ({"orders": "qty|Deliver? / 1|yes / 1|no"}, "may tell which rows count"),
        ({"orders": "Pallets|Min/pallet / 1|3"}, "a time for each of something"),
        ({"orders": "Gewicht (100 kg) / 4", "fleet": KG}, "may not be in the unit"),
        ({"orders": "qty|Slot / 1|09:00-17:00 / 1|2:00-5:00"}, "may be in the afternoon"),
        ({"fleet": "Reg|capacity|Shift / A|9|6-2 / B|9|2-10"}, "'2-10' may be in the afternoon"),
        ({"orders": "qty|Unloading / 1|1 h / 1|30"}, "row 3, .*needs a unit"),
        ({"orders": "kg / 1", "fleet": "Reg|Max kg|Driver / A|9|Driver A / B||Driver B"}, r"row 3, .*is blank"),
        ({"customers": "name|Billing GPS|Delivery GPS|qty / a|52.1, 5.1|52.2, 5.2|1"}, "could be coordinates"),
        ({"customers": "name|street|lat|lon|qty / Co-op|A St|52|5|1 / Co-op|B St|||1"}, r"row 3, .*is empty"),
        ({"customers": "name|lat|lon|qty\na|52|5|1\n\nCancelled orders:\nb|52|5|1"}, "row 4: .*heading"),
        ({"Hired vans": "Reg|capacity / B|9"}, "sheet:Hired vans=ignore"),
        ({"Details": "name|From|To / c1|08:00|09:00"}, "sheet:Details=ignore"),
    ],
)
def test_a_refusal(listed, tables, message):
    with pytest.raises(matheur.InputError, match=message):
        listed(**tables)


@pytest.mark.parametrize(
    ("orders", "loads"),
    [
        ("name|lat|lon|kg / a|52|5|100 / a|52|5|300 / a Total|52|5|400", [400]),
        ("name|lat|lon|Item|kg / a|52|5||300 / a|52|5|tea|100 / a|52|5|jam|200", [{"tea": 100, "jam": 200}]),
        ("name|lat|lon|Order|Order weight (kg) / a|52|5|1|100 / a|52|5|1|100 / a|52|5|2|70", [170]),
        ("name|lat|lon|Type|kg / yard|52|5|Depot| / Hall DC|52|5.1|Warehouse|900 / Office Depot|52|5.2||", [900, 0]),
        ("name|lat|lon|kg / Depot|52|5| / Office Depot|52|5.2| / a|52|5.1|9 / Depot|52|5|", [0, 9]),
    ],
)
def test_no_order_is_lost_or_counted_twice(listed, orders, loads):
    found = listed(customers=orders, fleet=KG, depots=None if "Depot" in orders else FARM)
    assert ([customer.demand for customer in found.customers], len(found.depots)) == (loads, 1)


def test_a_merged_cell_holds_for_all_its_rows_unless_it_is_a_load(tmp_path):
    orders = "name|lat|lon|kg|Slot / a|52|5|10|8-12 / |||| x / b|52.1|5|5|"
    book = save(path := tmp_path / "day.xlsx", Orders=orders, Depot=FARM, Fleet=FLEET)
    for cells in "A2:A3", "D2:D3", "E2:E4", "B2:B3", "C2:C3":
        book["Orders"].merge_cells(cells)
    book["Orders"]["F3"] = "second line"
    book.save(path)
    assert [(c.demand, c.latest) for c in matheur.read(path, speed_kmh=40).customers] == [(10, 720), (5, 720)]


def test_hours_that_a_cells_format_calls_o_clock(tmp_path):
    book = save(path := tmp_path / "day.xlsx", Orders="name|lat|lon|kg|Bis / a|52|5|10|", Depot=FARM, Fleet=FLEET)
    book["Orders"].cell(2, 5, 12).number_format = '0" Uhr"'
    book.save(path)
    assert matheur.read(path, speed_kmh=40).customers[0].latest == 720


def test_an_order_without_hours_has_those_of_its_customer(tmp_path):
    tables = {"Orders": "Account|kg|To / K1|4| / K2|1|10:00", "Depot": FARM, "Fleet": FLEET}
    save(path := tmp_path / "day.xlsx", Customers="Account|lat|lon|To / K1|52|5|12:00 / K2|52|5.1|12:00", **tables)
    assert [customer.latest for customer in matheur.read(path, speed_kmh=40).customers] == [720, 600]


def test_a_total_on_the_lines_of_one_order_is_asked_about(listed):
    tables = {"customers": "name|lat|lon|Order|Total kg / a|52|5|1|300 / a|52|5|1|300", "fleet": KG}
    with pytest.raises(matheur.InputError, match="same on all lines") as question:
        listed(**tables)
    assert [listed(columns=answer, **tables).customers[0].demand for answer in answers_in(question.value)] == [300, 600]


def test_distances_in_pairs_may_hold_the_durations_too(listed):
    assert listed(distances="From|To|km|min / yard|c1|9|14").durations[0, 1] == 14


def test_mileage_is_in_miles(listed):
    assert listed(Mileage="|yard|c1 / yard|0|10 / c1|10|0").distances[0, 1] == 16.09344


def test_a_grid_in_metres_is_asked_about(listed):
    tables = {"customers": "name|Easting|Northing|qty / a|383000|398000|1", "depots": "id|x|y / yard|380000|394000"}
    with pytest.raises(matheur.InputError, match="looks like metres") as question:
        listed(**tables)
    assert listed(columns=answers_in(question.value)[0], **tables).customers[0].x == 383


def test_a_lost_minus_sign_gets_a_note(listed):
    found = listed(customers="name|lat|lon|qty / a|53.5|-2.3|1 / b|53.4|2.15|1", depots="id|lat|lon / yard|53.48|-2.24")
    assert "'b' is 291 km away" in found.notes[0]
