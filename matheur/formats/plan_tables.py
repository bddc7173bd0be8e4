"""Plans in workbooks and CSV files."""

from pathlib import Path

from matheur.formats.bare_routes import ImportedPlan
from matheur.formats.delimited import read_csv, render_csv
from matheur.formats.workbook import is_workbook, read_workbook
from matheur.formats.workbook_writer import render_workbook
from matheur.inputs.errors import InputError
from matheur.problem import Problem
from matheur.report.facts import detailed, summary
from matheur.sheets import plans
from matheur.sheets.stops import UNSERVED, stop_rows
from matheur.solution import Result

MOST_ROUTE_SHEETS = 300


def read_plan(path: Path, problem: Problem) -> ImportedPlan | None:
    """None if the file is text, but no table of stops."""
    if not is_workbook(path):
        sheet = read_csv(path, "the stops")
        return ImportedPlan(*plans.plan_of(sheet, problem)) if plans.is_plan(sheet) else None
    found = {title: s for title, s in read_workbook(path, lambda _: True).items() if s and plans.is_plan(s)}
    if not found:
        raise InputError("has no sheet with the columns 'route' and 'customer'")
    main = next((title for title in found if title.strip().lower() == "stops"), next(iter(found)))
    for title, sheet in found.items():
        if title != main and not plans.is_in_written_order(sheet):
            raise InputError(f"{sheet.name} was changed, but only the sheet '{main}' is read; make the change there")
    return ImportedPlan(*plans.plan_of(found[main], problem))


def render_stops_csv(result: Result) -> str:
    return render_csv(stop_rows(*detailed(result)))


def render_stops_workbook(result: Result) -> bytes:
    """The unserved and all stops, a summary, and a sheet for each driver."""
    problem, result = detailed(result)
    header, *rows = stop_rows(problem, result)
    sheets = {"stops": [header, *rows], "summary": [[problem.name or "plan"], *([line] for line in summary(result))]}
    for row in rows if len(result.routes) <= MOST_ROUTE_SHEETS else ():
        if row[0] != UNSERVED:
            sheets.setdefault(f"route {row[0]}", [header]).append(row)
    return render_workbook(sheets)
