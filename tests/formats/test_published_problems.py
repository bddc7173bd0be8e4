import math

import pytest

import matheur
from tests.formats.test_formats import fields, read_changed, read_text


def salesman(tmp_path, metric, *points, **options):
    rows = "".join(f"{node} {point}\n" for node, point in enumerate(points, 1))
    head = f"TYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {metric}\n"
    return read_text(tmp_path, f"{head}NODE_COORD_SECTION\n{rows}", **options)


def there_and_back(problem):
    stop = {"customer": "2", "start": 1e6, "delivered": 0}
    plan = matheur.Result(routes=[{"depot": "1", "vehicle_type": "vehicle", "departure": 0, "stops": [stop]}])
    return matheur.check(problem, plan).cost


@pytest.mark.parametrize(
    ("metric", "origin", "target", "distance"),
    [
        ("CEIL_2D", "0 0", "1 1", 2),
        ("CEIL_2D", "0 0", "3 4", 5),
        ("FLOOR_2D", "0 0", "2 2", 2),
        ("EXACT_2D", "0 0", "1 1", math.sqrt(2)),
        ("EUC_3D", "0 0 1", "1 1 3.2", 3),
        ("MAN_2D", "0 0", "1.25 -1.25", 3),
        ("MAN_3D", "0 0 0", "1 -2 3.4", 6),
        ("MAX_2D", "0 0", "-2.5 1", 3),
        ("MAX_3D", "0 0 0", "1 2 -7.4", 7),
        ("ATT", "0 0", "10 0", 4),
        ("ATT", "0 0", "30 10", 10),
        ("GEO", "0.00 0.00", "0.00 1.00", 112),
        ("GEO", "-0.50 7.00", "0.50 7.00", 186),  # 100 minutes of arc, since degrees are cut off and not rounded
        ("GEO", "5.00 5.00", "5.00 5.00", 1),
    ],
)
def test_tsplib_distances(tmp_path, metric, origin, target, distance):
    assert there_and_back(salesman(tmp_path, metric, origin, target)) == pytest.approx(2 * distance)


@pytest.mark.parametrize(
    ("metric", "rounding", "distance"),
    [("CEIL_2D", "none", 2.25), ("FLOOR_2D", "truncate1", 2.2), ("MAN_2D", "none", 2.25), ("MAX_2D", "truncate1", 2.2)],
)
def test_a_given_rounding_replaces_that_of_the_metric(tmp_path, metric, rounding, distance):
    assert there_and_back(salesman(tmp_path, metric, "0 0", "0 2.25", rounding=rounding)) == 2 * distance


def test_geo_places_lie_on_the_globe(tmp_path):
    places = salesman(tmp_path, "GEO", "48.30 -3.45", "50.00 8.00").places
    assert fields(places, "lat", "lon") == [pytest.approx((48.5, -3.75)), (50, 8)]


def test_a_worked_out_matrix_has_the_depot_first(tmp_path):
    problem = read_changed(tmp_path, "small.vrp", ("EUC_2D", "MAN_2D"), ("1\n-1", "3\n-1"), ("3 5\n", "3 0\n"))
    assert problem.distances[0].tolist() == [0, 14, 7]


@pytest.mark.parametrize(
    ("line", "rounding"),
    [
        ("COMMENT : 20.47", "none"),
        ('COMMENT : "2.047e+01"', "none"),
        ("COMMENT : 20.47 (20.91 before)", "none"),
        ("COMMENT : (Trucks: 1, Best value: 20.47)", "none"),
        ("COMMENT : 20.47 is the best found", "none"),
        ("BEST_KNOWN : 20.47", "none"),
        ("BEST_KNOWN : 20.000", "nearest"),
        ("COMMENT : (Trucks: 1, Optimal value: 20)", "nearest"),
        ("COMMENT : 3.5 tonne trucks, version 1.2", "nearest"),
        ("COMMENT : 12.03.2019", "nearest"),
        ("VERSION : 1.2", "nearest"),
        ("LOWER_BOUND : 19.5", "nearest"),
    ],
)
def test_only_a_best_cost_with_decimals_shows_that_distances_are_exact(tmp_path, line, rounding):
    problem = read_changed(tmp_path, "small.vrp", ("TYPE : CVRP", f"{line}\nTYPE : CVRP"), ("2 3 4", "2 3.5 4.25"))
    assert (problem.rounding, bool(problem.notes)) == (rounding, rounding == "none")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("CAPACITY", "BEST KNOWN : 20\nAuthor: me\nOPTIMAL_VALUE 20\nCAPACITY"),
        ("CAPACITY", "COMMENT : lists id, x, y, demand\nCAPACITY"),
        ("CAPACITY", "COMMENT made by: me\nSCALE : 1\nDISTANCE : 0\nCAPACITY"),
        ("CVRP", "CVRP (after a textbook)"),
        ("EUC_2D", "EUC_2D # as usual"),
        (": 10", ": 10 (pallets)"),
        ("2 3 4", "2 3 4 # moved"),
        ("DEPOT_SECTION\n1\n-1\n", ""),
    ],
)
def test_what_changes_nothing_is_passed_over(tmp_path, old, new):
    assert read_changed(tmp_path, "small.vrp", (old, new)) == read_changed(tmp_path, "small.vrp")


