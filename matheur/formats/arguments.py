"""What callers hand to the readers and writers."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matheur.inputs.arguments import FilePath, as_path
from matheur.inputs.errors import InputError, prefixed
from matheur.problem import Problem
from matheur.solution import Result


@contextmanager
def at_path(path: FilePath) -> Iterator[Path]:
    """Whatever goes wrong with the file becomes an InputError that names it."""
    file = as_path(path)
    with prefixed(os.fspath(path)):
        try:
            yield file
        except OSError as error:
            raise InputError(f"cannot be opened: {error.strerror}") from None


def require_content(content: object) -> None:
    if isinstance(content, Result):
        Result.model_validate(dict(content))  # its lists can be edited, and `model_copy` checks nothing
    elif not isinstance(content, Problem):
        raise InputError(f"a Problem or a Result is needed, not {type(content).__name__}")
