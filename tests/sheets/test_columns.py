"""What a column is, by its title, its unit and its values, across the tables."""

import pytest

import matheur
from matheur.sheets.columns.rules import RULES
from matheur.sheets.words import vocabulary
from matheur.sheets.words.wording import words_in
from tests.sheets import title_tables
from tests.sheets.lists import stated


@pytest.mark.parametrize(
    ("orders", "fleet", "order", "vehicle", "unit"),
    [
        ("Pallets / 8", "capacity / 10", 8, 10, "pallets"),
        ("Pallets|Amount (EUR) / 8|2", "capacity / 10", 8, 10, "pallets"),
        ("Pallets|Amount / 8|£2", "capacity / 10", 8, 10, "pallets"),
        ("Pallets|Amount / 8|2.50", "capacity / 10", 8, 10, "pallets"),
        ("Anzahl Paletten / 8", "Palettenstellplätze / 10", 8, 10, "pallets"),
        ("Nº de cajas / 8", "Máx. cajas / 10", 8, 10, "boxes"),
        ("Loaves / 8", "Max loaves / 10", 8, 10, "loaves"),
        ("No. of hampers / 8", "Hamper capacity / 10", 8, 10, "hampers"),
        ("Menge / 8", "Max. Kisten / 10", 8, 10, "crates"),
        ("demand (t) / 1.1", "capacity (kg) / 3000", 1100, 3000, "kg"),
        ("demand (t) / 1.1", "capacity (t) / 3", 1.1, 3, "t"),
        ("Poids (kg) / 800", "Charge utile / 1.2 t", 800, 1200, "kg"),
        ("Weight lbs / 1000", "Payload (kg) / 900", 453.59237, 900, "kg"),
        ("Litros / 500", "Capacidad (m³) / 9", 0.5, 9, "m3"),
        ("weight / 80 kg", "capacity / 100 kg", 80, 100, "kg"),
        ("Qty|UoM / 2|t", "Laadvermogen (kg) / 3000", 2000, 3000, "kg"),
        ("Weight (kg) / 800", "GVW (kg)|Payload (kg) / 3500|1200", 800, 1200, "kg"),
        ("Weight (kg) / 800", "GVW (kg)|Tare (kg) / 3500|2300", 800, 1200, "kg"),
        ("Weight (kg) / 800", "Payload (lb)|Payload (kg) / 2646|1200", 800, 1200, "kg"),
        ("Net kg|Gross kg / 700|800", "Max kg / 1200", 800, 1200, "kg"),
        ("Small boxes|Large boxes|Total boxes / 1|2|3", "Max boxes / 9", 3, 9, "boxes"),
        ("Chilled cages|Ambient cages / 1|2", "Max cages / 9", {"chilled": 1, "ambient": 2}, 9, "cages"),
        ("Weight (kg) / 850", "Payload (kg) / 1,200", 850, 1200, "kg"),
    ],
)
def test_one_load(listed, orders, fleet, order, vehicle, unit):
    found = listed(orders, "type|" + fleet.replace(" / ", " / van|"))
    assert (stated(found.customers), stated(found.vehicle_types)) == ([{"demand": order}], [{"capacity": vehicle}])
    assert found.units.quantity == unit


