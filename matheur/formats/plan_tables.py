"""Plans in workbooks and CSV files."""

from pathlib import Path

from matheur.formats.bare_routes import ImportedPlan
from matheur.formats.delimited import read_csv, render_csv
from matheur.formats.workbook import is_workbook, read_workbook
from matheur.formats.workbook_writer import render_workbook
from matheur.problem import Problem
from matheur.report.facts import detailed
from matheur.sheets.book.reading import plan_in
from matheur.sheets.book.writing import pages_of
from matheur.sheets.plans import is_plan
from matheur.sheets.stops import stop_rows
from matheur.solution import Result


def read_plan(path: Path, problem: Problem) -> ImportedPlan | None:
    """None if the file is text, but no table of stops."""
    if not is_workbook(path):
        sheet = read_csv(path, "the stops")
        return ImportedPlan(*plan_in({"stops": sheet}, problem)) if is_plan(sheet) else None
    sheets = {title: sheet for title, sheet in read_workbook(path, lambda _: True).items() if sheet}
    return ImportedPlan(*plan_in(sheets, problem))


def render_stops_csv(result: Result) -> str:
    return render_csv(stop_rows(*detailed(result)))


def render_stops_workbook(result: Result) -> bytes:
    return render_workbook(pages_of(*detailed(result)))
