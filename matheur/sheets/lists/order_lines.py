"""Several rows for one customer, such as the lines of an order, become one visit."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from matheur.sheets import cells
from matheur.sheets.columns.column import Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.lists.records import Entry, Records
from matheur.sheets.sheet import Formatted, Row
from matheur.sheets.tables.answers import ORDER, flag
from matheur.sheets.titles import COORDINATES, LOADS
from matheur.sheets.words.values import Shape, shape_of
from matheur.sheets.words.wording import Wording, wording_of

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
        if row(named) is None and _continues(table, row, before):
            table.rows[at] = row.with_cell(named, before(named))


def _continues(table: Survey, row: Row, before: Row) -> bool:
    if any(row(column.index) is not None for column in table.having(*COORDINATES, "coordinates")):
        return False
    if any(row(at) not in (None, before(at)) for at in _order_numbers(table)):
        return False
    return any(row(column.index) is not None for column in table.having("product"))


def _order_numbers(table: Survey) -> list[int]:
    return [c.index for c in table.columns if c.wording.has("order") and c.wording.has_only("order id")]


def put_units_beside_quantities(table: Survey) -> None:
    """A column of units, as in 12 | kg, belongs to the nearest quantity, and rather to the one before it."""
    for unit in table.having("unit"):
        if counts := [column for column in table.columns if _lacks_a_unit(column)]:
            count = min(counts, key=lambda column: (abs(column.index - unit.index), column.index))
            said = {_unit_in(text) for text in unit.values.texts}
            if len({(wording.unit and wording.unit.dimension, wording.thing, wording.unknown) for wording in said}) > 1:
                count.has_mixed_units = True
            else:
                table.set_rows([_with_unit(row, count.index, cells.shown(row(unit.index))) for row in table.rows])


def _lacks_a_unit(column: Column) -> bool:
    is_a_quantity = column.values.shape is Shape.NUMBER and column.said.has(_GOODS) and not column.said.has("money")
    return is_a_quantity and not (column.units or column.said.thing)


def _with_unit(row: Row, column: int, unit: str) -> Row:
    if shape_of(cell := row(column)) is not Shape.NUMBER or not _is_a_unit(unit):
        return row
    unit = found.symbol if (found := _unit_in(unit).unit) else unit
    return row.with_cell(column, f"{cell} {unit}" if isinstance(cell, str) else Formatted(cell, unit))


def _unit_in(text: str) -> Wording:
    return wording_of(f"({text})")


def _is_a_unit(name: str) -> bool:
    said = _unit_in(name)
    return bool(said.unit or said.thing or said.has("quantity each unit")) and not (said.unknown or said.number)


def merge_lines(records: Records, is_by_product: bool | None) -> None:
    """Rows that differ in their place or their times stay apart, and get ids of their own.

    `is_by_product` tells whether stock or splits go by product, and is None if that is open.
    """
    table, visits = records.table, dict[Any, list[list[Entry]]]()
    addresses = [column.index for column in table.columns if column.wording.has("address")]
    for entry in records.entries:
        own = visits.setdefault(entry.fields.get("id", entry.row.number), [])
        if (lines := next((lines for lines in own if _agree(lines, entry, addresses)), None)) is None:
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
    _drop_sums_of_lines(table, groups)
    if "demand" not in _drop_repeated_totals(table, groups) and is_by_product:
        _give_products(records.entries)
    records.entries = list(map(_merged, groups))
    table.note("joined to the same customer's visit, with the longest service", [e.row for g in groups for e in g[1:]])


def _is_plain_repeat(table: Survey) -> bool:
    """Under the very title id, a repeat is a mistake, unless the list shows that it has order lines."""
    has_lines = table.having("product") or any(column.wording.has("order") for column in table.columns)
    return any(column.rank == 0 and not column.is_settled for column in table.having("id")) and not has_lines


def _agree(lines: list[Entry], entry: Entry, addresses: list[int]) -> bool:
    """What a line leaves blank agrees with anything, though without coordinates its address has to tell."""
    if not entry.fields.keys() & COORDINATES and any(entry.row(at) not in (None, lines[0].row(at)) for at in addresses):
        return False
    stated = {name: value for name, value in entry.fields.items() if name not in _MAY_DIFFER}
    return all(line.fields.get(name, value) == value for line in lines for name, value in stated.items())


def _number_namesakes(table: Survey, visits: Iterable[list[list[Entry]]]) -> None:
    renamed = []
    for own in visits:
        for number, lines in enumerate(own[1:], 2):
            lines[0].fields["id"] = f"{lines[0].fields['id']} ({number})"
            renamed.append(lines[0].row)
    table.note("has the name of an earlier row but another place or time, and is a visit of its own", renamed)


def _give_products(entries: list[Entry]) -> None:
    ordering = [entry.fields for entry in entries if entry.fields.get("demand")]
    if all("product" in fields and isinstance(fields["demand"], float) for fields in ordering):
        spellings: dict[str, str] = {}
        for fields in ordering:
            fields["demand"] = {spellings.setdefault(fields["product"].casefold(), fields["product"]): fields["demand"]}


def _drop_sums_of_lines(table: Survey, groups: list[list[Entry]]) -> None:
    """An order may have a head without an item, which holds the sum of its lines."""
    for head, *lines in (group for group in groups if len(group) > 1 and "product" not in group[0].fields):
        for field in head.fields.keys() & set(LOADS) if all("product" in line.fields for line in lines) else ():
            if head.fields[field] == _sum([line.fields[field] for line in lines if field in line.fields]):
                del head.fields[field]
                table.note("holds the sum of the lines below it, which counts once", [head.row])


def _drop_repeated_totals(table: Survey, groups: list[list[Entry]]) -> set[str]:
    """The weight or volume of a whole order may stand on each of its lines. Returns the fields of which it does."""
    orders, numbers = defaultdict(list), _order_numbers(table)
    for visit, line in ((visit, line) for visit, lines in enumerate(groups) for line in lines):
        orders[visit, *(cells.shown(line.row(at)) for at in numbers)].append(line)
    repeats, found = [lines for lines in orders.values() if len(lines) > 1], set()
    for column in table.having(*LOADS) if repeats and (numbers or table.having("product")) else ():
        is_repeated = all(len({cells.shown(line.row(column.index)) for line in lines}) == 1 for lines in repeats)
        if is_repeated and _is_for_the_order(table, column, len(repeats)):
            later = [line for lines in repeats for line in lines[1:]]
            for _, fields in later:
                (fields.get(column.field, {}) if column.name else fields).pop(column.name or column.field, None)
            table.note(f"'{column.title}' is that of the whole order, and counts once", [line.row for line in later])
            found.add(column.field)
    return found


def _is_for_the_order(table: Survey, column: Column, orders: int) -> bool:
    """Of a load that is the same on all lines of so many orders. An Order qty may well be, by chance."""
    said = column.said
    if column.is_settled or said.has("line") or not said.has("order total") or said.has("quantity"):
        return column.counts_for == ORDER
    if said.has("weight volume") and (said.has("order") or orders > 1):
        return True
    once, each = (flag(f"{table.kind}:{column.title}", column.full_field + unit) for unit in (f" ({ORDER})", ""))
    table.fault(None, column.index, f"is the same on all lines of an order. Add {once} to count it once, or {each}")
    return False


def _merged(lines: list[Entry]) -> Entry:
    fields = {name: value for line in reversed(lines) for name, value in line.fields.items()}
    for name in fields.keys() & {*_SUMMED, "service", "needs", "extra"} if len(lines) > 1 else ():
        values = [line.fields[name] for line in lines if name in line.fields]
        if name in _SUMMED:
            fields[name] = _sum(values)
        elif name == "extra":
            titles = dict.fromkeys(title for extra in values for title in extra)
            fields[name] = {t: "; ".join(dict.fromkeys(extra[t] for extra in values if t in extra)) for t in titles}
        else:
            fields[name] = max(values) if name == "service" else list(dict.fromkeys(n for v in values for n in v))
    return Entry(lines[0].row, {name: value for name, value in fields.items() if name not in ("product", "unit")})


def _sum(values: list[Any]) -> Any:
    """Of numbers, or of amounts by name."""
    if not (amounts := [value for value in values if isinstance(value, dict)]):
        return float(f"{sum(values):.14g}")
    names = dict.fromkeys(name for value in amounts for name in value)
    return {name: _sum([value[name] for value in amounts if name in value]) for name in names}
