"""The rows of a summary or a driver's sheet that say who drives where with what, as against what follows from that."""

import re
from collections.abc import Iterator

from matheur.sheets.plan_notes import plain
from matheur.sheets.sheet import Row, Sheet

SUMMARY = "summary"


def route_in(title: object) -> str | None:
    """The number in a title such as route 3."""
    return found[1] if (found := re.fullmatch(r"route (\d{1,9})", plain(title))) else None


def is_for_a_driver(sheet: Sheet) -> bool:
    return _header(sheet, "stop", "customer") is not None and route_in(sheet.rows[0](0)) is not None


def of_summary(sheet: Sheet) -> list[Row]:
    """The number, vehicle and depot of each route."""
    header = _header(sheet, "route", "vehicle", "depot")
    rows = _below(sheet, header, "route", "vehicle", "depot") if header else ()
    return [row for row in rows if row(1) is not None or row(2) is not None]


def of_driver(sheet: Sheet, by_number: bool = False) -> list[Row]:
    """The route, its vehicle and its depot; then its reloads, and the customer and the quantity of each visit."""
    if (header := _header(sheet, "stop", "customer")) is None:
        return []
    above = (row for row in sheet.rows if row.number < header.number)
    head = [row._replace(cells=row.cells[:2]) for row in above if row(0) in ("vehicle", "depot") or route_in(row(0))]
    steps, numbers = list[Row](), dict[int, int]()
    for row in _below(sheet, header, "stop", "customer", "deliver"):
        stop, customer, quantity = row.cells
        if stop == "reload":
            steps.append(Row(row.number, [stop]))
        elif stop not in ("load", "break", "end") and (customer is not None or quantity is not None):
            steps.append(Row(row.number, [customer, quantity or None]))
            numbers |= {row.number: int(plain(stop))} if re.fullmatch(r"[0-9]{1,9}", plain(stop)) else {}
    if by_number:
        in_order = iter(sorted((row for row in steps if row.number in numbers), key=lambda row: numbers[row.number]))
        steps = [next(in_order) if row.number in numbers else row for row in steps]
    return head + steps


def _header(sheet: Sheet, *titles: str) -> Row | None:
    return next((row for row in sheet.rows if all(title in row.cells for title in titles)), None)


def _below(sheet: Sheet, header: Row, *titles: str) -> Iterator[Row]:
    """The rows under the header, with only the cells under these titles."""
    columns = [header.cells.index(title) if title in header.cells else None for title in titles]
    for row in sheet.rows[sheet.rows.index(header) + 1 :]:
        yield Row(row.number, [None if column is None else row(column) for column in columns])
