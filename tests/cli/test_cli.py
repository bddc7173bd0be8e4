import json
import os
import pty
import signal
import subprocess
import sys

import pytest

import matheur
from tests.builders import INSTANCES, heed_ctrl_c, problem
from tests.report.test_working_day import DAY, day_with_a_break_at

CVRP = INSTANCES / "cvrp.json"


def test_solve_writes_plans_that_check_and_start_accept(run):
    code, shown, _ = run(
        "solve", CVRP, "--iterations", 500, "-o", "plan.json", "-o", "plan.sol", "--rounding", "nearest"
    )
    cost = f"cost {matheur.read_solution('plan.json', matheur.read(CVRP)).cost:.2f}"
    assert code == 0 and cost in shown and "rounding nearest" in shown
    for name in "plan.json", "plan.sol":
        code, shown, _ = run("check", CVRP, name, "--rounding", "nearest")
        assert code == 0 and f"valid: {cost}" in shown
        assert run("solve", CVRP, "--iterations", 1, "--start", name, "--rounding", "nearest")[0] == 0


def test_another_cost_in_a_sol_is_pointed_out(run, tmp_path):
    matheur.write(problem([{"x": 1, "y": 1}]), "one.json")
    (tmp_path / "one.sol").write_text("Route #1: 1\nCost 2\n")
    for command, *rest in ["check"], ["report", "-o", "plan.csv"], ["solve", "--iterations", 1, "--start"]:
        code, shown, _ = run(command, "one.json", *rest, "one.sol")
        assert code == 0 and "one.sol: the file states a cost of 2" in shown and "--rounding nearest" in shown
    assert "note" not in run("check", "one.json", "one.sol", "--rounding", "nearest")[1]


@pytest.mark.parametrize("place", [{}, {"x": None, "y": None, "lat": 50, "lon": 5}])
def test_geojson_says_when_its_coordinates_are_not_degrees(run, tmp_path, place):
    matheur.write(problem([place], depots=[place]), "one.json")
    for command, *rest in ["solve", "--iterations", 1, "-o", "plan.json"], ["report", "plan.json"]:
        shown = run(command, "one.json", *rest, "-o", "map.geojson")[1]
        note = json.loads((tmp_path / "map.geojson").read_text()).get("note", "")
        assert ("not the degrees" in shown) == ("not the degrees" in note) == (not place)


def test_a_broken_plan_fails_check_and_is_no_start(run, tmp_path):
    (tmp_path / "short.sol").write_text("Route #1: 1 2\n")
    code, shown, _ = run("check", CVRP, "short.sol")
    assert code == 1 and "'c3' is not visited" in shown
    code, _, said = run("solve", CVRP, "--start", "short.sol")
    assert code == 2 and "short.sol" in said and "'c3' is not visited" in said


@pytest.mark.parametrize(
    ("hard", "status", "exit_code"),
    [
        (problem([{"demand": 9}], [{"capacity": 1}]), "infeasible", 3),
        (problem([{"service": 1, "latest": 15}] * 20, [{"count": 1}]), "unknown", 4),
    ],
)
def test_results_without_a_plan_are_written_too(run, tmp_path, hard, status, exit_code):
    matheur.write(hard, "hard.json")
    code, shown, _ = run("solve", "hard.json", "--iterations", 200, "-o", "plan.json")
    written = json.loads((tmp_path / "plan.json").read_text())
    assert (code, written["status"], written["cost"], written["routes"]) == (exit_code, status, None, [])
    assert written["reasons"][-1] in shown


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["missing.json"], "missing.json"),
        ([CVRP, "-o", "nowhere/plan.json"], "no folder nowhere"),
        ([CVRP, "-o", "plan.txt"], "'.txt'"),
        ([CVRP, "-o", CVRP], "the problem itself"),
        ([CVRP, "-o", "plan.sol", "--split", "any"], "no splits"),
        ([CVRP, "--split", "sometimes"], "'sometimes'"),
        ([CVRP, "--fleet", "salhi"], "salhi-sari"),
        ([CVRP, "--time-limit", "nan"], "time limit"),
    ],
)
def test_bad_usage_is_reported_before_the_search(run, monkeypatch, arguments, phrase):
    monkeypatch.setattr(sys.modules[matheur.solve.__module__], "METHODS", {})
    code, shown, said = run("solve", *arguments)
    assert (code, shown, said.count("\n")) == (2, "", 1) and phrase in said


