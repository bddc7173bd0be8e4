"""A struct's `Switch` is compiled in as a constant. What it turns off then takes no time to compile, nor to run."""

import ast
import linecache
from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType
from typing import Any

Switches = tuple[tuple[str, bool], ...]


def with_switches(function: Any, switches: Switches) -> Any:
    """Python itself drops the branches that a constant rules out.

    If the source is missing or has been edited, the function stays as it is, and reads its switches as it runs.
    """
    code = function.__code__
    if not any(name in code.co_names for name, _ in switches):
        return function
    source, key = "".join(linecache.getlines(code.co_filename)), (code.co_name, code.co_firstlineno)
    if _functions(source, code.co_filename, ()).get(key) != code:
        return function
    return FunctionType(
        _functions(source, code.co_filename, switches)[key], function.__globals__, closure=function.__closure__
    )


@cache
def _functions(source: str, path: str, switches: Switches) -> dict[tuple[str, int], CodeType]:
    try:
        module = _Fixing(dict(switches)).visit(ast.parse(source)) if switches else source
        return {(code.co_name, code.co_firstlineno): code for code in _within(compile(module, path, "exec"))}
    except SyntaxError:
        return {}


def _within(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from (constant, *_within(constant))


class _Fixing(ast.NodeTransformer):
    def __init__(self, switches: dict[str, bool]) -> None:
        self.switches = switches

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if node.attr in self.switches and isinstance(node.ctx, ast.Load):
            return ast.copy_location(ast.Constant(self.switches[node.attr]), node)
        return node
