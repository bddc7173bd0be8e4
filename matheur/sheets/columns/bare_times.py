"""Times without a unit: 8 may be minutes, hours or eight o'clock."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from matheur.sheets import cells, times
from matheur.sheets.columns.answers import CLOCK
from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.columns.values import Shape, Values
from matheur.sheets.titles import INFERRED, MOMENTS

_MOST_HOURS = 24
_LONGEST_SERVICE = 240  # minutes; more than this at every stop is more likely seconds, or a time of day
_SPANS = "window", "windows", "closed"
_TIMES_OF_DAY = *(field for field in MOMENTS if not field.startswith("break")), *_SPANS


class Setting(NamedTuple):
    """What the rest of the input says about time."""

    is_stated: bool  # by the setting `clock`
    has_clock: bool
    is_real: bool  # with minutes or with latitudes, unlike a made-up problem whose times have no unit


def settle_bare_times(columns: Sequence[Column], setting: Setting) -> None:
    timed = [column for column in columns if not column.is_settled and not column.wording.is_bracketed]
    bare = {column: found for column in timed if column.field in _TIMES_OF_DAY and (found := _bare_in(column)).cells}
    if setting.has_clock or not setting.is_stated:
        _settle_times_of_day(bare, setting)
    for column in timed:
        if setting.is_real and not setting.is_stated and column.field in ("service", "max_duration", "reload_time"):
            _question_duration(column, setting)


def _bare_in(column: Column) -> Values:
    """Its times that are plain numbers, other than 0. Those among clock times are questioned cell by cell."""
    ends = distinct = column.values.distinct
    if column.field in _SPANS:
        ends = []
        for cell in (cell for cell in distinct if isinstance(cell, str) and not cell.startswith("[")):
            with suppress(ValueError):
                ends += [end for span in times.spans(cell) if Values.of(span).shape is Shape.NUMBER for end in span]
    numbers = [end for end in ends if Values.of([end]).shape is Shape.NUMBER and any(Values.of([end]).numbers)]
    is_mixed = column.field not in _SPANS and column.values.shape is not Shape.NUMBER
    return Values.of([] if is_mixed or column.values.units else numbers)


def _settle_times_of_day(bare: dict[Column, Values], setting: Setting) -> None:
    texts = [text for values in bare.values() for text in values.texts]
    numbers = [number for values in bare.values() for number in values.numbers]
    are_dotted = all(re.fullmatch(r"\d\d?([.,][0-5][05])?", text) for text in texts)
    is_written_as_clock = are_dotted and any(re.search(r"[.,](15|30|45|00)$", text) for text in texts)
    is_written_as_clock &= not all(re.search(r"[.,](00|50)$", text) for text in texts) or ".50" not in "".join(texts)
    are_military = all(re.fullmatch(r"(0?[4-9]|1\d|2[0-4]|0[0-3])(00|15|30|45|59)", text) for text in texts)
    is_written_as_clock |= are_military and any(text.startswith("0") for text in texts)
    for column, values in bare.items():
        is_a_window, are_hours = column.field in _SPANS, max(values.numbers) <= _MOST_HOURS
        is_meant = setting.is_real or column.rank >= INFERRED or column.field == "window"
        are_whole = not any(number % 1 for number in values.numbers)
        if setting.is_stated and not (are_hours and are_whole):
            continue
        if setting.is_real and (is_written_as_clock or (is_a_window and are_hours and are_whole)):
            column.is_clock = True
        elif (is_meant or is_written_as_clock) and are_hours and (setting.has_clock or max(numbers) <= _MOST_HOURS):
            _ask_for_clock(
                column, values, [Answer(f"{_field(column)} (h)", "for hours, as 8.5 for 08:30")] * (not are_whole)
            )
        elif setting.is_real and are_military and column.values.shape in Shape.NUMBER | Shape.SPAN:
            is_mixed = is_a_window and any(":" in text for text in column.values.texts)
            if not is_mixed:
                _ask_for_clock(column, values, [], is_grave=False)


def _field(column: Column) -> str:
    return "_".join(filter(None, [column.field, column.name]))


def _ask_for_clock(column: Column, values: Values, more: list[Answer], is_grave: bool = True) -> None:
    field, example = _field(column), values.texts[0]
    answers = [Answer(f"{field} ({CLOCK})", "for times of day"), *more, Answer(f"{field} (min)", "for minutes")]
    if any(round(number * 100) % 100 > 59 for number in values.numbers):
        answers = answers[1:]
    column.query(f"has bare numbers such as {example}, which may be times of day", *answers, is_grave=is_grave)


def _question_duration(column: Column, setting: Setting) -> None:
    field, values = column.field, column.values
    in_minutes, in_hours = Answer(f"{field} (min)", "for minutes"), Answer(f"{field} (h)", "for hours")
    if values.shape is Shape.CLOCK and field == "service":
        with suppress(ValueError):
            if min(times.duration(cell) or 0 for cell in values.cells) >= _LONGEST_SERVICE:
                answers = Answer("latest", "for when to be there"), Answer(field, "for hours and minutes")
                example = cells.shown(values.cells[0])
                column.query(f"has times such as {example}, which are long for a stop", *answers, is_grave=True)
    numbers = [number for number in values.numbers if number]
    if values.shape is not Shape.NUMBER or column.units or not numbers:
        return
    if max(numbers) <= _MOST_HOURS if field == "max_duration" else max(numbers) <= 3 and any(n % 1 for n in numbers):
        column.query(f"has no unit, and {numbers[0]:g} is short for minutes", in_hours, in_minutes, is_grave=True)
    elif (
        field == "service" and max(numbers) <= 5 and column.rank >= INFERRED and not column.wording.has("time duration")
    ):
        column.query(f"has no unit, and {max(numbers):g} may not be minutes", in_hours, in_minutes)
    elif field == "service" and setting.has_clock and min(numbers) >= _LONGEST_SERVICE:
        column.query(
            f"has no unit, and {numbers[0]:g} is long for minutes", Answer(f"{field} (s)", "for seconds"), in_minutes
        )
