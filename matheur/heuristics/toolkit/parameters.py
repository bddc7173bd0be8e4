"""What the parameters of all the papers' methods share: their types, and the switch `as_printed`."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from matheur.inputs.fields import Kind
from matheur.inputs.records import Record

EVERYONE = 10**9  # as a number of customers

Size = Annotated[int, Field(ge=1, le=EVERYONE)]
Members = Annotated[int, Field(ge=2, le=2_000)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0, le=1e15)]
Cost = Annotated[Positive, Kind.COST]
CostPerLength = Annotated[Positive, Kind.COST_PER_LENGTH]


class PaperParameters(Record):
    as_printed: bool = False  # without anything that we added, and with the paper's values as the defaults

    printed: ClassVar[Mapping[str, Any]] = {}  # those values, where ours differ
    additions: ClassVar[tuple[str, ...]] = ()  # parameters of what the paper's method does not have
    at_any_size: ClassVar[bool] = False  # the method needs no full matrix of distances

    @model_validator(mode="after")
    def _no_addition_as_printed(self) -> Self:
        if self.as_printed:
            self._refuse(self.additions, "is not part of the paper's method, so as_printed has no use for it")
        return self

    def _refuse(self, names: tuple[str, ...], why: str) -> None:
        for name in sorted(self.model_fields_set.intersection(names)):
            raise ValueError(f"'{name}' {why}")

    def with_printed_defaults(self) -> Self:
        """Under `as_printed`, what the user left open takes the paper's value."""
        open_ones = {name: value for name, value in self.printed.items() if name not in self.model_fields_set}
        return self.model_copy(update=open_ones) if self.as_printed else self
