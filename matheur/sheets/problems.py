"""From sheets to a problem."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from matheur.inputs.errors import InputError, listing, refuse_beyond, suggestion
from matheur.problem import MAX_CUSTOMERS, Problem
from matheur.sheets import cells
from matheur.sheets.layouts import LATEST
from matheur.sheets.matrices import matrix_of
from matheur.sheets.records import Records
from matheur.sheets.sheet import Faults, Sheet
from matheur.sheets.table import Table
from matheur.sheets.titles import COORDINATES, MEASURED, SECTIONS, title_of

MATRICES = "distances", "durations"
SETTINGS = "name", "split", "rounding", "speed", "speed_kmh", "clock"


class Reading:
    """The fields of a problem, as far as these sheets give them."""

    def __init__(self, sheets: Mapping[str, Sheet], overrides: Mapping[str, Any]) -> None:
        """What is `overrides` stands above the sheets."""
        self.faults, self.notes = Faults(), [note for sheet in sheets.values() for note in sheet.notes]
        self.fields = (self._settings(sheets["settings"]) if "settings" in sheets else {}) | dict(overrides)
        spellings: dict[tuple[bool, str], str] = {}
        tables = self._tables(sheets)
        for table in tables:
            refuse_beyond(len(table.rows), MAX_CUSTOMERS, f"rows of {table.kind}")
        self.records = {SECTIONS[table.kind]: Records(table, spellings) for table in tables}
        clocked = any(records.clocked for records in self.records.values())
        for section, records in self.records.items():
            records.doubt_plain_times(clocked, bool(self.fields.get("clock")))
            records.validate()
            self.fields[section] = records.fields
            self.notes += records.notes()
        self.fields["clock"] = self.fields.get("clock", clocked)
        self._check_references("distances" in sheets or "distances" in overrides)
        if "customers" in self.records:
            self._match_sources(self.records["customers"])
        if {"customers", "vehicle_types"} <= self.records.keys():
            self._match_skills()
            self._question_lone_measures()
        if ids := list(dict.fromkeys(self._ids("depots") + self._ids("customers"))):
            for name in (name for name in MATRICES if name in sheets):
                self.fields[name] = matrix_of(sheets[name], ids, name == "durations", self.faults, self.notes).entries
        self.faults.raise_any()

    def problem(self, name: str) -> Problem:
        try:
            return Problem(**{"name": name} | self.fields)._with_notes(self.notes)
        except InputError as error:
            if len(error.location) < 2 or error.location[0] not in self.records:
                raise
            records, number = self.records[str(error.location[0])], int(error.location[1])
            cause = str(error).partition("): " if len(error.location) == 2 else f"{error.location[2]}: ")[2]
            records.blame(records.table.rows[number], records.fields[number], error.location[2:], cause or str(error))
            self.faults.raise_any()
            raise

    def _tables(self, sheets: Mapping[str, Sheet]) -> list[Table]:
        tables = {kind: Table(kind, sheets[kind], self.faults) for kind in ("customers", "vehicles") if kind in sheets}
        if (
            "depots" in sheets
        ):  # their few columns are in an earlier release's order by chance, unless the fleet's are too
            may_be_old = "vehicles" in tables and tables["vehicles"].writer < LATEST
            tables["depots"] = Table("depots", sheets["depots"], self.faults, may_be_old)
        return [tables[kind] for kind in SECTIONS if kind in tables]

    def _ids(self, section: str) -> list[str]:
        records: Any = self.fields.get(section)
        if not np.iterable(records):  # the problem will say what is wrong
            return []
        ids = (record.get("id") if isinstance(record, Mapping) else getattr(record, "id", None) for record in records)
        return [str(name) for name in ids if name is not None]

    def _settings(self, sheet: Sheet) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for row in sheet.rows:
            key, value, *_ = *(cell for cell in row.cells if cell is not None), None
            name = "_".join(str(key).lower().replace("-", " ").split())
            try:
                if name in ("setting", "settings") or value is None:
                    continue
                if name not in SETTINGS:
                    raise ValueError(f"unknown setting '{key}'; {suggestion(name, SETTINGS)}")
                if name.startswith("speed"):
                    found["speed"] = cells.number(value, "") / (60 if name == "speed_kmh" else 1)
                else:
                    found[name] = cells.truth(value) if name == "clock" else cells.text(value)
            except ValueError as error:
                self.faults.add(sheet, row, None, None, str(error))
        return found | {name: found[name].lower().replace(" ", "_") for name in ("split", "rounding") if name in found}

    def _check_references(self, has_matrix: bool) -> None:
        """The problem would find these faults too, but only the first of them."""
        depots, seen = cells.Ids("depot", self._ids("depots")), dict[tuple[bool, str], str]()
        for section, records in reversed(self.records.items()):
            table, is_place = records.table, section != "vehicle_types"
            coordinates = [column for column, title in table.columns.items() if title.field in COORDINATES]
            if is_place and not has_matrix and not coordinates and table.rows:
                table.fault(table.header, None, "needs the columns x and y, or lat and lon, or a sheet of distances")
            for row, fields in zip(table.rows, records.fields, strict=True):
                here = f"row {row.number} of {table.sheet.name}"
                if "id" in fields and seen.setdefault((is_place, fields["id"]), here) != here:
                    table.fault(
                        row, table.column_of("id"), f"'{fields['id']}' is also in {seen[is_place, fields['id']]}"
                    )
                for field in fields.keys() & {"depot", "end"} if depots.exact else ():
                    is_none = cells.is_blank(fields[field]) and not depots.get(fields[field])
                    fields[field] = None if is_none else table.value(row, table.column_of(field) or 0, depots)
                if coordinates and not has_matrix and not fields.keys() & COORDINATES:
                    table.fault(row, coordinates[0], "is empty, and there is no sheet of distances")

    def _match_sources(self, records: Records) -> None:
        """Many order lists have a column of this name that tells how the order came in."""
        table, customers = records.table, cells.Ids("customer", self._ids("customers"))
        if (column := table.column_of("source")) is None:
            return
        stated = [
            (row, fields, fields.pop("source", None)) for row, fields in zip(table.rows, records.fields, strict=True)
        ]
        stated = [
            (row, fields, name) for row, fields, name in stated if name in customers.exact or not cells.is_blank(name)
        ]
        if stated and not any(customers.get(name) for *_, name in stated):
            held = listing(dict.fromkeys(f"{name:.40}" for *_, name in stated), most=3)
            meaning = "must be the id of the customer where an order is loaded, or blank for the depot"
            return table.fault(table.header, column, f"{meaning}, but holds {held}; {table.how_to_carry(column)}")
        for row, fields, _ in stated:
            fields["source"] = table.value(row, column, customers)

    def _match_skills(self) -> None:
        """A need finds its skill whatever its capitals."""
        offered = (skill for fields in self.fields["vehicle_types"] for skill in fields.get("skills", ()))
        skills = cells.Ids("skill", map(str, offered))
        for fields in (fields for fields in self.fields["customers"] if "needs" in fields):
            fields["needs"] = [skills.get(need) or need for need in fields["needs"]]

    def _question_lone_measures(self) -> None:
        """A size without a limit, or a limit without a size, is most likely misspelt."""
        sides = self.records["customers"], self.records["vehicle_types"]
        for (own, other), lacking in zip((sides, sides[::-1]), ("capacities", "sizes"), strict=True):
            titles = [title for title in other.table.columns.values() if title.field in MEASURED]
            known = [other.name_in(title) for title in titles]
            for column, title in own.table.columns.items() if all(title.product for title in titles) else ():
                is_filled = title.field in MEASURED and not all(cells.is_blank(row(column)) for row in own.table.rows)
                if is_filled and title.product and (name := own.name_in(title)) not in known:
                    has = f"have only {listing(known)}" if known else "have no such measure"
                    answer = f"If not, give them a column {lacking}_{name}, which may stay empty"
                    own.table.fault(
                        own.table.header, column, f"the {other.table.kind} {has}; is '{name}' misspelt? {answer}"
                    )


def from_frames(fields: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The fields with data frames replaced by records and arrays, and notes on them. No pandas is imported."""
    kinds = {field: kind for kind, field in SECTIONS.items()} | {name: name for name in MATRICES}
    sheets, overrides = {}, {name: value for name, value in fields.items() if value is not None}
    for name, frame in fields.items():
        if name not in kinds or not hasattr(frame, "columns"):
            continue
        if not hasattr(frame, "notna"):
            raise InputError(f"{name}: must be a list or a pandas data frame, not {frame!r:.40}", (name,))
        titles, labels = list(frame.columns), list(frame.index)
        grid = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        numbered = labels == list(range(len(labels))) and frame.index.name is None
        if name in MATRICES and numbered and titles == labels:
            overrides[name] = [[np.inf if cell is None else cell for cell in row] for row in grid]
            continue
        has_id = any(
            (title := title_of(kinds[name], cell)) and title.field == "id" for cell in titles if name not in MATRICES
        )
        is_id = name in MATRICES or frame.index.name == "id" or not has_id
        if not numbered and is_id and (name in MATRICES or frame.index.name or any(isinstance(x, str) for x in labels)):
            titles, grid = ["id", *titles], [[label, *row] for label, row in zip(labels, grid, strict=True)]
        sheets[kinds[name]] = Sheet.of(f"the frame {name}", enumerate([titles, *grid], -1))
        del overrides[name]
    reading = Reading(sheets, overrides)
    return reading.fields, reading.notes
