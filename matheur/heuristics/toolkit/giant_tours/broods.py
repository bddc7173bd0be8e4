"""Breeding in numpy batches, a whole brood at once. Parents and children have a row for each giant tour.

The tours hold small whole numbers, such as those of places. `crossovers.py` has the same for one child of any items.
"""

import numpy as np


def draw_cuts(random: np.random.Generator, count: int, length: int) -> np.ndarray:
    """A row (a, b) for each of `count` children."""
    return np.sort(random.integers(length + 1, size=(count, 2)), axis=1)


def draw_positions(random: np.random.Generator, count: int, length: int) -> np.ndarray:
    """By child and position: whether it is chosen. Each child has its own share of them, up to a half."""
    return random.random((count, length)) < random.random((count, 1)) / 2


def ox(first: np.ndarray, second: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    """first[a:b] stays in place, and the rest follows from b on in the order of second."""
    (a, b), length = cuts.T[:, :, None], first.shape[1]
    from_b = (np.arange(length) + b) % max(1, length)
    following = _at(_ranks(first, second), from_b)
    child, is_open = first.copy(), np.arange(length) < length - (b - a)
    rows = is_open.nonzero()[0]
    child[rows, from_b[is_open]] = first[rows, following[(following < a) | (following >= b)]]
    return child


def pmx(first: np.ndarray, second: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    """first[a:b] stays in place, and so does second where that repeats nothing."""
    ranks, positions = _ranks(first, second), np.arange(first.shape[1])
    kept = (cuts[:, :1] <= positions) & (positions < cuts[:, 1:])
    child = np.where(kept, positions, ranks)
    rows, columns = (~kept).nonzero()
    while (repeats := kept[rows, child[rows, columns]]).any():
        rows, columns = rows[repeats], columns[repeats]
        child[rows, columns] = ranks[rows, child[rows, columns]]
    return _at(first, child)


def obx(first: np.ndarray, second: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The items at the chosen positions of second take that order among themselves in first."""
    child, replaced = first.copy(), np.zeros_like(chosen)
    replaced[chosen.nonzero()[0], _ranks(first, second)[chosen]] = True
    child[replaced] = second[chosen]
    return child


def swapped(random: np.random.Generator, tour: np.ndarray) -> np.ndarray:
    """The usual mutation, of one tour: two customers change places."""
    positions, child = random.choice(len(tour), min(2, len(tour)), replace=False), tour.copy()
    child[positions] = tour[positions[::-1]]
    return child


def _ranks(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each item of `second`, its position in `first`."""
    positions = np.zeros((len(first), first.max(initial=0) + 1), int)
    positions[np.arange(len(first))[:, None], first] = np.arange(first.shape[1])
    return _at(positions, second)


def _at(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return rows[np.arange(len(rows))[:, None], columns]
