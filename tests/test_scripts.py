"""Every script in heuristics/ and benchmarks/ runs to its end, in this process and on tiny stand-ins."""

import concurrent.futures
import csv
import os
import re
import resource
import runpy
import subprocess
import sys
from contextlib import chdir, nullcontext, redirect_stdout, suppress
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from io import StringIO
from types import SimpleNamespace

import pytest

import matheur
from matheur.cli import app
from matheur.core.arrays import ProblemArrays
from matheur.core.tours import Tour
from tests.builders import ROOT
from tests.roads import town

FOLDERS = ROOT / "heuristics", ROOT / "benchmarks"
FILES = sorted(file for folder in FOLDERS for file in folder.glob("*.py"))
SCRIPTS = [
    str(file.relative_to(ROOT)) for file in FILES if '__name__ == "__main__"' in file.read_text(encoding="utf-8")
]
CUSTOMERS = 4
# A script that is not listed runs once without arguments.
ARGUMENTS = {
    "benchmarks/bounds.py": ["cvrp:X-n10", "stock generate:cvrp:4 example:pharmacies --method hybrid --generated 1"],
    "benchmarks/broods.py": ["--customers 4 --repeats 1"],
    "benchmarks/effects.py": ["parts cvrp:X-n101-k25", "race cvrp:X-n101-k25"],
    "benchmarks/formulations.py": ["vidal"],
    "benchmarks/limits.py": ["--many 2"],
    "benchmarks/reading.py": ["--places 30"],
    "benchmarks/roads.py": ["town.osm {} {} --places 5 --km 0.3 --repeats 1".format(*town.degrees(10, 10))],
    "benchmarks/run.py": ["cvrp working-day --with-break", "split --only SD6 --solvers matheur alkaid"],
    "benchmarks/scale.py": ["", "--generated"],
    "benchmarks/split_deliveries.py": ["--only C101", "--only C101 --own-capacity"],
    "benchmarks/stock.py": ["seeds", "exact"],
}

with (ROOT / "benchmarks" / "best.csv").open(encoding="utf-8") as table:
    BEST = list(csv.DictReader(table))

SOLVE, GENERATE, SOLVED = matheur.solve, matheur.generate, {}


def solve_briefly(problem, *, time_limit=None, iterations=None, workers=None, seed=0, on_progress=None, **options):
    """Many stand-ins are equal, so each run is made once."""
    key = repr((problem, options))
    if key not in SOLVED:
        is_a_papers = options.get("method", "hybrid") not in ("hybrid", "exact", "milp")
        SOLVED[key] = SOLVE(problem, iterations=2 if is_a_papers else 100, workers=1, **options)
    return SOLVED[key]


def generate_tiny(kind, *, customers=None, **options):
    return GENERATE(kind, customers=CUSTOMERS, **options)


def command_in_process(command, cwd, **_):
    with chdir(cwd), redirect_stdout(StringIO()), suppress(SystemExit):
        app(command[command.index("matheur") + 1 :])
    return nullcontext(SimpleNamespace(pid=0))


def a_route_for_each(task, *_, **__):
    arrays = ProblemArrays(task.problem)
    return [Tour(0, 0, (i,), arrays.demand[[i]]) for i in arrays.customers]


def hurried(peer, task, seed):
    return peer(task._replace(seconds=0.01), seed)


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """Formats are told by content, so a JSON problem can stand in under any name."""
    folder = tmp_path_factory.mktemp("data")
    matheur.write(generate_tiny("cvrp", capacity=30).replace(rounding="nearest"), stand_in := folder / "stand-in.json")
    for name in {"working-day/day.json", *(row["file"].removeprefix("data/") for row in BEST)}:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(stand_in.read_bytes())
    return folder


