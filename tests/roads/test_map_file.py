"""Preparing a map, and keeping it whole."""

import gzip
import os
import signal
import subprocess
import sys

import pytest

import matheur
from matheur import InputError
from matheur.roads import map_file as in_process
from matheur.roads import preparation
from tests.builders import INSTANCES, heed_ctrl_c
from tests.roads import town
from tests.roads.servers import osrm_routed, prepare
from tests.test_docs import ROADS, run_code_in


@pytest.fixture
def steps(monkeypatch):
    """OSRM's programs, as they are run."""
    done, run = [], preparation._run
    monkeypatch.setattr(
        preparation, "_run", lambda package, step, *rest: done.append(step) or run(package, step, *rest)
    )
    return done


def folders_in(cache):
    return [entry.name for entry in cache.glob("maps/*") if entry.is_dir()]


STALLING = """
import time
from matheur.cli import main
from matheur.roads import preparation

def stall(package, step, *rest, run=preparation._run):
    if step == "contract":
        print("halfway", flush=True)
        time.sleep(60)
    run(package, step, *rest)

preparation._run = stall
main()
"""


def converting(problem, map_file, output, program=("-m", "matheur")):
    command = [sys.executable, *program, "convert", problem, "--roads", map_file, "-o", problem.with_name(output)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c)


def test_a_map_is_prepared_once_for_each_content(map_file, day, steps):
    first = matheur.read(day(), roads=map_file)
    assert list(map_file.parent.iterdir()) == [map_file]
    moved = map_file.rename(map_file.with_name("my straße.xml"))
    assert matheur.read(day(), roads=str(moved)) == first and steps == ["extract", "contract"]
    moved.write_text(town.drawn(speed=18))
    assert matheur.read(day(), roads=moved).durations[1, 2] == pytest.approx(2 * first.durations[1, 2], rel=0.02)


@pytest.mark.parametrize("saved", [gzip.compress, lambda text: b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n")])
def test_a_map_as_people_save_it(map_file, server, day, saved):
    map_file.write_bytes(saved(map_file.read_bytes()))
    assert matheur.read(day(), roads=map_file) == matheur.read(day(), roads=server)


def test_a_large_table_comes_in_blocks(map_file, server, day, monkeypatch):
    monkeypatch.setattr(in_process, "_SIDE", 7)
    path = day(town.scattered(20) | {"isle": town.ISLAND})
    assert matheur.read(path, roads=map_file) == matheur.read(path, roads=server)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is no map; OpenStreetMap's"),
        (b"<!doctype html><html>Not found", "is no map; OpenStreetMap's"),
        (b"\0\0\0\x0d\n\tOSMHeader\x18\x7f", "or is damaged; osrm-extract said: "),
        (town.drawn().encode()[:9_000], "or is damaged; osrm-extract said: "),
        (town.drawn().replace("residential", "footway").encode(), "no street that a car may take"),
        (None, "cannot be opened: No such file"),
    ],
    ids=["empty", "page", "cut pbf", "cut xml", "footpaths", "absent"],
)
def test_a_file_that_is_no_map(map_file, day, run, cache, content, cause):
    map_file.unlink() if content is None else map_file.write_bytes(content)
    code, _, errors = run("convert", day(), "--roads", map_file, "-o", "saved.json", "--quiet")
    assert code == 2 and errors.startswith(f"matheur: {map_file}: ") and cause in errors and "\\x1b" not in errors
    assert not folders_in(cache) and not os.path.exists("saved.json")


@pytest.mark.parametrize(("version", "advice"), [((3, 11), "this is Python 3.11. Use a later"), ((3, 13), "; install")])
def test_without_the_bindings_it_says_what_to_do(day, monkeypatch, version, advice):
    monkeypatch.setattr(preparation.util, "find_spec", lambda _: None)
    monkeypatch.setattr(preparation, "sys", type("sys", (), {"version_info": version}))
    with pytest.raises(InputError, match=r"town\.osm\.pbf: .*Python 3\.12 or later.*extra 'roads'.*http://") as refused:
        matheur.read(day(), roads="town.osm.pbf")
    assert advice in str(refused.value)


def test_a_prepared_map_that_lost_a_part_is_prepared_again(map_file, day, cache, steps):
    folder = preparation.prepared(map_file)
    (folder / "map.osrm.hsgr").write_bytes(b"")
    assert matheur.read(day(), roads=map_file).distances.any() and len(steps) == 4


def test_a_map_long_out_of_use_makes_room(map_file, cache):
    old = preparation.prepared(map_file)
    for entry in old, *old.iterdir():
        os.utime(entry, (0, 0))
    map_file.write_text(town.drawn(speed=18))
    assert [preparation.prepared(map_file).name] == folders_in(cache)


def test_runs_at_once_share_one_prepared_map(map_file, day, cache):
    runs = [converting(path, map_file, f"{n}.json") for path in [day()] for n in range(3)]
    errors = [run.communicate()[1] for run in runs]
    assert [run.returncode for run in runs] == [0] * 3 and "leak" not in "".join(errors), errors
    assert len({day().with_name(f"{n}.json").read_text() for n in range(3)}) == 1 and len(folders_in(cache)) == 1


@pytest.mark.parametrize(("ending", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_run_that_is_stopped_in_the_middle_spoils_nothing(map_file, server, day, cache, ending, code):
    with converting(day(), map_file, "saved.json", ("-c", STALLING)) as run:
        assert run.stdout.readline() == "halfway\n"
        run.send_signal(ending)
        assert "Traceback" not in run.communicate()[1]
    assert run.returncode == code and len(folders_in(cache)) == (ending == signal.SIGKILL)
    assert matheur.read(day(), roads=map_file) == matheur.read(day(), roads=server)
    assert len(folders_in(cache)) == 1 and not day().with_name("saved.json").exists()


def test_the_code_in_the_manual_runs(map_file, package, tmp_path, monkeypatch, capsys):
    spots = town.steps([(place.lon, place.lat) for place in matheur.read(INSTANCES / "pharmacies").places]).tolist()
    map_file.write_text(town.drawn(80, [[tuple(depot), tuple(spot)] for depot in spots[:2] for spot in spots[2:]]))
    (tmp_path / "netherlands-latest.osm.pbf").write_bytes(map_file.read_bytes())
    with osrm_routed(package, prepare(package, map_file)) as url:
        text = ROADS.read_text(encoding="utf-8").replace("http://127.0.0.1:5000", url)
        run_code_in(text, tmp_path, monkeypatch, capsys)
    assert "OpenStreetMap" in (tmp_path / "plan.geojson").read_text(encoding="utf-8")
