"""Where matheur keeps what it can make again."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path


def cache_folder(*preferred: Path) -> Path:
    """The first that can be written. Raises OSError if there is none."""
    for folder in chain(preferred, _usual_folders()):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    raise PermissionError("no folder for the cache can be written")


def _usual_folders() -> Iterator[Path]:
    with suppress(RuntimeError):  # there may be no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "matheur")
    with suppress(OSError, AttributeError):
        # A cache holds code, so in a shared place it must belong to this user alone.
        private = Path(tempfile.gettempdir(), f"matheur-{os.getuid()}")
        private.mkdir(mode=0o700, exist_ok=True)
        if private.lstat().st_uid == os.getuid() and not private.lstat().st_mode & 0o077:
            yield private
