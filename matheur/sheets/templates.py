"""From a problem to sheets. They have a column for every field, so that they serve as a template."""

import datetime
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from matheur.problem import RECORDS, Problem
from matheur.sheets import cells
from matheur.sheets.columns.quantities import Quantity
from matheur.sheets.layouts import WRITTEN_AFTER, first_to_know
from matheur.sheets.tables.answers import IGNORE, SHEET_HEADER
from matheur.sheets.tables.settings import UNITS, VERSION
from matheur.sheets.titles import GOODS, MATRICES, MEASURED, MOMENTS, SECTIONS, SKILLS, title_of
from matheur.sheets.words.breaks import breaks_text
from matheur.sheets.words.wording import wording_of

USUAL_MEASURES = ("kg",)  # for a problem that has none


def sheets_of(problem: Problem) -> dict[str, list[list[Any]]]:
    sheets, on_globe = {}, any(place.lat is not None for place in problem.places)
    goods = [f"demand_{name}" for name in problem.products or () if Quantity(None, wording_of(name)).is_goods]
    answers = [["customers", title, title] for title in goods]
    unwritten = "extra", *(("x", "y") if on_globe else ("lat", "lon"))
    for kind, section in SECTIONS.items():
        records, columns = getattr(problem, section), dict[str, list[Any]]()
        for field in (field for field in _in_order(RECORDS[section].model_fields) if field not in unwritten):
            columns |= _columns(problem, field, [getattr(record, field) for record in records])
        for name in {name: None for record in records for name in record.extra}:
            title = f"extra {name}" if _is_taken(kind, name) else name
            columns[title] = [record.extra.get(name) for record in records]
            answers.append([kind, title, IGNORE])
        sheets[kind] = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    ids = [place.id for place in problem.places]
    for name in (name for name in MATRICES if getattr(problem, name) is not None):
        entries = np.where(np.isinf(getattr(problem, name)), np.array("none", object), getattr(problem, name)).tolist()
        sheets[name] = [[None, *ids], *([label, *row] for label, row in zip(ids, entries, strict=True))]
    settings = [[name, getattr(problem, name)] for name in ("name", "split", "rounding", "speed", "clock", "date")]
    settings += [*([setting, getattr(problem.units, name)] for setting, name in UNITS.items()), ["format", VERSION]]
    return sheets | {"settings": [["setting", "value"], *settings], "columns": [SHEET_HEADER, *answers]}


def _in_order(fields: Collection[str]) -> list[str]:
    ordered = [field for field in fields if field not in WRITTEN_AFTER]
    for field in (field for field in WRITTEN_AFTER if field in fields):
        ordered.insert(ordered.index(WRITTEN_AFTER[field]) + 1, field)
    return ordered


def _columns(problem: Problem, field: str, values: Sequence[Any]) -> dict[str, list[Any]]:
    """By title."""
    if field in GOODS and (products := problem.products) is not None:
        return {f"{field}_{name}": [_amount_of(name, value) for value in values] for name in products}
    if field in MEASURED:
        return {f"{field}_{name}": [value.get(name) for value in values] for name in problem.measures or USUAL_MEASURES}
    if field in SKILLS:
        return {field: list(map(cells.names_text, values))}
    if field == "windows":
        moment = cells.exact_moment(problem.clock and all(map(cells.fit_a_clock, values)))
        return {field: [cells.spans_text(spans, moment) for spans in values]}
    if field == "breaks":
        return {field: [breaks_text(breaks, problem.clock) for breaks in values]}
    if field in MOMENTS and problem.clock and all((value or 0) % 1 == 0 for value in values):
        return {field: [None if value is None else datetime.timedelta(minutes=value) for value in values]}
    return {field: list(values)}


def _amount_of(product: str, goods: Any) -> float | None:
    """A stock of {} is none of anything, while blank cells would be no limit."""
    return goods.get(product, None if goods else 0) if isinstance(goods, dict) else None


def _is_taken(table: str, name: str) -> bool:
    """Whether a carried column of this name would be read as a field. A synonym gives way to the field's own name."""
    title = title_of(table, name)
    gives_way = title and title.rank and not title.unit and title.field != "window" and first_to_know(table, title) == 1
    return bool(title and not gives_way) or name.startswith("extra ")
