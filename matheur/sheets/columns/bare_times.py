"""Times without a unit: 8 may be minutes, hours or eight o'clock."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.tables.answers import CLOCK
from matheur.sheets.titles import INFERRED, MOMENTS
from matheur.sheets.words import times
from matheur.sheets.words.values import Shape, Values, number_in, shape_of

_MOST_HOURS, _MOST_HOURS_AT_A_STOP = 24, 5
_MILITARY = re.compile(r"(0?\d|1\d|2[0-4])[0-5]\d(00)?")
_LONGEST_SERVICE = 240  # minutes; more than this at every stop is more likely seconds, or a time of day
_SPANS = "window", "windows", "closed"
_TIMES_OF_DAY = *(field for field in MOMENTS if not field.startswith("break")), *_SPANS


class Timing(NamedTuple):
    """What the rest of the input says about time."""

    is_stated: bool  # by the setting `clock`
    has_clock: bool
    is_real: bool  # with minutes or with latitudes, unlike a made-up problem whose times have no unit


def settle_bare_times(columns: Sequence[Column], timing: Timing) -> None:
    timed = [column for column in columns if not column.is_settled and not column.wording.is_bracketed]
    bare = {column: found for column in timed if column.field in _TIMES_OF_DAY and (found := _bare_in(column)).cells}
    if timing.has_clock or not timing.is_stated:
        _settle_times_of_day(bare, timing)
    for column in (column for column in columns if timing.is_real and not (timing.is_stated or column.is_settled)):
        if column.field in ("service", "max_duration", "reload_time"):
            _question_long_stops(column)
            _question_bare_duration(column)
        elif column.field in _TIMES_OF_DAY and column.units and (column.wording.is_bracketed or _has_units(column)):
            _question_dotted_hours(column)


def _bare_in(column: Column) -> Values:
    """Its times that are plain numbers, other than 0. Those among clock times are questioned cell by cell."""
    ends = distinct = column.values.distinct
    if column.field in _SPANS:
        ends = []
        for cell in (cell for cell in distinct if isinstance(cell, str) and not cell.startswith("[")):
            with suppress(ValueError):
                ends += [end for span in times.spans(cell) if Values.of(span).shape is Shape.NUMBER for end in span]
    numbers = [end for end in ends if shape_of(end) is Shape.NUMBER and number_in(end)]
    is_mixed = column.field not in _SPANS and (column.values.have_clock or column.values.shape is not Shape.NUMBER)
    return Values.of([] if is_mixed or _has_units(column) else numbers)


def _has_units(column: Column) -> bool:
    return any(said.unit or said.has("time") for said in column.values.units)


def _question_dotted_hours(column: Column) -> None:
    """Under (h), 8.5 is half past eight, but nobody means 08:18 by 8.30."""
    if (
        any(round(number % 1, 2) in (0.15, 0.3, 0.45) for number in column.values.numbers)
        and column.units[0].symbol == "h"
    ):
        _ask_for_clock(column, column.values, is_grave=True)


def _settle_times_of_day(bare: dict[Column, Values], timing: Timing) -> None:
    """All tables are judged together, since a list writes its times in one way."""
    texts = [text for values in bare.values() for text in values.texts]
    are_military = all(map(_MILITARY.fullmatch, texts)) and any(int(text) >= 600 for text in texts)
    are_clock = _are_dotted(texts) or (are_military and any(text.startswith("0") for text in texts))
    are_small = timing.has_clock or all(max(values.numbers) <= _MOST_HOURS for values in bare.values())
    for column, values in bare.items():
        are_hours, is_a_span = max(values.numbers) <= _MOST_HOURS, column.field in _SPANS
        are_whole_hours = are_hours and not values.have_fractions
        may_be_clock = timing.is_real or are_clock or column.rank >= INFERRED or column.field == "window"
        if timing.is_stated and not are_whole_hours:
            continue
        if timing.is_real and (are_clock or (is_a_span and are_whole_hours)):
            column.is_clock = True
        elif may_be_clock and are_hours and are_small:
            _ask_for_clock(column, values, is_grave=True)
        elif timing.is_real and are_military and not column.values.have_clock:
            _ask_for_clock(column, values, is_grave=False)


def _are_dotted(texts: list[str]) -> bool:
    """8.30 and 12.00 are. 8.50 alone may be eight hours and a half."""
    ends = {text[-2:] for text in texts if not text.isdigit()}
    is_telling = bool(ends & {"15", "30", "45"}) or ends == {"00"}
    return is_telling and all(re.fullmatch(r"\d\d?([.,][0-5][05])?", text) for text in texts)


def _ask_for_clock(column: Column, values: Values, is_grave: bool) -> None:
    units = {CLOCK: "for times of day", "h": "for hours, as 8.5 for 08:30", "min": "for minutes"}
    if any(round(number * 100) % 100 > 59 for number in values.numbers):
        del units[CLOCK]
    if not values.have_fractions:
        del units["h"]
    answers = (Answer(f"{column.full_field} ({unit})", when) for unit, when in units.items())
    column.query(f"has bare numbers such as {values.texts[0]}, which may be times of day", *answers, is_grave=is_grave)


def _question_long_stops(column: Column) -> None:
    if column.field != "service" or column.values.shape is not Shape.CLOCK or "mm:ss" in column.title.lower():
        return
    with suppress(ValueError):
        lengths = [times.duration(cell) or 0 for cell in column.values.distinct]
        if min(lengths) >= _LONGEST_SERVICE or max(lengths) >= times.NOON:
            answers = Answer("latest", "for when to be there"), Answer("service", "for hours and minutes")
            cause = f"has times such as {column.values.texts[0]}, which are long for a stop"
            column.query(cause, *answers, is_grave=True)


def _question_bare_duration(column: Column) -> None:
    field, values = column.field, column.values
    if values.shape is not Shape.NUMBER or column.units or not (numbers := list(filter(None, values.numbers))):
        return
    minutes, hours = Answer(f"{field} (min)", "for minutes"), Answer(f"{field} (h)", "for hours")
    is_vague = column.rank >= INFERRED and not column.wording.has("time duration")
    is_short_stop = max(numbers) <= _MOST_HOURS_AT_A_STOP and (is_vague or (min(numbers) < 2 and values.have_fractions))
    if is_short_stop or (field == "max_duration" and max(numbers) <= _MOST_HOURS):
        column.query(f"has no unit, and {max(numbers):g} is short for minutes", hours, minutes, is_grave=True)
    elif field == "service" and min(numbers) >= _LONGEST_SERVICE:
        seconds = Answer("service (s)", "for seconds")
        column.query(f"has no unit, and {min(numbers):g} is long for minutes", seconds, minutes)
