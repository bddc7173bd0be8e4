"""Has numba translate an entry, and all that it calls, to machine code."""

import linecache
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.core import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError
from numba.core.registry import cpu_target
from numba.core.typing import templates
from numba.extending import lower_builtin

from matheur.kernels.native import pauses
from matheur.kernels.native.fingerprint import fingerprint
from matheur.kernels.native.linking import assemble
from matheur.kernels.native.lowering import numba_type
from matheur.kernels.native.registry import KERNELS, Kernel, KernelError
from matheur.kernels.native.switches import with_switches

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
        try:
            compiled = _compiled(entry, tuple(map(numba_type, arguments)), numba_type(entry.result))
        except KernelError as error:  # without numba's frames, of which each level of calls adds dozens
            raise error.with_traceback(None) from None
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
    try:
        return _compile(kernel, arguments, result)
    except (NumbaError, KeyError) as error:  # the second is how numba refuses a field that a record lacks
        raise KernelError(_explanation(kernel, error)) from None


def _compile(kernel: Kernel, arguments: tuple[Any, ...], result: Any) -> Any:
    options = _OPTIONS | _NO_WRAPPERS | {"forceinline": kernel.inline}
    switches = {switch for kind in arguments if hasattr(kind, "layout") for switch in kind.layout.switches}
    function = with_switches(kernel.function, tuple(sorted(switches)))
    if numba.__version__.startswith(PIPELINE_VERSIONS):
        from matheur.kernels.native.pipeline import compile_function

        return compile_function(function, arguments, result, options)
    signature = arguments if result is None else result(*arguments)
    return numba.njit([signature], **options)(function).overloads[arguments]


def _explanation(kernel: Kernel, error: Exception) -> str:
    code, location = kernel.function.__code__, getattr(error, "loc", None)
    line = location.line if location and location.filename == code.co_filename else code.co_firstlineno
    said = (text for text in str(error).splitlines() if text.strip() and not text.startswith("Failed in "))
    cause = f"a record has no field {error}" if isinstance(error, KeyError) else next(said, repr(error))
    return (
        f"the kernel {code.co_name} cannot be compiled ({code.co_filename}, line {line}):\n"
        f"    {linecache.getline(code.co_filename, line).strip()}\n{cause}\n"
        "A kernel uses only numbers, tuples, structs and other kernels. It cannot allocate, so make any array in "
        "Python, as a field of a struct."
    )


@cache
def _declare(called: Callable[..., Any]) -> None:
    """Annotated numbers are taken at their word, or each constant and integer width would be compiled anew."""
    kernel = KERNELS[called]

    class Typing(templates.AbstractTemplate):
        key = staticmethod(called)

        def generic(self, arguments: Any, keywords: Any) -> Any:
            pairs = zip(kernel.parameters, arguments, strict=True)
            return _compiled(kernel, tuple(numba_type(kind) if kind else found for kind, found in pairs)).signature

    @lower_builtin(called, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = _compiled(kernel, signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, arguments)

    templates.infer_global(called, types.Function(Typing))
