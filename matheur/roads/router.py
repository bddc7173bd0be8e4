"""What is asked of OSRM, whether it runs as a server or in this process."""

from typing import NamedTuple, Protocol

import numpy as np

from matheur.inputs.errors import InputError

SNAP_RADIUS = 1_000  # metres from a place to its road; OSRM would silently take one on another continent


class Block(NamedTuple):
    """A part of the table. Infinity is no path."""

    seconds: np.ndarray
    metres: np.ndarray
    snap_distances: np.ndarray  # metres from each destination to its road


class Track(NamedTuple):
    """A drive through some waypoints, as rows of longitude and latitude."""

    line: np.ndarray
    kerbs: np.ndarray  # where it stops for each waypoint


class Refusal(InputError):
    """OSRM understood the request, and answered with one of its own codes."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(f"OSRM answered {code}{message and ': '}{message}")
        self.code = code


class SizeLimit:
    """How many places a request may hold. A server does not tell, so it is found by trial."""

    def __init__(self, first: int, least: int, most: int) -> None:
        self.size, self.least, self.most = first, least, most
        self._proven = 0

    def is_untried(self, size: int) -> bool:
        return size > self._proven > 0

    def note_success(self, size: int, *, was_quick: bool) -> None:
        self._proven = max(self._proven, size)
        if was_quick and size >= self.size:
            self.size = min(2 * size, self.most)

    def shrink_below(self, size: int) -> bool:
        """Returns whether there is a smaller size to try."""
        self.size = self.most = max(self.least, self._proven if self.is_untried(size) else size * 2 // 3)
        self._proven = min(self._proven, self.size)
        return size > self.least


class Router(Protocol):
    """Points are rows of longitude and latitude."""

    @property
    def name(self) -> str:
        """As the user gave it."""

    @property
    def identity(self) -> str:
        """What its answers are cached under."""

    may_change: bool  # whether another map can come to stand behind the same identity
    table_limit: SizeLimit  # on the sources, and on the destinations
    route_limit: SizeLimit

    def table(self, points: np.ndarray, sources: list[int], destinations: list[int], radius: int | None) -> Block: ...

    def route(self, points: np.ndarray) -> Track: ...
