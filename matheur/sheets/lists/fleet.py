"""How many vehicles a row of the fleet stands for, and how fast they are."""

import re
from collections import Counter
from typing import Any

from matheur.sheets.columns.column import Column
from matheur.sheets.lists.records import Records
from matheur.sheets.sheet import Row
from matheur.sheets.titles import INFERRED
from matheur.sheets.units import converted
from matheur.sheets.words.wording import wording_of


def count_vehicles(fleet: Records, unavailable: list[Row]) -> None:
    table, seen, are_single = fleet.table, Counter[str](), not fleet.table.has_kinds
    may_repeat = are_single and not any(
        column.is_named or column.wording.has("plate id") for column in table.having("id")
    )
    for row, fields in fleet.entries:
        if are_single:
            fields.setdefault("count", 1)
        if row in unavailable:
            fields["count"] = 0
        else:
            _require_clarity(fleet, row, fields)
        if may_repeat and "id" in fields:
            seen[name := fields["id"]] += 1
            fields["id"] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    if table.having("count") and not (table.is_old or table.is_versioned):
        uncounted = [row for row, fields in fleet.entries if "count" not in fields]
        table.note("has no count, so a plan may use any number", uncounted)
    table.note("not available, and left out", unavailable)
    if not are_single and not table.having("count") and not any(map(_names_kinds, table.having("id"))):
        table.notes.append(f"{table.sheet.name}: there is no column 'count', so a plan may use any number of each kind")


def _require_clarity(fleet: Records, row: Row, fields: dict[str, Any]) -> None:
    """In a company's list, a blank payload is unknown rather than unlimited."""
    table, name = fleet.table, str(fields.get("id", ""))
    limits = [column for column in table.having("capacity", "capacities") if column.is_filled]
    if limits and all(row(column.index) is None and column.rank >= INFERRED for column in limits):
        table.fault(row, limits[0].index, "is blank; write what the vehicle carries, or 'unlimited'")
    if any(column.is_named for column in table.having("id")):
        return
    if re.match(r"\d+ ?x ", name) and "count" not in fields:
        table.fault(row, table.column_of("id"), "seems to hold a count; give that a column of its own")
    if "(" in name and wording_of(name).has("unavailable") and not table.having("available"):
        table.fault(row, table.column_of("id"), "may be unavailable; say so in a column 'available'")


def _names_kinds(column: Column) -> bool:
    return column.is_named or column.wording.has("type")


def fleet_speed(fleet: Records, is_timed_by_roads: bool) -> float | None:
    """Takes the vehicles' own speeds out of their records. One is the problem's, and the others are factors of it.

    That one is the first. With --roads it is the highest, so that no vehicle outruns the traffic, and there is none.
    """
    speeds = [fields.pop("speed", None) for fields in fleet.fields]
    stated = [speed for speed in speeds if speed]
    if not stated:
        return None
    usual = max(stated) if is_timed_by_roads else stated[0]
    for fields, speed in zip(fleet.fields, speeds, strict=True):
        if speed is not None and speed != usual:
            fields["speed_factor"] = converted(fields.get("speed_factor", 1), speed / usual)
    if is_timed_by_roads:
        rule = "the fastest vehicles take the travel times of --roads, and any others are slower in proportion"
        fleet.table.notes.append(f"{fleet.table.sheet.name}: {rule}")
    return None if is_timed_by_roads else usual
