"""Published files with reloads and shipments, their plans, and the same in JSON."""

import json

import pytest

import matheur
from tests.builders import SAMPLES, problem
from tests.formats.test_formats import fields, read_changed
from tests.formats.test_published_plans import orders, verdict

RELOAD_DEPOTS = "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1\n"


@pytest.mark.parametrize(
    ("sections", "fleet"),
    [
        (RELOAD_DEPOTS, [(2, 3)]),
        ("", [(2, 3)]),
        ("VEHICLES_RELOAD_DEPOT_SECTION\n1\n2 1\n", [(1, 1), (1, 3)]),
        ("VEHICLES_MAX_RELOADS: 1\n", [(2, 2)]),
        (f"VEHICLES_MAX_RELOADS: 1\n{RELOAD_DEPOTS}", [(2, 2)]),
        (f"{RELOAD_DEPOTS}VEHICLES_MAX_RELOADS_SECTION\n1 4\n2 0\n", [(1, 5), (1, 1)]),
    ],
)
def test_trips_and_releases(tmp_path, sections, fleet):
    instance = read_changed(tmp_path, "trips.vrp", (RELOAD_DEPOTS, sections))
    assert fields(instance.vehicle_types, "count", "max_trips") == fleet
    assert (instance.rounding, fields(instance.customers, "release")) == ("truncate1", [(0,), (30,), (0,)])


def test_li_and_lim():
    instance = matheur.read(SAMPLES / "li-lim.txt")
    assert fields(instance.customers, "source", "demand", "latest") == [
        ("3", 7, 90),
        (None, 0, 80),
        (None, 0, 70),
        ("2", 6, 95),
    ]
    assert (instance.rounding, fields(instance.vehicle_types, "count", "capacity")) == ("none", [(2, 10)])


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("trips.vrp", [("2 1\nDEPOT", "2 3\nDEPOT")], "line 28: .*vehicle 2 reload at node 3, but its own depot is 1"),
        (
            "trips.vrp",
            [("DEPOT_SECTION\n1\n", "DEPOT_SECTION\n1\n4\n"), ("4 2\n", "4 0\n")],
            "line 27: .*gives it no depot; .*reloading at another depot",
        ),
        ("trips.vrp", [("1 0\n2 0\n3 30", "1 5\n2 0\n3 30")], "line 22: a depot's release must be 0"),
        ("trips.vrp", [("RELEASE_TIME_SECTION\n1 0\n2 0\n3 30\n4 0\n", "")], "ends without RELEASE_TIME_SECTION"),
        ("trips.vrp", [("CAPACITY", "VEHICLES_MAX_RELOADS: -1\nCAPACITY")], "line 5: VEHICLES_MAX_RELOADS must be"),
        ("li-lim.txt", [("-7", "-8")], "line 5: node 3 must load what node 1 unloads, .* 7 and -8"),
        ("li-lim.txt", [("1 3 0\n", "1 2 0\n")], "line 3: the source of node 1 is 2, but line 4 does not name it"),
        ("li-lim.txt", [("1 3 0\n", "1 0 0\n")], "line 3: node 1 needs either a source or a target"),
        ("li-lim.txt", [("4 4 0 -6 0 95 1 2 0\n", "")], "line 4: the target of node 2 is 4, .*truncated"),
        ("li-lim.txt", [("\n4 4", "\n3 4")], "line 6: duplicate id 3"),
    ],
)
def test_a_fault_names_its_line(tmp_path, name, changes, message):
    with pytest.raises(matheur.InputError, match=message):
        read_changed(tmp_path, name, *changes)


def test_a_sol_with_reloads_is_read_and_written(read_plan, tmp_path):
    plan = read_plan("Route #1: 1 0 0 2 3\nCost: 300\nOptimal: True", "trips.vrp")
    assert verdict(plan) == (30, []) and "times 10" in plan.reasons[0]
    assert fields(plan.routes[0].stops, "trip", "start")[1:] == [(2, 40), (2, 45)]
    matheur.write(plan, tmp_path / "plan.sol")
    assert (tmp_path / "plan.sol").read_text().startswith("Route #1: 1 0 2 3\n")


def test_a_reload_is_not_taken_for_a_customer_numbered_from_0(read_plan):
    last = problem([{"id": "1"}, {"id": "2"}, {"id": "3", "skip_penalty": 1}], [{"max_trips": 2}], [{"id": "4"}])
    assert orders(read_plan("Route #1: 1 0 2", last)) == ["1 2"]


def test_a_reload_tells_the_depot(read_plan):
    fleet = [{"depot": "hub", "capacity": 9}, {"depot": "hub2", "max_trips": 2, "capacity": 1}]
    two = problem([{"demand": 2}, {}], fleet, [{}, {"x": 1}])
    assert fields(read_plan("Route #1: 2 1 3", two).routes, "depot", "vehicle_type") == [("hub2", "van2")]
    with pytest.raises(matheur.InputError, match=r"line 1: the route reloads at depot 'hub', but .* only at its own"):
        read_plan("Route #1: 2 0 3", two.replace(vehicle_types=two.vehicle_types[1:]))


def test_a_split_order_is_shared_between_trips(read_plan):
    large = problem([{"x": 1, "demand": 7}], [{"capacity": 4, "max_trips": 2}], split="any")
    assert verdict(read_plan("Route #1: 1 0 1", large)) == (4, [])


@pytest.mark.parametrize(
    "text",
    ["Instance name : four\nDate : 1-may-03\nSolution : 1 / 14\nRoute 0 : 3 1 2 4", "TOUR_SECTION\n0 3 1 2 4 -1"],
)
def test_bare_routes_get_their_shipments_and_breaks(read_plan, text):
    instance = matheur.read(SAMPLES / "li-lim.txt")
    driver = dict(instance.vehicle_types[0]) | {
        "breaks": [{"earliest": 2, "latest": 4, "duration": 5}],
        "shift_end": 99,
    }
    early = [dict(customer) | {"latest": 3} if customer.id == "3" else customer for customer in instance.customers]
    plan = read_plan(text, instance.replace(vehicle_types=[driver], customers=early))
    assert verdict(plan) == (12, []) and plan.routes[0].breaks != [None]
    assert fields(plan.routes[0].stops, "delivered", "load") == [(0, 7), (7, 0), (0, 6), (6, 0)]


def test_the_frozen_samples_of_a_working_day_open_whole(tmp_path):
    instance = matheur.read(SAMPLES / "problem-1-day.json")
    plan = matheur.read_solution(SAMPLES / "solution-1-day.json", instance)
    assert (verdict(plan), plan.routes[0].reloads, plan.routes[0].breaks) == ((250, []), [490], [510, None])
    for content, name in (instance, "problem-1-day.json"), (plan, "solution-1-day.json"):
        matheur.write(content, tmp_path / name)
        original, written = (json.loads((folder / name).read_bytes()) for folder in (SAMPLES, tmp_path))
        assert original.items() <= written.items()
