"""Guards for the arguments of public functions. Each raises an InputError that names the argument."""

import numbers
import os
from collections.abc import Collection
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from matheur.inputs.errors import InputError, suggestion
from matheur.inputs.records import as_amount

FilePath = str | os.PathLike[str]


def refusal(name: str, wanted: str, value: Any) -> InputError:
    return InputError(f"{name} must be {wanted}, not {value!r:.40}")


def require_instance(name: str, value: Any, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")


def require_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} '{value!s:.40}'; {suggestion(str(value), choices)}")


def require_names(**names: Any) -> None:
    """Each is printable text, or None."""
    for name, value in names.items():
        if value is not None and not (isinstance(value, str) and value.isprintable()):
            raise refusal(name, "a name", value)


def require_flags(**flags: Any) -> None:
    """Whatever has a truth value would work, but 'no' would then mean yes."""
    for name, value in flags.items():
        if value is not None and not (isinstance(value, numbers.Real | np.bool_) and value in (0, 1)):
            raise refusal(name, "True or False", value)


def require_callback(name: str, value: Any) -> None:
    if value is not None and not callable(value):
        raise refusal(name, "a function", value)


def require_finite(name: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value or value in (inf, -inf):
        raise refusal(name, "a finite number", value)


def amount_option(name: str, value: Any) -> float:
    try:
        return as_amount(value)
    except ValueError as error:
        raise InputError(f"{name} {error}") from None


def listed(name: str, values: Any, wanted: str) -> list[Any]:
    """The items of anything that has some, apart from text."""
    try:
        items = None if isinstance(values, str | bytes) else iter(values)
    except TypeError:
        items = None
    if items is None:
        raise refusal(name, f"a list of {wanted}", values)
    return list(items)


def as_path(path: FilePath, what: str = "the path") -> Path:
    try:
        if b"\0" not in os.fsencode(file := Path(path)):
            return file
    except TypeError:
        raise InputError(f"{what} must be text or a Path, not {type(path).__name__}") from None
    except UnicodeError:
        pass
    raise InputError(f"{what} {os.fspath(path)!r} holds a character that no file's name can have")


def whole_option(name: str, value: Any, least: int, most: int = 2**63 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        span = f"from {least} to {most:,}" if most < 2**63 - 1 else f"of at least {least} and below 2^63"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")
    return int(value)
