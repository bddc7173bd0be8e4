"""Lists that count the hours twice a day, in which 2:30 may be in the afternoon."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from matheur.sheets.columns.column import Column
from matheur.sheets.titles import INFERRED, MOMENTS
from matheur.sheets.words import times

_EARLY = re.compile(r"[1-4]([:.]\d\d)?|5")  # with no 0 in front, and no am or pm
_HOUR = re.compile(r"(\d\d?)([:.]\d\d)*\s*([ap]\.?m\.?)?", re.IGNORECASE)


def may_be_afternoon(ends: list[Any]) -> bool:
    """Of a window, or of a lone time. 5-9 and 4:00-12:00 are mornings."""
    first, *last = [end for end in ends if end is not None] or [""]
    is_short = not last or re.fullmatch(r"[1-8]([:.]\d\d)?", str(last[0])) is not None
    return is_short and isinstance(first, str) and _EARLY.fullmatch(first) is not None


def has_twelve_hours(columns: Iterable[Column]) -> bool:
    """By 3 pm or 9-5, or by hours that reach the late morning and never pass 12."""
    timed = [column for column in columns if column.field in (*MOMENTS, "window", "windows", "closed")]
    spans = [span for column in timed for span in _spans_in(column)]
    hours = [found for span in spans for end in span if (found := _HOUR.fullmatch(str(end)))]
    reaches_noon = any(found[1] == "12" for found in hours)
    if any(found[3] for found in hours) or any(map(times.is_nine_to_five, spans)):
        return True
    are_bare = any(column.is_clock for column in timed)
    counts_to_24 = any(found[1].startswith("0") or (int(found[1]) > 12 and not are_bare) for found in hours)
    is_informal = are_bare or reaches_noon or any(column.rank >= INFERRED for column in timed)
    return is_informal and not counts_to_24 and any(int(found[1]) > 9 for found in hours)


def _spans_in(column: Column) -> Iterator[list[Any]]:
    for cell in (cell for cell in column.values.distinct if isinstance(cell, str)):
        with suppress(ValueError):
            yield from [[cell]] if column.field in MOMENTS else times.spans(cell)
