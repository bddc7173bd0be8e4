"""From a plan's workbook to its plan. Each sheet is followed, refused or named in a note."""

from collections.abc import Mapping

from matheur.core.arrays import ProblemArrays
from matheur.inputs.errors import InputError, named
from matheur.problem import Problem
from matheur.sheets.book import fingerprints
from matheur.sheets.book.copies import Copies
from matheur.sheets.book.decisions import SUMMARY, is_for_a_driver, route_in
from matheur.sheets.book.edits import Edits
from matheur.sheets.book.verdicts import Verdicts
from matheur.sheets.plan_notes import notes_on
from matheur.sheets.plans import StatedPlan, is_plan
from matheur.sheets.sheet import Sheet
from matheur.sheets.stops import StopTable
from matheur.solution import Result


def plan_in(sheets: Mapping[str, Sheet], problem: Problem) -> tuple[Result, list[str]]:
    """And notes on how it was read. The sheets come by title; a CSV file is a workbook of one sheet."""
    left = dict(sheets)

    def taken(titles: list[str]) -> dict[str, Sheet]:
        return {title: left.pop(title) for title in titles}

    records = taken([title for title, sheet in left.items() if fingerprints.is_their_sheet(sheet)])
    written = next(map(fingerprints.read, records.values()), {})
    summary = None if SUMMARY not in left or is_plan(left[SUMMARY]) else left.pop(SUMMARY)
    drivers = taken([title for title, sheet in left.items() if title in written or is_for_a_driver(sheet)])
    tables = taken([title for title, sheet in left.items() if is_plan(sheet)])
    plan, layout = StatedPlan(tables.pop(_title_of_stops(list(tables))), ProblemArrays(problem)), StopTable(problem)
    verdicts = Verdicts(plan.table.sheet)
    if summary or drivers or written:
        Edits(plan, written, verdicts).judge(summary, drivers)
    if tables:
        Copies(plan, layout, verdicts).judge(tables, summary)
    if unread := [title for title, sheet in left.items() if sheet.rows]:
        verdicts.notes.append(f"not read, as no part of a plan: {named('sheet', unread)}")
    return plan.result(), [*notes_on(plan, layout), *verdicts.all_notes()]


def _title_of_stops(titles: list[str]) -> str:
    if not titles:
        raise InputError("has no sheet with the columns 'route' and 'customer'")
    title = next((title for title in titles if title.strip().lower() == "stops"), titles[0])
    if route_in(title) and len(titles) > 1:
        raise InputError("has sheets for its routes, but the sheet 'stops' is missing, and only that is read")
    return title
