"""A full load may be driven a hundred thousand times. Its trips are one object, and work on it is done once."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Mapped = TypeVar("Mapped")


def map_once_each(function: Callable[[Item], Mapped], items: Sequence[Item]) -> list[Mapped]:
    mapped = {key: function(item) for key, item in {id(item): item for item in items}.items()}
    return [mapped[id(item)] for item in items]
