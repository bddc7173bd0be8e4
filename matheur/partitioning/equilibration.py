"""Scales for a Pyomo model, which is in the user's units so that constraints can be added in them."""

from typing import Any

import numpy as np

SAFE_SIZES = 1, 2**14  # here a solver's absolute tolerance of 1e-7 is neither coarse nor beyond a float's precision


def scales(matrix: Any, limits: np.ndarray, bounds: np.ndarray, whole: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The unit of each variable and of each row. A variable without a bound is as large as what it is held against."""
    known = whole | (bounds < np.inf)
    sizes = np.where(whole, 1, np.where(known, bounds, 0))
    for _ in range(2):  # some are held only against others without a bound
        against = _row_sizes(matrix, limits, sizes)[matrix.row] / np.abs(matrix.data)
        np.maximum.at(sizes, matrix.col, np.where(known[matrix.col], 0, against))
    return unit_for(sizes), unit_for(_row_sizes(matrix, limits, sizes))


def unit_for(sizes: Any) -> Any:
    """A power of two, which loses no digit; 1 for a size that is safe already."""
    sizes = np.where(sizes > 0, sizes, 1)
    return 2.0 ** np.round(np.log2(sizes / np.clip(sizes, *SAFE_SIZES)))


def _row_sizes(matrix: Any, limits: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    largest = np.abs(limits)
    np.maximum.at(largest, matrix.row, np.abs(matrix.data) * sizes[matrix.col])
    return largest
