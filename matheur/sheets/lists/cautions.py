"""What a person should know about how their lists were read."""

import re
from collections.abc import Iterator

from matheur.inputs.errors import counted, listing, named
from matheur.sheets import cells
from matheur.sheets.columns.column import Column
from matheur.sheets.columns.leftovers import is_harmless
from matheur.sheets.columns.survey import Survey
from matheur.sheets.lists.amounts import COSTS
from matheur.sheets.lists.records import Records
from matheur.sheets.sheet import Row
from matheur.sheets.titles import LOADS
from matheur.sheets.words import coordinates

MOST_PLACES_NAMED = 8
_UNKNOWN = re.compile(r"^(n/?a|null)$", re.IGNORECASE)
_A_TIME = re.compile(
    r"\b\d\d?([:.h]\d\d|\s?([ap]\.?m|uhr|uur|h))\b|\b(before|after|vor|nach|avant|apr[eè]s|antes) \d", re.I
)


def notes_on_columns(table: Survey) -> Iterator[tuple[str, bool]]:
    """With whether each is a warning."""
    if unused := [column for column in table.columns if column.is_filled and not column.field]:
        titles = ", ".join(f"'{column.title}'" for column in unused)
        is_warning = any((table.is_old or not column.is_settled) and not is_harmless(column) for column in unused)
        yield f"columns of the {table.kind} not used for planning: {titles}", is_warning
    if table.held_back:
        carried = named("column", table.held_back)
        layout = (
            f"the {table.kind} are laid out as an earlier release wrote them, which only carried the {carried} along"
        )
        yield f"{layout}; to plan with such a column, name it with --column TITLE=FIELD", False
    if not table.having("id") and all(column.table == table.kind for column in table.columns):
        yield f"the {table.kind} have no column 'id', and were numbered", False


def note_rows(table: Survey) -> None:
    hidden, at = [row for row in table.rows if row.number in table.sheet.hidden_rows], table.column_of("id")
    names = "" if at is None else f" ({listing(cells.shown(row(at)) for row in hidden)})"
    table.note(f"hidden, but read all the same{names}", hidden)
    for column in table.having(*COSTS, *LOADS):
        table.note(
            f"'{column.title}' is not known, and counts as {_default(column)}", _rows_with(_UNKNOWN, column, table)
        )
    if table.kind == "customers":
        _note_orders(table)
    for column in table.having("capacity", "capacities", "distance_cost") if table.kind == "vehicles" else ():
        if column.is_filled and not (table.is_old or table.is_versioned):
            blank = [row for row in table.rows if row(column.index) in (None, "-")]
            table.note(f"'{column.title}' is blank, and counts as {_default(column)}", blank)


def _note_orders(table: Survey) -> None:
    for column in (column for column in table.open if column.wording.has("remark")):
        table.note(f"'{column.title}' mentions a time, which is not planned for", _rows_with(_A_TIME, column, table))
    if loads := [column.index for column in table.having(*LOADS) if column.is_filled]:
        empty = [row for row in table.rows if all(row(column) is None for column in loads)]
        table.note("has no quantity, and is visited with none", empty)


def _rows_with(pattern: re.Pattern[str], column: Column, table: Survey) -> list[Row]:
    found = {cell for cell in (row(column.index) for row in table.rows) if isinstance(cell, str)}
    found = set(filter(pattern.search, found))
    return [row for row in table.rows if isinstance(row(column.index), str) and row(column.index) in found]


def _default(column: Column) -> str:
    if column.field in ("capacity", "capacities", "stock"):
        return "no limit"
    return "none" if column.field.endswith("penalty") else "1" if column.field == "distance_cost" else "0"


def far_off_places(orders: Records, depots: Records) -> Iterator[str]:
    places = [[(r.table, e) for e in r.entries if "lat" in e.fields and "lon" in e.fields] for r in (orders, depots)]
    points = [[(entry.fields["lat"], entry.fields["lon"]) for _, entry in listed] for listed in places]
    odd, everyone = coordinates.far_off(*points) if all(points) else {}, places[0] + places[1]
    for at, oddity in list(odd.items())[:MOST_PLACES_NAMED]:
        table, (row, fields) = everyone[at]
        yield f"{table.sheet.name}, row {row.number}: '{fields.get('id')}' {oddity}; are its coordinates right?"
    if rest := [everyone[at][1].row.number for at in list(odd)[MOST_PLACES_NAMED:]]:
        yield f"{counted(len(rest), 'more place')} far off: rows {listing(rest, most=30)}"
