"""Orders on one sheet, and the customers that they name on another."""

from matheur.sheets import cells
from matheur.sheets.sheet import Lookup, Row, Sheet
from matheur.sheets.tables.headers import Heading, heading_of
from matheur.sheets.words.wording import wording_of


def joined(orders: Sheet, customers: Sheet) -> Sheet | None:
    """The orders, each with its customer's cells after its own. None if they do not name those customers."""
    own, other = heading_of("customers", orders), heading_of("customers", customers)
    keys = [(a, b) for a in _keys(own, other) for b in _keys(other, own) if _is_unique(other, b)]
    column, key = max(keys, key=lambda pair: len(_matches(own, other, *pair)), default=(0, 0))
    if not keys or 2 * len(matches := _matches(own, other, column, key)) <= len(own.rows):
        return None
    width, known = (
        max(len(row.cells) for row in [own.header, *own.rows]),
        {cells.shown(c).casefold() for c in own.header.cells},
    )
    borrowed = [
        at for at, title in enumerate(other.header.cells) if at != key and cells.shown(title).casefold() not in known
    ]
    shared = {
        at: list(other.header.cells).index(title)
        for at, title in enumerate(own.header.cells)
        if title and title in other.header.cells
    }
    matches[own.header.number] = other.header

    def extended(row: Row) -> Row:
        match = matches.get(row.number, Row(0, []))
        for at in (at for at in shared if row(at) is None):  # an order's own hours stand above its customer's
            row = row.with_cell(at, match(shared[at]))
        return row.extended(width, [match(at) for at in borrowed])

    lookup = Lookup(customers, {width + at: source for at, source in enumerate(borrowed)}, matches)
    note = f"{orders.name}: each order's customer was looked up in {customers.name} by '{own.header(column)}'"
    rows = [*own.above, *map(extended, [own.header, *own.rows])]
    return orders._replace(rows=rows, notes=(*orders.notes, *customers.notes, note), lookup=lookup)


def _keys(heading: Heading, other: Heading) -> list[int]:
    """The columns that may name a customer."""
    found = []
    for column, title in enumerate(heading.header.cells):
        said = wording_of(cells.shown(title))
        is_a_name = said.has("customer id name") or (not said.is_known and (column == 0 or title in other.header.cells))
        found += [column] * (is_a_name and not said.has("order product"))
    return found


def _is_unique(heading: Heading, column: int) -> bool:
    texts = [cells.shown(row(column)) for row in heading.rows if row(column) is not None]
    return len(set(texts)) == len(texts)


def _matches(own: Heading, other: Heading, column: int, key: int) -> dict[int, Row]:
    """By the number of an order's row: its customer's row."""
    rows = {cells.shown(row(key)): row for row in other.rows if row(key) is not None}
    names = cells.Ids("customer", rows)
    return {row.number: rows[name] for row in own.rows if row(column) is not None and (name := names.get(row(column)))}
