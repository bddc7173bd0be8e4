"""A column of a list, and what has been decided about it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from matheur.sheets.titles import INFERRED, Title
from matheur.sheets.units import Unit
from matheur.sheets.words.values import Shape, Values
from matheur.sheets.words.wording import Wording

_T = TypeVar("_T")


class Answer(NamedTuple):
    field: str  # as it is written after the = of --column
    when: str
    column: "Column | None" = None  # if it is about another one
    several: tuple[tuple["Column", str], ...] = ()  # in place of these, if it takes several flags


class Doubt(NamedTuple):
    cause: str
    answers: tuple[Answer, ...]
    is_grave: bool  # whether a plan without an answer is surely wrong, and not only perhaps


@dataclass(eq=False)
class Column:
    table: str
    index: int
    title: str
    wording: Wording
    values: Values
    field: str = ""  # empty if it is only copied to the output
    name: str = ""  # of its product, measure or skill, or the number of its window
    rank: int = INFERRED  # of its title among those for the field; the field's own name has 0
    is_settled: bool = False  # by the user's answer, or by the release that wrote the table
    doubt: Doubt | None = None
    into: Unit | None = None  # what its loads are converted to
    pieces: "Column | None" = None  # what it is multiplied by, if it is a weight or a volume per piece
    tare: "Column | None" = None  # what is taken off it, if it is a vehicle's gross weight
    decimal_mark: str = ""  # where its own numbers tell more than the table's
    counts_for: str = ""  # each piece or the whole order, by the user's answer
    has_mixed_units: bool = False  # in a column beside it, such as pallets and pieces
    is_clock: bool = False  # whether 8, 8.30 and 830 are times of day

    @property
    def is_filled(self) -> bool:
        return self.values.shape is not Shape.EMPTY

    @property
    def is_open(self) -> bool:
        """Whether it holds something, and nothing is decided about it."""
        return self.is_filled and not (self.field or self.is_settled or self.doubt)

    @property
    def is_named(self) -> bool:
        """Whether it has the very name of its field, or was given that field."""
        return bool(self.field) and (self.is_settled or self.rank == 0)

    @property
    def full_field(self) -> str:
        """Such as sizes_kg."""
        return f"{self.field}_{self.name}" if self.name else self.field

    @property
    def units(self) -> list[Unit]:
        """That of its title, and those in its cells."""
        return list(dict.fromkeys(said.unit for said in (self.wording, *self.values.units) if said.unit))

    @property
    def said(self) -> Wording:
        """Its title, with what the units in its cells add."""
        said = self.wording
        for beside in self.values.units if self.values.shape is Shape.NUMBER else ():
            said = said._replace(ideas=said.ideas | beside.ideas - {"time"}, thing=beside.thing or said.thing)
        return said

    def take(self, title: Title | None) -> None:
        self.field, self.name, self.rank = (
            (title.field, title.product or "", title.rank) if title else ("", "", INFERRED)
        )

    def carry(self) -> None:
        self.field, self.name, self.is_settled = "", "", True

    def ask(self, cause: str, *answers: Answer, is_grave: bool = False) -> None:
        """Until there is an answer, it is only copied."""
        self.field, self.name, self.doubt = "", "", Doubt(cause, answers, is_grave)

    def query(self, cause: str, *answers: Answer, is_grave: bool = False) -> None:
        """It keeps its field, but how to read it is in doubt."""
        self.doubt = Doubt(cause, answers, is_grave)


def preferred(choices: Sequence[_T], *wishes: Callable[[_T], object]) -> list[_T]:
    """Those that meet each wish in turn. A wish that none meets is dropped."""
    for wish in wishes:
        choices = [choice for choice in choices if wish(choice)] or choices
    return list(choices)
