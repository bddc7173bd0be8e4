"""The functions that kernels may call."""

from collections.abc import Callable
from typing import Any, NamedTuple

from matheur.kernels.structs import SCALARS


class Kernel(NamedTuple):
    function: Callable[..., Any]
    inline: bool

    @property
    def parameters(self) -> list[type | None]:
        """The kind of number that each is declared as, or None where the argument decides."""
        annotations = self.function.__annotations__
        return [kind if kind in SCALARS else None for name, kind in annotations.items() if name != "return"]

    @property
    def result(self) -> Any:
        return self.function.__annotations__.get("return")


KERNELS: dict[Callable[..., Any], Kernel] = {}  # by the function that callers see


def trailing_zeros(bits: int) -> int:
    """The position of the lowest bit that is set. In a kernel it is one instruction."""
    return int(bits & -bits).bit_length() - 1


class KernelError(TypeError):
    """A kernel does something that cannot be compiled. It is a fault in our code, never in the input."""
