"""Units that keep a program's numbers within a solver's precision."""

from typing import Any

import numpy as np

SAFE_SIZES = 1, 2**14  # here a solver's absolute tolerance of 1e-7 is neither coarse nor beyond a float's precision


def unit_for(sizes: Any) -> Any:
    """A power of two, which loses no digit; 1 for a size that is safe already."""
    sizes = np.where(sizes > 0, sizes, 1)
    return 2.0 ** np.round(np.log2(sizes / np.clip(sizes, *SAFE_SIZES)))
