"""A vehicle's breaks in one cell, such as: 11:30-13:30 45 min; 15:00-16:00 15 min."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from matheur.problem import Break
from matheur.sheets import cells
from matheur.sheets.sheet import Unreadable

_MOMENT = r"\d[\d:.]*(?:[hu]\d\d)?(?:\s*(?:[ap]\.?m\.?|uhr|h))?"
_WINDOW = rf"(?P<earliest>{_MOMENT})\s*(?:[-\u2013\u2014]|to|and|bis|und|et|y|en|tot)\s*(?P<latest>{_MOMENT})"
_UNIT = r"m|mins?|minut[eo]s?|minuten|h|hrs?|hours?"
_LENGTH = rf"(?P<duration>\d+[:h]\d\d(?::\d\d)?|\d+(?:[.,]\d+)?)(?:\s*(?P<unit>{_UNIT})\.?)?"
_END = r"\)?[^\S\n]*(?:[;,|/&+\n]\s*|and\s+|\Z)"
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_WINDOW}(?:[^\S\n]|[,(=]|:\s)+(?:for\s+)?{_LENGTH}{_END}",
        rf"{_LENGTH}(?:[^\S\n]|\(|,\s)+(?:(?:between|from|in|within|zwischen|von|entre|tussen)\s+)?{_WINDOW}{_END}",
    )
]
_MOST_HOURS = 2  # a bare length up to this is more likely hours than minutes
_HALF_A_DAY = 720

Reader = Callable[[Any], Any]


def breaks_in(cell: Any, moment: Reader, duration: Reader, number: Reader) -> list[Any]:
    """The readers tell what a part means in this table. A list of objects is taken as in JSON."""
    if isinstance(cell, str) and cell.startswith("["):
        with suppress(ValueError, RecursionError):
            cell = json.loads(cell)
    if isinstance(cell, list | tuple) and not isinstance(cell, Unreadable):
        return [_with_clock_times(entry) if isinstance(entry, Mapping) else entry for entry in cell]
    text, position, found = cells.text(cell), 0, []
    while position < len(text):
        parts = next((match for form in _FORMS if (match := form.match(text, position))), None)
        if parts is None:
            raise ValueError(
                "must say when each break may begin and how long it takes, "
                f"like 11:30-13:30 45 min; 15:00-16:00 15 min, not '{text[position:]:.40}'"
            )
        found.append(_window(parts, moment) | {"duration": _length(parts, duration, number)})
        position = parts.end()
    return found


def breaks_text(breaks: Sequence[Break], clock: bool) -> str | None:
    windows = [(rest.earliest, rest.latest) for rest in breaks]
    if clock and not cells.fit_a_clock(windows):  # bare numbers would be questioned
        return json.dumps([dict(rest) for rest in breaks])
    moment = cells.exact_moment(clock)
    spans = (cells.spans_text([window], moment) for window in windows)
    lengths = (cells.exact_moment(False)(rest.duration) + " min" * clock for rest in breaks)
    return "; ".join(f"{span} {length}" for span, length in zip(spans, lengths, strict=True)) or None


def _with_clock_times(rest: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value if (minutes := cells.minutes(value)) is None else minutes for name, value in rest.items()}


def _window(parts: re.Match[str], moment: Reader) -> dict[str, float]:
    earliest, latest = moment(parts["earliest"]), moment(parts["latest"])
    shares_its_pm = "p" in parts["latest"].lower() and "m" not in parts["earliest"].lower()
    if shares_its_pm and latest - earliest >= _HALF_A_DAY:
        raise ValueError(f"'{parts['earliest']}' is ambiguous before '{parts['latest']}'; add am or pm")
    return {"earliest": earliest, "latest": latest}


def _length(parts: re.Match[str], duration: Reader, number: Reader) -> float:
    text, unit = parts["duration"], parts["unit"]
    if (minutes := cells.minutes(text)) is not None:
        return minutes
    if unit:
        return float(number(text) * (60 if unit.lower().startswith("h") else 1))
    if 0 < (length := duration(text)) <= _MOST_HOURS and cells.minutes(parts["latest"]) is not None:
        raise ValueError(f"a break of {text} is ambiguous; write {text} h or {text} min")
    return float(length)
