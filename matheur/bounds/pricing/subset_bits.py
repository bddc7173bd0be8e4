"""Gives each subset row a bit in the labels. Rows whose memories have no place in common may share one."""

from collections.abc import Sequence

import numpy as np

from matheur.bounds.pricing.state import SUBSET_BITS, Pricing
from matheur.bounds.rows import SubsetRow

MOST_ROWS_PER_PLACE = SUBSET_BITS * 7 // 8  # so that each row still finds a bit that is free at all of its places


def set_subset_rows(pricing: Pricing, rows: Sequence[SubsetRow], penalties: np.ndarray) -> None:
    """A row that finds no bit is left out, which only lowers the reduced costs."""
    taken, places = [0] * SUBSET_BITS, len(pricing.members)
    members = np.zeros((SUBSET_BITS, places), bool)
    if pricing.members.any():
        pricing.memories[:] = 0
    for row, penalty in zip(rows, penalties, strict=True):
        memory = int.from_bytes(np.packbits(row.memory).tobytes())
        if (bit := next((bit for bit, others in enumerate(taken) if not others & memory), None)) is not None:
            taken[bit] |= memory
            members[bit] |= row.members
            inside = np.flatnonzero(row.memory)
            pricing.penalties[inside, bit] = penalty
            pricing.memories[inside[:, None] * places + inside, bit // 64] |= np.int64(1) << bit % 64
    pricing.members[:] = np.packbits(members.T.copy(), axis=1, bitorder="little").view("<i8")
