"""What a person should know about how their lists were read."""

import re
from collections.abc import Iterator, Sequence

from matheur.inputs.errors import counted, listing, named
from matheur.problem import ColumnReading
from matheur.sheets import cells, coordinates
from matheur.sheets.amounts import COSTS
from matheur.sheets.columns.column import Column
from matheur.sheets.columns.leftovers import is_harmless
from matheur.sheets.columns.survey import Survey
from matheur.sheets.columns.values import Shape
from matheur.sheets.records import Records
from matheur.sheets.titles import INFERRED, LOADS, MEASURED, MOMENTS

MOST_PLACES_NAMED = 8
_UNKNOWN = re.compile(r"n/?a|null", re.IGNORECASE)
_A_TIME = re.compile(
    r"\b\d\d?([:.h]\d\d|\s?([ap]\.?m|uhr|uur|h))\b|\b(before|after|vor|nach|avant|apr[eè]s|antes) \d", re.I
)
_IN_WORDS = {
    "": "only copied",
    "window": "time window",
    "closed": "taken out of the window",
    "coordinates": "lat and lon",
    "start": "the depot's place",
    "depot_mark": "marks the depot",
    "available": "whether the row counts",
}


def readings_of(table: Survey) -> Iterator[ColumnReading]:
    for column in (column for column in table.columns if column.is_filled and column.table == table.kind):
        yield ColumnReading(table.kind, column.title, _meaning(column))


def _meaning(column: Column) -> str:
    field = "_".join(filter(None, [_IN_WORDS.get(column.field, column.field), column.name]))
    if column.is_clock:
        return f"{field}, as times of day"
    said = [column.wording, *column.values.units] if column.field and column.field not in _IN_WORDS else []
    units = dict.fromkeys(unit.symbol for unit in column.units if said and (unit.symbol != "h" or _is_in_hours(column)))
    per = "".join(dict.fromkeys(f" per {w.per.symbol}" for w in said if w.per))
    into = column.into.symbol if column.into and list(units) != [column.into.symbol] and units else ""
    is_in_name = column.field in MEASURED and list(units) == [column.name]
    unit = f", in {' and '.join(units)}" if units and not is_in_name else ","[: bool(per)]
    times = (
        f", times '{column.pieces.title}'" if column.pieces else f", less '{column.tare.title}'" if column.tare else ""
    )
    return field + unit + per + f", converted to {into}" * bool(into) + times


def _is_in_hours(column: Column) -> bool:
    return column.values.shape is Shape.NUMBER and (column.field not in MOMENTS or column.wording.is_bracketed)


def inferences(tables: Sequence[Survey]) -> Iterator[str]:
    """For programs, which see no report: the columns that were not known by their very titles."""
    for table in tables:
        inferred = [
            f"'{c.title}' as {_meaning(c)}" for c in table.columns if c.field and c.rank >= INFERRED and c.is_filled
        ]
        if inferred:
            yield f"read these columns of the {table.kind}: {'; '.join(inferred)}"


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
        yield f"{layout}; to plan with such a column, make it the second", False
    if not table.having("id") and all(column.table == table.kind for column in table.columns):
        yield f"the {table.kind} have no column 'id', and were numbered", False


def note_rows(table: Survey) -> None:
    table.note("hidden, but read all the same", [row for row in table.rows if row.number in table.sheet.hidden_rows])
    loads = [column for column in table.having(*LOADS) if column.is_filled]
    for column in table.having(*COSTS, *LOADS):
        unknown = [
            row for row in table.rows if isinstance(row(column.index), str) and _UNKNOWN.fullmatch(row(column.index))
        ]
        table.note(f"'{column.title}' is not known, and counts as {_default(column)}", unknown)
    for column in table.columns if table.kind == "customers" else ():
        if not column.field and not column.is_settled and column.wording.has("remark"):
            timed = [row for row in table.rows if _A_TIME.search(cells.shown(row(column.index)))]
            table.note(f"'{column.title}' mentions a time, which is not planned for", timed)
    if table.kind == "customers" and loads:
        table.note(
            "has no quantity, and is visited with none",
            [r for r in table.rows if all(r(c.index) is None for c in loads)],
        )
    for column in table.having("capacity", "capacities", "distance_cost") if table.kind == "vehicles" else ():
        blank = [row for row in table.rows if row(column.index) is None and column.is_filled and not column.is_named]
        table.note(f"'{column.title}' is blank, and counts as {_default(column)}", blank)


def _default(column: Column) -> str:
    is_a_limit = column.field in ("capacity", "capacities", "stock") or column.field.endswith("penalty")
    return (
        "left out"
        if is_a_limit and column.field in COSTS
        else "no limit"
        if is_a_limit
        else "1"
        if column.field == "distance_cost"
        else "0"
    )


def far_off_places(orders: Records, depots: Records) -> Iterator[str]:
    places = [[(r.table, e) for e in r.entries if "lat" in e.fields and "lon" in e.fields] for r in (orders, depots)]
    points = [[(entry.fields["lat"], entry.fields["lon"]) for _, entry in listed] for listed in places]
    odd, everyone = coordinates.far_off(*points) if all(points) else {}, places[0] + places[1]
    for at, oddity in list(odd.items())[:MOST_PLACES_NAMED]:
        table, (row, fields) = everyone[at]
        yield f"{table.sheet.name}, row {row.number}: '{fields.get('id')}' {oddity}; are its coordinates right?"
    if rest := [str(everyone[at][1].row.number) for at in list(odd)[MOST_PLACES_NAMED:]]:
        yield f"{counted(len(rest), 'more place')} far off: rows {listing(rest, most=30)}"
