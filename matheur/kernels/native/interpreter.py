"""Runs an entry as plain Python, so that `print` and a debugger work in kernels.

Structs and their arrays are wrapped to behave as in machine code: records have attributes, whole numbers have 64 bits
and wrap around, and no index may be negative.
"""

from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from matheur.kernels.native.registry import Kernel
from matheur.kernels.structs import SCALARS, Struct

_WIDEST: dict[str, Any] = {"i": np.int64, "f": np.float64, "b": bool}


def interpret(entry: Kernel, arguments: Sequence[Any]) -> Any:
    pairs = zip(entry.parameters, arguments, strict=True)
    with np.errstate(all="ignore"):
        returned = entry.function(*(number(value) if number else _StructView(value) for number, value in pairs))
    if entry.result in SCALARS:
        return entry.result(returned)
    return tuple(kind(value) for kind, value in zip(get_args(entry.result), returned or (), strict=True)) or None


def _widened(number: Any) -> Any:
    return _WIDEST[number.dtype.kind](number)


class _StructView:
    def __init__(self, struct: Struct) -> None:
        vars(self)["_numbers"] = struct._numbers
        for name in type(struct).__annotations__.keys() - struct._numbers.keys():
            value = getattr(struct, name)
            vars(self)[name] = _StructView(value) if isinstance(value, Struct) else _ArrayView(value)

    def __getattr__(self, name: str) -> Any:
        if name not in self._numbers:
            raise AttributeError(name)
        return _widened(self._numbers[name][0])

    def __setattr__(self, name: str, value: Any) -> None:
        self._numbers[name][0] = value


class _ArrayView:
    def __init__(self, array: np.ndarray) -> None:
        self.array = array

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:
        item = self.array[_not_negative(index)]
        return _RecordView(item) if self.array.dtype.names else _widened(item)

    def __setitem__(self, index: Any, value: Any) -> None:
        self.array[_not_negative(index)] = value._record if isinstance(value, _RecordView) else value

    def __repr__(self) -> str:
        return repr(self.array)


def _not_negative(index: Any) -> Any:
    if (min(index) if isinstance(index, tuple) else index) < 0:
        raise IndexError(f"index {index} is negative")
    return index


class _RecordView:
    def __init__(self, record: np.void) -> None:
        vars(self)["_record"] = record

    def __getattr__(self, name: str) -> Any:
        if name not in self._record.dtype.fields:
            raise AttributeError(name)
        return _widened(self._record[name])

    def __setattr__(self, name: str, value: Any) -> None:
        self._record[name] = value

    def __repr__(self) -> str:
        return repr(dict(zip(self._record.dtype.names, self._record.item(), strict=True)))
