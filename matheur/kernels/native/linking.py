"""Runs machine code without numba, which takes longer to import than a small problem takes to solve.

The code is a line that names the functions it needs from outside, and then an object file.
"""

import ctypes
import pickle
import struct
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any, get_args

from llvmlite import binding as llvm

from matheur.kernels.structs import SCALARS

SYMBOL = "matheur_entry"

_C_TYPES: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}
_RETURNED = 0, -2  # numba's statuses for a value and for None


class _Exception(ctypes.Structure):
    _fields_ = ("pickled", ctypes.c_void_p), ("size", ctypes.c_int32)


_ExceptionPointer = ctypes.POINTER(_Exception)


class LoadedEntry:
    """Calls by numba's convention: status = function(&result, &exception, arguments...). ctypes releases the GIL."""

    def __init__(self, code: bytes, arguments: Sequence[Any], result: Any) -> None:
        needed, _, object_file = code.partition(b"\n")
        self.engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target().create_target_machine())
        if not all(llvm.address_of_symbol(name) for name in needed.decode().split()):
            from matheur.kernels.native.translation import provide_helpers

            provide_helpers()
        self.engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
        self.engine.finalize_object()
        c_types = [_C_TYPES.get(kind, ctypes.c_void_p) for kind in arguments]
        prototype = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *c_types)
        self.function = prototype(self.engine.get_function_address(SYMBOL))
        members = [result] if result in SCALARS else get_args(result)
        self.result, self.format = result, struct.Struct("".join(_C_TYPES[kind]._type_ for kind in members))
        self.buffer_type = ctypes.c_int64 * max(1, len(members))

    def __call__(self, arguments: Sequence[Any]) -> Any:
        """Structs are given by their addresses."""
        buffer, exception = self.buffer_type(), _ExceptionPointer()
        if self.function(buffer, ctypes.byref(exception), *arguments) not in _RETURNED:
            kind, details, _ = pickle.loads(ctypes.string_at(exception[0].pickled, exception[0].size))
            raise kind(*details)
        values = self.format.unpack_from(buffer)
        return values[0] if self.result in SCALARS else values or None


def assemble(source: str, function: str, cpu: str, features: str) -> bytes:
    """The code for this function of an optimised LLVM module, with the settings of numba's own assembler."""
    module, target = llvm.parse_assembly(source), _target()
    module.get_function(function).name = SYMBOL
    symbols = *module.functions, *module.global_variables
    needed = [symbol.name for symbol in symbols if symbol.is_declaration and not symbol.name.startswith("llvm.")]
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    machine = target.create_target_machine(cpu, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True)
    return " ".join(needed).encode() + b"\n" + machine.emit_object(module)


@cache
def processor() -> tuple[str, str, str]:
    features = ""
    with suppress(RuntimeError):  # not every system tells them
        features = llvm.get_host_cpu_features().flatten()
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _target() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple())
