"""The sheets of a plan's workbook."""

from matheur.problem import Problem
from matheur.report.driver import DriverSheets
from matheur.sheets.book import decisions, fingerprints
from matheur.sheets.book.decisions import SUMMARY
from matheur.sheets.book.driver import driver_page
from matheur.sheets.book.fingerprints import Prints, of_rows
from matheur.sheets.book.summary import summary_page
from matheur.sheets.pages import Page
from matheur.sheets.stops import stop_rows
from matheur.solution import Result

MOST_ROUTE_SHEETS = 300


def pages_of(problem: Problem, result: Result) -> dict[str, Page]:
    """By title. The result must have all its details."""
    fit = len(result.routes) <= MOST_ROUTE_SHEETS
    notes = [] if fit else [f"With more than {MOST_ROUTE_SHEETS} routes, the drivers get no sheets of their own."]
    summary, drivers = summary_page(problem, result, notes), DriverSheets(problem)
    routes = {
        f"route {number}": driver_page(drivers.of(number, route), drivers.figures)
        for number, route in enumerate(result.routes if fit else (), 1)
    }
    prints = {title: _prints(title, page) for title, page in ({SUMMARY: summary} | routes).items()}
    stops = Page.of_table(stop_rows(problem, result))
    return {SUMMARY: summary, "stops": stops, **routes, fingerprints.TITLE: fingerprints.page_of(prints)}


def _prints(title: str, page: Page) -> Prints:
    sheet = page.as_read()
    decided = decisions.of_summary(sheet) if title == SUMMARY else decisions.of_driver(sheet)
    return Prints(of_rows(decided), of_rows(sheet.rows))
