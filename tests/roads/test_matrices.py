"""What --roads makes of a problem."""

import json
import pickle
from urllib.request import urlopen

import numpy as np
import pytest
from pytest import approx

import matheur
from matheur import InputError
from tests.builders import INSTANCES, solve
from tests.roads import town
from tests.roads.town import EAST, ISLAND, KM_EAST, KM_NORTH, WEST

FAR = 10, 39  # 20 steps from the grid


def test_a_one_way_street_is_long_against_its_direction(roads, day):
    problem = matheur.read(day(), roads=roads)
    assert problem.distances[1, 2] == approx(3 * KM_EAST, rel=0.01)
    assert problem.distances[2, 1] == approx(7 * KM_EAST + 12 * KM_NORTH, rel=0.01)
    assert problem.durations[1, 2] == approx(60 * 3 * KM_EAST / (0.8 * 36), rel=0.02)  # OSRM drives 80% of the limit
    assert (problem.units.distance, problem.units.time, problem.notes) == ("km", "min", ())


def test_the_matrices_are_those_of_one_plain_request(roads, server, day):
    problem = matheur.read(day(town.scattered(60) | {"twin": WEST, "west": WEST}), roads=roads)
    points = ";".join(f"{place.lon},{place.lat}" for place in problem.places)
    with urlopen(f"{server}/table/v1/driving/{points}?annotations=duration,distance") as reply:
        table = json.load(reply)
    assert problem.distances == approx(np.maximum(table["distances"], 0) / 1000, abs=1e-12)
    assert problem.durations == approx(np.array(table["durations"]) / 60, abs=1e-12)


def test_an_island_is_behind_closed_roads_and_keeps_its_own(roads, day, run):
    path = day({"west": WEST, "isle": ISLAND, "cape": (7, 60)})
    problem = matheur.read(path, roads=roads)
    is_on_island = np.array([False, False, True, True])
    for matrix in problem.distances, problem.durations:
        assert (np.isinf(matrix) == (is_on_island[:, None] != is_on_island)).all()
    assert problem.distances[2, 3] == approx(6 * KM_EAST, rel=0.01)
    code, shown, _ = run("solve", path, "--roads", roads, "--iterations", 50)
    assert code == 3 and "'isle'" in shown
    assert run("solve", path, "--roads", roads, "--iterations", 50, "--partial", "-o", "plan.html")[0] == 5


def test_a_place_far_from_any_road_is_named_with_its_distance(roads, day):
    with pytest.raises(
        InputError, match=r"customer 'field' \(lat 50.039, lon 5.01\) lies 2.2 km from the nearest road"
    ):
        matheur.read(day({"isle": ISLAND, "field": FAR}), roads=roads)


def test_the_wrong_map_names_a_dozen_places_and_counts_the_rest(roads, day):
    with pytest.raises(InputError, match="does the map cover them") as refused:
        matheur.read(day({f"c{i}": (i, -1000) for i in range(15)}), roads=roads)
    assert refused.value.details[0] == "customer 'c0' (lat 49, lon 5) lies 111.2 km from the nearest road"
    assert refused.value.details[12:] == ["and up to 3 more"]


def test_a_place_some_way_off_is_served_with_a_note(roads, day):
    with pytest.warns(UserWarning, match=r"not counted: 'farm' \(445 m\)$"):
        assert matheur.read(day({"farm": (10.5, 23), "near": (10.5, 20)}), roads=roads).distances.max() < 5


def test_one_point_is_enough(roads, day):
    assert not matheur.read(day({"next door": town.HUB}), roads=roads).distances.any()


@pytest.mark.parametrize("name", ["saved.json", "saved.xlsx"])
def test_convert_saves_the_matrices(server, day, run, name):
    path = day({"west": WEST, "east": EAST, "isle": ISLAND}, each={"latest": 600}, clock=True)
    assert run("convert", path, "--roads", server, "-o", name)[0] == 0
    saved, fetched = matheur.read(name), matheur.read(path, roads=server)
    assert saved.distances == approx(fetched.distances) and saved.durations == approx(fetched.durations)
    assert saved.units == fetched.units


