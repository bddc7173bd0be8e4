"""Has numba translate an entry, and all that it calls, to machine code."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.core import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing import templates
from numba.extending import lower_builtin

from matheur.kernels.native import pauses
from matheur.kernels.native.fingerprint import fingerprint
from matheur.kernels.native.linking import assemble
from matheur.kernels.native.lowering import numba_type
from matheur.kernels.native.registry import KERNELS, Kernel

PIPELINE_VERSIONS = ("0.68.",)  # of numba; the extra `dev` holds CI to one of them

# Kernels allocate nothing, so they need no reference counting. They use infinity, but never NaN.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"nnan", "nsz"}}
_NO_WRAPPERS = {"no_cfunc_wrapper": True, "no_cpython_wrapper": True}

_present_fingerprint = cache(fingerprint)


def machine_code(entry: Kernel, arguments: tuple[Any, ...]) -> bytes:
    with global_compiler_lock:
        _present_fingerprint.cache_clear()
        for called in list(KERNELS):
            _declare(called)
        compiled = _compiled(entry, tuple(map(numba_type, arguments)), numba_type(entry.result))
        source = compiled.library.get_llvm_str()
        assert "numba.dynamic.globals" not in source, "addresses of this process cannot be cached"
        _, cpu, features = compiled.library.codegen.magic_tuple()
        return assemble(source, compiled.fndesc.mangled_name, cpu, features)


def provide_helpers() -> None:
    """For code that calls one of numba's own C functions, as `math.gamma` does."""
    with global_compiler_lock:
        cpu_target.target_context.refresh()


def _compiled(kernel: Kernel, arguments: tuple[Any, ...], result: Any = None) -> Any:
    """Entries share what they call, unless a constant has changed in between."""
    return _compiled_once(kernel, arguments, result, _present_fingerprint(kernel, ()))


@cache
def _compiled_once(kernel: Kernel, arguments: tuple[Any, ...], result: Any, _fingerprint: str) -> Any:
    pauses.checkpoint()
    options = _OPTIONS | _NO_WRAPPERS | {"forceinline": kernel.inline}
    if numba.__version__.startswith(PIPELINE_VERSIONS):
        from matheur.kernels.native.pipeline import compile_function

        return compile_function(kernel.function, arguments, result, options)
    signature = arguments if result is None else result(*arguments)
    return numba.njit([signature], **options)(kernel.function).overloads[arguments]


@cache
def _declare(called: Callable[..., Any]) -> None:
    """Annotated numbers are taken at their word, or each constant and integer width would be compiled anew."""
    kernel = KERNELS[called]

    class Typing(templates.AbstractTemplate):
        key = staticmethod(called)

        def generic(self, given: Any, keywords: Any) -> Any:
            pairs = zip(kernel.parameters, given, strict=True)
            return _compiled(kernel, tuple(numba_type(kind) if kind else found for kind, found in pairs)).signature

    @lower_builtin(called, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = _compiled(kernel, signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, arguments)

    templates.infer_global(called, types.Function(Typing))
