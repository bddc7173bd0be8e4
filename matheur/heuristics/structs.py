"""Named fields that Python and kernels share.

A named tuple of arrays is copied word by word into every call, which is slow to run and slower to compile, and
numba's own StructRef counts references. A `Struct` is one pointer to a block of 8-byte words: a word per number,
and an address and a shape per array. In a kernel its arrays offer indexing and `len`, without negative indices.
"""

import operator
from typing import Any, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing import templates
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.arrayobj import load_item, store_item

SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}

_WORD = ir.IntType(64)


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
        fields, numbers, at = [], {}, 0
        for name, annotation in type(self).__annotations__.items():
            value = values[name]
            if annotation in SCALARS:
                numbers[name] = words[at : at + 1].view(annotation)
                numbers[name][0] = value
                kind, content = SCALARS[annotation], [words[at]]
            elif isinstance(value, Struct):
                kind, content = value._numba_type_, [value._address]
            else:
                assert value.flags.c_contiguous and value.ndim <= 2, name
                kind, content = _ArrayType(numba.from_dtype(value.dtype), value.ndim), [value.ctypes.data, *value.shape]
            if name not in numbers:
                vars(self)[name] = value
            words[at : at + len(content)] = content
            fields.append((name, kind, at))
            at += len(content)
        own_type = _StructType(type(self).__name__, tuple(fields))
        vars(self).update(_words=words, _numbers=numbers, _address=words.ctypes.data, _numba_type_=own_type)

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


class _StructType(types.Type):
    def __init__(self, name: str, fields: tuple[tuple[str, Any, int], ...]) -> None:
        self.layout = fields
        self.fields = {field: (kind, at) for field, kind, at in fields}
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, self.layout


class _ArrayType(types.Type):
    """Points at the words of an array: its address, then its shape."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim, self.aligned = dtype, ndim, True
        super().__init__(f"Rows{ndim}[{dtype}]")


@register_model(_StructType)
@register_model(_ArrayType)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@unbox(_StructType)
def _unbox(kind: Any, struct: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.object_getattr_string(struct, "_address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return NativeValue(unboxer.builder.bitcast(pointer, _WORD.as_pointer()))


@templates.infer_getattr
class _FieldTyping(templates.AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: Any, name: str) -> Any:
        return struct.fields[name][0] if name in struct.fields else None


@templates.infer_global(operator.getitem)
@templates.infer_global(operator.setitem)
class _ItemTyping(templates.AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        array, _, *value = arguments
        if not isinstance(array, _ArrayType):
            return None
        index = types.int64 if array.ndim == 1 else types.UniTuple(types.int64, 2)
        return types.none(array, index, array.dtype) if value else array.dtype(array, index)


@templates.infer_global(len)
class _LengthTyping(templates.AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        return types.int64(*arguments) if isinstance(arguments[0], _ArrayType) else None


def _word(builder: Any, words: Any, at: int) -> Any:
    return builder.gep(words, [_WORD(at)], inbounds=True)


def _fixed(builder: Any, word: Any, kind: Any) -> Any:
    """Loads an address or a shape, and tells LLVM that no store can change it."""
    value = builder.load(builder.bitcast(word, kind.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(_StructType)
def _get_field(context: Any, builder: Any, struct: Any, words: Any, name: str) -> Any:
    kind, at = struct.fields[name]
    word = _word(builder, words, at)
    if isinstance(kind, _ArrayType):
        return word
    if isinstance(kind, _StructType):
        return _fixed(builder, word, _WORD.as_pointer())
    return context.unpack_value(builder, kind, builder.bitcast(word, context.get_data_type(kind).as_pointer()))


@lower_setattr_generic(_StructType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, at = signature.args[0].fields[name]
    word = builder.bitcast(_word(builder, arguments[0], at), context.get_data_type(kind).as_pointer())
    context.pack_value(builder, kind, context.cast(builder, arguments[1], signature.args[1], kind), word)


def _item(context: Any, builder: Any, array: Any, words: Any, index: Any) -> Any:
    indices = [index] if array.ndim == 1 else cgutils.unpack_tuple(builder, index)
    shape = [_fixed(builder, _word(builder, words, 1 + axis), _WORD) for axis in range(array.ndim)]
    if context.enable_boundscheck:
        for position, length in zip(indices, shape, strict=True):
            cgutils.do_boundscheck(context, builder, position, length)
    offset = index if array.ndim == 1 else builder.add(builder.mul(indices[0], shape[1]), indices[1])
    data = _fixed(builder, words, context.get_data_type(array.dtype).as_pointer())
    return builder.gep(data, [offset], inbounds=True)


@lower_builtin(operator.getitem, _ArrayType, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = signature.args[0]
    return load_item(context, builder, array, _item(context, builder, array, *arguments))


@lower_builtin(operator.setitem, _ArrayType, types.Any, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    array, (words, index, value) = signature.args[0], arguments
    item = _item(context, builder, array, words, index)
    if isinstance(array.dtype, types.Record):
        cgutils.raw_memcpy(builder, item, value, _WORD(array.dtype.size), 1)  # numba's own copy goes byte by byte
    else:
        store_item(context, builder, array, value, item)


@lower_builtin(len, _ArrayType)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _fixed(builder, _word(builder, arguments[0], 1), _WORD)
