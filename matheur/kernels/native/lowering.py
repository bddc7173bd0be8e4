"""Teaches numba what kernels may do with a `Struct` and its arrays, and how to count trailing zeros."""

import operator
from functools import cache
from typing import Any, get_args

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing import templates
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)
from numba.np.arrayobj import load_item, store_item

from matheur.kernels.native.registry import trailing_zeros
from matheur.kernels.structs import ArrayKind, Layout

_WORD = ir.IntType(64)


@cache
def numba_type(kind: Any) -> Any:
    """Of a field, an argument or a result."""
    if isinstance(kind, Layout):
        return _StructType(kind)
    if isinstance(kind, ArrayKind):
        return _ArrayType(numba.from_dtype(kind.dtype), kind.ndim)
    if members := get_args(kind):
        return types.Tuple([numba_type(member) for member in members])
    return {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}[kind]


class _StructType(types.Type):
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.fields = {field: (numba_type(kind), at) for field, kind, at in layout.fields}
        super().__init__(layout.name)

    @property
    def key(self) -> Any:
        return self.layout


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


@type_callable(trailing_zeros)
def _trailing_zeros_typing(context: Any) -> Any:
    return lambda bits: types.int64(types.int64)


@lower_builtin(trailing_zeros, types.int64)
def _trailing_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], cgutils.false_bit)
