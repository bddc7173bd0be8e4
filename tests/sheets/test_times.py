"""Windows, dates and nights as people write them."""

import datetime

import pytest

import matheur
from matheur.sheets.words import times
from tests.sheets.lists import stated


def windows_of(found):
    return [list(c.windows) or [(c.earliest, c.latest)] for c in found.customers]


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("8-12", [(8, 12)]),
        ("9am - 5pm", [(9, 17)]),
        ("9am-5", [(9, 17)]),
        ("9-5", [(9, 17)]),
        ("2:00-5:00 PM", [(14, 17)]),
        ("11-2pm", [(11, 14)]),
        ("8.30-12.00", [(8.5, 12)]),
        ("0830-1200", [(8.5, 12)]),
        ("7 bis 9 Uhr", [(7, 9)]),
        ("de 8h à 12h et 14h-17h30", [(8, 12), (14, 17.5)]),
        ("de 9:00 a 13:00 y de 16:00 a 19:00", [(9, 13), (16, 19)]),
        ("7u30-12u / 13u-16u", [(7.5, 12), (13, 16)]),
        ("14:00-16:00; 8:00-10:00", [(8, 10), (14, 16)]),
        ("before 10am or after 3pm", [(0, 10), (15, 24)]),
        ("by noon", [(None, 12)]),
        ("ab 14 Uhr", [(14, None)]),
        ("PM", [(12, None)]),
        ("any time", [(None, None)]),
        ("22:00-02:00", [(22, 26)]),
        ("08:00-00:00", [(8, 24)]),
        ("02.03.2026 22:00 - 03.03.2026 01:00", [(22, 25)]),
    ],
)
def test_a_window_in_one_cell(listed, cell, hours):
    found = listed(customers=f"name|lat|lon|qty|Delivery window\na|52|5|1|{cell.replace(' / ', '/')}\nb|52|5|1|")
    assert windows_of(found)[0] == [tuple(hour and 60 * hour for hour in span) for span in hours]


@pytest.mark.parametrize(
    ("orders", "hours"),
    [
        ("earliest|latest / 8.30|12.00", [(8.5, 12)]),
        ("Van|Tot / 08:00|12:00", [(8, 12)]),
        ("Ouvre à|Ferme à|Fermé le midi / 8h|18h|12h-14h", [(8, 12), (14, 18)]),
        ("From 1|To 1|From 2|To 2 / 8:00|12:00|14:00|17:00", [(8, 12), (14, 17)]),
        ("Access times / 7:00-9:00", [(7, 9)]),
    ],
)
def test_a_window_in_several_columns(listed, orders, hours):
    assert windows_of(listed("qty|" + orders.replace(" / ", " / 1|"))) == [[(60 * a, 60 * b) for a, b in hours]]


@pytest.mark.parametrize(
    ("windows", "depot", "starts"),
    [
        ("22:00-23:30 01:00-04:00", "", [22, 25]),
        ("22:00-02:00 05:00-06:00", "", [22, 29]),
        ("01:00-04:00 03:00-05:00", "21:00-06:00", [25, 27]),
        ("22:00-02:00 03:00-05:00", "00:00-24:00", [22, 27]),
        ("06:00-08:00 18:00-20:00", "", [6, 18]),
        ("22:00-23:00 03:00-05:00", "02:00-23:30", [22, 3]),
        ("22:00-23:00 03:00-05:00 11:00-14:00", "", [22, 3, 11]),
    ],
)
def test_the_morning_follows_the_evening_only_in_a_night(listed, windows, depot, starts):
    orders = " / 1|".join(["qty|window", *windows.split()])
    found = listed(orders, depots=f"name|lat|lon|opening hours / yard|52.2|5.1|{depot}")
    assert [customer.earliest / 60 for customer in found.customers] == starts
    assert (found.depots[0].close or 9999) >= max(customer.latest for customer in found.customers)


@pytest.mark.parametrize(
    ("cells", "date", "hours"),
    [
        (["2026-03-02 08:00", "2026-03-02T12:00:00"], "2026-03-02", [8, 12]),
        (["2026-03-03 01:00", "2026-03-02 22:00"], "2026-03-02", [25, 22]),
        (["03/02/2026 10:00 PM", "03/03/2026 1:00 AM"], "2026-03-02", [22, 25]),
        (["02/03/2026 22:00", "03/03/2026 01:00"], "2026-03-02", [22, 25]),
        (["02/03/2026 08:00"], "", [8]),
        (["Mon 2 Mar 2026 08:00"], "2026-03-02", [8]),
    ],
)
def test_dated_times_count_from_the_first_day(listed, cells, date, hours):
    found = listed(" / 1|".join(["qty|latest", *cells]))
    assert (found.date, [customer.latest / 60 for customer in found.customers]) == (date, hours)


def test_the_date_may_stand_in_a_column_or_above_the_header(listed):
    assert listed("qty|Due date / 1|14.01.2027").date == "2027-01-14"
    assert listed(customers="Tournée du 3 février 2027 / name|lat|lon|qty / a|52|5|1").date == "2027-02-03"
    assert times.moment(datetime.datetime(2027, 1, 14, 8, 30)).day.day_first == datetime.date(2027, 1, 14)


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ("window / 8-12 / 2-5", r"row 3, .*'2-5' may be in the afternoon"),
        ("window / 9:00-5:00 / 2:00-4:00", r"row 3, .*'2:00-4:00' may be in the afternoon"),
        ("window / 8:00-12:00 / 10:00", r"row 3, .*must be like 08:00-12:00"),
        ("latest / 2026-03-02T08:00:00Z / 2026-03-02T08:00:00+01:00", "several time zones"),
    ],
)
def test_an_unclear_time_is_refused(listed, orders, message):
    with pytest.raises(matheur.InputError, match=message):
        listed("qty|" + orders.replace(" / ", " / 1|"))


def test_durations_with_units(listed):
    found = listed("qty|Unloading / 1|10 min / 1|1,5 h / 1|1 h 5 min / 1|0:20 / 1|90 s")
    assert [customer.service for customer in found.customers] == [10, 90, 65, 20, 1.5]


def test_times_without_a_unit_stay_in_a_made_up_problem(listed):
    orders = "CUST NO.|XCOORD.|YCOORD.|DEMAND|READY TIME|DUE DATE / 1|3|0|5|2|35"
    found = listed(customers=orders, depots="id|x|y / yard|0|0", settings=None)
    assert not found.clock and stated(found.customers) == [{"demand": 5, "earliest": 2, "latest": 35}]
