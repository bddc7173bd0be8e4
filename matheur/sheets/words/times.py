"""Times of day, dates, windows and durations as people write them. Each function raises ValueError with the cause."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from matheur.sheets import cells
from matheur.sheets.words import vocabulary
from matheur.sheets.words.wording import is_among, plain, words_in

DAY, NOON = 1440, 720
_MONTHS = [words_in(names) for names in vocabulary.MONTHS]
_WEEKDAY = r"(?:[^\W\d]{2,10}\.?,?\s+)?"
_DATE = re.compile(
    r"(?<!\d)(?:(?P<iso>\d{4}[-/.]\d\d?[-/.]\d\d?)|(?P<short>\d\d?(?P<mark>[-/.])\d\d?(?P=mark)(?:20)?[2-9]\d)"
    r"|(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?[ -](?:de )?(?P<month>[^\W\d]{3,10})\.?,?[ -](?:de )?(?P<year>(?:20)?\d\d)"
    r"|(?P<us_month>[^\W\d]{3,9})\.? (?P<us_day>\d\d?)(?:st|nd|rd|th)?,? (?P<us_year>20\d\d))(?![\d:])",
    re.IGNORECASE,
)
_ZONE = re.compile(r"(?<=\d)\s*(Z|UTC|(?<=:\d\d:\d\d)[-+]\d\d:?\d\d)$")
_WORKING_DAYS = re.compile(r"^(mo|ma|lu)\w*\.?\s*[-\u2013]\s*(fr|vr|ve|vi|sa|za|s[uo]|zo|d[io]m)\w*\.?:?\s+", re.I)
_HOURS = r"\s*(?:uhr|uur|u|hrs?|hs|heures?|horas?|o'clock)\.?$"
_HALF = re.compile(r"\s*([ap])\.?\s?m?\.?$", re.IGNORECASE)
_BETWEEN = re.compile(r"(?:between|zwischen|entre|tussen)\s+(\S+(?: ?[ap]m)?)\s+(?:and|und|et|y|en)\s+")
_UNTIL = r"to|till?|until|bis|a|au|hasta|tot|t/m"
_SEPARATOR = re.compile(r"\s*(?:[;|&+\n]|(?<!t)/|,\s|\b(?:and|or|und|oder|et|ou|y|o|en|of)\b|\bu\.\s)\s*")
_FROM = re.compile(r"(?:from|after|not before|von|ab|nach|de|des|apres|a partir de|desde|vanaf|van|na|>=?)\s*(?=\d|no)")
_BY = re.compile(rf"(?:by|before|not after|pre|{_UNTIL}|vor|avant|jusqu.a|antes de|voor|<=?)\s*(?=\d|no|mid)")
_DASH = re.compile(rf"\s*[-\u2013\u2014]\s*|\s+(?:{_UNTIL})\s+")


class Day(NamedTuple):
    """02/03/2026 is one of two days. A reading that is impossible is None."""

    day_first: datetime.date | None
    month_first: datetime.date | None


class Dated(float):
    """Minutes since the midnight of a stated day."""

    day: Day
    zone: str


@lru_cache(maxsize=4096)
def date_in(text: str) -> tuple[Day, re.Match[str]] | None:
    """The first date in the text, and where it stands."""
    for found in _DATE.finditer(text):
        if found["iso"]:
            day = Day(*[_date(*re.findall(r"\d+", found["iso"]))] * 2)
        elif found["short"]:
            first, second, year = re.findall(r"\d+", found["short"])
            day = Day(_date(year, second, first), _date(year, first, second) if found["mark"] == "/" else None)
        else:
            name = plain(found["month"] or found["us_month"])
            month = next((n for n, names in enumerate(_MONTHS, 1) if any(x.startswith(name) for x in names)), 0)
            day = Day(*[_date(found["year"] or found["us_year"], month, found["day"] or found["us_day"])] * 2)
        if any(day):
            return day, found
    return None


def _date(year: str, month: str | int, day: str) -> datetime.date | None:
    with suppress(ValueError):
        return datetime.date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    return None


def without_date(cell: Any) -> tuple[Day | None, Any]:
    """The date that a cell begins with, and the rest: None where there is nothing more, or only midnight."""
    if isinstance(cell, datetime.date) and cell.year > 1904:  # spreadsheets keep a bare time on one of their first days
        date, time = (cell.date(), cell.timetz()) if isinstance(cell, datetime.datetime) else (cell, datetime.time())
        return Day(date, date), None if time == datetime.time() else time
    if isinstance(cell, str) and (dated := date_in(cell)) and re.fullmatch(_WEEKDAY, cell[: dated[1].start()]):
        return dated[0], cell[dated[1].end() :].lstrip("T, ") or None
    return None, cell


def moment(cell: Any) -> float | None:
    """Of a time of day, with or without a date; None if the cell is not written as one."""
    day, time = without_date(cell)
    if day is None:
        return _clock(time)
    zone = _ZONE.search(time) if isinstance(time, str) else None
    if (minutes := 0 if time is None else _clock(time[: zone.start()] if zone else time)) is None:
        raise ValueError(f"must be a date and a time like 2026-03-02 08:30, not '{cells.text(cell):.40}'")
    return on_day(day, minutes, zone[1] if zone else str(getattr(time, "tzinfo", None) or ""))


def on_day(day: Day, minutes: float, zone: str = "") -> Dated:
    dated = Dated(minutes)
    dated.day, dated.zone = day, zone
    return dated


def _clock(cell: Any) -> float | None:
    return _clock_in(cell) if isinstance(cell, str) else cells.minutes(cell)


@lru_cache(maxsize=4096)
def _clock_in(cell: str) -> float | None:
    text = re.sub(r"(?<=\d)\s*[hu]\s*(?=\d\d)", ":", re.sub(_HOURS, "h", plain(cell)))
    text = re.sub(r"^12 ?(?=noon|mid)", "", text)
    text = re.sub(r"^(\d\d?)[.,]?([0-5]\d)\s*h$", r"\1:\2", text)
    return {"noon": NOON, "midday": NOON, "midi": NOON, "midnight": DAY}.get(text) or cells.minutes(text)


def bare_clock(number: float) -> float:
    """The minutes of 8, 8.30, 830 or 083000."""
    hours, past = divmod(round(number * 100) if number < 25 else number / 100 if number > 9999 else number, 100)
    if past > 59 or hours > 47 or past % 1:
        raise ValueError(f"'{number:g}' is not a time")
    return 60 * hours + past


def duration(cell: Any) -> float | None:
    """The minutes of 1:30, 1h30 or 1 h 30 min; None if the cell is not written that way."""
    parts = isinstance(cell, str) and re.fullmatch(
        r"(\d+)\s*(?:h|hrs?|std|uur)\.?\s*(\d+)\s*m(?:ins?)?\.?", plain(cell)
    )
    if parts:
        return 60 * int(parts[1]) + int(parts[2])
    return None if isinstance(cell, str) and _HALF.search(cell) else cells.minutes(cell)


def is_any_time(text: str) -> bool:
    return is_among(text, vocabulary.ALL_DAY)


def spans(cell: Any) -> list[Any]:
    """The two ends of each window in a cell, as they are written. An open end is None."""
    if not isinstance(cell, str) or cell.startswith("["):
        return cells.spans(cell)
    return _spans_in(cell)


@lru_cache(maxsize=4096)
def _spans_in(cell: str) -> list[Any]:
    if is_any_time(cell):
        return []
    if is_among(cell, vocabulary.MORNING) or is_among(cell, vocabulary.AFTERNOON):
        return [[None, "12:00"] if is_among(cell, vocabulary.MORNING) else ["12:00", None]]
    if (first := date_in(cell)) and (second := date_in(rest := cell[first[1].end() :])):
        start = cell[: first[1].end()] + rest[: second[1].start()]
        return [[re.sub(rf"\s*([-\u2013\u2014/]|\b(?:{_UNTIL}))\s*$", "", start), rest[second[1].start() :]]]
    day, times = without_date(cell := _WORKING_DAYS.sub("", cell))
    date = cell.removesuffix(times or "") if day else ""
    text = _BETWEEN.sub(r"\1-", re.sub(r"\b(las|les)\s", "", plain(times or "")))
    parts = [part for part in _SEPARATOR.split(text) if part.strip()]
    parts = [
        piece for part in parts for piece in (re.split(r",|(?<=\d) (?=\d)", part) if _dashes(part) > 1 else [part])
    ]
    found = [_ends(part.strip()) for part in parts]
    if not found or not all(len(ends) == 2 and "" not in ends for ends in found):
        raise ValueError(f"must be like 08:00-12:00, 14:00-17:00, not '{cell:.40}'")
    return [[end and date + end for end in ends] for ends in found]


def _dashes(text: str) -> int:
    return len(_DASH.findall(text))


def _ends(span: str) -> list[str | None]:
    if opening := _FROM.match(span):
        return [*_DASH.split(span[opening.end() :]), None][:2]
    if closing := _BY.match(span):
        return [None, span[closing.end() :]]
    return list(_DASH.split(span))


def window(ends: list[Any], time_of: Callable[[Any], float | None]) -> list[float | None]:
    """In minutes. In 2-5 pm or 8-12 Uhr, what follows one end also tells how to read the other."""
    marks = [_HALF.search(end) if isinstance(end, str) else None for end in ends]
    if any(map(_is_clock_text, ends)):
        ends = [_as_clock(end) if _is_bare(end) else end for end in ends]
    times = [None if end is None else time_of(end) for end in ends]
    start, end = times
    if start is None or end is None:
        return times
    if is_nine_to_five(ends):
        return [start, end + NOON]
    if bool(marks[0]) == bool(marks[1]):
        return times
    if marks[1] and 60 <= start < NOON + 60:  # the nearest such hour before the end
        return [(end - ((end - start) % NOON or NOON)) % DAY, end]
    return [start, start + ((end - start) % NOON or NOON)] if marks[0] and end < NOON + 60 else times


def _hours(ends: list[Any]) -> list[int]:
    """Of those ends that could be before or after noon, having no am or pm, and no 0 in front."""
    found = (re.fullmatch(r"([1-9]|1[0-2])([:.]\d\d)?", end) for end in ends if isinstance(end, str))
    return [int(parts[1]) for parts in found if parts]


def is_nine_to_five(ends: list[Any]) -> bool:
    return len(hours := _hours(ends)) == 2 and hours[1] < hours[0] and hours[0] >= 6 and hours[1] <= 8


def _is_bare(end: Any) -> bool:
    return isinstance(end, str) and re.fullmatch(r"\d\d?([.,]\d\d)?", end) is not None


def _as_clock(bare: str) -> str:
    return cells.clock_or_number(bare_clock(float(bare.replace(",", "."))), clock=True)


def _is_clock_text(end: Any) -> bool:
    return isinstance(end, str) and _clock(end) is not None