def test_users_text_cannot_command_the_terminal(run):
    matheur.write(problem([{"id": "[red]\x1b[2J"}], name="two\nlines"), "odd.json")
    shown = run("solve", "odd.json", "--iterations", 10)[1]
    assert "\x1b" not in shown and "[red]\\x1b[2J" in shown and "two\\nlines" in shown


def test_generate_and_convert(run):
    assert run("generate", "mixed-fleet", "--customers", 7, "--seed", 2, "-o", "made.json")[0] == 0
    assert run("convert", "made.json", "--split", "any", "-o", "split.json")[0] == 0
    assert matheur.read("split.json") == matheur.generate("mixed-fleet", customers=7, seed=2).replace(split="any")


def test_bench_measures_against_best_known_costs(run, tmp_path):
    matheur.write(problem([{"x": 11}]), "=one.json")
    (tmp_path / "best.csv").write_text("Known costs\n\nFile;Best\n=one.json;20,0\n")
    code, shown, _ = run("bench", "=one.json", "--seeds", 2, "--iterations", 9, "--best", "best.csv", "-o", "runs.csv")
    assert code == 0 and "2/2" in shown and "10.000%" in shown
    assert (tmp_path / "runs.csv").read_text().splitlines()[2].startswith("'=one.json,hybrid,2,optimal,22,")
    (tmp_path / "best.csv").write_text("file,best\n=one.json,\n")
    assert "line 2: best must be a number, but has no value" in run("bench", "=one.json", "--best", "best.csv")[2]


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "matheur", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "solve" in done.stdout and "typer" in done.stderr
    assert not any(name in done.stderr for name in ("numpy", "numba", "pydantic"))


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_plan(tmp_path):
    matheur.solve(problem([{"x": 1}]), method="exact")  # fills the cache
    terminal, its_end = pty.openpty()
    command = [sys.executable, "-m", "matheur", "solve", CVRP, "--time-limit", "200", "-o", tmp_path / "plan.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=its_end, preexec_fn=heed_ctrl_c) as process:
        os.close(its_end)
        shown = b""
        while b"best" not in shown:
            shown += os.read(terminal, 999)
        process.send_signal(signal.SIGINT)
        assert b"interrupted" in process.communicate()[0]
    os.close(terminal)
    assert process.returncode == 130 and b"Compiling" not in shown
    cvrp = matheur.read(CVRP)
    assert matheur.check(cvrp, matheur.read_solution(tmp_path / "plan.json", cvrp)).violations == []


def started_with_nowhere_to_cache(*arguments):
    nowhere = os.environ | {"XDG_CACHE_HOME": "/dev/null", "NUMBA_CACHE_DIR": "/dev/null"}
    code = "import tempfile; tempfile.tempdir = '/dev/null'; from matheur.cli import main; main()"
    command = [sys.executable, "-c", code, *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, env=nowhere, preexec_fn=heed_ctrl_c, **pipes)


def test_compiling_is_announced_and_can_be_interrupted():
    with started_with_nowhere_to_cache("solve", CVRP) as process:
        assert "Compiling" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert process.returncode == 130 and "Compiling" not in rest and "Traceback" not in rest


def test_with_nowhere_to_cache_it_compiles_and_says_so():
    with started_with_nowhere_to_cache("solve", CVRP, "--iterations", "100") as process:
        shown, warned = process.communicate()
    assert process.returncode == 0 and warned.count("Compiling") == 1 and "feasible" in shown


def test_from_tables_to_a_report(run, tmp_path):
    arrays = [INSTANCES / "pharmacies" / f"{name}.csv" for name in ("customers", "depots", "vehicles")]
    given = [arrays[0], "--depots", arrays[1], "--vehicles", arrays[2], "--speed-kmh", 45]
    code, shown, _ = run("solve", *given, "--iterations", 300, "-o", "plan.csv")
    assert code == 0 and "not used for planning: 'address'" in shown
    assert run("solve", *given, "--iterations", 1, "--start", "plan.csv")[0] == 0
    assert run("report", *given, "plan.csv", "-o", "plan.html")[0] == 0 and "Alder Street" in (
        tmp_path / "plan.html"
    ).read_text(encoding="utf-8")
    assert "the problem itself" in run("solve", *given, "-o", arrays[1])[2]
    (tmp_path / "plan.csv").write_text("route,depot,vehicle,customer\n1,North depot,van,Alder\n")
    assert run("report", *given, "plan.csv", "-o", "broken.html")[0] == 1 and (tmp_path / "broken.html").exists()


def test_faulty_cells_get_a_line_each(run, tmp_path):
    for name, text in {
        "customers": "id,x,y\na,one,two\n",
        "depots": "id,x,y\nd,0,0\n",
        "vehicles": "id\nvan\n",
    }.items():
        (tmp_path / f"{name}.csv").write_text(text)
    code, _, said = run("solve", ".")
    assert code == 2 and said.count("\n") == 3 and "row 2, column C (y)" in said


def test_bound_exports_and_parameters(run, tmp_path):
    code, shown, _ = run("bound", INSTANCES / "water-project.json", "--time-limit", 60, "-o", "bound.json")
    assert (
        code == 0
        and "lower bound 152.68" in shown
        and json.loads((tmp_path / "bound.json").read_text())["bound_source"]
    )
    assert run("convert", CVRP, "--formulation", "salhi", "-o", "model.lp")[0] == 0
    assert "load_conservation" in (tmp_path / "model.lp").read_text()
    code, _, said = run("solve", CVRP, "--method", "ivns", "--param", "two-opt=7")
    assert code == 2 and "two_opt" in said


def test_a_partial_plan_from_start_to_end(run, tmp_path):
    matheur.write(problem([{"x": 1, "demand": 9}, {"x": 2, "demand": 3}], [{"capacity": 5}]), "day.json")
    code, shown, _ = run("solve", "day.json", "-o", "none.json", "-o", "none.html")
    assert code == 3 and "--partial" in shown and "--partial" in (tmp_path / "none.html").read_text()
    assert "--partial" not in (tmp_path / "none.json").read_text()
    plans = [f"plan.{extension}" for extension in ("json", "csv", "xlsx", "sol")]
    code, shown, _ = run("solve", "day.json", "--partial", "--iterations", 50, *(f"--output={name}" for name in plans))
    assert code == 5 and shown.splitlines()[1] == "Not served: customer 'a'." and "its order is 9" in shown
    assert (tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()[1].startswith("unserved,,,,a,")
    for name in plans:
        for command in ["check", "day.json", name], ["report", "day.json", name, "-o", "page.html"]:
            code, shown, _ = run(*command, "--partial")
            assert (code, run(*command)[0]) == (0, 1) and "Not served: customer 'a'." in shown
        assert "Not served: customer" in (tmp_path / "page.html").read_text()
        start = "solve", "day.json", "--iterations", 1, "--start", name
        assert (run(*start, "--partial")[0], run(*start)[0]) == (5, 2)


def test_report_keeps_the_stated_reloads_and_breaks(run, tmp_path):
    (tmp_path / "day.json").write_text(DAY.model_dump_json(warnings=False))
    matheur.write(day_with_a_break_at(50), "stated.json")
    code, shown, _ = run("report", "day.json", "stated.json", "-o", "plan.json")
    [route] = matheur.read_solution("plan.json", DAY).routes
    assert (code, route.reloads, route.breaks, route.arrival) == (0, [90], [50], 125) and "of 2 trips" in shown
