"""Equipment that orders need and vehicles have, in columns of yes and no or of names."""

from matheur.sheets import cells
from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.words.values import Shape, truth_in
from matheur.sheets.words.vocabulary import NO_EQUIPMENT
from matheur.sheets.words.wording import Wording, stem, wording_of

_BESIDE_A_SKILL = {"skill", "vehicle", "delivery", "available", "temperature", "product", "driver", "type"}


def skill_in(wording: Wording) -> str:
    """The same for all ways to name it."""
    return wording.equipment or " ".join(map(stem, wording.unknown))


def match_skills(orders: Survey, fleet: Survey) -> None:
    offered = _offered_by(fleet)
    fleet_differs = bool(offered) or any(wording_of(text).equipment for c in fleet.columns for text in c.values.texts)
    for column in [*orders.open, *(column for column in orders.having("needs") if not column.is_settled)]:
        if not (needed := _needed_in(column)):
            continue
        if needed <= offered.keys():
            _take(column, "needs")
            for skill in needed:
                _take(offered[skill], "skills")
        elif not (column.field and fleet.having("skills")) and _binds(column, fleet_differs):
            field = f"needs_{_name(column)}" if _is_a_mark(column) else "needs"
            cause = "looks like something that a vehicle must have, but the vehicles do not say which have it"
            column.ask(cause, Answer(field, "once they have a column 'skills' for it"))


def _offered_by(fleet: Survey) -> dict[str, Column]:
    """By skill, the column that says which vehicles have it."""
    listed = [*fleet.having("skills"), *filter(_lists_skills, fleet.open)]
    marks = {skill_in(column.wording): column for column in fleet.open if _is_a_mark(column)}
    return {skill: column for column in listed for skill in _skills_in(column)} | marks


def _needed_in(column: Column) -> set[str]:
    if _is_a_mark(column):
        return {skill_in(column.wording)} - {NO_EQUIPMENT} if any(map(truth_in, column.values.distinct)) else set()
    return _skills_in(column) - {NO_EQUIPMENT} if column.field or _lists_skills(column) else set()


def _take(column: Column, field: str) -> None:
    if not column.field:
        column.field, column.name = field, _name(column) if _is_a_mark(column) else ""


def _is_a_mark(column: Column) -> bool:
    return column.values.are_flags and bool(skill_in(column.wording)) and column.wording.ideas <= _BESIDE_A_SKILL


def _lists_skills(column: Column) -> bool:
    if column.values.shape not in Shape.TEXT | Shape.SPAN or not column.wording.ideas <= _BESIDE_A_SKILL:
        return False
    is_equipment = all(wording_of(name).equipment for name in _names_in(column))
    return column.wording.has("skill temperature") or is_equipment


def _names_in(column: Column) -> set[str]:
    lists = (cell for cell in column.values.distinct if truth_in(cell) is None)
    return {str(name) for cell in lists for name in (cell if isinstance(cell, list | tuple) else _parted(cell))}


def _parted(cell: object) -> list[str]:
    try:
        return cells.names(cell)
    except ValueError:  # it is named when the cells are read
        return []


def _skills_in(column: Column) -> set[str]:
    return {skill_in(wording_of(name)) or name.casefold() for name in _names_in(column)}


def _name(column: Column) -> str:
    return column.wording.equipment or " ".join(column.wording.unknown)


def _binds(column: Column, fleet_differs: bool) -> bool:
    """Whether it seems to rule out some vehicles. Where none names any equipment, chilled goods go on all."""
    if column.field:
        return True
    named = {column.wording.equipment, *(wording_of(name).equipment for name in _names_in(column))}
    named -= {"", NO_EQUIPMENT} if fleet_differs else {"", NO_EQUIPMENT, "chilled", "frozen"}
    return bool(named) or (
        fleet_differs and column.wording.has("skill temperature") and column.values.shape is Shape.TEXT
    )
