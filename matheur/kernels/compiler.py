"""Marks functions as kernels. Nothing is compiled or loaded until Python calls an entry."""

import os
import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from matheur.kernels.native import cache
from matheur.kernels.native.fingerprint import fingerprint
from matheur.kernels.native.interpreter import interpret
from matheur.kernels.native.linking import LoadedEntry
from matheur.kernels.native.pauses import compiling
from matheur.kernels.native.pauses import off_the_clock as off_the_clock
from matheur.kernels.native.registry import KERNELS, Kernel
from matheur.kernels.native.registry import trailing_zeros as trailing_zeros

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    KERNELS[function] = Kernel(function, inline=False)
    return function


def inlined(function: Function) -> Function:
    """A kernel so small or so hot that a call would cost more than its work."""
    KERNELS[function] = Kernel(function, inline=True)
    return function


def entry(function: Function) -> Function:
    """A kernel that Python calls. It releases the GIL, and is cached on disk with all that it calls.

    It takes structs and numbers by position, and returns what its annotation says: None, a number or a tuple of them.
    With NUMBA_DISABLE_JIT=1 it runs as plain Python.
    """
    own, lock = Kernel(function, inline=False), threading.Lock()
    parameters = own.parameters
    loaded: dict[tuple[Any, ...], LoadedEntry] = {}

    @wraps(function)
    def call(*arguments: Any) -> Any:
        pairs = list(zip(parameters, arguments, strict=True))
        kinds = tuple([number or value._layout for number, value in pairs])
        if kinds not in loaded:
            if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
                return interpret(own, arguments)
            with lock:
                if kinds not in loaded:
                    loaded[kinds] = LoadedEntry(_machine_code(own, kinds), kinds, own.result)
        return loaded[kinds]([value if number else value._address for number, value in pairs])

    KERNELS[call] = own
    return cast(Function, call)


def _machine_code(entry: Kernel, arguments: tuple[Any, ...]) -> bytes:
    name = f"{entry.function.__name__.strip('_')}-{fingerprint(entry, arguments)}"
    if code := cache.read(name):
        return code
    with compiling():
        from matheur.kernels.native.translation import machine_code

        code = machine_code(entry, arguments)
        cache.write(name, code)
    return code