@pytest.fixture
def script(data, tmp_path, monkeypatch, capsys):
    """Runs a script with these arguments, and returns what it prints."""
    monkeypatch.chdir(tmp_path)
    for folder in FOLDERS:
        monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(matheur, "solve", solve_briefly)
    monkeypatch.setattr(matheur, "generate", generate_tiny)
    monkeypatch.setattr(concurrent.futures, "ProcessPoolExecutor", lambda *_: concurrent.futures.ThreadPoolExecutor(1))
    monkeypatch.setattr(import_module("record"), "DATA", data)
    peers = import_module("peers")
    if not find_spec("pyvrp"):
        monkeypatch.setattr(peers, "run_pyvrp", a_route_for_each)
        peers.PEERS["pyvrp"] = a_route_for_each
    if not find_spec("sdvrp_py"):
        peers.PEERS["alkaid"] = a_route_for_each
    peers.PEERS.update({name: partial(hurried, peer) for name, peer in peers.PEERS.items()})

    def output(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        runpy.run_path(str(ROOT / name), run_name="__main__")
        return capsys.readouterr().out

    yield output
    for file in FILES:
        sys.modules.pop(file.stem, None)


def tables_in(text):
    """Each as its rows of cells, without the rule below the header."""
    tables = [[]]
    for line in re.findall(r"^\|(.*)\|$", text, re.MULTILINE):
        if "| ---" in f"|{line}":
            tables.append([tables[-1].pop()])
        else:
            tables[-1].append([cell.strip() for cell in line.split("|")])
    return tables[1:]


@pytest.mark.parametrize(("name", "line"), [(name, line) for name in SCRIPTS for line in ARGUMENTS.get(name, [""])])
def test_the_script_prints_its_figures(name, line, script, tmp_path, monkeypatch):
    if name == "benchmarks/limits.py":
        monkeypatch.setattr(subprocess, "Popen", command_in_process)
        monkeypatch.setattr(os, "wait4", lambda *_: (0, 0, resource.getrusage(resource.RUSAGE_SELF)))
    if name == "benchmarks/roads.py":
        pytest.importorskip("osrm")
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))  # the script changes it, and this puts it back
        (tmp_path / "town.osm").write_text(town.drawn())
    shown = script(name, *line.split())
    assert tables_in(shown) and not re.search(r"None|\b(nan|inf)\b", shown), shown
    for header, *rows in tables_in(shown):
        failed = {title for row in rows for title, cell in zip(header, row, strict=True) if cell == "no plan"}
        assert all("as printed" in title for title in failed), shown
        assert {len(row) for row in rows} == {len(header)} and re.search(r"\d", "".join(rows[0][1:])), shown


def test_a_missing_file_is_named_with_its_source_and_its_place(script, tmp_path, monkeypatch):
    monkeypatch.setattr(sys.modules["record"], "DATA", tmp_path / "data")
    place = re.escape(str(tmp_path / "data" / "cvrp" / "X-n101-k25.vrp"))
    with pytest.raises(SystemExit, match=f"X-n101-k25 of the set cvrp is missing.* from PyVRP/Instances.* as {place}"):
        script("benchmarks/run.py", "cvrp", "huge")


def test_a_folder_may_bring_its_own_best_costs(script, data, tmp_path):
    cost = solve_briefly(matheur.read(data / "stand-in.json")).cost
    (tmp_path / "best.csv").write_text(f"set,file,fleet,best,proven_optimal\nmine,{data}/stand-in.json,,{2 * cost},\n")
    shown = script("benchmarks/run.py", tmp_path, "mine", "--solvers", "matheur")
    assert tables_in(shown) == [[["set", "instances", "matheur"], ["mine", "1", "-50.000%"]]]


def test_a_run_on_record_is_not_repeated(script, monkeypatch):
    first = script("benchmarks/stock.py", "seeds")
    monkeypatch.setattr(matheur, "solve", None)
    assert script("benchmarks/stock.py", "seeds") == first


def test_every_best_cost_has_its_sources_and_the_manual_names_its_folder():
    manual = (ROOT / "docs" / "benchmarks.md").read_text(encoding="utf-8")
    for row in BEST:
        assert float(row["best"]) > 0 and row["file_from"] and row["best_from"]
        assert re.search(rf"^\| {row['set']} \|.*`{row['file'].split('/')[1]}/`", manual, re.MULTILINE), row
