"""Scales for a Pyomo model, which is in the user's units so that constraints can be added in them."""

from typing import Any

import numpy as np

from matheur.partitioning.safe_sizes import unit_for


def scales(matrix: Any, limits: np.ndarray, bounds: np.ndarray, whole: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The unit of each variable and of each row. A variable without a bound is as large as what it is held against."""
    known = whole | (bounds < np.inf)
    sizes = np.where(whole, 1, np.where(known, bounds, 0))
    for _ in range(2):  # some are held only against others without a bound
        against = _row_sizes(matrix, limits, sizes)[matrix.row] / np.abs(matrix.data)
        np.maximum.at(sizes, matrix.col, np.where(known[matrix.col], 0, against))
    return unit_for(sizes), unit_for(_row_sizes(matrix, limits, sizes))


def _row_sizes(matrix: Any, limits: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    largest = np.abs(limits)
    np.maximum.at(largest, matrix.row, np.abs(matrix.data) * sizes[matrix.col])
    return largest
