"""Routing on a map file in this process, with osrm-bindings."""

import atexit
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from matheur.inputs.errors import InputError
from matheur.roads.preparation import GRAPH, prepared
from matheur.roads.router import SNAP_RADIUS, Block, Refusal, SizeLimit, Track

_SIDE = 1_000  # smaller blocks repeat more searches, and larger ones lose more time on fresh memory


class MapFile:
    may_change = False

    def __init__(self, path: Path) -> None:
        self.name, self._folder = str(path), prepared(path)
        self.identity = self._folder.name
        self.table_limit, self.route_limit = SizeLimit(_SIDE, 1, _SIDE), SizeLimit(500, 2, 500)

    def table(self, points: np.ndarray, sources: list[int], destinations: list[int], radius: int | None) -> Block:
        import osrm

        options = {"sources": sources, "destinations": destinations, "annotations": ["duration", "distance"]}
        with _refusals():
            reply = _engine(self._folder).Table(osrm.TableParameters(**_places(points, radius), **options))
        snap_distances = np.array([destination["distance"] for destination in reply["destinations"]])
        return Block(_as_array(reply["durations"]), _as_array(reply["distances"]), snap_distances)

    def route(self, points: np.ndarray) -> Track:
        import osrm

        options = {"overview": "full", "geometries": "geojson", "continue_straight": False}
        with _refusals():
            reply = _engine(self._folder).Route(osrm.RouteParameters(**_places(points, SNAP_RADIUS), **options))
        line = [list(point) for point in reply["routes"][0]["geometry"]["coordinates"]]
        return Track(np.array(line), np.array([list(waypoint["location"]) for waypoint in reply["waypoints"]]))


@lru_cache(maxsize=1)
def _engine(folder: Path) -> Any:
    """Kept apart from MapFile, which is pickled along with its problem."""
    import osrm

    try:
        return osrm.OSRM(storage_config=str(folder / GRAPH), algorithm="CH", use_shared_memory=False)
    except RuntimeError as error:
        raise InputError(f"its prepared copy cannot be opened ({error}); remove {folder} and try again") from None


atexit.register(_engine.cache_clear)  # or the bindings print a page on a leak


def _places(points: np.ndarray, radius: int | None) -> dict[str, Any]:
    radiuses = [radius] * len(points) if radius else []
    return {"coordinates": list(map(tuple, points.tolist())), "radiuses": radiuses, "generate_hints": False}


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        code, _, message = str(error).partition(" - ")
        raise Refusal(code, message) from None


def _as_array(rows: Any) -> np.ndarray:
    """The bindings hand over one number at a time, and `struct` is the quickest to take them."""
    matrix = np.empty((len(rows), len(rows[0])), np.float32)
    pack_into = struct.Struct(f"{matrix.shape[1]}f").pack_into
    for number in range(len(matrix)):
        row, target = tuple(rows[number]), matrix[number].data
        try:
            pack_into(target, 0, *row)
        except struct.error:  # some have no path
            pack_into(target, 0, *[entry if type(entry) is float else np.inf for entry in row])
    return matrix
