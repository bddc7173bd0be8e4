"""A route's sheet for its driver."""

import re
from math import ceil
from typing import Any

from matheur.report.driver import DriverSheet, Line
from matheur.report.units import Figures
from matheur.sheets.pages import Link, Page, widths_of

_WIDEST_COLUMN = 26  # characters
_LONGEST_PAGE = 90  # lines of text; more would be too small to read
_LINE_HEIGHT = 2.7  # in widths of a character


def driver_page(sheet: DriverSheet, figures: Figures) -> Page:
    page = Page()
    page.add([f"Route {sheet.route}"], "title")
    about = [("vehicle", sheet.vehicle), ("depot", sheet.depot), ("date", sheet.date), *sheet.vehicle_extra.items()]
    for label, text in about:
        if text:
            page.add([label, text], "strong")
    _add_loads(page, sheet, figures)
    page.add()
    header, *rows = table = _table(sheet, figures)
    page.header, page.widths = len(page.rows), widths_of(table, _WIDEST_COLUMN)
    page.widths[0] = min(_WIDEST_COLUMN, max(8, *(len(row[0]) + 2 for row in page.rows[1:] if row)))
    page.widths += [10] * (1 + len(sheet.loadings) - len(page.widths))
    page.add(header, "header")
    for line, row in zip(sheet.lines, rows, strict=True):
        page.add(row, "ruled" if line.kind == "visit" else "aside")
    lines = sum(map(page.lines_in, range(len(page.rows))))
    page.sheets_of_paper, page.upright = ceil(lines / _LONGEST_PAGE), lines * _LINE_HEIGHT > sum(page.widths)
    return page


def _add_loads(page: Page, sheet: DriverSheet, figures: Figures) -> None:
    """A row for each product and measure, and a column for each trip."""
    loadings, unit = sheet.loadings, figures.units.quantity
    products = {name: None for loading in loadings for name in loading.products}
    rows = [(name, [loading.products.get(name, 0) for loading in loadings]) for name in products]
    if len(products) != 1 and any(quantities := [loading.quantity for loading in loadings]):
        rows.append((f"{unit} in all".strip() if products else unit or "quantity", quantities))
    measures = {name: None for loading in loadings for name in loading.sizes}
    rows += [(name, [loading.sizes.get(name, 0) for loading in loadings]) for name in measures]
    if rows:
        page.add()
        page.add(["to load", *(f"trip {loading.trip}" for loading in loadings)], "header")
    for name, amounts in rows:
        page.add([name, *(round(float(amount), 3) for amount in amounts)], "ruled")


def _table(sheet: DriverSheet, figures: Figures) -> list[list[Any]]:
    """With its header, and without the columns that would say nothing."""
    lines = sheet.lines

    def moments(name: str) -> list[Any]:
        times = (getattr(line, name) for line in lines)
        return [None if time is None else _as_number(figures.moment(time)) for time in times]

    arrivals, starts = moments("arrival"), moments("start")
    carried = [line.extra if line.kind == "visit" else {} for line in lines]
    waits = any(start not in (None, arrival) for start, arrival in zip(starts, arrivals, strict=True))
    columns: list[tuple[str, list[Any]]] = [
        ("stop", [line.number or line.kind for line in lines]),
        ("customer", [line.place if line.kind == "visit" else _instruction(line) for line in lines]),
        ("arrival", arrivals),
        ("start", starts if waits else []),
        ("departure", moments("departure")),
        ("window", [line.window for line in lines]),
        ("lateness", [line.remark for line in lines]),
        ("deliver", [_as_number(line.deliver) for line in lines]),
        ("collect", [_as_number(line.collect) for line in lines]),
        *((title, [extra.get(title) for extra in carried]) for title in sheet.columns),
        ("map", [line.map_link and Link("map", line.map_link) for line in lines]),
    ]
    return [list(row) for row in zip(*([title, *cells] for title, cells in columns if any(cells)), strict=True)]


def _instruction(line: Line) -> str:
    return " ".join([line.instruction, *(f"{title}: {text}." for title, text in line.extra.items())])


def _as_number(text: str) -> str | float:
    """If it is one, since a spreadsheet flags numbers that are stored as text."""
    return float(text) if re.fullmatch(r"\d+(\.\d+)?", text) else text
