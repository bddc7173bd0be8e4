"""Dates and nights are settled, so that all times become minutes since the midnight of the first day."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from matheur.sheets import cells
from matheur.sheets.lists import nights
from matheur.sheets.lists.nights import Span
from matheur.sheets.lists.records import Records
from matheur.sheets.titles import MOMENTS, WINDOW_ENDS
from matheur.sheets.words import times
from matheur.sheets.words.times import DAY, Dated, Day


class Calendar:
    def __init__(self, tables: Sequence[Records], may_guess: bool) -> None:
        """Unless `may_guess`, only a window across midnight makes a night."""
        self.tables, self.notes = tables, list[str]()
        self.date: datetime.date | None = None
        self._date_the_rows()
        if may_guess:
            self._change(_without_placeholders)
        dated = [moment for *_, span in self._spans() for moment in span if isinstance(moment, Dated)]
        self._settle_dates(dated)
        if any(records.read.clocked for records in tables):
            self._settle_night(may_guess, is_dated=bool(dated))
        for fields in (fields for records in tables for fields in records.fields if "windows" in fields):
            fields["windows"] = sorted(map(_closed, fields["windows"]))

    def _spans(self) -> Iterator[tuple[str, dict[str, Any], Span]]:
        for records in self.tables:
            for fields in records.fields:
                yield from ((records.table.kind, fields, span) for span in _spans_in(records.table.kind, fields))

    def _change(self, change: Callable[[Span], Span]) -> None:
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
        """Of the two ways to read 02/03 and 03/03, the one counts that puts them closer together."""
        readings = _readings([moment.day for moment in dated] or list(self._days_named()))
        zones = {moment.zone for moment in dated}
        if dated and (not readings or len(zones) > 1):
            cause = "times in several time zones" if readings else "dates with the day first and with the month first"
            self.tables[0].table.fault(None, None, f"has {cause}; write them all in one way")
        elif readings:
            dates = min(readings, key=lambda found: max(found.values()) - min(found.values()))
            first, last = min(dates.values()), max(dates.values())
            is_clear = all(found == dates or len(set(found.values())) > 1 for found in readings)
            self.date = first if is_clear and (dated or first == last) else None
            if dated:
                self._change(lambda span: [_since(first, dates, moment) for moment in span])
            if dated and last > first:
                self.notes.append(f"the times run from {first} to {last}, and count from the first of these days")
        self.notes += [f"times in the zone {zone} were read as they stand, as local times" for zone in zones if zone]

    def _settle_night(self, may_guess: bool, is_dated: bool) -> None:
        is_wrapped = any(nights.wraps(span) and span[1] for *_, span in self._spans())
        self._change(nights.unwrapped)
        spans = [(kind, span) for kind, _, span in self._spans() if span != [None, None]]
        visits = [span for kind, span in spans if kind == "customers"]
        hours = [span for kind, span in spans if kind != "customers"]
        if is_dated and not all(map(nights.is_morning, visits)):  # then the dates have put them in order
            return
        if (is_wrapped or may_guess) and nights.is_a_night(hours, visits, is_wrapped):
            self._change(nights.after_the_evening)
            self.notes.append("this looks like a night: times before noon are in the next morning")

    def _days_named(self) -> Iterator[Day]:
        """In a column of dates, or else above the header."""
        for table in (records.table for records in self.tables[:1]):
            texts = [cell for column in table.having("date") for cell in column.values.cells]
            texts = texts or [cell for row in table.above for cell in row.cells if cell is not None]
            yield from (found[0] for cell in texts if (found := times.date_in(cells.shown(cell))))


def _without_placeholders(span: Span) -> Span:
    """Exports write 00:00 for no deadline, and a date alone for the end of that day."""
    start, end = span
    if end != 0:
        return span
    if not isinstance(end, Dated):
        return span if start else [None, None]
    is_the_next_day = isinstance(start, Dated) and start.day != end.day
    return span if is_the_next_day else [start, times.on_day(end.day, DAY, end.zone)]


def _readings(days: list[Day]) -> list[dict[Day, datetime.date]]:
    """The dates with the day first and with the month first, as far as all of them exist that way."""
    readings = [{day: date for day in days if (date := day[order])} for order in (0, 1)]
    return [dates for dates in readings if dates and len(dates) == len(set(days))]


def _spans_in(kind: str, fields: dict[str, Any]) -> list[Span]:
    """Its own window, any further deadline and release, and then its windows or breaks."""
    spans = [
        [fields.get(end) for end in WINDOW_ENDS[kind]],
        [None, fields.get("finish_by")],
        [fields.get("release"), None],
    ]
    rests = [[rest.get("earliest"), rest.get("latest")] for rest in fields.get("breaks", ()) if isinstance(rest, dict)]
    return spans + [list(span) for span in fields.get("windows", ())] + rests


def _set_spans(kind: str, fields: dict[str, Any], change: Callable[[Span], Span]) -> None:
    own, (_, finish_by), (release, _), *others = map(change, _spans_in(kind, fields))
    moments = dict(zip(WINDOW_ENDS[kind], own, strict=True)) | {"finish_by": finish_by, "release": release}
    fields |= {name: moment for name, moment in moments.items() if name in fields}
    if "windows" in fields:
        fields["windows"] = others
    for rest, span in zip((r for r in fields.get("breaks", ()) if isinstance(r, dict)), others, strict=False):
        rest |= {name: end for name, end in zip(("earliest", "latest"), span, strict=True) if end is not None}


def _put_on(day: Day, fields: dict[str, Any]) -> None:
    if not fields.keys() & {*MOMENTS, "windows"}:
        fields |= {"earliest": 0.0, "latest": float(DAY)}
    _set_spans("customers", fields, lambda span: [_on(day, end) for end in span])


def _on(day: Day, moment: float | None) -> float | None:
    return moment if moment is None or isinstance(moment, Dated) else times.on_day(day, moment)


def _since(first: datetime.date, dates: dict[Day, datetime.date], moment: float | None) -> float | None:
    return float(moment) + DAY * (dates[moment.day] - first).days if isinstance(moment, Dated) else moment


def _closed(span: Span) -> list[float]:
    """Of several windows, one may be open at its outer end."""
    start = span[0] or 0.0
    return [start, DAY * (1 + start // DAY) if span[1] is None else span[1]]
