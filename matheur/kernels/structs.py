"""Named fields that Python and kernels share.

A named tuple of arrays is copied word by word into every call, which is slow to run and slower to compile, and
numba's own StructRef counts references. A `Struct` is one pointer to a block of 8-byte words: a word per number,
and an address and a shape per array. In a kernel its arrays offer indexing and `len`, without negative indices.
"""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, NamedTuple, TypeAlias, dataclass_transform

import numpy as np

SCALARS = int, float, bool
Switch: TypeAlias = Annotated[bool, "fixed when a kernel is compiled; see native/switches.py"]


class ArrayKind(NamedTuple):
    dtype: np.dtype
    ndim: int


@dataclass(frozen=True, eq=False)
class Layout:
    """All that machine code knows of a struct: the name, the kind and the first word of each field."""

    name: str
    fields: tuple[tuple[str, "type | ArrayKind | Layout", int], ...]
    switches: tuple[tuple[str, bool], ...]  # with those of the structs inside it


_shared_layout = cache(Layout)  # equal layouts are one object, so that a call finds its machine code at once


@dataclass_transform(kw_only_default=True)
class Struct:
    """Declare fields as in a dataclass. Numbers can be assigned; arrays and nested structs change only in place."""

    def __init_subclass__(cls) -> None:
        cls._defaults = {name: vars(cls)[name] for name in cls.__annotations__ if name in vars(cls)}  # type: ignore
        for name in cls._defaults:  # type: ignore
            delattr(cls, name)

    def __init__(self, **values: Any) -> None:
        values = self._defaults | values
        words = np.zeros(3 * len(values), np.int64)
        fields, numbers, switches, at = [], {}, {}, 0
        for name, annotation in type(self).__annotations__.items():
            value = values[name]
            if annotation is Switch:
                annotation, switches[name] = bool, bool(value)
            if annotation in SCALARS:
                numbers[name] = words[at : at + 1].view(annotation)
                numbers[name][0] = value
                kind, content = annotation, [words[at]]
            elif isinstance(value, Struct):
                kind, content = value._layout, [value._address]
                switches |= value._layout.switches
            else:
                assert value.flags.c_contiguous and value.ndim <= 2, name
                kind, content = ArrayKind(value.dtype, value.ndim), [value.ctypes.data, *value.shape]
            if name not in numbers:
                vars(self)[name] = value
            words[at : at + len(content)] = content
            fields.append((name, kind, at))
            at += len(content)
        layout = _shared_layout(type(self).__name__, tuple(fields), tuple(switches.items()))
        vars(self).update(_words=words, _numbers=numbers, _address=words.ctypes.data, _layout=layout)

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("_numbers", ()):
            raise AttributeError(name)
        return self._numbers[name][0].item()

    def __setattr__(self, name: str, value: Any) -> None:
        self._numbers[name][0] = value


def rows(count: int, **fields: type) -> np.ndarray:
    """An array of zeroed records. Whole numbers take 32 bits, so that more records fit in the processor's cache."""
    layout = [(name, np.int32 if kind is int else kind) for name, kind in fields.items()]
    return np.zeros(count, np.dtype(layout, align=True))


def table(width: int, **fields: np.ndarray) -> np.ndarray:
    """Records from the first `width` columns of these arrays."""
    count = len(next(iter(fields.values())))
    records = rows(count * width, **dict.fromkeys(fields, float)).reshape(count, width)
    for name, values in fields.items():
        records[name] = values[:, :width]
    return records
