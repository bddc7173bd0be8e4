"""Writing files so that a failure never leaves half of one."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matheur.inputs.errors import InputError


def replace_atomically(path: Path, content: str | bytes) -> None:
    with _scratch_beside(path) as (scratch, target):
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)


def require_writable(path: Path) -> None:
    """Fails as writing would, but leaves the file as it is."""
    with _scratch_beside(path) as (scratch, _):
        scratch.touch()


@contextmanager
def _scratch_beside(path: Path) -> Iterator[tuple[Path, Path]]:
    try:
        target = Path(os.path.realpath(path))  # write through a link, not over it
        if not target.parent.is_dir():
            raise InputError(f"cannot be written: there is no folder {path.parent}")
        if target.exists() and not target.is_file():
            raise InputError(f"cannot be written: it is a {'folder' if target.is_dir() else 'special file'}")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("cannot be written: it is read-only")
        scratch = target.with_name(f".{uuid.uuid4().hex}.tmp")
        try:
            yield scratch, target
        finally:
            scratch.unlink(missing_ok=True)
    except UnicodeError:
        raise InputError("cannot be written: the text holds half of a Unicode surrogate pair") from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}") from None
