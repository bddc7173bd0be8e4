"""OSRM's answers for a set of points, and the cache that keeps them between runs."""

import hashlib
import os
import time
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from matheur.core.cache_folder import cache_folder
from matheur.roads.router import Block

_FORMAT = 1
_MOST_FILES = 20  # of one map or server
_MOST_BYTES = 2_000_000_000  # of them together
_DAYS_KEPT = 60


class Answers(NamedTuple):
    """NaN is not asked yet, and infinity is no path."""

    points: np.ndarray
    seconds: np.ndarray
    metres: np.ndarray
    snap_distances: np.ndarray

    @classmethod
    def blank(cls, points: np.ndarray) -> Self:
        seconds, metres = np.full((2, len(points), len(points)), np.nan, np.float32)
        return cls(points, seconds, metres, np.full(len(points), np.nan))

    def enter(self, rows: np.ndarray, columns: np.ndarray, block: Block) -> None:
        cells = _cells(rows, columns)
        self.snap_distances[columns], self.metres[cells] = block.snap_distances, block.metres
        self.seconds[cells] = block.seconds  # last, since it marks the cells as answered

    def complete_from(self, other: "Answers") -> None:
        mine, theirs = shared(self.points, other.points)
        cells, their_cells = _cells(mine, mine), _cells(theirs, theirs)
        is_open = np.isnan(self.seconds[cells])
        seconds = np.where(is_open, other.seconds[their_cells], self.seconds[cells])
        metres = np.where(is_open, other.metres[their_cells], self.metres[cells])
        self.enter(mine, mine, Block(seconds, metres, np.fmin(self.snap_distances[mine], other.snap_distances[theirs])))


def shared(points: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of the points that both have, in each."""
    _, mine, theirs = np.intersect1d(points @ [1, 1j], others @ [1, 1j], assume_unique=True, return_indices=True)
    return np.sort(mine), theirs[mine.argsort()]


def _cells(rows: np.ndarray, columns: np.ndarray) -> tuple[slice, slice] | tuple[np.ndarray, ...]:
    """As slices where possible, which are many times quicker."""
    if len(rows) and len(columns) and (np.diff(rows) == 1).all() and (np.diff(columns) == 1).all():
        return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
    return np.ix_(rows, columns)


class AnswerCache:
    """A file for each recent problem. One that cannot be read counts as absent, and one that cannot be written too."""

    def __init__(self, identity: str) -> None:
        self._prefix = hashlib.sha256(f"{_FORMAT} {identity}".encode()).hexdigest()[:32]
        self._absorbed: list[Path] = []  # the files that hold nothing beyond the answers at hand

    def recall(self, answers: Answers) -> float:
        """Fills in what is known. Returns how many seconds ago the oldest part of that was confirmed."""
        age = 0.0
        for file in self._files():
            with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), file.open("rb") as stream:
                stored = np.lib.npyio.NpzFile(stream)
                if common := len(shared(answers.points, stored["points"])[0]):
                    answers.complete_from(Answers(*(stored[name] for name in Answers._fields)))
                    age = max(age, time.time() - file.stat().st_mtime)
                    self._absorbed += [file] * (common == len(stored["points"]))
            if not np.isnan(answers.seconds).any():
                break
        return age

    def keep(self, answers: Answers) -> None:
        with suppress(OSError):
            (folder := cache_folder() / "roads").mkdir(mode=0o700, exist_ok=True)  # they tell where customers are
            draft = folder / f"{self._prefix}.{os.urandom(8).hex()}.draft"
            try:
                with draft.open("wb") as stream:
                    np.savez(stream, **answers._asdict())
                draft.replace(draft.with_suffix(".npz"))
            finally:
                draft.unlink(missing_ok=True)
            self._sweep(folder)

    def forget(self) -> None:
        _remove(self._files())

    def _files(self) -> list[Path]:
        """The newest first."""
        with suppress(OSError):
            return sorted(cache_folder().glob(f"roads/{self._prefix}.*.npz"), key=_last_change, reverse=True)
        return []

    def _sweep(self, folder: Path) -> None:
        _remove(self._absorbed)
        _remove([file for file in folder.iterdir() if time.time() - _last_change(file) > _DAYS_KEPT * 86_400])
        files = self._files()
        fitting = int(np.searchsorted(np.cumsum([file.stat().st_size for file in files]), _MOST_BYTES))
        _remove(files[max(1, min(fitting, _MOST_FILES)) :])


def _last_change(file: Path) -> float:
    """Another run may have just removed it."""
    with suppress(OSError):
        return file.stat().st_mtime
    return 0


def _remove(files: list[Path]) -> None:
    for file in files:
        with suppress(OSError):
            file.unlink()
