"""A quicker way through numba's compiler. It leans on numba's internals, so only tested versions take it.

`numba.njit` optimises and assembles each function together with all that it calls, so a deep tree of small functions
is compiled many times over. Here that happens once, for the function that Python calls.
"""

from collections.abc import Callable
from typing import Any

from numba.core import codegen, compiler, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target


def compile_function(function: Callable[..., Any], arguments: Any, result: Any, options: dict[str, Any]) -> Any:
    """Only an entry has its `result` given, and only an entry is optimised."""
    flags = cpu_target.options.parse_as_flags(_Flags(), options | {"nopython": True})
    flags.no_compile = True
    contexts = cpu_target.typing_context, cpu_target.target_context
    library_class = _UnoptimisedLibrary if result is None else _UnassembledLibrary
    library = library_class(contexts[1].codegen(), function.__name__)
    compiled = compiler.compile_extra(*contexts, function, arguments, result, flags, {}, library, _LeanCompiler)
    library.finalize()
    return compiled


class _Flags(compiler.Flags):
    """numba compares flags at each `min` and `max`, and its own way of doing so is slow."""

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, compiler.Flags) and self._values == other._values


class _LeanCompiler(compiler.CompilerBase):
    """Only the passes that loops over numbers need."""

    def define_pipelines(self) -> list[Any]:
        passes = PassManager("lean")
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


class _UnassembledLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Without numba's first round, which only serves to prune reference counting."""
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _UnoptimisedLibrary(_UnassembledLibrary):
    def _optimize_final_module(self) -> None:
        pass
