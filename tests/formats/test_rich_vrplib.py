"""VRPLIB files with pickups, backhauls, open routes, prizes and sites."""

from math import inf

import pytest

import matheur
from tests.builders import SAMPLES, solve
from tests.formats.test_formats import fields, read_changed, read_text

COMBINED = """TYPE: VRPSPD
DIMENSION: 3
VEHICLES: 2
CAPACITY: 10
DISTANCE: 999999
EDGE_WEIGHT_TYPE: EXACT_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
PICKUP_AND_DELIVERY_SECTION
1 0 0 10000000 0 0 0
2 0 0 10000000 0 7 4
3 0 5 90 2 1 5
DEPOT_SECTION
1
-1
EOF
"""


def with_section(tmp_path, kind, section, *changes):
    return read_changed(tmp_path, "small.vrp", ("CVRP", kind), ("DEPOT_SECTION", f"{section}DEPOT_SECTION"), *changes)


def test_pickups_and_deliveries(tmp_path):
    instance = read_text(tmp_path, COMBINED)
    assert fields(instance.customers, "pickup", "demand", "latest", "service") == [(7, 4, None, 0), (1, 5, 90, 2)]
    assert fields(instance.vehicle_types, "count", "max_distance", "max_duration") == [(2, None, None)]
    assert [stop.customer for stop in solve(instance).routes[0].stops] == ["3", "2"]


def test_open_routes(tmp_path):
    assert solve(with_section(tmp_path, "OVRP", "")).cost == 10


def test_backhauls_come_after_deliveries(tmp_path):
    instance = with_section(tmp_path, "VRPB", "BACKHAUL_SECTION\n1 0\n2 6\n3 0\n", ("2 4\n", "2 0\n"))
    assert fields(instance.customers, "demand", "pickup") == [(0, 6), (5, 0)]
    assert instance.distances.tolist() == [[0, inf, 10], [5, 0, inf], [10, 5, 0]]


def test_prizes_and_a_plan_that_skips(tmp_path):
    windows = "TIME_WINDOW_SECTION\n1 0 99\n2 0 50\n3 0 50\n"
    instance = with_section(tmp_path, "PCVRPTW", f"{windows}PRIZE_SECTION\n1 0\n2 30\n3 4\n")
    (tmp_path / "plan.sol").write_text("Route #1: 1\nCost: 14\n")
    plan = matheur.read_solution(tmp_path / "plan.sol", instance)
    assert (instance.rounding, matheur.check(instance, plan), plan.reasons) == ("truncate1", (14, []), [])


def test_sites_become_skills(tmp_path):
    sections = "TIME_WINDOW_SECTION\n1 0 99\n2 0 50\n3 0 50\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2\n3 2 3\n"
    instance = with_section(tmp_path, "SDVRPTW", sections, ("CAPACITY", "VEHICLES: 3\nCAPACITY"))
    assert fields(instance.customers, "needs") == [((),), (("site-1",),)]
    assert fields(instance.vehicle_types, "count", "skills") == [(2, ()), (1, ("site-1",))]
    for route, violations in (2, 1), (3, 0):
        (tmp_path / "plan.sol").write_text(f"Route #{route}: 1 2\n")
        assert len(matheur.check(instance, matheur.read_solution(tmp_path / "plan.sol", instance))[1]) == violations


@pytest.mark.parametrize(
    ("kind", "section", "message"),
    [
        ("VRPB", "", "ends without BACKHAUL_SECTION"),
        ("VRPB", "BACKHAUL_SECTION\n1 0\n2 6\n3 0\n", "node 2 has both a demand and a backhaul"),
        ("CVRP", "BACKHAUL_SECTION\n1 0\n2 6\n3 0\n", "line 14: BACKHAUL_SECTION has no clear meaning"),
        ("CVRP", "PRIZE_SECTION\n1 3\n2 6\n3 0\n", "line 15: a depot's skip_penalty must be 0"),
        ("VRPSPD", "PICKUP_AND_DELIVERY_SECTION\n", "DEMAND_SECTION gives a second time"),
        ("CVRP", "VEHICLES: 1\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 9\n", "line 16: .* names node 9"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, kind, section, message):
    with pytest.raises(matheur.InputError, match=message):
        with_section(tmp_path, kind, section)


def test_the_frozen_samples_with_a_real_fleet_open():
    instance = matheur.read(SAMPLES / "problem-1-fleet.json")
    plan = matheur.read_solution(SAMPLES / "solution-1-fleet.json", instance)
    assert (plan.status, plan.unserved, plan.routes[0].loads) == ("partial", ["kiosk", "crane"], {"kg": 120})
    assert matheur.check(instance, plan, partial=True) == (pytest.approx(plan.cost), [])
    assert matheur.read(SAMPLES / "sheets-1" / "fleet.xlsx") == instance
