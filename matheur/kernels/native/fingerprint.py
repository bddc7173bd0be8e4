"""A digest of everything that decides an entry's machine code."""

import hashlib
import os
import sys
from collections.abc import Iterator
from enum import Enum
from functools import cache
from importlib.metadata import version
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from matheur.kernels import structs
from matheur.kernels.native.linking import processor
from matheur.kernels.native.registry import KERNELS, Kernel

_CONSTANTS = int, float, complex, str, bytes, Enum, np.generic, np.dtype


def fingerprint(kernel: Kernel, arguments: tuple[Any, ...]) -> str:
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_") and "CACHE" not in item[0])
    facts = _tools(), processor(), settings, arguments, kernel.result, list(_kernel_facts(kernel, {}))
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]


@cache
def _tools() -> list[str]:
    """Their versions, and the sources of our own."""
    sources = [Path(structs.__file__), *sorted(Path(__file__).parent.glob("*.py"))]
    digests = [hashlib.sha256(source.read_bytes()).hexdigest() for source in sources]
    return [sys.version, version("numba"), version("llvmlite"), *digests]


def _kernel_facts(kernel: Kernel, seen: dict[Kernel, int]) -> Iterator[Any]:
    """Its code, and the present value of each name that it uses, which numba takes for a constant."""
    if kernel in seen:
        yield seen[kernel]
        return
    seen[kernel] = len(seen)
    function = kernel.function
    names = _names(function.__code__)
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    yield kernel.inline, kernel.parameters, list(used)
    yield from _value_facts((function.__code__, *used.values(), *enclosed), names, seen)


def _value_facts(value: Any, names: list[str], seen: dict[Kernel, int]) -> Iterator[Any]:
    """`names` are the attributes that may be read from it."""
    if isinstance(value, FunctionType) and value in KERNELS:
        yield from _kernel_facts(KERNELS[value], seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names
        yield from _value_facts(value.co_consts, names, seen)
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", ())
        for member in value:
            yield from _value_facts(member, names, seen)
    elif isinstance(value, ModuleType | type):
        yield value.__name__, getattr(value, "_fields", ())
        for name in filter(vars(value).__contains__, names):
            yield from _value_facts(getattr(value, name), [other for other in names if other != name], seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, _CONSTANTS):
        yield value
    else:
        yield getattr(value, "__name__", type(value))  # such as math.sqrt, which numba knows by itself


def _names(code: CodeType) -> list[str]:
    inner = [name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)]
    return [*code.co_names, *inner]
