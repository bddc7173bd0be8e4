"""The sheet that a plan's workbook opens on."""

import datetime
import textwrap
from collections.abc import Iterable
from typing import Any

from matheur.inputs.errors import counted
from matheur.problem import Problem
from matheur.report.facts import bound_in_words, summary, unserved_in_words, verdict
from matheur.report.overview import Overview, RouteRow, overview_of
from matheur.report.units import Figures, titled
from matheur.report.windows import off_window_in_words
from matheur.sheets.pages import Page, Style, widths_of
from matheur.solution import Result

_LINE = 110  # characters; a sentence runs across the empty cells beside it, where it cannot wrap
_HOW_TO_EDIT = "To change the plan, edit the sheet 'stops'. The other sheets are made from it, by matheur report."


def summary_page(problem: Problem, result: Result, notes: Iterable[str]) -> Page:
    page, figures = Page(widths=[18]), Figures(problem)
    page.add([", ".join(filter(None, [problem.name or "plan", figures.date]))], "title")
    if result.cost is None:
        _add_sentences(page, summary(result), "warning")
        notes = [*notes, *problem.notes]
    else:
        overview = overview_of(problem, result)
        troubles = [*unserved_in_words(problem, result), *off_window_in_words(overview, figures)]
        _add_sentences(page, troubles, "warning")
        _add_sentences(page, [] if troubles else ["Everyone is served, and no one is late."], "strong")
        _add_totals(page, overview, figures)
        _add_sentences(page, [" ".join(verdict(result))])
        _add_routes(page, overview.routes, figures)
        is_weak = result.lower_bound is not None and not overview.has_telling_bound
        notes = [*result.reasons, *notes, *problem.notes, *[bound_in_words(result)] * is_weak, _HOW_TO_EDIT]
    _add_section(page, "Notes", notes)
    readings = [f"{table}: '{title}' \u2192 {meaning}" for table, title, meaning in problem.column_readings]
    _add_section(page, "How each column was read", readings)
    return page


def _add_sentences(page: Page, sentences: Iterable[str], style: Style = "plain") -> None:
    for sentence in sentences:
        for line in textwrap.wrap(sentence, _LINE, break_on_hyphens=False):
            page.add([line], style)


def _add_section(page: Page, heading: str, sentences: list[str]) -> None:
    if sentences:
        page.add()
        page.add([heading], "strong")
        _add_sentences(page, sentences)


def _add_totals(page: Page, overview: Overview, figures: Figures) -> None:
    page.add()
    page.add(["served", f"{overview.served} of {counted(overview.customers, 'customer')}"], "strong")
    page.add(
        ["vehicles", f"{overview.vehicles} of {overview.fleet}" if overview.fleet else overview.vehicles], "strong"
    )
    page.add([_duration_title(figures), _duration(overview.duration, figures)], "strong")
    page.add([titled("distance", figures.units.distance), _rounded(overview.distance)], "strong")
    page.add([titled("cost", figures.units.money), _rounded(overview.cost)], "strong")
    for kind, cost in overview.costs.items():
        page.add([f"    {kind}", _rounded(cost)])
    page.add()


def _add_routes(page: Page, routes: list[RouteRow], figures: Figures) -> None:
    def moment(time: float) -> str | float:
        return figures.moment(time) if figures.clock else round(time, 2)

    carried = {title: None for row in routes for title in row.vehicle_extra}
    time_unit = "" if figures.clock else figures.units.time
    columns: list[tuple[str, list[Any]]] = [
        ("route", [row.number for row in routes]),
        ("vehicle", [row.vehicle for row in routes]),
        *((title, [row.vehicle_extra.get(title) for row in routes]) for title in carried),
        ("depot", [row.depot for row in routes]),
        ("stops", [row.stops for row in routes]),
        *[("trips", [row.trips for row in routes])] * any(row.trips > 1 for row in routes),
        *[("late", [row.late_stops for row in routes])] * any(row.late_stops for row in routes),
        (titled("leaves", time_unit), [moment(row.departure) for row in routes]),
        (titled("returns", time_unit), [moment(row.arrival) for row in routes]),
        (_duration_title(figures), [_duration(row.duration, figures) for row in routes]),
        *[("overtime", [_duration(row.overtime, figures) for row in routes])] * any(row.overtime for row in routes),
        (titled("distance", figures.units.distance), [_rounded(row.distance) for row in routes]),
    ]
    for peaks in zip(*(row.peaks for row in routes), strict=True):
        columns.append((titled("load", peaks[0].unit), [_rounded(peak.load) for peak in peaks]))
        if any(peak.limit is not None for peak in peaks):
            columns.append((titled("limit", peaks[0].unit), [peak.limit for peak in peaks]))
    columns.append((titled("cost", figures.units.money), [_rounded(row.cost) for row in routes]))
    table = list(zip(*([title, *cells] for title, cells in columns), strict=True))
    page.widths += [max(10, width) for width in widths_of(table, most=26)[1:]]
    if routes:
        page.add()
        for number, cells in enumerate(table):
            page.add(cells, "ruled" if number else "header")


def _duration_title(figures: Figures) -> str:
    return "hours" if figures.minutes_per_unit else titled("duration", figures.units.time)


def _duration(time: float, figures: Figures) -> datetime.timedelta | float:
    per_unit = figures.minutes_per_unit
    return datetime.timedelta(minutes=round(time * per_unit)) if per_unit else _rounded(time)


def _rounded(number: float) -> float:
    """To two decimals, unless those would hide it."""
    return float(f"{number:.5g}") if number < 0.1 else round(float(number), 2)
