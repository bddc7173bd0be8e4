"""Lists that count the hours twice a day, in which 2:30 may be in the afternoon."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from matheur.sheets.columns.column import Column
from matheur.sheets.titles import INFERRED, MOMENTS
from matheur.sheets.words import times

_NIGHTFALL = 20
_EARLY = re.compile(r"[1-4]([:.]\d\d)?|5")  # with no 0 in front, and no am or pm
_HOUR = re.compile(r"(\d\d?)([:.]\d\d)*\s*([ap]\.?m\.?)?", re.IGNORECASE)


def may_be_afternoon(ends: list[Any]) -> bool:
    """Of a window, or of a lone time. 4:00-11:00 is a morning."""
    first, *last = [end for end in ends if end is not None] or [""]
    is_short = not last or re.fullmatch(r"[1-8]([:.]\d\d)?|9|1[01]", str(last[0])) is not None
    return is_short and isinstance(first, str) and _EARLY.fullmatch(first) is not None


def has_twelve_hours(columns: Iterable[Column]) -> bool:
    """By 3 pm or 9-5, or by hours of the day with none of the night. A strict list without noon reads as it stands."""
    timed = [column for column in columns if column.field in (*MOMENTS, "window", "windows", "closed")]
    spans = [span for column in timed for span in _spans_in(column)]
    found = [parts for span in spans for end in span if (parts := _HOUR.fullmatch(str(end)))]
    if any(parts[3] for parts in found) or any(map(times.is_nine_to_five, spans)):
        return True
    hours = {int(parts[1]) for parts in found}
    is_loose = any(column.is_clock or column.rank >= INFERRED for column in timed)
    is_padded_elsewhere = any(parts[1].startswith("0") for parts in found)
    return 10 <= max(hours, default=0) < _NIGHTFALL and (is_loose or is_padded_elsewhere or 12 in hours)


def _spans_in(column: Column) -> Iterator[list[Any]]:
    for cell in (cell for cell in column.values.distinct if isinstance(cell, str)):
        with suppress(ValueError):
            yield from [[cell]] if column.field in MOMENTS else times.spans(cell)
