"""Work that can be paused is a generator, which yields every few milliseconds and at last returns its result."""

from collections.abc import Generator
from typing import TypeVar

Returned = TypeVar("Returned")
Steps = Generator[None, None, Returned]
