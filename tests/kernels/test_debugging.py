"""What helps whoever writes a kernel: short errors, and running it as plain Python."""

import subprocess
import sys

import numpy as np
import pytest

import matheur
from matheur.kernels.compiler import entry, kernel
from matheur.kernels.native.registry import KernelError
from matheur.kernels.structs import Struct, rows
from tests.builders import solve


class Box(Struct):
    items: np.ndarray


@kernel
def allocates(box: Box) -> float:
    weight = box.items[0].weight
    return weight + np.zeros(3)[0]


@kernel
def misspells_a_record(box: Box) -> float:
    return box.items[0].wieght


@kernel
def misspells_a_struct(box: Box) -> float:
    return box.itmes[0].weight


@pytest.mark.parametrize(
    ("faulty", "words"),
    [(allocates, "np.zeros(3)"), (misspells_a_record, "no field 'wieght'"), (misspells_a_struct, "'itmes'")],
)
def test_a_fault_is_told_briefly_with_its_kernel(faulty, words):
    @entry
    def outer(box: Box) -> float:
        return faulty(box)

    with pytest.raises(KernelError, match=f"^the kernel {faulty.__name__} .*test_debugging.py, line") as raised:
        outer(Box(items=rows(1, weight=float)))
    assert words in str(raised.value) and len(str(raised.value).splitlines()) == 4 and len(raised.traceback) < 10


def test_as_plain_python_a_kernel_can_print_and_indices_are_checked(monkeypatch, capsys):
    @entry
    def show(box: Box, index: int) -> tuple[int, float]:
        box.items[index].size += 2
        print(box.items[index])
        return box.items[index].size, box.items[index].size / 0

    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    box = Box(items=rows(2, size=int))
    assert show(box, 1) == (2, np.inf) and capsys.readouterr().out == "{'size': 2}\n"
    with pytest.raises(IndexError):
        show(box, -1)


@pytest.mark.parametrize(
    ("kind", "method", "iterations"),
    [
        ("soft-windows", "hybrid", 30),
        ("stock", "hybrid", 30),
        ("windows", "exact", 600),
        ("multi-depot", "implicit-hgs", 1),
        ("soft-windows", "ivns", 1),
    ],
)
def test_as_plain_python_the_methods_give_the_same_result(kind, method, iterations, monkeypatch):
    compiled = solve(matheur.generate(kind, customers=5), iterations, method=method)
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    code = (
        f"import matheur; result = matheur.solve(matheur.generate({kind!r}, customers=5), method={method!r}, "
        f"iterations={iterations}, workers=1); print(result.lower_bound, result.routes)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout.strip() or done.stderr) == f"{compiled.lower_bound} {compiled.routes}"
