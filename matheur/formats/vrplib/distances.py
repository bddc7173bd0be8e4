"""TSPLIB's distances. Those that no `rounding` of a problem expresses become a matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np

from matheur.formats.text import Line
from matheur.formats.vrplib.file import File
from matheur.problem import Rounding

KEYS = {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "SCALE"}
SECTIONS = {"EDGE_WEIGHT_SECTION"}

# The triangle that each layout lists, row by row, and its offset from the diagonal.
_TRIANGLES: dict[str, Any] = {
    **dict.fromkeys(["LOWER_ROW", "UPPER_COL"], (np.tril, -1)),
    **dict.fromkeys(["UPPER_ROW", "LOWER_COL"], (np.triu, 1)),
    **dict.fromkeys(["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], (np.tril, 0)),
    **dict.fromkeys(["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], (np.triu, 0)),
}
# TSPLIB's own constants, on which its optima depend.
_PI, _EARTH_RADIUS_KM = 3.141592, 6378.388

# From one point to all points, which have a row per axis.
_Norm = Callable[[np.ndarray, np.ndarray], np.ndarray]
_Rounder = Callable[[np.ndarray], np.ndarray]


def geo_degrees(coordinates: np.ndarray) -> np.ndarray:
    """GEO writes degrees and minutes as DDD.MM."""
    degrees = np.trunc(coordinates)
    return degrees + 5 * (coordinates - degrees) / 3


def _euclidean(origin: np.ndarray, targets: np.ndarray) -> np.ndarray:
    return np.sqrt(np.square(targets - origin).sum(axis=0))


def _pseudo_euclidean(origin: np.ndarray, targets: np.ndarray) -> np.ndarray:
    return np.sqrt(np.square(targets - origin).sum(axis=0) / 10)


def _manhattan(origin: np.ndarray, targets: np.ndarray) -> np.ndarray:
    return np.abs(targets - origin).sum(axis=0)


def _maximum(origin: np.ndarray, targets: np.ndarray) -> np.ndarray:
    return np.abs(targets - origin).max(axis=0)


def _geographical(origin: np.ndarray, targets: np.ndarray) -> np.ndarray:
    (lat, lon), (lats, lons) = (_PI * geo_degrees(points[:2]) / 180 for points in (origin, targets))
    across = np.cos(lon - lons)
    cosine = ((1 + across) * np.cos(lat - lats) - (1 - across) * np.cos(lat + lats)) / 2
    return _EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1))


_ROUNDERS: dict[Rounding, _Rounder] = {
    "none": lambda lengths: lengths,
    "nearest": lambda lengths: np.floor(lengths + 0.5),
    "truncate1": lambda lengths: np.floor(10 * lengths + 1e-9) / 10,
}
_METRICS: dict[str, tuple[_Norm, _Rounder]] = {
    **dict.fromkeys(["EUC_2D", "EUC_3D"], (_euclidean, _ROUNDERS["nearest"])),
    **dict.fromkeys(["EXACT_2D", "EXACT_3D"], (_euclidean, _ROUNDERS["none"])),
    **dict.fromkeys(["CEIL_2D", "CEIL_3D"], (_euclidean, np.ceil)),
    **dict.fromkeys(["FLOOR_2D", "FLOOR_3D"], (_euclidean, np.floor)),
    **dict.fromkeys(["MAN_2D", "MAN_3D"], (_manhattan, _ROUNDERS["nearest"])),
    **dict.fromkeys(["MAX_2D", "MAX_3D"], (_maximum, _ROUNDERS["nearest"])),
    "ATT": (_pseudo_euclidean, np.ceil),
    "GEO": (_geographical, lambda lengths: np.floor(lengths + 1)),
}


def metric_of(file: File) -> str:
    metric = file.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT", *_METRICS], "EUC_2D")
    if metric != "EXPLICIT" and "EDGE_WEIGHT_SECTION" in file:
        raise file.section("EDGE_WEIGHT_SECTION")[0].error("EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT")
    # With exact distances, SCALE is only the precision of a solver that works in whole numbers.
    if "SCALE" in file and file.number("SCALE") != 1 and not metric.startswith("EXACT"):
        raise file.keys["SCALE"].error(f"SCALE would change the distances of {metric}, which matheur does not model")
    return metric


def needs_matrix(metric: str, rounding: Rounding | None) -> bool:
    differs_only_in_rounding = metric in ("CEIL_2D", "FLOOR_2D")
    return metric not in ("EUC_2D", "EXACT_2D") and not (differs_only_in_rounding and rounding)


def computed_matrix(metric: str, points: np.ndarray, rounding: Rounding | None) -> np.ndarray:
    norm, own_rounder = _METRICS[metric]
    rounded = _ROUNDERS[rounding] if rounding else own_rounder
    matrix, axes = np.empty((len(points), len(points))), points.T.copy()
    for i in range(len(points)):  # by rows, to need no more memory than the matrix itself
        matrix[i, i:] = matrix[i:, i] = rounded(norm(axes[:, [i]], axes[:, i:]))
    np.fill_diagonal(matrix, 0)
    return matrix


def listed_matrix(file: File, order: list[int]) -> np.ndarray:
    """With its rows and columns in the given order."""
    layout, size = file.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES], "FULL_MATRIX"), len(order)
    heading, rows = file.section("EDGE_WEIGHT_SECTION")
    weights = np.concatenate([[], *map(_weights, rows)])
    listed = np.ones((size, size), dtype=bool)
    if layout in _TRIANGLES:
        triangle, offset = _TRIANGLES[layout]
        listed = triangle(listed, offset)
    if len(weights) != listed.sum():
        sizes = f"{len(weights)} entries, but a {layout} of DIMENSION {size} has {listed.sum()}"
        raise (rows or [heading])[-1].error(f"EDGE_WEIGHT_SECTION has {sizes}")
    matrix = np.zeros((size, size))
    matrix[listed] = weights
    return np.where(listed, matrix, matrix.T)[np.ix_(order, order)]


def _weights(line: Line) -> np.ndarray:
    try:
        weights = np.array(line.text.split(), dtype=float)
    except ValueError:
        weights = np.array([np.nan])
    if not np.isfinite(weights).all():
        weights = np.array(line.values(more=True))  # the slow way names the entry at fault
    if weights.min(initial=0) < 0:
        raise line.error(f"a distance must not be negative, but is {weights.min():g}")
    return weights
