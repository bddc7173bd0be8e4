"""Equipment that orders need and vehicles have, in columns of yes and no or of names."""

from matheur.sheets import cells
from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.columns.values import Shape, truth_in
from matheur.sheets.columns.vocabulary import NO_EQUIPMENT
from matheur.sheets.columns.wording import Wording, stem, wording_of

_BESIDE_A_SKILL = {"skill", "vehicle", "delivery", "available", "temperature", "product", "driver", "type"}


def skill_in(wording: Wording) -> str:
    """The same for all ways to name it."""
    return wording.equipment or " ".join(map(stem, wording.unknown))


def match_skills(orders: Survey, fleet: Survey) -> None:
    marks = {skill_in(column.wording): column for column in fleet.open if _is_a_mark(column)}
    listed = [*fleet.having("skills"), *(column for column in fleet.open if _lists_skills(column))]
    offered = {skill: column for column in listed for skill in _skills_in(column)} | marks
    mentioned = {wording_of(text).equipment for column in fleet.columns for text in column.values.texts} - {""}
    for column in [*orders.open, *(column for column in orders.having("needs") if not column.is_settled)]:
        is_a_mark = not column.field and _is_a_mark(column)
        if not (is_a_mark or column.field or _lists_skills(column)):
            continue
        is_needed = not is_a_mark or any(map(truth_in, column.values.cells))
        needed = (
            ({skill_in(column.wording)} if is_a_mark else _skills_in(column)) - {NO_EQUIPMENT} if is_needed else set()
        )
        if needed and needed <= offered.keys():
            column.field, column.name = "needs", _name(column) * is_a_mark
            for source in (offered[skill] for skill in needed if not offered[skill].field):
                source.field, source.name = "skills", _name(source) * (source in marks.values())
        elif needed and not (column.field and fleet.having("skills")) and _binds(column, bool(offered or mentioned)):
            field = f"needs_{_name(column)}" if is_a_mark else "needs"
            cause = "looks like something that a vehicle must have, but the vehicles do not say which have it"
            column.ask(cause, Answer(field, "once they have a column 'skills' for it"))


def _is_a_mark(column: Column) -> bool:
    return column.values.are_flags and bool(skill_in(column.wording)) and column.wording.ideas <= _BESIDE_A_SKILL


def _lists_skills(column: Column) -> bool:
    if column.values.shape is not Shape.TEXT or not column.wording.ideas <= _BESIDE_A_SKILL:
        return False
    is_equipment = all(wording_of(name).equipment for name in _names_in(column))
    return column.wording.has("skill temperature") or is_equipment


def _names_in(column: Column) -> set[str]:
    lists = (cell for cell in column.values.cells if truth_in(cell) is None)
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
    return bool(named - {"", NO_EQUIPMENT, *(() if fleet_differs else ("chilled", "frozen"))}) or (
        fleet_differs and column.wording.has("skill") and column.values.shape is Shape.TEXT
    )
