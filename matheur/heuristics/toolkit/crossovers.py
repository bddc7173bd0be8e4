"""Crossovers of two orders of the same items, which may be ids or numbers. Each returns one child."""

from typing import Any

import numpy as np

from matheur.errors import InputError

Seed = int | np.random.Generator | None


def ox(first: Any, second: Any, *, seed: Seed = None, cuts: tuple[int, int] | None = None) -> np.ndarray:
    """Ordered crossover: `first[a:b]` stays in place, and the rest follows from b on in the order of `second`."""
    items, ranks = _ranked(first, second)
    a, b = _cuts(len(items), seed, cuts)
    following = np.roll(ranks, -b)
    return items[np.roll(np.append(np.arange(a, b), following[(following < a) | (following >= b)]), a)]


def pmx(first: Any, second: Any, *, seed: Seed = None, cuts: tuple[int, int] | None = None) -> np.ndarray:
    """Partially mapped crossover: `first[a:b]` stays in place, and so does `second` where that repeats nothing."""
    items, ranks = _ranked(first, second)
    a, b = _cuts(len(items), seed, cuts)
    outside = np.r_[:a, b : len(items)]
    child = np.arange(len(items))
    child[outside] = ranks[outside]
    while len(outside := outside[(child[outside] >= a) & (child[outside] < b)]):
        child[outside] = ranks[child[outside]]
    return items[child]


def obx(first: Any, second: Any, *, seed: Seed = None, positions: Any = None) -> np.ndarray:
    """Order-based crossover: the items at some positions of `second` take that order among themselves in `first`."""
    items, ranks = _ranked(first, second)
    if positions is None:
        random = np.random.default_rng(seed)
        positions = np.flatnonzero(random.random(len(items)) < random.random() / 2)
    chosen, child = ranks[np.unique(np.asarray(positions, int))], np.arange(len(items))
    child[np.sort(chosen)] = chosen
    return items[child]


def _ranked(first: Any, second: Any) -> tuple[np.ndarray, np.ndarray]:
    """`first`, and for each item of `second` its position in `first`."""
    first, second = np.asarray(first), np.asarray(second)
    one, other = np.argsort(first), np.argsort(second)
    if not np.array_equal(first[one], second[other]) or (first[one[1:]] == first[one[:-1]]).any():
        raise InputError("the parents must hold the same items, each once")
    ranks = np.empty(len(first), int)
    ranks[other] = one
    return first, ranks


def _cuts(length: int, seed: Seed, cuts: tuple[int, int] | None) -> tuple[int, int]:
    a, b = sorted(np.random.default_rng(seed).integers(length + 1, size=2).tolist()) if cuts is None else cuts
    if not 0 <= a <= b <= length:
        raise InputError(f"the cuts must be in order and from 0 to {length}, not {cuts}")
    return a, b
