"""Rows and sheets of a list: headers, totals, order lines, the depot among the orders, and odd places."""

import pytest

import matheur
from tests.sheets.lists import save, stated, write_tables

HEADER, A, B = "name|lat|lon|qty", "a|52.1|5|2", "b|52.3|5|3"


def demands(found):
    return {customer.id: customer.demand for customer in found.customers}


def has_note(found, *phrases):
    return any(all(phrase in note for phrase in phrases) for note in found.notes)


@pytest.mark.parametrize(
    ("last", "what"),
    [
        ("Total|||5", "a total"),
        ("Summe Nord|||5", "a total"),
        ("|||5", "a total"),
        ("* ring twice at the gate", "a remark"),
        ("Printed by:|sales", "a remark"),
    ],
)
def test_totals_and_footnotes_are_no_records(listed, last, what):
    found = listed(customers=" / ".join([HEADER, A, B, last]))
    assert demands(found) == {"a": 2, "b": 3} and has_note(found, what, "row 4")


@pytest.mark.parametrize("last", ["Total Fitness|||4", "c|||5", "Rose and Crown"])
def test_a_customer_without_a_place_is_never_dropped(listed, last):
    with pytest.raises(matheur.InputError, match=r"row 4, column B \(lat\): is empty"):
        listed(customers=" / ".join([HEADER, A, B, last]))


def test_a_footnote_is_no_free_vehicle(listed):
    found = listed(fleet="type|capacity|count\nvan|10|3\n\nRates valid until March")
    assert [vehicle.id for vehicle in found.vehicle_types] == ["van"] and has_note(found, "a remark", "row 4")


@pytest.mark.parametrize(
    "orders",
    [
        "Customer|Location||Bags|Time window| / |Lat|Lon||From|To / a|52|5|2|8:00|9:00",
        "Monday / name|lat|lon|Weight|Start|End / |||kg|hh:mm|hh:mm / a|52|5|2|8:00|9:00",
        "name|lat|lon|Weight|Start|End / |-|-|kg|| / a|52|5|2|8:00|9:00",
        "||||Delivery| / name|lat|lon|qty|from|to / a|52|5|2|8:00|9:00",
    ],
)
def test_two_header_rows(listed, orders):
    [customer] = listed(customers=orders).customers
    assert (customer.id, customer.lon, stated([customer])) == ("a", 5, [{"demand": 2, "earliest": 480, "latest": 540}])


def test_the_lines_of_an_order_become_one_visit(listed):
    lines = "SO-1|a|52.1|5|flour|10|15 / SO-2|b|52.3|5|Flour|3|5 / SO-3|a|52.1|5|yeast|5|10 / ||||flour|1|"
    found = listed(customers=f"order|customer|lat|lon|item|qty|service / {lines}")
    assert demands(found) == {"a": {"flour": 11, "yeast": 5}, "b": {"flour": 3}}
    assert (found.customers[0].service, found.customers[0].extra["order"]) == (15, "SO-1; SO-3")
    assert has_note(found, "joined", "rows 4 and 5")


def test_a_total_on_each_line_counts_once(listed):
    orders = "name|lat|lon|item|qty|Order weight (kg) / a|52|5|tea|1|30 / a|52|5|jam|2|30"
    assert listed(customers=orders, fleet="type|Max kg / van|99").customers[0].sizes == {"kg": 30}


def test_namesakes_at_other_places_or_times_stay_apart(listed):
    rows = "Co-op|52.1|5|1|8-9 / Co-op|52.3|5|2|8-9 / Co-op|52.1|5|4|14-15 / Co-op|52.3|5|8|8-9"
    assert demands(listed(customers=f"{HEADER}|slot / {rows}")) == {"Co-op": 1, "Co-op (2)": 10, "Co-op (3)": 4}


def test_a_cancelled_order_is_left_out(listed):
    found = listed("qty|Status / 1|open / 2|Cancelled")
    assert demands(found) == {"c1": 1} and has_note(found, "status", "row 3")


@pytest.mark.parametrize(
    ("orders", "depot"),
    [
        (f"{HEADER} / {A} / Depot|52|5|0 / Home Depot|52.3|5|3", "Depot"),
        (f"{HEADER} / {A} / Lager Nord|52|5| / {B}", "Lager Nord"),
        (f"{HEADER}|Type / {A}|shop / mill|52|5||Warehouse / {B}|shop", "mill"),
        (f"{HEADER}|is_depot / {A}|0 / mill|52|5|0|1 / {B}|0", "mill"),
        (f"{HEADER} / 0|52|5|0 / {A} / {B}", "0"),
    ],
)
def test_the_depot_may_be_a_row_of_the_list(listed, orders, depot):
    found = listed(customers=orders, depots=None)
    assert [place.id for place in found.depots] == [depot] and sorted(demands(found).values()) == [2, 3]


def test_one_list_with_its_depot_is_a_problem(tmp_path):
    write_tables(tmp_path, round=f"{HEADER}|From / Depot|52|5||06:00 / {A}|")
    found = matheur.read(tmp_path / "round.csv", speed_kmh=40)
    assert found.depots[0].open == 360 and has_note(found, "no limits", "--vehicles")


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("GPS", "52.5, -2.25"),
        ("Koordinaten", "52,5; -2,25"),
        ("lng,lat", "(-2.25 52.5)"),
        ("Pin", "POINT(-2.25 52.5)"),
        ("Location", "52°30'N 2°15'W"),
        ("Map", "geo:52.5,-2.25"),
    ],
)
def test_a_pair_of_coordinates_in_one_cell(listed, title, cell):
    [customer] = listed(customers=f"name|{title}|qty / a|{cell}|1").customers
    assert (customer.lat, customer.lon) == (52.5, -2.25)


