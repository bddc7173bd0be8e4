"""Machine code on disk: a file per entry, which counts as absent unless its checksum is right."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_CHECKSUM_SIZE = hashlib.sha256().digest_size


def read(name: str) -> bytes | None:
    with suppress(OSError):
        stored = (_folder() / name).read_bytes()
        checksum, code = stored[:_CHECKSUM_SIZE], stored[_CHECKSUM_SIZE:]
        if checksum == _checksum(name, code):
            return code
    return None


def write(name: str, code: bytes) -> None:
    """Other processes see the whole file or none. Where it cannot be written, they compile for themselves."""
    with suppress(OSError):
        draft = _folder() / f"{name}.{os.urandom(8).hex()}"
        try:
            draft.write_bytes(_checksum(name, code) + code)
            draft.replace(draft.with_name(name))
        finally:
            draft.unlink(missing_ok=True)


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()


def _folder() -> Path:
    for folder in _candidates():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    raise PermissionError("no folder for the cache can be written")


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "matheur")
    with suppress(RuntimeError):  # there may be no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "matheur")
    with suppress(OSError, AttributeError):
        # A cache is code, so in a shared place it must belong to this user alone.
        private = Path(tempfile.gettempdir(), f"matheur-{os.getuid()}")
        private.mkdir(mode=0o700, exist_ok=True)
        if private.lstat().st_uid == os.getuid() and not private.lstat().st_mode & 0o077:
            yield private
