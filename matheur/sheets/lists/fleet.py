"""How many vehicles a row of the fleet stands for, and how fast they are."""

from collections import Counter

from matheur.sheets.columns.column import Column
from matheur.sheets.lists.records import Records
from matheur.sheets.sheet import Row
from matheur.sheets.units import converted


def count_vehicles(fleet: Records, are_single: bool, unavailable: list[Row]) -> None:
    table, seen = fleet.table, Counter[str]()
    may_repeat = are_single and not any(
        column.is_named or column.wording.has("plate id") for column in table.having("id")
    )
    for row, fields in fleet.entries:
        if are_single:
            fields.setdefault("count", 1)
        if row in unavailable:
            fields["count"] = 0
        if may_repeat and "id" in fields:
            seen[name := fields["id"]] += 1
            fields["id"] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    table.note("not available, and left out", unavailable)
    if not are_single and not table.having("count") and not any(map(_names_kinds, table.having("id"))):
        table.notes.append(f"{table.sheet.name}: there is no column 'count', so a plan may use any number of each kind")


def _names_kinds(column: Column) -> bool:
    return column.is_named or column.wording.has("type")


def fleet_speed(fleet: Records) -> float | None:
    """Takes the vehicles' own speeds out of their records. The first is the problem's, and the others are factors."""
    speeds = [fields.pop("speed", None) for fields in fleet.fields]
    first = next(filter(None, speeds), None)
    for fields, speed in zip(fleet.fields, speeds, strict=True):
        if first and speed is not None and speed != first:
            fields["speed_factor"] = converted(fields.get("speed_factor", 1), speed / first)
    return first