def test_nodes_with_names_and_gaps_between_their_ids(tmp_path):
    changes = ("2 3 4", "70 3 4 Old Mill 2"), ("3 6 8", '9 6 8 "5th Street"'), ("2 4\n3 5", "9 5\n70 4")
    customers = read_changed(tmp_path, "small.vrp", *changes).customers
    assert fields(customers, "id", "demand", "extra") == [
        ("70", 4, {"name": "Old Mill 2"}),
        ("9", 5, {"name": "5th Street"}),
    ]


def test_without_demands_no_capacity_is_needed(tmp_path):
    problem = read_changed(tmp_path, "small.vrp", ("DEMAND_SECTION\n1 0\n2 4\n3 5\n", ""), ("CAPACITY : 10\n", ""))
    assert fields(problem.customers, "demand") == [(0,), (0,)] and "no DEMAND_SECTION" in problem.notes[0]


@pytest.mark.parametrize("changes", [(), [("CAPACITIES\n", "CAPACITIES : "), ("HFVRP", "CVRP")]])
def test_vehicles_listed_by_kind(tmp_path, changes):
    problem = read_changed(tmp_path, "kinds.vrp", *changes)
    vehicles = fields(problem.vehicle_types, "capacity", "fixed_cost", "distance_cost", "count")
    assert (problem.rounding, vehicles) == ("none", [(5, 2, 0.5, 2), (10, 30, 2, 1)])


@pytest.mark.parametrize(
    ("header", "limits", "service"),
    [("10 23 2", (None, 23), 2), ("10 23 0", (23, None), 0), ("10 999999 0", (None, None), 0)],
)
def test_or_library(tmp_path, header, limits, service):
    problem = read_changed(tmp_path, "orlib.txt", ("10 23 2", header))
    assert fields(problem.vehicle_types, "capacity", "count", "max_distance", "max_duration") == [(10, None, *limits)]
    assert fields(problem.customers, "x", "demand", "service") == [(3, 4, service), (6, 5, service)]
    assert problem.rounding == "none"


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("small.vrp", "CAPACITY", "MAX_STOPS : 1\nCAPACITY", "line 5: MAX_STOPS is not"),
        ("small.vrp", "CAPACITY", "DISTANCE LIMIT : 1\nCAPACITY", "line 5: DISTANCE_LIMIT is not"),
        ("small.vrp", "CAPACITY", "SCALE : 10\nCAPACITY", "line 5: SCALE would change"),
        ("small.vrp", "EOF", "FIXED_EDGES_SECTION\n1 2\n-1", "line 17: FIXED_EDGES_SECTION is not"),
        ("small.vrp", "CVRP", "PVRP (periodic)", "line 2: TYPE PVRP is not supported"),
        ("small.vrp", "CVRP", "VRP with backhauls", "line 2: TYPE VRP WITH BACKHAULS is not supported"),
        ("small.vrp", "CVRP", "TOUR", "is a tour, not a problem"),
        ("small.vrp", "EUC_2D", "XRAY1", "line 4: .*XRAY1 is not supported"),
        ("small.vrp", "EUC_2D", "EUC_3D", r"line 7: expected 4 numbers \(id, x, y, z\)"),
        ("small.vrp", "3\nEDGE_WEIGHT_TYPE : EUC_2D", "20000\nEDGE_WEIGHT_TYPE : ATT", "line 3: .*ATT needs.*limit"),
        ("small.vrp", "2 3 4", "2 3 4 5", "line 8: expected 3 numbers"),
        ("small.vrp", "2 4\n", "2 4 pickup\n", "line 12: expected 2 numbers"),
        ("small.vrp", "3 5\n", "8 5\n", "line 13: DEMAND_SECTION has a node 8, but NODE_COORD_SECTION has not"),
        ("small.vrp", "CAPACITY : 10\n", "", "line 16: .*without CAPACITY"),
        ("small.vrp", "DEMAND_SECTION\n1 0\n2 4\n3 5\nDEPOT_SECTION\n1\n-1\nEOF", "", "line 9: .*truncated"),
        ("depots.vrp", "DEPOT_SECTION\n1\n2\n", "", "line 27: .*without DEPOT_SECTION"),
        ("depots.vrp", "4 2\n", "9 2\n", "line 26: id 9 .*outside 1 to 4"),
        ("kinds.vrp", "2 30", "2", "line 7: FIXED_COSTS has 1 number, but VEHICLE_KINDS is 2"),
        ("kinds.vrp", "2 30", "2 -30", "line 8: .*negative"),
        ("kinds.vrp", "EDGE", "CAPACITY : 7\nEDGE", "line 13: .*capacity a second time"),
        ("kinds.vrp", "EDGE", "VEHICLES : 2\nEDGE", "line 13: VEHICLES limits all kinds together"),
        ("orlib.txt", " 2 10", " 3 10", "line 4: .*customer 3 of 3"),
        ("orlib.txt", "3 4 4", "3 4", "line 3: expected 3 numbers"),
    ],
)
def test_what_would_change_the_problem_is_refused(tmp_path, name, old, new, message):
    with pytest.raises(matheur.InputError, match=f"input: {message}"):
        read_changed(tmp_path, name, (old, new))
