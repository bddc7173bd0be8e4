"""Columns of a fleet that have a field, but say too little to plan with."""

from matheur.sheets.columns.column import Answer
from matheur.sheets.columns.survey import Survey


def question_incomplete(fleet: Survey) -> None:
    if not fleet.having("breaks", "break_earliest", "break_latest"):
        for column in (column for column in fleet.having("break_duration") if column.is_filled and column.rank):
            column.ask("says how long a break is, but not when; write it like 11:30-13:30 45 min")
    bare = [column for column in fleet.columns if column.is_filled and not column.units]
    for column in (column for column in bare if column.field == "speed"):
        column.query("has no unit", Answer("speed (km/h)", ""), Answer("speed (mph)", ""), is_grave=True)
    for column in (column for column in bare if column.field == "max_distance" and not column.is_settled):
        if _has_miles(fleet):
            column.query("has no unit", Answer("max_distance (mi)", ""), Answer("max_distance (km)", ""), is_grave=True)


def _has_miles(fleet: Survey) -> bool:
    units = [unit for column in fleet.having("speed", "distance_cost") for unit in (*column.units, column.wording.per)]
    return any(unit and unit.symbol in ("mph", "mi") for unit in units)
