"""Vehicles and orders that a list marks as not for today."""

import re
from collections.abc import Callable
from typing import Any

from matheur.inputs.errors import listing
from matheur.sheets import cells
from matheur.sheets.columns.column import Answer, Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.sheet import Row
from matheur.sheets.words import times
from matheur.sheets.words.values import Shape, truth_in
from matheur.sheets.words.vocabulary import DONE, IN_ORDER
from matheur.sheets.words.wording import is_among, plain, wording_of

_WEEKDAY = re.compile(r"(mo|tu|we|th|fr|d[io]|m[aie]|wo|v[rei]|lu|j[eu])([a-z]{0,3}\.?|[a-z]+(day|[td]ag|woch|di|es))")
_NEGATION = re.compile(r"(not|nicht|non|pas|niet)\b|off$", re.IGNORECASE)


def cancelled_orders(orders: Survey) -> list[Row]:
    """Any other status, such as paid or picked, is only copied. One that may be the end of an order is asked about."""
    for column in (column for column in orders.open if column.wording.has("remark")):
        _question_closed_orders(column, _is_cancelled)
    off = set()
    for column in orders.having("available"):
        own = {row.number for row in orders.rows if _is_off(row(column.index), column)}
        off |= own
        if not column.is_settled:
            _question_closed_orders(column, _is_done)
        if not (own or column.doubt):
            column.carry()
    return [row for row in orders.rows if row.number in off]


def _is_off(cell: Any, column: Column) -> bool:
    if column.values.are_flags:
        return _is_available(cell, column) is False
    return _is_cancelled(cell) or (column.is_settled and _is_done(cell))


def _is_cancelled(cell: Any) -> bool:
    return wording_of(cells.shown(cell)).has("cancelled")


def _is_done(cell: Any) -> bool:
    said = wording_of(text := cells.shown(cell))
    return is_among(text, DONE) or (said.has("done unavailable") and not said.unknown)


def _question_closed_orders(column: Column, is_closed: Callable[[Any], bool]) -> None:
    """Where all rows have that status, it cannot mean that they are over."""
    closed = list(filter(is_closed, column.values.cells))
    if closed and (len(closed) < len(column.values.cells) or column.wording.has("remark")):
        answer = Answer("available", "to leave such orders out")
        column.ask(f"says '{cells.shown(closed[0]):.40}', so an order may not be for this plan", answer)


def unavailable_vehicles(fleet: Survey) -> list[Row]:
    """A status has to be understood. Once the user has said that it counts, any other one means no."""
    for column in fleet.open if not fleet.having("available") else ():
        _find_status(column)
    for column in fleet.having("count") if not fleet.has_kinds else ():
        if column.wording.has("available") and column.values.are_flags:
            column.field = "available"
    for column in fleet.having("available") if fleet.having("count") else ():
        if column.values.shape is Shape.NUMBER and column.wording.has("unavailable") and not column.is_settled:
            column.ask("may count vehicles that are out; take them off the count")
    off = set()
    for column in fleet.having("available"):
        states = {row.number: _is_available(row(column.index), column) for row in fleet.rows}
        unclear = dict.fromkeys(cells.shown(row(column.index)) for row in fleet.rows if states[row.number] is None)
        if unclear and not column.is_settled:
            answer = Answer("available", "to leave such vehicles out")
            column.ask(f"does not tell whether a vehicle with {listing(unclear, most=4)} can be used", answer)
        else:
            off |= {number for number, state in states.items() if not state}
    return [row for row in fleet.rows if row.number in off]


def _find_status(column: Column) -> None:
    """Under another title, or in a remark such as: in the workshop until Friday."""
    if column.values.shape is not Shape.TEXT or column.wording.has("address depot"):
        return
    off = [text for text in column.values.texts if wording_of(text).has("unavailable cancelled")]
    if off and column.wording.has("remark"):
        answer = Answer("available", "to leave out the vehicles that have a remark")
        column.ask(f"says '{off[0]:.40}', so a vehicle may be unavailable", answer)
    elif off or any(map(_is_in_order, column.values.texts)):
        column.field = "available"


def _is_available(cell: Any, column: Column) -> bool | None:
    is_inverse, text = column.wording.has("unavailable cancelled"), cells.shown(cell)
    if cells.is_blank(cell):  # among crosses, a blank is a no
        return is_inverse or not (column.is_filled and all(map(truth_in, column.values.cells)))
    if wording_of(text).has("unavailable cancelled") or _NEGATION.match(text):
        return False
    first = text.split()[0].strip(",:;")
    truth = truth_in(first) if len(first) > 1 else truth_in(cell)  # as in: no, until Friday
    return truth != is_inverse if truth is not None else _is_in_order(text) or None


def _is_in_order(text: str) -> bool:
    said = wording_of(text)
    return is_among(text, IN_ORDER) or (said.has("available") and said.has_only("available day"))


def question_several_days(orders: Survey) -> None:
    """Hidden rows have a warning of their own."""
    for column in (column for column in orders.having("date") if not column.is_settled):
        shown = [row(column.index) for row in orders.rows if row.number not in orders.sheet.hidden_rows]
        texts = [cells.shown(cell) for cell in shown if not cells.is_blank(cell)]
        days = {found[0] if (found := times.date_in(text)) else text.casefold(): text for text in texts}
        if len(days) > 1:
            answers = [Answer("date", "to serve each on its day, in routes that may take days")]
            cause = f"has several days ({listing(days.values(), most=3)}), but a plan is for one; keep one day's rows"
            column.ask(cause, *answers * (column.values.shape is Shape.DATE))


def question_weekdays(table: Survey) -> None:
    """A cross for each day on which a customer is served, or a vehicle runs."""
    marks = [column for column in table.columns if column.values.are_flags or not column.is_filled]
    days = [column for column in marks if _WEEKDAY.fullmatch(plain(column.title))]
    if len(days) > 2 and not any(day.is_settled for day in days) and (filled := [day for day in days if day.is_open]):
        filled[0].ask(
            "is one of several days, but a plan is for one", *(Answer("available", "", day) for day in filled)
        )
