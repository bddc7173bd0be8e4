import json

import numpy as np
import pytest

import matheur
from tests.builders import SAMPLES, plan, problem, solve

PROBLEM_FILES = ["small.vrp", "matrix.vrp", "solomon.txt", "cordeau.txt", "golden.txt", "dimacs.txt", "problem-1.json"]
PROBLEM_FILES += ["kinds.vrp", "depots.vrp", "orlib.txt", "trips.vrp", "li-lim.txt"]


def read_text(tmp_path, text, name="input", **options):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return matheur.read(tmp_path / name, **options)


def read_changed(tmp_path, sample, *changes, **options):
    text = (SAMPLES / sample).read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return read_text(tmp_path, text, **options)


def fields(records, *names):
    return [tuple(getattr(record, name) for name in names) for record in records]


def test_vrplib():
    small = matheur.read(SAMPLES / "small.vrp")
    assert fields(small.customers, "x", "y", "demand") == [(3, 4, 4), (6, 8, 5)]
    assert (small.rounding, fields(small.vehicle_types, "capacity", "count")) == ("nearest", [(10, None)])


def test_vrplib_matrix_and_fleet():
    matrix = matheur.read(SAMPLES / "matrix.vrp")
    assert matrix.distances.tolist() == [[0, 5, 10], [5, 0, 6], [10, 6, 0]]
    assert fields(matrix.vehicle_types, "capacity", "fixed_cost", "count") == [(10, 7, 2), (20, 9, 1)]


def test_solomon():
    solomon = matheur.read(SAMPLES / "solomon.txt")
    assert fields(solomon.customers, "earliest", "latest", "service") == [(10, 20, 2), (30, 40, 2)]
    assert (solomon.rounding, solomon.depots[0].close, solomon.vehicle_types[0].count) == ("truncate1", 100, 2)


def test_cordeau_has_a_fleet_per_depot():
    vehicles = matheur.read(SAMPLES / "cordeau.txt").vehicle_types
    assert fields(vehicles, "depot", "count", "capacity", "max_duration") == [("3", 2, 10, 90), ("4", 2, 12, None)]


def test_golden():
    vehicles = matheur.read(SAMPLES / "golden.txt").vehicle_types
    assert fields(vehicles, "count", "capacity", "fixed_cost", "distance_cost") == [(None, 10, 7, 1), (1, 20, 9, 1.5)]


def test_dimacs():
    dimacs = matheur.read(SAMPLES / "dimacs.txt")
    assert (dimacs.split, dimacs.rounding, fields(dimacs.customers, "x", "demand")) == (
        "any",
        "nearest",
        [(3, 4), (6, 5)],
    )


def test_salhi_sari_fleet():
    vehicles = matheur.read(SAMPLES / "small.vrp", fleet="salhi-sari").vehicle_types
    expected = [(6, 80, 0.8), (8, 90, 0.9), (10, 100, 1), (12, 110, 1.1), (14, 120, 1.2)]
    assert fields(vehicles, "capacity", "fixed_cost", "distance_cost") == expected


@pytest.mark.parametrize("name", PROBLEM_FILES)
def test_any_encoding_and_line_ending_reads_the_same(tmp_path, name):
    clean, text = matheur.read(SAMPLES / name), (SAMPLES / name).read_text(encoding="utf-8")
    for encoding in "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be":
        for ending in "\n", "\r\n", "\r":
            (tmp_path / name).write_bytes(text.replace("\n", ending).encode(encoding))
            assert matheur.read(tmp_path / name) == clean, (encoding, ending)


@pytest.mark.parametrize("name", PROBLEM_FILES)
def test_json_loses_nothing(tmp_path, name):
    matheur.write(matheur.read(SAMPLES / name), tmp_path / "copy.json")
    assert matheur.read(tmp_path / "copy.json") == matheur.read(SAMPLES / name)


