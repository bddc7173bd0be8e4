"""What the cells of a column look like."""

import numbers
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from enum import Flag, auto
from typing import Any, NamedTuple

from matheur.sheets import cells
from matheur.sheets.sheet import Formatted, Unreadable
from matheur.sheets.units import split_unit
from matheur.sheets.words import coordinates, times, vocabulary
from matheur.sheets.words.wording import Wording, is_among, wording_of

_CLOCK = re.compile(r"\d:\d\d|\d\s*([ap]\.?m|uhr|uur|h)|\b0\d[0-5]\d\s*-", re.IGNORECASE)
_SAMPLE = 200  # distinct cells tell a column's shape


class Shape(Flag):
    EMPTY = auto()
    NUMBER = auto()
    CLOCK = auto()  # 08:30, with or without a date
    SPAN = auto()  # 08:00-12:00
    DATE = auto()
    TRUTH = auto()
    PAIR = auto()  # of coordinates
    TEXT = auto()

    MOMENT = NUMBER | CLOCK
    LABEL = NUMBER | TEXT
    ANY = LABEL | CLOCK | SPAN | DATE | TRUTH | PAIR


class Values(NamedTuple):
    cells: list[Any]  # those that are not blank
    distinct: list[Any]
    shape: Shape  # of most of them
    units: list[Wording]  # what stands beside their numbers, each once

    @staticmethod
    def of(column: Sequence[Any]) -> "Values":
        filled = [cell for cell in column if not cells.is_blank(cell)]
        distinct = list({repr(cell): cell for cell in filled}.values())
        shapes = Counter(
            shape_of(cell) for cell in distinct[:: 1 + len(distinct) // _SAMPLE] if not isinstance(cell, Unreadable)
        )
        shape = max(shapes, key=lambda found: (shapes[found], found is not Shape.TEXT), default=Shape.NUMBER)
        if shape is Shape.DATE and shapes[Shape.CLOCK]:  # a midnight looks like a bare date
            shape = Shape.CLOCK
        beside = dict.fromkeys(with_unit(cell)[1] for cell in filled) if shape in Shape.MOMENT else {}
        return Values(
            filled,
            distinct,
            shape if filled else Shape.EMPTY,
            list(dict.fromkeys(map(wording_of, filter(None, beside)))),
        )

    @property
    def numbers(self) -> list[float]:
        """Roughly: it is too early to know the table's decimal mark."""
        return [number for cell in self.cells if (number := number_in(cell)) is not None]

    @property
    def texts(self) -> list[str]:
        return [cells.shown(cell) for cell in self.cells]

    @property
    def are_distinct(self) -> bool:
        return len(set(self.texts)) == len(self.cells)

    @property
    def are_flags(self) -> bool:
        return self.shape is Shape.TRUTH or (self.shape is Shape.NUMBER and set(self.texts) <= {"0", "1"})

    @property
    def are_words(self) -> bool:
        return self.shape in Shape.TEXT | Shape.TRUTH and not any(re.search(r"\d", text) for text in self.texts)

    @property
    def have_clock(self) -> bool:
        """Whether any is surely a time of day, as 8-12 is not."""
        return self.shape is Shape.CLOCK or any(_CLOCK.search(text) for text in self.texts[:_SAMPLE])

    @property
    def have_fractions(self) -> bool:
        return any(number % 1 for number in self.numbers)

    @property
    def have_cents(self) -> bool:
        return any(re.search(r"[.,]\d\d$", text) for text in self.texts)


def with_unit(cell: Any) -> tuple[Any, str]:
    """The number in a cell, and the unit that is written or shown beside it."""
    if isinstance(cell, Formatted):
        return float(cell), cell.unit
    return split_unit(cell) if isinstance(cell, str) and not cells.is_plain_number(cell) else (cell, "")


def number_in(cell: Any) -> float | None:
    return _rough_number(with_unit(cell)[0])


def truth_in(cell: Any) -> bool | None:
    text = "" if isinstance(cell, Unreadable) else cells.text(cell)
    return True if is_among(text, vocabulary.YES) else False if is_among(text, vocabulary.NO) else None


def is_a_pickup(text: str) -> bool:
    """Of a cell that tells what is done at a stop."""
    said = wording_of(text)
    return is_among(text, "p c laden") or (said.has("pickup") and len(said.unknown) < 2 and not said.has("delivery"))


def shape_of(cell: Any) -> Shape:
    if isinstance(cell, list | tuple | set | dict):  # in a data frame
        return Shape.TEXT
    if _rough_number(cell) is not None or coordinates.degrees(cell) is not None:
        return Shape.NUMBER
    if truth_in(cell) is not None:
        return Shape.TRUTH
    if coordinates.pair(cell):
        return Shape.PAIR
    day, time = times.without_date(cell)
    if day and time is None:
        return Shape.DATE
    if _is_time(cell):
        return Shape.CLOCK
    with suppress(ValueError):
        if not re.fullmatch(r"(van|de|a|au|na) ?\d+", str(cell), re.IGNORECASE) and all(
            end is None or _is_time(end) or _is_hour(end) for ends in times.spans(cell) for end in ends
        ):
            return Shape.SPAN
    number, beside = with_unit(cell)
    return Shape.NUMBER if _rough_number(number) is not None and _is_unit(wording_of(beside)) else Shape.TEXT


def _is_unit(said: Wording) -> bool:
    return bool(said.unit or said.per or said.thing or said.has("quantity time")) and not (said.unknown or said.number)


def _is_time(cell: Any) -> bool:
    with suppress(ValueError):
        return times.moment(cell) is not None or times.duration(cell) is not None
    return False


def _is_hour(end: Any) -> bool:
    number = _rough_number(end)
    return number is not None and (number <= 24 or (number <= 2400 and number % 5 == 0) or number == 2359)


def _rough_number(cell: Any) -> float | None:
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, numbers.Real) and not isinstance(cell, bool) else None
    for mark in ".", ",":
        with suppress(ValueError):
            return cells.number(cell, mark, below_a_thousand=cell.endswith("°"))
    return None