def test_every_command_takes_roads(server, day, run):
    given = day(each={"latest": 600}), "--roads", server
    cost = f"{solve(matheur.read(given[0], roads=server), 50).cost:.2f}"
    for command, *rest in (
        ["solve", "--iterations", 50, "-o", "plan.json"],
        ["check", "plan.json"],
        ["report", "plan.json", "-o", "plan.csv"],
        ["bound", "--time-limit", 5],
        ["bench", "--iterations", 50],
    ):
        code, shown, _ = run(command, *given, *rest)
        assert code == 0 and cost in shown, command


def test_the_problem_can_be_sent_to_a_cluster(roads, day):
    problem = matheur.read(day(), roads=roads)
    assert type(problem) is matheur.Problem and pickle.loads(pickle.dumps(problem)) == problem


def test_the_problems_speed_gives_way_with_a_note(server, day):
    problem = matheur.read(day(speed=0.5, each={"latest": 60}), roads=server)
    assert problem.speed is None and problem.notes == (
        "the problem's speed is not used, since --roads gives the travel times",
    )
    assert "speed of 40 suggests another unit" in matheur.read(day(speed=40, each={"latest": 8}), roads=server).notes[1]


def test_a_matrix_of_its_own_stays(server, day):
    own = [[0, 7, 7], [7, 0, 7], [7, 7, 0]]
    fetched = matheur.read(day(), roads=server)
    timed = matheur.read(day(durations=own, units={"time": "h"}), roads=server)
    assert timed.durations.tolist() == own and (timed.distances == fetched.distances).all() and timed.units.time == "h"
    assert timed.notes == ("the problem keeps its own durations, so --roads gives the distances",)
    whole = matheur.read(day(distances=own, durations=own), roads=server)
    assert type(whole) is matheur.Problem and whole.distances.tolist() == own and "only draws" in whole.notes[0]
    with pytest.raises(InputError, match="'field'"):
        matheur.read(day({"west": WEST, "field": FAR}, distances=own, durations=own), roads=server)


def write_sheets(folder, vehicles):
    (folder / "depots.csv").write_text("id,lon,lat\nhub,{},{}\n".format(*town.degrees(*town.HUB)))
    (folder / "customers.csv").write_text(
        "id,lon,lat,latest,service\nwest,{},{},09:00,5\n".format(*town.degrees(*WEST))
    )
    (folder / "vehicles.csv").write_text(vehicles)
    return folder


def test_sheets_with_times_need_no_speed(server, tmp_path):
    (write_sheets(tmp_path, "id,count\nvan,1\n") / "distances.csv").write_text("km,hub,west\nhub,0,9\nwest,9,0\n")
    problem = matheur.read(tmp_path, roads=server)
    assert problem.distances[0, 1] == 9 and 3 < problem.durations[0, 1] < 6 and problem.customers[0].latest == 540


def test_the_fastest_vehicle_keeps_pace_with_the_traffic(server, tmp_path):
    problem = matheur.read(write_sheets(tmp_path, "id,count,speed (km/h)\nbike,1,15\nvan,1,60\n"), roads=server)
    assert [vehicle.speed_factor for vehicle in problem.vehicle_types] == [0.25, 1]
    assert len(problem.notes) == 1 and "slower in proportion" in problem.notes[0]


@pytest.mark.parametrize(
    ("fields", "options", "cause"),
    [
        ({"units": {"time": "h"}}, {}, "day.json: counts time in 'h', but --roads gives km and minutes"),
        ({"units": {"distance": "mi"}}, {}, "counts distance in 'mi'"),
        ({}, {"speed_kmh": 40}, "a speed has no use here, since --roads gives the travel times"),
        ({}, {"rounding": "nearest"}, "but --roads gives a matrix"),
        ({"customers": town.scattered(10_000)}, {}, "10,001 places with --roads are more than the limit"),
    ],
)
def test_what_cannot_go_with_roads_is_refused_before_anything_is_sent(mock, day, fields, options, cause):
    with pytest.raises(InputError, match=cause):
        matheur.read(day(**fields), roads=mock.url, **options)
    assert not mock.asked


def test_plane_coordinates_are_refused(mock):
    with pytest.raises(InputError, match=r"cvrp\.json: --roads needs lat and lon"):
        matheur.read(INSTANCES / "cvrp.json", roads=mock.url)
