import json

import pytest

import matheur
from tests.builders import problem

PAIRS = problem([{"x": x, "y": y, "demand": 1} for x, y in ((3, 0), (6, 0), (0, 4), (0, 8))], [{"capacity": 2}])


@pytest.fixture
def files(run, tmp_path):
    """Each plan has one of the two good routes."""
    matheur.write(PAIRS, "pairs.json")
    left, right = (matheur.recombine(PAIRS, map(list, plan)) for plan in (["ab", "c", "d"], ["a", "b", "cd"]))
    matheur.write(left, "left.json")
    for extension in "json", "sol", "csv", "xlsx":
        matheur.write(right, f"right.{extension}")
    return tmp_path


@pytest.mark.parametrize("rest", [["right.json", "--solver", "highs"], ["right.sol"], ["right.csv"], ["right.xlsx"]])
def test_the_good_halves_of_two_plans_are_joined(run, files, rest):
    code, shown, _ = run("recombine", "pairs.json", "left.json", *rest, "-o", "best.json", "-o", "best.csv")
    assert code == 0 and "feasible: cost 28.00, 2 routes" in shown and "note" not in shown
    assert "valid: cost 28.00" in run("check", "pairs.json", "best.json")[1] and (files / "best.csv").exists()


def test_the_options_for_reading_count(run, files):
    (files / "across.sol").write_text("Route #1: 2 3\nRoute #2: 1 4\n")
    assert "cost 37.00" in run("recombine", "pairs.json", "across.sol", "--rounding", "nearest", "--quiet")[1]


def test_routes_that_make_no_plan_exit_4(run, files):
    (files / "half.sol").write_text("Route #1: 1 2\nRoute #2: 2 3 4\n")
    code, shown, _ = run("recombine", "pairs.json", "half.sol", "-o", "none.json")
    assert (code, json.loads((files / "none.json").read_text())["status"]) == (4, "unknown")
    assert "half.sol is no valid plan" in shown and "gives 1 usable route" in shown
    assert "serves customers 'c' and 'd'" in shown and "--partial" not in shown


@pytest.mark.parametrize(
    ("rest", "phrase"),
    [
        ([], "Missing argument"),
        (["left.json", "lost.json"], "lost.json"),
        (["left.json", "other.json"], "other.json: unknown customer 'z'"),
        (["left.json", "-o", "pairs.json"], "the problem itself"),
        (["left.json", "--solver", "cpsat"], "cannot see a Pyomo model"),
        (["left.json", "--solver", "nobody"], "does not know"),
    ],
)
def test_bad_usage_of_recombine(run, files, rest, phrase):
    (files / "other.json").write_text((files / "right.json").read_text().replace('"d"', '"z"'))
    code, shown, said = run("recombine", "pairs.json", *rest)
    assert (code, shown) == (2, "") and phrase in said


@pytest.mark.parametrize(
    ("flags", "is_bounded"),
    [
        (["--method", "chu-beasley"], False),
        (["--method", "chu-beasley", "--bound"], True),
        ([], True),
        (["--no-bound"], False),
    ],
)
def test_who_gets_a_bound(run, files, flags, is_bounded):
    code, shown, _ = run("solve", "pairs.json", "--iterations", 9, *flags)
    assert code == 0 and ("lower bound" in shown) == is_bounded


def test_bench_shows_gaps_to_the_bound(run, files):
    bench = "bench", "pairs.json", "--method", "chu-beasley", "--iterations", 9, "-o", "runs.csv", "--resume"
    assert "bound" not in run(*bench)[1]
    assert run(*bench, "--bound")[1].splitlines()[1].split()[6:8] == ["28.00", "0.000%"]
    (files / "runs.csv").write_text((files / "runs.csv").read_text().replace("optimal,28,", "feasible,35,"))
    header, row, means = run(*bench, "--bound")[1].splitlines()
    assert "bound  gap to bound" in header and row.split()[7] == means.split()[3] == "20.000%"
