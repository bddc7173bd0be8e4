"""Several rows for one customer, such as the lines of an order, become one visit."""

from collections.abc import Iterable
from typing import Any

from matheur.sheets import cells
from matheur.sheets.columns.column import Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.lists.records import Entry, Records
from matheur.sheets.sheet import Formatted, Row
from matheur.sheets.titles import COORDINATES, LOADS
from matheur.sheets.words.values import Shape, shape_of
from matheur.sheets.words.wording import wording_of

MOST_PRODUCTS = 30  # with more, only their sum is planned, since each product slows the search
_GOODS = "quantity amount load weight volume"
_SUMMED = "demand", "sizes", "pickup", "pickup_sizes", "skip_penalty"
_MAY_DIFFER = *_SUMMED, "service", "needs", "extra", "product", "unit"


def complete_lines(table: Survey) -> None:
    """A line may leave blank what the line above it has said: who the customer is, and where."""
    if (named := table.column_of("id")) is None:
        return
    for at in range(1, len(table.rows)):
        row, before = table.rows[at], table.rows[at - 1]
        if row(named) is None and _continues(table, row, before, named):
            table.rows[at] = row.with_cell(named, before(named))


def _continues(table: Survey, row: Row, before: Row, named: int) -> bool:
    if any(row(column.index) is not None for column in table.having(*COORDINATES, "coordinates")):
        return False
    numbers = [column.index for column in table.columns if column.wording.has_only("order id") and column.wording.ideas]
    if any(row(at) not in (None, before(at)) for at in numbers):
        return False
    is_merged = any(row.number in rows and named in columns for rows, columns in table.sheet.merged)
    return is_merged or any(row(column.index) is not None for column in table.having("product"))


def put_units_beside_quantities(table: Survey) -> None:
    """A column of units, as in 12 | kg, belongs to the nearest quantity, and rather to the one before it."""
    for unit in table.having("unit"):
        if counts := [column.index for column in table.columns if _lacks_a_unit(column)]:
            count = min(counts, key=lambda index: (abs(index - unit.index), index))
            table.set_rows([_with_unit(row, count, cells.shown(row(unit.index))) for row in table.rows])


def _lacks_a_unit(column: Column) -> bool:
    is_a_quantity = column.values.shape is Shape.NUMBER and column.said.has(_GOODS) and not column.said.has("money")
    return is_a_quantity and not (column.units or column.said.thing)


def _with_unit(row: Row, column: int, unit: str) -> Row:
    if shape_of(cell := row(column)) is not Shape.NUMBER or not _is_a_unit(unit):
        return row
    return row.with_cell(column, f"{cell} {unit}" if isinstance(cell, str) else Formatted(cell, unit))


def _is_a_unit(name: str) -> bool:
    said = wording_of(name)
    return bool(said.unit or said.thing or said.has("quantity each unit")) and not (said.unknown or said.number)


def merge_lines(records: Records, is_by_product: bool | None) -> None:
    """Rows that differ in their place or their times stay apart, and get ids of their own.

    `is_by_product` tells whether stock or splits go by product, and is None if that is open.
    """
    table, visits = records.table, dict[Any, list[list[Entry]]]()
    for entry in records.entries:
        own = visits.setdefault(entry.fields.get("id", entry.row.number), [])
        if (lines := next((lines for lines in own if _agree(lines, entry)), None)) is None:
            own.append(lines := [])
        lines.append(entry)
    groups = sorted((lines for own in visits.values() for lines in own), key=lambda lines: lines[0].row.number)
    has_lines = any(len(lines) > 1 for lines in groups)
    if _is_plain_repeat(table):
        groups, has_lines = [[entry] for entry in records.entries], False
    else:
        _number_namesakes(table, visits.values())
    products = {entry.fields.get("product") for entry in records.entries}
    if is_by_product is None:
        is_by_product = has_lines and len(products) <= MOST_PRODUCTS
    once = _order_totals(table, groups)
    if is_by_product and ("demand", "") not in once:
        _give_products(records.entries)
    records.entries = [_merged(lines, once) for lines in groups]
    table.note("joined to the same customer's visit, with the longest service", [e.row for g in groups for e in g[1:]])