def test_places_that_are_far_off_are_named(listed):
    found = listed(customers=f"{HEADER} / {A} / zero|0|0|1 / turned|5|52.2|1")
    assert has_note(found, "row 3", "'zero' is at 0, 0") and has_note(found, "row 4", "swapped")
    assert has_note(listed(customers=f"{HEADER} / {A} / {B}", depots="name|lat|lon / yard|5|52"), "'yard'", "swapped")
    assert not listed(customers=f"{HEADER} / {A} / far|50|5|1").notes


def test_addresses_alone_are_told_what_they_lack(listed):
    with pytest.raises(matheur.InputError, match="has addresses but no coordinates"):
        listed(customers="Kunde|Straße|PLZ|Menge / a|Am Markt 1|48143|2")


def test_an_unknown_cost_gets_a_note(listed):
    assert has_note(listed(fleet="type|capacity|fixed cost / van|9|n/a"), "'fixed cost' is not known", "row 2")


FLEET, FARM = "Kenteken|Max kratten / 12-ABC-3|9", "Naam|lat|lon / erf|52.2|5.1"


def test_sheets_are_known_by_what_they_hold_and_hidden_rows_are_named(tmp_path):
    book = save(path := tmp_path / "day.xlsx", Boerderij=FARM, Bussen=FLEET, Maandag=f"{HEADER} / {A} / {B}")
    book["Maandag"].row_dimensions[3].hidden = True
    book.save(path)
    found = matheur.read(path)
    assert (demands(found), found.depots[0].id) == ({"a": 2, "b": 3}, "erf") and has_note(
        found, "hidden", "'b'", "row 3"
    )


def test_two_days_are_asked_about(tmp_path):
    save(path := tmp_path / "week.xlsx", Depot=FARM, Fleet=FLEET, Mon=f"{HEADER} / {A}", Tue=f"{HEADER} / {B}")
    with pytest.raises(matheur.InputError, match='--column "sheet:Tue=customers"'):
        matheur.read(path)
    assert demands(matheur.read(path, columns={"sheet:Tue": "customers"})) == {"b": 3}


def test_tables_may_stand_under_each_other(tmp_path):
    save(path := tmp_path / "day.xlsx", Day=f"Depot / {FARM}\n\nVans / {FLEET}\n\nDrops / {HEADER} / {A} / {B}")
    found = matheur.read(path)
    assert (demands(found), stated(found.vehicle_types)) == ({"a": 2, "b": 3}, [{"capacity": 9, "count": 1}])


def test_orders_find_their_places_on_the_sheet_of_customers(tmp_path):
    tables = {"Depot": FARM, "Fleet": FLEET, "Orders": "Order no|Account|qty / 1|K2|4 / 2|k2|1 / 3|K3|2"}
    places = "Account|Name|lat|lon / K1|a|52.1|5 / K2|b|52.3|5 / K3|c|52.4|5"
    save(path := tmp_path / "day.xlsx", Customers=places, **tables)
    assert demands(matheur.read(path)) == {"b": 5, "c": 2}
    save(path, Customers=places.replace("52.4", "north"), **tables)
    with pytest.raises(matheur.InputError, match=r"sheet 'Customers', row 4, column C \(lat\): must be a number"):
        matheur.read(path)


def test_a_plan_in_the_folder_is_no_table_of_the_problem(tmp_path, listed):
    before = listed()
    matheur.write(matheur.heuristics.split(before, ["c1"]), tmp_path / "plan.csv")
    assert (listed(), listed().notes) == (before, ())


def test_a_sum_across_the_coordinates_is_a_total_and_a_filling_station_is_none(listed):
    assert demands(listed(customers=f"{HEADER} / {A} / {B} / Total|104.4|10|5")) == {"a": 2, "b": 3}
    assert demands(listed(customers=f"{HEADER} / {A} / {B} / Total|52.2|5|5"))["Total"] == 5


def test_an_order_number_with_a_hash_is_no_footnote(listed):
    found = listed(customers="Name|lat|lon|Lineitem name|Lineitem quantity / #1041|52|5|tea|4 / #1041|||jam|3")
    assert demands(found) == {"#1041": {"tea": 4, "jam": 3}}


def test_tables_may_stand_beside_each_other(tmp_path):
    save(path := tmp_path / "day.xlsx", Day=f"{HEADER}||Kenteken|Max kratten / Depot|52|5|||12-ABC-3|9 / {A}")
    found = matheur.read(path)
    assert (demands(found), stated(found.vehicle_types)) == ({"a": 2}, [{"capacity": 9, "count": 1}])


def test_the_one_place_that_all_orders_come_from_is_the_depot(listed):
    orders = "order_id|store_lat|store_lng|drop_lat|drop_lng|qty / 1|52|5|52.1|5.1|1 / 2|52|5|52.2|5.2|1"
    found = listed(customers=orders, depots=None)
    assert [place.lat for place in found.places] == [52, 52.1, 52.2]


def test_a_sheet_of_shifts_that_is_not_read_is_asked_about(listed):
    with pytest.raises(matheur.InputError, match='--column "sheet:Drivers=ignore"'):
        listed(Drivers="Driver|Start|End / Driver A|06:00|14:00")
