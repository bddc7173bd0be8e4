"""Turns an OpenStreetMap file into OSRM's own files, once, in the cache folder."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata, util
from pathlib import Path

from matheur.core.cache_folder import cache_folder
from matheur.inputs.errors import InputError
from matheur.inputs.progress import task

GRAPH = "map.osrm"  # what the names of OSRM's files begin with
_CONTENTS = "contents.json"
_DAYS_KEPT = 60  # after its last use
_SIGNATURES = {
    ".osm.pbf": rb".{4}\n\tOSMHeader",
    ".osm.bz2": rb"BZh",
    ".osm.gz": rb"\x1f\x8b",
    ".osm": rb"(\xef\xbb\xbf)?\s*(<[?!].*)?<osm[\s>]",
}


def require_bindings() -> None:
    if util.find_spec("osrm"):
        return
    needs = "install matheur with its extra 'roads'"
    if sys.version_info < (3, 12):
        needs = f"this is Python {sys.version_info[0]}.{sys.version_info[1]}. Use a later one, and {needs} there"
    needs = f"a map file needs osrm-bindings, which runs on Python 3.12 or later; {needs}"
    raise InputError(f"{needs}. Or give an OSRM server, as --roads http://HOST:PORT")


def prepared(path: Path) -> Path:
    """The folder with the map's files. It comes into being whole, by a renaming, and is never changed."""
    suffix, key = _identify(path)
    try:
        (maps := cache_folder() / "maps").mkdir(exist_ok=True)
        if not _is_whole(folder := maps / key):
            with (
                task(f"Preparing {path.name}, which happens once") as advance,
                _alone(maps / f"{key}.lock") as is_alone,
            ):
                if not _is_whole(folder):  # another run may have done it meanwhile
                    _sweep(maps, key if is_alone else None)
                    for share in _prepare(path, suffix, folder):
                        advance(share)
        folder.joinpath(_CONTENTS).touch()
    except OSError as error:
        cause = ": ".join(filter(None, [error.filename and str(error.filename), error.strerror or str(error)]))
        raise InputError(f"cannot be prepared: {cause}; XDG_CACHE_HOME chooses another cache folder") from None
    return folder


def _identify(path: Path) -> tuple[str, str]:
    """The suffix that tells OSRM its format, and a name for this content as this version of OSRM prepares it."""
    with path.open("rb") as file:
        start = file.read(4_096)
        suffix = next((suffix for suffix, mark in _SIGNATURES.items() if re.match(mark, start, re.DOTALL)), None)
        if suffix is None:
            raise InputError("is no map; OpenStreetMap's .osm.pbf or .osm is needed")
        file.seek(0)
        return suffix, f"{hashlib.file_digest(file, 'sha256').hexdigest()[:32]}-{metadata.version('osrm-bindings')}"


def _sizes(folder: Path) -> dict[str, int]:
    return {file.name: file.stat().st_size for file in folder.glob(f"{GRAPH}*")}


def _is_whole(folder: Path) -> bool:
    """A cleaner of caches may have taken some of its files, and OSRM crashes on one that is cut short."""
    with suppress(OSError, ValueError):
        return bool(json.loads(folder.joinpath(_CONTENTS).read_bytes()) == _sizes(folder))
    return False


@contextmanager
def _alone(lock: Path) -> Iterator[bool]:
    """Waits for any other run that prepares this map. Where files cannot be locked, both do the work."""
    with lock.open("a") as file:
        is_locked = False
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
            is_locked = True
        yield is_locked


def _sweep(maps: Path, locked_key: str | None) -> None:
    """Removes the drafts that killed runs left of this map, and the maps that are long out of use."""
    for folder in filter(Path.is_dir, maps.iterdir()):
        with suppress(OSError):
            last_use = max(entry.stat().st_mtime for entry in (folder, *folder.glob(_CONTENTS)))
            is_abandoned = locked_key is not None and folder.name.startswith(f"{locked_key}.draft")
            if is_abandoned or time.time() - last_use > _DAYS_KEPT * 86_400:
                shutil.rmtree(folder)


def _prepare(path: Path, suffix: str, folder: Path) -> Iterator[float]:
    """Yields the share that is done."""
    import osrm

    package = Path(osrm.__file__).parent
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=f"{folder.name}.draft") as scratch:
        (draft := Path(scratch, "map")).mkdir()
        source = draft / f"map{suffix}"  # OSRM tells the format by the name
        try:
            source.symlink_to(path.resolve())
        except OSError:
            shutil.copyfile(path, source)
        profile = package / "share" / "profiles" / "car.lua"
        _run(package, "extract", draft, "--profile", str(profile), "--output", GRAPH, source.name)
        source.unlink()
        yield 0.5
        _run(package, "contract", draft, GRAPH)
        draft.joinpath(_CONTENTS).write_text(json.dumps(_sizes(draft)))
        if not _is_whole(folder):
            shutil.rmtree(folder, ignore_errors=True)
            draft.rename(folder)


def _run(package: Path, step: str, folder: Path, *arguments: str) -> None:
    """Not through `python -m osrm`, which leaves its program running when it is killed."""
    libraries = package.with_name("osrm_bindings.libs")  # Windows looks for them on the PATH
    environment = os.environ | {"PATH": os.pathsep.join([str(libraries), *os.get_exec_path()])}
    command = [str(package / "bin" / f"osrm-{step}"), "--verbosity", "ERROR", *arguments]
    ended = subprocess.run(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True)
    if ended.returncode:
        raise InputError(_failure(step, ended.returncode, (ended.stderr + ended.stdout).decode(errors="replace")))


def _failure(step: str, code: int, log: str) -> str:
    lines = re.sub(r"\x1b\[[\d;]*m|\[[^\]\n]*\] ?", "", log).strip().splitlines()  # without colours and time stamps
    if "no edges remaining" in log:
        return "is no road map: it has no street that a car may take"
    if code == -9 or "bad_alloc" in log:
        return f"cannot be prepared: osrm-{step} ran out of memory or was killed; try a smaller extract"
    cause = " ".join(line.strip() for line in lines[-2:])[:300] or f"exit code {code}"
    return f"is no map that OSRM can read, or is damaged; osrm-{step} said: {cause}"
