"""Plan delivery routes, and check them. The names in `__all__` are the public ones."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from matheur.version import __version__

if TYPE_CHECKING:
    from matheur.check import Verdict, check
    from matheur.errors import InputError
    from matheur.formats import read, read_solution, write
    from matheur.generator import generate
    from matheur.problem import Customer, Depot, Problem, VehicleType
    from matheur.solution import Progress, Result, Route, Stop
    from matheur.solve import solve

__all__ = [
    "Customer",
    "Depot",
    "InputError",
    "Problem",
    "Progress",
    "Result",
    "Route",
    "Stop",
    "VehicleType",
    "Verdict",
    "__version__",
    "check",
    "generate",
    "read",
    "read_solution",
    "solve",
    "write",
]

_MODULES = {
    "check": ("Verdict", "check"),
    "errors": ("InputError",),
    "formats": ("read", "read_solution", "write"),
    "generator": ("generate",),
    "problem": ("Customer", "Depot", "Problem", "VehicleType"),
    "solution": ("Progress", "Result", "Route", "Stop"),
    "solve": ("solve",),
}


class _LazyPackage(ModuleType):
    """Imports a name on first use, so that `matheur --help` need not load numpy."""

    def __getattr__(self, name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"matheur.{module}"), name)
        if name in ("models", "heuristics"):
            return import_module(f"matheur.{name}")
        raise AttributeError(f"module 'matheur' has no attribute '{name}'")

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the modules `solve` and `check` would otherwise hide the functions of those names.
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*__all__, *super().__dir__()})


sys.modules[__name__].__class__ = _LazyPackage
