"""Compiling and caching, on kernels so small that they compile in a moment."""

import gc
import math
import resource
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from matheur.core import arrays
from matheur.core.arrays import EARTH_RADIUS_KM
from matheur.core.run import Run
from matheur.kernels.compiler import entry, inlined, kernel, off_the_clock, trailing_zeros
from matheur.kernels.native import fingerprint
from matheur.kernels.native.registry import KernelError
from matheur.kernels.structs import Struct, Switch, rows
from tests.builders import ROOT


class Box(Struct):
    items: np.ndarray
    calls: int = 0


@inlined
def item(box: Box, index: int) -> float:
    box.calls += 1
    return box.items[index] * EARTH_RADIUS_KM


def look(box: Box, index: int) -> float:
    return item(box, index)


def gamma(number: float) -> float:
    return math.gamma(number)


def first_use(function=look, items=(0.0, 1.0)):
    """Calls the function as a new process would. Returns the result, and whether it had to be compiled."""
    reports = []
    with off_the_clock(Run(on_progress=reports.append)):
        return entry(function)(Box(items=np.array(items)), 1), bool(reports)


def in_a_new_process(call):
    code = f"from tests.kernels.test_compiler import *; print({call}, 'numba' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    return done.stdout.strip() or done.stderr


@pytest.fixture(autouse=True)
def folder(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "matheur"


@pytest.fixture(params=["pipeline", "njit"])
def either_way(request, monkeypatch):
    if request.param == "njit":
        monkeypatch.setattr("numba.__version__", "0.999.0")
        monkeypatch.setitem(sys.modules, "matheur.kernels.native.pipeline", None)  # importing it now fails


def test_kernels_take_and_return_numbers_and_check_indices(either_way):
    @kernel
    def half(number: float) -> float:
        return number / 2

    @entry
    def store(box: Box, index: int, value: float) -> None:
        box.items[index].weight = half(value)

    @entry
    def survey(box: Box, bits: int, flag: bool) -> tuple[bool, int, float]:
        store(box, 0, 5)
        return not flag, trailing_zeros(bits), box.items[0].weight + box.items[1].weight

    box = Box(items=rows(2, place=int, weight=float))
    assert store(box, np.int32(1), 3) is None
    assert survey(box, 1 << 40, np.False_) == (True, 40, 4.0)
    for index in 2, -1:
        with pytest.raises(IndexError):
            store(box, index, 0)


def test_a_warm_cache_needs_no_numba():
    assert first_use() == (EARTH_RADIUS_KM, True)
    assert in_a_new_process("*first_use()") == f"{EARTH_RADIUS_KM} False False"


def test_cached_code_finds_the_helpers_of_numba():
    assert entry(gamma)(4) == 6
    assert in_a_new_process("entry(gamma)(4)") == "6.0 True"


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda good: good[: len(good) // 2], lambda good: good[:-1] + bytes([good[-1] ^ 1])],
    ids=["empty", "truncated", "flipped"],
)
def test_a_damaged_file_is_rebuilt(folder, damage):
    first_use()
    [file] = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [first_use(), first_use()] == [(EARTH_RADIUS_KM, True), (EARTH_RADIUS_KM, False)]


def test_a_full_disk_is_done_without(folder):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, usual[1]))
    try:
        found = first_use()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert found == (EARTH_RADIUS_KM, True) and not list(folder.iterdir())


def test_unwritable_folders_are_passed_over(monkeypatch, tmp_path, folder):
    folder.touch()  # a file in the way stops root too
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert [first_use(), first_use()] == [(EARTH_RADIUS_KM, True), (EARTH_RADIUS_KM, False)]
    [private] = tmp_path.glob("matheur-*")
    private.chmod(0o777)
    assert first_use() == (EARTH_RADIUS_KM, True)


def test_the_key_covers_constants_however_they_are_reached(monkeypatch):
    def through_a_module(box: Box, index: int) -> float:
        return arrays.EARTH_RADIUS_KM

    def through_a_kernel():
        @kernel
        def radius() -> float:
            return EARTH_RADIUS_KM

        def outer(box: Box, index: int) -> float:
            return radius()

        return outer

    for radius in 1.0, 2.0:
        monkeypatch.setattr(arrays, "EARTH_RADIUS_KM", radius)
        monkeypatch.setitem(globals(), "EARTH_RADIUS_KM", -radius)
        assert first_use(through_a_module) == (radius, True)
        assert first_use(through_a_kernel()) == (-radius, True)


def test_the_key_covers_layouts_settings_the_processor_and_versions(monkeypatch):
    first_use()
    assert first_use(items=(0, 1)) == (EARTH_RADIUS_KM, True)
    monkeypatch.setenv("NUMBA_OPT", "3")
    assert first_use()[1]
    monkeypatch.setattr(fingerprint, "processor", lambda: "another")
    assert first_use()[1]
    monkeypatch.setattr(fingerprint, "_tools", fingerprint._tools.__wrapped__)
    versions = {package: fingerprint.version(package) for package in ("numba", "llvmlite")}
    monkeypatch.setattr(fingerprint, "version", versions.get)
    for package in versions:
        versions[package] += ".1"
        assert first_use()[1]
    monkeypatch.setattr(sys, "version", f"{sys.version} again")
    assert [first_use()[1], first_use()[1]] == [True, False]


def test_threads_compile_once_and_the_clock_stands_still(monkeypatch):
    run, written, together = Run(), [], threading.Barrier(3)
    monkeypatch.setattr("matheur.kernels.native.cache.write", lambda *_: written.append(run.paused_at))
    shared = entry(look)

    def work(_):
        together.wait()
        return shared(Box(items=np.ones(1)), 0)

    with off_the_clock(run), ThreadPoolExecutor(3) as threads:
        assert list(threads.map(work, range(3))) == [EARTH_RADIUS_KM] * 3
        assert len(written) == 1 and written[0] is not None and run.paused_at is None


def test_ctrl_c_ends_compiling_between_two_functions(either_way):
    @kernel
    def inner() -> int:
        return 7

    @entry
    def outer() -> int:
        return inner()

    def press_at_the_inner_one(progress):
        reports.append(progress)
        run.interrupted = len(reports) == 3

    reports, run = [], Run(on_progress=press_at_the_inner_one)
    with pytest.raises(KeyboardInterrupt), off_the_clock(run):
        outer()
    assert run.paused_at is None and outer() == 7


def test_structs_and_calls_leave_no_garbage():
    call = entry(look)
    call(Box(items=np.ones(1)), 0)
    gc.disable()
    try:
        gc.collect(0)
        for size in range(1, 1000):
            box = Box(items=np.ones(size))
            call(box, 0)
        assert box.calls == 1 and box._layout is Box(items=np.ones(1))._layout
        items = weakref.ref(box.items)
        del box
        assert items() is None and gc.collect(0) < 500  # other threads may leave a little
    finally:
        gc.enable()


class Gate(Struct):
    is_open: Switch


def pass_through(gate: Gate) -> float:
    if gate.is_open:
        return gate.no_such_field
    return 1.0


def test_what_a_switch_turns_off_is_not_compiled(either_way):
    assert entry(pass_through)(Gate(is_open=False)) == 1
    with pytest.raises(KernelError, match="no_such_field"):
        entry(pass_through)(Gate(is_open=True))


def test_without_its_source_a_kernel_reads_the_switch_as_it_runs():
    exec("def read(gate: Gate) -> float:\n    return 2.0 if gate.is_open else 3.0", names := {"Gate": Gate})
    assert [entry(names["read"])(Gate(is_open=is_open)) for is_open in (True, False)] == [2, 3]
