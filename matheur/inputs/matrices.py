"""Validates a matrix of distances or durations."""

from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from matheur.inputs.errors import InputError, refuse_beyond
from matheur.inputs.records import LARGEST_NUMBER, as_amount

MAX_MATRIX_PLACES = 10_000


def _as_matrix(rows: Any) -> np.ndarray:
    """A read-only square array in which a missing road is infinite."""
    if not isinstance(rows, list | tuple | np.ndarray) or getattr(rows, "ndim", 2) != 2:
        raise ValueError("must be a list of rows")
    refuse_beyond(len(rows), MAX_MATRIX_PLACES, "places with a matrix")
    rows = np.asarray(rows) if isinstance(rows, np.matrix) else rows
    matrix = np.empty((len(rows), len(rows)))
    for i, row in enumerate(rows):
        if not isinstance(row, list | tuple | np.ndarray) or getattr(row, "ndim", 1) == 0:
            raise InputError("must be a list of numbers", (i,))
        if len(row) != len(rows):
            raise InputError(f"has {len(row)} entries, but the matrix has {len(rows)} rows and must be square", (i,))
        matrix[i] = _as_row(row, i)
    matrix.flags.writeable = False
    return matrix


def _as_row(row: Any, i: int) -> Any:
    plain = row.dtype.kind in "iuf" if isinstance(row, np.ndarray) else set(map(type, row)) <= {int, float}
    if plain and (values := np.asarray(row)).min() >= 0 and (values[values > LARGEST_NUMBER] == np.inf).all():
        return values
    entries = []
    for j, entry in enumerate(row):
        try:
            entries.append(np.inf if entry is None or entry == np.inf else as_amount(entry))
        except ValueError as error:
            raise InputError(str(error), (i, j)) from None
    return entries


Matrix = Annotated[np.ndarray, PlainValidator(_as_matrix)]
