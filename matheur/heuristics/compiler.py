"""How kernels are compiled and cached.

`numba.njit` optimises and assembles each function together with all that it calls, so a deep tree of small functions
is compiled many times over. Here that happens once, for the function that Python calls.
"""

import hashlib
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import numba
from numba.core import codegen, compiler, event, typed_passes, types, untyped_passes
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target
from numba.core.typing import templates
from numba.extending import lower_builtin

from matheur.heuristics.structs import SCALARS
from matheur.run import Run

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counting. They use infinity, but never NaN.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"nnan", "nsz"}, "no_cfunc_wrapper": True}
_KERNEL_PACKAGES = "matheur.heuristics", "matheur.bounds.pricing"


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    return _register(function, inline=False)


def inlined(function: Function) -> Function:
    """A kernel so small or so hot that a call would cost more than its work."""
    return _register(function, inline=True)


def entry(function: Function) -> Function:
    """A kernel that Python calls. It releases the GIL, and is cached on disk with all that it calls."""
    dispatcher = numba.njit(nogil=True, pipeline_class=_PlainCompiler, **_OPTIONS)(function)
    if folder := _cache_folder(function.__module__):
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
    return dispatcher


@contextmanager
def off_the_clock(run: Run) -> Iterator[None]:
    """The run's clock stands still while numba compiles, which it never does when the cache serves."""
    caller, depth = threading.current_thread(), 0

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            nonlocal depth
            depth += 1
            run.pause()
            if threading.current_thread() is caller:
                run.report("compiling")
            if run.interrupted:
                raise KeyboardInterrupt

        def on_end(self, _: Any) -> None:
            nonlocal depth
            depth -= 1
            if not depth:
                run.resume()

    try:
        with event.install_listener("numba:compile", Listener()):
            yield
    finally:
        run.resume()


class _PlainCompiler(compiler.CompilerBase):
    """Only the passes that loops over numbers need."""

    def define_pipelines(self) -> list[Any]:
        passes = PassManager("plain")
        for step in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            typed_passes.AnnotateTypes,
            typed_passes.NativeLowering,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(step)
        passes.finalize()
        return [passes]


class _UnfinishedLibrary(codegen.JITCodeLibrary):
    """LLVM code that is optimised and assembled only as part of an entry."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _register(function: Function, inline: bool) -> Function:
    """Annotated numbers are taken at their word, or each constant and integer width would be compiled anew."""
    declared = [SCALARS.get(kind) for name, kind in function.__annotations__.items() if name != "return"]

    @cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        options = _OPTIONS | {"nopython": True, "no_cpython_wrapper": True, "forceinline": inline}
        flags = cpu_target.options.parse_as_flags(compiler.Flags(), options)
        flags.no_compile = True
        contexts = cpu_target.typing_context, cpu_target.target_context
        library = _UnfinishedLibrary(contexts[1].codegen(), function.__name__)
        with event.trigger_event("numba:compile"):
            return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, library, _PlainCompiler)

    class Typing(templates.AbstractTemplate):
        key = staticmethod(function)

        def generic(self, given: Any, keywords: Any) -> Any:
            return compiled(tuple(wanted or found for wanted, found in zip(declared, given, strict=True))).signature

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = compiled(signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, arguments)

    templates.infer_global(function, types.Function(Typing))
    return function


@cache
def _cache_folder(module: str) -> Path | None:
    """A folder named after all the sources, since numba notices only changes to the entry's own file."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in sorted(_sources(module, set())):
        digest.update(Path(sys.modules[source].__file__ or "").read_bytes())
    for base in _cache_bases():
        with suppress(OSError):
            folder = base / digest.hexdigest()[:16]
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _sources(module: str, found: set[str]) -> set[str]:
    """The module, and those of ours that it imports or imports from, and so on."""
    found.add(module)
    for value in vars(sys.modules[module]).values():
        home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
        if (
            isinstance(home, str)
            and home.startswith(_KERNEL_PACKAGES)
            and home not in found
            and not hasattr(sys.modules[home], "__path__")
        ):
            _sources(home, found)
    return found


def _cache_bases() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "matheur")
    with suppress(RuntimeError):  # there may be no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "matheur")
    with suppress(OSError, AttributeError):
        # A cache is code, so in a shared place it must belong to this user alone.
        private = Path(tempfile.gettempdir(), f"matheur-{os.getuid()}")
        private.mkdir(mode=0o700, exist_ok=True)
        if private.lstat().st_uid == os.getuid() and not private.lstat().st_mode & 0o077:
            yield private
