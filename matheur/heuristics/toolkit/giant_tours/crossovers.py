"""Crossovers of two orders of the same items, which may be ids or numbers. Each returns one child."""

import numbers
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from matheur.heuristics.toolkit.giant_tours import broods
from matheur.inputs.arguments import listed, refusal
from matheur.inputs.errors import InputError

Seed = int | np.random.Generator | None


def ox(first: Any, second: Any, *, seed: Seed = None, cuts: tuple[int, int] | None = None) -> np.ndarray:
    """Ordered crossover: first[a:b] stays in place, and the rest follows from b on in the order of second.

    The parents `first` and `second` hold the same ids or numbers. Returns one child, as a numpy array.
    `cuts` is (a, b). Without it they are drawn with `seed`, a number or a numpy Generator.
    """
    items, ranks = _ranked(first, second)
    return _child(broods.ox, items, ranks, _cuts(len(items), seed, cuts))


def pmx(first: Any, second: Any, *, seed: Seed = None, cuts: tuple[int, int] | None = None) -> np.ndarray:
    """Partially mapped crossover: first[a:b] stays in place, and so does second where that repeats nothing.

    The parents `first` and `second` hold the same ids or numbers. Returns one child, as a numpy array.
    `cuts` is (a, b). Without it they are drawn with `seed`, a number or a numpy Generator.
    """
    items, ranks = _ranked(first, second)
    return _child(broods.pmx, items, ranks, _cuts(len(items), seed, cuts))


def obx(first: Any, second: Any, *, seed: Seed = None, positions: Any = None) -> np.ndarray:
    """Order-based crossover: the items at some positions of second take that order among themselves in first.

    The parents `first` and `second` hold the same ids or numbers. Returns one child, as a numpy array.
    Without `positions`, they are drawn with `seed`, a number or a numpy Generator.
    """
    items, ranks = _ranked(first, second)
    if positions is None:
        chosen = broods.draw_positions(_generator(seed), 1, len(items))[0]
    else:
        chosen = np.isin(np.arange(len(items)), _positions(len(items), positions))
    return _child(broods.obx, items, ranks, chosen)


def _child(crossover: Callable[..., np.ndarray], items: np.ndarray, ranks: np.ndarray, draw: Any) -> np.ndarray:
    """A brood of one, in which the first parent's positions stand for its items."""
    return items[crossover(np.arange(len(items))[None], ranks[None], np.array([draw]))[0]]


def _ranked(first: Any, second: Any) -> tuple[np.ndarray, np.ndarray]:
    """`first`, and for each item of `second` its position in `first`."""
    (first, one), (second, other) = _sorted("first", first), _sorted("second", second)
    if not np.array_equal(first[one], second[other]) or (first[one[1:]] == first[one[:-1]]).any():
        raise InputError("the parents first and second must hold the same items, each once")
    ranks = np.empty(len(first), int)
    ranks[other] = one
    return first, ranks


def _sorted(name: str, parent: Any) -> tuple[np.ndarray, np.ndarray]:
    """The items, and the order that sorts them."""
    with suppress(TypeError, ValueError):
        if (items := np.asarray(parent)).ndim == 1:
            return items, np.argsort(items)
    raise refusal(name, "a list of ids or of numbers", parent)


def _generator(seed: Seed) -> np.random.Generator:
    with suppress(TypeError, ValueError):
        if not isinstance(seed, bool):
            return np.random.default_rng(seed)
    raise refusal("seed", "a whole number of at least 0, or a numpy Generator", seed)


def _cuts(length: int, seed: Seed, cuts: tuple[int, int] | None) -> list[int]:
    if cuts is None:
        return broods.draw_cuts(_generator(seed), 1, length)[0].tolist()
    ends = listed("cuts", cuts, "two positions")
    whole = all(isinstance(end, numbers.Integral) and not isinstance(end, bool) for end in ends)
    if not (whole and len(ends) == 2 and 0 <= ends[0] <= ends[1] <= length):
        raise refusal("the cuts", f"two whole numbers, in order and from 0 to {length}", cuts)
    return ends


def _positions(length: int, positions: Any) -> np.ndarray:
    """Negative ones count from the end."""
    with suppress(TypeError, ValueError, OverflowError):
        wanted = np.asarray(positions, float)
        if np.asarray(positions).dtype != bool and np.isin(wanted, np.arange(-length, length)).all():
            return wanted.astype(int) % length
    raise refusal("positions", f"a list of whole numbers from 0 to {length - 1}", positions)
