"""Random numbers in kernels, from any struct with a field `random_state`."""

from typing import Any

from matheur.kernels.compiler import inlined


@inlined
def uniform(owner: Any) -> float:
    """In [0, 1), from the high bits of Knuth's 64-bit congruential generator."""
    owner.random_state = owner.random_state * 6364136223846793005 + 1442695040888963407
    return ((owner.random_state >> 11) & (2**53 - 1)) * 2.0**-53


@inlined
def randrange(owner: Any, end: int) -> int:
    return int(uniform(owner) * end)