@pytest.mark.parametrize(
    ("orders", "fleet", "order", "vehicle"),
    [
        (
            "Pallets|Weight (t)|Cube / 2|0.5|3",
            "Max pallets|Payload kg|Volume (m3) / 6|900|12",
            {"sizes": {"pallets": 2, "kg": 500, "m3": 3}},
            {"capacities": {"pallets": 6, "kg": 900, "m3": 12}},
        ),
        (
            "demand_kg|demand_m3 / 50|2",
            "capacity_kg|capacity_m3 / 100|9",
            {"sizes": {"kg": 50, "m3": 2}},
            {"capacities": {"kg": 100, "m3": 9}},
        ),
        (
            "Qty|Unit weight (kg) / 3|20",
            "Payload (kg) / 90",
            {"demand": 3, "sizes": {"kg": 60}},
            {"capacities": {"kg": 90}},
        ),
        ("Kegs|Empties / 3|2", "Max kegs / 9", {"demand": 3, "pickup": 2}, {"capacity": 9}),
        ("Abholung (kg) / 30", "Nutzlast (t) / 1", {"pickup": 30}, {"capacity": 1000}),
        (
            "qty|Tail lift? / 1|Y",
            "capacity|Liftgate / 9|yes",
            {"demand": 1, "needs": ("tail lift",)},
            {"capacity": 9, "skills": ("tail lift",)},
        ),
        (
            "qty|Temperature / 1|Ambient / 1|Cold",
            "capacity|Reefer / 9|x",
            {"demand": 1},
            {"capacity": 9, "skills": ("chilled",)},
        ),
    ],
)
def test_measures_pickups_and_equipment(listed, orders, fleet, order, vehicle):
    found = listed(orders, "type|" + fleet.replace(" / ", " / van|"))
    assert (stated(found.customers)[0], stated(found.vehicle_types)) == (order, [vehicle])


@pytest.mark.parametrize(
    ("columns", "vehicle"),
    [
        ("Cost per mile|Max miles / £1.609344|100", {"max_distance": 160.9344}),
        ("Kosten pro Stunde|Fixkosten/Tag / 30 €|80,5", {"time_cost": 0.5, "fixed_cost": 80.5}),
        ("Pence per km|Max hours / 45|9", {"distance_cost": 0.45, "max_duration": 540}),
        ("Dienst|Max. stops / 06:00-14:30|20", {"shift_start": 360, "shift_end": 870, "max_stops": 20}),
        ("Start|End / 6am|2pm", {"shift_start": 360, "shift_end": 840}),
        ("On duty|Off duty / 06:00|14:00", {"shift_start": 360, "shift_end": 840}),
        ("Lunch / 12:00-12:30", {"breaks": ({"earliest": 720, "latest": 720, "duration": 30},)}),
        ("Pause|Pausendauer / 11:30-13:30|45", {"breaks": ({"earliest": 690, "latest": 810, "duration": 45},)}),
        ("cost per km / 7E-01", {"distance_cost": 0.7}),
        ("Nº de vehículos / 3", {"count": 3}),
    ],
)
def test_the_columns_of_a_fleet(listed, columns, vehicle):
    found = listed(fleet="type|capacity|" + columns.replace(" / ", " / van|9|"))
    assert stated(found.vehicle_types) == [{"capacity": 9} | vehicle]


def test_speeds_and_a_currency(listed):
    found = listed(fleet="type|capacity|Avg mph|Day rate / van|9|30|$90 / bike|2|15|$10", settings=None)
    assert found.speed * 60 == pytest.approx(48.28032) and found.vehicle_types[1].speed_factor == 0.5
    assert dict(found.units) == {"distance": "km", "time": "min", "quantity": "", "money": "$"}


def test_a_matrix_without_a_unit_is_in_that_of_the_other_tables(listed):
    found = listed(
        fleet="type|capacity|Cost per mile / van|9|2", distances="|yard|c1 / yard|0|7 / c1|7|0", settings="speed|30 mph"
    )
    assert (found.units.distance, found.speed, found.vehicle_types[0].distance_cost) == ("mi", 0.5, 2)


