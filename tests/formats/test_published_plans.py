import pytest

import matheur
from tests.builders import problem
from tests.formats.test_formats import fields, read_changed


def verdict(plan):
    return matheur.check(plan.problem, plan)


def orders(plan):
    return [" ".join(stop.customer for stop in route.stops) for route in plan.routes]


@pytest.mark.parametrize(
    ("text", "name", "cost"),
    [
        ("Route #1: 2\nRoute #2:\nRoute #3: 3\nRoute #4:\nCost: 14", "depots.vrp", 14),
        ("Route #2: 3\nRoute #4: 2", "depots.vrp", 66),
        ("Route 0 : 2\nRoute 2 : 3", "depots.vrp", 14),
        ("Route #1: 1\nRoute #3: 2", "depots.vrp", 14),
        ("Route #1:\nRoute #2:\nRoute #3: 1 2", "kinds.vrp", 70),
        ("Route #1: 1\nRoute #2: 2", "kinds.vrp", 19),
        ("Route #2: 1 2", "matrix.vrp", 28),
        ("Route #1: 1 2", "cordeau.txt", 20),
    ],
)
def test_route_k_is_vehicle_k(read_plan, text, name, cost):
    plan = read_plan(text, name)
    assert (verdict(plan), plan.reasons) == ((cost, []), [])


def test_a_route_is_not_moved_to_a_vehicle_that_fits(read_plan):
    assert "capacity of 'type-1'" in verdict(read_plan("Route #1: 1 2", "kinds.vrp")).violations[0]


def test_vehicles_keep_their_numbers_when_like_ones_are_apart(read_plan, tmp_path):
    mixed = read_changed(tmp_path, "depots.vrp", ("2 1\n3 2", "2 2\n3 1"), speed_kmh=60)
    assert fields(mixed.vehicle_types, "depot", "count") == [("1", 2), ("2", 2)]
    assert fields(read_plan("Route #2: 3\nRoute #3: 2", mixed).routes, "depot") == [("2",), ("1",)]


def test_places_count_as_in_the_file_when_the_depots_come_last(read_plan):
    last = problem([{"id": "1"}, {"id": "2"}], depots=[{"id": "3"}, {"id": "4"}])
    assert orders(read_plan("Route #1: 1 0", last)) == ["2 1"]


def test_routes_get_the_cheapest_depot_if_vehicles_have_none(read_plan, tmp_path):
    free = read_changed(tmp_path, "depots.vrp", ("VEHICLES_DEPOT_SECTION\n1 1\n2 1\n3 2\n4 2\n", ""))
    plan = read_plan("Route #1: 3\nRoute #2: 2", free)
    assert verdict(plan) == (14, []) and "cheapest that fit" in plan.reasons[0]


def test_vehicles_without_numbers_are_chosen_within_their_counts(read_plan):
    mixed = problem([{"x": 1}, {"x": 5}], [{"count": 1}, {"distance_cost": 2}])
    assert verdict(read_plan("Route #1: 1\nRoute #2: 2", mixed)) == (14, [])


@pytest.mark.parametrize(("capacity", "broken"), [(6, False), (5, True)])
def test_split_quantities_are_worked_out(read_plan, capacity, broken):
    split = problem([{"demand": 4}] * 3, [{"capacity": capacity}], split="any")
    violations = verdict(read_plan("Route #1: 1 2\nRoute #2: 2 3", split)).violations
    assert len(violations) == broken and all("capacity" in violation for violation in violations)


@pytest.mark.parametrize(
    ("nodes", "routes"),
    [
        ("1\n3\n2\n-1\nEOF", ["3 2"]),
        ("2 1 3 -1 -1", ["3 2"]),
        ("3 2 1 3 -1", ["3 2"]),
        ("0 2 1", ["3 2"]),
        ("1 3 4 5 2 -1", ["3", "2"]),
        ("1 3 1 2 -1", ["3", "2"]),
        ("1 3 -1", ["3"]),
    ],
)
def test_a_tour_is_cut_at_the_depot_and_its_copies(read_plan, nodes, routes):
    assert orders(read_plan(f"NAME : t\nTYPE : TOUR\nDIMENSION : 3\nTOUR_SECTION\n{nodes}\n", "small.vrp")) == routes


def test_a_tour_counts_from_1_where_the_problem_does_not(read_plan):
    assert orders(read_plan("TOUR_SECTION\n1 2 4 3 -1", "solomon.txt")) == ["1", "2"]
    depot_between = problem([{"id": "0"}, {"id": "2"}], depots=[{"id": "1"}])
    assert orders(read_plan("TOUR_SECTION\n1 2 3 -1", depot_between)) == ["2 0"]


@pytest.mark.parametrize(
    ("rounding", "stated", "note"),
    [
        ("nearest", "4", None),
        ("none", "4.47", None),
        ("none", "4.5", None),
        ("nearest", "4.47214", "states a cost of 4.47214, but its routes cost 4 here; --rounding none gives"),
        ("none", "4", "--rounding nearest gives"),
        ("none", "4.4", "--rounding truncate1 gives"),
        ("none", "4472", "that times 1,000"),
        ("nearest", "44", "with --rounding truncate1 times 10"),
        ("nearest", "5", "no other rounding explains"),
    ],
)
def test_another_cost_is_explained(read_plan, rounding, stated, note):
    instance = problem([{"x": 1, "y": 2}], rounding=rounding)
    for text in f"Route #1: 1\nCost {stated}", f"COMMENT : Length = {stated}\nTOUR_SECTION\n1 2 -1":
        plan = read_plan(text, instance)
        assert verdict(plan).violations == [] and [note in reason for reason in plan.reasons] == [True] * bool(note)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("Route #1: 2\nRoute #5: 3", "depots.vrp", "line 2: route 5 .*the fleet has 4 vehicles"),
        ("Route #1: 2\nRoute #1: 3", "depots.vrp", "line 2: route 1 .*given twice"),
        ("Route #1: 2 4", "depots.vrp", "line 1: there is no customer 4; they are numbered 2 to 3"),
        ("Route #1: 1 0 2", "small.vrp", "line 1: .*reloading"),
        ("TOUR_SECTION\n1 3 2 4 -1", "depots.vrp", "a tour does not say which depot"),
        ("TOUR_SECTION\n1 2 3 -1\n1 3 2 -1", "small.vrp", "line 3: a second tour"),
        ("TOUR_SECTION\n2 3 -1", "small.vrp", "line 1: the tour does not pass the depot"),
        ("DIMENSION : 3\nTOUR_SECTION\n1 2", "small.vrp", "line 3: .*truncated"),
    ],
)
def test_a_bad_plan_names_the_line_and_the_cause(read_plan, text, name, message):
    with pytest.raises(matheur.InputError, match=f"plan: {message}"):
        read_plan(text, name)