def _is_plain_repeat(table: Survey) -> bool:
    """Under the very title id, a repeat is a mistake, unless the list shows that it has order lines."""
    has_lines = table.having("product") or any(column.wording.has("order") for column in table.columns)
    return any(column.rank == 0 and not column.is_settled for column in table.having("id")) and not has_lines


def _agree(lines: list[Entry], entry: Entry) -> bool:
    """What a line leaves blank agrees with anything."""
    stated = {name: value for name, value in entry.fields.items() if name not in _MAY_DIFFER}
    return all(line.fields.get(name, value) == value for line in lines for name, value in stated.items())


def _number_namesakes(table: Survey, visits: Iterable[list[list[Entry]]]) -> None:
    renamed = []
    for own in visits:
        for number, lines in enumerate(own[1:], 2):
            lines[0].fields["id"] = f"{lines[0].fields['id']} ({number})"
            lines[0].fields.update({k: v for k, v in own[0][0].fields.items() if k in COORDINATES} | lines[0].fields)
            renamed.append(lines[0].row)
    table.note("has the name of an earlier row but another place or time, and is a visit of its own", renamed)


def _give_products(entries: list[Entry]) -> None:
    ordering = [entry.fields for entry in entries if entry.fields.get("demand")]
    if all("product" in fields and isinstance(fields["demand"], float) for fields in ordering):
        spellings: dict[str, str] = {}
        for fields in ordering:
            fields["demand"] = {spellings.setdefault(fields["product"].casefold(), fields["product"]): fields["demand"]}


def _order_totals(table: Survey, groups: list[list[Entry]]) -> set[tuple[str, str]]:
    """The weights and volumes that are those of the whole order, and stand on each of its lines."""
    repeats, found = [lines for lines in groups if len(lines) > 1], set()
    for column in table.having(*LOADS) if repeats and table.having("product") else ():
        is_titled = column.wording.has("order") or (column.wording.has("total") and len(repeats) > 1)
        is_repeated = all(len({cells.shown(line.row(column.index)) for line in lines}) == 1 for lines in repeats)
        if is_titled and is_repeated and column.said.has("weight volume") and not column.wording.has("line"):
            found.add((column.field, column.name))
            note = f"'{column.title}' is the same on all lines of an order, and counts once"
            table.notes.append(f"{table.sheet.name}: {note}")
    return found


def _merged(lines: list[Entry], once: set[tuple[str, str]]) -> Entry:
    fields = {name: value for line in reversed(lines) for name, value in line.fields.items()}
    for name in fields.keys() & {*_SUMMED, "service", "needs", "extra"} if len(lines) > 1 else ():
        values = [line.fields[name] for line in lines if name in line.fields]
        if name in _SUMMED:
            fields[name] = _sum(values, {measure for field, measure in once if field == name})
        elif name == "extra":
            titles = dict.fromkeys(title for extra in values for title in extra)
            fields[name] = {t: "; ".join(dict.fromkeys(extra[t] for extra in values if t in extra)) for t in titles}
        else:
            fields[name] = max(values) if name == "service" else list(dict.fromkeys(n for v in values for n in v))
    return Entry(lines[0].row, {name: value for name, value in fields.items() if name not in ("product", "unit")})


def _sum(values: list[Any], once: set[str]) -> Any:
    if not any(isinstance(value, dict) for value in values):
        return values[0] if "" in once else float(f"{sum(values):.14g}")
    amounts = [value for value in values if isinstance(value, dict)]
    names = dict.fromkeys(name for value in amounts for name in value)
    return {n: _sum([value[n] for value in amounts if n in value], {""} if n in once else set()) for n in names}
