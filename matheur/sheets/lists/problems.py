"""From sheets to a problem."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from matheur.inputs.errors import InputError, refuse_beyond, warn_of
from matheur.problem import MAX_CUSTOMERS, AwaitingRoads, Problem
from matheur.sheets.columns.column import Column
from matheur.sheets.columns.questions import questions_in
from matheur.sheets.lists import cautions, references
from matheur.sheets.lists.amounts import COSTS, Scales
from matheur.sheets.lists.days import Calendar
from matheur.sheets.lists.deciding import Decisions
from matheur.sheets.lists.fleet import count_vehicles, fleet_speed
from matheur.sheets.lists.order_lines import merge_lines
from matheur.sheets.lists.readings import inferences, readings_of
from matheur.sheets.lists.records import Records
from matheur.sheets.lists.travel import Travel
from matheur.sheets.sheet import Sheet, letters
from matheur.sheets.tables.answers import Answers
from matheur.sheets.tables.settings import Settings
from matheur.sheets.titles import DURATIONS, MOMENTS, SECTIONS


class Reading:
    """The fields of a problem, as far as these sheets give them."""

    def __init__(
        self,
        sheets: Mapping[str, Sheet],
        given: Mapping[str, Any],
        answers: Answers,
        are_frames: bool,
        awaits_roads: bool = False,
    ) -> None:
        """Decides what the columns are. The fields that are `given` stand above the sheets."""
        self.sheets, self.given, self.are_frames = sheets, given, are_frames
        self.faults, self.scales = answers.faults, Scales()
        self.settings = Settings(sheets.get("settings"), self.faults)
        self.fields = self.settings.fields | dict(given)
        self.travel = Travel(sheets, self.settings, self.faults, awaits_roads)
        if "speed" in given:
            self.travel.give_speed(given["speed"], is_in_km=not are_frames)
        self.decisions = Decisions(sheets, answers, self.faults, self.settings)
        for table in self.decisions.tables.values():
            refuse_beyond(len(table.rows), MAX_CUSTOMERS, f"rows of {table.kind}")
        self.decisions.decide(self.fields, self.travel)
        self.tables = list(self.decisions.tables.values())
        on_files = dict.fromkeys(note for sheet in sheets.values() for note in sheet.notes)
        self.warnings = [*on_files, *self.settings.notes, *answers.check_all_were_used()]

    @property
    def lacking(self) -> list[str]:
        return [kind for kind in SECTIONS if kind not in self.decisions.tables]

    def do_without_vehicles(self) -> None:
        self.fields["vehicle_types"] = [{"id": "vehicle"}]
        self.warnings.append("there is no table of vehicles, so they have no limits; give one with --vehicles FILE")

    def read(self) -> None:
        """Fills the fields, or raises an InputError with all questions and faults."""
        self._ask_questions()
        self._read_records()
        self._match_references()
        self._read_travel()
        self.faults.raise_any()
        self._label()

    def _ask_questions(self) -> None:
        """What earlier releases planned from frames and from their own workbooks is still planned, with a warning."""
        for table, column, question in questions_in(self.tables):
            assert column.doubt is not None
            question += "; in Python, pass columns={title: field}" * self.are_frames
            if table.is_old or (self.are_frames and not column.doubt.is_grave):
                self.warnings.append(f"{table.sheet.name}, column {letters(column.index)} ({column.title}): {question}")
                column.doubt = None
            else:
                table.fault(None, column.index, question)

    def _read_records(self) -> None:
        self.travel.choose_distance_unit(self.scales, [column for table in self.tables for column in table.columns])
        spellings: dict[tuple[bool, str], str] = {}
        self.records = {table.kind: Records(table, self.scales, spellings) for table in self.tables}
        every = list(self.records.values())
        calendar = Calendar(every, may_guess="clock" not in self.fields)
        self.warnings += calendar.notes
        if orders := self.records.get("customers"):
            merge_lines(orders, self._is_by_product())
            for fields in orders.fields if self.settings.service else ():
                fields.setdefault("service", self.settings.service)
        if fleet := self.records.get("vehicles"):
            count_vehicles(fleet, self.decisions.unavailable)
        self.speed = fleet and fleet_speed(fleet, self.travel.is_timed_by_roads)
        is_clocked = any(records.read.clocked for records in every)
        for records in every:
            records.doubt_bare_times(is_clocked, bool(self.fields.get("clock")))
            records.validate()
            self.fields[SECTIONS[records.table.kind]] = records.fields
        self.fields = {"clock": is_clocked, "date": calendar.date} | self.fields

    def _is_by_product(self) -> bool | None:
        if stock := self._filled("stock"):
            return bool(stock[0].name)
        return True if self.fields.get("split") == "by_product" else None

    def _match_references(self) -> None:
        orders, depots, fleet = map(self.records.get, SECTIONS)
        references.check_ids(list(self.records.values()))
        if "distances" not in (*self.sheets, *self.given):
            for places in filter(None, [orders, depots]):
                references.require_places(places)
        if orders:
            references.match_sources(orders)
        if orders and depots:
            references.fill_unlimited_stock(depots, orders)
        if fleet:
            references.match_depots(fleet, depots, self._ids("depots"))
        if orders and fleet:
            references.match_skills(orders, fleet)

    def _read_travel(self) -> None:
        if (speed := self.speed or self.travel.speed(self.scales)) or "speed" in self.fields:
            self.fields["speed"] = speed or self.fields["speed"]
        if ids := list(dict.fromkeys(self._ids("depots") + self._ids("customers"))):
            self.fields |= self.travel.matrices(ids)
            self.warnings += self.travel.notes
        is_stated = "clock" in self.settings.fields or "clock" in self.given
        has_times = self.fields["clock"] or (self.scales.bare_distance and self._filled(*MOMENTS, *DURATIONS))
        if has_times and not is_stated and not self.faults.found and not self.are_frames:
            self.travel.question(self.fields, self.scales.distance)

    def _ids(self, section: str) -> list[str]:
        records: Any = self.fields.get(section)
        if not np.iterable(records):  # the problem will say what is wrong
            return []
        ids = (record.get("id") if isinstance(record, Mapping) else getattr(record, "id", None) for record in records)
        return [str(name) for name in ids if name is not None]

    def _filled(self, *fields: str) -> list[Column]:
        return [column for table in self.tables for column in table.having(*fields) if column.is_filled]

    def _label(self) -> None:
        timed = self._filled(*MOMENTS, *DURATIONS, "speed")
        has_minutes = self.travel.has_minutes or any(column.units for column in timed)
        units = {
            "distance": self.scales.distance.symbol if self.scales.distance else "",
            "time": "min" * bool(has_minutes or self.fields["clock"]),
            "quantity": self.decisions.quantity_unit,
            "money": self.scales.currency,
        }
        self.fields = {"units": units | self.settings.units} | self.fields
        if self.scales.currency and self._filled(*COSTS) and not self._filled("distance_cost"):
            self.warnings.append("the vehicles have no cost per distance, so each unit of distance costs 1")

    def explain(self, problem: Problem) -> Problem:
        """Gives the problem its notes, and warns of those that may matter."""
        notes = list(self._notes())
        for text in (*inferences(self.tables), *(text for text, is_warning in notes if is_warning)):
            warn_of(text)
        return problem._with_notes((text for text, _ in notes), readings_of(self.tables))

    def _notes(self) -> Iterator[tuple[str, bool]]:
        """With whether each is a warning."""
        for table in self.tables:
            cautions.note_rows(table)
        found = [*self.warnings, *(note for table in self.tables for note in table.notes)]
        if {"customers", "depots"} <= self.records.keys():
            found += cautions.far_off_places(self.records["customers"], self.records["depots"])
        yield from ((text, True) for text in found)
        for table in self.tables:
            yield from cautions.notes_on_columns(table)

    def problem(self, name: str) -> Problem:
        try:
            model: type[Problem] = AwaitingRoads if self.travel.is_timed_by_roads else Problem
            return self.explain(model(**{"name": name} | self.fields))
        except InputError as error:
            kinds = {section: kind for kind, section in SECTIONS.items() if kind in self.records}
            if len(error.location) < 2 or error.location[0] not in kinds:
                raise
            records, number = self.records[kinds[str(error.location[0])]], int(error.location[1])
            cause = str(error).partition("): " if len(error.location) == 2 else f"{error.location[2]}: ")[2]
            records.blame(records.entries[number], error.location[2:], cause or str(error))
            self.faults.raise_any()
            raise
