"""Dates and nights: all times become minutes since the midnight of the first day."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from matheur.sheets import cells, times
from matheur.sheets.records import Records
from matheur.sheets.times import DAY, NOON, Dated, Day
from matheur.sheets.titles import MOMENTS, WINDOW_ENDS

_EVENING, _MORNING = 16 * 60, 12 * 60  # a window from after the first to before the second spans a night
_LONGEST_NIGHT_GAP = 5 * 60  # between the evening's last window and the morning's first
_SHORTEST_DAY_GAP = 8 * 60  # and between the morning's last and the evening's first

Span = list[float | None]


class Calendar:
    def __init__(self, tables: Sequence[Records], may_guess: bool) -> None:
        """Unless `may_guess`, only a window across midnight makes a night."""
        self.tables, self.notes = tables, list[str]()
        self.date: datetime.date | None = None
        self._date_the_rows()
        dated = [moment for *_, span in self._spans() for moment in span if isinstance(moment, Dated)]
        self._settle_dates(dated)
        self._change(_unwrapped)
        if not dated:
            self._settle_night(may_guess)
        for fields in (fields for records in tables for fields in records.fields if "windows" in fields):
            fields["windows"] = sorted(map(_closed, fields["windows"]))

    def _spans(self) -> Iterator[tuple[str, dict[str, Any], Span]]:
        for records in self.tables:
            for fields in records.fields:
                yield from ((records.table.kind, fields, span) for span in _spans_in(records.table.kind, fields))

    def _change(self, change: Callable[[list[Span]], list[Span]]) -> None:
        for records in (records for records in self.tables if records.read.clocked):
            for fields in records.fields:
                _set_spans(records.table.kind, fields, change)

    def _date_the_rows(self) -> None:
        """A column of several dates, once the user has said that it counts, dates the times in its row."""
        for records in self.tables:
            for column in records.table.having("date"):
                days = {entry.row.number: times.without_date(entry.row(column.index))[0] for entry in records.entries}
                if len(set(days.values()) - {None}) < 2 or not column.is_settled:
                    continue
                records.read.clocked.add(column)
                for row, fields in records.entries:
                    if day := days[row.number]:
                        _put_on(day, fields)

    def _settle_dates(self, dated: list[Dated]) -> None:
        stated = [moment.day for moment in dated] or list(self._days_named())
        readings = [found for order in (0, 1) if None not in (found := {day: day[order] for day in stated}).values()]
        if not stated or not readings:
            return self._refuse(dated, "has dates with the day first and dates with the month first")
        if len({moment.zone for moment in dated}) > 1:
            return self._refuse(dated, "has times in several time zones; write them all in local time")
        dates: Any = min(readings, key=lambda found: max(found.values()) - min(found.values()))  # type: ignore
        first, last = min(dates.values()), max(dates.values())
        is_clear = all(found == dates or len(set(found.values())) > 1 for found in readings)
        self.date = first if is_clear and (dated or first == last) else None
        self._change(lambda spans: [[_since(first, dates, moment) for moment in span] for span in spans])
        if dated and (last - first).days > 0:
            self.notes.append(f"the times run from {first} to {last}, and count from the first of these days")
        if dated and dated[0].zone:
            self.notes.append(f"times in the zone {dated[0].zone} were read as they stand, as local times")
        return None

    def _refuse(self, dated: list[Dated], cause: str) -> None:
        for records in self.tables[:1] if dated else ():
            records.table.fault(None, None, cause)

    def _days_named(self) -> Iterator[Day]:
        """In a column of dates, or else above the header."""
        for table in (records.table for records in self.tables[:1]):
            texts = [cell for column in table.having("date") for cell in column.values.cells]
            texts = texts or [cell for row in table.above for cell in row.cells if cell is not None]
            yield from (found[0] for cell in texts if (found := times.date_in(cells.shown(cell))))

    def _settle_night(self, may_guess: bool) -> None:
        """Times before the work begins are in the next morning."""
        spans = [(kind, span) for kind, _, span in self._spans() if any(end is not None for end in span)]
        own = [span for kind, span in spans if kind != "customers" and span[0] and not _is_all_day(span)]
        visits = [span for kind, span in spans if kind == "customers"]
        is_wrapped = any(isinstance(span[1], _Wrapped) and span[1] > DAY for _, span in spans)
        if not (is_wrapped or may_guess) or not any(records.read.clocked for records in self.tables):
            return
        dawn = _dawn(own, [span for kind, span in spans if kind != "customers"], visits, is_wrapped)
        if dawn is None or not any(_is_before(dawn, span) for _, span in spans):
            return
        self._change(lambda spans: [_next_day(span) if _is_before(dawn, span) else span for span in spans])
        self._change(lambda spans: [[span[0], None] if _is_all_day(span) else span for span in spans])
        self.notes.append(
            f"this looks like a night: times before {cells.clock_or_number(dawn, True)} are in the next morning"
        )


class _Wrapped(float):
    """The end of a window that began the evening before."""


def _spans_in(kind: str, fields: dict[str, Any]) -> list[Span]:
    """Its own window, any further deadline and release, and then its windows or breaks."""
    spans = [
        [fields.get(end) for end in WINDOW_ENDS[kind]],
        [None, fields.get("finish_by")],
        [fields.get("release"), None],
    ]
    rests = [[rest.get("earliest"), rest.get("latest")] for rest in fields.get("breaks", ()) if isinstance(rest, dict)]
    return spans + [list(span) for span in fields.get("windows", ())] + rests


def _set_spans(kind: str, fields: dict[str, Any], change: Callable[[list[Span]], list[Span]]) -> None:
    own, (_, finish_by), (release, _), *others = change(_spans_in(kind, fields))
    moments = dict(zip(WINDOW_ENDS[kind], own, strict=True)) | {"finish_by": finish_by, "release": release}
    for name in moments.keys() & {*fields, *(name for name in moments if moments[name] is not None)}:
        fields[name] = moments[name]
    if "windows" in fields:
        fields["windows"] = others
    for rest, span in zip((r for r in fields.get("breaks", ()) if isinstance(r, dict)), others, strict=False):
        rest |= {name: end for name, end in zip(("earliest", "latest"), span, strict=True) if end is not None}


def _put_on(day: Day, fields: dict[str, Any]) -> None:
    if not fields.keys() & {*MOMENTS, "windows"}:
        fields |= {"earliest": 0.0, "latest": float(DAY)}
    _set_spans("customers", fields, lambda spans: [[_on(day, end) for end in span] for span in spans])


def _on(day: Day, moment: float | None) -> float | None:
    return moment if moment is None or isinstance(moment, Dated) else times.on_day(day, moment)


def _since(first: datetime.date, dates: dict[Day, datetime.date], moment: float | None) -> float | None:
    return float(moment) + DAY * (dates[moment.day] - first).days if isinstance(moment, Dated) else moment


def _unwrapped(spans: list[Span]) -> list[Span]:
    """22:00-02:00 ends on the next day, and so does 08:00-00:00."""
    return [[start, _Wrapped(end + DAY) if _wraps(start, end) else end] for start, end in spans]  # type: ignore[operator]


def _wraps(start: float | None, end: float | None) -> bool:
    if start is None or end is None or end >= start:
        return False
    return end % DAY == 0 or (start % DAY >= _EVENING and end % DAY <= _MORNING) or (start >= 14 * 60 and end <= 2 * 60)


def _closed(span: Span) -> list[float]:
    """Of several windows, one may be open at its outer end."""
    start = span[0] or 0.0
    return [start, DAY * (1 + start // DAY) if span[1] is None else span[1]]


def _is_all_day(span: Span) -> bool:
    return span[0] == 0 and span[1] is not None and DAY - 1 <= span[1] <= DAY


def _dawn(starts: list[Span], hours: list[Span], visits: list[Span], is_wrapped: bool) -> float | None:
    """The time of day that parts the next morning from the evening, if the work is a night's."""
    if starts:  # depots and shifts say when the work begins
        evening = [start for start, _ in starts if start and start >= NOON]
        is_open_by_day = any(start and start < NOON and (end is None or end > NOON) for start, end in starts)
        runs_late = any(end is None or end > DAY for start, end in starts if start and start >= NOON)
        return NOON if evening and runs_late and not is_open_by_day else None
    mornings = [span for span in visits if _is_before(NOON, span)]
    evenings = [span for span in visits if (span[0] or span[1] or 0) >= _EVENING]
    if not mornings or not evenings or len(mornings) + len(evenings) < len(visits):
        return None
    if any(end is not None and not _is_all_day([start or 0, end]) and end > NOON for start, end in hours):
        return None
    night = min(start or 0 for start, _ in mornings) + DAY - max(end or DAY for _, end in evenings)
    day = min(start or end or 0 for start, end in evenings) - max(end or start or 0 for start, end in mornings)
    return NOON if is_wrapped or (night <= _LONGEST_NIGHT_GAP and day >= _SHORTEST_DAY_GAP) else None


def _is_before(dawn: float, span: Span) -> bool:
    ends = [end for end in span if end is not None]
    return any(ends) and max(ends) <= dawn


def _next_day(span: Span) -> Span:
    return [None if end is None else end + DAY for end in span]
