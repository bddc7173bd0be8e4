"""How each column was read, in words."""

from collections.abc import Iterator, Sequence

from matheur.problem import ColumnReading
from matheur.sheets.columns.column import Column
from matheur.sheets.columns.survey import Survey
from matheur.sheets.titles import INFERRED, MOMENTS
from matheur.sheets.words.values import Shape

_IN_WORDS = {
    "": "only copied",
    "window": "time window",
    "closed": "taken out of the window",
    "coordinates": "lat and lon",
    "start": "the depot's place",
    "depot_mark": "marks the depot",
    "pickup_mark": "marks the pickups",
    "available": "whether the row counts",
}


def readings_of(tables: Sequence[Survey]) -> Iterator[ColumnReading]:
    return (ColumnReading(table.kind, c.title, _meaning(c)) for table in tables for c in _own_columns(table))


def inferences(tables: Sequence[Survey]) -> Iterator[str]:
    """For programs, which see no report: the columns that were not known by their very titles."""
    for table in tables:
        if inferred := [column for column in _own_columns(table) if column.field and column.rank >= INFERRED]:
            yield f"read these columns of the {table.kind}: " + "; ".join(
                f"'{c.title}' as {_meaning(c)}" for c in inferred
            )


def _own_columns(table: Survey) -> list[Column]:
    """A depot in the list of orders has the orders' columns."""
    return [column for column in table.columns if column.is_filled and column.table == table.kind]


def _meaning(column: Column) -> str:
    if column.field in _IN_WORDS:
        return _IN_WORDS[column.field] + f" {column.name}".rstrip()
    symbols = [unit.symbol for unit in column.units if _has_a_unit(column) and unit.symbol]
    pers = {said.per.symbol for said in (column.wording, *column.values.units) if said.per}
    unit = " per ".join([" and ".join(dict.fromkeys(symbols)), *sorted(pers)]).strip()
    parts = [
        column.full_field,
        "as times of day" if column.is_clock else unit != column.name and (f"in {unit}" if symbols else unit),
        column.into and symbols and symbols != [column.into.symbol] and f"converted to {column.into.symbol}",
        column.pieces and f"times '{column.pieces.title}'",
        column.tare and f"less '{column.tare.title}'",
    ]
    return ", ".join(part for part in parts if isinstance(part, str) and part)


def _has_a_unit(column: Column) -> bool:
    """Opening hours are not in hours."""
    return column.values.shape is Shape.NUMBER and (column.field not in MOMENTS or column.wording.is_bracketed)
