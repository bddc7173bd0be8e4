"""Machine code on disk: a file per entry, which counts as absent unless its checksum is right."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from matheur.core.cache_folder import cache_folder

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
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return cache_folder(Path(chosen, "matheur")) if chosen else cache_folder()