@pytest.mark.parametrize(
    ("fleet", "counts"),
    [
        ("vehicle|capacity / AB01 AAA|9 / AB02 BBB|9", {"AB01 AAA": 1, "AB02 BBB": 1}),
        ("vehicle|capacity / Van 1|9 / Van 2|5", {"Van 1": 1, "Van 2": 1}),
        ("vehicle|number|capacity / big|101|9 / small|102|5", {"101": 1, "102": 1}),
        ("vehicle|number|capacity / big|3|9 / small|2|5", {"big": 3, "small": 2}),
        ("vehicle_id|vehicle_type|capacity / 101|van|9 / 102|van|9", {"101": 1, "102": 1}),
        ("type|Driver|capacity / van|Driver A|9 / truck|Driver B|9", {"van": 1, "truck": 1}),
        ("type|capacity / van|9 / van|9", {"van": 1, "van (2)": 1}),
        ("vehicle|capacity / small van|9 / 7.5t truck|20", {"small van": None, "7.5t truck": None}),
        ("id|capacity / v1|9 / v2|20", {"v1": None, "v2": None}),
        ("type|capacity|count / van|9| / truck|20|1", {"van": None, "truck": 1}),
        ("Kenteken|capacity|Beschikbaar / A|9|ja / B|9|nee", {"A": 1, "B": 0}),
        ("Reg|capacity|Status / A|9|Active / B|9|In workshop", {"A": 1, "B": 0}),
        ("Reg|capacity|Off road / A|9| / B|9|x", {"A": 1, "B": 0}),
        ("Reg|capacity|Rota / A|9|Working / B|9|Annual leave", {"A": 1, "B": 0}),
    ],
)
def test_a_row_is_one_vehicle_or_a_kind(listed, fleet, counts):
    assert {vehicle.id: vehicle.count for vehicle in listed(fleet=fleet).vehicle_types} == counts


def test_a_vehicles_depot_is_found_by_its_name(listed):
    depots = "code|Branch|lat|lon / N|North|52.2|5.1 / S|South|52.1|5.1"
    found = listed(fleet="Reg|Agence|capacity / A|south|9 / B|North|9", depots=depots)
    assert [vehicle.depot for vehicle in found.vehicle_types] == ["S", "N"]


@pytest.mark.parametrize(
    "column",
    [
        "Postcode / 9711",
        "Phone / 0161 555 0100",
        "House no / 10-12",
        "Order value / 120.50",
        "Order date / 2026-03-01 14:02",
        "Priority / 2",
        "Pallet ID / 77",
        "Tank size (l) / 2500",
        "source / web",
        "service / express",
        "Status / picked",
        "Signature required / yes",
    ],
)
def test_what_has_no_bearing_is_only_copied(listed, column):
    title, cell = column.split(" / ")
    [customer] = listed(f"quantity|{title} / 1|{cell}").customers
    assert (stated([customer]), customer.extra) == ([{"demand": 1}], {title: cell})


@pytest.mark.parametrize(
    ("orders", "fleet", "message"),
    [
        ("Load / 2 pallets / 3 boxes", "capacity / 9", r"row 3, column D \(Load\): is in boxes, which cannot be added"),
        ("Weight / 2 t / 30 kg / 5", "capacity (kg) / 9000", r"row 4, column D \(Weight\): needs a unit"),
        ("Weight (kg) / 2 m3", "capacity (kg) / 9", r"row 2, column D \(Weight \(kg\)\): is in m3"),
        ("qty|service / 1|5 km", "capacity / 9", "must be a time, but is in km"),
        ("qty / 1", "capacity|fixed cost|cost per km / 9|£9|1 €", "is in €, but other costs are in £"),
    ],
)
def test_a_unit_that_does_not_fit_is_refused(listed, orders, fleet, message):
    with pytest.raises(matheur.InputError, match=message):
        listed(orders, "type|" + fleet.replace(" / ", " / van|"))


def test_each_word_has_one_meaning_and_each_rule_names_known_ideas():
    entries = [*vocabulary.IDEAS.values(), *vocabulary.THINGS.values(), *vocabulary.EQUIPMENT.values()]
    words = [word for entry in entries for word in set(words_in(entry))]
    assert not {word for word in words if words.count(word) > 1}
    ideas = {idea for key in vocabulary.IDEAS for idea in key.split()} | {"*"}
    used = {
        idea
        for rules in RULES.values()
        for rule in rules
        for idea in f"{rule.needs} {rule.allows}".replace("/", " ").split()
    }
    assert not {idea for idea in used - ideas if not idea.startswith("per_")}


def test_the_manual_lists_every_title_and_unit():
    assert title_tables.PAGE.read_text(encoding="utf-8") == title_tables.current_page()


def test_one_product_may_be_unlimited_beside_others(listed):
    found = listed("demand_tea|demand_jam / 4|1 / 3|1", depots="id|lat|lon|stock_tea|stock_jam / yard|52|5|unlimited|2")
    assert found.depots[0].stock == {"tea": 7, "jam": 2}