@pytest.mark.parametrize("name", PROBLEM_FILES)
def test_a_truncated_file_is_refused(tmp_path, name):
    text = (SAMPLES / name).read_text(encoding="utf-8")
    with pytest.raises(matheur.InputError, match=r"input: .*line"):
        read_text(tmp_path, text[: len(text) * 9 // 10 - 18 * name.endswith(".vrp")].rsplit(" ", 1)[0])


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "old.json").write_bytes((SAMPLES / "problem-1.json").read_text(encoding="utf-8").encode("cp1252"))
    with pytest.raises(matheur.InputError, match=r"line 15: .*save the file as UTF-8"):
        matheur.read(tmp_path / "old.json")


def test_frozen_files_of_format_1_open_whole(tmp_path):
    frozen = matheur.read(SAMPLES / "problem-1.json")
    result = matheur.read_solution(SAMPLES / "solution-1.json", frozen)
    assert matheur.check(frozen, result) == (pytest.approx(result.cost), [])
    for content, name in (frozen, "problem-1.json"), (result, "solution-1.json"):
        matheur.write(content, tmp_path / name)
        original, written = (json.loads((folder / name).read_bytes()) for folder in (SAMPLES, tmp_path))
        assert original.items() <= written.items()


def test_a_sol_gets_its_times_worked_out(tmp_path):
    solomon = matheur.read(SAMPLES / "solomon.txt")
    matheur.write(solve(solomon, 50), tmp_path / "plan.sol")
    assert (tmp_path / "plan.sol").read_text() == "Route #1: 1 2\nCost 20\n"
    assert matheur.check(solomon, matheur.read_solution(tmp_path / "plan.sol", solomon)) == (20, [])


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("small.vrp", "DEPOT_SECTION", "BACKHAUL_SECTION\n1 0\nDEPOT_SECTION", "line 14: .*BACKHAUL_SECTION"),
        ("small.vrp", "DEPOT_SECTION", "GROUP_SECTION\n1 0\nDEPOT_SECTION", "line 14: .*GROUP_SECTION"),
        ("small.vrp", "DIMENSION : 3", "DIMENSION : 9000000000", "line 3: .*limit"),
        ("small.vrp", "2 3 4", "2 nan 4", "line 8: .*NaN"),
        ("small.vrp", "2 4\n", "2 -4\n", "line 12: .*negative"),
        ("matrix.vrp", "10 6", "10", "line .*EDGE_WEIGHT_SECTION"),
        ("solomon.txt", "10 20", "20 10", "line 11: .*ends before it starts"),
        ("cordeau.txt", "6 2 2 2", "6 2 2000000 2", "line 1: .*limit"),
        ("problem-1.json", '"mill"', '"007"', r"customers\[1\].*duplicate id"),
        ("problem-1.json", '"depot": "north"', '"depot": "nord"', "unknown depot 'nord'; did you mean 'north'"),
        ("problem-1.json", '"service"', '"servise"', r"customers\[0\].*did you mean 'service'"),
        ("problem-1.json", '{"jam": 3}', "3", r"customers\[1\].*plain number"),
        ("problem-1.json", "[5, 0, 6]", "[5, 0]", r"distances\[1\].*square"),
        ("problem-1.json", "[5, 0, 6]", "[5, 0, NaN]", r"distances\[1\]\[2\].*NaN"),
        ("problem-1.json", '{\n  "format"', '// mine\n{"format"', "line 1.*remove the comment"),
        ("problem-1.json", "problem/1", "problem/2", "format"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(tmp_path, name, old, new, message):
    with pytest.raises(matheur.InputError, match=f"input: .*{message}"):
        read_changed(tmp_path, name, (old, new))


def test_times_on_the_globe_need_a_speed():
    place = {"x": None, "y": None, "lat": 50, "lon": 5}
    with pytest.raises(matheur.InputError, match="speed"):
        problem([place | {"latest": 9}], depots=[place])


@pytest.mark.parametrize("path", [None, 3, b"a.json", ["a.json"], "a\0.json", "\ud800.json", "a" * 5000 + ".json"])
def test_a_bad_path_is_an_input_error(path):
    some = problem([{}])
    for call in matheur.read, lambda path: matheur.read_solution(path, some), lambda path: matheur.write(some, path):
        with pytest.raises(matheur.InputError):
            call(path)


@pytest.mark.parametrize("option", ["split", "rounding", "fleet", "speed_kmh", "depots", "durations", "encoding"])
@pytest.mark.parametrize("value", [-1, ["none"], np.zeros(2), object(), "\0", "no such thing"])
def test_a_bad_option_is_an_input_error(option, value):
    with pytest.raises(matheur.InputError):
        matheur.read(SAMPLES / "small.vrp", **{option: value})


@pytest.mark.parametrize("other", [None, "small.vrp", {}])
def test_a_plan_is_read_only_for_a_problem(other):
    with pytest.raises(matheur.InputError, match="a Problem is needed"):
        matheur.read_solution(SAMPLES / "solution-1.json", other)


@pytest.mark.parametrize(
    ("changes", "extension"),
    [
        ({"routes": plan(("hub", "van", 0, [("stranger", 0, 0)])).routes}, "sol"),
        ({"seconds": float("nan")}, "json"),
        ({"reasons": ["\ud800"]}, "json"),
        ({"routes": None}, "json"),
        ({"problem": "small.vrp"}, "sol"),
    ],
)
def test_a_result_that_cannot_be_written_is_an_input_error(tmp_path, changes, extension):
    result = matheur.Result(routes=[], problem=problem([{}])).model_copy(update=changes)
    with pytest.raises(matheur.InputError, match=f"plan.{extension}: "):
        matheur.write(result, tmp_path / f"plan.{extension}")
