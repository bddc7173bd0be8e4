"""Packages that import a name on first use, so that nobody waits for a library that they do not need."""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from types import ModuleType
from typing import Any


def export_lazily(package: str, modules: Mapping[str, Sequence[str]]) -> None:
    """`modules` lists the names that each module gives. One without names is itself an attribute."""
    homes = {name: module for module, names in modules.items() for name in names}

    class LazyPackage(ModuleType):
        def __getattr__(self, name: str) -> Any:
            if name in homes:
                return getattr(import_module(f"{package}.{homes[name]}"), name)
            if name in modules and not modules[name]:
                return import_module(f"{package}.{name}")
            raise AttributeError(f"module '{package}' has no attribute '{name}'")

        def __setattr__(self, name: str, value: Any) -> None:
            # Importing a module would otherwise hide the function of the same name.
            if not (name in homes and isinstance(value, ModuleType)):
                super().__setattr__(name, value)

        def __dir__(self) -> list[str]:
            return sorted({*homes, *super().__dir__()})

    sys.modules[package].__class__ = LazyPackage
